"""Samples a design's error and pressure angles on a grid, which is refined until it holds every peak."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from synth.accuracy.error import Pose, deviation, pose, sense_of
from synth.formula.expression import Array
from synth.model.curves.envelope import Envelope
from synth.model.design import Design
from synth.model.spec import Spec

_GRID, _BETWEEN_KNOTS = 513, 4000
_ZOOM = np.linspace(0, 1, 65)
_ROUNDS = 7
_MOST_PEAKS = 48
_SETTLED = 1e-11


@lru_cache(maxsize=16)
def survey_grid(spec: Spec) -> Array:
    """Return an even grid, with every knot, points between knots, and points that close in on the ends and the zero."""
    knots = np.union1d(spec.knots, [spec.low, spec.zero, spec.high])
    between = np.linspace(knots[:-1], knots[1:], int(np.clip(_BETWEEN_KNOTS // len(knots), 3, 9))).ravel()
    steps = spec.span * np.geomspace(1e-12, 1e-3, 10 if spec.scale.linear and spec.travel.linear else 46)
    steps = np.concatenate([steps, -steps])
    marks = [spec.low, spec.zero, spec.high, *spec.envelope.breaks, *spec.envelope.pinches]
    x = [np.linspace(spec.low, spec.high, _GRID), between, knots, *(mark + steps for mark in set(marks))]
    if spec.zero == 0 and 0 in spec.envelope.pinches:
        x.append(spec.span * np.array([-1e-100, 1e-100]))
    grid = np.unique(np.concatenate(x))
    return grid[(grid >= spec.low) & (grid <= spec.high)]


def local_peaks(values: Array) -> Array:
    """Return the indices of the samples that no neighbour exceeds. A plateau counts once."""
    padded = np.concatenate([[-np.inf], np.where(np.isnan(values), -np.inf, values), [-np.inf]])
    return np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))


def highest_peaks(values: Array, count: int) -> Array:
    peaks = local_peaks(values)
    return peaks[np.argsort(-values[peaks])[:count]]


def notches(envelope: Envelope, count: int) -> Array:
    """Return the x of the envelope's narrowest dips."""
    return envelope.knots[highest_peaks(-envelope(envelope.knots), count)]


class Survey:
    """A survey holds rows of samples in order of x: the pointer's error, then each stage's pressure angle."""

    def __init__(self, design: Design) -> None:
        self.design, self.spec = design, design.spec
        self.x = survey_grid(self.spec)
        at = pose(design, self.x)
        agreement = at.output * self.spec.scale(self.x)
        rising, falling = (agreement > 0).any(), (agreement < 0).any()
        self.sense = sense_of(design) if rising == falling or self.spec.fixed_sense else 1 if rising else -1
        self.rows = self._rows(self.x, at)

    @property
    def deviation(self) -> Array:
        return self.rows[0]

    @property
    def pressure(self) -> Array:
        return self.rows[1:]

    def sample(self, x: Array) -> Array:
        return self._rows(x, pose(self.design, x))

    def _rows(self, x: Array, at: Pose) -> Array:
        return np.concatenate([[deviation(self.design, self.sense, x, at.output)], at.pressure])

    def error(self, x: Array, rows: Array, offset: float) -> Array:
        return self.spec.offset_error(x, rows[0], offset)

    def share(self, x: Array, rows: Array, offset: float) -> Array:
        return self.spec.envelope.share(x, self.error(x, rows, offset))

    def add(self, x: Array, rows: Array) -> None:
        x = np.concatenate([self.x, x])
        order = x.argsort(kind="stable")
        order = order[np.concatenate([[True], x[order[1:]] != x[order[:-1]]])]
        self.x, self.rows = x[order], np.concatenate([self.rows, rows], axis=1).take(order, axis=1)

    def refine(self, heights: Callable[[Array, Array], list[Array]]) -> None:
        """Add the true summit of each peak of each height, by zooming in on it."""
        curves, index = _worth_refining(np.array(heights(self.x, self.rows)))
        if not index.size:
            return
        left, right = self.x[index - 1], self.x[index + 1]
        summits, samples = [], []
        for _ in range(_ROUNDS):
            # Several heights often peak in one bracket, which is then sampled once.
            brackets: dict[tuple[float, float], int] = {}
            own = [brackets.setdefault(ends, len(brackets)) for ends in zip(left.tolist(), right.tolist(), strict=True)]
            first, last = np.array(list(brackets)).T[..., None]
            x = np.minimum(first + (last - first) * _ZOOM, last)
            rows = self.sample(x)
            x, values = x[own], np.array(heights(x, rows))[curves, own]
            # A gap in the assembly is the worst that can be found, so it counts as the summit.
            best = np.argmax(np.where(np.isnan(values), np.inf, values), axis=1)
            peak = np.arange(len(best))
            summits.append(x[peak, best])
            samples.append(rows[:, own, best])
            before, after = np.maximum(best - 1, 0), np.minimum(best + 1, len(_ZOOM) - 1)
            left, right, top = x[peak, before], x[peak, after], values[peak, best]
            inner = (best > 0) & (best < len(_ZOOM) - 1) & (right - left > 1e-14 * self.spec.span)
            going = inner & _stands_out(top, values[peak, before], values[peak, after])
            if not going.any():
                break
            left, right, curves = left[going], right[going], curves[going]
        self.add(np.concatenate(summits), np.concatenate(samples, axis=1))


def _stands_out(top: Array, before: Array, after: Array) -> Array:
    """Return whether a peak is more than rounding above its neighbours, so that its summit may be higher still."""
    with np.errstate(invalid="ignore"):
        return top - np.minimum(before, after) > 1e-9 * np.abs(top) + _SETTLED


def _worth_refining(heights: Array) -> tuple[Array, Array]:
    """Return the curve and the index of each inner peak. The grid closes in on the ends, so those need no refining."""
    # Beside a gap in the assembly, the last sample counts as a peak.
    values = np.where(np.isnan(heights), -np.inf, heights)
    before, top, after = values[:, :-2], values[:, 1:-1], values[:, 2:]
    curves, index = ((top > before) & (top >= after)).nonzero()
    kept = _stands_out(top[curves, index], before[curves, index], after[curves, index])
    if len(index) > 2 * _MOST_PEAKS:
        for curve in range(len(values)):
            own = np.flatnonzero(kept & (curves == curve))
            kept[own] = _deciding(top[curve, index[own]])
    return curves[kept], index[kept] + 1


def _deciding(peaks: Array) -> Array:
    """Return which peaks matter, since a noisy table has thousands.

    The highest decide the utilisation, and those just under 1 the usable range.
    """
    order, chosen = np.argsort(-peaks, kind="stable"), np.full(len(peaks), len(peaks) <= 2 * _MOST_PEAKS)
    chosen[order[:_MOST_PEAKS]] = chosen[order[peaks[order] <= 1][:_MOST_PEAKS]] = True
    return chosen
