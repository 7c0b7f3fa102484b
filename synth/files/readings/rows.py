"""This module finds a test sheet's test points. Any other row with a number is set aside by a rule, or asked about."""

import math

from synth.errors import InputError, quoted
from synth.files.readings.cells import NOT_TAKEN, count_numbers, has_digit, numbers_in, words_of
from synth.files.readings.choice import Choice
from synth.files.readings.questions import question, skip_flag
from synth.files.tables import vocabulary as words
from synth.files.tables.layout import SUMMARY, TEXT, Layout
from synth.files.tables.meaning import DEVIATIONS, Meaning, meaning_of
from synth.files.tables.spreadsheet import Row
from synth.files.values.numbers import read_number, split

_SUMMARIES = (*DEVIATIONS, Meaning.MEAN)


def sort_rows(layout: Layout, choice: Choice) -> list[Row]:
    """Leave only the test points in the layout's body, and return the lines of text that stand between them."""
    references, values = ([column.index for column in side] for side in (choice.references, choice.values))
    entries: list[Row] = []
    lines: list[Row] = []
    blanks = sum(not _text(row, references) and _has_number(row, values) for row in layout.body)
    for row in layout.body:
        has_reference, has_value = _has_number(row, references), _has_number(row, values)
        if _is_summary(layout, row, references, values, entries):
            layout.set_rows_aside([row], SUMMARY)
        elif has_reference:
            if has_value and not choice.named and meaning_of(_label(row, references)) in _SUMMARIES:
                answers = {"if it is a summary": skip_flag(row.number), "if it is a test point": choice.flags(layout)}
                raise question(f"row {row.number} is labelled {quoted(_label(row, references))}", answers)
            entries.append(row)
        elif has_value and entries and blanks > 1 and not _text(row, references):
            # A merged cell is stored in its first row.
            cells = [
                entries[-1].cell(index) if index in references else row.cell(index)
                for index in range(max(len(row.cells), max(references) + 1))
            ]
            entries.append(Row(row.number, cells))
        elif has_value or _is_mistyped(row, references, values) or (count_numbers(row) > 1 and not choice.named):
            if not _is_title_line(row):
                raise unreadable(row, "has numbers, but no reference")
            lines.append(row)
        else:
            lines.append(row)
    if not any(_has_number(row, values) for row in entries):
        raise InputError("has no row with both a reference and a reading")
    _require_one_table(layout, lines, entries, references, values)
    layout.body = entries
    layout.set_rows_aside([row for row in lines if has_digit("".join(row.cells))], TEXT)
    return [row for row in lines if row.number < entries[-1].number]


def unreadable(row: Row, cause: str) -> InputError:
    """Return the question about a row that cannot be read."""
    shown = quoted(" ".join(filter(None, row.cells)))
    return question(f"row {row.number} ({shown}) {cause}", {"if it holds no reading": skip_flag(row.number)})


def _text(row: Row, indices: list[int]) -> str:
    return "".join(map(row.cell, indices))


def _has_number(row: Row, indices: list[int]) -> bool:
    return any(numbers_in(row.cell(index)) for index in indices)


def _label(row: Row, references: list[int]) -> str:
    return words_of(Row(row.number, row.cells[: min(references) + 1]))


def _is_title_line(row: Row) -> bool:
    """Return whether a row names a unit or a run, as "Serial no., 4711" does."""
    label = words_of(row).rstrip(": ")
    return count_numbers(row) == 1 and bool(words.SERIAL.search(label) or words.RUN.fullmatch(label))


def _is_mistyped(row: Row, references: list[int], values: list[int]) -> bool:
    """Return whether both sides hold digits that could be a test point's, though neither is a number."""
    return all(any(split(row.cell(index).lstrip("#~<>≈ ")) for index in side) for side in (references, values))


def _is_total(row: Row, index: int, entries: list[Row]) -> bool:
    """Return whether a row's number in this column is the sum of three or more above it."""
    try:
        *parts, total = (read_number(entry.cell(index))[0] for entry in (*entries, row))
    except InputError:
        return False
    return sum(part > 0 for part in parts) > 2 and min(parts) >= 0 and math.isclose(sum(parts), total, rel_tol=1e-6)


def _is_summary(layout: Layout, row: Row, references: list[int], values: list[int], entries: list[Row]) -> bool:
    """Return whether a row's label and its numbers agree that it is no test point."""
    has_reference = _has_number(row, references)
    label = _label(row, references) if has_reference else words_of(row)
    if not label or not count_numbers(row) or _is_title_line(row):
        return False
    meaning = meaning_of(label)
    if has_reference and _has_number(row, values):
        if words.STATISTIC.fullmatch(label) and _is_total(row, references[0], entries):
            return True
        return meaning == Meaning.MEAN and bool(entries) and _text(entries[-1], references) == _text(row, references)
    if has_reference and sum(map(has_digit, row.cells)) > 1:
        return False
    if words.EXTREME.fullmatch(label.rstrip(".: ")):
        # A test point may be called Max too, but then its reading stands nowhere else in the column.
        filled = [index for index in values if not NOT_TAKEN.fullmatch(row.cell(index))]
        return all(any(entry.cell(index) == row.cell(index) for entry in entries) for index in filled)
    if not _text(row, references) and not words_of(Row(row.number, row.cells[: min(values)])):
        # Beside a merged reference, words after the reading are a remark on it.
        return not _has_number(row, values) or words.STATISTIC.fullmatch(label) is not None
    patterns = (words.FORM, words.STATISTIC, words.AMBIENT, words.BOOKKEEPING)
    return meaning in (*_SUMMARIES, Meaning.LIMIT) or any(pattern.search(label) for pattern in patterns)


def _require_one_table(
    layout: Layout, lines: list[Row], entries: list[Row], references: list[int], values: list[int]
) -> None:
    """Ask about test points above the headings, and about other headings between the test points."""

    def headings(row: Row) -> list[str]:
        cells = (words.FALLING.sub("", words.RISING.sub("", row.cell(index))) for index in references + values)
        return [" ".join(cell.casefold().split()) for cell in cells]

    top = layout.header[-1].number if layout.header else 0
    title = [row for row in layout.sheet.rows if row.number < top]
    above = [row for row in title if _has_number(row, references) and _has_number(row, values)]
    if above[1:] or (above and not words_of(above[0])):
        first, last = above[0].number, above[-1].number
        raise question(
            f"row {first} has numbers above the headings", {"if they are no readings": skip_flag(first, last)}
        )
    known = [headings(row) for row in layout.header[-3:]]
    starts = {row.number for row in entries}
    following = {row.number: later.number for row, later in zip(layout.body, layout.body[1:], strict=False)}
    for row in lines:
        is_worded = all(any(map(str.isalpha, _text(row, side))) for side in (references, values))
        is_heading = is_worded and not has_digit(_text(row, references))
        heads_rows = following.get(row.number) in starts or meaning_of(_text(row, values)[:200]) != Meaning.UNKNOWN
        if is_heading and heads_rows and row.number < entries[-1].number and headings(row) not in known:
            answers = {
                "to judge the first table": skip_flag(row.number, layout.body[-1].number),
                "to judge the second": skip_flag(1, row.number - 1),
                "if the first headings hold for both": skip_flag(row.number),
            }
            raise question(f"row {row.number} begins a second table, with other headings", answers)
