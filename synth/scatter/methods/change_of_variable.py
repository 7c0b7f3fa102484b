"""Finds the law of any formula in one or two variables, by change of variable (Kaposvári, 1975).

The inner variable's range is cut into monotone pieces, on each of which the output crosses a value once. With two
variables that is done on a slice at each quadrature node of the outer one. Both are taken as standard normal.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
import scipy  # it loads a subpackage only when a method needs it, which most runs never do
from scipy import special

from synth.formula.expression import Array
from synth.model.variation.long_tails import LONG_TAILED
from synth.model.variation.tolerances import Law
from synth.scatter.laws import TAIL_END
from synth.scatter.methods.convolution import is_sum
from synth.scatter.response import Response

_Output = Callable[[Array, Array], Array]
_Event = Callable[[Array], Array]

_HALVINGS, _TRISECTIONS = 36, 50
_LINE_NODES, _SLICE_NODES = 4001, 145  # along one variable alone, and along each of two
_SIMPSON_TOLERANCE, _NARROWEST_PANEL = 1e-6, 1e-7
_MOST_SLICES = 2000
_FAR_OUT, _FAR_SHARE = 8.0, 0.002  # in σ, and the share of the variance that may lie beyond
_SIMPSON = np.array([[2, 0, 8, 0, 2], [1, 4, 2, 4, 1]]) / 12


class ChangeOfVariable:
    def __init__(self, response: Response) -> None:
        self.response, self.laws = response, [variable.law for variable in response.joint.variables]
        self.alone = len(self.laws) == 1
        self.inner = 0 if self.alone else _steeper(response)
        self.grid = np.linspace(-TAIL_END, TAIL_END, _LINE_NODES if self.alone else _SLICE_NODES)
        self.outer: Array
        self.weights: Array
        self.outer, self.weights = (np.zeros(1), np.ones(1)) if self.alone else _quadrature(self.laws[1 - self.inner])

    def _output(self, inner: Array, outer: Array) -> Array:
        inner, outer = np.broadcast_arrays(inner, outer)
        rows = [inner] if self.alone else [outer, inner] if self.inner else [inner, outer]
        return self.response.of_normal(np.array([row.ravel() for row in rows])).reshape(inner.shape)

    @cached_property
    def _slices(self) -> "_Slices":
        return _Slices(self._output, self.grid, self.outer)

    @cached_property
    def mean_and_std(self) -> tuple[float, float]:
        """Return the mean and the standard deviation, which is infinite if it has not settled where the tails end."""
        response, long_tailed = self.response, any(law.kind in LONG_TAILED for law in self.laws)
        if long_tailed and is_sum(response.formula, response.joint.names):
            return float(response.jet.value[0]), float(response.joint.std_of(response.jet.gradient)[0])
        nodes, weights = _quadrature(self.laws[self.inner], None if self.alone else _MOST_SLICES)
        values = self._output(nodes, self.outer[:, None])
        mass = np.outer(self.weights, weights) * np.isfinite(values)
        values = np.nan_to_num(values)
        mean = np.average(values, weights=mass)
        with np.errstate(over="ignore", invalid="ignore"):
            parts = (values - mean) ** 2 * mass / mass.sum()
            far = np.maximum(np.abs(nodes), np.abs(self.outer[:, None])) > _FAR_OUT
            unsettled = long_tailed and not parts[far].sum() <= _FAR_SHARE * parts.sum()
            return float(mean), math.inf if unsettled else float(np.sqrt(parts.sum()))

    @property
    def support(self) -> tuple[float, float]:
        return float(np.nanmin(self._slices.values)), float(np.nanmax(self._slices.values))

    @cached_property
    def undefined(self) -> float:
        return float(self.weights @ self._slices.chance(np.isnan))

    def beyond(self, value: float, side: int) -> float:
        return float(self.weights @ self._slices.chance(lambda y: side * y > side * value))

    def pf(self) -> float:
        """Return the probability of failure.

        It takes slices of its own: fixed nodes would blur a limit that runs along them, or skip a rare value.
        """
        if self.alone:
            return float(self._failing(self.outer)[0])
        law = self.laws[1 - self.inner]
        if law.kind != "measured":
            return _normal_mean(self._failing)
        nodes, weights = _quadrature(law, None)
        parts = np.array_split(nodes, 1 + len(nodes) // _MOST_SLICES)
        return float(weights @ np.concatenate([self._failing(part) for part in parts]))

    def _failing(self, outer: Array) -> Array:
        slices, low, high = _Slices(self._output, self.grid, outer), self.response.low[0], self.response.high[0]
        return slices.chance(lambda y: y < low) + slices.chance(lambda y: y > high) + slices.chance(np.isnan)


class _Slices:
    """This tabulates the output along the inner variable, in a row for each value of the outer one.

    The output is monotone between neighbouring nodes.
    """

    def __init__(self, output: _Output, grid: Array, outer: Array) -> None:
        self.output, self.outer = output, outer
        self.u = np.tile(grid, (len(outer), 1))
        self.values = output(self.u, outer[:, None])
        for move_nodes in (self._onto_domain_edges, self._onto_turning_points):
            if move_nodes():
                self.u.sort(axis=1)
                self.values = output(self.u, outer[:, None])

    def _onto_domain_edges(self) -> bool:
        row, column, before, after = self._crossings(np.isnan)
        leaving = np.isnan(self.values[row, column + 1])
        self.u[row, column + leaving] = np.where(leaving, before, after)
        return bool(row.size)

    def _onto_turning_points(self) -> bool:
        rises = np.sign(np.diff(self.values, axis=1))
        row, column = np.nonzero(rises[:, :-1] * rises[:, 1:] < 0)
        if not row.size:
            return False
        low, high, sense, outer = self.u[row, column], self.u[row, column + 2], rises[row, column], self.outer[row]
        for _ in range(_TRISECTIONS):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            onward = sense * (self.output(right, outer) - self.output(left, outer)) > 0
            low, high = np.where(onward, left, low), np.where(onward, high, right)
        self.u[row, column + 1] = (low + high) / 2
        return True

    def _crossings(self, event: _Event) -> tuple[Array, Array, Array, Array]:
        """Return the row and column of each cell where the event begins or ends, and a close bracket on the place."""
        holds = event(self.values)
        row, column = np.nonzero(holds[:, :-1] != holds[:, 1:])
        low, high, before = self.u[row, column], self.u[row, column + 1], holds[row, column]
        for _ in range(_HALVINGS if row.size else 0):
            middle = (low + high) / 2
            same = event(self.output(middle, self.outer[row])) == before
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        return row, column, low, high

    def chance(self, event: _Event) -> Array:
        """Return the event's probability on each slice.

        It is counted from the median outwards, so that a far tail is never a difference from 1.
        """
        row, column, low, high = self._crossings(event)
        edge, median = (low + high) / 2, self.u.shape[1] // 2
        tail = np.where(column >= median, special.ndtr(-edge), -special.ndtr(edge))
        gained = np.where(event(self.values[row, column]), -tail, tail)
        return np.clip(event(self.values[:, median]) + np.bincount(row, gained, len(self.outer)), 0, 1)


def _steeper(response: Response) -> int:
    """Return which of two variables moves the output more. A measured one has steps, so it is the last choice."""
    moved = response.of_normal(np.kron(np.eye(2), [-2.0, 0.0, 2.0])).reshape(2, 3)
    measured = [variable.law.kind == "measured" for variable in response.joint.variables]
    return int(np.argmax(np.where(measured, -1, np.nan_to_num(np.ptp(moved, axis=1), nan=np.inf))))


def _quadrature(law: Law, most: int | None = _MOST_SLICES) -> tuple[Array, Array]:
    """Return quadrature nodes in the standard normal variable, and their weights.

    Measured values are thinned to `most`.
    """
    if law.kind == "measured":
        count = min(len(law.shape), most or len(law.shape))
        return special.ndtri((np.arange(count) + 0.5) / count), np.full(count, 1 / count)
    nodes, weights = np.polynomial.legendre.leggauss(6)
    # The panels are finer about the median, where a V-shaped law has its cusp.
    edges = np.union1d(np.linspace(-TAIL_END, TAIL_END, _SLICE_NODES), np.outer([-1, 1], np.geomspace(1e-5, 0.06, 7)))
    half = np.diff(edges)[:, None] / 2
    u = (edges[:-1, None] + half * (1 + nodes)).ravel()
    weights = (half * weights).ravel() * scipy.stats.norm.pdf(u)
    return u, weights / weights.sum()


def _normal_mean(function: Callable[[Array], Array]) -> float:
    """Return a function's mean over a standard normal variable, by the adaptive Simpson's rule."""
    width, total = 0.25, 0.0
    starts = np.arange(-TAIL_END, TAIL_END, width)
    while starts.size:
        u = starts[:, None] + width * np.linspace(0, 1, 5)
        coarse, fine = width * _SIMPSON @ (function(u.ravel()).reshape(u.shape) * scipy.stats.norm.pdf(u)).T
        rough = np.abs(fine - coarse) > _SIMPSON_TOLERANCE * (total + fine.sum())
        if width < _NARROWEST_PANEL or rough.sum() > _MOST_SLICES / 4:
            rough[:] = False
        total += (fine + (fine - coarse) / 15)[~rough].sum()
        starts, width = u[rough, :4].ravel(), width / 4
    return float(total)
