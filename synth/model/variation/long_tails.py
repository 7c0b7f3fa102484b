"""Defines the laws with a long tail, in standard form. Each has the mean 0, and all but Student's t the variance 1.

The one parameter is the degrees of freedom of a t, and the variation of a law with a lower bound: σ over the
mean's height above that bound.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from synth.formula.expression import Array

FLOORED = ("lognormal", "weibull")
LONG_TAILED = (*FLOORED, "gumbel", "student-t")

_GUMBEL_SCALE = math.sqrt(6) / math.pi
_UNDERFLOW = 37.0  # in σ: a normal tail beyond it is too small for a float
_SERIES_BELOW = 0.01  # in 1/shape, where the two logarithms of Γ nearly cancel


def weibull_variation(shape: float) -> float:
    import scipy

    power = 1 / shape
    if power > _SERIES_BELOW:
        return math.sqrt(math.expm1(math.lgamma(1 + 2 * power) - 2 * math.lgamma(1 + power)))
    n = np.arange(2, 12)
    return math.sqrt(math.expm1((scipy.special.zeta(n) * (-power) ** n * (2.0**n - 2) / n).sum()))


@lru_cache(maxsize=256)
def _weibull_shape(variation: float) -> float:
    import scipy

    def excess(logarithm: float) -> float:
        return math.log(weibull_variation(math.exp(logarithm)) / variation)

    return math.exp(scipy.optimize.brentq(excess, -4, 150, xtol=1e-14))


def scipy_law(kind: str, *shape: float) -> Any:
    import scipy

    match kind:
        case "gumbel":
            return scipy.stats.gumbel_r(-np.euler_gamma * _GUMBEL_SCALE, _GUMBEL_SCALE)
        case "student-t":
            return scipy.stats.t(*shape)
    variation = shape[0]
    if kind == "lognormal":
        median = 1 / (variation * math.hypot(1, variation))
        return scipy.stats.lognorm(math.sqrt(math.log1p(variation**2)), -1 / variation, median)
    power = _weibull_shape(variation)
    return scipy.stats.weibull_min(power, -1 / variation, 1 / (variation * math.gamma(1 + 1 / power)))


def standard_value(kind: str, shape: tuple[float, ...], u: Array) -> Array:
    """Return the quantile that is as far out as u is in the normal law. Unlike `ppf`, it is precise in both tails."""
    import scipy

    u, special = np.clip(u, -_UNDERFLOW, _UNDERFLOW), scipy.special
    match kind:
        case "gumbel":
            return -_GUMBEL_SCALE * (np.log(-special.log_ndtr(u)) + np.euler_gamma)
        case "student-t":
            return np.copysign(special.stdtrit(shape[0], special.ndtr(-np.abs(u))), u)
        case "lognormal":
            spread = math.log1p(shape[0] ** 2)
            logarithm = math.sqrt(spread) * u - spread / 2
        case _:
            power = 1 / _weibull_shape(shape[0])
            logarithm = power * np.log(-special.log_ndtr(-u)) - math.lgamma(1 + power)
    return np.expm1(logarithm) / shape[0]


def variation_for(kind: str, half_band: float, most: float) -> float:
    """Return the variation, up to `most`, at which half the band is this share of the mean's height above the bound."""
    import scipy

    def excess(logarithm: float) -> float:
        variation = math.exp(logarithm)
        return variation * float(np.ptp(standard_value(kind, (variation,), np.array([-3.0, 3.0])))) / 2 - half_band

    if excess(math.log(most)) <= 0:
        return most
    return math.exp(scipy.optimize.brentq(excess, math.log(min(half_band, most) / 100), math.log(most), xtol=1e-14))
