"""This module takes a whole pool downhill in trust regions, by steps of a predictor and a corrector.

The error is low only in narrow curved basins, out of which a straight step soon climbs. So a step that disappoints is
not judged at once. Newton's method first brings it back into the basin, with fresh slopes at each try, as in
numerical continuation. A step can then be far longer than a straight one.

The candidates do not wait for each other. In each *iteration* every one of them is evaluated once, whether it is
beginning a step or correcting one, so that they always share one array.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from synth.candidates.family import Batch
from synth.formula.expression import Array
from synth.search.polish.objective import Objective, Rows
from synth.search.polish.pool import Pool

_MOST_CORRECTIONS = 6
_HOPELESS = 0.05
"""A step is given up once its model predicts less than this share of the gain that it first promised."""
_NARROWEST = 1e-9


class Descent(ABC):
    """A descent holds the candidates that still move, along the last axis of each of its arrays.

    Each has a `start`, where its step began, and a `trial`, where the step has led so far.
    """

    enough: ClassVar[float]
    """A step is corrected until it makes more than this share of the gain that its model predicts."""
    successes: ClassVar[Array]
    growths: ClassVar[Array]
    """The `successes`, as shares of the promised gain, divide the outcomes. Each has a factor on the trust radius."""
    widest: ClassVar[float]
    """The trust radius never grows past this size."""
    ample_radius: ClassVar[float]
    """The tolerance that ends a descent shrinks with the trust radius, once that is under `ample_radius`.

    A short step promises little even far from the minimum, and must not be taken for convergence.
    """

    def __init__(self, objective: Objective, pool: Pool, chosen: Array, tolerance: float) -> None:
        """Begin with the `chosen` candidates of the pool. Each ends once a step promises less than `tolerance`."""
        self.objective, self.tolerance = objective, tolerance
        self.number, self.radius = chosen, pool.radius[chosen]
        self.batch = Batch(objective.family, pool.owner[chosen])
        self.low, self.high = objective.box(self.batch.owner)
        self.start = self.trial = pool.points.take(chosen, axis=1)
        self.at_start = self.at_trial = objective(self.batch, self.start, chosen, slopes=True)
        self.corrections = np.zeros(len(chosen), int)
        self.promise, self.shortfall = np.zeros((2, len(chosen)))

    @abstractmethod
    def merit(self, rows: Rows) -> Array:
        """Return the merit that the pool holds for candidates with these rows."""

    @abstractmethod
    def gain(self, rows: Rows) -> Array:
        """Return how much better these rows are than those at the start, about as a share of the error."""

    @abstractmethod
    def move(self, correcting: Array) -> tuple[Array, Array]:
        """Return the linear model's best move from each trial, and the gain over the start that it predicts."""

    def accept(self, accepted: Array) -> None:
        """Make the `accepted` trials the starts of the next steps."""
        self.start = np.where(accepted, self.trial, self.start)
        self.at_start = self.at_trial.where(accepted, self.at_start)

    def run(self, pool: Pool, iterations: int) -> None:
        """Descend, and enter each candidate's best point, with its merit and its trust radius, in the pool."""
        pool.merit[self.number] = self.merit(self.at_start)
        for _ in range(iterations):
            moving = self._iterate(pool)
            pool.radius[self.number] = self.radius * moving
            if not moving.any():
                break
            if not moving.all():
                self._keep(np.flatnonzero(moving))

    def _iterate(self, pool: Pool) -> Array:
        """Move and evaluate every trial once, and return which candidates go on."""
        correcting = self.corrections > 0
        move, predicted = self.move(correcting)
        self.promise = np.where(correcting, self.promise, predicted)
        self.trial = np.clip(self.trial + move, self.low, self.high)
        self.at_trial = self.objective.beside(self.at_trial, correcting, self.batch, self.trial, self.number)
        merit, gain = self.merit(self.at_trial), self.gain(self.at_trial)
        better = np.flatnonzero(merit < pool.merit[self.number])
        pool.points[:, self.number[better]], pool.merit[self.number[better]] = self.trial[:, better], merit[better]

        converging = np.where(correcting, predicted - gain < self.shortfall, np.isfinite(gain))
        hopeful = (predicted > _HOPELESS * self.promise) & (self.promise > self.tolerance)
        wanting = gain <= self.enough * np.minimum(self.promise, predicted)
        again = wanting & hopeful & converging & (self.corrections < _MOST_CORRECTIONS)
        self.corrections, self.shortfall = (self.corrections + 1) * again, predicted - gain
        self.accept(~again & (gain > 0))
        self.trial = np.where(again, self.trial, self.start)
        self.at_trial = self.at_trial.where(again, self.at_start)

        worth_going_on = self.promise > self.tolerance * np.minimum(1, self.radius / self.ample_radius + 0.01)
        growth = self.growths[np.searchsorted(self.successes, np.fmax(gain / self.promise, -1))]
        self.radius = np.where(again, self.radius, np.minimum(growth * self.radius, self.widest))
        return worth_going_on & (self.radius > _NARROWEST) & np.isfinite(pool.merit[self.number])

    def _keep(self, kept: Array) -> None:
        """Drop all but the `kept` candidates."""
        for name, part in vars(self).items():
            if isinstance(part, np.ndarray | Rows):
                setattr(self, name, part.take(kept, axis=-1))
        self.batch = Batch(self.objective.family, self.batch.owner[kept])


def descended(
    method: type[Descent], objective: Objective, pool: Pool, iterations: int, tolerance: float, at_once: int
) -> Pool:
    """Return the pool after so many iterations of the method, which takes up to `at_once` candidates at a time."""
    pool = Pool(pool.owner, pool.points.copy(), pool.merit.copy(), pool.radius.copy(), pool.restart_bits)
    live = np.flatnonzero(pool.radius > 0)
    # Candidates of one chain are neighbours, so that a part has few mechanisms, and each is a slice of it.
    live = live[np.argsort(pool.owner[live], kind="stable")]
    with np.errstate(all="ignore"):
        for part in np.array_split(live, -(-len(live) // at_once)) if live.size else ():
            method(objective, pool, part, tolerance).run(pool, iterations)
    return pool
