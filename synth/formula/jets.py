"""This module finds exact first and second derivatives, by forward automatic differentiation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from synth.formula.derivative import derivative
from synth.formula.expression import NUMPY, ZERO, Array, Program, call, variable


@dataclass(frozen=True)
class Jet:
    """A jet holds a value with its gradient and Hessian.

    The last axis runs over positions. At first order the Hessian is empty.
    """

    value: Array
    gradient: Array
    hessian: Array

    @property
    def parts(self) -> tuple[Array, Array, Array]:
        return self.value, self.gradient, self.hessian

    @property
    def is_finite(self) -> bool:
        return all(np.isfinite(part).all() for part in self.parts)


@cache
def _partials(op: str, varying: tuple[bool, ...], curved: bool) -> tuple[Program, list[tuple[int, int]]]:
    """Return an operation's value, its slopes by the arguments that vary, and those of its curvatures that are not
    zero.
    """
    names = [str(i) for i, varies in enumerate(varying) if varies]
    node = call(op, *(variable(str(i)) for i in range(len(varying))))
    slopes = [derivative(node, name) for name in names]
    curvatures = {(i, j): derivative(slope, name) for i, slope in enumerate(slopes) for j, name in enumerate(names)}
    pairs = [pair for pair, curvature in curvatures.items() if curved and curvature is not ZERO]
    return Program([node, *slopes, *(curvatures[pair] for pair in pairs)]), pairs


def _apply(op: str, *args: Any) -> Any:
    jets = [arg for arg in args if isinstance(arg, Jet)]
    if not jets:
        return NUMPY[op](*args)
    if op == "where":
        # The branch that is not taken may be NaN, and must not be multiplied by zero.
        test, then, otherwise = (_lifted(arg, len(jets[0].gradient), len(jets[0].hessian)) for arg in args)
        return Jet(*(NUMPY[op](test.value, *pair) for pair in zip(then.parts, otherwise.parts, strict=True)))
    curved = bool(len(jets[0].hessian))
    program, pairs = _partials(op, tuple(isinstance(arg, Jet) for arg in args), curved)
    value, *rest = program({str(i): arg.value if isinstance(arg, Jet) else arg for i, arg in enumerate(args)})
    gradient: Any = sum(slope * jet.gradient for slope, jet in zip(rest, jets, strict=False))
    if not curved:
        return Jet(value, gradient, jets[0].hessian)
    hessian: Any = sum(slope * jet.hessian for slope, jet in zip(rest, jets, strict=False))
    for (i, j), curvature in zip(pairs, rest[len(jets) :], strict=True):
        hessian = hessian + (curvature * jets[i].gradient)[:, None] * jets[j].gradient
    return Jet(value, gradient, hessian)


def _lifted(value: Any, size: int, hessian_size: int) -> Jet:
    if isinstance(value, Jet):
        return value
    return Jet(np.atleast_1d(value), np.zeros((size, 1)), np.zeros((hessian_size, hessian_size, 1)))


_JETS = {op: partial(_apply, op) for op in NUMPY}


def differentiate(
    program: Program, values: Mapping[str, Any], names: Sequence[str], positions: int, order: int = 2
) -> list[Jet]:
    """Return each of the program's outputs, with its derivatives by the named variables."""
    size = len(names)
    hessian_size = size if order == 2 else 0
    seeds = {
        name: Jet(np.array([values[name]]), row[:, None], np.zeros((hessian_size, hessian_size, 1)))
        for name, row in zip(names, np.eye(size), strict=True)
    }
    outputs = [_lifted(output, size, hessian_size) for output in program({**values, **seeds}, _JETS)]
    return [Jet(*(np.broadcast_to(part, (*part.shape[:-1], positions)) for part in jet.parts)) for jet in outputs]
