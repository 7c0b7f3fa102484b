"""The last polish is a Remez exchange, which moves the grid onto the points where the error truly peaks."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from synth.accuracy.survey import survey_grid
from synth.candidates.family import Batch
from synth.formula.expression import Array
from synth.model.spec import Spec
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective, Targets
from synth.search.polish.pool import Pool

_ROUNDS = ((0.01, 6), (0.002, 5), (0.002, 12), (0.002, 12))
"""Each round has a first trust radius and a number of iterations."""
_FINE = 6
_MOST_KNOTS = 300
_FIRM_PENALTY = 1000.0
"""Where a limit on the pressure angle costs much error, a weaker penalty leaves the optimum just past it."""


def settle(objective: Objective, pool: Pool, rounds: int = 2) -> tuple[Objective, Pool]:
    """Polish the pool on its own peaks. Return the objective that holds those points, and the pool."""
    objective = replace(objective, penalty=max(objective.penalty, _FIRM_PENALTY))
    for radius, iterations in _ROUNDS[:rounds]:
        objective = objective.with_points(_peaks(objective, pool))
        pool = polish(objective, pool.reopened(radius), iterations, tolerance=1e-5)
    return objective, pool


@lru_cache(maxsize=16)
def features(spec: Spec) -> Array:
    """Return the tables' knots, thinned to where the envelope is narrowest, and points that close in on a steep end."""
    x = spec.knots
    if len(x) > _MOST_KNOTS:
        h = spec.envelope(x)
        x = np.array([x[part[np.argmin(h[part])]] for part in np.array_split(np.arange(len(x)), _MOST_KNOTS)])
    if not (spec.scale.linear and spec.travel.linear):
        grid = survey_grid(spec)
        distance = np.abs(grid - np.array([[spec.low], [spec.zero], [spec.high]])).min(axis=0)
        x = np.union1d(x, grid[(distance < 1e-3 * spec.span) & (distance > 1e-8 * spec.span)][::3][:100])
    return x[:, None]


def _peaks(objective: Objective, pool: Pool) -> Array:
    """Return the x at which each candidate's error peaks, and at which each of its pressure angles does."""
    spec, family = objective.spec, objective.family
    fine = replace(objective, nodes=_FINE * (objective.nodes - 1) + 1, extra=None)
    knots = features(spec)
    x = fine.grid(objective.reach(pool.points), more=knots[knots[:, 0] > spec.zero] if fine.folded else knots)
    x = np.broadcast_to(np.sort(x, axis=0), (len(x), len(pool)))
    with np.errstate(all="ignore"):
        targets = Targets.at(spec, x)
        motion = Batch(family, pool.owner).move(pool.points, targets.travel)
        shares = fine.shares(motion.output, targets, pool.points)[0]
        peaks = [_vertices(x, np.abs(shares), family.size + 3, keep_samples=len(knots) > 3)]
        for angle in np.abs(motion.angles):
            inner = angle[1:-1].max(axis=0) > np.maximum(
                np.maximum(angle[0], angle[-1]), 0.9 * spec.limits.pressure_angle
            )
            peaks += [_vertices(x, angle, 2, keep_samples=False)] * bool(inner.any())
    return np.concatenate(peaks)


def _vertices(x: Array, height: Array, count: int, keep_samples: bool) -> Array:
    """Return the tops of the parabolas through the highest inner peaks. A peak at a corner is the sample itself."""
    peaked = (height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:])
    count = max(1, min(count, int(peaked.sum(axis=0).max())))
    top = 1 + np.argsort(np.where(peaked, -height[1:-1], np.inf), axis=0, kind="stable")[:count]
    (x0, x1, x2), (y0, y1, y2) = ([np.take_along_axis(a, top + i, 0) for i in (-1, 0, 1)] for a in (x, height))
    left, right = (x1 - x0) * (y1 - y2), (x2 - x1) * (y1 - y0)
    vertex = x1 + ((x2 - x1) * right - (x1 - x0) * left) / (2 * (left + right))
    vertex = np.where((vertex >= x0) & (vertex <= x2), vertex, x1)
    return np.concatenate([vertex, x1]) if keep_samples else vertex
