"""Defines functions of x, given as a formula or as a table."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from synth.formula.derivative import derivative
from synth.formula.expression import Array, Node, Program


@dataclass(frozen=True, eq=False)
class FormulaCurve:
    formula: Node
    knots: Array = field(default_factory=lambda: np.empty(0))
    """A check must sample at these x, because the formula changes faster than its grid."""

    @cached_property
    def _programs(self) -> tuple[Program, Program]:
        return Program([self.formula]), Program([derivative(self.formula, "x")])

    def __call__(self, x: Array) -> Array:
        value = self.formula.value if self.formula.op == "constant" else self._programs[0]({"x": x})[0]
        return value + 0 * x

    def slope(self, x: Array) -> Array:
        return self._programs[1]({"x": x})[0] + 0 * x


@dataclass(frozen=True, eq=False)
class TableCurve:
    """Passes through a table's rows smoothly and without overshoot (Fritsch and Butland's monotone cubic)."""

    knots: Array
    values: Array

    @cached_property
    def spline(self) -> Any:
        from scipy.interpolate import PchipInterpolator

        return PchipInterpolator(self.knots, self.values)

    def __call__(self, x: Array) -> Array:
        return self.spline(x)

    def slope(self, x: Array) -> Array:
        return self.spline(x, 1)


@dataclass(frozen=True, eq=False)
class Polyline:
    """Joins a table's rows with straight lines."""

    knots: Array
    values: Array

    def __call__(self, x: Array) -> Array:
        # Counted from the row on the side of zero, so that a width that closes there keeps its digits.
        return np.where(x < 0, np.interp(-x, *self._mirrored), np.interp(x, self.knots, self.values))

    @cached_property
    def _mirrored(self) -> tuple[Array, Array]:
        return -self.knots[::-1], self.values[::-1].copy()


SmoothCurve: TypeAlias = FormulaCurve | TableCurve
Curve: TypeAlias = SmoothCurve | Polyline
