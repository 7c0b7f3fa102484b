"""Round readings at which to mark a scale, even or not. Each main division is cut as finely as it has room for."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from synth.formula.expression import Array

SMALL, MIDDLE, MAIN = range(3)
_MOST_MAIN_DIVISIONS = 12
_PARTS = {1: (10, 5, 2), 2: (10, 4, 2), 5: (10, 5)}
"""This maps the first figure of a division's size to the parts into which it may be cut, so that every mark
is round.
"""
_WIDEST, _DEEPEST = 0.36, 3
"""A main division that takes more than this share of the scale is cut into main divisions again, up to so often."""

Place: TypeAlias = Callable[[Array], Array]


@dataclass(frozen=True)
class Mark:
    reading: float
    place: float
    """This is the pointer's motion from the zero point at which it reads this, in radians or mm."""
    rank: int
    """The rank is SMALL, MIDDLE or MAIN. A main mark may be numbered."""


def graduate(place: Place, low: float, high: float, closest: float) -> tuple[Mark, ...]:
    """Return the marks of a scale. Both ends are main marks. No small mark is nearer to the next than `closest`."""
    widest, ranks = _WIDEST * float(np.ptp(place(np.array([low, high])))), {}
    for first, step, figure in _main_divisions(place, low, high, widest, _DEEPEST):
        for parts in (*_PARTS[figure], 1):
            readings = np.array([float(f"{first + step * i / parts:.12g}") for i in range(parts + 1)])
            readings[np.abs(readings) < 1e-9 * step] = 0
            inside = (readings >= low) & (readings <= high)
            if not (np.abs(np.diff(place(readings[inside]))) < closest).any():
                break
        for i in np.flatnonzero(inside):
            middle = i % 2 == 0 if (figure, parts) == (5, 10) else 2 * i == parts
            ranks[float(readings[i])] = MAIN if i in (0, parts) else MIDDLE if middle else SMALL
    ranks |= {low: MAIN, high: MAIN}
    readings = np.array(sorted(ranks))
    return tuple(Mark(float(x), float(at), ranks[x]) for x, at in zip(readings, place(readings), strict=True))


def _main_divisions(place: Place, low: float, high: float, widest: float, depth: int) -> list[tuple[float, float, int]]:
    """Return where each main division begins, its size, and that size's first figure."""
    least = (high - low) / _MOST_MAIN_DIVISIONS
    decade = 10.0 ** math.floor(math.log10(least))
    sizes = ((decade, 1), (2 * decade, 2), (5 * decade, 5), (10 * decade, 1))
    step, figure = next(candidate for candidate in sizes if candidate[0] >= least * (1 - 1e-9))
    divisions = []
    for first, last in pairwise(step * np.arange(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)):
        ends = np.clip([first, last], low, high)
        if depth and np.ptp(place(ends)) > widest:
            divisions += _main_divisions(place, ends[0], ends[1], widest, depth - 1)
        else:
            divisions.append((float(first), step, figure))
    return divisions
