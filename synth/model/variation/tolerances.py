"""How the workshop makes a dimension: tolerances, their laws and their costs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from synth.errors import InputError
from synth.formula.expression import Node, variable
from synth.model.variation.long_tails import FLOORED, LONG_TAILED, standard_value, variation_for

DEFAULT_YIELD = 0.9973
TOLERANCE_DIGITS = 4
"""A tolerance that is worked out is rounded down to this many digits, in the unit that shows it."""
UNBOUNDED = (-math.inf, math.inf)

Pin = Literal["normal", "uniform"]


@dataclass(frozen=True)
class Law:
    """A law is location + scale·(the standard law of its kind). The bounded standard laws run from −1 to 1."""

    kind: str
    location: float
    scale: float
    shape: tuple[float, ...] = ()
    """This holds a truncated law's ends, a folded one's mean, a triangle's mode, measured values, degrees of freedom,
    or the floor of a lognormal or Weibull law, which stays where it is when the mean or the scale changes."""
    relative: bool = False
    """This is true if the law's width is a share of a nominal value that may move."""

    @classmethod
    def in_band(cls, kind: str, middle: float, half: float) -> "Law":
        """Return the law that a tolerance of ±half stands for."""
        shape = {"truncated-normal": (-3.0, 3.0), "triangular": (0.0,)}.get(kind, ())
        return cls(kind, middle, half / 3 if "normal" in kind else half, shape)

    @property
    def standard_shape(self) -> tuple[float, ...]:
        """These are the parameters of its standard law."""
        return (self.scale / (self.location - self.shape[0]),) if self.kind in FLOORED else self.shape

    @property
    def band(self) -> tuple[float, float]:
        """These are the tolerance limits: the ends of a bounded law, and for the rest, what holds 99.73 %."""
        low, high = self._standard_band()
        return self.location + self.scale * low, self.location + self.scale * high

    def _standard_band(self) -> tuple[float, float]:
        low, high = -1.0, 1.0
        match self.kind:
            case "normal":
                low, high = -3.0, 3.0
            case "truncated-normal":
                # An end that is open or far out is taken at 3σ from the mean, or from the other end if that is past it.
                first, last = self.shape
                low, high = max(first, min(last, 0) - 3), min(last, max(first, 0) + 3)
            case "folded-normal":
                low, high = max(self.shape[0] - 3, 0), self.shape[0] + 3
            case "rayleigh":
                low, high = 0.0, math.sqrt(-2 * math.log(1 - DEFAULT_YIELD))
            case "measured":
                low, high = min(self.shape), max(self.shape)
            case kind if kind in LONG_TAILED:
                low, high = standard_value(kind, self.standard_shape, np.array([-3.0, 3.0])).tolist()
        return low, high

    @property
    def tolerance(self) -> float:
        """The tolerance is half of the band."""
        low, high = self._standard_band()
        return (self.scale * high - self.scale * low) / 2

    @property
    def widest(self) -> float:
        """This is the greatest tolerance that the law may have. Past σ = the mean, it only crowds against its floor."""
        if self.kind not in FLOORED:
            return math.inf
        return replace(self, scale=max(self.scale, self.location - self.shape[0])).tolerance

    def moved(self, old: float, new: float) -> "Law":
        """Return the law once the nominal value has gone from `old` to `new`."""
        if self.relative:
            return replace(self, location=self.location * new / old, scale=self.scale * new / old)
        return replace(self, location=self.location - old + new)

    def with_tolerance(self, tolerance: float) -> "Law":
        if self.kind in FLOORED:
            height = self.location - self.shape[0]
            variation = variation_for(self.kind, tolerance / height, max(self.scale / height, 1))
            return replace(self, scale=height * variation)
        return replace(self, scale=tolerance / replace(self, scale=1).tolerance)


@dataclass(frozen=True)
class Terms:
    """These terms say what a tolerance t costs, cost/tᵖ, and how far an allocation may change it."""

    cost: float = 1.0
    least: float = 0.0
    greatest: float = math.inf
    fixed: bool = False


@dataclass(frozen=True)
class Grade:
    """A grade is a tolerance that depends on the size, from a standard's table."""

    name: str
    sizes: tuple[float, ...]
    halves: tuple[float, ...]

    def half(self, size: Any) -> Any:
        """Return ± for each size. Past the table's end it stays at the last value; `check_size` refuses that."""
        row = np.searchsorted(self.sizes, np.abs(size) - 1e-9)
        return np.array(self.halves)[np.minimum(row, len(self.sizes) - 1)]

    def check_size(self, size: float) -> None:
        if abs(size) > self.sizes[-1] + 1e-9:
            raise InputError(
                f"{abs(size):g} mm is outside the table of {self.name}, which ends at {self.sizes[-1]:g} mm"
            )


