"""This module runs the operations of an expression graph on power series whose coefficients are balls.

Over a cell, coefficient k encloses every value of the function's kth derivative over k!. Where the cell may hold a
corner or a step, the series is cut short, so that no derivative is claimed that does not exist. NaN means unknown.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from flint import arb, arb_series

from synth.formula.expression import Operations

TERMS = 8

Series = Any


class Partial(arb_series):  # type: ignore[misc]
    """This series encloses a function only where it has a value, which may not be the whole cell."""


def _partial(a: Series) -> Series:
    return Partial([a[k] for k in range(a.prec)], prec=a.prec)


def series(value: Any, terms: int = TERMS) -> Series:
    return value if isinstance(value, arb_series) else arb_series([arb(value)], prec=terms)


def unknown() -> Series:
    return series(arb.nan(), 1)


def between(low: Any, high: Any) -> Any:
    return arb(low).union(arb(high))


def hull(parts: Sequence[Series], terms: int) -> Series:
    """Enclose a function that is pieced together from the parts, and whose first `terms` − 1 derivatives, from the
    value up, have no jump at the joins.
    """
    terms = min(terms, *(part.prec for part in parts))
    joined = [parts[0][k] for k in range(terms)]
    for part in parts[1:]:
        joined = [ball.union(part[k]) for k, ball in enumerate(joined)]
    return arb_series(joined, prec=terms)


def _with_value(a: Series, value: Any) -> Series:
    return arb_series([value, *(a[k] for k in range(1, a.prec))], prec=a.prec)


def _times(a: Series, b: Series) -> Series:
    if a is not b or not a[0].is_finite():
        return a * b
    # The product of a ball about zero with itself would reach below zero.
    low, high = a[0].abs_lower(), a[0].abs_upper()
    return _with_value(a * a, between(low * low, high * high))


def _divide(a: Series, b: Series) -> Series:
    return a * b.inv() if b[0] > 0 or b[0] < 0 else unknown()


def _choose(test: Series, then: Series, otherwise: Series, terms: int) -> Series:
    if test[0] >= 0:
        return then
    return otherwise if test[0] < 0 else hull([then, otherwise], terms) if test[0].is_finite() else unknown()


def _where(test: Series, then: Series, otherwise: Series) -> Series:
    """Enclose a choice between two branches.

    A test with no value chooses `otherwise`, so the choice has one even there.
    """
    if isinstance(test, Partial) and not test[0] < 0:
        return hull([then, otherwise], 1)
    return _choose(test, then, otherwise, 1)


def _power(a: Series, b: Series, at_edge: bool) -> Series:
    """Enclose a power.

    A base below zero has only whole powers. With `at_edge`, a base that reaches zero is enclosed too.
    """
    if a[0] > 0:
        return (b * a.log()).exp()
    if a[0] < 0 and b[0].is_integer() and all(b[k].is_zero() for k in range(1, b.prec)):
        return (-1 if b[0].unique_fmpz() % 2 else 1) * (b * (-a).log()).exp()
    if not (at_edge and b[0] > 0 and a[0].is_finite() and a[0].upper() >= 0):
        return unknown()
    above, below = (end ** b[0] if end > 0 else arb(0) for end in (a[0].upper(), -a[0].lower()))
    values = between(0, above)
    return _partial(series(values.union(between(-below, below)) if b[0].contains_integer() else values, 1))


def _sign(a: Series) -> Series:
    if a[0] > 0:
        return series(1)
    if a[0] < 0:
        return series(-1)
    return series(between(-1, 1), 1) if a[0].is_finite() else unknown()


def _wrap(a: Series) -> Series:
    if not a[0].is_finite():
        return unknown()
    wrapped = a - 2 * arb.pi() * round(float(a[0].mid() / (2 * arb.pi())))
    return wrapped if abs(wrapped[0]) < arb.pi() else series(between(-arb.pi(), arb.pi()), 1)


def _atan(a: Series) -> Series:
    """Integrate a′/(1 + a²) where flint's own series has no value: its ball of 1 + a² reaches zero if a is wide."""
    angle = a.atan()
    if angle[0].is_finite() or not a[0].is_finite():
        return angle
    if a.prec == 1:
        return series(a[0].atan(), 1)
    return _with_value(_divide(a.derivative(), 1 + _times(a, a)).integral(), a[0].atan())


def _tanh(a: Series) -> Series:
    side = -1 if a[0].mid() > 0 else 1
    small = (2 * side * a).exp()
    return side * _divide(small - 1, small + 1)


