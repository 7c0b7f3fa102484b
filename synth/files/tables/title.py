"""This module finds units that a sheet gives outside its header, in a line such as "All values in mm"."""

import re
from collections.abc import Collection, Iterator

from synth.errors import InputError
from synth.files.tables.header import LONGEST_HEADING, unit_or_none
from synth.files.tables.layout import Column, Layout
from synth.files.tables.spreadsheet import TITLE_ROWS
from synth.files.values.units import Unit

_STATEMENT = re.compile(
    r"[(\[](?:[^()\[\]]*\bin )?([^()\[\]]+)[)\]]|(?:\bin|\bunits?\b:?|einheit(?:en)?\b:?) +(?!in \w)([^\s,;()]+)",
    re.IGNORECASE,
)
_GENERAL = re.compile(r"\b(all|alle|units?|\w*einheit\w*|values|dimensions|werte|maße|angaben)\b", re.IGNORECASE)


def statements(layout: Layout) -> Iterator[tuple[str, Unit]]:
    """Yield each unit in the title, the comments and the footer, with the words that lead up to it."""
    table = {row.number for row in (*layout.heading_rows, *layout.body)}
    for row in [row for row in layout.sheet.rows if row.number not in table][:TITLE_ROWS]:
        line, start = " ".join(filter(None, row.cells))[:LONGEST_HEADING], 0
        for match in _STATEMENT.finditer(line):
            unit = unit_or_none((match[1] or match[2]).rstrip(".:"))
            if unit and unit.name:
                yield line[start : match.end()], unit
                start = match.end()


def is_about(phrase: str, column: Column, subject: re.Pattern[str]) -> bool:
    named = column.name and re.search(rf"\b{re.escape(column.name)}s?\b", phrase.casefold())
    return bool(named or subject.search(phrase))


def title_unit(
    layout: Layout,
    column: Column,
    kinds: Collection[str],
    subject: re.Pattern[str],
    *,
    guess: bool = True,
    any_kind: bool = False,
) -> Unit | None:
    """Return the unit stated for this column or for all values, or, as a `guess`, the only one of these `kinds`."""
    phrases = [(phrase, unit) for phrase, unit in statements(layout) if any_kind or unit.kind in kinds]
    own = {unit for phrase, unit in phrases if is_about(phrase, column, subject)}
    general = {unit for phrase, unit in phrases if _GENERAL.search(phrase)}
    units = own or general or {unit for _, unit in phrases if guess and unit.kind in kinds}
    if len(units) > 1:
        names = " and ".join(sorted(unit.name for unit in units))
        raise InputError(f"{column} has no unit, and the title gives {names}; put the unit in its heading, in brackets")
    unit = next(iter(units), None)
    if unit and not own and not general:
        layout.warn(
            "assumed-unit", f"{column} has no unit, and is read in the title's, {unit.name}; put it in the heading"
        )
    return unit
