"""The one list of the sources of error in a built unit.

The exact model (`built_unit.py`), the search's first-order model and the advice's sample units all derive from this
list. A source acts on a stage's dimensions, on the travel that enters the chain, or on the motion that leaves it.
What happens to every unit alike, as in the heat, is in `in_service.py`.
"""

import math
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any, Protocol

import numpy as np

from synth.formula.expression import ZERO, Array, Node, call, substitute, variable
from synth.formula.trigonometry import without_detours
from synth.model.built.friction import TOOTH_ANGLE, velocity
from synth.model.dials import MARKS_IN_DIAL
from synth.model.kinematics.mechanism import DRIVE, LINEARITY, Mechanism, numbered
from synth.model.kinematics.quantities import unit_of
from synth.model.kinematics.vectors import dot, unit
from synth.model.spec import Spec
from synth.model.variation.tolerances import SHARE, Law, Production, Terms, Tolerance, Variable, with_clearance

TRAVEL = "travel"
POSITION = "_x"
"""This variable holds x, which a characteristic that scatters needs beside the nominal travel."""
READING = "_reading"
"""This variable counts the readings of an adjustment from 0, and is −1 at any other reading."""
SET_BACK = "set_back"
"""This is the error in a flat's set-back against its ball: a dimension that no catalog file lists."""
ARM_ANGLE, SQUARENESS = SHAFT_ANGLES = "arm_angle", "squareness"
"""A stage may give tolerances for these two angles about its driving shaft. Its start angle then follows from them.

The first is from the arm that the stage before drives to this stage's driving arm. The second is on the frame, from
that stage's guide or line of pivots to this one's. Both rise the way that the start angle does.
"""
BENDS = ("_bow", "_wave")
"""A sensor departs from its law by these shares of its full scale, times the Chebyshev polynomials T₂ and T₃."""

BandVariance = Callable[[str], float]


def inputs_at(spec: Spec, x: Array) -> dict[str, Array]:
    """Return the values that a built unit's expressions need to be read at x."""
    inputs = {DRIVE: spec.travel(x), POSITION: x}
    return inputs | {READING: np.full(x.shape, -1.0)} if "setting" in spec.production.bands else inputs


def inputs_at_readings(spec: Spec, x: Array, readings: Array) -> dict[str, Array]:
    """Return the inputs at x, followed by those at the `readings` at which a unit is adjusted."""
    inputs = inputs_at(spec, np.append(x, readings))
    if READING in inputs:
        inputs[READING][len(x) :] = np.arange(len(readings))
    return inputs


def part_names(mechanism: Mechanism, production: Production) -> list[str]:
    """Return the names of all that may be made wrongly in a stage."""
    set_back = [SET_BACK] * (SET_BACK in production.bands and has_flat(mechanism))
    return [*mechanism.units, *set_back, *BENDS * bool(mechanism.sensor)]


def has_flat(mechanism: Mechanism) -> bool:
    """Say whether a ball or a pin bears on a flat in this mechanism."""
    geometry = mechanism.geometry
    return bool(geometry and geometry.normal and (geometry.driver.ball or geometry.driven.ball))


@cache
def _met_sooner(mechanism: Mechanism) -> Node:
    """Return how much sooner the driver meets a flat that stands proud by SET_BACK."""
    geometry = mechanism.geometry
    if not (geometry and geometry.normal):
        return ZERO
    contact = geometry.points[geometry.driver.joint]
    closing_speed = dot(unit(geometry.normal), velocity(mechanism, geometry.driver, contact))
    return variable(SET_BACK) / without_detours(closing_speed)


def motion_with(mechanism: Mechanism, parts: Container[str]) -> Node:
    """Return a stage's motion from the zero point, with the errors SET_BACK and BENDS if they are among its `parts`."""
    motion = _set_back(mechanism) if SET_BACK in parts else mechanism.motion
    return motion + _bent(mechanism) if BENDS[0] in parts else motion


@cache
def _bent(mechanism: Mechanism) -> Node:
    """Return a sensor's departure from its law, counted from the zero point. Neither shape has a slope to trim."""
    assert mechanism.sensor
    t, (bow, wave) = 2 * mechanism.sensor.position - 1, map(variable, BENDS)
    departure = mechanism.sensor.full_scale * (bow * (2 * t * t - 1) + wave * t * (4 * t * t - 3))
    return departure - substitute(departure, {DRIVE: 0})


