"""This module tells whether a sheet tests enough of the range for a pass."""

from collections.abc import Iterator

import numpy as np

from synth.accuracy.faults import spec_x
from synth.calibration.conformity import amount
from synth.calibration.forecast import Forecast
from synth.calibration.points import AT_THE_END, Points
from synth.formula.expression import Array
from synth.model.findings import Finding, not_shown, warning
from synth.model.spec import Spec

# Shares of the span.
_MOST_UNTESTED = 0.25
_MOST_AT_FAR_END = 0.1  # errors grow away from the zero point, where the pointer is set
_ORDINARY_GAP, _WIDE_GAP, _WIDEST_GAP = 0.26, 0.35, 0.51  # five even points keep the first, and three the last

_SURELY_OUTSIDE = 1.25
"""Between test points at an ordinary spacing, a fitted utilisation up to this may be the curve's own overshoot."""


def coverage_findings(spec: Spec, points: Points) -> Iterator[Finding]:
    """Yield what the sheet leaves untested: an end of the range, a gap, or test points that the class asks for."""
    tested, judged = points.tested, points.at[points.judged]
    below, above = _limited_shares(spec, np.array([spec.low, judged.min(), judged.max(), spec.high]))[::2]
    far_end = max(below * (spec.zero > spec.low), above * (spec.zero < spec.high))
    extent = f"the sheet does not cover the range: it runs from {tested[0]:.6g} to {amount(spec, tested[-1])}"
    if below + above > _MOST_UNTESTED or far_end > _MOST_AT_FAR_END:
        yield not_shown("range-untested", extent)
    elif below + above > AT_THE_END:
        yield warning("range-untested", f"{extent}, and beyond that the advice rests on the design alone")

    gaps = _limited_shares(spec, tested)
    if gaps.max(initial=0) > _WIDE_GAP and not _has_class_points(spec, tested):
        start, end = (spec_x(spec, x) for x in tested[gaps.argmax() :][:2])
        finding = not_shown if gaps.max() > _WIDEST_GAP else warning
        yield finding("gap", f"nothing is tested between {start} and {end}")

    least = spec.envelope.least_points
    if least and len(tested) < least:
        text = f"the sheet has {len(tested)} test points, and {spec.envelope.label} asks for {least} or more"
        yield warning("few-points", text, key="envelope.class")


def forecast_findings(forecast: Forecast) -> Iterator[Finding]:
    """Yield the doubt about a unit whose readings pass, but whose fitted curve leaves the envelope beside them."""
    spec, x, tested = forecast.spec, forecast.x, forecast.points.tested
    untouched = np.zeros((len(forecast.fit.unit.adjusters), 1))
    shares = np.nan_to_num(np.abs(forecast.shares(forecast.every_reading, untouched, 0.0)), nan=np.inf, posinf=np.inf)
    shares = shares.reshape(2, len(x)).max(axis=0)
    doubtful = shares > _telling_shares(spec, tested, x)
    worst = np.where(doubtful, shares, 0).argmax() if doubtful.any() else shares.argmax()
    if doubtful.any() or shares[worst] > 1 + 1e-3:
        finding = not_shown if doubtful.any() else warning
        text = f"away from its readings the unit may reach a utilisation of {shares[worst]:.4g}"
        yield finding("between-points", f"{text}, so test it near {spec_x(spec, float(f'{x[worst]:.12g}'))}")


def _telling_shares(spec: Spec, tested: Array, x: Array) -> Array:
    """Return, for each x, the fitted utilisation above which the readings no longer show a pass."""
    stretch = np.searchsorted(tested, x)
    gaps = np.diff(np.r_[spec.low, tested, spec.high]) / spec.span
    sparse = gaps > _ORDINARY_GAP
    sparse[[0, -1]] = gaps[[0, -1]] > AT_THE_END
    telling = np.where(sparse[stretch] & (not _has_class_points(spec, tested)), 1 + 1e-3, _SURELY_OUTSIDE)
    # Where the envelope closes, the last digit of one reading is any multiple of the limit.
    for closure in spec.envelope.pinches:
        apart = tested[np.abs(tested - closure) > AT_THE_END * spec.span]
        lower, upper = apart[apart < closure].max(initial=-np.inf), apart[apart > closure].min(initial=np.inf)
        telling[(lower < x) & (x < upper)] = np.inf
    return telling


def _limited_shares(spec: Spec, marks: Array) -> Array:
    """Return the share of the span that lies between each two marks and has a limit."""
    x = spec.low + spec.span * (np.arange(1000) + 0.5) / 1000
    return np.diff(np.searchsorted(x[np.isfinite(spec.envelope(x))], marks)) / len(x)


def _has_class_points(spec: Spec, tested: Array) -> bool:
    """Tell whether the class names its test points, and the sheet has them all."""
    named = spec.envelope.test_points
    return bool(named) and all(np.abs(tested - x).min() <= 2 * AT_THE_END * spec.span for x in named)
