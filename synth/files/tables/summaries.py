"""This module finds rows that stand among a table's entries but are none: means, limits, headers, signatures."""

import re

from synth.files.tables import vocabulary as words
from synth.files.tables.header import LONGEST_HEADING, count_values, is_value
from synth.files.tables.spreadsheet import Row
from synth.files.values.numbers import split

_AFTER_LABEL = re.compile(r"[.\s]*([(\[][^()\[\]]*[)\]])?\s*([:=].*)?")
_SENTENCE = re.compile(r":|__|\w+ \w+ \w+")


def label(row: Row) -> str:
    """Return the row's first cell that is filled."""
    return next(filter(None, row.cells), "")[:LONGEST_HEADING]


def _is_just(text: str, *kinds: re.Pattern[str]) -> bool:
    return not text[:1].isdigit() and any(
        (match := kind.match(text)) and _AFTER_LABEL.fullmatch(text, match.end()) for kind in kinds
    )


def _is_statistic(text: str) -> bool:
    """Return whether a label names a statistic. With a number after it, as in Range 2, it names an entry."""
    match = words.STATISTIC.match(text)
    return match is not None and not text[match.end() :].strip().isdigit()


def is_summary_label(text: str) -> bool:
    return _is_statistic(text) or _is_just(text, words.REQUIREMENT, words.EXTREME, words.SYMBOL)


def is_plain_summary(row: Row, least: int) -> bool:
    """Return whether a row's label alone shows it to be a summary. In a table of pairs, Nominal may name a point."""
    text = label(row)
    known = _is_statistic(text) or _is_just(text, words.FORM) or (least == 1 and _is_just(text, words.REQUIREMENT))
    return known and count_values(row) > 0 and (len(text) > 1 or not text.isascii())


def summaries(body: list[Row], header: list[Row], dropped: set[int]) -> set[int]:
    """Return the numbers of the rows that repeat the header, or that have a summary's label such as Max.

    Max may be an inspector, and R a part. So where other rows bear such names too, it counts only next to a row that
    was `dropped` as a plain summary.
    """
    repeats = {row.number for row in body if any(row.cells == above.cells for above in header[-3:])}
    labelled = [row for row in body if is_summary_label(label(row))]
    summary_rows = {row.number for row in labelled}
    others = [row for row in body if row.number not in summary_rows | repeats and count_values(row)]
    if not others:
        return repeats
    if not has_word_label(others[0]):
        summary_rows |= _rest_of_block(body, dropped | summary_rows)
    if 2 * sum(has_word_label(row) for row in others if row.number not in summary_rows) <= len(others):
        return repeats | summary_rows
    sure = dropped | {row.number for row in labelled if not count_values(row)}
    for row in (*labelled, *reversed(labelled)):
        if sure & {row.number - 1, row.number + 1} and len(label(row)) > 1:
            sure.add(row.number)
    return repeats | (summary_rows & sure)


def _rest_of_block(body: list[Row], known: set[int]) -> set[int]:
    """Return the numbers of the rows that follow a summary under the last numbered entry, whatever their labels."""
    last = next(row.number for row in reversed(body) if not has_word_label(row))
    first = min((number for number in known if number > last), default=body[-1].number)
    return {row.number for row in body if row.number > first}


def has_word_label(row: Row) -> bool:
    return not any(map(str.isdigit, label(row))) and not is_value(label(row))


def is_footer(row: Row, columns: list[int]) -> bool:
    """Return whether a row under the last entry is text, and not an entry that was mistyped or has no value."""
    text, cells = label(row), [row.cell(column) for column in columns]
    beside = row.cell(columns[-1] + 1)
    if count_values(row) == 1 and is_value(text) and text == cells[-1] and _is_statistic(beside):
        return True
    if split(text) or not (text[0].isalpha() or text[0] in "_*©"):
        return False
    if words.FORM.match(text) or words.STATISTIC.match(text):
        return not all(map(is_value, cells)) or text.endswith(":")
    if all(map(is_value, cells)):
        return False
    if len(columns) > 1:
        return not any(map(is_value, cells)) or text.endswith(":") or (text == cells[0] and has_word_label(row))
    return _SENTENCE.search(text) is not None or (has_word_label(row) and not cells[0])
