"""The search minimises the utilisation, or the inverse of the usable range, on a grid of x."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.accuracy.survey import notches
from synth.candidates.family import Batch, Family
from synth.formula.expression import Array
from synth.model.curves.characteristic import NEAR_ZERO
from synth.model.spec import Spec

_ENVELOPE_WEIGHT = 3.0
_NEAR_LIMIT = 0.1
"""A pressure angle gets slopes within this many radians of its limit. A step that goes farther is corrected."""
_NOTCHES = 6
_REACH_STEP = 1e-6
"""The scale and the envelope are differenced over this share of the reach."""


@dataclass(frozen=True)
class Rows:
    """The values run by row and candidate: first the goals, then the bounded quantities, weighted as penalties."""

    values: Array
    bounds: Array
    goals: int
    slopes: Array | None
    slow_slopes: Array | None = None
    """This part of the slopes is costly, and changes too slowly to be worth finding again for a correction."""

    @cached_property
    def goal(self) -> Array:
        return np.maximum(np.abs(self.values[: self.goals]).max(axis=0), 1e-12)

    @cached_property
    def violation(self) -> Array:
        return (np.abs(self.values[self.goals :]) - self.bounds[self.goals :, None]).max(axis=0, initial=0)

    @cached_property
    def merit(self) -> Array:
        merit = np.log(self.goal) + self.violation
        return np.where(np.isfinite(merit), merit, np.inf)

    @cached_property
    def excess(self) -> Array:
        """Each bounded quantity is this far past its bound, with its sign."""
        limited, bounds = self.values[self.goals :], self.bounds[self.goals :, None]
        return limited - np.minimum(np.maximum(limited, -bounds), bounds)

    @cached_property
    def squared_error(self) -> Array:
        return np.einsum("rb,rb->b", self.values[: self.goals], self.values[: self.goals]) + 1e-24

    @cached_property
    def mean_square_merit(self) -> Array:
        """This is the logarithm of the goals' root mean square, plus a penalty that grows slowly far past a bound."""
        merit = np.log(self.squared_error / self.goals) / 2 + np.log1p((self.excess**2).sum(axis=0) / 2)
        return np.where(np.isfinite(merit), merit, np.inf)

    def take(self, chosen: Array, axis: int) -> "Rows":
        """Return the rows of the chosen candidates, which run along the `axis`."""
        return self._with(lambda name: getattr(self, name).take(chosen, axis))

    def where(self, own: Array, other: "Rows") -> "Rows":
        """Return these rows for the candidates that are marked as `own`, and the `other` rows for the rest."""
        if not (count := np.count_nonzero(own)) or count == len(own):
            return self if count else other
        return self._with(lambda name: np.where(own, getattr(self, name), getattr(other, name)))

    def _with(self, changed: Callable[[str], Array]) -> "Rows":
        slopes, slow = (None if getattr(self, name) is None else changed(name) for name in ("slopes", "slow_slopes"))
        return Rows(changed("values"), self.bounds, self.goals, slopes, slow)


class Targets(NamedTuple):
    """The targets are what the spec asks for at each x of a grid."""

    x: Array
    travel: Array
    angle: Array
    weight: Array
    """The weight is one over the envelope's half-width."""
    middle: Array | None
    """Only an uneven envelope has a middle other than zero."""

    @classmethod
    def at(cls, spec: Spec, x: Array) -> "Targets":
        with np.errstate(divide="ignore"):
            return cls(
                x,
                spec.travel(x),
                spec.scale(x),
                1 / spec.envelope(x),
                spec.envelope.middle(x) if spec.envelope.uneven else None,
            )