@cache
def _set_back(mechanism: Mechanism) -> Node:
    geometry = mechanism.geometry
    if not (geometry and geometry.normal):
        return mechanism.motion
    sooner = _met_sooner(mechanism)
    drive, at_rest = variable(DRIVE), substitute(sooner, {DRIVE: 0})
    if mechanism.takes == "length":
        # Its start angle is that of the driven lever, which is mounted with the flat as it is.
        return substitute(mechanism.motion, {DRIVE: drive + (sooner - at_rest)})
    return substitute(mechanism.motion, {DRIVE: drive + sooner}) - substitute(mechanism.motion, {DRIVE: at_rest})


def start_follows(mechanism: Mechanism, tolerances: Mapping[str, Tolerance]) -> bool:
    """Say whether a stage with these tolerances has its driving arm fixed to the lever before it."""
    return any(name in tolerances and name not in mechanism.units for name in SHAFT_ANGLES)


def carried_turn(mechanism: Mechanism, made: Mapping[str, Node], nominal: Mapping[str, float]) -> Node:
    """Return how far a stage's driven lever stands from its nominal angle at the zero point, as it was `made`."""
    rest = substitute(mechanism.angle, {DRIVE: 0})
    turn = call("wrap", substitute(rest, made) - substitute(rest, nominal))
    if SET_BACK in made and mechanism.takes == "angle":
        turn = turn + substitute(substitute(mechanism.motion, {DRIVE: _met_sooner(mechanism)}), {**made, DRIVE: ZERO})
    return turn


@dataclass(frozen=True)
class Part:
    """A dimension or the start angle of a stage, with what that stage states for itself."""

    mechanism: Mechanism
    name: str
    size: Any
    """The nominal value: a number, or an array over the search's candidates."""
    stage: int = 1
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    clearances: Mapping[str, float] = field(default_factory=dict)
    linearity: float | None = None

    @property
    def is_length(self) -> bool:
        return self.name in self.mechanism.lengths

    @property
    def label(self) -> str:
        return numbered(self.name, self.stage)

    def tolerance(self, production: Production) -> Tolerance | None:
        """Return the stage's own tolerance for this part, or else the general one."""
        if self.name in self.tolerances:
            return self.tolerances[self.name]
        if self.name == "start":
            return None if start_follows(self.mechanism, self.tolerances) else production.start_tolerance
        if self.name in self.mechanism.figures:
            stated = _stated_for(production, self.name, self.stage)
            return stated[SHARE].times(self.size) if SHARE in stated else stated.get(self.mechanism.units[self.name])
        return production.tolerance if self.is_length else None

    @property
    def source(self) -> str:
        """An error budget counts the part's tolerance under this source."""
        return "bought-parts" if self.name in self.mechanism.figures else "lengths" if self.is_length else "angles"


def _stated_for(production: Production, name: str, number: int) -> Mapping[str, Tolerance]:
    """Return what `production.bought` gives for this figure of the stage with this number, by unit."""
    return production.bought.get(numbered(name, number)) or production.bought.get(name, {})


def linearity_of(own: float | None, number: int, production: Production) -> float:
    """Return the linearity of the sensor at the stage with this number: its `own`, or else the spec's, or 0."""
    stated = _stated_for(production, LINEARITY, number)
    return own if own is not None else stated[SHARE].width(1.0) if stated else 0.0


class DimensionSource(Protocol):
    """A source of error that changes the dimensions of every stage."""

    def exact(self, value: Node, part: Part, production: Production) -> tuple[Node, list[Variable]]:
        """Return the part's value in a built unit, and the random variables that this source adds to it."""

    def moments(self, part: Part, production: Production, band_variance: BandVariance) -> tuple[Any, Any]:
        """Return what it adds, to first order, to the variance and the mean of the part in many candidates.

        `band_variance` gives the variance of a named law within the band ±1.
        """


class _Tolerances:
    """Each part is made somewhere within its tolerance band."""

    def exact(self, value: Node, part: Part, production: Production) -> tuple[Node, list[Variable]]:
        tolerance = part.tolerance(production)
        if tolerance is None:
            return value, []
        law = replace(tolerance, shift=float(self._shift(tolerance, part))).law(part.size)
        made = Variable(
            part.label, part.size, law, part.mechanism.units[part.name], tolerance.terms, source=part.source
        )
        return variable(made.name), [made]

    def moments(self, part: Part, production: Production, band_variance: BandVariance) -> tuple[Any, Any]:
        tolerance = part.tolerance(production)
        if tolerance is None:
            return 0.0, 0.0
        return tolerance.width(part.size) ** 2 * band_variance(tolerance.distribution), self._shift(tolerance, part)

    @staticmethod
    def _shift(tolerance: Tolerance, part: Part) -> Any:
        # A band applies to a length's size; its sign only says on which side of the pivot it lies.
        return tolerance.shift * (np.where(part.size < 0, -1, 1) if part.is_length and tolerance.shift else 1)


