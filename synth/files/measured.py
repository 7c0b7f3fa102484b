"""This module reads measured values from an inspection sheet."""

import re
from dataclasses import replace

from synth.errors import InputError
from synth.files.attachments import Attachments, stated_columns
from synth.files.section import Section
from synth.files.tables import vocabulary as words
from synth.files.tables.columns import is_measured, singled_out
from synth.files.tables.header import aligned, column_unit, unit_or_none
from synth.files.tables.layout import Column, Layout, described, listed, toml_line
from synth.files.tables.meaning import DEVIATIONS, MEASURED, Meaning, meaning_of
from synth.files.tables.spreadsheet import Row, Sheet
from synth.files.tables.table import decimal_mark, read_column
from synth.files.tables.title import title_unit
from synth.files.values.units import ANGLE, FORCE, LENGTH, TORQUE, Measure, Unit

_HAS_UNIT = re.compile(r"[(\[][^\d\s]{1,6}[)\]]$")
_FAILED_CELL = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_LONE_UNITS: tuple[list[str], ...] = ([], ["mm"], ["um"], ["µm"], ["μm"], ["deg"])
_NOT_MEASURED = (Meaning.NOMINAL, Meaning.LIMIT, Meaning.SIDE, *DEVIATIONS)


def read_measured(section: Section, name: str, usual: Unit, attachments: Attachments) -> list[Measure]:
    """Return the measured values of the variable `name`, in the `usual` unit if the table states none."""
    role, stated = words.variable_role(name), stated_columns(section, 1)
    with attachments.layout(section, "table", role, _lay_out) as layout:
        if len(layout.body) < 2:
            raise InputError("needs two or more values, under a header such as r (mm)")
        columns = layout.find(stated) if stated else [_measured_column(layout, role, usual)]
        layout.settle(columns, positions=False)
        mark = decimal_mark(layout.body, [column.index for column in columns], layout.sheet.delimiter)
        units = [layout.unit(column) or _implied_unit(layout, column, role, usual) for column in columns]
        layout.read = " and ".join(described([column], unit) for column, unit in zip(columns, units, strict=True))
        return [
            Measure(number, unit)
            for column, unit in zip(columns, units, strict=True)
            for number in read_column(layout.body, column.index, unit, mark)
        ]


def _lay_out(sheet: Sheet) -> Layout:
    """Return the layout of a sheet whose rows may hold a single number, correcting a delimiter chosen for two."""
    rows = [Row(row.number, [*row.cells[:-1], row.cells[-1].rstrip(",;")]) for row in sheet.rows]
    layout = Layout(replace(sheet, rows=[row for row in rows if any(row.cells)]), 1)
    for other in ";,":
        if all(len(row.cells) == 1 for row in rows) and (not layout.body or _has_remarks(layout.body, other)):
            recut = [Row(row.number, [cell.strip(' "') for cell in row.cells[0].split(other)]) for row in rows]
            layout = Layout(replace(sheet, rows=[row for row in recut if any(row.cells)]), 1)
    header, body = layout.header, layout.body
    if len(body) < 2:
        return layout
    # In a lone column a failed cell looks like a comment, and a word above the first number like a header.
    layout.strays = [row for row in rows if _FAILED_CELL.fullmatch(row.cells[0])]
    if len(header) > 1 and _HAS_UNIT.search(header[-2].cells[0]) and _is_stray(header[-1], header[-2]):
        layout.strays.append(header[-1])
    if sheet.delimiter == " ":
        layout.header = aligned(header, sum(map(bool, body[0].cells)))
    elif sheet.delimiter == "," and header and header[-1].cells[1:] in _LONE_UNITS and header[-1].cells[0].strip("-"):
        # Under a single heading, such as r (mm) or r, mm, the commas are decimal marks.
        layout.header, layout.body = list(map(_uncut, header)), list(map(_uncut, body))
    return layout


def _uncut(row: Row) -> Row:
    return Row(row.number, [",".join(filter(None, row.cells))])


def _has_remarks(rows: list[Row], delimiter: str) -> bool:
    """Return whether a delimiter parts a number from a word in some row, and is no decimal mark in any."""
    lines = [row.cells[0] for row in rows]
    remark, decimal = re.compile(rf"[-+\d.,]+{delimiter} ?[^\W\d]"), re.compile(rf"\d{delimiter}\d")
    return any(map(remark.match, lines)) and not any(map(decimal.search, lines))


