"""This module sets the first start angle so that the movement reaches exactly from the input's tip to the centre.

Lengths that are rounded, or found only to the search's precision, leave a small gap. The first lever's angle takes it
up, as it does in a real movement whose pivots are where the drawing puts them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from synth.model.design import Design
from synth.model.kinematics.mechanism import Chain
from synth.model.layout.movement import Movement
from synth.model.layout_demands import obstacle
from synth.model.spec import Spec

_STEPS, _NUDGE, _CLOSED = 6, 1e-7, 1e-11
_POSES = 5
"""The poses serve only to tell which way the pointer turns."""


def closing_start(spec: Spec, chain: Chain, values: Sequence[Mapping[str, Any]], most: float) -> Any:
    """Return the first stage's start angle, changed by no more than `most` radians if that closes the gap.

    Each stage's `values` are numbers, or arrays by candidate.
    """
    first, stated = chain[0], values[0]["start"]
    if not _may_close(spec, chain):
        return stated

    def gaps(start: Any) -> Any:
        return Movement.of_chain(spec, chain, [{**values[0], "start": start}, *values[1:]], _POSES).gaps

    with np.errstate(all="ignore"):
        start, now = stated, gaps(stated)
        before = np.maximum(now, 0).sum(axis=0)
        for _ in range(_STEPS):
            if not ((now > _CLOSED) & (np.abs(start - stated) <= 2 * most)).any():
                break
            slopes = (now > _CLOSED) * (gaps(start + _NUDGE) - now) / _NUDGE
            start = start - np.nan_to_num((slopes * now).sum(axis=0) / (slopes**2).sum(axis=0))
            now = gaps(start)
    better = (np.maximum(now, 0).sum(axis=0) < before) & (np.abs(start - stated) <= most)
    low, high = first.start_range
    return np.where(better & (first.linkage | ((start >= low) & (start <= high))), start, stated)


def _may_close(spec: Spec, chain: Chain) -> bool:
    """Say whether the input's tip holds the first stage, and nothing else holds that stage's start angle."""
    if spec.layout is None or spec.layout.direction is None or obstacle(chain):
        return False
    ruled = any(slot.place == 0 and slot.name == "start" for rule in spec.given.on(chain).rules for slot in rule.slots)
    return chain[0].has_start and (spec.free_starts or chain[0].linkage) and not ruled


def closed(design: Design, most: float) -> Design:
    """Return the design with the start angle that closes its gap, if that is within `most` radians of its own."""
    if design.spec.layout is None:
        return design
    start = closing_start(design.spec, design.mechanisms, [stage.values for stage in design.stages], most)
    return Design(design.spec, (replace(design.stages[0], start=float(np.squeeze(start))), *design.stages[1:]))
