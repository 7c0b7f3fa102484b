"""The minimax polish solves sequential linear programs in a trust region (Madsen, 1975), on a whole pool at once."""

import numpy as np

from synth.formula.expression import Array
from synth.search.polish.descent import Descent, descended
from synth.search.polish.objective import Objective, Rows
from synth.search.polish.pool import Pool
from synth.search.polish.simplex import MinimaxPrograms

_AT_ONCE = 1000
_NARROWING, _WIDENING = 0.4, 1.7
"""A coordinate's side of the trust region changes by these factors, as its moves turn back or go on."""


def polish(objective: Objective, pool: Pool, iterations: int, tolerance: float = 1e-4) -> Pool:
    """Lower each candidate's largest error, until a step promises less than `tolerance` of it."""
    return descended(_Minimax, objective, pool, iterations, tolerance, _AT_ONCE)


class _Minimax(Descent):
    enough = 0.5
    successes, growths = np.array([0, 0.25, 0.6]), np.array([0.25, 0.5, 1, 2])
    widest, ample_radius = 0.6, 0.01

    def __init__(self, objective: Objective, pool: Pool, chosen: Array, tolerance: float) -> None:
        super().__init__(objective, pool, chosen, tolerance)
        self.sides = np.ones_like(self.start)
        """The trust region reaches this share of its radius along each coordinate."""
        self.sides[: objective.family.size] = objective.family.movable[:, self.batch.owner]
        self.last_move = np.zeros_like(self.start)
        """The last step went this share of the way to each side of its trust region."""
        self.leading = np.zeros(self.start.shape, bool)
        """These coordinates lead the step along the basin, since they went as far as they might."""
        self.active = np.zeros((len(self.start) + 2, len(chosen)), int)
        """These sides of the rows bound the last move, and so most likely the next."""

    def merit(self, rows: Rows) -> Array:
        return rows.merit

    def gain(self, rows: Rows) -> Array:
        return 1 + self.at_start.violation - rows.goal / self.at_start.goal - rows.violation

    def move(self, correcting: Array) -> tuple[Array, Array]:
        start, here = self.at_start, self.at_trial
        assert here.slopes is not None
        # Left free, a leading coordinate could leap to its other side, and a correction would be as long as the step.
        reach = self.radius * self.sides * ~(correcting & self.leading)
        low, high = np.maximum(self.low - self.trial, -reach), np.minimum(self.high - self.trial, reach)
        middle, half = (low + high) / 2, (high - low) / 2

        # The goals are scaled to 1, so that the programs measure progress as a share.
        sound, scale = np.isfinite(start.merit), np.ones_like(here.values)
        scale[: here.goals] = np.where(sound, 1 / start.goal, 0)
        slopes = here.slopes * scale
        values = np.where(sound, here.values * scale + np.einsum("irb,ib->rb", slopes, middle), 0)
        slopes *= half[:, None]
        programs = MinimaxPrograms(slopes, here.bounds, here.goals, here.values)
        programs.resume(self.active)
        y, least = programs.solve(values)
        self.active, self.leading = programs.sides, np.where(correcting, self.leading, np.abs(y) > 1 - 1e-6)
        return middle + half * y, 1 + start.violation - least

    def accept(self, accepted: Array) -> None:
        """Accept the trials, and narrow the trust region along each coordinate in which the steps zigzag."""
        move = (self.trial - self.start) / np.maximum(self.radius * self.sides, 1e-300)
        going_on = move * self.last_move * accepted
        factor = np.where(going_on < -0.5, _NARROWING, np.where(going_on > 0.5, _WIDENING, 1))
        self.sides, self.last_move = np.minimum(factor * self.sides, 1), np.where(accepted, move, self.last_move)
        super().accept(accepted)
