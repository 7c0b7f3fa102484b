"""Round readings at which to mark a scale, even or not, as finely as the allowed error asks and the room allows."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from synth.formula.expression import Array

SMALL, MIDDLE, MAIN = range(3)
_MOST_MAIN_DIVISIONS = 12
_PARTS = {1: (2, 5, 10, 20, 50, 100), 2: (2, 4, 10, 20, 40, 100), 5: (5, 10, 25, 50, 100)}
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


def graduate(place: Place, low: float, high: float, closest: float, fine_enough: float) -> tuple[Mark, ...]:
    """Return the marks of a scale. Both ends are main marks.

    Each main division is cut until its marks are only `fine_enough` apart, but none is nearer than `closest`.
    """
    widest, ranks = _WIDEST * float(np.ptp(place(np.array([low, high])))), dict[float, int]()
    for first, step, figure in _main_divisions(place, low, high, widest, _DEEPEST):
        chosen, ends = 1, (max(first, low), min(first + step, high))
        for parts in _PARTS[figure]:
            gaps = np.abs(np.diff(place(_multiples(step / parts, *ends).clip(low, high))))
            if (gaps < closest).any():
                break
            chosen = parts
            if gaps.size and gaps.max() <= fine_enough * (1 + 1e-9):
                break
        ranks |= _ranks(step / chosen, chosen, *ends)
    return _marks(place, ranks, low, high)


def divide(place: Place, low: float, high: float, division: float) -> tuple[Mark, ...]:
    """Return a mark at each multiple of the `division`. Both ends are main marks."""
    steps = (figure * 10**power for power in range(4) for figure in (1, 2, 4, 5))
    roomy = [parts for parts in steps if (high - low) / (parts * division) <= _MOST_MAIN_DIVISIONS * (1 + 1e-9)]
    parts = next((parts for parts in roomy[:3] if _first_figures(parts * division) in ("1", "2", "5")), roomy[0])
    return _marks(place, _ranks(division, parts, low, high), low, high)


def _first_figures(size: float) -> str:
    return f"{size:.6e}".partition("e")[0].replace(".", "").rstrip("0")


def _multiples(division: float, low: float, high: float) -> Array:
    counts = range(math.ceil(low / division - 1e-6), math.floor(high / division + 1e-6) + 1)
    return np.array([float(f"{count * division:.12g}") for count in counts])


def _ranks(division: float, parts: int, low: float, high: float) -> dict[float, int]:
    """Return the rank of each mark, where so many `parts` make a main division."""
    middle = 2 if _first_figures(division) == "5" else 5
    counts = {float(reading): round(reading / division) for reading in _multiples(division, low, high)}
    return {x: MAIN if count % parts == 0 else SMALL if count % middle else MIDDLE for x, count in counts.items()}


def _marks(place: Place, ranks: dict[float, int], low: float, high: float) -> tuple[Mark, ...]:
    hair = 1e-9 * (high - low)
    ranks = {x: rank for x, rank in ranks.items() if low + hair < x < high - hair} | {low: MAIN, high: MAIN}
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
