"""This module finds where a table's numbers begin, and what the rows above them say of each column."""

import re
from collections.abc import Callable

from synth.errors import InputError
from synth.files.tables import vocabulary as words
from synth.files.tables.spreadsheet import MAX_ROWS, TITLE_ROWS, UNCALCULATED, Row, too_many_rows
from synth.files.values.numbers import split
from synth.files.values.units import ANGLE, LENGTH, PERCENT, Unit, read_unit

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_AFTER_NAME = re.compile(r"\s+in\s+|\s*[/,_]\s*|\s+|(?=[°%])")
_FAILED_CELL = re.compile(r"#(N/?[A-Z]|[^\s!?]+[!?]|#+)")
_RULE = re.compile(r"[-=_:+*\s]*")
LONGEST_HEADING = 200


def header_and_body(rows: list[Row], least: int) -> tuple[list[Row], list[Row]]:
    """Return the header and the body, which begins with the rows that hold `least` numbers or more."""
    rows = [row for row in rows if not _is_rule(row)]
    first = next((row.number for row in rows if not _is_comment(row) and count_values(row) >= least), 0)
    rows = [row for row in rows if not _is_comment(row) or (row.number < first and states_units(row))]
    start = _under_header(rows[: 2 * TITLE_ROWS], least, states_units)
    if start is None:
        start = _under_header(rows[: 2 * TITLE_ROWS], least, _names_columns)
    if start is None:
        start = next((i for i, row in enumerate(rows) if count_values(row) >= least), len(rows))
        # A row with one number and a stray word is data too, and is to be refused, not taken for a header.
        while start and is_number(next(filter(None, rows[start - 1].cells))):
            start -= 1
    if len(rows) - start > MAX_ROWS:
        raise too_many_rows()
    return rows[:start], rows[start:]


def _under_header(rows: list[Row], least: int, is_header: Callable[[Row], bool]) -> int | None:
    """Return the index of the first row of data under a header. A title above that header may hold any numbers."""
    start, under_header = None, False
    for i, row in enumerate(rows):
        if not count_values(row):
            if _is_wide(row) and is_header(row):
                start, under_header = None, True
        elif under_header:
            start = i if start is None else start
            if count_values(row) >= least:
                return start
    return None


def _names_columns(row: Row) -> bool:
    known = (words.ACTUAL, words.INDICATION, words.LIMIT, words.NOMINAL, words.QUANTITY)
    cells = [cell[:LONGEST_HEADING] for cell in row.cells]
    return any(words.COUNT.fullmatch(cell) or any(kind.fullmatch(cell) for kind in known) for cell in cells)


def is_value(cell: str) -> bool:
    """Return whether a cell is meant as a number.

    An accountant's (30) and a formula count, so that they pass for no header.
    """
    return cell == UNCALCULATED or is_number(cell.strip("()"))


def count_values(row: Row) -> int:
    return sum(map(is_value, row.cells))


def _is_wide(row: Row) -> bool:
    return sum(map(bool, row.cells)) > 1


def _is_rule(row: Row) -> bool:
    return all(_RULE.fullmatch(cell) for cell in row.cells)


def _is_comment(row: Row) -> bool:
    """Return whether a row begins with #, other than as a spreadsheet's error such as #N/A does."""
    return row.cells[0].startswith("#") and not (_FAILED_CELL.fullmatch(row.cells[0]) and _is_wide(row))


def states_units(row: Row) -> bool:
    return any(map(_unit_in_brackets, row.cells))


def is_number(cell: str) -> bool:
    parts = split(cell)
    return parts is not None and (not parts[3] or unit_or_none(parts[3]) is not None)


def unit_or_none(text: str) -> Unit | None:
    try:
        return read_unit(text)
    except InputError:
        return None


def _unit_in_brackets(heading: str) -> Unit | None:
    texts = _BRACKETED.findall(heading[:LONGEST_HEADING])
    return next(filter(None, map(unit_or_none, reversed(texts))), None)


