"""The quick descent is damped least squares (Levenberg, 1944; Marquardt, 1963), on a whole pool at once.

On Chebyshev's points the least squares lie in the same basin as the minimax, and a step costs a fraction of a linear
program's. So this sorts the many starts into their basins, and only the best get the minimax polish.
"""

import numpy as np

from synth.formula.expression import Array
from synth.search.polish.descent import Descent, descended
from synth.search.polish.objective import Objective, Rows
from synth.search.polish.pool import FIRST_RADIUS, Pool

_FIRST_DAMPING = 0.5
"""This is the damping at the first trust radius, and it falls as the radius grows."""
_CORRECTOR_DAMPING = 20
"""A correction is damped this many times as much, so that it goes across the basin and not along it."""
_LONGEST_STEP = 0.6
_STALLED = 2e-3
"""A step that promises less than this share of the error ends the descent."""
_AT_ONCE = 1200
"""The arrays of this many candidates still fit in the processor's cache."""
_PINNED = 1e8
"""This weight holds a coordinate on its bound."""


def fit(objective: Objective, pool: Pool, iterations: int) -> Pool:
    """Lower each candidate's root mean square error, whose logarithm becomes its merit."""
    return descended(_LeastSquares, objective, pool, iterations, _STALLED, _AT_ONCE)


class _LeastSquares(Descent):
    enough = 0.0
    successes, growths = np.array([0.1, 0.4]), np.array([0.1, 1, 4])
    widest, ample_radius = np.inf, 50 * FIRST_RADIUS

    def merit(self, rows: Rows) -> Array:
        return rows.mean_square_merit

    def gain(self, rows: Rows) -> Array:
        return self.at_start.mean_square_merit - rows.mean_square_merit

    def move(self, correcting: Array) -> tuple[Array, Array]:
        start, here = self.at_start, self.at_trial
        assert here.slopes is not None
        # The errors count as shares of their size at the start, and a limit counts only while it is broken.
        size, excess = np.sqrt(start.squared_error), here.excess
        weights = np.concatenate([np.broadcast_to(np.nan_to_num(1 / size), (here.goals, len(size))), excess != 0])
        # NumPy's solver wants the candidates first.
        residuals = (np.concatenate([here.values[: here.goals], excess]) * weights).T.copy()[..., None]
        slopes = (here.slopes * weights).transpose(2, 0, 1).copy()
        normal = slopes @ slopes.transpose(0, 2, 1)
        damping = _FIRST_DAMPING * FIRST_RADIUS / self.radius * np.where(correcting, _CORRECTOR_DAMPING, 1)
        diagonal = np.einsum("bii->bi", normal)
        diagonal += (damping + 1e-14 * np.einsum("bi->b", diagonal))[:, None]
        pull = -(slopes @ residuals)[..., 0]
        move = _within_box(normal, pull, (self.low - self.trial).T, (self.high - self.trial).T).T.copy()
        move = np.nan_to_num(move * np.minimum(1, _LONGEST_STEP / np.abs(move).max(axis=0)))
        squares = (residuals[..., 0].T + np.einsum("bir,ib->rb", slopes, move)) ** 2
        # A linear model is not believed where it promises more than a factor of 100.
        expected = np.log(squares[: here.goals].sum(axis=0) + 1e-4) / 2 + np.log1p(
            squares[here.goals :].sum(axis=0) / 2
        )
        return move, np.log1p((start.excess**2).sum(axis=0) / 2) - expected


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
