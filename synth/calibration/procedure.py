"""This module leads from a test sheet to the verdict as found, the adjustment, and the error that will remain."""

from collections.abc import Sequence

import numpy as np

from synth.accuracy.check import assess
from synth.accuracy.faults import motion_faults
from synth.calibration.advice import advise
from synth.calibration.conformity import (
    DECIMALS,
    Rule,
    envelope_shares,
    error_findings,
    guarded_shares,
    hysteresis_findings,
)
from synth.calibration.coverage import coverage_findings, forecast_findings
from synth.calibration.doubts import fit_findings
from synth.calibration.fit import fit
from synth.calibration.forecast import Forecast, Setting
from synth.calibration.plan import planned_points
from synth.calibration.points import Points, gather
from synth.calibration.result import Calibration, Errors, Evidence
from synth.calibration.unit import Unit
from synth.errors import InputError, blame, quoted
from synth.formula.expression import Array
from synth.model.design import Design, FrozenDict
from synth.model.findings import Finding, reasons_among, warning
from synth.model.readings import Dial, Readings
from synth.model.spec import Spec

_SIGMAS = 2


def calibrate(design: Design, sheets: Sequence[Readings], rule: Rule) -> tuple[Calibration, ...]:
    """Judge each unit by its readings under this decision rule, and work out its adjustment."""
    unit = _unit_of(design)
    points = [_gathered(unit, readings) for readings in sheets]
    return tuple(_calibrated(design, unit, of_one_unit, rule) for of_one_unit in points)


def points_to_test(design: Design) -> Array:
    """Return the test points of a blank sheet. A design whose units cannot be calibrated is refused."""
    Dial(design.spec)
    return planned_points(design.spec, len(_unit_of(design).adjusters))


def _gathered(unit: Unit, readings: Readings) -> Points:
    with blame(f"unit {quoted(readings.unit)}" if readings.unit else ""):
        return gather(unit.spec, readings, len(unit.adjusters))


def _calibrated(design: Design, unit: Unit, points: Points, rule: Rule) -> Calibration:
    spec, readings = design.spec, points.readings
    shares = envelope_shares(spec, points, readings.error if spec.envelope.on == "input" else points.deviation)
    worst = np.nanargmax(np.abs(shares))
    utilisation = float(abs(shares[worst]))

    forecast = Forecast(fit(unit, points), points)
    advice = advise(forecast, utilisation)
    setting, evidence = advice.setting, _evidence(forecast, advice.setting, shares)
    after = at_most = utilisation
    shares_after = shares
    if setting.turn or setting.changes.any():
        shares_after = envelope_shares(spec, points, evidence.after.single * spec.envelope.unit_size)
        after = max(float(np.nanmax(np.abs(shares_after))), forecast.utilisation(setting))
        at_most = max(
            after, forecast.utilisation(setting, forecast.every_reading.widened(_SIGMAS * forecast.doubt(setting)))
        )

    coverage, within_limits = list(coverage_findings(spec, points)), utilisation <= 1
    findings = [
        *error_findings(spec, points, shares, rule),
        *hysteresis_findings(spec, points, within_limits),
        *coverage,
    ]
    findings += [*(forecast_findings(forecast) if within_limits else ()), *fit_findings(forecast, within_limits)]
    findings += [*design.source.findings, *readings.source.findings, *_temperature_findings(spec)]
    findings += [
        warning("past-limit", f"only a setting past {key} brings the unit in, and this is one", key=key)
        for key in advice.past_limits
    ]
    zero_before, zero_after = _zero_readings(forecast, setting)
    changes = {
        adjuster.name: change / adjuster.unit_size
        for adjuster, change in zip(unit.adjusters, setting.changes, strict=True)
    }
    changes["pointer"] = _tidy(spec, zero_after - zero_before)
    hysteresis = _largest(points.hysteresis())
    return Calibration(
        design=design,
        passes=True,
        utilisation=utilisation,
        max_error=float(f"{evidence.found.single[worst]:.{DECIMALS}g}"),
        x_m=float(readings.reference[worst]),
        hysteresis=hysteresis and _tidy(spec, hysteresis),
        tested_range=(float(points.at.min()), float(points.at.max())),
        covers_range=not reasons_among(coverage),
        adjustments=FrozenDict({name: float(f"{change:.12g}") + 0.0 for name, change in changes.items()}),
        zero_reading=zero_after,
        utilisation_after=after,
        utilisation_after_at_most=at_most,
        at_slot_end=advice.at_slot_end,
        warnings=(),
        adjusters=tuple(unit.adjusters),
        evidence=evidence,
        findings=tuple(findings),
        unit=readings.unit or None,
        rule=rule,
        uncertainty=_largest(readings.uncertainty),
        guarded_utilisation=_largest(evidence.guarded_shares),
        guarded_utilisation_after=_largest(guarded_shares(spec, points, shares_after)),
    )


def _temperature_findings(spec: Spec) -> list[Finding]:
    """Say that a sheet is judged at the bench, if the spec asks for more than that."""
    temperature = spec.service.temperature
    text = (
        f"the readings are judged as taken at {temperature.reference:.4g} °C, with no allowance for temperature; "
        f"they do not test the unit from {temperature.low:.4g} to {temperature.high:.4g} °C"
    )
    return [warning("reference-temperature", text, key="temperature.range")] if temperature.varies else []


def _largest(values: Array | None) -> float | None:
    return None if values is None or np.isnan(values).all() else float(np.nanmax(values))


def _unit_of(design: Design) -> Unit:
    nominal = assess(design)
    if not nominal.assembles:
        cause = motion_faults(design, nominal.x, nominal.rows[1:])[0].text()
        raise InputError(f"{cause}, even with no error in any dimension", "stage", design.source.file)
    return Unit(design)


def _tidy(spec: Spec, reading: float) -> float:
    return round(float(reading), DECIMALS - int(np.log10(spec.span))) + 0.0


def _zero_readings(forecast: Forecast, setting: Setting) -> tuple[float, float]:
    spec = forecast.spec
    places = forecast.deviation_at(spec.zero, np.outer(setting.changes, [0, 1])) + np.array([0, setting.turn])
    # On a scale that begins flat, rounding would show as a reading.
    before, after = Dial(spec).reading(np.where(np.abs(places) < 1e-12 * spec.scale.swing, 0, places))
    return _tidy(spec, before), _tidy(spec, after)


def _evidence(forecast: Forecast, setting: Setting, shares: Array) -> Evidence:
    spec, points, dial = forecast.spec, forecast.points, Dial(forecast.spec)

    def errors(state: Setting) -> Errors:
        band = forecast.errors(forecast.every_reading, state.changes[:, None], state.turn)[:, 0]
        parts = spec.error(points.at, forecast.readings_after(state)), *np.split(band, 2)
        return Errors(*(part / spec.envelope.unit_size for part in parts))

    error_after = dial.reading(dial.place(points.at) + forecast.readings_after(setting)) - points.at
    before, after = errors(Setting(0 * setting.changes)), errors(setting)
    indication_after, guarded = points.readings.reference + error_after, guarded_shares(spec, points, shares)
    return Evidence(points.readings, shares, indication_after, forecast.x, before, after, guarded)
