"""This module tells which rows of a test sheet belong to which unit, or to which state of one."""

from difflib import SequenceMatcher

import numpy as np

from synth.errors import InputError, quoted
from synth.files.readings.cells import numbers_in
from synth.files.readings.choice import Choice, named_column
from synth.files.readings.directions import carried_down, direction_in
from synth.files.readings.questions import flag, question, skip_flag
from synth.files.readings.series import Series
from synth.files.tables import vocabulary as words
from synth.files.tables.layout import Column, Layout
from synth.files.tables.meaning import DEVIATIONS, Meaning
from synth.files.tables.spreadsheet import Row
from synth.formula.expression import Array

_NO_LABEL = "no label"
BLOCKS = "block"
"""--by takes this word for units that stand under each other, each below a line of text."""


def by_column(layout: Layout, by: str | None) -> Column | None:
    """Return the column that `by` names, unless it asks for the blocks of rows."""
    if by is None or (by.casefold() == BLOCKS and not any(column.name == BLOCKS for column in layout.columns)):
        return None
    return named_column(layout, "by", by)


def unit_labels(layout: Layout, choice: Choice, series: Series, lines: list[Row], by: str | None) -> Array:
    """Return the label of each reading's unit. Ask if readings with one label seem to be of several units or states.

    Parameters
    ----------
    layout, choice, series
        The table, its chosen columns and their readings.
    lines : list of Row
        The lines of text between the test points.
    by : str or None
        The column of labels, or `BLOCKS`.
    """
    column, headers = by_column(layout, by), _block_headers(layout, lines)
    blocks = _labels(layout, {row.number: _line(row) for row in headers}, _first_block(layout, headers))[series.at]
    labels = _column_labels(layout, column)[series.at] if column else blocks if by else np.full(len(blocks), "")
    taken = {used.index for used in (*choice.references, *choice.values, *([column] if column else []))}
    for other in (other for other in layout.columns if other.index not in taken and _may_label(layout, other)):
        groups = _column_labels(layout, other)[series.at]
        is_serial = other.called(words.SERIAL)
        is_sure = is_serial or any(words.STATE.search(group) for group in set(groups))
        if (is_sure or not choice.named) and _parts_a_unit(series, labels, groups, is_serial):
            if by:
                raise _one_of(layout, series, f"{other} tells apart readings of one unit", groups)
            answers = {"to judge each": flag("by", layout, other)}
            answers |= {} if is_sure else {"if they are runs of one unit": choice.flags(layout)}
            raise question(f"{other} tells apart several units or states: {_some(groups)}", answers)
    if _parts_a_unit(series, labels, blocks, any(words.SERIAL.search(label) for label in set(blocks))):
        if by:
            raise _one_of(layout, series, "the blocks of rows may be of several states", blocks)
        together = " ".join(skip_flag(row.number) for row in headers)
        answers = {"to judge each": f'--by "{BLOCKS}"', "if they are runs of one unit": together}
        raise question(f"its blocks of rows may be of several units or states: {_some(blocks)}", answers)
    return labels


def _one_of(layout: Layout, series: Series, cause: str, groups: Array) -> InputError:
    answers = {}
    for group in list(dict.fromkeys(groups.tolist()))[:4]:
        others = np.unique(series.at[groups != group])
        spans = np.split(others, np.flatnonzero(np.diff(others) > 1) + 1)
        flags = (skip_flag(layout.body[span[0]].number, layout.body[span[-1]].number) for span in spans)
        answers[f"to judge {quoted(group)}"] = " ".join(flags)
    return question(cause, answers)


def _some(labels: Array) -> str:
    return ", ".join(map(quoted, list(dict.fromkeys(labels.tolist()))[:4]))


def _line(row: Row) -> str:
    return " ".join(filter(None, row.cells))[:200]


def _is_of_one_unit(text: str) -> bool:
    """Return whether a label names only a run, a direction or a verdict."""
    is_known = direction_in(text) or any(kind.search(text) for kind in (words.RUN, words.NUMBERED_RUN, words.VERDICT))
    return bool(is_known) and not words.STATE.search(text) and not words.SERIAL.search(text)


def _block_headers(layout: Layout, lines: list[Row]) -> list[Row]:
    headings = [_line(row) for row in layout.heading_rows]
    texts = [row for row in lines if _line(row) not in headings and any(map(str.isalnum, _line(row)))]
    return [row for row in texts if not _is_of_one_unit(_line(row))]


def _first_block(layout: Layout, headers: list[Row]) -> str:
    """Return the line of the title that is most like the one above the second block."""
    titles = [_line(row) for row in layout.header if row.number < layout.heading_rows[0].number]
    second = _line(headers[0]) if headers else ""
    return max(titles, key=lambda title: SequenceMatcher(None, title, second).ratio(), default="first block")


def _may_label(layout: Layout, column: Column) -> bool:
    cells = {cell[:200] for row in layout.body if (cell := row.cell(column.index))}
    if not cells or column.unit or column.meaning in (*DEVIATIONS, Meaning.LIMIT):
        return False
    if column.called(words.SERIAL) or any(map(words.STATE.search, cells)):
        return True
    is_figures = any(numbers_in(cell) and not cell.isdigit() for cell in cells) or column.called(words.BOOKKEEPING)
    return not is_figures and not _is_of_one_unit(column.heading) and 2 * sum(map(_is_of_one_unit, cells)) <= len(cells)


def _column_labels(layout: Layout, column: Column) -> Array:
    return _labels(
        layout, {row.number: cell[:200] for row in layout.body if (cell := row.cell(column.index))}, _NO_LABEL
    )


def _labels(layout: Layout, marks: dict[int, str], first: str) -> Array:
    numbers = [row.number for row in layout.body]
    carried = carried_down(marks, numbers, first)
    return np.array([carried[number] for number in numbers])


def _parts_a_unit(series: Series, labels: Array, groups: Array, is_sure: bool) -> bool:
    """Return whether the `groups` cut some unit's readings into tests of their own.

    Unless it `is_sure` that they name units, two groups must each cover most of the range, in the same direction.
    """
    for label in set(labels):
        own = labels == label
        names, counts = np.unique(groups[own], return_counts=True)
        tests = [own & (groups == name) for name in names[counts > 1]]
        tests = [test for test in tests if len(set(series.at[test])) > 1]
        if is_sure and len(tests) > 1 and any(np.ptp(series.reference[test]) for test in tests):
            return True
        whole = [test for test in tests if np.ptp(series.reference[test]) > np.ptp(series.reference[own]) / 2]
        ways = [way for test in whole for way in set(series.direction[test][1:-1])]
        if len(ways) > len(set(ways)):
            return True
    return False
