"""This module accounts for each unread column: its heading suggests a rule, and its numbers must bear that out."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from synth.errors import InputError, quoted
from synth.files.readings.cells import has_digit, last_place, numbers_in
from synth.files.readings.conversion import Converter
from synth.files.readings.questions import column_flags, question
from synth.files.readings.remarks import quotes_worse
from synth.files.readings.series import Series
from synth.files.tables import vocabulary as words
from synth.files.tables.layout import Column
from synth.files.tables.meaning import DEVIATIONS, Meaning, meaning_of
from synth.files.values.units import PERCENT, Unit, read_unit
from synth.formula.expression import Array
from synth.model.readings import FALLING, RISING

# Shares of the span.
_LIKE_A_READING, _ONE_POINT, _NOISE = 0.1, 0.02, 1e-7
_SET_POINTS = (Meaning.NOMINAL, Meaning.APPLIED, Meaning.QUANTITY)
_LAST_LETTER = re.compile(r"(?:\s|\d ?°)[A-Za-z]$")
_DATE_OR_TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T][\d:.]+)?|\d\d?:\d\d[\d:.]*( ?[AP]M)?")


def explain_unread(converter: Converter, series: Series, used: list[Column]) -> None:
    """Set aside each column that holds a digit and is not among the `used` ones, or else ask about it."""
    layout, choice = converter.layout, converter.choice
    taken = {column.index for column in used}
    for column in layout.columns:
        if column.index in taken or not any(has_digit(row.cell(column.index)) for row in layout.body):
            continue
        unread = _Unread(converter, series, column)
        rule = "not named" if choice.named else unread.rule()
        if not rule:
            raise unread.question()
        layout.set_aside(column, rule)


class _Unread:
    def __init__(self, converter: Converter, series: Series, column: Column) -> None:
        self.converter, self.series, self.column = converter, series, column
        self.layout, self.span = converter.layout, converter.spec.span
        self.cells = [row.cell(column.index) for row in self.layout.body]
        self.usual = converter.units[(converter.choice.readings or converter.choice.references)[0]]
        self.reference = converter.test_points.copy()
        self.reference[series.at[::-1]] = series.reference[::-1]

    def rule(self) -> str:
        """Return the rule under which the column is set aside, or nothing if none is sure."""
        column, meaning = self.column, self.column.meaning
        filled = [cell for cell in self.cells if has_digit(cell)]
        is_run = column.called(words.RISING, words.FALLING) or meaning in (Meaning.INDICATION, Meaning.RUN)
        if all(map(_DATE_OR_TIME.fullmatch, filled)):
            return "dates or times"
        if self.worse_remark:
            return ""
        if column.unit and not self.converter.converts(column.unit):
            # What looks like a unit may be part of a name, as in "Shift B" and "At 40 °C".
            may_be_name = is_run or column.called(words.ERROR, words.CORRECTION, words.PERSON, _LAST_LETTER)
            is_doubtful = (may_be_name and not column.called(words.AMBIENT)) or self._tracks(replace(column, unit=None))
            is_doubtful |= any(map(numbers_in, filled)) and not self._numbers(column.unit)[0].size
            return "" if is_doubtful else "another quantity"
        if not any(map(numbers_in, filled)):
            return "" if is_run or meaning in (Meaning.ERROR, Meaning.ACTUAL) else "labels or remarks"
        if not self._numbers(self.usual if not column.unit else column.unit)[0].size:
            return ""
        if meaning in (*DEVIATIONS, Meaning.LIMIT, Meaning.MEAN, Meaning.SIDE) and self._follows_from_readings():
            return "following from the readings"
        if meaning in (Meaning.LIMIT, Meaning.SIDE) and not is_run:
            return "limits" if self._is_limit() else ""
        if not is_run and meaning not in DEVIATIONS and self._restates_reference():
            return "the reference again"
        if meaning in _SET_POINTS and not is_run and self._is_set_point():
            return "set points"
        return "" if is_run else self._bookkeeping(filled)

    def _bookkeeping(self, filled: list[str]) -> str:
        column = self.column
        if column.meaning == Meaning.UNCERTAINTY and not self.tracks_reference:
            return "an uncertainty that is not the one read"
        whole = all(cell.isdigit() or not numbers_in(cell) for cell in filled)
        if not column.unit and whole and (self.layout.counts_rows(column) or words.RUN.search(column.heading)):
            return "numbering the rows or runs"
        if self.tracks_reference or column.meaning in DEVIATIONS:
            return ""
        if column.called(words.PERSON) and not (whole and len(set(filled)) <= 2):
            # These are no staff numbers, and may be the errors that this person found.
            return ""
        if column.called(words.AMBIENT, words.BOOKKEEPING, words.SERIAL):
            return "conditions or records of the test"
        if column.heading and not column.unit and len(filled) > 2 and len(set(filled)) == 1 and whole:
            return "the same in every row"
        labels = [row.cell(column.index - 1) for row in self.layout.body if numbers_in(row.cell(column.index))]
        is_block = all(meaning_of(label[:200]) in (*DEVIATIONS, Meaning.LIMIT, Meaning.MEAN) for label in labels)
        return "a summary beside the table" if is_block and not column.heading else ""

    def question(self) -> InputError:
        column, layout, choice = self.column, self.layout, self.converter.choice
        references, readings, errors = choice.references, choice.readings, choice.errors
        cause, answers = f"nothing tells whether {column} holds readings", {}
        if self.worse_remark:
            cause = f"{column} has the remark {quoted(self.worse_remark)}, which may tell of a larger error"
        elif column.meaning == Meaning.CORRECTION and column.called(words.REFERENCE, words.APPLIED):
            cause = f"{column} may correct the reference"
            answers["to add it to the reference"] = column_flags(layout, [*references, column], readings, errors)
        elif column.meaning == Meaning.SPREAD:
            cause = f"{column} shows more hysteresis or scatter than the readings do"
        elif column.unit and not self.converter.converts(column.unit):
            cause = f"{column} is in {column.unit.name}, which does not convert to the range's unit"
            units = {column.index: self.usual.name}
            answers[f"if it holds readings in {self.usual.name}"] = column_flags(
                layout, references, [*readings, column], errors, units
            )
            answers[f"if it holds errors in {self.usual.name}"] = column_flags(
                layout, references, readings, [*errors, column], units
            )
        elif self.tracks_reference:
            answers["if it holds readings"] = column_flags(layout, references, [*readings, column], errors)
            answers["if it is the reference"] = column_flags(layout, [column], readings, errors)
        elif all(numbers_in(cell) for cell in self.cells if cell):
            if column.meaning in DEVIATIONS:
                cause = f"{column} does not follow from the readings"
            answers["if it holds errors"] = column_flags(layout, references, readings, [*errors, column])
        if not column.heading and layout.sheet.delimiter == ",":
            cause += "; if decimal commas made this column, save the sheet with semicolons"
        return question(cause, answers | {"to leave it out": choice.flags(layout)})

    def _numbers(self, unit: Unit, column: Column | None = None) -> tuple[Array, Array]:
        """Return the rows and the numbers of this column or another, or none if they cannot be read in `unit`."""
        try:
            return self.converter.entered(column or self.column, unit)
        except InputError:
            return np.array([], dtype=int), np.array([])

    def _as_positions(self, column: Column | None = None) -> Iterator[tuple[Array, Array, float]]:
        """Yield the rows, the positions and their last place, in each unit that the column may have."""
        stated = (column or self.column).unit
        shares = [] if self.column.unit else [read_unit("%")]
        reference_unit = self.converter.units[self.converter.choice.references[0]]
        for unit in [stated] if stated else dict.fromkeys([self.usual, reference_unit, *shares]):
            rows, numbers = self._numbers(unit, column)
            if len(rows) and self.converter.converts(unit):
                yield rows, self.converter.position(numbers, unit), self.converter.place(numbers, unit)
                if self.converter.spec.is_signal and unit.kind == self.converter.own.kind == self.converter.output.kind:
                    yield rows, self.converter.indication(numbers, unit), self.converter.place(numbers, unit, True)

    @cached_property
    def worse_remark(self) -> str:
        """Return the column's first remark that quotes a worse reading than any that was read, or else nothing."""
        remarks = (cell for cell in dict.fromkeys(self.cells) if has_digit(cell) and not numbers_in(cell))
        return next((remark for remark in remarks if quotes_worse(remark, self.converter, self.series)), "")

    @cached_property
    def tracks_reference(self) -> bool:
        return self._tracks(self.column)

    def _tracks(self, column: Column) -> bool:
        """Return whether most of a column's numbers lie near their row's reference, as readings do."""
        return any(
            (np.abs(values - self.reference[rows]) < _LIKE_A_READING * self.span).mean() > 0.5
            for rows, values, _ in self._as_positions(column)
        )

    def _slack(self, place: float) -> float:
        """Return how far rounding can part a number that is written to this `place` from the readings."""
        finest = self.series.place.min()
        return float(0.51 * place + (0.5 * finest if finest <= 1.01 * place else 0) + _NOISE * self.span)

    def _restates_reference(self) -> bool:
        return any(
            not (np.abs(values - self.reference[rows]) > min(self._slack(place), 1e-3 * self.span)).any()
            for rows, values, place in self._as_positions()
        )

    def _is_set_point(self) -> bool:
        """Return whether it holds round values near the reference, which is written to more places."""
        at = self.converter.choice.references[0]
        is_rival = self.column.meaning == Meaning.APPLIED and not self.column.called(words.NOMINAL, words.TEST_POINT)
        if is_rival and not at.called(words.TRUE_VALUE):
            # Dead weights apply round values that are true, and a "standard" beside them may only be a check.
            return False
        finer = last_place(self.converter.entered(at, self.converter.units[at]).numbers)
        numbers = self._numbers(self.column.unit or self.usual)[1]
        is_share = self.column.unit is not None and self.column.unit.kind == PERCENT
        return self.tracks_reference and (last_place(numbers) > finer or is_share)

    def _is_limit(self) -> bool:
        """Return whether it mirrors another limit about the test point, or is a limit of error by name or shape."""
        rows, values, place = next(self._as_positions())
        if not self.tracks_reference:
            sizes = np.abs(self._numbers(self.column.unit or self.usual)[1])
            growth = np.diff(sizes[np.argsort(np.abs(self.reference[rows]), kind="stable")])
            if self.column.called(words.PERMITTED) and not self.column.called(words.ERROR):
                return True
            is_steady = bool((growth >= 0).all() or (growth <= 0).all())
            return not growth.any() or (is_steady and self.column.called(words.PERMITTED))
        others = [column for column in self.layout.columns if column != self.column]
        centres = [self.reference[rows]] + [
            centre
            for column in others
            if column.meaning in _SET_POINTS
            for at, centre, _ in self._as_positions(column)
            if np.array_equal(at, rows)
        ]
        return any(
            np.array_equal(at, rows) and not (np.abs((values + mirrored) / 2 - centre) > self._slack(place)).any()
            for column in others
            if column.meaning in (Meaning.LIMIT, Meaning.SIDE)
            for at, mirrored, _ in self._as_positions(column)
            for centre in centres
        )

    def _follows_from_readings(self) -> bool:
        """Return whether each number is, but for rounding and sign, an error or a statistic of its test point."""
        return any(
            all(self._is_borne_out(row, size, self._slack(place)) for row, size, place in zip(*stated, strict=True))
            for stated in self._as_errors()
        )

    def _as_errors(self) -> Iterator[tuple[Array, Array, Array]]:
        """Yield the rows, the sizes of error and their last places, for each way to take the numbers."""
        column, converter = self.column, self.converter
        if column.meaning not in DEVIATIONS:
            for rows, values, place in self._as_positions():
                yield rows, np.abs(values - self.reference[rows]), np.full(len(rows), place)
        for unit in [column.unit] if column.unit else [self.usual, read_unit("%")]:
            rows, numbers = self._numbers(unit)
            is_open = unit.kind == PERCENT and not unit.basis
            bases = [unit, read_unit(f"{unit.name} of reading")] if is_open else [unit]
            for taken in bases if len(rows) else []:
                reference = np.nan_to_num(self.reference[rows])
                places = np.full(len(rows), last_place(numbers))
                sizes, places = (np.abs(converter.error(reference, part, taken)) for part in (numbers, places))
                yield rows, sizes, places

    def _is_borne_out(self, row: int, size: float, slack: float) -> bool:
        series, is_spread = self.series, self.column.meaning == Meaning.SPREAD
        in_row = series.at == row
        own = np.abs(series.indication[in_row] - series.reference[in_row])
        if not is_spread and (np.abs(own - size) <= slack).any():
            return True
        near = in_row | (np.abs(series.reference - self.reference[row]) < _ONE_POINT * self.span)
        if not near.any():
            return size <= slack
        errors = series.error[near]
        if is_spread:
            return bool(size <= np.ptp(series.error if self.column.called(words.LINEARITY) else errors) + slack)
        groups = [errors, errors[in_row[near]], *(errors[series.direction[near] == way] for way in (RISING, FALLING))]
        statistics = [[group.mean(), np.ptp(group)] for group in groups if len(group)]
        return bool((np.abs(np.abs(np.r_[errors, np.ravel(statistics)]) - size) <= slack).any())