@dataclass(frozen=True)
class Tolerance:
    half: float | Grade
    shift: float = 0.0
    """The middle of an unequal band lies this far from the nominal size."""
    distribution: str = "normal"
    terms: Terms = Terms()

    def width(self, size: Any) -> Any:
        return self.half.half(size) if isinstance(self.half, Grade) else self.half

    def times(self, size: Any) -> "Tolerance":
        """Return the tolerance of a part of this size, where this one is that of a part of size 1."""
        return replace(self, half=self.width(1.0) * abs(size), shift=self.shift * abs(size))

    def law(self, nominal: float) -> Law:
        if isinstance(self.half, Grade):
            self.half.check_size(nominal)
        return Law.in_band(self.distribution, nominal + self.shift, float(self.width(nominal)))


@dataclass(frozen=True)
class Element:
    """This says how the sensing element differs from piece to piece."""

    tolerance: Tolerance | None = None
    """This is the tolerance of the element's whole travel."""
    characteristic: Node | None = None
    """The characteristic is an expression in x and the variables."""
    variables: tuple["Variable", ...] = ()

    @property
    def scatters(self) -> bool:
        return self.tolerance is not None or any(stated.law.scale for stated in self.variables)

    @property
    def nominal(self) -> dict[str, float]:
        return {scattering.name: scattering.nominal for scattering in self.variables}


SHARE = "%"
"""A bought part's tolerance is listed under this unit if it is a share of the figure."""


@dataclass(frozen=True)
class Production:
    tolerance: Tolerance | None = None
    start_tolerance: Tolerance | None = None
    distribution: str = "normal"
    """Every tolerance that names no law has this one."""
    clearance: float = 0.0
    pin: Pin = "normal"
    trim: bool = False
    stated_yield: float | None = None
    confidence: float = DEFAULT_YIELD
    cost_power: float = 1.0
    grades: tuple[Grade, ...] = field(default=(), repr=False)
    """These are the grades of ISO 286, the finest first."""
    element: Element = Element()
    adjust: Mapping[str, tuple[float, float]] = field(default_factory=dict, hash=False)
    """These dimensions are set at assembly, each between a least and a greatest change."""
    adjust_at: tuple[float, ...] = ()
    pinion: float | None = None
    """This is the pitch radius of the pointer's pinion, where the spec states it."""
    bands: Mapping[str, float] = field(default_factory=dict, hash=False)
    """These are the half-bands of the other sources of error, by their keys, in mm or in the pointer's radians."""
    bought: Mapping[str, Mapping[str, Tolerance]] = field(default_factory=dict, hash=False)
    """The tolerances of bought parts' figures stand here by name, with or without a stage's number, and by unit."""

    @property
    def eccentricity(self) -> float:
        return self.bands.get("eccentricity", 0.0)

    @property
    def required_yield(self) -> float:
        return self.stated_yield or DEFAULT_YIELD

    def usual(self, unit: str) -> Tolerance:
        """Return the general tolerance from which a stage's own, in this unit, takes its law and its terms."""
        general = {"mm": self.tolerance, "deg": self.start_tolerance}.get(unit)
        return general or Tolerance(0.0, distribution=self.distribution)

    @property
    def states_tolerances(self) -> bool:
        """This is true if there is a general tolerance, for lengths or for start angles."""
        return bool(self.tolerance or self.start_tolerance)

    @property
    def scatters(self) -> bool:
        made = any(stated and stated.half for stated in (self.tolerance, self.start_tolerance))
        return made or self.clearance > 0 or self.element.scatters or any(self.bands.values()) or bool(self.bought)


@dataclass(frozen=True)
class Variable:
    """A variable is one quantity that scatters from unit to unit."""

    name: str
    nominal: float
    law: Law
    unit: str = "mm"
    """Its values are in mm or radians, but a tolerance is shown in mm or degrees."""
    terms: Terms = Terms()
    part_of: str = ""
    """Its share of the variance is counted under this name, if that is not its own."""
    source: str = ""
    """An error budget counts it under this source of error."""

    @property
    def unit_size(self) -> float:
        return math.pi / 180 if self.unit == "deg" else 1.0

    def moved_to(self, nominal: float) -> "Variable":
        return replace(self, nominal=nominal, law=self.law.moved(self.nominal, nominal))


def with_clearance(
    length: Node, name: str, clearance: float, pin: Pin, signed: bool = False
) -> tuple[Node, list[Variable]]:
    """Return the effective length √((r + x)² + y²) of a link whose pin lies at (x, y) in its socket (Harl and others).

    A signed length is an offset, to which only x adds.
    """
    x, y = variable(f"{name} pin x"), variable(f"{name} pin y")
    laws: Mapping[Node, Law] = dict.fromkeys((x, y), Law("normal", 0, clearance / 3))
    across = y
    if pin == "uniform":
        # Even over the circle: x follows the circle's height, and y is even within that height.
        laws = {x: Law("semicircle", 0, clearance), y: Law("uniform", 0, 1)}
        across = y * (clearance**2 * (1 + 1e-12) - x * x) ** 0.5
    whole = f"{name} clearance"
    offsets = [Variable(node.value, 0, law, "mm", Terms(fixed=True), whole, "clearance") for node, law in laws.items()]
    return (length + x, offsets[:1]) if signed else (((length + x) ** 2 + across**2) ** 0.5, offsets)
