"""The minimax polish solves sequential linear programs in a trust region (Madsen, 1975), on a whole pool at once.

The error is low only in narrow curved basins, out of which a straight step soon climbs. So a step that disappoints is
corrected with the values that it met, and the same slopes, before it is judged (Fletcher, 1982). A candidate that
still crawls along its basin tries a pattern move, and goes on from there if that does better (Hooke and Jeeves, 1961).
"""

from dataclasses import dataclass

import numpy as np

from synth.candidates.family import Batch
from synth.formula.expression import Array
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool
from synth.search.polish.simplex import MinimaxPrograms

_CORRECTIONS = 2
_WIDEST = 0.6
_NARROWEST = 1e-9
_SUCCESS, _GROWTH = np.array([0, 0.25, 0.6]), np.array([0.25, 0.5, 1, 2])
"""These shares of the predicted gain divide the outcomes of a step, and each has a factor on the trust radius."""
_FAR_OFF = 1e300
_CYCLE = 3
"""Progress is judged after each cycle of this many steps."""
_STALLED = 4
"""A cycle that gains less than this many tolerances ends the polish."""
_PATTERN_MOVES_FROM, _PATTERN_MOVE = 6, 1.5
"""After this many steps, a copy starts each cycle ahead by this multiple of the last cycle's move."""


def polish(objective: Objective, pool: Pool, steps: int, tolerance: float = 1e-4) -> Pool:
    """Improve each candidate until a step promises less than `tolerance` of its goal, or a cycle gains little."""
    points, merit, radius = pool.points.copy(), pool.merit.copy(), pool.radius.copy()
    stride, live = np.zeros_like(points), np.flatnonzero(radius > 0)
    active = np.zeros((len(points) + 2, len(pool)), int)
    for done in range(0, steps, _CYCLE):
        if not live.size:
            break
        leaping = live if done >= _PATTERN_MOVES_FROM and steps - done >= _CYCLE else live[:0]
        which = np.concatenate([live, leaping])
        ahead = np.clip((points + _PATTERN_MOVE * stride)[:, leaping], *objective.box(pool.owner[leaping]))
        cycle = _Cycle(
            which, pool.owner[which], np.hstack([points[:, live], ahead]), merit[which], radius[which], active[:, which]
        )
        cycle.run(objective, min(_CYCLE, steps - done), tolerance)
        won = np.arange(len(live))
        if leaping.size:
            won += len(live) * (cycle.merit[len(live) :] < cycle.merit[: len(live)])
        # A cycle that went on narrowing its trust region has not had its chance yet.
        conclusive = (done > 0) & (cycle.radius[won] > radius[live] / 8)
        gain = merit[live] - np.minimum(cycle.merit[won], _FAR_OFF)
        stride[:, live] = cycle.points[:, won] - points[:, live]
        points[:, live], merit[live], active[:, live] = cycle.points[:, won], cycle.merit[won], cycle.active[:, won]
        radius[live] = np.where(conclusive & (gain < _STALLED * tolerance), 0, cycle.radius[won])
        live = live[radius[live] > 0]
    return Pool(pool.owner, points, merit, radius, pool.restart_bits)


@dataclass
class _Cycle:
    """A cycle holds the candidates that take its steps, along the last axis of each array."""

    number: Array
    """Each candidate has this index in the pool, by which the objective knows it."""
    owner: Array
    points: Array
    merit: Array
    radius: Array
    active: Array
    """These sides of the rows bound the last step, and so most likely the next."""

    def run(self, objective: Objective, steps: int, tolerance: float) -> None:
        for _ in range(steps):
            live = np.flatnonzero(self.radius > 0)
            if not live.size:
                break
            with np.errstate(all="ignore"):
                stepped = _step(
                    objective, _Cycle(*(part.take(live, axis=-1) for part in vars(self).values())), tolerance
                )
            self.points[:, live], self.merit[live], self.radius[live], self.active[:, live] = stepped


def _step(objective: Objective, cycle: _Cycle, tolerance: float) -> tuple[Array, Array, Array, Array]:
    live, owner, points, radius = cycle.number, cycle.owner, cycle.points, cycle.radius
    family = objective.family
    batch = Batch(family, owner)
    here = objective(batch, points, live, slopes=True)
    assert here.slopes is not None
    sound = np.isfinite(here.merit)
    low, high = objective.box(owner)
    free = np.ones_like(points)
    free[: family.size] = family.movable[:, owner]
    low, high = np.maximum(low - points, -radius) * free, np.minimum(high - points, radius) * free
    middle, half = (low + high) / 2, (high - low) / 2

    # The goals are scaled to 1, so that the programs measure progress as a share.
    scale = np.ones_like(here.values)
    scale[: here.goals] = np.where(sound, 1 / here.goal, 0)
    slopes = here.slopes * scale
    values = np.where(sound, here.values * scale + np.einsum("irb,ib->rb", slopes, middle), 0)
    slopes *= half[:, None]
    programs = MinimaxPrograms(slopes, here.bounds, here.goals, here.values)
    programs.resume(cycle.active)
    y, predicted = programs.solve(values)
    active = programs.sides
    now = 1 + here.violation
    promise = now - predicted

    best, merit, gain = points.copy(), here.merit.copy(), np.zeros(len(owner))
    trying = np.arange(len(owner))
    for corrections in range(_CORRECTIONS, -1, -1):
        trial = (points + middle)[:, trying] + half[:, trying] * y
        there = objective(batch, trial, live[trying])
        gained = now[trying] - there.goal / here.goal[trying] - there.violation
        better = gained > gain[trying]
        chosen = trying[better]
        best[:, chosen], merit[chosen], gain[chosen] = trial[:, better], there.merit[better], gained[better]
        wanting = (gain < 0.7 * promise) & (promise > tolerance)
        again = np.flatnonzero(wanting[trying] & np.isfinite(gained))
        if not corrections or not again.size:
            break
        trying = trying[again]
        programs.keep(again)
        met = there.values[:, again] * scale[:, trying]
        y, _ = programs.solve(met - np.einsum("irb,ib->rb", slopes.take(trying, axis=2), y[:, again]))
        batch = Batch(family, owner[trying])

    success = gain / promise
    grown = radius * _GROWTH[np.searchsorted(_SUCCESS, np.nan_to_num(success))]
    converged = ~sound | ~(promise > tolerance * np.minimum(1, radius / 0.01 + 0.01)) | (grown < _NARROWEST)
    return best, merit, np.where(converged, 0, np.minimum(grown, _WIDEST)), active
