"""This module turns the chosen columns of a test sheet into single readings."""

from typing import NamedTuple

import numpy as np

from synth.files.readings.cells import NOT_TAKEN, last_place, numbers_in
from synth.files.readings.conversion import Converter
from synth.files.readings.directions import heading_directions
from synth.files.readings.rows import unreadable
from synth.files.tables.layout import Column
from synth.files.tables.meaning import Meaning
from synth.formula.expression import Array
from synth.model.readings import UNKNOWN


class Series(NamedTuple):
    """Each array has an entry for each reading, in the range's unit."""

    reference: Array
    indication: Array
    direction: Array
    at: Array
    """This is the index of the reading's row in the table's body."""
    run: Array
    """This numbers the pair of columns that the reading comes from."""
    place: Array
    """This is the last decimal place to which the reading is written."""

    @property
    def error(self) -> Array:
        return self.indication - self.reference


def read_series(converter: Converter, by_row: dict[int, int]) -> Series:
    """Return every reading in the chosen columns. `by_row` has the directions that the sheet gives to its rows."""
    runs = [_run(converter, number, *pair, by_row) for number, pair in enumerate(converter.choice.pairs)]
    return Series(*(np.concatenate(part) for part in zip(*runs, strict=True)))


def _run(converter: Converter, number: int, at: Column, value: Column, by_row: dict[int, int]) -> Series:
    body, choice, unit = converter.layout.body, converter.choice, converter.units[value]
    _require_numbers(converter, at, value)
    given = converter.entered(at, converter.units[at])
    references = np.full(len(body), np.nan)
    references[given.at] = converter.position(given.numbers, converter.units[at])
    for column in choice.corrections:
        rows, numbers = converter.entered(column, converter.units[column], positions=False)
        references[rows] += converter.error(references[rows], numbers, converter.units[column])
    rows, numbers = converter.entered(value, unit, positions=value in choice.readings)
    rows, numbers = (part[np.isfinite(references[rows])] for part in (rows, numbers))
    reference = references[rows]
    if not len(rows):
        return Series(reference, reference, rows, rows, rows, reference)
    if value in choice.readings:
        indication, place = converter.indication(numbers, unit), converter.place(numbers, unit, indicated=True)
    else:
        sign = -1 if value.meaning == Meaning.CORRECTION else 1
        indication = reference + converter.error(reference, sign * numbers, unit)
        place = float(np.abs(converter.error(reference, np.full(len(rows), last_place(numbers)), unit)).mean())
    # The finer of the two counts, since either may have been set to round values.
    place = min(place, converter.place(given.numbers, converter.units[at]))
    direction = _directions(converter, at, value, rows, by_row)
    return Series(reference, indication, direction, rows, np.full(len(rows), number), np.full(len(rows), place))


def _directions(converter: Converter, at: Column, value: Column, rows: Array, by_row: dict[int, int]) -> Array:
    choice, body = converter.choice, converter.layout.body
    if value.index in choice.directions:
        return np.full(len(rows), choice.directions[value.index])
    headings = [column.heading for column in choice.references + choice.values]
    ways = heading_directions(value.heading, headings)
    ways = ways if any(ways) else heading_directions(at.heading, headings)
    counts = np.bincount(rows)[rows]
    if len(ways) == 2 and (counts == 2).any():
        return np.where(counts == 2, np.where(np.diff(rows, prepend=-1) > 0, *ways), UNKNOWN)
    if len(ways) == 1 and ways[0] and (len(choice.pairs) > 1 or not by_row):
        return np.full(len(rows), ways[0])
    return np.array([by_row.get(body[i].number, UNKNOWN) for i in rows])


def _require_numbers(converter: Converter, at: Column, value: Column) -> None:
    """Ask about a cell that is neither a number nor empty, and warn of a test point with no reading."""
    layout, choice = converter.layout, converter.choice
    shared, own = (value, at) if len(choice.references) > len(choice.values) else (at, value)
    gaps = []
    for row in layout.body:
        for column in (at, value, *choice.corrections):
            cell = row.cell(column.index)
            if not NOT_TAKEN.fullmatch(cell) and not (
                numbers_in(cell) and (column == value or not numbers_in(cell)[1:])
            ):
                raise unreadable(row, f"has no plain number under {column}")
        has_shared, has_own = (bool(numbers_in(row.cell(column.index))) for column in (shared, own))
        if has_own and not has_shared:
            raise unreadable(row, f"has no number under {shared}")
        # Where the run turns, in the first or the last row, one reading serves for both directions.
        if has_shared and not has_own and not (choice.pairs[1:] and row in (layout.body[0], layout.body[-1])):
            gaps.append(row.number)
    if gaps:
        more = f" and {len(gaps) - 1:,} more" * (len(gaps) > 1)
        layout.warn("missing-reading", f"{own} has no reading in row {gaps[0]}{more}")
