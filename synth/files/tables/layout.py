"""This module sorts a sheet into its header, columns and entries, and records what was read and left out."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from synth.errors import InputError, quoted, suggestion
from synth.files.tables import vocabulary as words
from synth.files.tables.header import (
    LONGEST_HEADING,
    column_unit,
    count_values,
    header_and_body,
    headings,
    is_number,
    is_value,
    states_units,
    unit_or_none,
    without_unit,
)
from synth.files.tables.meaning import Meaning, meaning_of
from synth.files.tables.spreadsheet import Row, Sheet, column_letter
from synth.files.tables.summaries import has_word_label, is_footer, is_plain_summary, is_summary_label, label, summaries
from synth.files.values.units import PERCENT, Unit, read_unit
from synth.model.findings import Finding, not_shown, warning

SUMMARY, TEXT = "a summary or a note", "text"
_MOST_LISTED = 8
_NUMBERED = re.compile(r"# ?[\w-]{0,20}\d\w?")
_WITH_UNIT = re.compile(r"(.*)[(\[]([^()\[\]]+)[)\]]")


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit: Unit | None
    fault: str = ""
    """This says why the unit cannot be read, which matters only if the column is used."""
    is_unit_given: bool = field(default=False, compare=False)
    """This is true if the user gave the unit, in a flag or under the key `columns`."""

    @property
    def name(self) -> str:
        return without_unit(self.heading).casefold()

    @property
    def meaning(self) -> Meaning:
        return meaning_of(self.heading)

    def called(self, *kinds: re.Pattern[str]) -> bool:
        return any(kind.search(self.heading) for kind in kinds)

    def __str__(self) -> str:
        return quoted(self.heading) if self.heading else f"column {column_letter(self.index)}"


class Layout:
    """This divides a sheet into a header and a body, whose entries each hold `least` numbers or more."""

    def __init__(self, sheet: Sheet, least: int) -> None:
        self.sheet = sheet = _with_numbered_entries(sheet, least)
        dropped = {row.number for row in sheet.rows if is_plain_summary(row, least)}
        self.header, self.body = header_and_body([row for row in sheet.rows if row.number not in dropped], least)
        if not self.body:
            dropped = set()
            self.header, self.body = header_and_body(sheet.rows, least)
        top = self.header[-1].number if self.header else 0
        self.left_out: dict[str, list[Row]] = {}
        """This lists the rows that are not read, by the rule that sets them aside."""
        self.unread: dict[str, list[Column]] = {}
        """This lists the columns that are not read, by the rule that sets them aside."""
        self.set_rows_aside([row for row in sheet.rows if row.number in dropped and row.number > top], SUMMARY)
        self._leave_out(summaries(self.body, self.header, dropped))
        self.strays: list[Row] = []
        """These rows lie outside the body, but should have held a number."""
        self.findings: list[Finding] = []
        self.read = ""
        """This names the columns that were read and their units, in words."""
        self.unit_advice = ""
        commented = [row for row in _numbered(sheet, least) if row.number > top]
        self.set_rows_aside(commented, "a comment")
        self._warn_of_rows(
            "comment-row", commented, "taken for a comment, and not read; take the # away if it is an entry"
        )

    def warn(self, code: str, text: str) -> None:
        """Note something that cannot change a verdict."""
        self.findings.append(warning(code, text))

    def doubt(self, code: str, text: str) -> None:
        """Note another way to read the table, which withholds a pass until the user settles it."""
        self.findings.append(not_shown(code, text))

    def findings_at(self, where: str, key: str) -> tuple[Finding, ...]:
        """Return the findings, each led by `where` the table is, and filed under the spec's `key`."""
        return tuple(replace(finding, wording=(f"{where}: ", *finding.wording), key=key) for finding in self.findings)

    def set_aside(self, column: Column, rule: str) -> None:
        """Record the rule under which a column is not read."""
        self.unread.setdefault(rule, []).append(column)

    def set_rows_aside(self, rows: list[Row], rule: str) -> None:
        """Record the rule under which these rows are not read."""
        if rows:
            self.left_out.setdefault(rule, []).extend(rows)

    def _leave_out(self, numbers: set[int]) -> None:
        self.set_rows_aside([row for row in self.body if row.number in numbers], SUMMARY)
        self.body = [row for row in self.body if row.number not in numbers]

    @cached_property
    def heading_rows(self) -> list[Row]:
        """Return the rows of headings: the names, and any rows that group them or give their units."""
        rows = headings(self.header)[-1:]
        if not rows or not (above := self._heading_above(rows[0])):
            return rows
        last = rows[0]
        has_gaps = any(cell and not above.cell(index) for index, cell in enumerate(last.cells))
        is_units = all(unit_or_none(cell.strip("()[]")) for cell in last.cells if cell)
        if has_gaps and is_units and (top := self._heading_above(above)):
            # The gaps lie under headings that are merged downward, so the names to their left do not reach them.
            return [_spread(top, above), above, last]
        return [_spread(above, last), last]

    def _heading_above(self, below: Row) -> Row | None:
        """Return the row just above this one, if it is part of the headings."""
        return next((row for row in self.header if row.number == below.number - 1 and _heads(row, below)), None)

    @cached_property
    def columns(self) -> list[Column]:
        return [self._column(index) for index in range(max(len(row.cells) for row in self.body))]

    def _column(self, index: int) -> Column:
        parts = [row.cell(index)[:LONGEST_HEADING] for row in self.heading_rows]
        heading = " ".join(" ".join(dict.fromkeys(parts)).split())
        heading = heading.lstrip("# ") or heading
        if not any(is_value(row.cell(index)) for row in self.body):
            return Column(index, heading, None)
        try:
            unit = column_unit(self.header, self.body, index)
            if not unit and len(parts) > 1:
                unit = column_unit(self.heading_rows[:1], [], index)
        except InputError as error:
            return Column(index, heading, None, error.cause)
        unit = unit or next(iter(self._format_units(index).values()), None)
        return Column(index, heading, unit if unit and unit.name else None)

    def _format_units(self, index: int) -> dict[int, Unit]:
        texts = self.sheet.format_units.get(index, {})
        units = {text: unit_or_none(text) for text in set(texts.values())}
        return {row.number: unit for row in self.body if (unit := units.get(texts.get(row.number, ""))) and unit.name}

    def numeric(self, depth: int, least: int = 1) -> list[Column]:
        """Return the columns with a number in their first `depth` rows.

        Hidden ones count if fewer than `least` others do.
        """
        rows = self.body[:depth]
        columns = [column for column in self.columns if any(_is_entry(row, column) for row in rows)]
        visible = [column for column in columns if column.index not in self.sheet.hidden_columns]
        return visible if sum(not self.counts_rows(column) for column in visible) >= least else columns

    def counts_rows(self, column: Column) -> bool:
        if words.COUNT.fullmatch(column.heading):
            return all(row.cell(column.index).isdigit() for row in self.body[:5] if is_number(row.cell(column.index)))
        return bool(self.header) and all(row.cell(column.index) == str(n) for n, row in enumerate(self.body, 1))

    def is_constant(self, column: Column) -> bool:
        return len({cell for row in self.body if is_number(cell := row.cell(column.index))}) == 1

    def label(self, column: Column) -> str:
        """Return what to call a column in a flag, or under the key `columns`."""
        unique = sum(other.heading.casefold() == column.heading.casefold() for other in self.columns) == 1
        return column.heading if column.heading and unique else column_letter(column.index)

    def find(self, stated: list[str | int]) -> list[Column]:
        columns = list(map(self.column_called, stated))
        if len({column.index for column in columns}) < len(columns):
            raise InputError("the key columns names one column twice")
        return columns

    def column_called(self, stated: str | int, overrule: bool = False) -> Column:
        """Return a column by its heading, letter or number.

        A unit in brackets after it is the unit of a column that states none or, to `overrule`, of any column.
        """
        if isinstance(stated, int):
            matches = [column for column in self.columns if column.index + 1 == stated]
        elif not (matches := self._matches(stated)) and (parts := _WITH_UNIT.fullmatch(stated.strip()[:200])):
            named = [replace(column, unit=None) if overrule else column for column in self._matches(parts[1])]
            matches = [_in_unit(column, read_unit(parts[2])) for column in named]
        if len(matches) > 1:
            letters = " or ".join(f'"{column_letter(column.index)}"' for column in matches)
            raise InputError(f"several columns are called {quoted(stated)}; write {letters}")
        if not matches:
            raise InputError(
                f"has no column {quoted(stated)}; {suggestion(str(stated), map(self.label, self.columns))}"
            )
        return matches[0]

    def _matches(self, stated: str) -> list[Column]:
        name = " ".join(stated.split()).casefold()
        tests = (
            [column for column in self.columns if column.heading.casefold() == name],
            [column for column in self.columns if column.name == name],
            [
                column
                for column in self.columns
                if any(row.cell(column.index).casefold() == name for row in self.heading_rows)
            ],
            [column for column in self.columns if column_letter(column.index).casefold() == name],
        )
        return next(filter(None, tests), []) if name else []

    def unit(self, column: Column) -> Unit | None:
        if column.fault:
            raise InputError(column.fault)
        return column.unit

    def settle(self, columns: list[Column], positions: bool = True) -> None:
        """Leave out the totals and the footer of the chosen columns, and note what is odd about the other rows."""
        for row in self.strays[:1]:
            raise InputError(f"row {row.number}: {quoted(row.cells[0])} is not a number")
        indices = [column.index for column in columns]
        self._leave_out({number for number, index in self.sheet.totals if index == indices[0]})
        last = len(self.body)
        while last and is_footer(self.body[last - 1], indices):
            last -= 1
        self._leave_out({row.number for row in self.body[last:]})
        self.note_formats(columns, is_curve=positions)
        above = [row for row in self.header if is_number(label(row)) and count_values(row) >= len(columns)]
        if above[1:]:
            self.doubt("rows-above-header", f"{_rows(above)}: above the header, so not read; move or delete them")
        named = [row for row in self.body if has_word_label(row) or (self.body[0].cells[0] and not row.cells[0])]
        if not positions and 2 * len(named) < len(self.body):
            self._warn_of_rows("odd-row", named, "labelled unlike the rest, but read")

    def note_formats(self, columns: list[Column], is_curve: bool = False) -> None:
        """Apply the units that number formats show in these columns, and warn of what is read though not in view.

        One more reading cannot make a unit pass, but where the table `is_curve`, a point that was struck out can.
        """
        for column in columns:
            self._apply_formats(column)
            if column.index in self.sheet.hidden_columns:
                self.warn("hidden-column", f"{column} is hidden, and was read")
        indices = {column.index for column in columns}
        struck = {number for number, index in self.sheet.struck if index in indices}
        hidden = [row for row in self.body if row.number in self.sheet.hidden_rows]
        self._warn_of_rows("hidden-row", hidden, "hidden, but read")
        if rows := [row for row in self.body if row.number in struck]:
            note = self.doubt if is_curve else self.warn
            note("struck-row", f"{_rows(rows)}: struck through, but read; delete what does not belong")

    def _warn_of_rows(self, code: str, rows: list[Row], state: str) -> None:
        if rows:
            self.warn(code, f"{_rows(rows)}: {state}")

    def _apply_formats(self, column: Column) -> None:
        """Append each number format's unit to its cell as if it were typed, unless the heading states a unit."""
        units = self._format_units(column.index)
        others = {number: unit for number, unit in units.items() if unit != column.unit}
        if others and column.unit and column.unit not in units.values():
            shown = next(iter(others.values()))
            if not column.is_unit_given:
                name = quoted(f"{column_letter(column.index)} ({column.unit.name})")
                cause = f"{column} is read in {column.unit.name}, but its cells show {shown.name}"
                self.doubt("format-unit", f"{cause}; if that is right, name the column as {name}")
            return
        for row in self.body:
            if row.number in others and row.cells[column.index][-1].isdigit():
                row.cells[column.index] += f" {others[row.number].name}"

    def doubt_columns(self, chosen: list[Column], doubt: str, instead: list[Column]) -> None:
        line = toml_line("columns", list(map(self.label, instead)))
        self.doubt("which-column", f"{listed(chosen)} was read, but {doubt}; say which is meant, as in {line}")

    def account(self) -> str:
        """Return what was read, and what was left out under which rule."""
        parts = [f"{_rows(sorted(rows))} as {rule}" for rule, rows in self.left_out.items()]
        parts += [f"{listed(columns)} as {rule}" for rule, columns in self.unread.items()]
        return f"{self.read}; {len(self.body):,} rows" + "".join(f"; left out {part}" for part in parts)


