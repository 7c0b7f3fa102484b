"""This module gives results as columns, for a CSV file or a DataFrame."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from synth.accuracy.curves import curves_in_service, error_curve, graduation, transmission
from synth.accuracy.result import Result
from synth.formula.expression import Array
from synth.model.kinematics.mechanism import Mechanism, numbered
from synth.model.kinematics.quantities import unit_of
from synth.model.service import FALLING, RISING
from synth.model.spec import Spec
from synth.model.text import printable
from synth.report.proof_note import proof_note

if TYPE_CHECKING:
    import pandas as pd

    from synth.pareto.front import Point

_DIRECTIONS = {0: "", RISING: "_rising", FALLING: "_falling"}


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    values: Sequence[Any]


def result_columns(rows: Sequence[Result]) -> list[Column]:
    entries = [row.to_dict() for row in rows]
    x_unit, error_unit = rows[0].x_unit, rows[0].error_unit

    def columns(**units: str) -> list[Column]:
        return [Column(name, unit, [entry[name] for entry in entries]) for name, unit in units.items()]

    table = columns(rank="", chain="", passes="", usable="", utilisation="", best_utilisation="")
    if any(row.pf is not None and row.design and row.design.scatters for row in rows):
        table += columns(built_utilisation="", pf="", pf_is_bound="")
    table += _service_columns(rows)
    table += columns(max_error=error_unit, x_m=x_unit, x0=x_unit, pressure_angle="deg")
    table += dimension_columns(rows)
    if any(row.pointer_offset for row in rows):
        table += columns(pointer_offset=next(row.design.spec.output_unit for row in rows if row.design))
    table += columns(same_as="", equioscillates="")
    lists = ("active_limits", "reasons", "warnings")
    table += [Column(name, "", ["; ".join(entry[name]) for entry in entries]) for name in lists]
    starts, ends = zip(*(row.usable_range or (None, None) for row in rows), strict=True)
    table += [Column("usable_from", x_unit, starts), Column("usable_to", x_unit, ends)]
    if rows[0].method not in (None, "search"):
        table += columns(search_utilisation="", search_max_error=error_unit)
    table += columns(restarts="", restarts_agreed="")
    if any(row.lower_bound for row in rows):
        table += [*columns(lower_bound="", optimum_proved=""), Column("proved", "", list(map(proof_note, rows)))]
    if any(entry["stroke"] is not None for entry in entries):
        table += columns(stroke="mm")
    return table + columns(tolerance_untrimmed="mm", tolerance_trimmed="mm")


def _service_columns(rows: Sequence[Result]) -> list[Column]:
    """Return the figures in service that any row has."""
    columns = [
        Column("service_utilisation", "", [row.service_utilisation for row in rows]),
        Column("hysteresis", rows[0].error_unit, [row.hysteresis for row in rows]),
    ]
    unit = "N*mm" if any(row.design and row.design.spec.takes == "angle" for row in rows) else "N"
    for name, way, end in (("greatest_force_rising", "rising", 1), ("least_force_falling", "falling", 0)):
        columns.append(Column(name, unit, [row.measuring_force and row.measuring_force[way][end] for row in rows]))
    for name in dict.fromkeys(name for row in rows for name in row.compensation or ()):
        columns.append(Column(f"expansion_{name}", "1/K", [(row.compensation or {}).get(name) for row in rows]))
    return [column for column in columns if any(value is not None for value in column.values)]


def criterion_column(spec: Spec, criterion: str) -> tuple[str, str]:
    """Return the name and the unit of what a front trades the error for."""
    return {
        "size": ("greatest_arm", "mm"),
        "pressure-angle": ("pressure_angle", "deg"),
        "range": ("x0", spec.unit),
    }.get(criterion, (criterion, ""))


def front_columns(spec: Spec, criterion: str, points: "Sequence[Point]") -> list[Column]:
    rows = [point.result for point in points]
    error = "built_utilisation" if spec.beyond_theory else "utilisation"
    return [
        Column("point", "", list(range(1, len(rows) + 1))),
        Column("chain", "", [row.chain for row in rows]),
        Column(error, "", [point.error for point in points]),
        Column(*criterion_column(spec, criterion), [point.value for point in points]),
        Column("passes", "", [row.passes for row in rows]),
        *dimension_columns(rows),
    ]


def curve_columns(result: Result) -> list[Column]:
    curve = error_curve(result)
    ratios, unit = transmission(result, curve.x)
    return [
        Column("x", result.x_unit, curve.x.tolist()),
        Column("error", result.error_unit, curve.error.tolist()),
        Column("lower_limit", result.error_unit, (curve.middle - curve.limit).tolist()),
        Column("upper_limit", result.error_unit, (curve.middle + curve.limit).tolist()),
        Column("ratio", unit, ratios.tolist()),
        *_curves_in_service(result, curve.x),
    ]


def _curves_in_service(result: Result, x: Array) -> list[Column]:
    assert result.design
    temperature, columns = result.design.spec.service.temperature, []
    for curves in curves_in_service(result, x):
        is_coldest = curves.kelvins == temperature.deciding[0]
        where = "reference" if not curves.kelvins else "cold" if is_coldest else "hot"
        series = {f"error_{where}{_DIRECTIONS[way]}": error for way, error in curves.errors.items()}
        series[f"lower_limit_{where}"] = curves.middle - curves.limit
        series[f"upper_limit_{where}"] = curves.middle + curves.limit
        columns += [Column(name, result.error_unit, values.tolist()) for name, values in series.items()]
    return columns


def graduation_columns(result: Result) -> list[Column]:
    readings, prescribed, actual = graduation(result)
    assert result.design
    spec = result.design.spec
    return [
        Column("reading", result.x_unit, readings.tolist()),
        Column(f"scale_{spec.gives}", spec.output_unit, prescribed.tolist()),
        Column(f"{'output' if spec.is_signal else 'pointer'}_{spec.gives}", spec.output_unit, actual.tolist()),
    ]


def dimension_columns(rows: Sequence[Result]) -> list[Column]:
    """Return a column for each dimension, named with its stage's number, as in r2."""
    cells: dict[tuple[int, bool, str, str], dict[int, float]] = {}
    for i, row in enumerate(rows):
        for number, stage in enumerate(row.stages, 1):
            entry = stage.to_dict()
            values = [
                (dimension.name, unit_of(dimension.kind), entry["dimensions"][dimension.name])
                for dimension in stage.mechanism.dimensions
            ]
            values += [(name, unit, entry[name]) for name, unit in (("start", "deg"), ("branch", "")) if name in entry]
            for name, unit, value in values:
                cells.setdefault((number, name in ("start", "branch"), name, unit), {})[i] = value
    return [
        Column(numbered(name, number), unit, [values.get(i) for i in range(len(rows))])
        for (number, _, name, unit), values in sorted(cells.items(), key=lambda item: item[0][:2])
    ]


