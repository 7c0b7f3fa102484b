"""This module gives what a unit will read once it is adjusted: the fitted curve moves, and all that it left unexplained
goes with it.
"""

from dataclasses import dataclass

import numpy as np

from synth.calibration.fit import Fit
from synth.calibration.points import Points
from synth.formula.expression import Array
from synth.model.spec import Spec

_POSITIONS, _MOST_KNOTS = 101, 200
_BESIDE_CLOSURE = 1e-3  # of the span


@dataclass(frozen=True, eq=False)
class Setting:
    changes: Array
    """The adjusters change by these amounts, in mm and radians."""
    turn: float = 0.0
    """The pointer is moved by this much, in radians or mm."""


@dataclass(frozen=True, eq=False)
class Band:
    """This class holds how far the readings lie under and over the fitted curve, as deviations."""

    under: Array
    over: Array

    def widened(self, by: Array) -> "Band":
        return Band(self.under - by, self.over + by)


def _shares(spec: Spec, x: Array, error: Array) -> Array:
    """Return the errors as shares of the envelope, by position and column.

    One that bounds the spread slides to the middle of each column.
    """
    if spec.envelope.spread:
        error = error - (error.max(axis=0) + error.min(axis=0)) / 2
    return spec.envelope.share(np.broadcast_to(x[:, None], error.shape).ravel(), error.ravel()).reshape(error.shape)


class Forecast:
    def __init__(self, fit: Fit, points: Points) -> None:
        self.fit, self.points, self.spec = fit, points, fit.unit.spec
        self.x = _positions(self.spec, points.x)
        self.unexplained = points.deviation - fit.deviation(points.at)[:, 0]
        self.every_reading = Band(*map(self._along, points.extremes_of(self.unexplained, points.judged)))
        self.mean_reading = Band(*[self._along(points.mean_of(self.unexplained))] * 2)
        self.smooth_curve = Band(*[self._along(np.zeros(len(points.x)))] * 2)

    def _along(self, values: Array) -> Array:
        """Interpolate values from the test points to the whole range.

        Where the envelope closes, the pointer is set by the readings.
        """
        known = ~np.isnan(values)
        x, values = self.points.x[known], values[known]
        for closure, at_closure in self._closures():
            apart = np.abs(x - closure) > _BESIDE_CLOSURE * self.spec.span / 2
            place = np.searchsorted(x[apart], closure)
            x, values = np.insert(x[apart], place, closure), np.insert(values[apart], place, at_closure)
        return np.interp(self.x, x, values)

    def _closures(self) -> list[tuple[float, float]]:
        return [(closure, self._unexplained_at(closure)) for closure in self.spec.envelope.pinches]

    def _unexplained_at(self, x: float) -> float:
        read = np.abs(self.points.at - x) <= _BESIDE_CLOSURE * self.spec.span / 2
        return float(self.unexplained[read].mean()) if read.any() else 0.0

    def deviation_at(self, x: float, changes: Array) -> Array:
        """Return the mean reading's deviation at x, for each column of changes, before the pointer is refitted."""
        return self.fit.deviation(np.array([x]), changes)[0] + self._unexplained_at(x)

    @property
    def pinned_at(self) -> float | None:
        """Return where the pointer must read true, if it is not free to be set for the least error."""
        envelope = self.spec.envelope
        return float(envelope.pinches[0]) if len(envelope.pinches) else self.spec.zero if envelope.spread else None

    def pinned_turns(self, changes: Array) -> Array:
        assert self.pinned_at is not None
        return self.spec.band(np.array([self.pinned_at]), 0.0)[0] - self.deviation_at(self.pinned_at, changes)

    def errors(self, band: Band, changes: Array, turns: Array | float) -> Array:
        """Return the band's lower edge and then its upper, by position and by column of changes."""
        curve = self.fit.deviation(self.x, changes) + turns
        edges = np.vstack([curve + band.under[:, None], curve + band.over[:, None]])
        return self.spec.error(np.tile(self.x, 2).repeat(edges.shape[1]), edges.ravel()).reshape(edges.shape)

    def shares(self, band: Band, changes: Array, turns: Array | float) -> Array:
        return _shares(self.spec, np.tile(self.x, 2), self.errors(band, changes, turns))

    def utilisation(self, setting: Setting, band: Band | None = None) -> float:
        """Return the largest share of the envelope used over the whole range, between the test points too.

        It is infinite where the chain does not assemble.
        """
        largest = np.abs(self.shares(band or self.every_reading, setting.changes[:, None], setting.turn)).max()
        return float(np.nan_to_num(largest, nan=np.inf, posinf=np.inf))

    def readings_after(self, setting: Setting) -> Array:
        """Return each single reading's deviation."""
        return self.fit.deviation(self.points.at, setting.changes[:, None])[:, 0] + self.unexplained + setting.turn

    def doubt(self, setting: Setting) -> Array:
        """Return the standard deviation of what the adjusters do to this very unit, whose dimensions the sheet leaves
        open.
        """
        fit = self.fit
        after = fit.unit.linearised(fit.guess, self.x, setting.changes[:, None])[1]
        slopes = np.nan_to_num(after - fit.unit.linearised(fit.guess, self.x)[1])
        return np.sqrt(np.maximum(((slopes @ fit.covariance) * slopes).sum(axis=1), 0))


def _positions(spec: Spec, tested: Array) -> Array:
    envelope = spec.envelope
    narrowest = envelope.knots[np.argsort(envelope(envelope.knots), kind="stable")[:_MOST_KNOTS]]
    beside = np.add.outer(envelope.pinches, np.array([-1, 1]) * _BESIDE_CLOSURE * spec.span).ravel()
    x = np.concatenate([np.linspace(spec.low, spec.high, _POSITIONS), tested, narrowest, beside])
    x = np.unique(np.clip(x, spec.low, spec.high))
    apart = np.abs(np.subtract.outer(x, envelope.pinches)) > _BESIDE_CLOSURE * spec.span / 2
    return x[apart.all(axis=1)]
