"""This module tells which readings of a test sheet were taken rising, and which falling."""

import re
from typing import TypeVar

import numpy as np

from synth.files.tables import vocabulary as words
from synth.files.tables.layout import Layout
from synth.files.tables.spreadsheet import Row
from synth.formula.expression import Array
from synth.model.readings import FALLING, RISING, UNKNOWN

Mark = TypeVar("Mark")

_SIGNS = dict.fromkeys(("u", "r", "+", "▲"), RISING) | dict.fromkeys(("d", "f", "-", "▼"), FALLING)
_SERIES = re.compile(r"\bM ?([1-6])\b")
_LEAST_RUN = 0.5
"""A run covers this share of the tested range or more."""


def direction_in(text: str) -> int:
    """Return the direction that a text names, or UNKNOWN if it names none or both."""
    return bool(words.RISING.search(text)) - bool(words.FALLING.search(text))


def heading_directions(heading: str, others: list[str]) -> tuple[int, ...]:
    """Return the direction of each number in a column's cells: one, or two under a heading such as Up/Down.

    Where the `others` are a series from M1 on, the odd ones rise and the even ones fall, as in DKD-R 6-1.
    """
    up, down = words.RISING.search(heading), words.FALLING.search(heading)
    if up and down:
        return (RISING, FALLING) if up.start() < down.start() else (FALLING, RISING)
    series = _SERIES.search(heading)
    if series and not (up or down) and {"1", "2"} <= set(_SERIES.findall(" ".join(others))):
        return (RISING if int(series[1]) % 2 else FALLING,)
    return (direction_in(heading),)


def row_directions(layout: Layout, lines: list[Row]) -> dict[int, int]:
    """Return directions by row, from a column of words such as up and down, or from the `lines` between blocks."""
    numbers = [row.number for row in layout.body]
    for column in layout.columns:
        cells = {row.number: cell for row in layout.body if (cell := row.cell(column.index))}
        ways = {cell: _SIGNS.get(cell.lower()) or direction_in(cell[:200]) for cell in set(cells.values())}
        known = sum(bool(ways[cell]) for cell in cells.values())
        if {RISING, FALLING} <= set(ways.values()) and 2 * known > len(cells) and numbers[0] in cells:
            return carried_down({number: ways[cell] for number, cell in cells.items()}, numbers, UNKNOWN)
    marks = {row.number: way for row in lines if (way := direction_in(" ".join(row.cells)[:200]))}
    if marks and min(marks) > numbers[0]:
        opposite = -marks[min(marks)]
        marks |= {row.number: opposite for row in layout.header[-3:] if direction_in(" ".join(row.cells)) == opposite}
    return carried_down(marks, numbers, UNKNOWN) if len(set(marks.values())) == 2 else {}


def carried_down(marks: dict[int, Mark], numbers: list[int], first: Mark) -> dict[int, Mark]:
    """Return for each of these row `numbers` the last of the `marks` at or above it, or else `first`."""
    carried = {}
    for number in sorted({*marks, *numbers}):
        carried[number] = first = marks.get(number, first)
    return carried


def directions_by_order(reference: Array, least_step: float) -> Array:
    """Return the directions in a column that goes up and comes back through its test points.

    A jump back to the start is no run, and a value that is read twice where the run turns begins the way back.
    """
    steps = np.diff(reference)
    if steps.any():
        # A logger's steps may be finer than a hand's slips.
        least_step = min(least_step, float(np.median(np.abs(steps[steps != 0]))) / 2)
    ways = np.where(np.abs(steps) > least_step, np.sign(steps), UNKNOWN).astype(int)
    moves = np.flatnonzero(ways)
    for leg in np.split(moves, np.flatnonzero(np.diff(ways[moves])) + 1):
        if len(leg) < 2 or abs(steps[leg].sum()) < _LEAST_RUN * np.ptp(reference):
            ways[leg] = UNKNOWN
    if not {RISING, FALLING} <= set(ways):
        return np.full(len(reference), UNKNOWN)
    came, goes = np.r_[UNKNOWN, ways], np.r_[ways, UNKNOWN]
    return came + goes * (came == UNKNOWN)
