"""From a test sheet to the verdict as found, the adjustment, and the error that will remain."""

import numpy as np

from synth.accuracy.check import assess
from synth.accuracy.faults import motion_faults
from synth.calibration import doubts
from synth.calibration.advice import advise
from synth.calibration.fit import fit
from synth.calibration.forecast import Forecast, Setting, shares
from synth.calibration.points import Points, gather
from synth.calibration.result import Calibration, Errors, Evidence
from synth.calibration.unit import Unit
from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.design import Design, FrozenDict
from synth.model.readings import Dial, Readings
from synth.model.spec import Spec

_SIGMAS = 2
_DECIMALS = 9
"""Of a share or a reading. Those beyond are the arithmetic's, and must not fail a reading that is on its limit."""


def calibrate(design: Design, readings: Readings) -> Calibration:
    spec, unit = design.spec, _unit_of(design)
    points = gather(spec, readings, len(unit.adjusters))
    errors = points.readings.error if spec.envelope.on == "input" else points.deviation
    found = _single_shares(spec, points, errors)
    worst, covers = np.abs(found).argmax(), doubts.untested(spec, points) <= doubts.MOST_UNTESTED
    utilisation = float(abs(found[worst]))

    forecast = Forecast(fit(unit, points), points)
    advice = advise(forecast, utilisation)
    setting, evidence = advice.setting, _evidence(forecast, advice.setting, found)
    after = at_most = utilisation
    if setting.turn or setting.changes.any():
        single = np.abs(_single_shares(spec, points, evidence.after.single * spec.envelope.unit_size)).max()
        after = max(float(single), forecast.utilisation(setting))
        at_most = max(
            after, forecast.utilisation(setting, forecast.every_reading.widened(_SIGMAS * forecast.doubt(setting)))
        )

    zero_before, zero_after = _zero_readings(forecast, setting)
    changes = {each.name: change / each.unit_size for each, change in zip(unit.adjusters, setting.changes, strict=True)}
    changes["pointer"] = _tidy(spec, zero_after - zero_before)
    hysteresis = points.hysteresis()
    warnings = [*design.source.warnings, *points.readings.source.warnings, *doubts.of_sheet(spec, points)]
    warnings += doubts.of_fit(forecast, utilisation <= 1)
    warnings += [f"only a setting past {key} brings the unit in, and this is one" for key in advice.past_limits]
    return Calibration(
        design=design,
        passes=covers and utilisation <= 1,
        utilisation=utilisation,
        max_error=float(f"{evidence.found.single[worst]:.{_DECIMALS}g}"),
        x_m=float(points.readings.reference[worst]),
        hysteresis=None if np.isnan(hysteresis).all() else _tidy(spec, np.nanmax(hysteresis)),
        tested_range=(float(points.at.min()), float(points.at.max())),
        covers_range=covers,
        adjustments=FrozenDict({name: float(f"{change:.12g}") + 0.0 for name, change in changes.items()}),
        zero_reading=zero_after,
        utilisation_after=after,
        utilisation_after_at_most=at_most,
        at_slot_end=advice.at_slot_end,
        warnings=tuple(warnings),
        adjusters=tuple(unit.adjusters),
        evidence=evidence,
    )


def _unit_of(design: Design) -> Unit:
    nominal = assess(design)
    if not nominal.assembles:
        cause = motion_faults(design, nominal.x, nominal.rows[1:])[0].text()
        raise InputError(f"{cause}, even with no error in any dimension", "stage", design.source.file)
    return Unit(design)


def _tidy(spec: Spec, reading: float) -> float:
    return round(float(reading), _DECIMALS - int(np.log10(spec.span))) + 0.0


def _single_shares(spec: Spec, points: Points, errors: Array) -> Array:
    size = spec.span if spec.envelope.on == "input" else spec.scale.swing
    # Where the envelope closes, only rounding may be taken for no error.
    on_middle = np.abs(errors - spec.envelope.middle(points.at)) < 1e-12 * size
    errors = np.where(on_middle, spec.envelope.middle(points.at), errors)
    return shares(spec, points.at, errors[:, None])[:, 0].round(_DECIMALS)


def _zero_readings(forecast: Forecast, setting: Setting) -> tuple[float, float]:
    spec = forecast.spec
    places = forecast.deviation_at(spec.zero, np.outer(setting.changes, [0, 1])) + np.array([0, setting.turn])
    # On a scale that begins flat, rounding would show as a reading.
    before, after = Dial(spec).reading(np.where(np.abs(places) < 1e-12 * spec.scale.swing, 0, places))
    return _tidy(spec, before), _tidy(spec, after)


def _evidence(forecast: Forecast, setting: Setting, found: Array) -> Evidence:
    spec, points, dial = forecast.spec, forecast.points, Dial(forecast.spec)

    def errors(state: Setting) -> Errors:
        band = forecast.errors(forecast.every_reading, state.changes[:, None], state.turn)[:, 0]
        parts = spec.error(points.at, forecast.readings_after(state)), *np.split(band, 2)
        return Errors(*(each / spec.envelope.unit_size for each in parts))

    error_after = dial.reading(dial.place(points.at) + forecast.readings_after(setting)) - points.at
    before, after = errors(Setting(0 * setting.changes)), errors(setting)
    return Evidence(points.readings, found, points.readings.reference + error_after, forecast.x, before, after)
