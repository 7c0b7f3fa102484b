"""This module solves thousands of small minimax programs side by side, by the dual simplex method.

Each is: over −1 ≤ y ≤ 1, minimise t + s, where |value + slope·y| ≤ t in the first rows, the goals, and
|value + slope·y| ≤ bound + s in the rest, with s ≥ 0. On the goals alone this is Stiefel's exchange algorithm.
A call to a general solver costs more than a whole batch does here.
"""

import numpy as np

from synth.formula.expression import Array

_TOLERANCE = 1e-7
_TINY = 1e-13
_ILL_CONDITIONED = 1e7
"""A basis is not taken over if its inverse has an entry this large."""
_WORTH_DROPPING = 12
"""Solved programs leave the arrays once they outnumber half the unsolved ones by this many."""


class MinimaxPrograms:
    """Arguments and results run by program last. The arrays within run by program first, as matrix products want.

    Each row stands for two inequalities in z = (y, t, s), its *sides*: row i has the sides 2i and, negated, 2i + 1.
    """

    def __init__(self, slopes: Array, bounds: Array, goals: int, values: Array) -> None:
        """`slopes` is by variable, row and program. `values` only guides the first basis."""
        size, rows, count = slopes.shape
        self._size, self._rows = size, rows
        # After the given rows come s ≥ 0 and the box.
        self._bounds = np.concatenate([bounds, [0], np.ones(size)])[:, None]
        sides = np.zeros((count, rows + 1 + size, 2, size + 2))
        sides[:, :rows, 0, :size], sides[:, :rows, 1, :size] = slopes.T, -slopes.T
        sides[:, rows + 1 :, 0, :size], sides[:, rows + 1 :, 1, :size] = np.eye(size), -np.eye(size)
        sides[:, :goals, :, size] = sides[:, goals : rows + 1, :, size + 1] = -1
        self._sides = sides.reshape(count, 2 * sides.shape[1], size + 2)

        # With the worst goal alone, the optimum is a corner of the box: a basis that is dual feasible.
        programs, diagonal = np.arange(count), np.arange(size)
        worst = np.abs(values[:goals]).argmax(axis=0)
        worst = 2 * worst + (values[worst, programs] < 0)
        pull = self._sides[programs, worst, :size]
        self._basis = np.column_stack([2 * (rows + 1 + diagonal) + (pull > 0), worst, np.full(count, 2 * rows)])
        self._inverse = np.zeros((count, size + 2, size + 2))
        self._inverse[:, diagonal, diagonal] = np.where(pull > 0, -1.0, 1.0)
        self._inverse[:, size, :size] = -np.abs(pull)
        self._inverse[:, size, size] = self._inverse[:, size + 1, size + 1] = -1

    @property
    def sides(self) -> Array:
        """These sides bind the solution, by slot and program."""
        return self._basis.T.copy()

    @property
    def basis(self) -> Array:
        """These are the rows of the binding `sides`."""
        return self._basis.T // 2

    @property
    def signs(self) -> Array:
        """Each row in the `basis` binds with this sign."""
        return 1.0 - 2 * (self._basis.T % 2)

    @property
    def prices(self) -> Array:
        """These are the dual weights of the rows in the `basis`."""
        return np.maximum(_prices(self._inverse), 0).T

    def resume(self, sides: Array) -> None:
        """Start from the `sides` of similar programs, which spares most pivots. A column of zeros means none."""
        chosen, size = np.flatnonzero(sides.any(axis=0)), self._size
        basis = sides.T[chosen]
        matrices = self._sides[chosen[:, None], basis]
        regular = np.linalg.slogdet(matrices)[0] != 0
        chosen, basis, matrices = chosen[regular], basis[regular], matrices[regular]
        inverse = np.linalg.inv(matrices)
        # A row of negative price now binds on its other side. That negates it but for t and s: two changes of rank one.
        turned = (_prices(inverse) < 0) & (basis // 2 != self._rows)
        for column in (size, size + 1):
            change = inverse @ (-2 * matrices[..., column] * turned)[..., None]
            inverse -= change / (1 + change[:, column, None]) * inverse[:, None, column]
        inverse *= 1 - 2 * turned[:, None]
        sound = (_prices(inverse) > -_TINY).all(axis=1) & (np.abs(inverse).max(axis=(1, 2)) < _ILL_CONDITIONED)
        self._basis[chosen[sound]], self._inverse[chosen[sound]] = (basis ^ turned)[sound], inverse[sound]

    def solve(self, values: Array) -> tuple[Array, Array]:
        """Return y and t + s. Other values leave the basis dual feasible, so a second solution takes few pivots."""
        size, count = self._size, values.shape[1]
        sides, inverse, basis = self._sides, self._inverse, self._basis
        signed = np.zeros((count, len(self._bounds), 2))
        signed[:, : self._rows, 0], signed[:, : self._rows, 1] = values.T, -values.T
        offsets: Array = (signed - self._bounds).reshape(*sides.shape[:2], 1)
        live = programs = np.arange(count)
        solution = z = -(inverse @ offsets[programs[:, None], basis])
        unsolved = np.ones(count, bool)
        for pivots_left in range(8 * size + 8, -1, -1):
            excess = (sides @ z + offsets)[..., 0]
            excess[programs[:, None], basis] = 0
            entering = excess.argmax(axis=1)
            violation = excess[programs, entering]
            unsolved &= violation > _TOLERANCE
            remaining = np.count_nonzero(unsolved) if pivots_left else 0
            if not remaining or len(live) > 1.5 * remaining + _WORTH_DROPPING:
                solution[live], self._inverse[live], self._basis[live] = z, inverse, basis
                if not remaining:
                    break
                kept, programs = np.flatnonzero(unsolved), programs[:remaining]
                live, sides, offsets, z, inverse, basis, entering, violation, unsolved = (
                    array.take(kept, axis=0)
                    for array in (live, sides, offsets, z, inverse, basis, entering, violation, unsolved)
                )

            shares = (sides[programs, entering][:, None] @ inverse)[:, 0]
            usable = shares > 1e-11 * np.abs(shares).max(axis=1, keepdims=True)
            leaving = programs, (usable * shares / (np.maximum(_prices(inverse), 0) + _TINY)).argmax(axis=1)
            unsolved &= usable[leaving]
            column = inverse[programs, :, leaving[1]] / np.where(unsolved, shares[leaving], np.inf)[:, None]
            shares[leaving] -= 1
            inverse -= np.einsum("bi,bj->bij", column, shares)
            z -= (column * violation[:, None])[..., None]
            basis[leaving] = np.where(unsolved, entering, basis[leaving])
        optimum = solution[..., 0].T
        return np.clip(optimum[:size], -1, 1, order="C"), optimum[size] + optimum[size + 1]


def _prices(inverse: Array) -> Array:
    return -inverse[:, -2] - inverse[:, -1]
