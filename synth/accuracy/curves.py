"""Works out a design's error curve and its dial, for plots and exports."""

import math
from dataclasses import dataclass

import numpy as np

from synth.accuracy.error import deviation, pose, ratio
from synth.accuracy.result import Result
from synth.accuracy.service import ServiceCurves
from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.design import Design
from synth.model.kinematics.quantities import shown_per_held, unit_of
from synth.model.service import FALLING, RISING, Condition

_MOST_KNOTS, _FEWEST_DIVISIONS = 300, 50


@dataclass(frozen=True)
class ErrorCurve:
    """An error curve is in the envelope's unit.

    The error is NaN where the chain does not assemble, and the limit where none applies.
    """

    x: Array
    error: Array
    limit: Array
    middle: Array
    """The envelope's middle is not zero where it is uneven, or bounds the error's spread."""

    @property
    def share(self) -> Array:
        with np.errstate(all="ignore"):
            return np.where(self.limit > 0, (self.error - self.middle) / self.limit, np.nan)


@dataclass(frozen=True)
class CurvesAtTemperature:
    """These are the errors and the envelope at so many `kelvins` from the reference, in the envelope's unit."""

    kelvins: float
    x: Array
    errors: dict[int, Array]
    """There is one curve for RISING and one for FALLING, or one under 0 where they are the same."""
    limit: Array
    middle: Array

    @property
    def utilisation(self) -> float:
        with np.errstate(all="ignore"):
            shares = np.abs(np.array([*self.errors.values()]) - self.middle) / self.limit
        return float(np.nan_to_num(shares, posinf=0).max())


def _design(result: Result) -> Design:
    if result.design is None:
        raise InputError(f"{result.chain} has no design, and so no error curve")
    return result.design


def _pointer_error(result: Result, x: Array) -> Array:
    design = _design(result)
    sense = (-1 if result.sense == "falling" else 1) * (design.spec.scale.direction or 1)
    return deviation(design, sense, x, pose(design, x).output)


def error_curve(result: Result, count: int = 401) -> ErrorCurve:
    spec = _design(result).spec
    envelope = spec.envelope
    knots = envelope.knots[np.argsort(envelope(envelope.knots), kind="stable")[:_MOST_KNOTS]]
    steps = [b + side * 1e-9 * spec.span for b in envelope.breaks[1:-1] if b for side in (-1, 0, 1)]
    x = np.unique(np.concatenate([np.linspace(spec.low, spec.high, count), knots, steps]))
    offset = result.pointer_offset
    error = spec.error(x, _pointer_error(result, x) + (0 if spec.sliding_band else offset)) / envelope.unit_size
    limit = envelope(x) / envelope.unit_size
    middle = envelope.middle(x) / envelope.unit_size
    if envelope.spread:
        middle += (np.nanmax(error, initial=0) + np.nanmin(error, initial=0)) / 2
    return ErrorCurve(x, error, np.where(np.isfinite(limit), limit, np.nan), middle)


def curves_in_service(result: Result, x: Array) -> list[CurvesAtTemperature]:
    """Return the errors at x for each temperature that decides the verdict, or nothing if service changes none."""
    spec = _design(result).spec
    service, envelope = spec.service, spec.envelope
    if result.service_utilisation is None or not (service.lags or service.temperature.varies):
        return []
    model, directions, curves = ServiceCurves(_design(result)), (RISING, FALLING) if service.lags else (0,), []
    for kelvins in service.temperature.deciding:
        errors = dict(zip(directions, model.errors(x, [Condition(kelvins, way) for way in directions]), strict=True))
        limit, middle = spec.half_width(x, kelvins) / envelope.unit_size, envelope.middle(x) / envelope.unit_size
        judged = np.array([errors[way] for way in spec.directions])
        if envelope.spread and np.isfinite(judged).any():
            middle += (np.nanmax(judged) + np.nanmin(judged)) / 2
        curves.append(CurvesAtTemperature(kelvins, x, errors, np.where(np.isfinite(limit), limit, np.nan), middle))
    return curves


def graduation(result: Result) -> tuple[Array, Array, Array]:
    """Return round readings, the scale's marks and the pointer's places, in degrees or mm from the zero point.

    A signal is given as its data sheet counts it.
    """
    spec = _design(result).spec
    decade = 10.0 ** math.floor(math.log10(spec.span / _FEWEST_DIVISIONS))
    step = decade * max(factor for factor in (1, 2, 5) if factor * decade <= spec.span / _FEWEST_DIVISIONS * (1 + 1e-9))
    marks = step * np.arange(math.ceil(spec.low / step), math.floor(spec.high / step) + 1)
    x = np.unique(np.clip([float(f"{mark:.12g}") for mark in (*marks, spec.low, spec.high)], spec.low, spec.high))
    offset = result.pointer_offset if spec.free_zero else 0.0
    # A falling function that was turned round, to take readings from it, gets its own sign back.
    marks = spec.scale(x)
    mark, pointer = (
        spec.shown_output(spec.signal_at(places)) + 0.0
        for places in (marks, marks + _pointer_error(result, x) + offset)
    )
    return x, mark, pointer


def transmission(result: Result, x: Array) -> tuple[Array, str]:
    """Return the chain's ratio of motion, before any gear, and its unit: none between two angles or two lengths."""
    design = _design(result)
    spec = design.spec
    ratios = np.where(np.isnan(pose(design, x).output), np.nan, ratio(design, x))
    if spec.takes == spec.gives:
        return ratios, ""
    shown = ratios * (shown_per_held(spec.gives) / shown_per_held(spec.takes))
    return shown, f"{unit_of(spec.gives)}/{unit_of(spec.takes)}"
