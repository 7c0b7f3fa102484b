"""This module checks whether a test sheet's remarks and summaries tell of a worse reading than its columns hold."""

import re

import numpy as np

from synth.files.readings.conversion import Converter
from synth.files.readings.rows import unreadable
from synth.files.readings.series import Series
from synth.files.tables import vocabulary as words
from synth.files.tables.header import LONGEST_HEADING, unit_or_none
from synth.files.tables.layout import SUMMARY, TEXT
from synth.files.tables.meaning import Meaning, meaning_of

_DECIMAL = re.compile(r"(?<![\w.,±])([-+]?\d+[.,](\d+))(?![.,]?\d) ?([^\s\d,;.()|]*)")
_NEAR = 0.05
"""A number within this share of the span from a test point could be a reading there."""


def quotes_worse(text: str, converter: Converter, series: Series) -> bool:
    """Return whether a text holds a decimal number that, as a reading or an error, is worse than all that were read."""
    usual = converter.units[(converter.choice.readings or converter.choice.references)[0]]
    is_error = meaning_of(text[:LONGEST_HEADING]) == Meaning.SPREAD or words.ERROR.search(text)
    worst = max(np.abs(series.error).max(), np.ptp(series.error)) + series.place.min()
    for digits, decimals, suffix in _DECIMAL.findall(text[: 5 * LONGEST_HEADING]):
        unit = (unit_or_none(suffix) if suffix else None) or (unit_or_none("%") if "%" in text else usual)
        if not unit or not converter.converts(unit):
            continue
        number, half = np.array([float(digits.replace(",", "."))]), np.array([0.5 * 10.0 ** -len(decimals)])
        size, rounding = (np.abs(converter.error(series.reference, part, unit)).min() for part in (number, half))
        if not is_error:
            size = np.abs(converter.position(number, unit) - converter.test_points).min() if digits[0] != "+" else size
        if size > worst + rounding and (is_error or size < _NEAR * converter.spec.span):
            return True
    return False


def require_nothing_worse(converter: Converter, series: Series) -> None:
    """Ask about a summary or a note that the readings do not bear out, unless it is labelled as another figure."""
    others = (words.PERMITTED, words.UNCERTAINTY, words.AMBIENT, words.BOOKKEEPING, words.SERIAL)
    body = converter.layout.body
    errors = {column.index: {row.cell(column.index) for row in body} for column in converter.choice.errors}
    for rule in (SUMMARY, TEXT):
        for row in converter.layout.left_out.get(rule, []):
            # A maximum that repeats an error in its own column has been judged already.
            cells = (cell for index, cell in enumerate(row.cells) if cell and cell not in errors.get(index, ()))
            text = " | ".join(cells)
            label = _DECIMAL.split(text[:LONGEST_HEADING])[0]
            is_other = any(pattern.search(label) for pattern in (*others, words.MEAN))
            if not is_other and quotes_worse(text, converter, series):
                raise unreadable(row, "may tell of a larger error than the readings show")
