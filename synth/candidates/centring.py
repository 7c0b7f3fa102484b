"""This module turns a stage to the middle of its own limits, where its start angle changes nothing else."""

from dataclasses import replace

import numpy as np

from synth.formula.expression import Array, Program
from synth.model.design import Design, Stage
from synth.model.kinematics.mechanism import DRIVE

_POSITIONS, _STARTS, _ZOOMS = 65, 41, 4


def centred(design: Design) -> Design:
    """Return the design with each idle start angle that `[given]` leaves free where it has the most room."""
    if not any(mechanism.has_idle_start for mechanism in design.mechanisms):
        return design
    spec, stages = design.spec, []
    ruled = {
        slot.place for rule in spec.given.on(design.mechanisms).rules for slot in rule.slots if slot.name == "start"
    }
    drive = spec.travel(np.linspace(spec.low, spec.high, _POSITIONS))
    for place, stage in enumerate(design.stages):
        is_free = stage.mechanism.has_idle_start and place not in ruled and spec.frees_starts(design.mechanisms)
        stages.append(_with_most_room(stage, drive) if is_free else stage)
        drive = stage.mechanism.kinematics({**stage.values, DRIVE: drive})[0]
    return Design(spec, tuple(stages))


def _with_most_room(stage: Stage, drive: Array) -> Stage:
    margins = Program(list(stage.mechanism.limits.values()))

    def room(starts: Array) -> Array:
        values = {**stage.values, "start": starts, DRIVE: drive[:, None]}
        return np.min(np.broadcast_arrays(values[DRIVE] + starts, *margins(values))[1:], axis=(0, 1))

    at_first = room(np.array([stage.start]))[0]
    # A design that leaves its limits was placed for its widest usable range.
    if not at_first >= 0:
        return stage
    low, high = stage.mechanism.start_range
    for _ in range(_ZOOMS):
        starts = np.linspace(low, high, _STARTS)
        best = int(np.argmax(np.nan_to_num(rooms := room(starts), nan=-np.inf)))
        low, high = starts.take([best - 1, best + 1], mode="clip")
    return replace(stage, start=float(starts[best])) if rooms[best] > at_first else stage
