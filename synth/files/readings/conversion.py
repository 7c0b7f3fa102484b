"""This module settles the units of a test sheet's columns, and converts their numbers to the range's unit."""

import re
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.errors import InputError, blame
from synth.files.readings.cells import last_place, numbers_in
from synth.files.readings.choice import Choice
from synth.files.readings.questions import question, skip_flag
from synth.files.tables import vocabulary as words
from synth.files.tables.layout import Column, Layout
from synth.files.tables.meaning import Meaning, meaning_of
from synth.files.tables.spreadsheet import UNCALCULATED, Row
from synth.files.tables.table import decimal_mark, read_column
from synth.files.tables.title import title_unit
from synth.files.values.numbers import Mark, is_ambiguous, split
from synth.files.values.quantities import held_size
from synth.files.values.units import PERCENT, PRESSURE, Measure, Unit, read_measure, read_unit
from synth.formula.expression import Array
from synth.model.readings import Dial
from synth.model.spec import Spec


class Entered(NamedTuple):
    """This holds the numbers of one column as they are written, each with the index of its row in the table's body."""

    at: Array
    numbers: Array


class Converter:
    """This settles the unit of each chosen column, and converts any column's numbers to the range's unit."""

    def __init__(self, layout: Layout, choice: Choice, spec: Spec, atmosphere: str | None) -> None:
        self.layout, self.choice, self.spec, self.dial = layout, choice, spec, Dial(spec)
        self.own, self.output = read_unit(spec.unit), read_unit(spec.output_unit)
        self.units: dict[Column, Unit] = {}
        self._settle_units()
        self.air = self._air_pressure(atmosphere)
        self.mark = self._decimal_mark()

    def entered(self, column: Column, unit: Unit, positions: bool = True) -> Entered:
        """Return all the numbers in a column, in its `unit`. For `positions`, a temperature's origin counts."""
        body = self.layout.body
        texts = [(i, text) for i, row in enumerate(body) for text in numbers_in(row.cell(column.index))]
        numbers = []
        for i, text in texts:
            try:
                numbers.append(read_column([Row(body[i].number, [text])], 0, unit, self.mark, positions)[0])
            except InputError as error:
                if text == UNCALCULATED:
                    raise
                raise question(error.cause, {"if it holds no reading": skip_flag(body[i].number)}) from None
        return Entered(np.array([i for i, _ in texts], dtype=int), np.array(numbers))

    @cached_property
    def test_points(self) -> Array:
        """Return each row's first reference value, whether or not the row has a reading."""
        points = np.full(len(self.layout.body), np.nan)
        for column in reversed(self.choice.references):
            rows, numbers = self.entered(column, self.units[column])
            points[rows] = self.position(numbers, self.units[column])
        return points

    def position(self, numbers: Array, unit: Unit) -> Array:
        """Return the readings that these numbers stand for, which may be shares of the span or the output's motion."""
        if unit.kind == self.own.kind:
            plain, own = replace(unit, basis=""), replace(self.own, basis="")
            air = self.air * ((self.own.basis == "absolute") - self._is_absolute(unit))
            return np.array([Measure(number, plain).position_in(own) for number in numbers]) + air
        if unit.kind == PERCENT:
            return self.spec.low + numbers * unit.size * self.spec.span
        return self._of_output(numbers, unit)

    def indication(self, numbers: Array, unit: Unit) -> Array:
        """Return the readings that a unit's output stands for. A signal may be in the range's own kind of unit."""
        is_signal = self.spec.is_signal and unit.kind == self.output.kind
        return self._of_output(numbers, unit) if is_signal else self.position(numbers, unit)

    def _of_output(self, numbers: Array, unit: Unit) -> Array:
        at_zero = self.spec.signal_at(np.zeros(1))
        return self.dial.reading(self.spec.signal_sense * (numbers * held_size(unit) - at_zero))

    def error(self, reference: Array, numbers: Array, unit: Unit) -> Array:
        """Return the errors that these numbers stand for, each at its `reference`."""
        error = numbers * unit.size
        if unit.basis == "reading":
            return reference * error
        if unit.kind == self.own.kind and unit.basis not in ("span", "full scale"):
            return error / self.own.size
        if unit.kind == PERCENT:
            return error * self.spec.span
        return (
            self.dial.reading(self.dial.place(reference) + self.spec.signal_sense * numbers * held_size(unit))
            - reference
        )

    def place(self, numbers: Array, unit: Unit, indicated: bool = False) -> float:
        """Return the last place to which these positions, or `indicated` values, are written, in the range's unit."""
        convert = self.indication if indicated else self.position
        return float(np.abs(convert(numbers + last_place(numbers), unit) - convert(numbers, unit)).mean())

    def converts(self, unit: Unit) -> bool:
        return unit.kind in (self.own.kind, self.output.kind, PERCENT)

    def _ask_unit(self, cause: str, columns: list[Column], names: list[str]) -> InputError:
        answers = {
            f"if it is in {name}": self.choice.flags(self.layout, {column.index: name for column in columns})
            for name in names
        }
        return question(cause, answers) if not self.choice.named else _in_place_of_flags(cause, answers)

    def _stated_unit(self, column: Column) -> Unit | None:
        """Return the heading's unit. A remark such as (run 1) stands where a unit might, and is none."""
        remarks = re.findall(r"[(\[](.*?)[)\]]", column.heading)
        if column.fault and not (remarks and all(meaning_of(remark) != Meaning.UNKNOWN for remark in remarks)):
            raise self._ask_unit(f"{column}: {column.fault}", [column], [self.own.name])
        unit = column.unit
        if unit and (not self.converts(unit) or (column in self.choice.references and unit.kind not in self._x_kinds)):
            cause = f"{column} is in {unit.name}, which does not convert to the range's {self.own.name or 'number'}"
            raise self._ask_unit(cause, [column], [self.own.name])
        return unit

    @property
    def _x_kinds(self) -> tuple[str, str]:
        return self.own.kind, PERCENT

    def _title_unit(self, column: Column, kinds: list[str], subject: re.Pattern[str], guess: bool) -> Unit | None:
        try:
            return title_unit(self.layout, column, kinds, subject, guess=guess)
        except InputError:
            cause = f"{column} has no unit, and the title gives several"
            raise self._ask_unit(cause, [column], [self.own.name]) from None

    def _settle_units(self) -> None:
        """Take each unit from the heading, the title or the column beside it, and otherwise from the range."""
        choice, kind = self.choice, self.own.kind
        stated = {
            column: self._stated_unit(column) for column in choice.references + choice.corrections + choice.values
        }
        beside = next((unit for unit in stated.values() if unit and unit.kind == kind), None)
        for column in choice.references:
            unit = stated[column] or self._title_unit(column, [kind], words.REFERENCE, not beside)
            self.units[column] = unit or (beside if choice.readings else None) or self.own
        usual = self.units[choice.references[0]]
        for column in choice.readings:
            unit = stated[column] or next(filter(None, map(stated.get, choice.readings)), None)
            if not unit and self.spec.is_signal:
                raise self._ask_unit(f"{column} has no unit", choice.readings, [self.spec.signal_unit[0], usual.name])
            self.units[column] = unit or self._title_unit(column, [kind], words.INDICATION, False) or usual
        for column in choice.errors + choice.corrections:
            unit = stated[column] or next(filter(None, map(stated.get, choice.errors)), None)
            unit = unit or self._title_unit(column, [kind, PERCENT], words.ERROR, False)
            if not unit and self.own.name:
                if self.spec.span * self.own.size > 100 * usual.size:
                    cause = f"{column} has no unit, and its errors would be larger as shares of the span"
                    raise self._ask_unit(cause, choice.errors + choice.corrections, [usual.name, "% of span"])
                self.layout.warn("assumed-unit", f"{column} has no unit, and is read in the reference's")
            self.units[column] = self._with_basis(column, unit or usual)
            if self.spec.is_signal and column in choice.errors and self.units[column].kind == kind == self.output.kind:
                raise InputError(f"{column} may be an error of the input or of the signal; give the signal itself")

    def _with_basis(self, column: Column, unit: Unit) -> Unit:
        """Settle whether an error in % is a share of the span or of the reading."""
        if unit.kind != PERCENT or unit.basis or self.own.kind == PERCENT or column.called(words.OF_SPAN):
            return unit
        if column.called(words.OF_READING, words.RELATIVE):
            return read_unit(f"{unit.name} of reading")
        title = " ".join(cell for row in self.layout.header for cell in row.cells)
        is_doubtful = words.OF_READING.search(title) or (_is_relative(self.spec) and not words.OF_SPAN.search(title))
        if is_doubtful:
            names = [f"{unit.name} of {basis}" for basis in ("span", "reading")]
            raise self._ask_unit(f"{column} may be a share of the span or of the reading", self.choice.errors, names)
        return unit

    def _is_absolute(self, unit: Unit) -> bool:
        return (unit.basis or self.own.basis) == "absolute"

    def _air_pressure(self, atmosphere: str | None) -> float:
        """Return what parts gauge from absolute pressure, which is asked for if the sheet has both."""
        if atmosphere is not None:
            with blame("--atmosphere"):
                return read_measure(atmosphere).of_kind(PRESSURE).difference_in(self.own)
        columns = self.choice.references + self.choice.readings
        pressures = [column for column in columns if self.units[column].kind == PRESSURE]
        gauge = [column for column in pressures if not self._is_absolute(self.units[column])]
        if gauge and (len(gauge) < len(pressures) or self.own.basis == "absolute"):
            other = next((str(column) for column in pressures if column not in gauge), "the range")
            answers = {"to convert them, with the air's pressure during the test": '--atmosphere "1.013 bar"'}
            if not any(self.units[column].basis for column in gauge):
                units = {column.index: f"{self.units[column].name} abs" for column in gauge}
                answers["if both are absolute"] = self.choice.flags(self.layout, units)
            raise question(f"{gauge[0]} is gauge pressure, but {other} is absolute pressure", answers)
        return 0.0

    def _decimal_mark(self) -> Mark | None:
        """Return the decimal mark. Where the digits do not show it, only one meaning of 1.250 can fit the range."""
        indices = [column.index for column in self.units]
        rows = [
            Row(row.number, [(numbers_in(row.cell(index)) or ("",))[-1] for index in indices])
            for row in self.layout.body
        ]
        try:
            return decimal_mark(rows, list(range(len(indices))), self.layout.sheet.delimiter)
        except InputError:
            reach = max(abs(self.spec.low), abs(self.spec.high)) * self.own.size
            for i, (column, unit) in enumerate(self.units.items()):
                digits = [parts[1] for row in rows if (parts := split(row.cells[i])) and is_ambiguous(parts[1])]
                if digits and unit.kind == self.own.kind and column in self.choice.references + self.choice.readings:
                    largest = max(float(text.replace(",", ".")) for text in digits) * unit.size
                    return "." if ("." in digits[0]) == (largest > reach / 300) else ","
            raise


def _in_place_of_flags(cause: str, answers: dict[str, str]) -> InputError:
    return question(f"{cause}; take away the flags that name columns", answers)


def _is_relative(spec: Spec) -> bool:
    """Return whether the envelope grows in proportion to the reading, at the end of the range."""
    x = max(spec.low, spec.high, key=abs) - np.sign(spec.high + spec.low or 1) * np.array([0, 0.01]) * spec.span
    far, near = spec.envelope(x)
    return bool(np.isfinite(far) and np.isclose(far * x[1], near * x[0], rtol=1e-6, atol=0))
