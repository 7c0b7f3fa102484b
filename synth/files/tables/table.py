"""This module reads two columns of numbers, under whatever title and header a spreadsheet put above them."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from synth.errors import InputError, quoted
from synth.files.tables.columns import Wanted, choose_columns, pair_units
from synth.files.tables.header import headings, is_number
from synth.files.tables.layout import Column, Layout, described, listed, toml_line
from synth.files.tables.limits import as_errors, band_ends, other_side, question_width, with_basis
from synth.files.tables.spreadsheet import UNCALCULATED, Row
from synth.files.tables.vocabulary import ROLES
from synth.files.values.numbers import Mark, evident_mark, is_ambiguous, read_number, split
from synth.files.values.quantities import quantity_of
from synth.files.values.units import Measure, Unit, read_unit
from synth.formula.expression import Array
from synth.model.kinematics.quantities import MOTIONS

_TOO_SHORT = "needs two or more rows of two numbers, under a header such as x (mm),angle (deg)"
_OUT_OF_LINE = 50


@dataclass(frozen=True)
class Table:
    """This holds a table's entries in order of x, which is in the range's unit."""

    x: Array
    y: Array
    unit: Unit
    """The values y are in this unit."""
    rows: Array
    """This holds each entry's row number in the file."""
    lower: Array | None = None
    """This is the lower limit of an uneven envelope, whose upper limit is y."""
    gaps: Array | None = None
    """The rising and the falling runs, whose mean is y, differ by this much."""

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"row {self.rows[index]}: {cause}")

    def require_distinct(self) -> None:
        for i in np.flatnonzero(np.diff(self.x) == 0)[:1]:
            first, second = sorted(self.rows[i : i + 2])
            raise InputError(f"row {second}: x = {self.x[i]:g} is a duplicate of row {first}")

    def require_monotone(self) -> None:
        steps = np.diff(self.y)
        sense = np.sign(np.sign(steps).sum() or self.y[-1] - self.y[0])
        for i in np.flatnonzero(steps * sense <= 0)[:1]:
            fault = "turns back" if steps[i] else "stands still"
            raise self.error(
                i + 1, f"{self.y[i + 1]:g} after {self.y[i]:g} in row {self.rows[i]}: the table {fault} here"
            )

    def require_cover(self, low: float, high: float) -> None:
        slack = 1e-9 * (high - low)
        if self.x[0] > low + slack:
            raise self.error(0, f"the table begins at x = {self.x[0]:g}, short of the range's end at {low:g}")
        if self.x[-1] < high - slack:
            raise self.error(-1, f"the table ends at x = {self.x[-1]:g}, short of the range's end at {high:g}")


def read_table(layout: Layout, wanted: Wanted, stated: list[str | int]) -> Table:
    """Return the table in a layout. `stated` names the columns: x, and then one of values or several to average."""
    if len(layout.body) < 2:
        raise InputError(_TOO_SHORT)
    if layout.sheet.delimiter == ",":
        require_same_width(headings(layout.header), layout.body)
    xs, ys = choose_columns(layout, wanted, stated)
    layout.settle([*xs, *ys])
    if len(layout.body) < 2:
        raise InputError(_TOO_SHORT)
    given_x, y_unit = pair_units(layout, wanted, xs, ys)
    if wanted.is_limit and len(ys) == 2:
        return _two_limits(layout, wanted, xs[0], ys, given_x, y_unit)
    ends = []
    if wanted.is_limit:
        _question_limit(layout, xs[0], ys[0], bool(stated))
        y_unit, ends = with_basis(layout, xs[0], ys[0], y_unit), band_ends(layout, xs[0], ys[0])
    mark = decimal_mark(layout.body, [column.index for column in (*(ends or xs), *ys)], layout.sheet.delimiter)
    counted = wanted.role is ROLES["input"]
    x, x_gaps = _mean(layout, xs, given_x, mark, positions=True, counted=counted)
    x, x_gaps = _converted(x, given_x, wanted.x_unit), x_gaps * given_x.size / wanted.x_unit.size
    y, gaps = _mean(layout, ys, y_unit, mark, counted=counted)
    numbers = np.array([row.number for row in layout.body])
    x_read = f"{ends[0]} to {described(ends[1:], ends[1].unit or given_x)}" if ends else described(xs, given_x)
    is_signal = wanted.role is ROLES["scale"] and quantity_of(y_unit) not in (None, *MOTIONS)
    layout.read = f"x from {x_read}, {'signal' if is_signal else wanted.role.name} from {described(ys, y_unit)}"
    if not y_unit.name:
        labels = [layout.label(xs[0]), *(f"{layout.label(y)} ({wanted.usual_unit})" for y in ys)]
        layout.unit_advice = f"to give the unit in the spec, write {toml_line('columns', labels)}"
    if ends:
        first, last = (_positions(layout, [end], end.unit or given_x, wanted.x_unit, mark) for end in ends)
        return _banded(first, last, y, y_unit, numbers)
    order = _rising(x)
    # Runs that differ in x are a loop too, which the table's mean slope turns into the unit of y.
    gaps = gaps + x_gaps * np.ptp(y) / (np.ptp(x) or 1.0)
    return Table(x[order], y[order], y_unit, numbers[order], gaps=gaps[order])


