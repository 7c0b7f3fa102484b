"""The quick descent is damped least squares (Levenberg, 1944; Marquardt, 1963), on a whole pool at once.

On Chebyshev's points the least squares lie in the same basin as the minimax, and a step costs a fraction of a linear
program's. So this sorts the many starts into their basins, and only the best get the minimax polish.
"""

import numpy as np

from synth.candidates.family import Batch
from synth.formula.expression import Array
from synth.search.polish.objective import Objective, Rows
from synth.search.polish.pool import FIRST_RADIUS, Pool

_FIRST_DAMPING, _MOST_DAMPING = 0.1, 1e7
_EASE, _STIFFEN = 0.2, 6.0
_GOOD, _POOR = 0.4, 0.1
"""The damping falls if a step makes more than the first share of its predicted gain, and rises under the second."""
_LONGEST_STEP = 0.6
_CORRECTIONS = 2
_STALLED = 2e-3
"""A step that promises less than this share of the error ends the descent."""
_AT_ONCE = 2500
"""The arrays of this many candidates still fit in the processor's cache."""
_PINNED = 1e8
"""This weight holds a coordinate on its bound."""


def fit(objective: Objective, pool: Pool, steps: int) -> Pool:
    """Lower each candidate's root mean square error, which becomes its merit. The radius holds the inverse damping."""
    points, merit, radius = pool.points.copy(), pool.merit.copy(), pool.radius.copy()
    scale = FIRST_RADIUS * _FIRST_DAMPING
    for _ in range(steps):
        live = np.flatnonzero(radius > 0)
        for part in np.array_split(live, 1 + len(live) // _AT_ONCE) if live.size else ():
            with np.errstate(all="ignore"):
                stepped = _step(objective, pool.owner[part], points.take(part, axis=1), scale / radius[part])
            points[:, part], merit[part], radius[part] = stepped[0], stepped[1], scale / stepped[2]
    return Pool(pool.owner, points, merit, radius, pool.restart_bits)


def _step(objective: Objective, owner: Array, start: Array, damping: Array) -> tuple[Array, Array, Array]:
    """Take one step, with second-order corrections if it gains too little. Return the points, merits and dampings."""
    batch = Batch(objective.family, owner)
    here = objective(batch, start, slopes=True)
    model = _Model(objective, owner, start, here, damping)
    residuals = _residuals(here, model.size)
    before = _log_norm(residuals, here.goals) + np.log(model.size)

    best, merit, move, promise = start.copy(), before.copy(), np.zeros_like(start), np.zeros(len(owner))
    trying = np.flatnonzero(np.isfinite(before))
    residuals = residuals[:, trying]
    for attempt in range(_CORRECTIONS + 1):
        if not trying.size:
            break
        move[:, trying], expected = model.solve(trying, residuals, move[:, trying])
        if not attempt:
            promise[trying] = _log_norm(residuals, here.goals) - _log_norm(expected, here.goals, least=1e-2)
        trial = (start + move)[:, trying]
        there = objective(batch if len(trying) == len(owner) else Batch(objective.family, owner[trying]), trial)
        residuals = _residuals(there, model.size[trying])
        reached = _log_norm(residuals, here.goals) + np.log(model.size[trying])
        better = reached < merit[trying]
        best[:, trying[better]], merit[trying[better]] = trial[:, better], reached[better]
        again = (before - merit < promise / 2)[trying] & np.isfinite(reached)
        trying, residuals = trying[again], residuals[:, again]

    success = (before - merit) / promise
    eased = damping * np.where(success > _GOOD, _EASE, np.where(success > _POOR, 1.0, _STIFFEN))
    # A heavily damped step promises little even far from the minimum.
    ended = ~(promise > _STALLED * np.minimum(1, 0.01 / damping)) | (eased > _MOST_DAMPING)
    rms = np.where(np.isfinite(merit), merit, np.inf) - np.log(here.goals) / 2
    return best, rms, np.where(ended, np.inf, eased)


def _residuals(rows: Rows, size: Array) -> Array:
    """Return the errors over their size at the step's start, then by how much each limit is broken."""
    limited, bounds = rows.values[rows.goals :], rows.bounds[rows.goals :, None]
    return np.concatenate([rows.values[: rows.goals] / size, limited - np.clip(limited, -bounds, bounds)])


def _log_norm(residuals: Array, goals: int, least: float = 1e-12) -> Array:
    squares = residuals**2
    return np.log(squares[:goals].sum(axis=0) + least**2) / 2 + np.log1p(squares[goals:].sum(axis=0) / 2)


class _Model:
    """This is the linear model of a step. Its arrays run by candidate first, as NumPy's solver wants them."""

    def __init__(self, objective: Objective, owner: Array, start: Array, here: Rows, damping: Array) -> None:
        assert here.slopes is not None
        self.goals, self.damping = here.goals, damping[:, None]
        self.size = np.maximum(np.linalg.norm(here.values[: here.goals], axis=0), 1e-12)
        here.slopes[:, : here.goals] *= np.nan_to_num(1 / self.size)
        self.slopes = here.slopes.T.copy()
        self.low, self.high = ((bound - start).T for bound in objective.box(owner))

    def solve(self, chosen: Array, residuals: Array, moved: Array) -> tuple[Array, Array]:
        """Return the whole move from the start and its predicted residuals, given those after the move so far."""
        residuals, moved, damping, slopes = residuals.T, moved.T, self.damping[chosen], self.slopes[chosen]
        slopes[:, self.goals :] *= (residuals[:, self.goals :] != 0)[..., None]
        normal = slopes.transpose(0, 2, 1) @ slopes
        diagonal = np.einsum("bii->bi", normal)
        diagonal += damping + 1e-14 * diagonal.max(axis=1, keepdims=True)
        pull = -np.einsum("bri,br->bi", slopes, residuals) - damping * moved
        step = _within_box(normal, pull, self.low[chosen] - moved, self.high[chosen] - moved)
        step *= np.minimum(1, _LONGEST_STEP / np.abs(step).max(axis=1, keepdims=True))
        return np.nan_to_num(moved + step).T, (residuals + np.einsum("bri,bi->br", slopes, step)).T


def _within_box(normal: Array, pull: Array, low: Array, high: Array) -> Array:
    """Solve the normal equations. A coordinate that would leave the box is held on it, and the rest make up."""
    step, diagonal = np.linalg.solve(normal, pull[..., None])[..., 0], np.einsum("bii->bi", normal)
    for _ in range(2):
        bound = np.clip(step, low, high)
        outside = np.abs(bound - step) > 1e-7
        some = np.flatnonzero(outside.any(axis=1))
        if not some.size:
            break
        weight = _PINNED * diagonal[some] * outside[some]
        diagonal[some] += weight
        pull[some] += weight * bound[some]
        step[some] = np.linalg.solve(normal[some], pull[some, :, None])[..., 0]
    return np.clip(step, low, high)
