"""The parts of a result. Each is filled in by one job, and holds that job's findings."""

from collections.abc import Mapping
from dataclasses import dataclass

from synth.accuracy.working import Working
from synth.model.findings import Finding


@dataclass(frozen=True)
class Peak:
    """A peak is a local maximum of the error's size."""

    x: float
    share: float
    """The error there is this signed share of the envelope."""


@dataclass(frozen=True)
class NominalCheck:
    """This is the check of a design with exact dimensions, over the continuous range."""

    findings: tuple[Finding, ...] = ()
    utilisation: float | None = None
    max_error: float | None = None
    x_m: float | None = None
    x0: float | None = None
    usable: bool = False
    """The design has a usable range, and one no shorter than `limits.least_range`."""
    keeps_limits: bool = False
    """The design assembles, and keeps the limits on arms and pressure angles over the whole range."""
    sense: str | None = None
    """The output is rising or falling with x. On a scale that does neither, falling means the scale's negative."""
    pointer_offset: float = 0.0
    """A free pointer reads this at the zero point, in radians, or in mm if the output is a length."""
    error_spread: float | None = None
    """This is the largest error less the smallest."""
    pressure_angle: float | None = None
    """This is the largest pressure angle in any stage, in radians."""
    peaks: tuple[Peak, ...] = ()
    equioscillates: bool = False
    limits_reached: tuple[Finding, ...] = ()
    """The design presses against these limits. They explain an optimum, and are no part of the verdict."""


@dataclass(frozen=True)
class ServiceCheck:
    """This is the check of a design with exact dimensions in service. It is empty where the spec states no service."""

    findings: tuple[Finding, ...] = ()
    service_utilisation: float | None = None
    """This is the utilisation over all temperatures and both directions."""
    hysteresis: float | None = None
    """This is the largest falling less rising reading at the reference temperature, in the error's unit."""
    measuring_force: Mapping[str, tuple[float, float]] | None = None
    """These are the least and the greatest force on a rigid input, rising and falling, in N, or its torque in N·mm."""
    compensation: Mapping[str, float] | None = None
    """This is the expansion, per kelvin, of each length that compensates for temperature."""


@dataclass(frozen=True)
class BudgetLine:
    """A line gives the error that one source causes by itself, in the error's unit, and its share of the envelope."""

    source: str
    error: float
    utilisation: float


@dataclass(frozen=True)
class BuiltCheck:
    """This is the simulation of a design's built units. It is empty where none were simulated."""

    findings: tuple[Finding, ...] = ()
    built_utilisation: float | None = None
    """The required share of built units stays under this utilisation."""
    pf: float | None = None
    pf_is_bound: bool = False
    """No simulated unit failed, so pf is an upper bound."""
    adjusters: Mapping[str, tuple[float, float]] | None = None
    """Each adjuster needs this slot, in mm and degrees from the nominal. Only a full simulation gives it."""
    budget: tuple[BudgetLine, ...] | None = None
    """Each source of error, the largest first, where the simulation was a full one."""


@dataclass(frozen=True)
class ProofOutcome:
    """This is the proof in ball arithmetic. It is empty where none was asked for."""

    findings: tuple[Finding, ...] = ()
    proof: str | None = None
    """The outcome is proved, refuted or undecided."""
    proved_utilisation: float | None = None
    refuted_at: float | None = None


@dataclass(frozen=True)
class Standing:
    """This says how a design was found, and where it stands among the other chains."""

    rank: int | None = None
    best_utilisation: float | None = None
    """This is the least utilisation found for this chain over the whole range."""
    same_as: str | None = None
    """This earlier or shorter chain has the same error curve."""
    method: str | None = None
    restarts: int | None = None
    """The search started afresh this many times."""
    restarts_agreed: int | None = None
    """This many of the restarts ended at the same optimum."""
    search_utilisation: float | None = None
    """The search reaches this utilisation with the chain, where the ranking is by an analytical method."""
    search_max_error: float | None = None
    lower_bound: float | None = None
    """It is proved that no design of this chain, within the spec's limits, has a smaller theoretical utilisation."""
    optimum_proved: bool = False
    """The chain's best design is within 1 % of that bound."""


@dataclass(frozen=True)
class CoefficientMatch:
    """This is the derivation of a Chebyshev or Legendre design."""

    findings: tuple[Finding, ...] = ()
    polynomial: str | None = None
    """The design is matched to this monic polynomial in t, which is text for sympy."""
    conditions: tuple[str, ...] | None = None
    """Each free parameter has one of these expressions in the dimensions, which is zero at the solution."""
    working: Working | None = None


@dataclass(frozen=True)
class WidestTolerances:
    """These are the widest ±t in mm, the same on every length, that meet the yield. Each is 0 if none will do."""

    tolerance_untrimmed: float | None = None
    """This is the tolerance for units that are not adjusted."""
    tolerance_trimmed: float | None = None
    """This is the tolerance for units that are trimmed, or set by the spec's adjusters."""