def frame(columns: Sequence[Column]) -> "pd.DataFrame":
    """Return the columns under their plain names. Their units are in `attrs["units"]`."""
    import pandas as pd

    table = pd.DataFrame({column.name: list(column.values) for column in columns})
    table.attrs["units"] = {column.name: column.unit for column in columns if column.unit}
    return table


def csv_text(columns: Sequence[Column]) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(_cell(f"{column.name} ({column.unit})" if column.unit else column.name) for column in columns)
    writer.writerows(zip(*(map(_cell, column.values) for column in columns), strict=True))
    text = stream.getvalue()
    # Excel needs a byte-order mark to read Ω or ‰. Plain ASCII goes without, since a simple reader would trip on it.
    return text if text.isascii() else "\ufeff" + text


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if not isinstance(value, str):
        return value
    # A spreadsheet would run text that begins as a formula does, and ° is spelled out to keep most files in ASCII.
    text = printable(value).replace("°", " deg")
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def mechanism_columns(mechanisms: Sequence[Mechanism]) -> list[Column]:
    return [
        Column("name", "", [mechanism.name for mechanism in mechanisms]),
        Column("title", "", [mechanism.title for mechanism in mechanisms]),
        Column("takes", "", [mechanism.takes for mechanism in mechanisms]),
        Column("dimensions", "", [", ".join(d.name for d in mechanism.dimensions) for mechanism in mechanisms]),
        Column("arms", "", [", ".join(mechanism.arms) for mechanism in mechanisms]),
        Column("reconstructed", "", [mechanism.reconstructed for mechanism in mechanisms]),
        Column("gives", "", [mechanism.gives for mechanism in mechanisms]),
    ]
