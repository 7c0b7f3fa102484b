"""What a designer asks for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.curves.characteristic import Characteristic
from synth.model.curves.envelope import Envelope, Standard
from synth.model.findings import INCH as INCH
from synth.model.findings import Finding, UnitSystem, warnings_among
from synth.model.gears import MODULES, USUAL_MODULE, Teeth, Train, train_for
from synth.model.given import Given
from synth.model.kinematics.geometry import Load
from synth.model.kinematics.mechanism import Chain, Mechanism
from synth.model.kinematics.quantities import MOTIONS, Quantity, unit_of
from synth.model.layout_demands import Layout
from synth.model.service import FALLING, RISING, Condition, Service
from synth.model.variation.tolerances import Production

ARM_SLACK = 1e-6
PRESSURE_SLACK = math.radians(0.001)
USUAL_DIAL = 100.0  # mm
_MODULES_IN_ARM = 25
"""Large levers get coarse teeth: a module that is chosen goes so often into the least arm."""
DEAD_POINT = math.radians(89.99)

Sense: TypeAlias = Literal["either", "rising", "falling"]


@dataclass(frozen=True)
class Limits:
    arm: tuple[float, float] = (2.0, 100.0)
    pressure_angle: float = math.radians(60)
    step: float | None = None
    least_range: float | None = None
    stroke: float | None = None
    """A traced point must have at least this stroke, in mm."""
    room: float = 0.0
    """The search keeps this share of each stage's own range clear, as it would the ends of a wiper's track."""

    @property
    def greatest_pressure_angle(self) -> float:
        """This is the limit with its slack. A dead point is never allowed."""
        return min(self.pressure_angle + PRESSURE_SLACK, DEAD_POINT)

    @property
    def searched_pressure_angle(self) -> float:
        """The search holds every angle under this, which stays clear of a dead point."""
        return min(self.pressure_angle, DEAD_POINT - 0.01)


@dataclass(frozen=True)
class SearchSettings:
    chains: tuple[str, ...]
    start_angles: Literal["zero", "free"] | None = None
    sense: Sense = "either"
    """The output follows `Spec.scale` (rising) or its negative (falling), whichever way that scale runs."""
    seed: int = 0


@dataclass(frozen=True)
class Drawing:
    """The page and the workshop's sheet are signed under this number and revision."""

    number: str = ""
    revision: str = "A"


