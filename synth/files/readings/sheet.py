"""This module reads a test sheet's file into each unit's readings, in the range's unit."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from synth.errors import InputError, blame, quoted, suggestion
from synth.files.readings.batch import by_column, unit_labels
from synth.files.readings.cells import count_numbers
from synth.files.readings.choice import choose
from synth.files.readings.conversion import Converter
from synth.files.readings.directions import directions_by_order, row_directions
from synth.files.readings.questions import question
from synth.files.readings.remarks import require_nothing_worse
from synth.files.readings.rows import sort_rows
from synth.files.readings.series import Series, read_series
from synth.files.readings.stated import StatedColumns
from synth.files.readings.table import find_table
from synth.files.readings.uncertainty import read_uncertainty, uncertainty_column
from synth.files.readings.unread import explain_unread
from synth.files.tables.layout import Column, listed
from synth.files.tables.meaning import Meaning
from synth.files.tables.sheets import read_sheets
from synth.files.tables.spreadsheet import Sheet
from synth.files.text import read_bytes
from synth.files.values.units import PERCENT, read_unit
from synth.formula.expression import Array
from synth.model.readings import Dial, Readings
from synth.model.spec import Source, Spec

_SAME_REFERENCE = 1e-3  # of the span
_MOST_READINGS = 20_000


def read_units(path: Path, spec: Spec, sheet: str | None, columns: StatedColumns) -> tuple[Readings, ...]:
    """Return the readings of each unit in a test sheet.

    Parameters
    ----------
    path : Path
        The CSV file or workbook.
    spec : Spec
        The instrument, in whose range's unit the readings are returned.
    sheet : str or None
        The name of a workbook's sheet.
    columns : StatedColumns
        What the user says of the columns and rows. Without `by`, there is exactly one unit.

    Raises
    ------
    InputError
        If a number in the table is neither read nor surely something else. The message gives the flags that settle it.
    """
    Dial(spec)  # A scale that gives no reading is the design's fault, and not the sheet's.
    with blame(file=str(path)):
        sheets = _candidates(read_sheets(read_bytes(path)), sheet)
        tables = [table for table in sheets if sum(count_numbers(row) > 1 for row in table.rows) > 1]
        if len(tables) > 1:
            answers = {f"to judge {quoted(table.name)}": f'--sheet "{table.name}"' for table in tables}
            raise question(f"has numbers on the sheets {', '.join(quoted(table.name) for table in tables)}", answers)
        table = (tables or sheets)[0]
        with blame(f"sheet {quoted(table.name)}" if table.name else ""):
            return tuple(_units(path, table, spec, columns))


def _candidates(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None:
        return [sheet for sheet in sheets if not sheet.hidden and sheet.rows] or [Sheet([])]
    if not any(sheet.name for sheet in sheets):
        raise InputError("is no workbook and has no sheets; leave out --sheet")
    named = [sheet for sheet in sheets if sheet.name.strip().casefold() == name.strip().casefold()]
    if not named:
        raise InputError(f"has no sheet {quoted(name)}; {suggestion(name, [sheet.name for sheet in sheets])}")
    return named


def _units(path: Path, sheet: Sheet, spec: Spec, stated: StatedColumns) -> Iterator[Readings]:
    layout = find_table(sheet, stated.skip_rows)
    choice = choose(layout, stated, (read_unit(spec.unit).kind, read_unit(spec.output_unit).kind, PERCENT))
    if len(layout.body) * len(choice.pairs) > _MOST_READINGS:
        raise InputError(f"has more readings than the limit of {_MOST_READINGS:,}")
    lines = sort_rows(layout, choice)
    layout.note_formats(choice.references + choice.values)
    converter = Converter(layout, choice, spec, stated.atmosphere)
    series = read_series(converter, row_directions(layout, lines))
    labels = unit_labels(layout, choice, series, lines, stated.by)
    column = uncertainty_column(converter, stated.uncertainty)
    explain_unread(converter, series, [*converter.units, *filter(None, [column, by_column(layout, stated.by)])])
    require_nothing_worse(converter, series)
    uncertainty = read_uncertainty(converter, series, column) if column else None
    layout.read = _columns_read(converter) + (f", uncertainty from {column}" if column else "")
    where = path.name + (f", sheet {quoted(sheet.name)}" if sheet.name else "")
    notes, findings = (f"{where}: {layout.account()}",), layout.findings_at(where, "")
    source = Source(str(path), {}, (str(path.resolve()),), notes, findings)
    numbers = np.array([row.number for row in layout.body])
    for label in dict.fromkeys(labels[np.argsort(series.at, kind="stable")].tolist()):
        own = labels == label
        unit = Series(*(part[own] for part in series))
        yield Readings(
            unit.reference,
            unit.indication,
            _directions(unit, spec.span),
            numbers[unit.at],
            float(unit.place.min()),
            source,
            label,
            None if uncertainty is None else uncertainty[own],
        )


def _directions(unit: Series, span: float) -> Array:
    """Return the directions that the sheet states, or for a run with none, those that the order of its rows shows."""
    direction = unit.direction.astype(int)
    for run in (unit.run == number for number in set(unit.run)):
        if not direction[run].any():
            direction[run] = directions_by_order(unit.reference[run], _SAME_REFERENCE * span)
    return direction


def _columns_read(converter: Converter) -> str:
    def named(columns: list[Column]) -> str:
        names = dict.fromkeys(converter.units[column].name for column in columns)
        spelt = ["inches" if name == "in" else name for name in names]
        return listed(columns) + (f" in {' and '.join(spelt)}" if all(names) else "")

    choice = converter.choice
    parts = {
        "reference": choice.references,
        "the reference's correction": choice.corrections,
        "indication": choice.readings,
        "error": [column for column in choice.errors if column.meaning != Meaning.CORRECTION],
        "correction": [column for column in choice.errors if column.meaning == Meaning.CORRECTION],
    }
    return ", ".join(f"{name} from {named(columns)}" for name, columns in parts.items() if columns)
