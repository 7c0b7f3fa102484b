"""A test sheet's file becomes readings in the range's unit."""

import re
from decimal import Decimal
from pathlib import Path

import numpy as np

from synth.errors import InputError, blame, quoted, suggestion
from synth.files.readings.directions import direction_in, directions_by_order, stated_directions
from synth.files.readings.headings import CORRECTION, ERROR, INDICATION, REFERENCE, Choice, choose, unit_of
from synth.files.readings.stated import StatedColumns
from synth.files.tables import vocabulary as words
from synth.files.tables.columns import pairs_layout
from synth.files.tables.header import count_values, headings, is_number
from synth.files.tables.layout import Column, Layout, listed
from synth.files.tables.sheets import read_sheets
from synth.files.tables.spreadsheet import Row, Sheet
from synth.files.tables.table import decimal_mark, read_column, require_same_width
from synth.files.tables.title import title_unit
from synth.files.text import read_bytes
from synth.files.values.units import PERCENT, Measure, Unit, read_unit
from synth.formula.expression import Array
from synth.model.findings import warning
from synth.model.readings import FALLING, RISING, Dial, Readings
from synth.model.spec import Source, Spec

_NOT_READ = re.compile(r"(?i)[-–—/]*|n\.?/?a\.?")
_SAME_REFERENCE = 1e-3  # of the span
_MOST_READINGS = 20_000


def read_units(path: Path, spec: Spec, sheet: str | None, columns: StatedColumns) -> tuple[Readings, ...]:
    """Return the readings of each unit in a test sheet."""
    if columns != StatedColumns():
        raise InputError("columns cannot be named yet", file=str(path))
    return (read_readings(path, spec, sheet),)


def read_readings(path: Path, spec: Spec, sheet_name: str | None = None) -> Readings:
    dial = Dial(spec)
    with blame(file=str(path)):
        sheets = _candidates(read_sheets(read_bytes(path)), sheet_name)
        found, errors = {}, []
        for sheet in sheets:
            try:
                with blame(f"sheet {quoted(sheet.name)}" if sheet.name else ""):
                    found[sheet.name] = _Reader(sheet, spec, dial).readings(path, others=len(sheets) > 1)
            except InputError as error:
                errors.append((len(sheet.rows), error))
        if len(found) > 1:
            raise InputError(f"has readings on the sheets {', '.join(map(quoted, found))}; name one with --sheet")
        if not found:
            raise max(errors, key=lambda each: each[0])[1]
        return next(iter(found.values()))