class _Clearances:
    """Each length ends in a pin that lies somewhere in its hole."""

    def exact(self, value: Node, part: Part, production: Production) -> tuple[Node, list[Variable]]:
        clearance = self._clearance(part, production)
        if not clearance:
            return value, []
        signed = any(dimension.signed for dimension in part.mechanism.dimensions if dimension.name == part.name)
        return with_clearance(value, part.label, clearance, production.pin, signed)

    def moments(self, part: Part, production: Production, band_variance: BandVariance) -> tuple[Any, Any]:
        # A pin that is spread evenly over a circle has a semicircular law along its link.
        law = "normal" if production.pin == "normal" else "semicircle"
        clearance = self._clearance(part, production)
        return clearance and clearance**2 * band_variance(law), 0.0

    @staticmethod
    def _clearance(part: Part, production: Production) -> float:
        general = 0.0 if part.mechanism.bought else production.clearance
        return part.clearances.get(part.name, general) if part.is_length else 0.0


class _SetBacks:
    """Each flat is set back by a little more or less than its ball's radius."""

    def exact(self, value: Node, part: Part, production: Production) -> tuple[Node, list[Variable]]:
        if part.name != SET_BACK:
            return value, []
        (error,) = _in_band(production, SET_BACK, [part.label])
        return variable(error.name), [error]

    def moments(self, part: Part, production: Production, band_variance: BandVariance) -> tuple[Any, Any]:
        half = production.bands[SET_BACK] if part.name == SET_BACK else 0.0
        return half and half**2 * band_variance(production.distribution), 0.0


class _ShaftAngles:
    """A driving arm that is fixed to the lever before it is off by the errors of that lever and of the frame.

    It also turns with that lever, by `carried_turn`.
    """

    def exact(self, value: Node, part: Part, production: Production) -> tuple[Node, list[Variable]]:
        errors = []
        if part.name == "start" and start_follows(part.mechanism, part.tolerances):
            for name, sense in ((ARM_ANGLE, 1), (SQUARENESS, -1)):
                if tolerance := part.tolerances.get(name):
                    label = numbered(name, part.stage)
                    errors.append(Variable(label, 0.0, tolerance.law(0.0), "deg", tolerance.terms, source="angles"))
                    value = value + sense * variable(label)
        return value, errors

    def moments(self, part: Part, production: Production, band_variance: BandVariance) -> tuple[Any, Any]:
        # Only a design's own stages state these, and a search's candidates have no tolerances of their own.
        return 0.0, 0.0


class _Linearity:
    """Each sensor bows and waves at random. Where the two add up most, its linearity is three standard deviations."""

    def exact(self, value: Node, part: Part, production: Production) -> tuple[Node, list[Variable]]:
        if not (sigma := self._sigma(part, production)):
            return value, []
        whole = numbered(LINEARITY, part.stage)
        bend = Variable(f"{whole} {part.name[1:]}", 0, Law("normal", 0, sigma), "", Terms(fixed=True), whole, LINEARITY)
        return variable(bend.name), [bend]

    def moments(self, part: Part, production: Production, band_variance: BandVariance) -> tuple[Any, Any]:
        return self._sigma(part, production) ** 2, 0.0

    @staticmethod
    def _sigma(part: Part, production: Production) -> float:
        if part.name not in BENDS:
            return 0.0
        return linearity_of(part.linearity, part.stage, production) / (3 * math.sqrt(len(BENDS)))


def _in_band(production: Production, key: str, names: Iterable[str], unit: str = "mm") -> tuple[Variable, ...]:
    """Return independent errors that each lie in the band of this key of `[production]`."""
    law, source = Law.in_band(production.distribution, 0, production.bands[key]), key.replace("_", "-")
    return tuple(Variable(name, 0, law, unit, Terms(fixed=True), source, source) for name in names)


@dataclass(frozen=True)
class EndError:
    """The effect of sources that act at one end of the chain, whatever its stages are."""

    motion: Node
    """The motion with its errors, in terms of the exact one, which is the variable DRIVE."""
    variables: tuple[Variable, ...] = ()
    waves_per_turn: int = 0
    """The error repeats so often in each turn of the pointer, and must be read densely enough to see that."""

    def of(self, exact: Node) -> Node:
        return substitute(self.motion, {DRIVE: exact})