def _on_domain(apply: Callable[[Any], Any], low: float, high: float, at_edge: bool) -> Callable[[Series], Series]:
    """Restrict a monotone function to its domain.

    With `at_edge`, a ball that reaches past the domain is cut back to it.
    """

    def function(a: Series) -> Series:
        if a[0] > low and a[0] < high:
            return apply(a)
        if not at_edge or not a[0].is_finite() or a[0] < low or a[0] > high:
            return unknown()
        return _partial(series(between(apply(a[0].lower().max(low)), apply(a[0].upper().min(high))), 1))

    return function


class Balls:
    """This class holds two tables of operations.

    `strict` is for a chain, which must be shown to assemble. `lenient` is for a formula that is known to have a value,
    such as sqrt(x) on a cell that begins at zero.

    atan2 jumps where it crosses its cut. A cell in which one does is evaluated twice, with `side` saying which
    continuation it follows, since at every x it equals one of the two.
    """

    def __init__(self) -> None:
        self.side = 1
        self.crossing: set[int] = set()
        self.calls = 0
        self.strict, self.lenient = self._operations(False), self._operations(True)

    def _atan2(self, y: Series, x: Series) -> Series:
        self.calls += 1
        if x[0] < 0 and not (y[0] >= 0 or y[0] < 0):
            self.crossing.add(self.calls)
        # The larger argument is the divisor, since a divisor near zero makes the quotient's ball very wide.
        steep = y[0].abs_lower() > x[0].abs_lower() and self.calls not in self.crossing
        if x[0] > 0 and not steep:
            return _atan(_divide(y, x))
        if x[0] < 0 and not steep:
            side = self.side if self.calls in self.crossing else 1 if y[0] >= 0 else -1
            return _atan(_divide(y, x)) + side * arb.pi()
        if y[0] > 0 or y[0] < 0:
            return (1 if y[0] > 0 else -1) * arb.pi() / 2 - _atan(_divide(x, y))
        return unknown()

    def _operations(self, lenient: bool) -> Operations:
        far = float("inf")

        table: dict[str, Callable[..., Series]] = {
            **{name: getattr(arb_series, name) for name in ("exp", "sin", "cos")},
            "atan": _atan,
            "add": lambda a, b: a + b,
            "sub": lambda a, b: a - b,
            "neg": lambda a: -a,
            "mul": _times,
            "div": _divide,
            "pow": lambda a, b: _power(a, b, lenient),
            "tan": lambda a: _divide(*a.sin_cos()),
            "sqrt": _on_domain(lambda a: a.sqrt(), 0, far, lenient),
            "log": _on_domain(lambda a: a.log(), 0, far, False),
            "asin": _on_domain(lambda a: a.asin(), -1, 1, lenient),
            "acos": _on_domain(lambda a: a.acos(), -1, 1, lenient),
            "atan2": self._atan2,
            "sinh": lambda a: (a.exp() - (-a).exp()) / 2,
            "cosh": lambda a: (a.exp() + (-a).exp()) / 2,
            "tanh": _tanh,
            "abs": lambda a: _choose(a, a, -a, 2),
            "min": lambda a, b: _choose(b - a, a, b, 2),
            "max": lambda a, b: _choose(a - b, a, b, 2),
            "where": _where,
            "sign": _sign,
            "wrap": _wrap,
        }
        return {name: partial(_applied, apply) for name, apply in table.items()}


def _applied(apply: Callable[..., Series], *args: Any) -> Series:
    enclosure = _known_terms(apply(*map(series, args)))
    return _partial(enclosure) if any(isinstance(argument, Partial) for argument in args) else enclosure


def _known_terms(a: Series) -> Series:
    """Cut a series before its first unknown coefficient, which must not spread to lower ones or vanish in a product."""
    if a[a.prec - 1].is_finite() and a[0].is_finite():
        return a
    known = next(k for k in range(a.prec) if not a[k].is_finite())
    return arb_series([a[k] for k in range(known)], prec=known) if known else unknown()


def upper_bound(centre: Series, cell: Series, radius: Any) -> Any:
    """Bound a function over a cell by Taylor's theorem: its polynomial at the centre, and the remainder over the cell.

    Each order gives a bound, and the least is returned. Plain intervals, order zero, would lose the tiny difference
    of large terms that the error is.
    """
    best, total, reach = cell[0].upper(), centre[0], arb(1)
    for k in range(1, min(cell.prec, centre.prec + 1)):
        reach *= radius
        bound = (total + _most(cell[k], k) * reach).upper()
        if bound < best or not best.is_finite():
            best = bound
        total += _most(centre[k], k) * reach
    return best


def _most(coefficient: Any, power: int) -> Any:
    """Return the greatest value of coefficient·tᵏ for t from −1 to 1."""
    return coefficient.abs_upper() if power % 2 else coefficient.upper().max(0)
