"""The one list of the sources of error in a built unit.

The exact model (`built_unit.py`), the search's first-order model and the advice's sample units all derive from this
list. A source acts on a stage's dimensions, on the travel that enters the chain, or on the motion that leaves it.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from synth.formula.expression import Array, Node, call, substitute, variable
from synth.model.kinematics.mechanism import DRIVE, Mechanism, numbered
from synth.model.spec import Spec
from synth.model.variation.tolerances import Law, Production, Terms, Tolerance, Variable, with_clearance

TRAVEL = "travel"
POSITION = "_x"
"""This variable holds x, which a characteristic that scatters needs beside the nominal travel."""
_TOOTH_ANGLE = math.radians(20)

BandVariance = Callable[[str], float]


def inputs_at(spec: Spec, x: Array) -> dict[str, Array]:
    """Return the values that a built unit's expressions need to be read at x."""
    return {DRIVE: spec.travel(x), POSITION: x}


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
            return production.start_tolerance
        return production.tolerance if self.is_length else None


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
        made = Variable(part.label, part.size, law, part.mechanism.units[part.name], tolerance.terms)
        return variable(made.name), [made]

    def moments(self, part: Part, production: Production, band_variance: BandVariance) -> tuple[Any, Any]:
        tolerance = part.tolerance(production)
        if tolerance is None:
            return 0.0, 0.0
        return tolerance.width(part.size) ** 2 * band_variance(tolerance.distribution), self._shift(tolerance, part)

    @staticmethod
    def _shift(tolerance: Tolerance, part: Part) -> Any:
        # A band applies to a length's size; its sign only says on which side of the pivot it lies.
        return tolerance.shift * (np.where(part.size < 0, -1, 1) if tolerance.shift and part.is_length else 1)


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
        return part.clearances.get(part.name, production.clearance) if part.is_length else 0.0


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
    return EndError((here - zero) * (spec.travel.total / (high - low)), element.variables)


def _travel_tolerance(spec: Spec) -> EndError | None:
    """Return the scatter in the element's whole travel."""
    tolerance, total = spec.production.element.tolerance, spec.travel.total
    if tolerance is None:
        return None
    unit = "mm" if spec.takes == "length" else "deg"
    travel = Variable(TRAVEL, total, tolerance.law(total), unit, Terms(fixed=True))
    return EndError(variable(DRIVE) * (variable(TRAVEL) / total), (travel,))


def _run_out(spec: Spec) -> EndError | None:
    """Return the error of a pinion whose centre is off by (x, y).

    The centre turns with the pointer, and its motion along the line of action adds to that of the teeth.
    """
    production = spec.production
    if not production.eccentricity or not production.pinion:
        return None
    law = Law("normal", 0, production.eccentricity / 3)
    centre = tuple(Variable(f"pinion {axis}", 0, law, "mm", Terms(fixed=True), "eccentricity") for axis in "xy")
    x, y, turn = variable(centre[0].name), variable(centre[1].name), spec.gear * variable(DRIVE)
    along_action = x * call("sin", turn) + y * (1 - call("cos", turn))
    lever = production.pinion * math.cos(_TOOTH_ANGLE) * spec.gear
    return EndError(variable(DRIVE) + along_action / lever, centre, waves_per_turn=1)


ON_DIMENSIONS: tuple[DimensionSource, ...] = (_Tolerances(), _Clearances())
_ON_TRAVEL = (_characteristic, _travel_tolerance)
_ON_POINTER = (_run_out,)


@lru_cache(maxsize=16)
def travel_error(spec: Spec) -> EndError:
    """Return the travel that enters the chain of a built unit."""
    return _in_series([source(spec) for source in _ON_TRAVEL])


@lru_cache(maxsize=16)
def pointer_error(spec: Spec) -> EndError:
    """Return the chain's output as the pointer of a built unit shows it."""
    return _in_series([source(spec) for source in _ON_POINTER])


def _in_series(errors: list[EndError | None]) -> EndError:
    total = EndError(variable(DRIVE))
    for error in filter(None, errors):
        waves = max(total.waves_per_turn, error.waves_per_turn)
        total = EndError(error.of(total.motion), (*error.variables, *total.variables), waves)
    return total