def _numbered(sheet: Sheet, least: int) -> list[Row]:
    """Return the rows that begin as #7 does, which may number an entry or comment it out."""
    return [row for row in sheet.rows if _NUMBERED.fullmatch(row.cells[0]) and count_values(row) >= max(least - 1, 1)]


def _with_numbered_entries(sheet: Sheet, least: int) -> Sheet:
    """Return the sheet with a leading # no longer marking a comment, if every entry begins with one."""
    numbers = {row.number for row in _numbered(sheet, least)}
    if not numbers or any(count_values(row) >= least for row in sheet.rows if row.number not in numbers):
        return sheet
    rows = [
        Row(row.number, [f"No. {row.cells[0][1:]}", *row.cells[1:]]) if row.number in numbers else row
        for row in sheet.rows
    ]
    return replace(sheet, rows=rows)


def _is_entry(row: Row, column: Column) -> bool:
    """Return whether a cell is a number of the table, and not a figure after a label like Mean beside it."""
    index = column.index
    aside = not column.heading and index > 1 and is_summary_label(row.cell(index - 1))
    return is_value(row.cell(index)) and not aside


def _heads(above: Row, below: Row) -> bool:
    """Return whether a row belongs to the header under it, and is no title."""
    if count_values(above) or label(above).endswith(":") or words.FORM.fullmatch(label(above)):
        return False
    filled = [cell for cell in below.cells if cell]
    first_above, first_below = (row.cells.index(next(filter(None, row.cells))) for row in (above, below))
    if sum(map(bool, above.cells)) == 1:
        return first_above > first_below
    return (
        first_above != first_below
        or len(set(filled)) < len(filled)
        or (states_units(above) and not states_units(below))
        or any(words.RISING.fullmatch(cell) for cell in filled)
        or all(len(cell) < 12 and (not without_unit(cell) or unit_or_none(cell)) for cell in filled)
    )