def _rising(x: Array) -> Array:
    """Return the order that sorts the rows by x.

    Two rows at one x keep their order, or swap in a table that runs downward.
    """
    order = np.arange(len(x))[:: -1 if x[0] > x[-1] else 1]
    return order[np.argsort(x[order], kind="stable")]


def _two_limits(layout: Layout, wanted: Wanted, at: Column, limits: list[Column], given_x: Unit, unit: Unit) -> Table:
    unit, ends = with_basis(layout, at, limits[1], unit), band_ends(layout, at, limits[1])
    if ends:
        raise InputError("cannot give two limits for bands from one x to another; give each band two rows")
    mark = decimal_mark(layout.body, [column.index for column in (at, *limits)], layout.sheet.delimiter)
    x = _positions(layout, [at], given_x, wanted.x_unit, mark)
    both = f"{limits[0]} and {described(limits[1:], unit)}"
    layout.read = f"x from {described([at], given_x)}, the lower and the upper limit from {both}"
    owns = [column.unit or unit for column in limits]
    lower, upper = (
        np.array(
            [Measure(value, own).difference_in(unit) for value in read_column(layout.body, column.index, own, mark)]
        )
        for column, own in zip(limits, owns, strict=True)
    )
    like_x = unit.kind == wanted.x_unit.kind and unit.origin == wanted.x_unit.origin
    lower, upper = as_errors(layout, limits, x * wanted.x_unit.size / unit.size if like_x else None, lower, upper)
    order = _rising(x)
    return Table(x[order], upper[order], unit, np.array([row.number for row in layout.body])[order], lower[order])


def _question_limit(layout: Layout, x: Column, limit: Column, named: bool) -> None:
    """Check that a column of limits holds half-widths.

    A fault is an error if the column was `named`, and else a doubt.
    """
    if fault := other_side(layout, x, limit):
        if named:
            raise InputError(fault)
        layout.doubt("other-limit", fault)
    question_width(layout, x, limit)


def _positions(layout: Layout, columns: list[Column], given: Unit, unit: Unit, mark: Mark | None) -> Array:
    return _converted(_mean(layout, columns, given, mark, positions=True)[0], given, unit)


def _converted(x: Array, given: Unit, unit: Unit) -> Array:
    return x if given == unit else np.array([Measure(value, given).position_in(unit) for value in x])


def _banded(first: Array, last: Array, y: Array, unit: Unit, rows: Array) -> Table:
    """Return the table in which each value holds from one x to another.

    Across a gap between bands, the lesser holds.
    """
    order = np.argsort(np.minimum(first, last))
    low, high, y, rows = np.minimum(first, last)[order], np.maximum(first, last)[order], y[order], rows[order]
    for i in np.flatnonzero(low[1:] < high[:-1])[:1]:
        raise InputError(f"row {rows[i + 1]}: its band overlaps that of row {rows[i]}")
    joints = np.where(y[:-1] < y[1:], low[1:], high[:-1])
    return Table(np.r_[low[0], np.repeat(joints, 2), high[-1]], np.repeat(y, 2), unit, np.repeat(rows, 2))