def aligned(header: list[Row], width: int) -> list[Row]:
    """Return the header of a table whose columns are parted by spaces, with each heading in one cell."""
    rows = []
    for row in header:
        line = " ".join(filter(None, row.cells)).lstrip("# ")
        cuts = re.split(r"(?<=[)\]]) ", line), re.split(r" (?![(\[])", line), re.findall(r"\S+ ?\S*", line)
        cells = next((cells for cells in cuts if len(cells) == width), [line])
        if len(cells) != width and row is header[-1] and _unit_in_brackets(line):
            raise InputError(f"row {row.number}: give each column's unit in brackets, or part the columns with tabs")
        rows.append(Row(row.number, cells))
    return rows


def headings(header: list[Row]) -> list[Row]:
    """Return the last one or two rows of the header that name the columns. A title fills one cell only."""
    return [row for row in header if _is_wide(row)][-2:] or header[-1:]


def column_unit(header: list[Row], body: list[Row], column: int) -> Unit | None:
    """Return a column's unit from the header, as in x (mm), x / mm or a row of units, or else from its cells."""
    rows = headings(header)
    for row in reversed(rows):
        try:
            unit = _stated_unit(row, column, under_names=row is not rows[0])
        except InputError as error:
            raise InputError(f"row {row.number}: {error.cause}") from None
        if unit and (unit.name or row is rows[0]):
            return unit
        # The row above is the header only if this one is not.
        if states_units(row) or not states_units(rows[0]) or count_values(rows[0]):
            break
    written = (parts[3] for row in body[:5] if (parts := split(row.cell(column))) and parts[3])
    return next(map(unit_or_none, written), None)


def _stated_unit(row: Row, column: int, under_names: bool) -> Unit | None:
    heading = _unqualified(row.cell(column)[:LONGEST_HEADING].lstrip("# "))
    if bracketed := _BRACKETED.findall(heading):
        return _unit_in_brackets(heading) or read_unit(bracketed[-1])
    if heading and _is_row_of_units(row, under_names):
        return _unit_as_heading(heading) or read_unit(heading)
    for gap in _AFTER_NAME.finditer(heading, 1):
        rest = heading[gap.end() :]
        if gap[0].strip() == "in" and " " not in rest:
            return read_unit(rest)
        if rest and not _is_part_of_name(heading[: gap.start()], gap[0], rest) and (unit := unit_or_none(rest)):
            return unit
    return None


def _is_part_of_name(name: str, gap: str, rest: str) -> bool:
    """Return whether a last word belongs to the name, though a unit is spelt so, as in Set point and Gauge A."""
    is_lettered = rest in ("A", "B", "C", "D") and (words.INSTRUMENT.fullmatch(name) or words.RUN.fullmatch(name))
    return gap.isspace() and bool(is_lettered or words.COUNT.fullmatch(rest))


def _unqualified(heading: str) -> str:
    """Return a heading without a word such as (rising) or min, which stands where a unit might."""
    known = (words.ACTUAL, words.INDICATION, words.FALLING, words.MEAN, words.NOMINAL, words.RISING, words.SIDE)
    heading = _BRACKETED.sub(lambda part: "" if any(kind.fullmatch(part[1]) for kind in known) else part[0], heading)
    return re.sub(r"(?i)(?<!in) (min|ab)\.?$", "", heading).strip()


def without_unit(heading: str) -> str:
    name = _BRACKETED.sub(lambda part: "" if unit_or_none(part[1]) else part[0], heading)
    return " ".join(name.split())


def _unit_as_heading(heading: str) -> Unit | None:
    """Return the unit that a heading is. One that is spelt out in the plural, as Gallons is, may take a capital."""
    is_plural = len(heading) > 4 and heading.endswith(("s", "S"))
    return unit_or_none(heading) or (unit_or_none(heading.lower()) if is_plural else None)


def _is_row_of_units(row: Row, under_names: bool) -> bool:
    """Return whether a row holds only units. A lone row needs one that is no usual name, as s, h and F are."""
    units = [_unit_as_heading(cell) if " " not in cell or under_names else None for cell in row.cells if cell]
    plain = any(unit and unit.kind in (LENGTH, ANGLE, PERCENT) and unit.name != "m" for unit in units)
    return all(units) and (plain or under_names)
