"""Tells where a stage's driving arm can be made in one piece with the lever that the stage before it drives."""

import math
from collections.abc import Sequence

from synth.formula.expression import Program
from synth.model.built.adjusters import Adjuster
from synth.model.design import Stage
from synth.model.kinematics.mechanism import DRIVE, Mechanism

_NUDGE = 1e-4  # of an adjuster's reach
_STILL = 1e-10  # radians


def why_not_fixed(stages: Sequence[Stage], number: int, adjusters: Sequence[Adjuster]) -> str:
    """Return why the start of the stage with this number cannot follow from the stage before, or nothing if it can."""
    if number == 1:
        return "the first stage has no lever before it"
    before = stages[number - 2]
    if before.mechanism.gives != "angle" or (before.mechanism.geometry and before.mechanism.geometry.turns_coupler):
        return f"'{before.mechanism.name}' turns no shaft that could carry its arm"
    for mechanism in (before.mechanism, stages[number - 1].mechanism):
        if not _has_solid_levers(mechanism):
            return f"'{mechanism.name}' has no arm to measure it from"
    for adjuster in adjusters:
        if adjuster.stage == number - 1 and _turns_at_rest(before, adjuster):
            return f"adjusting {adjuster.name} turns that shaft, and the arm must then be set afresh"
    return ""


def _has_solid_levers(mechanism: Mechanism) -> bool:
    geometry = mechanism.geometry
    solid = geometry and not any(link.light or link.wheel for link in geometry.links)
    return bool(solid and mechanism.has_start and mechanism.arms)


def _turns_at_rest(stage: Stage, adjuster: Adjuster) -> bool:
    """Say whether an adjuster moves its stage's driven lever at the zero point."""
    step, angle = _NUDGE * adjuster.reach, Program([stage.mechanism.angle])
    moved = {name: value + step * adjuster.direction.get(name, 0) for name, value in stage.values.items()}
    before, after = (float(angle({**values, DRIVE: 0.0})[0]) for values in (stage.values, moved))
    return not abs(math.remainder(after - before, math.tau)) < _STILL
