"""This module gives the points of the plots that change as one types. The page only joins them up."""

from typing import Any

import numpy as np

from synth.accuracy.curves import curves_in_service, error_curve
from synth.accuracy.result import Result
from synth.formula.expression import Array
from synth.model.service import FALLING, RISING
from synth.model.spec import Spec
from synth.report.words.formats import heading
from synth.report.words.own_units import error_unit
from synth.report.words.results.service_words import celsius

Chart = dict[str, Any]
_POINTS = 161
_DIRECTIONS = {0: "", RISING: ", rising", FALLING: ", falling"}


def _numbers(values: Array) -> list[float | None]:
    is_finite = np.isfinite(values)
    return values.tolist() if is_finite.all() else np.where(is_finite, values.astype(object), np.array(None)).tolist()


def _line(label: str, x: Array, y: Array) -> Chart:
    return {"label": label, "x": _numbers(x), "y": _numbers(y)}


def _band(x: Array, middle: Array, limit: Array) -> Chart:
    return {"x": _numbers(x), "low": _numbers(middle - limit), "high": _numbers(middle + limit)}


def _chart(spec: Spec, y_label: str, lines: list[Chart], band: Chart | None = None) -> Chart:
    return {"x_label": heading("reading x", spec.unit), "y_label": y_label, "lines": lines, "band": band}


def scale_chart(spec: Spec) -> Chart:
    x = np.linspace(spec.low, spec.high, _POINTS)
    output = spec.shown_output((spec.fixed_sense or 1) * spec.scale(x))
    return _chart(spec, heading("scale", spec.output_unit), [_line("", x, output)])


def envelope_chart(spec: Spec) -> Chart:
    envelope, (unit, factor) = spec.envelope, error_unit(spec)
    steps = np.add.outer(envelope.breaks, spec.span * np.array([-1e-9, 1e-9])).clip(spec.low, spec.high)
    x, size = np.union1d(np.linspace(spec.low, spec.high, _POINTS), steps), factor / envelope.unit_size
    return _chart(spec, heading("allowed error", unit), [], _band(x, size * envelope.middle(x), size * envelope(x)))


def error_chart(spec: Spec, result: Result) -> Chart:
    curve, (unit, factor) = error_curve(result, _POINTS), error_unit(spec)
    band = _band(curve.x, factor * curve.middle, factor * curve.limit)
    return _chart(spec, heading("theoretical error", unit), [_line("", curve.x, factor * curve.error)], band)


def service_chart(spec: Spec, result: Result) -> Chart | None:
    """Return the errors in service as shares of the envelope, which may be wider at one temperature than another."""
    x, lines = np.linspace(spec.low, spec.high, _POINTS), []
    for curves in curves_in_service(result, x):
        for direction, error in curves.errors.items():
            with np.errstate(all="ignore"):
                share = (error - curves.middle) / curves.limit
            lines.append(_line(celsius(spec, curves.kelvins) + _DIRECTIONS[direction], x, share))
    return share_chart(spec, lines, "error") if lines else None


def share_line(result: Result) -> Chart | None:
    """Return the theoretical error as a share of the envelope, or None for a result that has no error."""
    if result.design is None or not result.sense:
        return None
    curve = error_curve(result, _POINTS // 2)
    return _line(result.chain, curve.x, curve.share.round(7))


def share_chart(spec: Spec, lines: list[Chart], what: str = "theoretical error") -> Chart:
    band = _band(np.array([spec.low, spec.high]), np.zeros(2), np.ones(2))
    return _chart(spec, f"{what}, as a share of what is allowed", lines, band)
