"""This module reads limits that hold bands of x, two sides or shares of a reading in place of a half-width."""

import re
from dataclasses import replace

from synth.errors import InputError
from synth.files.tables import vocabulary as words
from synth.files.tables.header import LONGEST_HEADING, without_unit
from synth.files.tables.layout import Column, Layout, toml_line
from synth.files.values.numbers import read_number
from synth.files.values.units import PERCENT, Measure, Unit, read_unit
from synth.formula.expression import Array

_SHARE_OF_READING = re.compile(rf"(?:%|‰|ppm|percent)[)\]]? *{words.OF_READING.pattern}", re.IGNORECASE)
_PLUS_MINUS = re.compile(r"±|\+/?-")
_MINUS = re.compile(r"(?i)\bminus\b|(?<![\w/])[-−](?!\w)")
_LONE_SIGN = re.compile(r"^[-+−]|[-+−](?= *(?:[(\[]|$))")
_NEAR_X = 0.5
"""A limit that is within this share of x itself, at the table's far end, is more likely a reading than an error."""


def with_basis(layout: Layout, x: Column, limit: Column, unit: Unit) -> Unit:
    """Return a limit's unit, with a bare % taken as of the span unless its heading says otherwise.

    Other hints are flagged.
    """
    if unit.kind != PERCENT or unit.basis:
        return unit
    if _SHARE_OF_READING.search(limit.heading) and not words.OF_SPAN.search(limit.heading):
        return read_unit(f"{unit.name} of reading")
    others = {column.heading for column in layout.columns} - {limit.heading}
    texts = (" ".join(cell[:LONGEST_HEADING] for cell in row.cells if cell not in others) for row in layout.sheet.rows)
    said = next(filter(None, (words.OF_READING.search(text) or words.RELATIVE.search(text) for text in texts)), None)
    if said and not words.OF_SPAN.search(limit.heading):
        labels = [layout.label(x), f"{without_unit(layout.label(limit))} ({unit.name} of reading)"]
        layout.doubt(
            "share-of-what",
            f"{limit} is read as a share of the span, but the sheet says {said[0]!r}; "
            f"write {toml_line('columns', labels)}, or the same with 'of span'",
        )
    return unit


def band_ends(layout: Layout, x: Column, limit: Column) -> list[Column]:
    """Return the columns From and To, if each row's limit holds over a band of x."""
    columns = [column for column in layout.numeric(len(layout.body)) if column.index != limit.index]
    columns = [x if column.index == x.index else column for column in columns]
    ends = [[column for column in columns if column.called(kind)] for kind in (words.FROM, words.TO)]
    if all(len(candidates) == 1 for candidates in ends) and ends[0] != ends[1] and [x] in ends:
        return [*ends[0], *ends[1]]
    if x.called(words.FROM, words.TO):
        layout.doubt(
            "points-or-bands",
            f"{x} is read as points, with straight lines between their limits; "
            "if each limit holds over a band, give the columns From and To, and if not, head it x",
        )
    return []


def other_side(layout: Layout, x: Column, limit: Column) -> str:
    """Return why `limit` cannot stand for both sides, if a column beside it holds the other side."""
    for other in layout.numeric(len(layout.body)):
        if other.index in (x.index, limit.index) or not other.called(words.SIDE, words.LIMIT):
            continue
        if other.unit and limit.unit and other.unit.kind != limit.unit.kind:
            continue
        rows = _numbers(layout, limit.unit, x, limit, other)
        opposite = {_side(limit), _side(other)} == {1, -1} or all(theirs <= 0 <= own for _, own, theirs in rows)
        advice = "name both, as in " + toml_line("columns", [layout.label(column) for column in (x, other, limit)])
        if opposite and any(
            at and min(pair) <= at <= max(pair) and min(pair) * max(pair) > 0 for at, *pair in rows[-1:]
        ):
            return f"{limit} and {other} are limits of the reading, not of its error; {advice}"
        if opposite and any(abs(theirs) < abs(own) for _, own, theirs in rows):
            return f"{other} is narrower than {limit}, which would stand for both sides; {advice}"
    return ""


def question_width(layout: Layout, x: Column, limit: Column) -> None:
    """Flag a limit that may be more than the half-width that it is read as."""
    read = f"{limit} is read as the error allowed on either side"
    if limit.called(words.WHOLE_BAND) and not _PLUS_MINUS.search(limit.heading):
        layout.doubt(
            "whole-band", f"{read}; if it is the band's whole width, halve it, and if not, put ± in its heading"
        )
    if limit.unit and limit.unit.kind != PERCENT and (not x.unit or x.unit.kind == limit.unit.kind):
        at, own = max(_numbers(layout, limit.unit, x, limit), key=lambda row: abs(row[0]), default=(0, 0))
        if abs(own - abs(at)) < _NEAR_X * abs(at) and (
            limit.called(words.SIDE) or (x.unit and limit.called(words.LIMIT))
        ):
            layout.doubt(
                "limit-of-reading",
                f"{read}, but is about as large as x; "
                "if it is a limit of the reading, subtract x, and if not, head it Error",
            )


def both_sides(columns: list[Column]) -> list[Column]:
    """Return the lower and then the upper limit, if these columns are headed so."""
    return sorted(columns, key=_side) if sorted(map(_side, columns)) == [-1, 1] else []


def as_errors(
    layout: Layout, columns: list[Column], x: Array | None, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """Return the lower and the upper limit as signed errors. `x` is in their unit, or None if it does not convert."""
    cells = [row.cell(columns[0].index) for row in layout.body]
    if all(low <= 0 or cell.startswith("+") for low, cell in zip(lower, cells, strict=True)):
        return lower, upper
    if x is not None and ((lower <= x) & (x <= upper)).all() and upper[x.argmax()] < 2 * x.max():
        layout.read += ", as limits of the reading, from which x is taken off"
        return lower - x, upper - x
    if (lower >= 0).all() and _MINUS.search(columns[0].heading):
        layout.read += f", where {columns[0]} counts downward"
        return -lower, upper
    raise InputError(
        f"{columns[0]} is above zero, which may mean an error downward or one that must read high; "
        "write its sign, as -0.1 or +0.1"
    )


def _side(column: Column) -> int:
    """Return 1 for an upper limit, -1 for a lower one and else 0, by a word or by a lone sign, as in Tol +."""
    signs = _LONE_SIGN.findall(column.heading)
    return column.called(words.UPPER) - column.called(words.LOWER) or (len(signs) == 1) * (1 if "+" in signs else -1)


def _numbers(layout: Layout, unit: Unit | None, *columns: Column) -> list[tuple[float, ...]]:
    """Return the rows that have a number in all these columns, in `unit` where theirs converts to it."""
    alike = [
        column if column.unit and unit and column.unit.kind == unit.kind else replace(column, unit=None)
        for column in columns
    ]
    rows = []
    for row in layout.body:
        try:
            numbers = [(read_number(row.cell(column.index))[0], column.unit) for column in alike]
        except InputError:
            continue
        rows.append(
            tuple(Measure(number, own).value / unit.size if own and unit else number for number, own in numbers)
        )
    return rows
