"""This module gives a unit's record, a batch's summary and a blank test sheet, as the columns of tables."""

from synth.calibration.batch import Batch
from synth.calibration.result import Calibration
from synth.formula.expression import Array
from synth.model.readings import DIRECTIONS
from synth.model.spec import Spec
from synth.report.exports.columns import Column


def record_columns(result: Calibration) -> list[Column]:
    evidence, readings = result.evidence, result.evidence.readings
    columns = [
        Column("reference", result.x_unit, readings.reference.tolist()),
        Column("direction", "", [DIRECTIONS.get(way, "") for way in readings.direction]),
        Column("indication", result.x_unit, readings.indication.tolist()),
        Column("error", result.error_unit, evidence.found.single.round(12).tolist()),
        Column("utilisation", "", abs(evidence.shares).tolist()),
        Column("expected after", result.x_unit, (evidence.indication_after.round(12) + 0.0).tolist()),
    ]
    if readings.uncertainty is not None:
        columns.append(Column("uncertainty", result.x_unit, readings.uncertainty.round(12).tolist()))
    return columns


def summary_columns(batch: Batch) -> list[Column]:
    """Return a row for each unit, with the keys of its JSON and then its adjustments."""
    entries, first = [unit.to_dict() for unit in batch.units], batch.units[0]
    units = {"unit": "", "passes": "", "utilisation": "", "max_error": first.error_unit}
    units |= dict.fromkeys(("x_m", "hysteresis", "uncertainty"), first.x_unit)
    units |= dict.fromkeys(("rule", "guarded_utilisation", "passes_after", "utilisation_after"), "")
    changes = {adjuster.name: adjuster.unit for adjuster in first.adjusters} | {"pointer": first.x_unit}
    return [
        *(Column(key, unit, [entry[key] for entry in entries]) for key, unit in units.items()),
        *(Column(name, unit, [entry["adjustments"][name] for entry in entries]) for name, unit in changes.items()),
        *(Column(key, "", ["; ".join(entry[key]) for entry in entries]) for key in ("reasons", "warnings")),
    ]


def blank_columns(spec: Spec, points: Array) -> list[Column]:
    """Return a test sheet with these test points, and with no readings yet."""
    references = [int(x) if x.is_integer() else x for x in points.tolist()]
    unit = spec.signal_unit[0] if spec.is_signal else spec.unit
    empty = [Column(direction, unit, [None] * len(points)) for direction in ("Rising", "Falling")]
    return [Column("Reference", spec.unit, references), *empty]
