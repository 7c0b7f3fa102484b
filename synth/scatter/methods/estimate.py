"""Defines what every method gives: the mean, the standard deviation, the limits and pf, the probability of failure."""

from collections.abc import Callable
from dataclasses import dataclass

from scipy import special

from synth.formula.expression import Array
from synth.model.findings import Finding, failure, not_shown
from synth.scatter.response import Response


@dataclass(frozen=True)
class Estimate:
    """An estimate is one method's result. Its arrays run by position, in the reported unit."""

    mean: Array
    std: Array
    interval: Array
    """The interval holds the lower and the upper limit at the confidence level."""
    pf: float | None
    density: Callable[[], tuple[Array, Array]]
    """This returns values of the output where it scatters most, and the density at each."""
    pf_interval: tuple[float, float] | None = None
    pf_is_bound: bool = False
    built_utilisation: float | None = None
    samples: int | None = None
    unassembled: int | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def pf_at_most(self) -> float:
        return self.pf_interval[1] if self.pf_interval else self.pf or 0.0


@dataclass(frozen=True)
class Failures:
    """This is the part of an estimate that a verdict on a design needs."""

    pf: float
    pf_interval: tuple[float, float]
    pf_is_bound: bool
    built_utilisation: float | None
    unassembled: int
    findings: tuple[Finding, ...] = ()

    @property
    def pf_at_most(self) -> float:
        return self.pf_interval[1]


def meets_yield(response: Response, estimate: Estimate | Failures) -> bool:
    return estimate.pf_at_most <= (1 - response.production.required_yield) * (1 + 1e-9)


def yield_shortfall(response: Response, estimate: Estimate | Failures) -> Finding:
    """Return the reason to give where `meets_yield` is false."""
    required, pf = response.production.required_yield, estimate.pf or 0
    share = f"{'under ' * estimate.pf_is_bound}{100 * pf:.3g} % of units {response.how_units_fail}"
    text = f"as built, {share}, so the yield of {100 * required:.10g} % is not assured"
    certain = pf > 1 - required and not estimate.pf_is_bound
    return (failure if certain else not_shown)("yield", text, key="production.yield")


def sigmas(confidence: float) -> float:
    """Return how many standard deviations, to both sides, hold this share of a normal law."""
    return float(-special.ndtri((1 - confidence) / 2))
