"""This module gives what a fitter should know beside the verdict: the readings that the others, or the design, cannot
explain.
"""

from collections.abc import Iterator

import numpy as np

from synth.accuracy.faults import spec_x
from synth.calibration.conformity import amount
from synth.calibration.forecast import Forecast
from synth.formula.expression import Array
from synth.model.findings import Finding, warning

_STANDS_OUT = 4  # times what is left unexplained at most test points
_UNLIKELY = 4.5  # standard deviations
_LOCAL_FAULT = 0.5  # of the envelope


def fit_findings(forecast: Forecast, within_limits: bool) -> Iterator[Finding]:
    """Yield the warnings about the fit. None can hide a failure, since every reading is judged as it stands."""
    spec, fit, points = forecast.spec, forecast.fit, forecast.points
    least, most = spec.band(points.x)
    room = np.where(most > least, (most - least) / 2, np.inf)
    if outlier := _outlier(forecast, room):
        yield outlier
        return
    local = np.abs(points.mean_of(forecast.unexplained)) / room
    if local.max() > max(_LOCAL_FAULT, _STANDS_OUT * np.median(local)):
        yield warning(
            "local-fault",
            f"the readings near {spec_x(spec, points.x[local.argmax()])} are off the smooth curve through the others, "
            "which no adjuster mends; check those entries, and the unit for friction or a damaged tooth",
        )
    misfit = fit.misfit(points.x)
    bent = (np.abs(misfit - misfit[np.abs(points.x - spec.zero).argmin()]) / room).max() > 1
    if not within_limits and fit.unit.first_adjuster and (bent or np.abs(fit.guess).max() > _UNLIKELY):
        yield warning(
            "unexplained",
            "the readings are further off the design than its tolerances explain; "
            "unless the unit has been adjusted before, check that its parts are the right ones",
        )


def _outlier(forecast: Forecast, room: Array) -> Finding | None:
    """Name the reading that is furthest from two or more others at its test point, if those agree."""
    spec, points, readings = forecast.spec, forecast.points, forecast.points.readings
    suspects = []
    for point in np.flatnonzero(np.bincount(points.point) > 2):
        members = np.flatnonzero(points.point == point)
        deviations = points.deviation[members]
        furthest = np.abs(deviations - np.median(deviations)).argmax()
        others = np.delete(deviations, furthest)
        distance = np.abs(deviations[furthest] - others).min()
        if distance > max(room[point], _STANDS_OUT * np.ptp(others)):
            suspects.append((distance / room[point], members[furthest], np.delete(members, furthest)))
    if not suspects:
        return None
    _, index, others = max(suspects, key=lambda suspect: suspect[0])
    return warning(
        "outlier",
        f"row {readings.rows[index]} is an outlier: it reads {amount(spec, readings.indication[index])} at "
        f"{spec_x(spec, readings.reference[index])}, where the other runs read about "
        f"{amount(spec, float(np.median(readings.indication[others])))}; check that entry, or test that point again",
    )
