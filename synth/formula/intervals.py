"""This module finds the notches, spikes, corners and steps of a formula that an even grid would miss.

Interval arithmetic encloses the formula on each cell of the grid. A cell whose enclosure reaches past its end values
may hide something, and is halved. This only places samples, so rounding is not directed.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from synth.formula.expression import NUMPY, Array, Node, Operations, Program, walk

_CELLS, _HALVINGS, _MOST_HALVED = 512, 44, 512
_NOTICED, _STEEP = 1e-5, 0.05  # shares of the formula's size: the least feature, and a flank's rise in one cell

_Interval = tuple[Any, Any]


def narrow_features(formula: Node, low: float, high: float, size: float | None = None) -> Array:
    """Return values of x at which to sample narrow features.

    A feature counts relative to `size`, or else to the formula's value.
    """
    program = Program([formula])

    def value(x: Array) -> Array:
        return np.broadcast_to(program({"x": x})[0], x.shape)

    grid = np.linspace(low, high, _CELLS + 1)
    left, right, features = grid[:-1], grid[1:], [np.empty(0)]
    with np.errstate(all="ignore"):
        for _ in range(_HALVINGS):
            ends = np.sort([value(left), value(right)], axis=0)
            least, most = _pair(program({"x": (left, right)}, _INTERVALS)[0])
            scale = size or np.abs(ends).min(axis=0) + 1e-300
            excess = np.nan_to_num(np.maximum(ends[0] - least, most - ends[1]) / scale, nan=np.inf)
            # A cell that holds a step or a steep flank has no excess, but its ends are far apart.
            excess = np.maximum(excess, np.where(ends[1] - ends[0] > _STEEP * scale, 2 * _NOTICED, 0))
            worst = np.argsort(-excess, kind="stable")[: min(_MOST_HALVED, np.count_nonzero(excess > _NOTICED))]
            if not worst.size:
                break
            middle = (left[worst] + right[worst]) / 2
            features.append(middle)
            left, right = np.concatenate([left[worst], middle]), np.concatenate([middle, right[worst]])
        x = np.unique(np.concatenate(features))
        surprise = np.abs(value(x) - np.interp(x, grid, value(grid)))
        x = x[~(surprise <= _NOTICED * (size or np.abs(value(x))))]
    return np.union1d(x, corners(formula, np.union1d(grid, x)))


def corners(formula: Node, x: Array) -> Array:
    """Return both sides of each place between these samples at which the formula changes from one branch to another."""
    tests = [
        node.args[0] - node.args[1] if node.op in ("min", "max") else node.args[0]
        for node in walk([formula])
        if node.op in ("abs", "sign", "where", "min", "max")
    ]
    sides = [np.empty(0)]
    for program in (Program([test]) for test in tests if test.op != "constant"):
        negative = program({"x": x})[0] < 0
        cells = np.flatnonzero(negative[:-1] != negative[1:])
        left, right = x[cells], x[cells + 1]
        for _ in range(_HALVINGS if cells.size else 0):
            middle = (left + right) / 2
            onward = (program({"x": middle})[0] < 0) == negative[cells]
            left, right = np.where(onward, middle, left), np.where(onward, right, middle)
        sides += [left, right]
    return np.concatenate(sides)


def _pair(value: Any) -> _Interval:
    return value if isinstance(value, tuple) else (value, value)


def _hull(*values: Any) -> _Interval:
    stacked = np.array(np.broadcast_arrays(*values))
    return stacked.min(axis=0), stacked.max(axis=0)


def _monotone(op: str) -> Callable[..., _Interval]:
    """Extend to intervals an operation that is monotone in each argument, and so has its extremes at the corners."""

    def bound(a: _Interval, b: _Interval | None = None) -> _Interval:
        return _hull(*(NUMPY[op](x) for x in a)) if b is None else _hull(*(NUMPY[op](x, y) for x in a for y in b))

    return bound


def _unbounded(where: Any, otherwise: _Interval) -> _Interval:
    return np.where(where, -np.inf, otherwise[0]), np.where(where, np.inf, otherwise[1])


def _size(a: _Interval) -> _Interval:
    return np.maximum(np.maximum(a[0], -a[1]), 0), np.maximum(-a[0], a[1])


def _holds(a: _Interval, angle: float, period: float) -> Any:
    return np.floor((a[1] - angle) / period) >= np.ceil((a[0] - angle) / period)


def _wave(op: str, crest: float) -> Callable[[_Interval], _Interval]:
    def bound(a: _Interval) -> _Interval:
        least, most = _monotone(op)(a)
        return np.where(_holds(a, crest + np.pi, 2 * np.pi), -1, least), np.where(_holds(a, crest, 2 * np.pi), 1, most)

    return bound


def _where(test: _Interval, a: _Interval, b: _Interval) -> _Interval:
    either = np.fmin(a[0], b[0]), np.fmax(a[1], b[1])
    least, most = (np.where(test[0] >= 0, a[i], np.where(test[1] < 0, b[i], either[i])) for i in (0, 1))
    return least, most


_BOUNDS: dict[str, Callable[..., _Interval]] = {op: _monotone(op) for op in NUMPY} | {
    "mul": lambda a, b: _monotone("mul")(_size(a), _size(a)) if a is b else _monotone("mul")(a, b),
    "div": lambda a, b: _unbounded((b[0] <= 0) & (b[1] >= 0), _monotone("div")(a, b)),
    "sin": _wave("sin", np.pi / 2),
    "cos": _wave("cos", 0),
    "tan": lambda a: _unbounded(_holds(a, np.pi / 2, np.pi), _monotone("tan")(a)),
    "atan2": lambda a, b: _unbounded((a[0] <= 0) & (a[1] >= 0) & (b[0] <= 0), _monotone("atan2")(a, b)),
    "cosh": lambda a: _monotone("cosh")(_size(a)),
    "abs": _size,
    "where": _where,
}
_INTERVALS: Operations = {op: (lambda *args, bound=bound: bound(*map(_pair, args))) for op, bound in _BOUNDS.items()}
