"""This module finds a design's coordinates in a family in which every length has one."""

from collections.abc import Sequence

import numpy as np

from synth.candidates.family import Family
from synth.candidates.space import StageSpace
from synth.formula.expression import Array, variables
from synth.model.design import Design, Stage

_MOST_STEPS, _SETTLED = 40, 1e-12
_NUDGE = 1e-7


def locate(family: Family, owner: int, design: Design) -> Array:
    readers: list[list[tuple[StageSpace, Stage]]] = [[] for _ in design.stages]
    for place, (space, stage) in enumerate(zip(family.spaces[owner], design.stages, strict=True)):
        readers[place - space.lag].append((space, stage))
    stages = [_coordinates(sharing) if sharing else np.empty(0) for sharing in readers]
    return np.clip(family.join(stages), family.low[:, owner], family.high[:, owner])


def _coordinates(readers: Sequence[tuple[StageSpace, Stage]]) -> Array:
    """Solve for the coordinates that these stages share, by Gauss-Newton steps of at most 1 (arms are logarithms)."""
    first = readers[0][0]
    wanted = np.array([stage.values[name] for space, stage in readers for name in space.values])
    point = np.array([(coordinate.low + coordinate.high) / 2 for coordinate in first.coordinates])
    for space, stage in readers:
        for name in variables(space.values["branch"]):
            point[first.names.index(name)] = stage.branch
    probes = _NUDGE * np.eye(len(point), len(point) + 1, 1)
    for _ in range(_MOST_STEPS):
        at = dict(zip(first.names, point[:, None] + probes, strict=True))
        settings = [value for space, _ in readers for value in space.settings(at)]
        actual = np.array(np.broadcast_arrays(probes[0], *settings)[1:])
        # A tie may have no value on the way, and the other dimensions then lead on.
        actual = np.where(np.isfinite(actual).all(axis=1, keepdims=True), actual, wanted[:, None])
        step = np.linalg.lstsq((actual[:, 1:] - actual[:, :1]) / _NUDGE, wanted - actual[:, 0], rcond=None)[0]
        point = point + np.clip(step, -1, 1)
        if np.abs(step).max() < _SETTLED:
            break
    return point
