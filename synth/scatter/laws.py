"""Gives the variables' probability laws, and their joint law as a map from standard normal variables."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy  # it loads scipy.stats, which takes a second, only when a law needs it
from scipy import special

from synth.formula.expression import Array
from synth.model.variation.long_tails import LONG_TAILED, scipy_law, standard_value
from synth.model.variation.tolerances import Law, Variable

TAIL_END = 9.0
"""The tails of a standard normal variable are cut off here: 1e-19 lies beyond."""
_COMMON_MOMENTS = {
    "normal": (0.0, 1.0, 0.0, 0.0),
    "uniform": (0.0, 1 / 3, 0.0, -6 / 5),
    "semicircle": (0.0, 1 / 4, 0.0, -1.0),
}
"""Each entry lists the mean, variance, skewness and excess kurtosis."""
_MOMENT_NODES = 100


class _VShaped:
    """This law has the density |x| on −1 to 1."""

    def cdf(self, x: Array) -> Array:
        return np.clip((1 + x * np.abs(x)) / 2, 0, 1)

    def ppf(self, q: Array) -> Array:
        return np.sign(2 * q - 1) * np.sqrt(np.abs(2 * q - 1))

    def stats(self, moments: str) -> tuple[float, ...]:
        return 0.0, 1 / 2, 0.0, 4 / 3 - 3


class _Measured:
    """This empirical law takes each measured value as equally likely."""

    def __init__(self, values: tuple[float, ...]) -> None:
        self.values = np.sort(values)

    def cdf(self, x: Array) -> Array:
        return np.searchsorted(self.values, x, side="right") / len(self.values)

    def ppf(self, q: Array) -> Array:
        return self.values[np.minimum((np.nan_to_num(q) * len(self.values)).astype(int), len(self.values) - 1)]

    def stats(self, moments: str) -> tuple[float, ...]:
        spread = self.values.var()
        shape = (scipy.stats.skew(self.values), scipy.stats.kurtosis(self.values)) if spread else (0.0, 0.0)
        return self.values.mean(), spread, *shape


def standard_law(law: Law) -> Any:
    return _standard_law(law.kind, law.standard_shape)


@lru_cache(maxsize=256)
def _standard_law(kind: str, shape: tuple[float, ...]) -> Any:
    match kind:
        case "normal":
            return scipy.stats.norm()
        case "truncated-normal":
            return scipy.stats.truncnorm(*shape)
        case "folded-normal":
            return scipy.stats.foldnorm(*shape) if shape[0] else scipy.stats.halfnorm()
        case "uniform":
            return scipy.stats.uniform(-1, 2)
        case "triangular":
            return scipy.stats.triang((shape[0] + 1) / 2, -1, 2)
        case "v-shaped":
            return _VShaped()
        case "semicircle":
            return scipy.stats.semicircular()
        case "rayleigh":
            return scipy.stats.rayleigh()
        case "arcsine":
            return scipy.stats.arcsine(-1, 2)
    return scipy_law(kind, *shape) if kind in LONG_TAILED else _Measured(shape)


@lru_cache(maxsize=256)
def _moments(kind: str, shape: tuple[float, ...]) -> tuple[float, ...]:
    if kind == "student-t":
        dof = shape[0]
        return 0.0, dof / (dof - 2), 0.0, 6 / (dof - 4) if dof > 4 else 0.0
    if kind in LONG_TAILED:
        # The closed forms lose every digit where σ is small beside the mean.
        u, weights = _hermite_rule()
        values = standard_value(kind, shape, u)
        return 0.0, 1.0, float(weights @ values**3), float(weights @ values**4) - 3
    return _COMMON_MOMENTS.get(kind) or tuple(map(float, _standard_law(kind, shape).stats(moments="mvsk")))


@lru_cache(maxsize=1)
def _hermite_rule() -> tuple[Array, Array]:
    u, weights = special.roots_hermitenorm(_MOMENT_NODES)
    return u, weights / weights.sum()


def lacks_kurtosis(law: Law) -> bool:
    return law.kind == "student-t" and law.shape[0] <= 4


def cumulants(law: Law) -> tuple[float, float, float, float]:
    """Return a law's first four cumulants.

    Where a law `lacks_kurtosis`, the fourth is 0, which may steer a search but is no result.
    """
    mean, variance, skewness, excess = _moments(law.kind, law.standard_shape)
    std = law.scale * math.sqrt(variance)
    return law.location + law.scale * mean, std**2, skewness * std**3, excess * std**4


@lru_cache(maxsize=64)
def _inverse_table(kind: str, shape: tuple[float, ...]) -> tuple[Array, Array]:
    """Tabulate a law's values against standard normal ones, for the laws that scipy inverts slowly."""
    law = _standard_law(kind, shape)
    if kind == "semicircle":
        x = -np.cos(np.linspace(0, np.pi, 40_001))
    else:
        x = np.union1d(np.linspace(max(shape[0] - 10, 0), shape[0] + 10, 80_001), np.geomspace(1e-14, 1e-1, 20_000))
    below = law.cdf(x)
    with np.errstate(divide="ignore"):
        u = np.where(below < 0.5, special.ndtri(below), -special.ndtri(law.sf(x)))
    return u[np.isfinite(u)], x[np.isfinite(u)]