@dataclass(frozen=True, eq=False)
class Objective:
    """A point holds the family's coordinates, then the pointer's offset if that is free, then log(d/reach) if the
    usable range is being widened."""

    family: Family
    nodes: int
    widening: bool = False
    penalty: float = 30.0
    """One radian over the pressure-angle limit adds this much to the merit, which is a logarithm."""
    margin: float = 2e-4
    """A widest-range design leaves this share of the envelope free, since a peak just over 1 would cut it short."""
    extra: Array | None = None
    """These further values of x join the grid, by position and candidate."""
    reaches: Array | None = None
    """Each chain's error counts only this far from the zero point, if not over the whole range."""

    @property
    def spec(self) -> Spec:
        return self.family.spec

    @cached_property
    def folded(self) -> bool:
        """Say whether the error is an odd function, so that half of the range tells all."""
        spaces = (space for kinds in self.family.kinds for space in kinds)
        return self.spec.symmetric and all(space.odd for space in spaces)

    @cached_property
    def floating(self) -> bool:
        return self.spec.floating and not self.folded

    def with_points(self, x: Array) -> "Objective":
        return replace(self, extra=x if self.extra is None else np.concatenate([self.extra, x]))

    def box(self, owner: Array) -> tuple[Array, Array]:
        """Return the bounds of a polish, with those of the pointer's offset and the reach where they are searched."""
        least, most = self.family.box(owner)
        more = np.ones((1, len(owner)))
        low = [least, *[-1e3 * more] * self.floating]
        high = [most, *[1e3 * more] * self.floating]
        return np.vstack(low + [-14 * more] * self.widening), np.vstack(high + [0 * more] * self.widening)

    @cached_property
    def _fractions(self) -> Array:
        """Return Chebyshev's points, near which the error peaks, as signed shares of the way from zero to an end."""
        spec = self.spec
        if self.folded:
            start = 0 if spec.zero in spec.envelope.pinches else 1
            return np.sin(np.linspace(0, np.pi / 2, self.nodes // 2 + 1))[start:, None]
        step = spec.low - spec.zero + spec.span * (1 - np.cos(np.linspace(0, np.pi, self.nodes))) / 2
        sides = np.where(step < 0, spec.zero - spec.low, spec.high - spec.zero)
        return np.clip(step / np.maximum(sides, 1e-300), -1, 1)[:, None]

    @cached_property
    def _steps_and_notches(self) -> Array:
        """Return the x at which the envelope has a step or a notch."""
        spec = self.spec
        x = np.union1d(spec.envelope.breaks, notches(spec.envelope, _NOTCHES))
        if spec.envelope.uneven:
            # The wider side of a step may yet hold the nearer limit.
            x = np.union1d(x, spec.envelope.breaks[1:-1, None] + np.array([-1e-9, 1e-9]) * spec.span)
        x = x[(x > (spec.zero if self.folded else spec.low)) & (x < spec.high)]
        return x[:, None]

    @cached_property
    def _first_motion(self) -> float:
        """Return the least distance from the zero point at which the travel stands clear of rounding error."""
        spec = self.spec
        steps = spec.reach * np.geomspace(1e-7, 1, 29)
        moved = np.abs(spec.travel(np.clip(spec.zero + np.outer([-1, 1], steps), spec.low, spec.high))).max(axis=0)
        return float(steps[np.argmax(moved >= 1e-8 * abs(spec.travel.total))])

    def reach(self, points: Array) -> Array:
        return self.spec.reach * (np.exp(points[-1]) if self.widening else np.ones(1))

    def grid(self, reach: Array, chosen: Array | slice = slice(None), more: Array | None = None) -> Array:
        """Return x by position and candidate, out to each candidate's reach."""
        spec, fractions = self.spec, self._fractions
        below, above = np.minimum(reach, spec.zero - spec.low), np.minimum(reach, spec.high - spec.zero)
        fixed = [self._steps_and_notches, *([] if self.extra is None else [self.extra[:, chosen]])]
        fixed += [] if more is None else [more]
        parts = [spec.zero + fractions * np.where(fractions < 0, below, above)]
        parts += [np.clip(x, spec.zero - below, spec.zero + above) for x in fixed if len(x)]
        width = max(part.shape[1] for part in parts)
        x = np.concatenate([np.broadcast_to(part, (len(part), width)) for part in parts])
        for closure in spec.envelope.pinches:
            # The limit where both Dy and h vanish is read just beside the point.
            near = np.maximum(NEAR_ZERO * np.maximum(reach, 1e-2 * spec.reach), self._first_motion)
            side = np.where((x < closure) | (closure == spec.high), -1, 1)
            x = np.where(np.abs(x - closure) < near, closure + side * near, x)
        return np.clip(x, spec.low, spec.high)

    @cached_property
    def _whole_range(self) -> Targets:
        return Targets.at(self.spec, self.grid(np.array([self.spec.reach])))

    def shares(self, output: Array, targets: Targets, points: Array) -> tuple[Array, Array, Array]:
        """Return Dy/h, its slope by the pointer's angle, and the gear with the sense in which each candidate turns."""
        spec, (x, _, mark, weight, middle) = self.spec, targets
        gear = spec.gear * (np.ones(1) if spec.search.sense != "falling" else -np.ones(1))
        if spec.search.sense == "either":
            gear = np.where((output * mark).sum(axis=0) < 0, -gear, gear)
        deviation = gear * output - mark
        error = spec.offset_error(x, deviation, points[self.family.size] if self.floating else 0.0, rounds=1)
        shares = (error if middle is None else error - middle) * weight
        if spec.envelope.on == "output":
            return shares, weight, gear
        slope = spec.scale.factor if spec.scale.linear else np.maximum(spec.scale.continued(x + error)[1], 1e-300)
        return shares, weight / slope, gear

    def __call__(self, batch: Batch, points: Array, chosen: Array | slice = slice(None), slopes: bool = False) -> Rows:
        """Evaluate the points. `chosen` says which of the candidates that `extra` was made for are in the batch."""
        with np.errstate(all="ignore"):
            return self._rows(batch, points, chosen, slopes)

    def beside(self, earlier: Rows, close: Array, batch: Batch, points: Array, chosen: Array) -> Rows:
        """Evaluate the points with their slopes. Those marked `close` are near where the `earlier` rows were found."""
        return self(batch, points, chosen, slopes=True)

    def _rows(self, batch: Batch, points: Array, chosen: Array | slice, slopes: bool) -> Rows:
        spec, size = self.spec, self.family.size
        if self.widening or self.extra is not None or self.reaches is not None:
            x = self.grid(self.reach(points) if self.reaches is None else self.reaches[batch.owner], chosen)
            targets = Targets.at(spec, x)
        else:
            targets = self._whole_range
        motion = batch.move(points, targets.travel, slopes)
        shares, weight, gear = self.shares(motion.output, targets, points)
        where = self._steepest(motion.angles)
        angles = motion.angles[np.arange(len(where))[:, None, None], where, np.arange(where.shape[2])]
        limit = spec.limits.searched_pressure_angle
        count, tightness = len(batch.owner), _ENVELOPE_WEIGHT if self.widening else 1.0
        goal = [np.exp(-points[-1:])] if self.widening else []
        values = np.concatenate([*goal, tightness * shares, self.penalty * angles.reshape(-1, count)])
        first, last = len(goal), len(goal) + len(shares)
        bounds = np.zeros(len(values))
        bounds[first:last], bounds[last:] = self.widening * tightness * (1 - self.margin), self.penalty * limit
        goals = 1 if self.widening else last
        if not slopes:
            return Rows(values, bounds, goals, None)

        jacobian = np.zeros((len(points), *values.shape))
        np.multiply(motion.slopes[-1], tightness * gear * weight, out=jacobian[:size, first:last])
        steep, steep_by_travel = batch.angle_slopes(points, motion, where, np.abs(angles) > limit - _NEAR_LIMIT)
        jacobian[:size, last:] = self.penalty * steep.reshape(size, -1, count)
        if self.floating:
            jacobian[size, first:last] = -tightness * (
                targets.weight / spec.mean_slope if spec.sliding_band else weight
            )
        if self.widening:
            shorter = Targets.at(spec, self.grid((1 - _REACH_STEP) * self.reach(points), chosen))
            back = shorter.travel - targets.travel
            output = motion.output + math.prod(motion.ratios, start=back)
            jacobian[-1, 0] = -values[0]
            jacobian[-1, first:last] = tightness / _REACH_STEP * (shares - self.shares(output, shorter, points)[0])
            steep_by_travel *= back[where, np.arange(count)]
            jacobian[-1, last:] = -self.penalty / _REACH_STEP * steep_by_travel.reshape(-1, count)
        jacobian[~np.isfinite(jacobian)] = 0
        return Rows(values, bounds, goals, jacobian)

    def _steepest(self, angles: Array) -> Array:
        """Return where each angle is largest in each half of the range, since both ends may be at the limit."""
        size = np.abs(angles)
        if self.folded:
            return size.argmax(axis=1)[:, None]
        half = self.nodes // 2
        return np.stack([size[:, :half].argmax(axis=1), half + size[:, half:].argmax(axis=1)], axis=1)
