"""Finds what is wrong with a design besides its error, and where: arms, dead points, assembly gaps, reversals."""

import math
from collections.abc import Callable

import numpy as np

from synth.accuracy.contradictions import contradictions
from synth.accuracy.error import pose, ratio
from synth.formula.expression import Array, Program, variables
from synth.model.design import Design
from synth.model.findings import Figure, Finding, Wording, failure, warning
from synth.model.given import in_words
from synth.model.kinematics.mechanism import DRIVE
from synth.model.spec import ARM_SLACK, DEAD_POINT, Spec

RIGHT_ANGLE = math.pi / 2
_ZOOM = np.linspace(0, 1, 257)
_ZOOMS = 2
_STANDSTILL = 1e-9  # a pointer that goes back by less than this share of its swing shows only rounding


def spec_x(spec: Spec, x: float) -> str:
    return f"x = {x:.5g} {spec.unit}".strip()


def arm_faults(design: Design) -> list[Finding]:
    """Return a failure for each dimension that breaks the arm limit, or what is given."""
    (least, greatest), given = design.spec.limits.arm, design.spec.given.on(design.mechanisms)
    faults = contradictions(design)
    for place, stage in enumerate(design.stages):
        free = given.free_arms(place, stage.mechanism) if given else ()
        for name, arm in stage.arms.items():
            if arm > 0 and (name in free or least - ARM_SLACK <= arm <= greatest + ARM_SLACK):
                continue
            bounds = ("outside the arm limit of ", Figure(least, "mm", 9, greatest))
            keys = given.behind(place, variables(stage.mechanism.arms[name]))
            wording: list[Wording] = [f"stage {place + 1}: arm {name} is ", Figure(arm, "mm", 9), ", "]
            wording += [*(["not above zero"] if name in free else bounds), f", with {in_words(keys)}" if keys else ""]
            faults.append(failure("arm-limit", *wording, key="limits.arm"))
    return faults


def sense_faults(spec: Spec, sense: int) -> list[Finding]:
    if spec.search.sense in ("either", "rising" if sense > 0 else "falling"):
        return []
    actual, wanted = ("rising", "falling") if sense * (spec.scale.direction or 1) > 0 else ("falling", "rising")
    return [failure("sense", f"the output is {actual}, but search.sense asks for {wanted}", key="search.sense")]


def motion_faults(design: Design, x: Array, pressure: Array) -> list[Finding]:
    """Return failures that say where the chain first cannot assemble, and where each stage's angle is too steep."""
    spec, faults = design.spec, []
    apart = np.isnan(pose(design, x).output)
    if apart.any():
        edge = _onset(spec, x, apart, lambda at: np.isnan(pose(design, at).output))
        number = int(np.argmax(np.isnan(pose(design, np.array([edge])).motions[1:]))) + 1
        faults.append(_stopped(design, number, edge))
    for place, angle in enumerate(np.nan_to_num(pressure)):
        if angle.max() > spec.limits.greatest_pressure_angle:
            size = "90°, a dead point," if angle.max() >= DEAD_POINT else f"{math.degrees(angle.max()):.5g}°"
            where = spec_x(spec, steepest_place(design, place, x, angle))
            limit = math.degrees(spec.limits.pressure_angle)
            text = f"stage {place + 1}: the pressure angle reaches {size} at {where}; the limit is {limit:g}°"
            faults.append(failure("pressure-angle", text, key="limits.pressure_angle"))
    return faults


def _stopped(design: Design, number: int, x: float) -> Finding:
    """Return why the stage with this number has no output at x: it breaks a limit of its own, or cannot assemble."""
    stage, where = design.stages[number - 1], spec_x(design.spec, x)
    values = {**stage.values, DRIVE: pose(design, np.array([x])).motions[number - 1]}
    margins = Program(list(stage.mechanism.limits.values()))(values)
    for demand, margin in zip(stage.mechanism.limits, margins, strict=True):
        if margin < 0:
            return failure("stage-limit", f"stage {number} needs {demand}, and does not have that at {where}")
    return failure("cannot-assemble", f"stage {number} cannot assemble at {where}")


def steepest_place(design: Design, place: int, x: Array, angle: Array) -> float:
    """Return the x of a stage's first dead point from the zero point or, with none, of its largest pressure angle."""
    spec, dead = design.spec, angle >= DEAD_POINT
    if not dead.any():
        return float(x[np.nanargmax(angle)])
    # A lever's formula runs on past 90°, while a linkage's angle comes to a point there.
    stretches = np.cumsum(~dead)
    first = dead & (stretches == stretches[_nearest(spec, x, dead)])
    level = min(RIGHT_ANGLE, angle[first].max())
    return _onset(spec, x, first & (angle >= level), lambda at: pose(design, at).pressure[place] >= level)


def reversals(design: Design, x: Array, deviation: Array) -> list[Finding]:
    """Warn where the output first turns back from the zero point: there the ratio of motion changes its sign."""
    spec = design.spec
    pointer = deviation + spec.scale(x)
    if not (np.maximum.accumulate(pointer) - pointer > _STANDSTILL * spec.scale.total).any():
        return []
    signs = np.nan_to_num(np.sign(ratio(design, x)))
    at_first = signs[_nearest(spec, x, signs != 0)]
    if not (signs * at_first < 0).any():
        return [warning("reversal", "the output moves against the scale")]
    turn = _onset(spec, x, signs * at_first < 0, lambda at: ratio(design, at) * at_first < 0)
    return [warning("reversal", f"the output turns back near {spec_x(spec, turn)}")]


def _nearest(spec: Spec, x: Array, chosen: Array) -> int:
    return int(np.argmin(np.where(chosen, np.abs(x - spec.zero), np.inf)))


def _onset(spec: Spec, x: Array, holds: Array, test: Callable[[Array], Array]) -> float:
    """Return the x at which a condition begins, going out from the zero point.

    `holds` gives it at these samples, and `test` at any others.
    """
    first = _nearest(spec, x, holds)
    before = first - int(np.sign(x[first] - spec.zero))
    inner, outer = x[np.clip(before, 0, len(x) - 1)], x[first]
    for _ in range(_ZOOMS):
        between = np.append(inner + (outer - inner) * _ZOOM[:-1], outer)
        onset = int(np.argmax(np.append(test(between[:-1]), True)))
        inner, outer = between[max(onset - 1, 0)], between[onset]
    return float(outer)