def from_normal(law: Law, u: Array) -> Array:
    """Return the value that is as far out in this law as u is in the standard normal one."""
    if law.kind == "normal" or not law.scale:
        return law.location + law.scale * u
    if law.kind == "uniform":
        return law.location + law.scale * special.erf(u / math.sqrt(2))
    if law.kind == "arcsine":
        return law.location + law.scale * np.sin(math.pi / 2 * special.erf(u / math.sqrt(2)))
    if law.kind in LONG_TAILED:
        return law.location + law.scale * standard_value(law.kind, law.standard_shape, u)
    standard = standard_law(law)
    if law.kind == "semicircle" or (law.kind == "folded-normal" and law.shape[0]):
        value = np.interp(u, *_inverse_table(law.kind, law.shape))
    elif law.kind in ("rayleigh", "folded-normal", "truncated-normal"):
        # The upper tail is taken from its own end, where 1 − p keeps its digits.
        tail, lower, value = special.ndtr(-np.abs(u)), u <= 0, np.empty_like(u)
        value[lower], value[~lower] = standard.ppf(tail[lower]), standard.isf(tail[~lower])
    else:
        value = standard.ppf(special.ndtr(u))
    return law.location + law.scale * value


class JointLaw:
    """This is the joint law of the variables. Its arrays run over those that scatter; the others are constants."""

    def __init__(self, variables: Sequence[Variable], correlations: Mapping[tuple[str, str], float]) -> None:
        self.variables = [variable for variable in variables if variable.law.tolerance > 0]
        self.constants = {
            variable.name: variable.law.location for variable in variables if not variable.law.tolerance > 0
        }
        self.names = [variable.name for variable in self.variables]
        self.size = len(self.names)
        self.correlation = np.eye(self.size)
        for pair, rho in correlations.items():
            if set(pair) <= set(self.names):
                i, j = map(self.names.index, pair)
                self.correlation[i, j] = self.correlation[j, i] = rho
        self.correlated = bool((self.correlation != np.eye(self.size)).any())
        by_variable = np.array([cumulants(variable.law) for variable in self.variables]).reshape(self.size, 4)
        self.mean, variance, self.third, self.fourth = by_variable.T
        self.std = np.sqrt(variance)
        self.covariance = self.correlation * np.outer(self.std, self.std)

    @cached_property
    def mixing(self) -> Array:
        """Return the symmetric root of the correlation matrix, which exists for ρ = ±1 too."""
        values, vectors = np.linalg.eigh(self.correlation)
        return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T if self.correlated else self.correlation

    def from_normal(self, u: Array) -> list[Array]:
        """Return the variables' values for independent standard normal u, whose first axis runs over the variables."""
        mixed = np.tensordot(self.mixing, u, 1) if self.correlated else u
        return [from_normal(variable.law, row) for variable, row in zip(self.variables, mixed, strict=True)]

    def by_dimension(self, parts: Array) -> dict[str, float]:
        """Return each variable's part by name, with the variables of a clearance summed into what they belong to."""
        sums: dict[str, float] = {}
        for variable, part in zip(self.variables, parts, strict=True):
            name = variable.part_of or variable.name
            sums[name] = sums.get(name, 0) + float(part)
        return sums

    def std_of(self, slopes: Array) -> Array:
        """Return the standard deviation of a sum with these slopes, whose first axis runs over the variables."""
        return np.sqrt(np.maximum((slopes * (self.covariance @ slopes)).sum(axis=0), 0))

    def named(self, values: Sequence[Any] | Array) -> dict[str, Any]:
        return self.constants | dict(zip(self.names, values, strict=True))