def _mean(
    layout: Layout, columns: list[Column], unit: Unit, mark: Mark | None, positions: bool = False, counted: bool = False
) -> tuple[Array, Array]:
    """Return the mean of rising and falling readings, and their gaps, with a warning unless those will be `counted`.

    In the first or last row, one reading may serve for both.
    """
    body = layout.body
    if len(columns) == 1:
        return read_column(body, columns[0].index, unit, mark, positions), np.zeros(len(body))
    convert = Measure.position_in if positions else Measure.difference_in
    runs = np.full((len(columns), len(body)), np.nan)
    for run, column in zip(runs, columns, strict=True):
        turns = [i for i in (0, len(body) - 1) if any(is_number(body[i].cell(other.index)) for other in columns)]
        kept = [i for i, row in enumerate(body) if i not in turns or row.cell(column.index).strip("-–—")]
        own = column.unit or unit
        numbers = read_column([body[i] for i in kept], column.index, own, mark, positions)
        run[kept] = [convert(Measure(number, own), unit) for number in numbers]
    gaps = np.nanmax(runs, axis=0) - np.nanmin(runs, axis=0)
    if gaps.any() and not counted:
        layout.warn(
            "mean-of-runs",
            f"{listed(columns)} differ by up to {Measure(float(f'{gaps.max():.4g}'), unit)}, in row "
            f"{body[gaps.argmax()].number}; their mean is used, so the verdict leaves out this hysteresis",
        )
    return np.asarray(np.nanmean(runs, axis=0)), gaps


def require_same_width(header: list[Row], body: list[Row]) -> None:
    """Refuse a row with more numbers than columns, as decimal commas cause in a comma-separated file."""

    def width(row: Row) -> int:
        return max(i for i, cell in enumerate(row.cells) if cell) + 1

    named = max(map(width, header), default=0)
    usual = named if named > 1 else max(2, min(map(width, body)))
    for row in body:
        if any(map(is_number, row.cells[usual:])):
            raise InputError(
                f"row {row.number}: has more numbers than the table has columns; "
                "with decimal commas, part the columns with semicolons"
            )


def decimal_mark(body: list[Row], columns: list[int], delimiter: str) -> Mark | None:
    """Return the decimal mark that the numbers show together, for those such as 1,250 that do not show it alone."""
    entries = [[(row, parts[1]) for row in body if (parts := split(row.cell(column)))] for column in columns]
    everything = [digits for column in entries for _, digits in column]
    marks = set(map(evident_mark, everything)) - {None}
    mark = next(iter(marks)) if len(marks) == 1 else None
    if not marks and delimiter == ";" and not any("." in digits for digits in everything):
        mark = ","
    for column in entries:
        doubtful = [(row, digits) for row, digits in column if is_ambiguous(digits)]
        if doubtful and _in_doubt(doubtful[0][1], [digits for _, digits in column], mark, bool(marks), delimiter):
            row, digits = doubtful[0]
            whole, decimal = re.sub("[.,]", "", digits), f"{digits}0"
            raise InputError(f"row {row.number}: '{digits}' is ambiguous here; write {whole} or {decimal}")
    return mark


def _in_doubt(digits: str, column: list[str], mark: Mark | None, evident: bool, delimiter: str) -> bool:
    """Return whether the mark would put numbers such as 1.250 far out of line with the rest of their column."""
    if mark is None and delimiter == ";":
        return True
    sizes: dict[bool, list[float]] = {True: [], False: []}
    for neighbour in column:
        with suppress(InputError):
            sizes[is_ambiguous(neighbour)].append(read_number(neighbour, mark)[0])
    largest, least = max(sizes[False], default=0.0), min(sizes[True], default=0.0)
    if (mark or ".") not in digits:
        return least > _OUT_OF_LINE * largest > 0
    return not evident and delimiter != "," and largest > _OUT_OF_LINE * least > 0


def read_column(body: list[Row], column: int, unit: Unit, mark: Mark | None, positions: bool = False) -> Array:
    """Return a column's numbers in `unit`. For `positions` on a scale, a temperature's origin counts."""
    convert = Measure.position_in if positions else Measure.difference_in
    values = []
    for row in body:
        cell = row.cell(column)
        try:
            if not cell:
                others = quoted(" ".join(filter(None, row.cells)))
                raise InputError(f"column {column + 1} has no number beside {others}")
            if cell == UNCALCULATED:
                raise InputError(
                    "holds a formula that was never calculated; open the workbook in a spreadsheet program, "
                    "recalculate it and save it"
                )
            number, own = read_number(cell, mark)
            values.append(convert(Measure(number, read_unit(own)), unit) if own else number)
        except InputError as error:
            raise InputError(f"row {row.number}: {error.cause}") from None
    return np.array(values)