def _spread(above: Row, below: Row) -> Row:
    """Return the row `above` with each merged heading, stored in its first column, copied to the others."""
    cells: list[str] = []
    for index in range(max(len(above.cells), len(below.cells))):
        merged = index and below.cell(index) and below.cell(index - 1)
        cells.append(above.cell(index) or (cells[-1] if merged else ""))
    return Row(above.number, cells)


def _in_unit(column: Column, unit: Unit) -> Column:
    adds_basis = column.unit and not column.unit.basis and (column.unit.kind, column.unit.size) == (PERCENT, unit.size)
    if column.unit and column.unit != unit and not (adds_basis and unit.kind == PERCENT):
        raise InputError(f"{column} is in {column.unit.name}, but the key columns says {unit.name}")
    return replace(column, unit=unit, fault="", is_unit_given=True)


def _rows(rows: list[Row]) -> str:
    named = [f"{row.number} ({label(row)[:30]!r})" if label(row)[0].isalpha() else str(row.number) for row in rows]
    return f"row{'s' * (len(rows) > 1)} {_some(named)}"


def _some(texts: list[str]) -> str:
    rest = len(texts) - _MOST_LISTED
    return ", ".join(texts[:_MOST_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")


def listed(columns: Iterable[Column]) -> str:
    return _some(list(map(str, columns)))


def described(columns: list[Column], unit: Unit) -> str:
    mean = "the mean of " if columns[1:] else ""
    return f"{mean}{listed(columns)} " + (f"in {unit.name}" if unit.name else "with no unit")


def toml_line(key: str, value: str | list[str]) -> str:
    return f"{key} = {json.dumps(value, ensure_ascii=False)}"
