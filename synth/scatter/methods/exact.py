"""Finds the output's exact law, for any formula in one or two variables, and for any sum."""

import math

import numpy as np
import scipy  # it loads a subpackage only when a method needs it, which most runs never do

from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.findings import warning
from synth.model.variation.long_tails import LONG_TAILED
from synth.scatter.methods.change_of_variable import ChangeOfVariable
from synth.scatter.methods.convolution import Convolution, is_sum
from synth.scatter.methods.estimate import Estimate
from synth.scatter.response import Response

_OutputLaw = ChangeOfVariable | Convolution

_LEAST_PF = 1e-14  # the tails are cut off not far below this, so a smaller pf is given as this bound
_MOST_STEPS = 500
_UNPLOTTED, _UNPLOTTED_IF_LONG = 1e-6, 5e-4  # the share of each tail


def applies(response: Response) -> bool:
    return response.x is None and (response.joint.size <= 2 or is_sum(response.formula, response.joint.names))


def exact_pf(response: Response) -> float:
    """Return the probability of failure alone, which is much less work than the whole law."""
    return min(_output_law(response).pf(), 1.0)


def exact(response: Response) -> Estimate:
    if not applies(response):
        cause = f"exact takes one or two variables or a sum, and this is a nonlinear formula in {response.joint.size}"
        raise InputError(f"{cause}; use importance or monte-carlo", "method")
    law = _output_law(response)
    if law.undefined > 1 - 1e-9:
        raise InputError("has no value for any unit within these tolerances", "model.output")
    findings = []
    if law.undefined > _LEAST_PF:
        share = f"a share of {law.undefined:.3g}"
        findings.append(
            warning("some-cannot-assemble", f"{share} cannot assemble: it counts as failed, and is not in the moments")
        )
    pf = min(max(law.pf(), _LEAST_PF), 1.0) if response.has_limits else None
    mean, std = law.mean_and_std
    if math.isinf(std):
        findings.append(
            warning(
                "long-tail",
                "the output's tail is too long for a standard deviation, and its mean may have no meaning; "
                "pf and the limits hold",
            )
        )
    long_tailed = any(variable.law.kind in LONG_TAILED for variable in response.joint.variables)
    return Estimate(
        mean=np.array([mean]),
        std=np.array([std]),
        interval=np.array(_limits(response, law, (1 - response.production.confidence) / 2))[:, None],
        pf=pf,
        pf_is_bound=pf == _LEAST_PF,
        density=lambda: _density(response, law, _UNPLOTTED_IF_LONG if long_tailed else _UNPLOTTED),
        findings=tuple(findings),
    )


def _output_law(response: Response) -> _OutputLaw:
    convolve = response.joint.size > 1 and is_sum(response.formula, response.joint.names)
    return Convolution(response) if convolve else ChangeOfVariable(response)


def _limits(response: Response, law: _OutputLaw, share: float) -> tuple[float, float]:
    """Return the values below and above which this share of the assembled units lies."""
    low, high = law.support
    if high - low <= 1e-14 * abs(high):
        return low, high
    pad, wanted = max(1e-9 * (high - low), 4e-15 * abs(high)), share * (1 - law.undefined)
    centre, width = _middle(response, law)
    width = width or pad
    # A long tail may end many powers of ten away, so the search runs on a scale that is logarithmic far out.
    bracket = [math.asinh(float(np.clip((end - centre) / width, -1e300, 1e300))) for end in (low - pad, high + pad)]

    def limit(side: int) -> float:
        def excess(place: float) -> float:
            return law.beyond(centre + width * math.sinh(place), side) - wanted

        return centre + width * math.sinh(scipy.optimize.brentq(excess, *bracket, xtol=1e-11, maxiter=_MOST_STEPS))

    return limit(-1), limit(1)


def _middle(response: Response, law: _OutputLaw) -> tuple[float, float]:
    """Return a rough centre and width of the output's law."""
    mean, std = law.mean_and_std
    if math.isfinite(std):
        return mean, std
    size = response.joint.size
    values = response.of_normal(np.kron(np.eye(size), np.linspace(-3, 3, 25)))
    values = values[np.isfinite(values)]
    return (float(np.median(values)), float(np.ptp(np.quantile(values, [0.1, 0.9]))) or 1.0) if values.size else (0, 1)


def _density(response: Response, law: _OutputLaw, tail: float) -> tuple[Array, Array]:
    edges = np.unique(np.linspace(*_limits(response, law, tail), 161))
    mass = np.maximum(np.diff([law.beyond(y, -1) for y in edges]), 0)
    return (edges[1:] + edges[:-1]) / 2, mass / np.diff(edges)
