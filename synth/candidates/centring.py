"""This module settles a start angle that changes no motion, as a linear sensor's does not.

It is set so that the sensor gives the stated signal with no offset or, failing that, in the middle of its own limits.
"""

from dataclasses import replace

import numpy as np

from synth.formula.expression import Array, Program
from synth.model.design import Design, Stage
from synth.model.kinematics.mechanism import DRIVE

_POSITIONS, _STARTS, _ZOOMS = 65, 41, 4
_AMPLE_ROOM = 0.02
"""A start that needs no offset must leave this share of the stage's own range at each end."""


def centred(design: Design) -> Design:
    """Return the design with each idle start angle settled, unless `[given]` or `search.start_angles` does that."""
    if not any(mechanism.has_idle_start for mechanism in design.mechanisms):
        return design
    spec, stages = design.spec, []
    ruled = {
        slot.place for rule in spec.given.on(design.mechanisms).rules for slot in rule.slots if slot.name == "start"
    }
    x = np.append(spec.zero, np.linspace(spec.low, spec.high, _POSITIONS))
    drive = spec.travel(x)
    for place, stage in enumerate(design.stages):
        is_free = stage.mechanism.has_idle_start and place not in ruled and spec.frees_starts(design.mechanisms)
        wanted = spec.signal_at(spec.scale(x)) if spec.signal and stage is design.stages[-1] else None
        stages.append(_settled(stage, drive, wanted) if is_free else stage)
        drive = stage.mechanism.kinematics({**stage.values, DRIVE: drive})[0]
    return Design(spec, tuple(stages))


def _settled(stage: Stage, drive: Array, wanted: Array | None) -> Stage:
    """Return the stage at its best start. `drive` and the `wanted` signal begin at the zero point."""
    margins = Program(list(stage.mechanism.limits.values()))

    def room(starts: Array) -> Array:
        values = {**stage.values, "start": starts, DRIVE: drive[:, None]}
        return np.min(np.broadcast_arrays(values[DRIVE] + starts, *margins(values))[1:], axis=(0, 1))

    at_first = room(np.array([stage.start]))[0]
    # A design that leaves its limits was placed for its widest usable range.
    if not at_first >= 0:
        return stage
    low, high = stage.mechanism.start_range
    start = np.nan if wanted is None else _without_offset(stage, drive, wanted)
    if low <= start <= high and room(np.array([start]))[0] >= _AMPLE_ROOM:
        return replace(stage, start=start)
    for _ in range(_ZOOMS):
        starts = np.linspace(low, high, _STARTS)
        best = int(np.argmax(np.nan_to_num(rooms := room(starts), nan=-np.inf)))
        low, high = starts.take([best - 1, best + 1], mode="clip")
    return replace(stage, start=float(starts[best])) if rooms[best] > at_first else stage


def _without_offset(stage: Stage, drive: Array, wanted: Array) -> float:
    """Return the start at which a linear sensor gives the signal itself, read from its other end if it must fall."""
    middle, beside = Program([stage.mechanism.angle])({**stage.values, "start": 0.0, DRIVE: np.array([0.0, 1.0])})[0]
    sense = 1 if (beside - middle) * (drive @ (wanted - wanted[0])) > 0 else -1
    return float(sense * (wanted[0] - middle) / (beside - middle))
