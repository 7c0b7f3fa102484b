"""Holds the methods that expand the output about the means: FOSM, second order, and the Gram-Charlier series."""

from dataclasses import dataclass

import numpy as np
import scipy  # it loads a subpackage only when a method needs it, which most runs never do
from numpy.polynomial import hermite_e
from scipy import special

from synth.errors import InputError
from synth.formula.expression import Array
from synth.formula.jets import Jet
from synth.model.findings import warning
from synth.scatter.laws import JointLaw, lacks_kurtosis
from synth.scatter.methods.estimate import Estimate, sigmas
from synth.scatter.methods.linear import HalfSpaces, first_order_level
from synth.scatter.response import Response

MISLEADING = 0.05
"""The first-order standard deviation may be off by this share before it counts as misleading."""
_PF_DRAWS = 40_000
_FARTHEST, _STEP = 40, 0.05  # in σ, for the scan along the series' tail


@dataclass(frozen=True)
class Taylor:
    """These are the Taylor terms of the output's mean and variance. The variance's run by variable and position."""

    shift: Array
    """Curvature adds this to the mean."""
    first: Array
    second: Array

    @classmethod
    def of(cls, jet: Jet, joint: JointLaw) -> "Taylor":
        gradient, covariance = jet.gradient, joint.covariance
        bent = np.einsum("ijp,jk->ikp", jet.hessian, covariance)
        diagonal = np.einsum("iip->ip", jet.hessian)
        second = np.einsum("ikp,kip->ip", bent, bent) / 2
        second += gradient * diagonal * joint.third[:, None] + diagonal**2 * joint.fourth[:, None] / 4
        return cls(np.einsum("iip->p", bent) / 2, gradient * (covariance @ gradient), second)

    def std(self, order: int) -> Array:
        return np.sqrt(np.maximum((self.first if order == 1 else self.first + self.second).sum(axis=0), 0))

    @property
    def misleads(self) -> Array:
        """Return for each position whether curvature makes the first-order standard deviation misleading."""
        return ~(np.abs(self.std(2) - self.std(1)) <= MISLEADING * self.std(2))


def _expansion(response: Response, method: str) -> Taylor:
    if not response.jet.is_finite:
        raise InputError(f"{method} needs derivatives, and the output has none at the means; use monte-carlo", "method")
    _require_kurtosis(response, method)
    return Taylor.of(response.jet, response.joint)


def _require_kurtosis(response: Response, method: str) -> None:
    """Raise InputError if the method needs a kurtosis that a variable lacks.

    The second order needs it of a variable in which the output is curved, and the series of any that counts.
    """
    for i, variable in enumerate(response.joint.variables):
        if method == "fosm" or not lacks_kurtosis(variable.law):
            continue
        if response.jet.hessian[i, i].any() or (method == "gram-charlier" and response.jet.gradient[i].any()):
            cause = f"{method} needs the kurtosis of {variable.name}, and a student-t has none unless dof is above 4"
            raise InputError(f"{cause}; use exact, importance or monte-carlo", "method")


def normal_theory(response: Response, order: int) -> Estimate:
    """Estimate the output as a normal law with the mean and the variance of the first or the second order."""
    taylor = _expansion(response, "fosm" if order == 1 else "second-order")
    centre, spread = response.jet.value + (order - 1) * taylor.shift, taylor.std(order)
    reach = sigmas(response.production.confidence)
    mean, below, above, lower, upper = response.errors(centre[:, None] + np.outer(spread, [0, -1, 1, -reach, reach])).T
    std, pf, level = spread, None, None
    if response.x is not None:
        std = (above - below) / 2
        pf, level = HalfSpaces.of(response, centre=centre).pf(_PF_DRAWS), first_order_level(response, centre)
    elif response.has_limits:
        room = np.concatenate([centre - response.low, response.high - centre])
        pf = float(special.ndtr(-room / spread).sum()) if spread[0] else float((room < 0).any())
    at = response.most_scattered(std)
    findings = []
    if pf is not None and any(variable.law.kind != "normal" for variable in response.joint.variables):
        findings.append(
            warning(
                "normal-assumed",
                "pf assumes a normal output, but not every variable is normal; check it by another method",
            )
        )

    def density() -> tuple[Array, Array]:
        z = np.linspace(-5, 5, 201 if std[at] else 0)
        return mean[at] + std[at] * z, scipy.stats.norm.pdf(z) / (std[at] or 1)

    return Estimate(mean, std, np.array([lower, upper]), pf, density, built_utilisation=level, findings=tuple(findings))


def gram_charlier(response: Response) -> Estimate:
    """Estimate the output as a normal law corrected for skewness and kurtosis, as Shekikhachev and others do."""
    taylor = _expansion(response, "gram-charlier")
    mean, std = float(response.jet.value[0] + taylor.shift[0]), float(taylor.std(2)[0])
    if not std:
        raise InputError("gram-charlier needs a variance, and there is none to second order; use monte-carlo", "method")
    third, fourth = _higher_cumulants(response.jet, response.joint)
    series = [1, 0, 0, third / std**3 / 6, fourth / std**4 / 24]

    def tail(z: float, side: int) -> float:
        """Return the probability beyond z on that side."""
        z = float(np.clip(z, -_FARTHEST, _FARTHEST))
        return float(special.ndtr(-side * z) + side * scipy.stats.norm.pdf(z) * hermite_e.hermeval(z, series[1:]))

    def limit(side: int) -> float:
        """Return the confidence limit on one side.

        The series may oscillate, so the crossing nearest the mean counts.
        """
        outside = (1 - response.production.confidence) / 2
        far = next(z for z in side * np.arange(0, _FARTHEST + 1, _STEP) if tail(z, side) <= outside)
        return mean + std * (far and scipy.optimize.brentq(lambda z: tail(z, side) - outside, far - side * _STEP, far))

    tails = tail((response.low[0] - mean) / std, -1), tail((response.high[0] - mean) / std, 1)
    if min(tails) < 0:
        cause = "the gram-charlier density is negative beyond a limit, so it gives no pf; use exact or monte-carlo"
        raise InputError(cause, "method")
    z = np.linspace(-6, 6, 241)
    values = scipy.stats.norm.pdf(z) * hermite_e.hermeval(z, series) / std
    findings = []
    if values.min() < 0:
        nearest = mean + std * min(z[values < 0], key=abs)
        findings.append(
            warning(
                "negative-density",
                f"the series' density goes negative near {nearest:.4g}, so its tails are only a rough guide",
            )
        )
    return Estimate(
        mean=np.array([mean]),
        std=np.array([std]),
        interval=np.array([[limit(-1)], [limit(1)]]),
        pf=min(sum(tails), 1.0) if response.has_limits else None,
        density=lambda: (mean + std * z, values),
        findings=tuple(findings),
    )


def _higher_cumulants(jet: Jet, joint: JointLaw) -> tuple[float, float]:
    """Return the output's third and fourth cumulants.

    They are the variables' own, through the slopes, and what curvature adds for normal variables.
    """
    gradient, hessian = jet.gradient[:, 0], jet.hessian[..., 0]
    pulled, bent = joint.covariance @ gradient, hessian @ joint.covariance
    squared = bent @ bent
    third = gradient**3 @ joint.third + 3 * pulled @ hessian @ pulled + np.trace(squared @ bent)
    fourth = gradient**4 @ joint.fourth + 12 * pulled @ bent @ hessian @ pulled + 3 * np.trace(squared @ squared)
    return float(third), float(fourth)