@dataclass(frozen=True)
class Source:
    """A source says where a spec came from, so that a design can be written out with it and a message can name it."""

    file: str = ""
    document: Mapping[str, Any] = field(default_factory=dict)
    """These are the file's tables, with the files that it names copied in."""
    inputs: tuple[str, ...] = ()
    """These files were read, and none of them may be overwritten."""
    notes: tuple[str, ...] = ()
    """These say what the reader chose or assumed, such as a table's sheet and columns."""
    findings: tuple[Finding, ...] = ()
    """These findings of the reader belong to any verdict on this file."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """These sentences are the findings that leave a verdict as it is, in mm and N."""
        return tuple(finding.text() for finding in warnings_among(self.findings))


@dataclass(frozen=True, eq=False, repr=False)
class Spec:
    """A spec states what an instrument must do: its range, its scale, its allowed error and its limits.

    `load` reads one from a file, for `rank`, `design` and `tradeoff`.

    Attributes
    ----------
    name, unit : str
        The instrument's title, and the unit of its input x.
    low, high, zero : float
        The ends of the range, and the zero point, in `unit`.
    travel, scale : Characteristic
        The motion that enters the chain, and the motion that the pointer should make, as functions of x.
    envelope : Envelope
        The allowed error along the range.
    gear : float
        The ratio of the pointer's motion to the last stage's.
    limits : Limits
        The bounds on arm lengths and pressure angles.
    production : Production
        The tolerances, the adjustments and the required yield.
    mechanisms : mapping of str to Mechanism
        The mechanisms that a chain may use, by name.

    Examples
    --------
    >>> spec = synth.example("comparator")
    >>> spec.low, spec.high, spec.unit
    (-2.0, 2.0, 'mm')
    """

    name: str
    unit: str
    low: float
    high: float
    zero: float
    takes: Quantity
    travel: Characteristic
    """This motion enters the chain."""
    stated_scale: Characteristic | None
    stated_envelope: Envelope | None
    gear: float
    free_zero: bool
    standard: Standard | None
    limits: Limits
    search: SearchSettings
    production: Production
    load: Load
    mechanisms: Mapping[str, Mechanism]
    source: Source
    given: Given = field(default_factory=Given)
    gives: Quantity = "angle"
    """The scale and the pointer's deviation are in radians, mm or the signal's unit, to match this quantity."""
    outright: bool = False
    """This is true if the scale is the output itself, with its sign, and not a shape that is stretched to a swing."""
    inches: bool = False
    """This is true if lengths are shown in inches, because the spec is written in them."""
    dial: float | None = None
    """This is the dial's outer diameter, where the spec states it. The drawings and the dial's centring use it."""
    service: Service = field(default_factory=Service)
    drawing: Drawing = field(default_factory=Drawing)
    teeth: Teeth = ()
    """The teeth of each mesh, where the spec states them. `train` has the gears as they are made."""
    division: float | None = None
    """The least division of the scale in `unit`, where the spec or its class states it."""
    module: float | None = None
    """The module of the gears in mm, where the spec states it."""
    layout: Layout | None = None
    signal: tuple[float, float] | None = None
    """The output is to have these values at the low and the high end of the range, where the spec states them."""
    signal_unit: tuple[str, float] = ("", 1.0)
    """People are shown a signal in the unit of this name, which the spec uses, and which has this size."""

    def __repr__(self) -> str:
        return f"Spec({self.name!r}, {self.low:g} to {self.high:g} {self.unit})"

    @property
    def scale(self) -> Characteristic:
        """This is the pointer's prescribed motion φe. It rises, unless it is `outright` and the envelope is on the
        output.
        """
        if self.stated_scale is None:
            raise InputError('is missing; add a [scale] table with, say, swing = "60 deg"', "scale", self.source.file)
        return self.stated_scale

    @property
    def envelope(self) -> Envelope:
        if self.stated_envelope is None:
            raise InputError("is missing; add an [envelope] table with a kind or a class", "envelope", self.source.file)
        return self.stated_envelope

    @cached_property
    def train(self) -> Train:
        """The gears between the chain and the pointer have the ratio `gear`. An output that slides has none."""
        if self.gives != "angle":
            return Train()
        fitting = [module for module in MODULES if module * _MODULES_IN_ARM <= self.limits.arm[0]]
        return train_for(self.gear, self.teeth, self.module, self.production.pinion, max([USUAL_MODULE, *fitting]))

    @property
    def beyond_theory(self) -> bool:
        """This is true if a verdict needs more than the theoretical error, since units scatter or are judged in
        service.
        """
        return self.production.scatters or self.service.stated

    @property
    def directions(self) -> tuple[int, ...]:
        """The envelope bounds the readings that are approached in these directions."""
        if not self.service.lags:
            return (0,)
        return (RISING,) if self.envelope.forward_only else (RISING, FALLING)

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """A unit must pass in each of these conditions. They run by temperature, and then by direction."""
        return tuple(Condition(step, way) for step in self.service.temperature.deciding for way in self.directions)

    def half_width(self, x: Array, kelvins: Array | float = 0.0) -> Array:
        """Return the envelope's half-width, which may widen with the step from the reference temperature."""
        return self.envelope(x) + self.widening * np.abs(kelvins) if self.widening else self.envelope(x)

    @cached_property
    def widening(self) -> float:
        """The envelope's half-width grows by this much for each kelvin from the reference temperature."""
        span = self.span if self.envelope.on == "input" else self.scale.swing
        return self.service.temperature.allowed * span / (2 if self.envelope.spread else 1)

    def share(self, x: Array, error: Array, kelvins: Array | float = 0.0) -> Array:
        """Return the signed share of the envelope that an error uses at this step from the reference temperature."""
        return self.envelope.share(x, error, self.half_width(x, kelvins))

    @property
    def fixed_sense(self) -> int:
        """This is 1 or −1 where an outright scale settles the output's sign, and 0 where the check finds it."""
        return {"rising": 1, "falling": -1, "either": 0}[self.search.sense] if self.outright else 0

    @property
    def length_unit(self) -> str:
        """People are shown lengths in this unit. Programs get mm."""
        return "in" if self.inches else "mm"

    @property
    def units(self) -> UnitSystem:
        """People are shown lengths and forces in these units."""
        return UnitSystem(self.inches, self.load.pounds)

    def shown_length(self, millimetres: Any) -> Any:
        return millimetres / INCH if self.inches else millimetres

    @property
    def output_unit(self) -> str:
        return unit_of(self.gives)

    def shown_output(self, value: Any) -> Any:
        """Convert a motion of the output to `output_unit`."""
        return value * (180 / math.pi) if self.gives == "angle" else value

    @property
    def is_signal(self) -> bool:
        """This is true if the output is no motion, but a voltage or the like."""
        return self.gives not in MOTIONS

    def signal_at(self, place: Array) -> Array:
        """Return the output as a data sheet counts it, where the scale has it at this `place` from the zero point."""
        first = self.signal[0] - self.signal_sense * self.scale(np.array([self.low]))[0] if self.signal else 0.0
        return first + self.signal_sense * place

    @property
    def signal_sense(self) -> int:
        """This is 1 if the signal follows the scale, and −1 if it follows its negative."""
        if self.signal is None:
            return self.fixed_sense or 1
        return 1 if (self.signal[1] - self.signal[0]) * self.scale.total > 0 else -1

    @property
    def span(self) -> float:
        return self.high - self.low

    @property
    def reach(self) -> float:
        """This is the distance from the zero point to the farther end."""
        return max(self.high - self.zero, self.zero - self.low)

    def usable_end(self, reach: float) -> float:
        """Return x₀, which lies `reach` above the zero point or, where the range ends sooner, below it."""
        below, above = self.within(reach)
        return above if reach <= self.high - self.zero else below

    @property
    def far_end(self) -> float:
        """This is the x₀ of a design that passes."""
        return self.low if self.zero == self.high else self.high

    def within(self, reach: float) -> tuple[float, float]:
        """Return the part of the range that is no farther than this from the zero point."""
        return max(self.low, self.zero - reach), min(self.high, self.zero + reach)

    @cached_property
    def floating(self) -> bool:
        """This is true if the pointer's offset is chosen for the least error. An envelope that closes at the zero pins
        it.
        """
        return (self.free_zero or self.envelope.spread) and self.zero not in self.envelope.pinches

    @cached_property
    def knots(self) -> Array:
        """At these x the travel, the scale or the envelope has a corner, a step or a narrow feature."""
        x = np.concatenate([self.travel.curve.knots, self.scale.curve.knots, self.envelope.knots])
        return np.unique(x[(x >= self.low) & (x <= self.high)])

    @cached_property
    def symmetric(self) -> bool:
        """This is true if range, travel, scale and envelope all mirror themselves about the zero point."""
        if not math.isclose(self.high - self.zero, self.zero - self.low, rel_tol=1e-12):
            return False
        step = np.union1d(np.linspace(0, self.reach, 257), np.abs(self.envelope.knots - self.zero))
        below, above = (np.clip(self.zero + side * step, self.low, self.high) for side in (-1, 1))
        left, right = self.envelope(below), self.envelope(above)
        if (
            self.envelope.uneven
            and (np.abs(self.envelope.middle(below) + self.envelope.middle(above)) > 1e-9 * left).any()
        ):
            return False
        return bool(np.allclose(left, right, rtol=1e-9, atol=0)) and all(
            curve.is_odd(self.reach) for curve in (self.travel, self.scale)
        )

    @property
    def free_starts(self) -> bool:
        chosen = self.search.start_angles
        placed = self.layout is not None and self.layout.direction is not None
        return chosen == "free" if chosen else placed or not self.symmetric

    def frees_starts(self, chain: Chain) -> bool:
        """Say whether a chain's start angles are searched. A stage that skews leaves no symmetry to hold them at 0."""
        return self.free_starts or (not self.search.start_angles and any(mechanism.skews for mechanism in chain))

    @property
    def sliding_band(self) -> bool:
        """This is true if the pointer stays true at the zero point, and the envelope slides to the middle of the
        errors.

        The slide is kept as an offset in radians too, through the scale's mean slope. On a scale that is not linear
        it differs from a turn of the pointer, which moves some readings more than others.
        """
        return self.envelope.spread and not self.free_zero

    @property
    def mean_slope(self) -> float:
        return self.scale.total / self.span

    def turn_and_slide(self, offset: Any) -> tuple[Any, Any]:
        """Split an offset into a move of the pointer and a slide of the band, which is in the range's unit."""
        return (0.0, offset / self.mean_slope) if self.sliding_band else (offset, 0.0)

    def offset_error(self, x: Array, deviation: Array, offset: Array | float, rounds: int = 60) -> Array:
        """Return the error once a floating pointer or band has been moved by `offset`."""
        turn, slide = self.turn_and_slide(offset)
        return self.error(x, deviation - turn, rounds) - slide

    def offsets(self, x: Array, deviation: Array) -> tuple[Array, Array]:
        """Return the least and the greatest offset with which each sample is inside the envelope."""
        if self.sliding_band:
            error, h = self.error(x, deviation), self.envelope(x)
            return (error - h) * self.mean_slope, (error + h) * self.mean_slope
        least, most = self.band(x)
        return deviation - most, deviation - least

    def error(self, x: Array, deviation: Array, rounds: int = 60) -> Array:
        """Return the error that the envelope bounds, where the pointer is `deviation` off its mark for x."""
        if self.envelope.on == "output":
            return deviation
        if self.scale.linear:
            return deviation / self.scale.factor
        error = self.scale.inverse(self.scale(x) + deviation, rounds) - x
        if self.zero and self.zero in self.envelope.pinches:
            # There the envelope is narrower than the spacing of the numbers about x, which the slope does not feel.
            with np.errstate(all="ignore"):
                small = deviation / self.scale.slope(x)
            error = np.where(np.abs(small - error) < 1e-14 * abs(self.zero), small, error)
        return np.where(deviation == 0, 0.0, error)

    def band(self, x: Array, share: float = 1.0, kelvins: Array | float = 0.0) -> tuple[Array, Array]:
        """Return the least and greatest deviation of the pointer that use no more than `share` of the envelope."""
        h = share * self.half_width(x, kelvins)
        middle = self.envelope.middle(x) if self.envelope.uneven else 0.0
        if self.envelope.on == "output":
            return middle - h, middle + h
        if self.scale.linear:
            return (middle - h) * self.scale.factor, (middle + h) * self.scale.factor
        limited, mark = np.isfinite(h), self.scale(x)
        least, most = (self.scale.continued(x + middle + side * np.where(limited, h, 0))[0] - mark for side in (-1, 1))
        return np.where(limited, least, -np.inf), np.where(limited, most, np.inf)