def _is_stray(row: Row, heading: Row) -> bool:
    """Return whether a lone word under a heading is neither a heading itself nor that heading's unit again."""
    word, unit = row.cells[0], unit_or_none(row.cells[0])
    is_heading = (
        _HAS_UNIT.search(word) or meaning_of(word[:200]) in MEASURED or (unit and unit == column_unit([heading], [], 0))
    )
    return not any(row.cells[1:]) and not is_heading


def _measured_column(layout: Layout, role: words.Role, usual: Unit) -> Column:
    """Return the column that is named for the variable or marked as measured, of those that may hold its values."""
    columns = layout.numeric(len(layout.body))
    columns = [column for column in columns if role.words.match(column.heading) or not layout.counts_rows(column)]
    if not columns:
        raise InputError(f"has no column of measured values; head the one to use {role.name}, with its unit")
    likely = [column for column in columns if not _is_something_else(layout, column, role, usual)]
    # A size that is the same for every part is the drawing's.
    varying = [column for column in columns if not layout.is_constant(column)]
    if any(is_measured(column) and column in varying for column in likely):
        likely = [column for column in likely if column in varying]
    named = [column for column in likely if role.words.match(column.heading)]
    named = named or [column for column in likely if column.called(role.words)]
    chosen = singled_out([column for column in likely if not named or column in named or is_measured(column)], role)
    if not chosen and columns == varying[:1] and columns[0].meaning not in (Meaning.NOMINAL, Meaning.LIMIT):
        # A lone column of deviations may be what the variable stands for.
        layout.doubt_columns(columns, f"it may not be {role.name} itself", columns)
        return columns[0]
    if chosen[1:]:
        raise _ask(layout, "has several columns of numbers", chosen)
    if not chosen or not _stands_out(chosen[0], varying, role):
        raise _ask(layout, "has no column that is called measured values", varying or columns)
    for column in (column for column in columns if column not in chosen):
        layout.set_aside(column, f"not the values of {role.name}")
    return chosen[0]


def _stands_out(column: Column, varying: list[Column], role: words.Role) -> bool:
    """Return whether the last column left is marked as the values, or is at least as likely as any that varies."""
    if column.called(role.words) or is_measured(column) or not varying:
        return True
    rivals = [other for other in varying if other.unit and other.meaning not in (Meaning.NOMINAL, Meaning.LIMIT)]
    return column in varying and bool(column.unit or not rivals)


def _is_something_else(layout: Layout, column: Column, role: words.Role, usual: Unit) -> bool:
    if meaning_of(role.words.sub("", column.heading)) in _NOT_MEASURED and column.name != "u":
        return True
    if column.called(role.words):
        return False
    if column.unit and usual.name:
        return column.unit.kind != usual.kind
    return column.called(words.AMBIENT) and any(map(is_measured, layout.columns))


def _ask(layout: Layout, cause: str, columns: list[Column]) -> InputError:
    one, several = (toml_line("columns", list(map(layout.label, part))) for part in (columns[:1], columns))
    pooled = f", or pool them: {several}" if columns[1:] and len({column.unit for column in columns}) == 1 else ""
    return InputError(f"{cause}: {listed(columns)}; name the one to read, as in {one}{pooled}")


def _implied_unit(layout: Layout, column: Column, role: words.Role, usual: Unit) -> Unit:
    """Return a bare column's unit from the title, the nominal sizes beside it, or the variable's other keys."""
    kinds = (usual.kind,) if usual.name else (LENGTH, ANGLE, FORCE, TORQUE)
    if unit := title_unit(layout, column, kinds, role.words, any_kind=not usual.name):
        return unit
    sizes = [other for other in layout.columns if other.unit and other.unit.kind in kinds]
    beside = {other.unit for other in sizes if other.unit and _is_nominal(layout, other)}
    if len(beside) != 1:
        return usual
    (unit,) = beside
    if usual.name and unit != usual:
        line = toml_line("columns", [f"{layout.label(column)} ({unit.name})"])
        raise InputError(f"{listed([column])} may be in {unit.name} or in {usual.name}; say which, as in {line}")
    return unit


def _is_nominal(layout: Layout, column: Column) -> bool:
    return column.called(words.NOMINAL) or (layout.is_constant(column) and column.meaning not in _NOT_MEASURED)
