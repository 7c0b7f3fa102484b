"""This module computes with truncated power series of sympy coefficients.

A whole chain is too slow for `sympy.series`.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy

from synth.formula.expression import Operations

Series = list[Any]

SMOOTH = ("sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
_T = sympy.Dummy("t")


def exact(number: float) -> Any:
    return sympy.nsimplify(number, [sympy.pi], rational=None if number != round(number, 9) else True)


@cache
def _derivative(function: Any, order: int) -> Any:
    return function if not order else sympy.factor(_derivative(function, order - 1).diff(_T) / order)


def product(a: Series, b: Series) -> Series:
    """Multiply two power series, and keep as many terms as they have."""
    return [
        sum((a[i] * b[n - i] for i in range(n + 1) if a[i] != 0 and b[n - i] != 0), a[0] * 0) for n in range(len(a))
    ]


def compose(outer: Series, inner: Series, tidy: Callable[[Series], Series]) -> Series:
    """Return outer(inner), for an inner series with no constant term."""
    total, power = [outer[0], *(0 * term for term in inner[1:])], inner
    for coefficient in outer[1:]:
        total = [old + coefficient * term for old, term in zip(total, power, strict=True)]
        power = tidy(product(power, inner))
    return tidy(total)


def operations(order: int, tidy_one: Callable[[Any], Any]) -> Operations:
    """Return the operations of an expression graph, on series. `tidy_one` keeps each coefficient small."""

    def tidy(series: Series) -> Series:
        return [tidy_one(term) for term in series]

    def lifted(value: Any) -> Series:
        if isinstance(value, list):
            return value
        return [exact(value) if isinstance(value, float) else value, *[sympy.S.Zero] * order]

    def through(function: Any, a: Series) -> Series:
        steps = order if any(term != 0 for term in a[1:]) else 0
        outer = tidy([_derivative(function, n).subs(_T, a[0]) for n in range(steps + 1)])
        return compose(outer, [sympy.S.Zero, *a[1:]], tidy)

    def times(a: Series, b: Series) -> Series:
        return tidy(product(a, b))

    def plus(a: Series, b: Series, sign: int = 1) -> Series:
        return tidy([x + sign * y for x, y in zip(a, b, strict=True)])

    def where(test: Series, a: Series, b: Series) -> Series:
        return tidy([sympy.Piecewise((x, test[0] >= 0), (y, True)) for x, y in zip(a, b, strict=True)])

    def power(a: Series, b: Series) -> Series:
        if all(term == 0 for term in b[1:]):
            return through(_T ** b[0], a)
        return through(sympy.exp(_T), times(b, through(sympy.log(_T), a)))

    def atan2(y: Series, x: Series) -> Series:
        across = plus(times(y, lifted(x[0])), times(x, lifted(y[0])), -1)
        along = plus(times(x, lifted(x[0])), times(y, lifted(y[0])))
        turn = through(sympy.atan(_T), times([sympy.S.Zero, *across[1:]], through(1 / _T, along)))
        return [tidy_one(sympy.atan2(y[0], x[0])), *turn[1:]]

    table: dict[str, Callable[..., Series]] = {
        **{name: lambda a, name=name: through(getattr(sympy, name)(_T), a) for name in SMOOTH},
        "add": plus,
        "sub": lambda a, b: plus(a, b, -1),
        "neg": lambda a: [-term for term in a],
        "mul": times,
        "div": lambda a, b: times(a, through(1 / _T, b)),
        "pow": power,
        "atan2": atan2,
        "sign": lambda a: lifted(tidy_one(sympy.sign(a[0]))),
        "abs": lambda a: times(a, lifted(sympy.sign(a[0]))),
        "min": lambda a, b: where(plus(b, a, -1), a, b),
        "max": lambda a, b: where(plus(a, b, -1), a, b),
        "where": where,
    }
    return {name: lambda *args, apply=apply: apply(*map(lifted, args)) for name, apply in table.items()}
