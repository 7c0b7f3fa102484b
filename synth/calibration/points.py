"""This module gives a test sheet's readings, checked against the design and gathered at each test point."""

from dataclasses import dataclass, replace

import numpy as np

from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.findings import not_shown, warning
from synth.model.readings import FALLING, RISING, Dial, Readings
from synth.model.spec import Spec

# Shares of the span.
_ONE_POINT = 0.005  # readings this close together are of one test point
AT_THE_END = 0.02  # a reference this far from the range's end tests that end
_OVERSHOOT = 0.1  # and one this far past it does, if no other is nearer
_FAR_OFF = 0.3


@dataclass(frozen=True, eq=False)
class Points:
    """This class holds arrays by reading, and by test point.

    A deviation is the pointer's from its mark, in radians or mm.
    """

    readings: Readings
    at: Array
    """This is each reading's x: its reference, or the range's end if it is just past that."""
    deviation: Array
    point: Array
    """This is each reading's test point. They are numbered in order of x."""
    judged: Array
    """This tells whether the envelope bounds each reading. A class may bound the rising ones alone."""

    @property
    def x(self) -> Array:
        return self.mean_of(self.at)

    @property
    def tested(self) -> Array:
        """These are the test points that have a judged reading."""
        return self.x[np.unique(self.point[self.judged])]

    def mean_of(self, values: Array, chosen: Array | None = None) -> Array:
        """Return the mean of the chosen readings' values at each test point, or NaN where there is none."""
        weights = np.ones(len(values)) if chosen is None else chosen.astype(float)
        with np.errstate(invalid="ignore"):
            return np.bincount(self.point, weights * values) / np.bincount(self.point, weights)

    def extremes_of(self, values: Array, chosen: Array) -> tuple[Array, Array]:
        """Return the least and the greatest of the chosen readings' values at each test point, or NaN."""
        values = np.where(chosen, values, np.nan)
        order = np.argsort(self.point, kind="stable")
        first = np.flatnonzero(np.diff(self.point[order], prepend=-1))
        return np.fmin.reduceat(values[order], first), np.fmax.reduceat(values[order], first)

    def hysteresis(self) -> Array:
        """Return the gap between the mean rising and the mean falling error at each test point, or NaN where one is
        missing.
        """
        rising, falling = (
            self.mean_of(self.readings.error, self.readings.direction == way) for way in (RISING, FALLING)
        )
        hysteresis = np.abs(falling - rising)
        # Runs that only rise come back to their first point, which shows no loop.
        return hysteresis if np.isfinite(hysteresis[1:-1]).any() else np.full(len(hysteresis), np.nan)

    def repeat_scatter(self) -> float:
        """Return the standard deviation of readings that were repeated in one direction, as a deviation; 0
        if none was.
        """
        group = np.unique(3 * self.point + self.readings.direction, return_inverse=True)[1]
        means = np.bincount(group, self.deviation) / np.bincount(group)
        freedom = len(group) - len(means)
        return float(np.sqrt(((self.deviation - means[group]) ** 2).sum() / freedom)) if freedom else 0.0


def gather(spec: Spec, readings: Readings, adjusters: int) -> Points:
    _require_near_design(spec, readings)
    readings = _within_range(spec, readings)
    at, dial = np.clip(readings.reference, spec.low, spec.high), Dial(spec)
    # Either the reference or the pointer was brought to round values.
    point = min(
        (_numbered(values, _ONE_POINT * spec.span) for values in (at, readings.indication)),
        key=lambda values: values.max(initial=0),
    )
    count, needed = len(np.unique(point)), adjusters + 2
    if count < needed:
        settings = (
            f"{adjusters} adjuster{'s' * (adjusters > 1)} and the pointer need" if adjusters else "a verdict needs"
        )
        cause = f"has too few readings: {count} test point{'s' * (count != 1)} in the range, and {settings} {needed}"
        raise InputError(f"{cause} or more, spread over the range", file=readings.source.file)
    in_order = np.argsort(np.argsort(np.bincount(point, at) / np.bincount(point)))[point]
    forward = readings.direction != FALLING
    judged = forward if spec.envelope.forward_only and forward.any() else np.ones(len(at), dtype=bool)
    return Points(readings, at, dial.place(at + readings.error) - dial.place(at), in_order, judged)


def _numbered(values: Array, width: float) -> Array:
    firsts: list[float] = []
    for value in np.unique(values):
        if not firsts or value > firsts[-1] + width:
            firsts.append(value)
    return np.searchsorted(firsts, values, side="right") - 1


def _past_range(spec: Spec, x: Array) -> Array:
    return np.abs(x - np.clip(x, spec.low, spec.high)) / spec.span


def _require_near_design(spec: Spec, readings: Readings) -> None:
    def shown(value: float) -> str:
        return f"{value:.6g} {spec.unit}".strip()

    reference, off = readings.reference, np.abs(readings.error) / spec.span
    if (past := _past_range(spec, reference)).max() > _FAR_OFF or (past > 0).all():
        worst = past.argmax()
        cause = (
            f"the reference {shown(reference[worst])} is far outside the design's range of {spec.low:g} to "
            f"{shown(spec.high)}; check the units, and that the sheet is of this design"
        )
    elif not off.max() <= _FAR_OFF:
        worst = off.argmax()
        advice = (
            "check that entry"
            if (off > _FAR_OFF).sum() == 1
            else "check the units, that a column of errors is headed Error, and that the sheet is of this design"
        )
        cause = (
            f"it reads {shown(readings.indication[worst])} at {shown(reference[worst])}, which is far off the design: "
            f"{100 * off[worst]:.0f} % of the span; {advice}"
        )
    else:
        return
    raise InputError(f"row {readings.rows[worst]}: {cause}", file=readings.source.file)


def _within_range(spec: Spec, readings: Readings) -> Readings:
    """Leave out the readings past an end of the range, unless they are the only test of that end."""
    reference, past = readings.reference, _past_range(spec, readings.reference)
    kept = (past <= AT_THE_END) | (_past_range(spec, readings.indication) == 0)
    at, stands_in = np.clip(reference, spec.low, spec.high), np.zeros(len(past), dtype=bool)
    for end in (spec.low, spec.high):
        beside = np.abs(at - end) <= AT_THE_END * spec.span
        stands_in |= beside & (not (beside & kept).any())
    kept |= stands_in & (past <= _OVERSHOOT)
    if kept.all():
        return readings
    rows = np.unique(readings.rows[~kept])
    text = f"left out as past the range: row {rows[0]}" + f" and {len(rows) - 1:,} more" * (len(rows) > 1)
    dial = Dial(spec)
    error = spec.error(at, dial.place(at + readings.error) - dial.place(at))
    if (stands_in & ~kept & (np.abs(spec.envelope.share(at, error)) > 1)).any():
        finding = not_shown(
            "outside-range", f"an end of the range is untested, and the limit is broken in what is {text}"
        )
    else:
        finding = warning("outside-range", text)
    arrays = {name: value[kept] for name, value in vars(readings).items() if isinstance(value, np.ndarray)}
    return replace(readings, **arrays, source=replace(readings.source, findings=(*readings.source.findings, finding)))