def _candidates(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None:
        return [sheet for sheet in sheets if not sheet.hidden and sheet.rows] or [Sheet([])]
    if not any(sheet.name for sheet in sheets):
        raise InputError("is no workbook and has no sheets; leave out --sheet")
    named = [sheet for sheet in sheets if sheet.name.strip().casefold() == name.strip().casefold()]
    if not named:
        raise InputError(f"has no sheet {quoted(name)}; {suggestion(name, [sheet.name for sheet in sheets])}")
    return named


class _Reader:
    def __init__(self, sheet: Sheet, spec: Spec, dial: Dial) -> None:
        self.spec, self.dial = spec, dial
        self.own, self.output = read_unit(spec.unit), read_unit(spec.output_unit)
        self.layout = layout = _laid_out(sheet)
        self.choice: Choice = choose(layout, (self.own.kind, self.output.kind, PERCENT))
        used = [*self.choice.references, *self.choice.values]
        self.stated = stated_directions(layout)
        _drop_block_headings(layout)
        layout.settle(used)
        if len(layout.body) * len(self.choice.pairs) > _MOST_READINGS:
            raise InputError(f"has more readings than the limit of {_MOST_READINGS:,}")
        self.mark = decimal_mark(layout.body, [column.index for column in used], sheet.delimiter)
        self.units = self._units()

    def readings(self, path: Path, others: bool) -> Readings:
        layout, choice = self.layout, self.choice
        runs = [self._run(*pair) for pair in choice.pairs]
        reference, indication, direction, rows, places = (np.concatenate(part) for part in zip(*runs, strict=True))
        if not len(rows):
            raise InputError(f"has no readings under {listed(choice.values)}")
        error, both_ways = indication - reference, {RISING, FALLING} <= set(direction)
        self._doubt_unread(choice.other_errors, "larger errors", np.abs(error).max(), places.max())
        self._doubt_unread(choice.hysteresis, "more hysteresis", np.ptp(error) * both_ways, places.max())
        layout.read = (
            f"reference from {self._named(choice.references)}, {choice.holds} from {self._named(choice.values)}"
        )
        where = path.name + (f", sheet {quoted(layout.sheet.name)}" if layout.sheet.name else "")
        doubts = [*layout.doubts, *["no other sheet could be read as a test sheet; --sheet NAME says why"] * others]
        notes, warnings = (f"{where}: {layout.account()}",), tuple(f"{where}: {doubt}" for doubt in doubts)
        source = Source(
            str(path), {}, (str(path.resolve()),), notes, tuple(warning("sheet", text) for text in warnings)
        )
        return Readings(reference, indication, direction, rows, float(places.min()), source)

    def _named(self, columns: list[Column]) -> str:
        names = dict.fromkeys(self.units[column].name for column in columns)
        spelt = ["inches" if name == "in" else name for name in names]
        return listed(columns) + (f" in {' and '.join(spelt)}" if all(names) else "")

    def _units(self) -> dict[Column, Unit]:
        """From the heading, the title or the column beside it, and otherwise the range's."""
        layout, choice, kind = self.layout, self.choice, self.own.kind
        stated = {column: unit_of(layout, column) for column in (*choice.references, *choice.values)}
        beside = next((unit for unit in stated.values() if unit and unit.kind == kind), None)
        usual = beside if choice.holds == "indication" else None
        units = {}
        for column in choice.references:
            units[column] = (
                stated[column] or title_unit(layout, column, [kind], REFERENCE, guess=not beside) or usual or self.own
            )
            if units[column].kind != kind and units[column].kind != PERCENT:
                raise self._wrong_unit(column, units[column])
        subject = {"indication": INDICATION, "error": ERROR, "correction": CORRECTION}[choice.holds]
        kinds = [kind] if choice.holds == "indication" else [kind, PERCENT]
        sibling = next(filter(None, map(stated.get, choice.values)), None)
        for column in choice.values:
            unit = stated[column] or sibling or title_unit(layout, column, kinds, subject, guess=False)
            if not unit and choice.holds != "indication" and self.own.name:
                layout.doubts.append(f"{column} has no unit, and is read in the reference's; put it in the heading")
            units[column] = self._value_unit(column, unit or units[choice.references[0]])
        return units

    def _value_unit(self, column: Column, unit: Unit) -> Unit:
        if unit.kind not in (self.own.kind, self.output.kind, PERCENT):
            raise self._wrong_unit(column, unit)
        if unit.kind != PERCENT or unit.basis or self.own.kind == PERCENT or self.choice.holds == "indication":
            return unit
        if column.called(words.OF_SPAN):
            return unit
        if column.called(words.OF_READING, words.RELATIVE):
            return read_unit(f"{unit.name} of reading")
        title = " ".join(cell for row in self.layout.header for cell in row.cells)
        if words.OF_READING.search(title) or (_is_relative(self.spec) and not words.OF_SPAN.search(title)):
            raise InputError(
                f"{column} may be a share of the span or of the reading; "
                f"write ({unit.name} of span) or ({unit.name} of reading) in its heading"
            )
        return unit

    def _wrong_unit(self, column: Column, unit: Unit) -> InputError:
        return InputError(
            f"{column} is in {unit.name}, which does not convert to the range's {self.own.name or 'number'}"
        )

    def _run(self, at: Column, value: Column) -> tuple[Array, Array, Array, Array, Array]:
        """The references, indications, directions, rows and last places of one pair of columns."""
        shared = value if len(self.choice.references) > len(self.choice.values) else at
        read = at if shared is value else value
        body = [row for row in self.layout.body if not _NOT_READ.fullmatch(row.cell(read.index))]
        self._doubt_gaps(read, shared, body)
        given = read_column(body, at.index, self.units[at], self.mark, positions=True)
        numbers = read_column(body, value.index, self.units[value], self.mark, self.choice.holds == "indication")
        reference = self._position(given, self.units[at])
        indication = self._indication(reference, numbers, self.units[value])
        # The finer of the two counts, since either may have been set to round values.
        places = [
            self._position(given + _last_place(given), self.units[at]) - reference,
            self._indication(reference, numbers + _last_place(numbers), self.units[value]) - indication,
        ]
        finest = min(np.abs(each).mean() for each in places) if body else np.inf
        rows = np.array([row.number for row in body], dtype=int)
        if way := direction_in(value.heading) or direction_in(at.heading):
            direction = np.full(len(body), way)
        elif self.stated:
            direction = np.array([self.stated[number] for number in rows])
        else:
            direction = directions_by_order(reference, _SAME_REFERENCE * self.spec.span)
        return reference, indication, direction, rows, np.array([finest])

    def _doubt_unread(self, columns: tuple[Column, ...], more: str, largest: float, place: float) -> None:
        """Of columns that state more than the `largest` that the readings, written to this `place`, bear out."""
        for column in columns:
            unit = column.unit or self.units[self.choice.references[0]]
            rows = [row for row in self.layout.body if is_number(row.cell(column.index))]
            if rows and unit.kind in (self.own.kind, PERCENT) and unit.basis != "reading":
                size = unit.size / self.own.size if unit.kind == self.own.kind else unit.size * self.spec.span
                stated = np.abs(read_column(rows, column.index, unit, self.mark))
                own_place = _last_place(stated) * size
                if stated.max() * size > largest + own_place + 2 * min(place, own_place):
                    self.layout.doubts.append(f"{column} was not read, but shows {more} than the readings do")

    def _doubt_gaps(self, read: Column, shared: Column, kept: list[Row]) -> None:
        """Where the run turns, in the first or last row, one reading serves for both directions."""
        numbers = {row.number for row in kept}
        inner = self.layout.body[1:-1] if len(self.choice.pairs) > 1 else self.layout.body
        gaps = [row.number for row in inner if row.number not in numbers and row.cell(shared.index)]
        if gaps:
            more = f" and {len(gaps) - 1:,} more" * (len(gaps) > 1)
            self.layout.doubts.append(f"{read} has no reading in row {gaps[0]}{more}")

    def _position(self, numbers: Array, unit: Unit) -> Array:
        if unit.kind == self.own.kind:
            return np.array([Measure(number, unit).position_in(self.own) for number in numbers])
        if unit.kind == PERCENT:
            return self.spec.low + numbers * unit.size * self.spec.span
        return self.dial.reading((self.spec.fixed_sense or 1) * numbers * unit.size)

    def _indication(self, reference: Array, numbers: Array, unit: Unit) -> Array:
        if self.choice.holds == "indication":
            return self._position(numbers, unit)
        error = (numbers if self.choice.holds == "error" else -numbers) * unit.size
        if unit.basis == "reading":
            return reference * (1 + error)
        if unit.kind == self.own.kind and unit.basis not in ("span", "full scale"):
            return reference + error / self.own.size
        if unit.kind == PERCENT:
            return reference + error * self.spec.span
        return self.dial.reading(self.dial.place(reference) + (self.spec.fixed_sense or 1) * error)


def _laid_out(sheet: Sheet) -> Layout:
    layout = pairs_layout(sheet)
    if any(REFERENCE.match(row.cells[0]) and count_values(row) > 2 for row in layout.body[:1]):
        raise InputError("has its readings side by side; give each reference value a row of its own")
    if len(layout.body) < 2:
        raise InputError("needs rows of readings, under a header such as Reference (bar),Rising (bar),Falling (bar)")
    if sheet.delimiter == ",":
        require_same_width(headings(layout.header), layout.body)
    return layout


def _drop_block_headings(layout: Layout) -> None:
    """A line such as Falling or Run 2, between two blocks of rows, is no entry."""
    block = re.compile(r"(?i)(run|series|cycle|(mess)?reihe)\b")
    lines = [row for row in layout.body if not count_values(row) and sum(map(bool, row.cells)) == 1]
    dropped = {row.number for row in lines if direction_in(text := "".join(row.cells)) or block.match(text)}
    layout.body = [row for row in layout.body if row.number not in dropped]


def _is_relative(spec: Spec) -> bool:
    """Whether the envelope grows in proportion to the reading, at the end of the range."""
    x = max(spec.low, spec.high, key=abs) - np.sign(spec.high + spec.low or 1) * np.array([0, 0.01]) * spec.span
    far, near = spec.envelope(x)
    return bool(np.isfinite(far) and np.isclose(far * x[1], near * x[0], rtol=1e-6, atol=0))


def _last_place(numbers: Array) -> float:
    exponents = (Decimal(f"{number:.12g}").as_tuple().exponent for number in numbers)
    return 10.0 ** min((each for each in exponents if isinstance(each, int)), default=0)
