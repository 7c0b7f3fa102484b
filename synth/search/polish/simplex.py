"""This module solves thousands of small minimax programs side by side, by the dual simplex method.

Each is: over −1 ≤ y ≤ 1, minimise t + s, where |value + slope·y| ≤ t in the first rows, the goals, and
|value + slope·y| ≤ bound + s in the rest, with s ≥ 0. On the goals alone this is Stiefel's exchange algorithm.
A call to a general solver costs more than a whole batch does here.
"""

import numpy as np

from synth.formula.expression import Array

_TOLERANCE = 1e-7
_LIKELY_WEIGHT = 30.0
"""A likely row's violation counts this many times, which saves a third of the pivots."""


class MinimaxPrograms:
    def __init__(self, slopes: Array, bounds: Array, goals: int, values: Array) -> None:
        """`slopes` is by variable, row and program. `values` only guides the first basis."""
        size, rows, count = slopes.shape
        self.size, self.rows, self.goals = size, rows, goals
        # After the given rows come s ≥ 0 and the box.
        self.slopes = np.zeros((size, rows + 1 + size, count))
        self.slopes[:, :rows] = slopes
        self.slopes[:, rows + 1 :] = np.eye(size)[:, :, None]
        self.bounds = np.concatenate([bounds, [0], np.ones(size)])
        self.slack = np.zeros((2, len(self.bounds)))
        self.slack[0, :goals] = self.slack[1, goals : rows + 1] = 1

        # With the worst goal alone, the optimum is a corner of the box: a basis that is dual feasible.
        programs, diagonal = np.arange(count), np.arange(size)
        worst = np.abs(values[:goals]).argmax(axis=0)
        sign = np.where(values[worst, programs] < 0, -1.0, 1.0)
        pull = sign * slopes[:, worst, programs]
        corner = np.where(pull > 0, -1.0, 1.0)
        self.basis = np.vstack([np.repeat(rows + 1 + diagonal[:, None], count, axis=1), worst, np.full(count, rows)])
        self.signs = np.vstack([corner, sign, np.ones(count)])
        self.inverse = np.zeros((size + 2, size + 2, count))
        self.inverse[diagonal, diagonal] = corner
        self.inverse[size, :size] = pull * corner
        self.inverse[size, size] = self.inverse[size + 1, size + 1] = -1

    @property
    def prices(self) -> Array:
        """These are the dual weights of the rows in the `basis`, by slot and program."""
        return np.maximum(-self.inverse[self.size] - self.inverse[self.size + 1], 0)

    def keep(self, chosen: Array) -> None:
        """Drop all but the chosen programs."""
        self.slopes, self.basis = self.slopes.take(chosen, axis=-1), self.basis.take(chosen, axis=-1)
        self.signs, self.inverse = self.signs.take(chosen, axis=-1), self.inverse.take(chosen, axis=-1)

    def solve(self, values: Array, likely: Array | None = None) -> tuple[Array, Array]:
        """Return y and t + s. Other values leave the basis dual feasible, so a second solution takes few pivots.

        The `likely` rows enter first where they are violated, which spares most of the detours.
        """
        size, count = self.size, values.shape[1]
        values = np.concatenate([values, np.zeros((1 + size, count))])
        live: Array = np.arange(count)
        favour: Array = np.ones(values.shape)
        if likely is not None:
            favour[likely, live] = _LIKELY_WEIGHT
        slopes, inverse, basis, signs = self.slopes, self.inverse, self.basis, self.signs
        solution = z = np.einsum("ijb,jb->ib", inverse, self.bounds[basis] - signs * values[basis, live])
        for pivots in range(8 * size + 8, -1, -1):
            programs = np.arange(len(live))
            reached = np.einsum("irb,ib->rb", slopes, z[:size])
            reached += values
            excess = np.abs(reached)
            excess -= self.bounds[:, None]
            excess[: self.goals] -= z[size]
            excess[self.goals : self.rows + 1] -= z[size + 1]
            excess[basis, programs] = np.where(reached[basis, programs] * signs < 0, excess[basis, programs], 0)
            entering = ((excess - _TOLERANCE) * favour).argmax(axis=0)
            violation = excess[entering, programs]
            sign = np.where(reached[entering, programs] < 0, -1.0, 1.0)
            unsolved = (violation > _TOLERANCE) & (pivots > 0)
            remaining = np.count_nonzero(unsolved)
            if not remaining or remaining < 0.6 * len(live) - 50:
                solution[:, live], self.inverse[..., live] = z, inverse
                self.basis[:, live], self.signs[:, live] = basis, signs
                if not remaining:
                    break
                kept = np.flatnonzero(unsolved)
                live, favour, slopes, values, z, inverse, basis, signs, entering, violation, sign, unsolved = (
                    array.take(kept, axis=-1)
                    for array in (
                        live,
                        favour,
                        slopes,
                        values,
                        z,
                        inverse,
                        basis,
                        signs,
                        entering,
                        violation,
                        sign,
                        unsolved,
                    )
                )
                programs = programs[:remaining]

            row = np.concatenate([sign * slopes[:, entering, programs], -self.slack[:, entering]])
            shares = np.einsum("ib,ijb->jb", row, inverse)
            prices = np.maximum(-inverse[size] - inverse[size + 1], 0) + 1e-13
            usable = shares > 1e-11 * np.abs(shares).max(axis=0)
            leaving = np.where(usable, shares / prices, -1).argmax(axis=0)
            unsolved &= usable[leaving, programs]
            column = inverse[:, leaving, programs] * (unsolved / np.where(unsolved, shares[leaving, programs], 1))
            shares[leaving, programs] -= 1
            inverse -= column[:, None] * shares
            z = z - column * violation
            moved = leaving[unsolved], programs[unsolved]
            basis[moved], signs[moved] = entering[unsolved], sign[unsolved]
        return np.clip(solution[:size], -1, 1), solution[size] + solution[size + 1]
