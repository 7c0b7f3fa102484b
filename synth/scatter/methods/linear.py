"""Finds the share of units that fail, to first order: a failure mode is a half-space in standard normal variables."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from synth.formula.expression import Array
from synth.scatter.laws import TAIL_END
from synth.scatter.methods.estimate import sigmas
from synth.scatter.response import Response
from synth.scatter.roots import rising_root

_DRAWS = 4000
_BAND_ROUNDS, _BAND_NUDGE = 2, 1.001
_LEAST_LEVEL = 1e-6
_ROOT_STEPS, _ROOT_PRECISION = 60, 1e-5
_WIDER = 0.4  # in σ: about what it takes to allow for failures at other positions


@dataclass(frozen=True)
class HalfSpaces:
    """Each failure mode is a half-space: a unit u fails in it if normal @ u > beta."""

    normals: Array
    betas: Array

    @classmethod
    def of(cls, response: Response, level: float = 1.0, centre: Array | None = None) -> "HalfSpaces":
        jet, joint = response.tangent, response.joint
        weights, limits = response.modes(level)
        other_slopes, other_room = response.side_conditions()
        slopes = np.nan_to_num(np.vstack([weights @ jet.gradient.T, other_slopes]) * joint.std @ joint.mixing)
        room = np.append(limits - weights @ (jet.value if centre is None else centre), other_room)
        size = np.linalg.norm(slopes, axis=1)
        # Where nothing scatters, a mode is certain or impossible.
        fixed = size <= 1e-12 * np.abs(room)
        size = np.where(fixed, 1, size)
        return cls(slopes / size[:, None], np.where(fixed, np.where(room < 0, -np.inf, np.inf), room / size))

    def shares(self, draws: int = _DRAWS) -> Array:
        """Return each mode's part of the probability that any of them fails.

        Draws come from the modes' tails, and each counts once however many modes it is in (Owen, Maximov and
        Chertkov, 2019). The draws are the same in every call.
        """
        tails = special.ndtr(-self.betas)
        opposed = len(tails) == 2 and self.normals[0] @ self.normals[1] < -1 + 1e-9
        if opposed or len(tails) < 2 or not tails.any():
            return tails
        if tails.max() == 1:
            return (np.arange(len(tails)) == tails.argmax()).astype(float)
        random = np.random.default_rng(0)
        mode = np.searchsorted(np.cumsum(tails) / tails.sum(), (np.arange(draws) + 0.5) / draws)
        u, normal = random.standard_normal((draws, self.normals.shape[1])), self.normals[mode]
        depth = -special.ndtri(np.maximum(tails[mode] * (1 - random.random(draws)), 1e-320))
        u += normal * (depth - (u * normal).sum(axis=1))[:, None]
        counts = np.maximum((u @ self.normals.T > self.betas).sum(axis=1), 1)
        return np.bincount(mode, 1 / counts, len(tails)) * tails.sum() / draws

    def pf(self, draws: int = _DRAWS) -> float:
        return min(float(self.shares(draws).sum()), 1.0)


def band_level(response: Response, wider: float = 0.0) -> float:
    """Return the utilisation at the edge of the band that holds the required share of units at each position alone.

    It is near `first_order_level`, and takes no draws, since each mode's β is nearly linear in the level.
    `wider` adds that many standard deviations.
    """
    wanted = sigmas(response.production.required_yield) + wider
    nominal = float(response.utilisation(response.tangent.value[:, None])[0])
    level = max(nominal, _LEAST_LEVEL)
    for _ in range(_BAND_ROUNDS if np.isfinite(level) else 0):
        here, beside = (HalfSpaces.of(response, trial_level).betas for trial_level in (level, _BAND_NUDGE * level))
        with np.errstate(all="ignore"):
            needed = level * (1 + (_BAND_NUDGE - 1) * (wanted - here) / (beside - here))
        level = float(needed[np.isfinite(needed)].max(initial=max(nominal, _LEAST_LEVEL)))
    return level


def interpolated_level(response: Response, draws: int = _DRAWS) -> float:
    """Approximate `first_order_level` from pf at the edges of two bands. Its β is nearly linear in the level too."""
    inner, outer = band_level(response), band_level(response, _WIDER)
    near, far = (-special.ndtri(HalfSpaces.of(response, level).pf(draws)) for level in (inner, outer))
    if not (np.isfinite([near, far]).all() and far > near):
        return inner
    return float(inner + (outer - inner) * (response.required_index - near) / (far - near))


def first_order_level(response: Response, centre: Array | None = None, draws: int = _DRAWS) -> float:
    """Return the utilisation that the required share of a design's units stays under, to first order."""
    middle = response.tangent.value if centre is None else centre
    reach = TAIL_END * np.nan_to_num(response.joint.std_of(response.tangent.gradient))
    least = float(response.utilisation(middle[:, None])[0])
    most = 3 * float(response.utilisation(np.stack([middle + reach, middle - reach], axis=1)).max())
    if not reach.any() or not np.isfinite(most):
        return least

    @cache
    def spare_index(level: float) -> float:
        # The reliability index is nearly linear in the level, which suits the secant method.
        pf = HalfSpaces.of(response, level, centre).pf(draws)
        return float(-special.ndtri(np.clip(pf, 1e-300, 1 - 1e-16))) - response.required_index

    if spare_index(least) >= 0:
        return least
    return most if spare_index(most) <= 0 else rising_root(spare_index, least, most, most, _ROOT_PRECISION, _ROOT_STEPS)