def _characteristic(spec: Spec) -> EndError | None:
    """Return the scatter in the shape of the element's characteristic, which is stretched to the stated travel."""
    element = spec.production.element
    if element.characteristic is None:
        return None
    low, high, zero, here = (
        substitute(element.characteristic, {"x": x}) for x in (spec.low, spec.high, spec.zero, variable(POSITION))
    )
    shape = tuple(replace(coefficient, source="characteristic") for coefficient in element.variables)
    return EndError((here - zero) * (spec.travel.total / (high - low)), shape)


def _travel_tolerance(spec: Spec) -> EndError | None:
    """Return the scatter in the element's whole travel."""
    tolerance, total = spec.production.element.tolerance, spec.travel.total
    if tolerance is None:
        return None
    unit = unit_of(spec.takes)
    travel = Variable(TRAVEL, total, tolerance.law(total), unit, Terms(fixed=True), source="travel")
    return EndError(variable(DRIVE) * (variable(TRAVEL) / total), (travel,))


def _run_out(spec: Spec, readings: int) -> EndError | None:
    """Return the error of a train in which the centre of each pinion is off by (x, y).

    The centre turns with its shaft, and its motion along the line of action adds to that of the teeth.
    """
    train = spec.train
    if not spec.production.eccentricity or not train.sized:
        return None
    law, errors = Law("normal", 0, spec.production.eccentricity / 3), []
    for number, (mesh, turns) in enumerate(zip(train.meshes, train.turns, strict=True), 1):
        name = f"pinion {number}" if len(train.meshes) > 1 else "pinion"
        centre = tuple(
            Variable(f"{name} {axis}", 0, law, "mm", Terms(fixed=True), "eccentricity", "run-out") for axis in "xy"
        )
        errors.append(_off_centre(centre, mesh.pinion * math.cos(TOOTH_ANGLE), turns))
    waves = math.ceil(max(train.turns) / train.ratio)
    return replace(_in_series(errors), waves_per_turn=waves)


def _centring(spec: Spec, readings: int) -> EndError | None:
    """Return the error of a dial whose centre is off the pointer's shaft by (x, y)."""
    if "centring" not in spec.production.bands or not spec.dial:
        return None
    centre = _in_band(spec.production, "centring", ["dial x", "dial y"])
    return _off_centre(centre, MARKS_IN_DIAL * spec.dial, spec.gear)


def _off_centre(centre: tuple[Variable, ...], radius: float, turns: float) -> EndError:
    """Return the wave of a circle that is off its `centre`, on a shaft that makes so many `turns` to the output's."""
    x, y, turn = variable(centre[0].name), variable(centre[1].name), turns * variable(DRIVE)
    across = x * call("sin", turn) + y * (1 - call("cos", turn))
    return EndError(variable(DRIVE) + across / (radius * turns), centre, waves_per_turn=1)


def _setting(spec: Spec, readings: int) -> EndError | None:
    """Return the errors with which the pointer is set, and each of the `readings` of an adjustment."""
    if "setting" not in spec.production.bands:
        return None
    names = ["pointer setting", *(f"setting {number}" for number in range(1, readings + 1))]
    errors, error = _in_band(spec.production, "setting", names, spec.output_unit), variable(names[0])
    for index, name in enumerate(names[1:]):
        is_this_reading = call("max", 0, 1 - call("abs", variable(READING) - index))
        error = error + is_this_reading * variable(name)
    return EndError(variable(DRIVE) + error / spec.gear, errors)


ON_DIMENSIONS: tuple[DimensionSource, ...] = (_Tolerances(), _Clearances(), _SetBacks(), _ShaftAngles(), _Linearity())
_ON_TRAVEL = (_characteristic, _travel_tolerance)
_ON_POINTER = (_run_out, _centring, _setting)


@lru_cache(maxsize=16)
def travel_error(spec: Spec) -> EndError:
    """Return the travel that enters the chain of a built unit."""
    return _in_series([source(spec) for source in _ON_TRAVEL])


@lru_cache(maxsize=16)
def pointer_error(spec: Spec, adjusters: int = 0) -> EndError:
    """Return the chain's output as the pointer shows it, in a built unit that has so many `adjusters`."""
    return _in_series([source(spec, adjusters and adjusters + 1) for source in _ON_POINTER])


def _in_series(errors: Iterable[EndError | None]) -> EndError:
    total = EndError(variable(DRIVE))
    for error in filter(None, errors):
        waves = max(total.waves_per_turn, error.waves_per_turn)
        total = EndError(error.of(total.motion), (*error.variables, *total.variables), waves)
    return total
