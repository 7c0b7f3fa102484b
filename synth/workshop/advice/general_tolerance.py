"""Gives a design one general tolerance: ±t on every length, and on every angle, t over its stage's driving arm."""

import math
from copy import copy
from dataclasses import replace
from typing import Any

from synth.accuracy.result import Result
from synth.model.built.adjusters import adjusters_of, dimension_names
from synth.model.built.built_unit import follows, tolerance_of
from synth.model.built.sources import SHAFT_ANGLES, linearity_of
from synth.model.design import Design, FrozenDict, Stage
from synth.model.kinematics.mechanism import LINEARITY, numbered
from synth.model.rounding import rounded_down
from synth.model.spec import Spec
from synth.model.variation.tolerances import Production, Tolerance

FINEST = 1e-6
"""A tolerance under this many mm counts as none at all."""
_WIDEST = 0.25
"""A tolerance is at most this share of the shortest arm. A part that is farther off is another part."""
_REPLACED = ("tolerance", "start_tolerance", "trim")
_DIGITS = 2
"""A tolerance on a drawing has this many significant digits."""


def states_tolerances(design: Design) -> bool:
    """Return whether the design has tolerances for the workshop, which those of bought parts are not."""
    own = (stage.tolerances.keys() - stage.mechanism.figures for stage in design.stages)
    return design.spec.production.states_tolerances or any(own)


def has_nothing_to_make(design: Design) -> bool:
    """Return whether the chain is all bought parts, with no angle to set, so that a general tolerance means nothing."""
    return all(mechanism.bought and not mechanism.has_start for mechanism in design.mechanisms)


def is_proposed(drawn: Result, result: Result) -> bool:
    """Return whether a result as drawn has tolerances, where its own design states none."""
    return bool(
        drawn.design and result.design and states_tolerances(drawn.design) and not states_tolerances(result.design)
    )


def is_adjusted(design: Design) -> bool:
    production, names = design.spec.production, dimension_names(design.mechanisms)
    return production.trim or any(name in names for name in production.adjust)


def can_trim(design: Design) -> bool:
    """Return whether units can be adjusted, or trimmed: a trim sets the swing by the first stage's driving arm."""
    return bool(design.stages[0].arms and design.spec.scale.direction) or is_adjusted(design)


def forbids_trim(design: Design) -> bool:
    """Return whether the spec says outright that units are not trimmed."""
    return design.source.document.get("production", {}).get("trim") is False and not is_adjusted(design)


def exact_dimensions(design: Design) -> list[str]:
    """Return the dimensions that a simulation takes as exact: they have no tolerance and are not set at assembly."""
    adjusted = {adjuster.name for adjuster in adjusters_of(design.spec, design.stages)}
    exact = []
    for number, stage in enumerate(design.stages, 1):
        parts = [
            part for part, unit in stage.mechanism.units.items() if (unit or stage.mechanism.bought) and part != "start"
        ]
        if stage.mechanism.has_start and numbered("start", number) not in adjusted:
            parts += SHAFT_ANGLES if follows(stage) else ["start"]
        exact += [
            numbered(part, number) for part in parts if not tolerance_of(stage, part, design.spec.production, number)
        ]
    return [name for name in exact if name not in adjusted]


def unstated_linearity(design: Design) -> list[str]:
    """Return the name of each sensor's linearity that a simulation takes as perfect."""
    return [
        numbered(LINEARITY, number)
        for number, stage in enumerate(design.stages, 1)
        if stage.mechanism.sensor and not linearity_of(stage.linearity, number, design.spec.production)
    ]


def shortest_arm(design: Design) -> float:
    return min((arm for stage in design.stages for arm in stage.arms.values()), default=design.spec.limits.arm[1])


def widest_tolerance(design: Design) -> float:
    return _WIDEST * shortest_arm(design)


def with_adjustment(design: Design, trimmed: bool) -> Design:
    """Return the design with trimming on or off. Trimming uses the spec's own adjusters, if the chain has any."""
    production = design.spec.production
    if trimmed and is_adjusted(design):
        return design
    return _with_production(design, replace(production, trim=trimmed, adjust=FrozenDict(), adjust_at=()))


def with_general_tolerance(design: Design, tolerance: float, rounded: bool = False) -> Design:
    """Return the design with one general tolerance in mm in place of its own.

    With `rounded`, the angles' tolerances are figures for a drawing.
    """
    production = design.spec.production
    general = Tolerance(tolerance, distribution=production.distribution)
    stages = tuple(_with_angle_tolerances(design, place, general, rounded) for place in range(len(design.stages)))
    return _with_production(Design(design.spec, stages), replace(production, tolerance=general, start_tolerance=None))


def _with_angle_tolerances(design: Design, place: int, general: Tolerance, rounded: bool) -> Stage:
    stage, arms = design.stages[place], [*design.stages[place].arms.values()][:1]
    if stage.mechanism.bought and place:
        # A sensor is set on the shaft of the lever before it.
        arms += [*design.stages[place - 1].arms.values()][-1:]
    # A stage with no arms, such as a Hooke's joint, is held as closely as the longest lever would be.
    angle = general.width(0) / next(iter(arms), design.spec.limits.arm[1])
    own = replace(general, half=math.radians(rounded_down(math.degrees(angle), _DIGITS)) if rounded else angle)
    figures = stage.mechanism.figures
    angles = [name for name, unit in stage.mechanism.units.items() if unit == "deg" and name not in figures]
    kept = {name: stated for name, stated in stage.tolerances.items() if name in figures}
    return replace(
        stage, tolerances=kept | {name: own for name in angles if name != "start" or stage.mechanism.has_start}
    )


def with_production_stated(design: Design) -> Design:
    """Return the design with its general tolerance, trim and yield written into the spec's tables, for saving."""
    spec, production = design.spec, design.spec.production
    assert production.tolerance
    table = {key: value for key, value in spec.source.document.get("production", {}).items() if key not in _REPLACED}
    if not production.adjust:
        table = {key: value for key, value in table.items() if key not in ("adjust", "adjust_at")}
    table["tolerance"] = f"{spec.shown_length(production.tolerance.width(0)):.12g} {spec.length_unit}"
    table |= {"trim": True} if production.trim else {}
    table.setdefault("yield", f"{100 * production.required_yield:.14g} %")
    source = replace(spec.source, document={**spec.source.document, "production": table})
    production = replace(production, stated_yield=production.required_yield)
    return Design(changed(spec, source=source, production=production), design.stages)


def _with_production(design: Design, production: Production) -> Design:
    return Design(changed(design.spec, production=production), design.stages)


def changed(spec: Spec, **making: Any) -> Spec:
    """Return a copy of a spec with other fields of production.

    The cached values of its curves still hold, and are kept.
    """
    other = copy(spec)
    vars(other).update(making)
    return other


def for_drawing(spec: Spec, tolerance: float) -> float:
    """Return a tolerance in mm that is rounded down in the unit in which it is shown."""
    return float(f"{rounded_down(spec.shown_length(tolerance), _DIGITS) / spec.shown_length(1.0):.12g}")
