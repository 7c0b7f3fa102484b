"""These functions calibrate built units."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias, overload

import numpy as np

from synth.api.arguments import Subject, as_design
from synth.api.files import PathLike
from synth.calibration import procedure
from synth.calibration.batch import Batch
from synth.calibration.conformity import RULES
from synth.calibration.result import Calibration
from synth.errors import InputError, blame, quoted, suggestion
from synth.files.readings.sheet import read_units
from synth.files.readings.stated import StatedColumns
from synth.files.values.uncertainty import is_figure, read_uncertainty
from synth.model.readings import Readings
from synth.model.spec import Spec
from synth.report.exports.calibration_columns import blank_columns
from synth.report.exports.columns import csv_text
from synth.report.saving.output import write_files

Columns: TypeAlias = str | Sequence[str] | None


@overload
def calibrate(design: Subject, readings: PathLike, *, by: None = None, **options: Any) -> Calibration: ...
@overload
def calibrate(design: Subject, readings: PathLike, *, by: str, **options: Any) -> Batch: ...
def calibrate(  # type: ignore[misc]
    design: Subject,
    readings: PathLike,
    *,
    sheet: str | None = None,
    reference: Columns = None,
    reading: Columns = None,
    rising: Columns = None,
    falling: Columns = None,
    error: Columns = None,
    by: str | None = None,
    skip_rows: int | str | Sequence[int | str] | None = None,
    atmosphere: str | None = None,
    uncertainty: str | float | None = None,
    rule: str = "simple",
) -> Calibration | Batch:
    """Judge a built unit by its test sheet, and find the changes to its adjusters that leave the least error.

    Parameters
    ----------
    design : Design
        The design to which the unit was built.
    readings : path
        The test sheet: a CSV file or a workbook.
    sheet : str, optional
        The name of the workbook's sheet to read.
    reference, reading, rising, falling, error : str or sequence of str, optional
        The columns, by heading or letter, of the true values; of the indications in any direction, rising, or falling;
        and of the errors. With any of these, the other columns are not read.
    by : str, optional
        The column that tells the units of a batch apart.
    skip_rows : int, str or a sequence of them, optional
        The rows to leave out, each as its number in the file or as a range such as ``"12-20"``.
    atmosphere : str, optional
        The air's pressure, such as ``"1013 hPa"``, for a sheet in which gauge and absolute pressures meet.
    uncertainty : str or float, optional
        The expanded uncertainty: a figure such as ``"0.02 bar"`` or ``"0.1 % of reading"``, a number in the range's
        unit, or the column that gives it.
    rule : {"simple", "guarded"}
        The decision rule. A guarded pass needs each error plus its uncertainty to be within the limit.

    Returns
    -------
    Calibration or Batch
        The unit's result or, with `by`, a batch that has each unit's result in `units`.

    Examples
    --------
    >>> design_file, sheet = synth.init("gauge.toml", example="test-gauge")
    >>> calibration = synth.calibrate(synth.load(design_file), sheet)
    >>> calibration.passes, calibration.passes_after
    (False, True)
    """
    design, path = as_design(design), _path(readings, "readings")
    if rule not in RULES:
        raise InputError(f"{quoted(rule)} is no decision rule; {suggestion(str(rule), RULES)}", "--rule")
    figure = uncertainty if uncertainty is not None and is_figure(uncertainty) else None
    columns = StatedColumns(
        reference=_names(reference, "reference"),
        reading=_names(reading, "reading"),
        rising=_names(rising, "rising"),
        falling=_names(falling, "falling"),
        error=_names(error, "error"),
        by=None if by is None else _name(by, "by"),
        skip_rows=tuple(map(str, _listed(skip_rows))),
        atmosphere=None if atmosphere is None else str(atmosphere),
        uncertainty=None if uncertainty is None or figure is not None else _name(uncertainty, "uncertainty"),
    )
    sheets = [_with_uncertainty(unit, design.spec, figure) for unit in read_units(path, design.spec, sheet, columns)]
    if rule == "guarded" and any(unit.uncertainty is None for unit in sheets):
        cause = (
            'guarded needs the expanded uncertainty; give --uncertainty a figure, such as "0.1 % of span", or a column'
        )
        raise InputError(cause, "--rule", str(path))
    units = procedure.calibrate(design, sheets, rule)
    return units[0] if by is None else Batch(units)


def blank_sheet(design: Subject, path: PathLike) -> Path:
    """Write a test sheet to fill in, with the class's test points and a column each for rising and falling readings.

    Parameters
    ----------
    design : Design
        The design to which the units are built.
    path : path
        The CSV file to write. A file that is there already is kept under another name.

    Returns
    -------
    Path
        The file that was written.

    Examples
    --------
    >>> synth.blank_sheet(synth.example("test-gauge"), "sheet.csv").name
    'sheet.csv'
    """
    design, target = as_design(design), _path(path, "path")
    if target.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods", ".toml"):
        raise InputError("writes CSV, which a spreadsheet opens; end the name in .csv", "--blank", str(target))
    columns = blank_columns(design.spec, procedure.points_to_test(design))
    return write_files({target: csv_text(columns)}, design.source.inputs)[0]


def _path(path: PathLike, argument: str) -> Path:
    try:
        return Path(path)
    except TypeError:
        raise InputError(f"needs a test sheet's path, not {type(path).__name__}", argument) from None


def _name(column: object, flag: str) -> str:
    if not isinstance(column, str) or not column.strip():
        raise InputError(f"needs a column's heading or letter, not {quoted(column)}", f"--{flag}")
    return column


def _names(columns: Columns, flag: str) -> tuple[str, ...]:
    return tuple(_name(column, flag) for column in _listed(columns))


def _listed(stated: object) -> Sequence[object]:
    return () if stated is None else stated if isinstance(stated, list | tuple | range) else [stated]


def _with_uncertainty(readings: Readings, spec: Spec, figure: str | float | None) -> Readings:
    """Give each reading the larger of the stated figure and the sheet's own uncertainty."""
    if figure is None:
        return readings
    with blame("--uncertainty"):
        stated = read_uncertainty(figure, spec, readings.reference)
    own = readings.uncertainty
    return replace(readings, uncertainty=stated if own is None else np.fmax(stated, own))
