"""This module minimises the largest of several functions, by linear programs within a trust region."""

from collections.abc import Callable

import numpy as np

from synth.formula.expression import Array

_STEPS, _DIFFERENCE, _FIRST_RADIUS, _SETTLED = 60, 1e-7, 0.1, 1e-5
_PATIENCE = 3  # steps that may do worse, as they do where the best points lie on a curve, before the region shrinks


def minimax(rows: Callable[[Array], Array], start: Array, low: Array, high: Array, penalty: Array) -> Array:
    """Return the point within the bounds at which the largest row is least.

    `rows` takes points as columns, and gives NaN for one that is not allowed. The variables are of the order of 1. The
    largest row counts more by the share `penalty` for each unit of a variable's size, so that none moves in vain.
    """

    def merit(point: Array) -> float:
        return float(
            np.nan_to_num(rows(point[:, None]).max() * (1 + penalty @ np.abs(point)), nan=np.inf, posinf=np.inf)
        )

    best = point = start
    least, radius, misses = merit(start), _FIRST_RADIUS, 0
    for _ in range(_STEPS):
        sampled = rows(point[:, None] + _DIFFERENCE * np.eye(len(point), len(point) + 1, 1))
        ends = np.maximum(low, point - radius), np.minimum(high, point + radius)
        trial, promised = _linear_step(sampled, point, *ends, penalty)
        reached = merit(trial)
        if point is best and promised > least * (1 - _SETTLED):
            break
        if reached < least:
            best, point, least, misses = trial, trial, reached, 0
        elif np.isfinite(reached) and misses < _PATIENCE and promised < least:
            point, misses = trial, misses + 1
        else:
            point, radius, misses = best, radius / 4, 0
    return best


def _linear_step(sampled: Array, point: Array, low: Array, high: Array, penalty: Array) -> tuple[Array, float]:
    """Return the best point if the rows were straight, and its merit.

    The unknowns are the step, the sizes and the level.
    """
    from scipy.optimize import linprog

    level = sampled[:, 0].max()
    if not np.isfinite(sampled).all() or level <= 0:
        return point, np.inf
    values, slopes = sampled[:, 0] / level, (sampled[:, 1:] - sampled[:, :1]) / (_DIFFERENCE * level)
    count, eye = len(point), np.eye(len(point))
    matrix = np.block(
        [
            [slopes, 0 * slopes, -np.ones((len(values), 1))],
            [eye, -eye, np.zeros((count, 1))],
            [-eye, -eye, np.zeros((count, 1))],
        ]
    )
    bounds = [*zip(low - point, high - point, strict=True), *[(0, None)] * (count + 1)]
    answer = linprog(np.r_[np.zeros(count), penalty, 1], matrix, np.r_[-values, -point, point], bounds=bounds)
    if not answer.success:
        return point, np.inf
    trial = np.clip(point + answer.x[:count], low, high)
    return trial, float(answer.x[-1] * level * (1 + penalty @ np.abs(trial)))
