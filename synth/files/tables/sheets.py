"""This module reads the sheets of a table's file, and chooses the one that is meant."""

from collections.abc import Callable

from synth.errors import InputError, quoted, suggestion
from synth.files.tables.header import count_values
from synth.files.tables.layout import Layout, toml_line
from synth.files.tables.spreadsheet import Sheet, read_delimited
from synth.files.tables.vocabulary import OUTDATED, ROLES, Role


def read_sheets(data: bytes) -> list[Sheet]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook; save it as .xlsx or CSV")
    if not data.startswith(b"PK\x03\x04"):
        return [read_delimited(data)]
    from synth.files.tables.workbook import read_workbook

    return read_workbook(data)


def choose_sheet(
    sheets: list[Sheet], stated: str | None, role: Role, lay_out: Callable[[Sheet], Layout]
) -> tuple[Layout, str]:
    """Return the first visible sheet with a table, unless another is named for the `role`, and any doubt."""
    if stated is not None:
        return lay_out(_named(sheets, stated)), ""
    if len(sheets) == 1 and not sheets[0].hidden:
        return lay_out(sheets[0]), ""
    tables = [layout for sheet in sheets if not sheet.hidden and len((layout := lay_out(sheet)).body) > 1]
    if not tables:
        for sheet in sheets:
            if sheet.hidden and any(map(count_values, sheet.rows)):
                raise InputError(f"has no table on a visible sheet; to read a hidden one, write {_line(sheet)}")
        return lay_out(Sheet([])), ""
    # Of a sheet with a lone column of numbers and one with more, the first may be a cover.
    tables.sort(key=lambda layout: all(count_values(row) < 2 for row in layout.body))
    fitting = [layout for layout in tables if _is_called_for(layout, role)]
    if tables[0] not in fitting:
        fitting = [layout for layout in fitting if not OUTDATED.search(layout.sheet.name)]
    chosen = (fitting or tables)[0]
    others = [layout.sheet for layout in tables if layout is not chosen]
    rivals = [layout for layout in fitting or tables if not OUTDATED.search(layout.sheet.name) or layout is chosen]
    if not others:
        return chosen, ""
    names = ", ".join(quoted(sheet.name) for sheet in others[:10])
    doubt = f"other sheets hold tables too ({names}); say which is meant, as in {_line(others[0])}"
    (chosen.doubt if rivals[1:] else chosen.warn)("other-sheets", doubt)
    return chosen, doubt


def _line(sheet: Sheet) -> str:
    return toml_line("sheet", sheet.name)


def _named(sheets: list[Sheet], stated: str) -> Sheet:
    if not any(sheet.name for sheet in sheets):
        raise InputError("is no workbook and has no sheets; remove the key sheet")
    for sheet in sheets:
        if sheet.name.strip().casefold() == stated.casefold():
            return sheet
    if stated.isdecimal() and len(stated) < 5 and 0 < int(stated) <= len(sheets):
        return sheets[int(stated) - 1]
    raise InputError(f"has no sheet {quoted(stated)}; {suggestion(stated, [sheet.name for sheet in sheets])}")


def _is_called_for(layout: Layout, role: Role) -> bool:
    """Return whether a sheet's name, or else one of its headings, says that it is for this `role`."""
    if role.words.search(layout.sheet.name):
        return True
    if role in ROLES.values() and any(other.words.search(layout.sheet.name) for other in ROLES.values()):
        return False
    return any(role.words.search(cell) for row in layout.header[-2:] for cell in row.cells)
