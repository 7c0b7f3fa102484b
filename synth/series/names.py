"""This module names the parts of a long derivation.

Written out in full, a chain's series grows tenfold with each stage.
"""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import mpmath  # type: ignore[import-untyped]
import sympy
from sympy.printing.str import StrPrinter

DIGITS = 40
"""The arithmetic has this many digits, so that cancellation in a high coefficient leaves a float's digits whole."""
_SIMPLE_DENOMINATOR = 2000
_SAME = 1e-12
"""Numbers this close count as equal, since a spec keeps its swing to 13 digits."""
_NAME = re.compile(r"\b[A-Za-z]\w*")


class TooLongError(Exception):
    """An expression has grown past what could be worked out in seconds."""


def number(value: float) -> Any:
    """Return a simple fraction, or such a multiple of π, if the value is one, and otherwise the value as it is."""
    for unit in (sympy.S.One, sympy.pi):
        fraction = Fraction(value / float(unit)).limit_denominator(_SIMPLE_DENOMINATOR)
        if abs(float(fraction) * float(unit) - value) <= _SAME * abs(value):
            return sympy.Rational(fraction) * unit
    return sympy.Float(repr(float(value)), 17)


def value_of(expression: Any, values: Mapping[Any, Any]) -> Any:
    """Evaluate an expression in mpmath, which is far quicker than sympy's `subs` and `evalf`."""
    if expression.is_Symbol:
        return values[expression]
    if expression.is_Atom:
        return mpmath.mpmathify(expression.evalf(DIGITS) if expression.is_NumberSymbol else expression)
    parts = [value_of(part, values) for part in expression.args]
    if expression.is_Add or expression.is_Mul:
        return mpmath.fsum(parts) if expression.is_Add else mpmath.fprod(parts)
    return mpmath.power(*parts) if expression.is_Pow else getattr(mpmath, type(expression).__name__)(*parts)


class _Text(StrPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: Any) -> str:
        # sympify would take a dimension such as E1 for a function.
        return f"Symbol({symbol.name!r})" if hasattr(sympy, symbol.name) else str(symbol.name)


def text(expression: Any) -> str:
    """Return the expression as text that `sympy.sympify` reads back."""
    return str(_Text({"order": "none", "full_prec": False}).doprint(expression))


class Names:
    """This table holds the dimensions of one design, and the names that are defined from them, each with its value
    there.
    """

    def __init__(self, dimensions: Mapping[Any, float]) -> None:
        self.meanings: dict[Any, Any] = {}
        self.values = {symbol: mpmath.mpf(value) for symbol, value in dimensions.items()}

    def define(self, name: str, meaning: Any) -> Any:
        # A user's mechanism may have a dimension of that name.
        while sympy.Symbol(name) in self.values or hasattr(sympy, name):
            name = name[0] + name
        symbol = sympy.Symbol(name)
        self.meanings[symbol], self.values[symbol] = meaning, self.value(meaning)
        return symbol

    def coefficients(self, stem: str, series: Iterable[Any]) -> list[Any]:
        """Define a name for each coefficient that is not zero."""
        return [term if term == 0 else self.define(f"{stem}_{n}", term) for n, term in enumerate(series)]

    def value(self, expression: Any) -> Any:
        return value_of(expression, self.values)

    def move_to(self, dimensions: Mapping[Any, Any]) -> None:
        self.values |= {symbol: mpmath.mpf(value) for symbol, value in dimensions.items()}
        for symbol, meaning in self.meanings.items():
            self.values[symbol] = self.value(meaning)

    def keep_for(self, expressions: Iterable[Any]) -> None:
        """Forget the names that these expressions do not need."""
        needed = set().union(*(expression.free_symbols for expression in expressions))
        for symbol in reversed(list(self.meanings)):
            if symbol in needed:
                needed |= self.meanings[symbol].free_symbols
            else:
                del self.meanings[symbol]

    def written_out(self, expression: Any, but: Iterable[Any]) -> Any:
        """Return the expression with every name replaced by its meaning, but for those given."""
        replaced = {symbol: meaning for symbol, meaning in self.meanings.items() if symbol not in but}
        while expression.free_symbols & replaced.keys():
            expression = expression.xreplace(replaced)
        return expression


def self_contained(texts: Iterable[str], definitions: Iterable[tuple[str, str]], longest: int) -> tuple[str, ...]:
    """Return the texts with no defined name left in them. Each may have `longest` characters."""
    full: dict[str, str] = {}

    def written_out(short: str) -> str:
        if len(short) + sum(len(full.get(name, "")) for name in _NAME.findall(short)) > longest:
            raise TooLongError
        return _NAME.sub(lambda name: full.get(name[0], name[0]), short)

    for name, meaning in definitions:
        full[name] = meaning if meaning.isdigit() else f"({written_out(meaning)})"
    return tuple(map(written_out, texts))
