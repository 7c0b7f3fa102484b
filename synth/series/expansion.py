"""This module expands a chain's output as a power series in its input, with symbolic dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from synth.errors import InputError
from synth.formula.expression import Program
from synth.model.design import Stage
from synth.model.kinematics.mechanism import DRIVE, Chain, Mechanism, chain_name
from synth.series.truncated import Series, compose, operations

MAX_ORDER = 15
_MOST_TERMS = 3000


@dataclass(frozen=True)
class Expansion:
    """An expansion is φ = Σ coefficients[n]·variableⁿ.

    A dimension's symbol ends in the number of its stage, as in r2.
    """

    chain: str
    variable: Any
    coefficients: tuple[Any, ...]
    definitions: tuple[tuple[Any, Any], ...]
    """These symbols stand for longer expressions, such as a stage's gain. Each is defined before its first use."""

    @property
    def expression(self) -> Any:
        return sympy.Add(*(term * self.variable**n for n, term in enumerate(self.coefficients)))

    def evaluate(self, stages: Sequence[Stage]) -> list[float]:
        """Return the coefficients' values for a design's stages."""
        values = {
            f"{name}{number}": sympy.Float(value, 30)
            for number, stage in enumerate(stages, 1)
            for name, value in stage.values.items()
        }

        def value_of(expression: Any) -> Any:
            return expression.xreplace({symbol: values[symbol.name] for symbol in expression.free_symbols}).evalf(30)

        for symbol, meaning in self.definitions:
            values[symbol.name] = value_of(meaning)
        return [float(value_of(term)) for term in self.coefficients]

    def text(self) -> str:
        terms, a = self._terms(), self._letter()
        lines = ["phi = " + " + ".join(f"{a}{n}*{self.variable**n}" for n in terms) + " + ...", ""]
        lines += [f"{a}{n} = {term}" for n, term in terms.items()]
        lines += ["", "where", *(f"{name} = {meaning}" for name, meaning in self.definitions)] * bool(self.definitions)
        return "\n".join(lines).replace("**", "^")

    def latex(self) -> str:
        terms, a = self._terms(), self._letter()
        series = " + ".join(f"{a}_{{{n}}} {sympy.latex(self.variable**n)}" for n in terms)
        lines = [rf"\varphi &= {series} + \dots", *(f"{a}_{{{n}}} &= {sympy.latex(term)}" for n, term in terms.items())]
        lines += [f"{sympy.latex(name)} &= {sympy.latex(meaning)}" for name, meaning in self.definitions]
        return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "chain": self.chain,
            "variable": str(self.variable),
            "coefficients": [str(term) for term in self.coefficients],
            "definitions": {str(name): str(meaning) for name, meaning in self.definitions},
        }

    def _letter(self) -> str:
        """Return a letter for the coefficients that no dimension of a user's mechanism has."""
        parts = [*self.coefficients, *(meaning for _, meaning in self.definitions)]
        taken = {symbol.name.rstrip("0123456789") for part in parts for symbol in part.free_symbols}
        return next((letter for letter in "acqp" if letter not in taken), "term")

    def _terms(self) -> dict[int, Any]:
        return {n: term for n, term in enumerate(self.coefficients) if term != 0}


def expand_chain(chain: Chain, order: int, free_starts: bool = False) -> Expansion:
    """Expand each mechanism once, then compose the truncated series."""
    if not 1 <= order <= MAX_ORDER:
        raise InputError(f"must be from 1 to {MAX_ORDER}, not {order}", "order")
    free_starts = free_starts or any(mechanism.skews for mechanism in chain)
    definitions: dict[Any, Any] = {}
    total: Series = []
    for number, mechanism in enumerate(chain, 1):
        stage = _stage_series(
            mechanism, number, order, (free_starts and mechanism.has_start) or mechanism.linkage, definitions
        )
        if total:
            # Past a size that anyone could read, the coefficients so far get names, and the growth stops.
            if sum(len(sympy.Add.make_args(term)) for term in total) * order**2 > _MOST_TERMS * 10 or number > 3:
                total = [_named(term, f"b{number - 1}_{n}", definitions) for n, term in enumerate(total)]
            _, terms = sympy.sring([*stage, *total], field=True)
            total = [term.as_expr() for term in compose(terms[: order + 1], terms[order + 1 :], list)]
        else:
            total = stage
    coefficients = tuple(map(sympy.factor_terms, total))
    needed = set().union(*(term.free_symbols for term in coefficients))
    kept = []
    for meaning, symbol in reversed(definitions.items()):
        if symbol in needed:
            kept.append((symbol, meaning))
            needed |= meaning.free_symbols
    variable = sympy.Symbol("z" if chain[0].takes == "length" else "u")
    return Expansion(chain_name(chain), variable, coefficients, tuple(reversed(kept)))


def symmetric_series(mechanism: Mechanism, order: int) -> Series:
    """Expand one stage about its symmetric position, where its one dimension or its gain alone decides the series."""
    return [sympy.factor(term) for term in _stage_series(mechanism, 1, order, False, {})]


def _named(term: Any, name: str, definitions: dict[Any, Any]) -> Any:
    return term if term.is_Atom else definitions.setdefault(term, sympy.Symbol(name, real=True))


def _stage_series(
    mechanism: Mechanism, number: int, order: int, free_start: bool, definitions: dict[Any, Any]
) -> Series:
    def symbol(name: str) -> Any:
        return sympy.Symbol(f"{name}{number}", real=True)

    def short(term: Any) -> Any:
        return _named(term, f"w{len(definitions) + 1}_", definitions)

    values = {dimension.name: symbol(dimension.name) for dimension in mechanism.dimensions}
    by_gain = None if free_start else in_gain(mechanism, values, symbol("g"), definitions)
    simple = by_gain is not None or (len(values) == 1 and not free_start)
    values = (by_gain or values) | {
        "start": symbol("start") if free_start else sympy.S.Zero,
        "branch": symbol("branch"),
    }
    values[DRIVE] = [sympy.S.Zero, sympy.S.One, *[sympy.S.Zero] * (order - 1)]
    series = Program([mechanism.angle])(values, operations(order, sympy.cancel if simple else short))[0]
    return [sympy.S.Zero, *map(sympy.expand, series[1:])]


def in_gain(mechanism: Mechanism, values: dict[str, Any], gain: Any, definitions: dict[Any, Any]) -> Any:
    """Express two dimensions in terms of the gain, the driving arm over the driven one, which
    alone decides the series.
    """
    if mechanism.takes != "angle" or not len(mechanism.arms) == len(values) == 2 or gain in values.values():
        return None
    if any(dimension.kind != "length" for dimension in mechanism.dimensions):
        return None
    arms = [arm[0] if isinstance(arm, list) else arm for arm in mechanism.arm_lengths(values, operations(0, sympy.S))]
    if not all(arm.is_polynomial() and sympy.total_degree(arm) == 1 for arm in arms):
        return None
    for solution in sympy.linsolve([arms[0] - gain, arms[1] - 1], *values.values()):
        definitions[arms[0] / arms[1]] = gain
        return dict(zip(values, solution, strict=True))
    return None
