"""Describes how a motion follows the measured quantity: the sensing element's travel, or the pointer's angle."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.errors import InputError
from synth.formula.expression import Array, variable
from synth.model.curves.curve import FormulaCurve, SmoothCurve, TableCurve

NEAR_ZERO = 1e-5
"""Within this share of the span from the zero point, a difference loses its digits and is taken from the slope."""

_LINE = FormulaCurve(variable("x"))
_CLOSING_IN = np.geomspace(1e-14, 1e-2, 150)
_NODES, _WEIGHTS = np.array([-1, 0, 1]) * 0.6**0.5, np.array([5, 8, 5]) / 9


def _sampled(curve: SmoothCurve, low: float, high: float) -> tuple[Array, Array]:
    x = np.union1d(np.linspace(low, high, 2049), curve.knots[(curve.knots > low) & (curve.knots < high)])
    y = curve(x)
    if not np.isfinite(y).all():
        raise InputError(f"has no finite value at x = {x[~np.isfinite(y)][0]:.6g}, which is in the range")
    return x, y


@dataclass(frozen=True, eq=False)
class Characteristic:
    """A characteristic is factor·(curve(x) − curve(zero)), over the range from `low` to `high`.

    It rises, unless it is a scale given outright. Only one that rises has a `domain`, `continued` and `inverse`.
    """

    curve: SmoothCurve
    factor: float
    low: float
    high: float
    zero: float
    direction: int = 1
    """The direction is 1 if it only rises, −1 if it only falls, and 0 if it turns back or is constant."""

    @classmethod
    def through(
        cls, curve: SmoothCurve | None, total: float | None, low: float, high: float, zero: float
    ) -> "Characteristic":
        """Return the curve, stretched to change by `total` over the range. With no curve it is a straight line."""
        curve = curve or _LINE
        x, y = _sampled(curve, low, high)
        rise = float(y[-1] - y[0])
        steps = np.diff(y)
        noise = 1e-14 * np.abs(y).max()
        rises, falls = steps > noise, steps < -noise
        if rises.any() and falls.any():
            turn = x[max(np.argmax(rises), np.argmax(falls))]
            raise InputError(f"turns back near x = {turn:.6g}; it must only rise or only fall")
        if abs(rise) <= noise:
            raise InputError("does not change over the range")
        total = rise if total is None else total
        # One straight line, however it was written, must give one result.
        if np.abs((y - y[0]) / rise - (x - low) / (high - low)).max() < 1e-13:
            return cls(_LINE, float(f"{total:.13g}") / (high - low), low, high, zero)
        return cls(curve, total / rise, low, high, zero)

    @classmethod
    def outright(cls, curve: SmoothCurve, size: float, low: float, high: float, zero: float) -> "Characteristic":
        """Return the curve unstretched, in a unit of this `size`. It may fall, turn back or be constant."""
        y = _sampled(curve, low, high)[1]
        steps, noise = np.diff(y), 1e-14 * np.abs(y).max()
        rises, falls = bool((steps > noise).any()), bool((steps < -noise).any())
        if rises and falls:
            return cls(curve, size, low, high, zero, direction=0)
        if not (rises or falls):
            return cls(_LINE, 0.0, low, high, zero, direction=0)
        return replace(cls.through(curve, size * float(y[-1] - y[0]), low, high, zero), direction=rises - falls)

    def __neg__(self) -> "Characteristic":
        return replace(self, factor=-self.factor, direction=-self.direction)

    @property
    def constant(self) -> bool:
        return self.factor == 0

    @cached_property
    def swing(self) -> float:
        """Return the greatest value less the least: the size of `total`, unless the curve turns back."""
        return abs(self.total) if self.direction else float(np.ptp(self(_sampled(self.curve, self.low, self.high)[0])))

    @property
    def linear(self) -> bool:
        return isinstance(self.curve, FormulaCurve) and self.curve.formula is _LINE.formula

    @cached_property
    def total(self) -> float:
        """Return the change from one end of the range to the other. An outright scale's may be zero or negative."""
        return float(np.diff(self(np.array([self.low, self.high])))[0])

    @cached_property
    def origin(self) -> float:
        """Return the curve's own value at the zero point."""
        return float(self.curve(np.array([self.zero]))[0])

    @cached_property
    def _near(self) -> float:
        """Return how far from the zero point the slope's integral replaces a difference: as far as the two agree."""
        for near in NEAR_ZERO * (self.high - self.low) * np.geomspace(1, 1e-4, 5):
            x = np.clip(self.zero + np.array([-near, near]), self.low, self.high)
            rise = self.curve(x) - self.origin
            ends = np.abs(self.curve(np.array([self.low, self.high]))).max()
            if (np.abs(self._integral(x - self.zero) - rise) <= np.minimum(1e-5 * np.abs(rise), 1e-13 * ends)).all():
                return float(near)
        return 0.0

    def _integral(self, step: Array) -> Array:
        """Integrate the slope from the zero point over each step, by Gauss's rule."""
        with np.errstate(invalid="ignore"):
            mean = self.curve.slope(self.zero + np.outer(step, (1 + _NODES) / 2)) @ _WEIGHTS / 2
            return np.where(step == 0, 0.0, step * mean)

    def __call__(self, x: Array) -> Array:
        step = x - self.zero
        if self.linear:
            return self.factor * step
        rise = self.curve(x) - self.origin
        near = (np.abs(step) < self._near) & (step != 0)
        if near.any():
            rise[near] = self._integral(step[near])
        return self.factor * rise

    def slope(self, x: Array) -> Array:
        return self.factor * self.curve.slope(x)

    def is_odd(self, reach: float) -> bool:
        """Return whether the characteristic is an odd function about the zero point, as far as `reach`."""
        step = np.linspace(0, reach, 257)
        return bool(np.abs(self(self.zero + step) + self(self.zero - step)).max() < 1e-13 * self.swing)

    @cached_property
    def domain(self) -> tuple[float, float]:
        """Return the interval over which the curve itself goes on rising, up to one span past the range."""
        if isinstance(self.curve, TableCurve):
            return float(self.curve.knots[0]), float(self.curve.knots[-1])
        steps = (self.high - self.low) * np.concatenate([[0], np.geomspace(1e-6, 1, 400)])
        ends = []
        for x in (self.low - steps, self.high + steps):
            with np.errstate(all="ignore"):
                y = self(x)
                rising = np.isfinite(y[1:]) & (np.diff(y) / np.diff(x) > 0) & (self.slope(x[1:]) > 0)
            ends.append(float(x[-1] if rising.all() else x[np.argmin(rising)]))
        return ends[0], ends[1]

    def continued(self, x: Array) -> tuple[Array, Array]:
        """Return the value and slope at any x. A pointer can overshoot, so past the domain the curve is mirrored."""
        first, last = self.domain
        edge = np.clip(x, first, last)
        outside = x != edge
        if not outside.any():
            return self(x), self.slope(x)
        mirrored = np.clip(2 * edge - x, first, last)
        beyond = x - (2 * edge - mirrored)
        mean_slope = self.total / (self.high - self.low)
        value = np.where(outside, 2 * self(edge) - self(mirrored) + beyond * mean_slope, self(mirrored))
        return value, np.where(np.abs(beyond) > 1e-9 * (last - first), mean_slope, self.slope(mirrored))

    @cached_property
    def _graduation(self) -> tuple[Array, Array]:
        """Tabulate x and values closely enough to bracket any reading, more so where the slope may be 0 or infinite."""
        first, last = self.domain
        span = last - first
        near = np.concatenate([-_CLOSING_IN, [0], _CLOSING_IN]) * span
        far = np.array([1e9]) * span
        marks = [np.linspace(first - span, last + span, 1025), np.linspace(self.low, self.high, 2049), first - far]
        marks += [last + far, self.curve.knots, *(point + near for point in (first, last, self.zero, 0.0))]
        if self.zero == 0:
            # The limit under ±m·x is read this close to zero, too far down for halving to reach from the next mark.
            marks.append(np.outer([-span, span], np.geomspace(1e-110, 1e-14, 193)).ravel())
        x = np.unique(np.concatenate(marks))
        return x, np.maximum.accumulate(self.continued(x)[0])

    def inverse(self, value: Array, rounds: int = 60) -> Array:
        """Return the x at which a rising characteristic has each value, by Newton's method inside a bracket."""
        if self.linear:
            return self.zero + value / self.factor
        marks, values = self._graduation
        above = np.clip(np.searchsorted(values, value), 1, len(marks) - 1)
        left, right = marks[above - 1], marks[above]
        x = np.interp(value, values, marks)
        with np.errstate(all="ignore"):
            for _ in range(rounds):
                reached, slope = self.continued(x)
                miss = reached - value
                left, right = np.where(miss <= 0, x, left), np.where(miss >= 0, x, right)
                guess = x - miss / slope
                guess = np.where((guess >= left) & (guess <= right), guess, (left + right) / 2)
                x, step = guess, np.abs(guess - x)
                if not (step > 1e-9 * np.abs(x - self.zero) + 4e-16 * np.abs(x)).any():
                    break
        return np.where(np.isfinite(value), x, np.nan)
