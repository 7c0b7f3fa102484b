"""This module finds where on a sheet the table of readings lies."""

import re
from dataclasses import replace

from synth.errors import InputError, quoted
from synth.files.readings.cells import count_numbers, numbers_in
from synth.files.tables.columns import pairs_layout
from synth.files.tables.layout import Layout
from synth.files.tables.meaning import Meaning, meaning_of
from synth.files.tables.spreadsheet import TITLE_ROWS, Row, Sheet

_REFERENCES = (Meaning.REFERENCE, Meaning.APPLIED, Meaning.NOMINAL)
_VALUES = (Meaning.INDICATION, Meaning.ACTUAL, Meaning.RUN, Meaning.ERROR, Meaning.CORRECTION)
_ROWS = re.compile(r" *(\d{1,9})(?: *- *(\d{1,9}))? *")


def find_table(sheet: Sheet, skip_rows: tuple[str, ...]) -> Layout:
    """Return the layout whose body is every row under the headings, but for those in `skip_rows`."""
    spans = [_span(text) for texts in skip_rows for text in texts.split(",")]
    skipped = [row for row in sheet.rows if any(row.number in span for span in spans)]
    numbers = {row.number for row in skipped}
    sheet = replace(sheet, rows=[row for row in sheet.rows if row.number not in numbers])
    sheet = _with_numbered_headings(sheet)
    start = _first_entry(sheet.rows)
    if start is None and (turned := _turned(sheet)):
        sheet, start = turned, _first_entry(turned.rows)
    layout = pairs_layout(sheet)
    if start is None or sheet.delimiter == " ":
        start = layout.header[-1].number + 1 if layout.header else 0
    else:
        layout.header = [row for row in sheet.rows if row.number < start and any(map(str.isalpha, "".join(row.cells)))]
    layout.body = [row for row in sheet.rows if row.number >= start]
    layout.left_out, layout.findings = {}, []
    if sum(count_numbers(row) > 1 for row in layout.body) < 2:
        raise InputError("needs rows of readings, under a header such as Reference (bar),Rising (bar),Falling (bar)")
    layout.set_rows_aside(skipped, "asked")
    return layout


def _span(text: str) -> range:
    if not (ends := _ROWS.fullmatch(text)) or int(ends[2] or ends[1]) < int(ends[1]):
        raise InputError(f"{quoted(text)} names no rows; write a row's number, or a range such as 12-20", "--skip-rows")
    return range(int(ends[1]), int(ends[2] or ends[1]) + 1)


def _with_numbered_headings(sheet: Sheet) -> Sheet:
    """Put a word before bare numbers that head columns, as 1, 2 and 3 do beside the heading of the reference."""
    for i, (row, below) in enumerate(zip(sheet.rows[:TITLE_ROWS], sheet.rows[1:], strict=False)):
        numbers = [cell for cell in row.cells if numbers_in(cell)]
        if len(numbers) < 2:
            continue
        is_run = numbers == [str(n + 1) for n in range(len(numbers))]
        named = [index for index, cell in enumerate(row.cells) if meaning_of(cell[:200]) in _REFERENCES]
        if all(map(str.isdigit, numbers)) and any(numbers_in(below.cell(index)) for index in named):
            cells = [f"{'Run' if is_run else 'Instrument'} {cell}" if cell in numbers else cell for cell in row.cells]
            return replace(sheet, rows=[*sheet.rows[:i], Row(row.number, cells), *sheet.rows[i + 1 :]])
        break
    return sheet


def _first_entry(rows: list[Row]) -> int | None:
    """Return the first row of numbers under headings that name a reference and readings, whatever the title holds."""
    for i, row in enumerate(rows[:TITLE_ROWS]):
        meanings = [meaning_of(cell[:200]) for cell in row.cells]
        if count_numbers(row) or not set(meanings) & set(_VALUES):
            continue
        below = [later for later in rows[i + 1 : i + 7] if count_numbers(later)]
        for index in (index for index, meaning in enumerate(meanings) if meaning in _REFERENCES):
            if below and numbers_in(below[0].cell(index)) and sum(count_numbers(later) > 1 for later in below) > 1:
                return below[0].number
    return None


def _turned(sheet: Sheet) -> Sheet | None:
    """Return the sheet with rows for columns, if its test points run across it."""
    for row in sheet.rows[:TITLE_ROWS]:
        if meaning_of(row.cells[0][:200]) in _REFERENCES and count_numbers(row) == sum(map(bool, row.cells)) - 1 > 2:
            lines = [line for line in sheet.rows if line.number >= row.number or count_numbers(line) > 2]
            if len(lines) > TITLE_ROWS:
                return None
            cells = [[line.cell(index) for line in lines] for index in range(max(len(line.cells) for line in lines))]
            return Sheet([Row(number, row) for number, row in enumerate(cells, 1) if any(row)], "\t", name=sheet.name)
    return None
