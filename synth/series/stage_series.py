"""This module expands one stage's output in sympy, about the position that the stage has at the middle of the range."""

import operator
from dataclasses import dataclass
from typing import Any

import sympy

from synth.formula.expression import Operations, Program
from synth.model.design import Stage
from synth.model.kinematics.mechanism import DRIVE, driver, numbered
from synth.series.expansion import in_gain, symmetric_series
from synth.series.names import Names, TooLongError, number
from synth.series.truncated import SMOOTH, Series

_MOST_TERMS = 1500
_MOST_SIMPLIFIED = 120
"""sympy is asked to factor a slope of at most this many operations."""
_SHORT = 2
"""A constant sum of at most this many operations needs no name."""


@dataclass(frozen=True)
class StageSeries:
    formula: Any
    """The formula gives the driven lever's angle, in the dimensions and the input α or z."""
    coefficients: Series
    """The coefficients give the output's further turn, in powers of the input's further motion."""
    turn: Any
    """The output turns this far from the zero point to the position that the series is about."""
    gain: Any
    """This names the driving arm over the driven one, and is None if that does not decide the motion."""


def dimension_symbols(stage: Stage, place: int, free_start: bool) -> dict[str, Any]:
    """Return symbols for a stage's dimensions, named as in ranking.csv."""
    names = [*stage.dimensions, *["start"] * ((free_start and stage.mechanism.has_start) or stage.mechanism.linkage)]
    return {name: sympy.Symbol(numbered(name, place)) for name in names}


def expand_stage(
    stage: Stage, place: int, symbols: dict[str, Any], drive: Any, order: int, names: Names
) -> StageSeries:
    """Expand a stage about the position at which the motion `drive` has entered it."""
    mechanism, operations = stage.mechanism, _operations(names)
    start = symbols.get("start", number(stage.start))
    fixed = {"start": start, "branch": sympy.Integer(stage.branch)}
    rest = start if mechanism.takes == "angle" else sympy.S.Zero
    input_name = driver(mechanism.takes)[0]
    at = names.define(f"alpha{place}" if mechanism.takes == "angle" else f"{input_name}_{place - 1}", rest + drive)
    (formula,) = Program([mechanism.angle])(symbols | fixed | {DRIVE: at - rest}, operations)
    formula = formula.xreplace({at: sympy.Symbol(input_name)})

    values, gain = _by_gain(stage, place, symbols, names)
    if start == 0 and drive == 0 and len(stage.dimensions) == 1 + (gain is not None) and not mechanism.branched:
        series = symmetric_series(mechanism, order)
        sole = gain if gain is not None else next(iter(symbols.values()))
        if not any(term.has(sympy.Piecewise, sympy.sign, sympy.Abs) for term in series):
            terms = [term.xreplace(dict.fromkeys(term.free_symbols, sole)) for term in series]
            return StageSeries(formula, terms, sympy.S.Zero, gain)
    angle, turn = Program([mechanism.angle, mechanism.motion])(values | fixed | {DRIVE: at - rest}, operations)
    return StageSeries(formula, _Taylor(at, place, names).series(angle, order), turn, gain)


def _by_gain(stage: Stage, place: int, symbols: dict[str, Any], names: Names) -> tuple[dict[str, Any], Any]:
    """Return the dimensions in terms of the gain, and its name, where the gain alone decides the motion."""
    dimensions, unnamed = {name: symbols[name] for name in stage.dimensions}, sympy.Dummy()
    gain_definitions: dict[Any, Any] = {}
    values = in_gain(stage.mechanism, dimensions, unnamed, gain_definitions)
    if values is None:
        return dimensions, None
    gain = names.define(f"g{place}", next(iter(gain_definitions)))
    return {name: value.xreplace({unnamed: gain}) for name, value in values.items()}, gain


def _operations(names: Names) -> Operations:
    """Return an expression graph's operations in sympy.

    A function with a corner follows the side that the design is on.
    """

    def where(test: Any, then: Any, otherwise: Any) -> Any:
        return then if names.value(test).real >= 0 else otherwise

    def exact(operand: Any) -> Any:
        return number(operand) if isinstance(operand, float) else operand

    table = {
        **{name: getattr(sympy, name) for name in (*SMOOTH, "atan2")},
        **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", "pow")},
        "div": operator.truediv,
        "where": where,
        "sign": lambda a: where(a, sympy.S.One, -sympy.S.One),
        "abs": lambda a: where(a, a, -a),
        "min": lambda a, b: where(b - a, a, b),
        "max": lambda a, b: where(a - b, a, b),
        "wrap": lambda a: a - 2 * sympy.pi * round(float(names.value(a / (2 * sympy.pi)).real)),
    }
    return {name: lambda *args, apply=apply: apply(*map(exact, args)) for name, apply in table.items()}


class _Taylor:
    """This class finds Taylor's coefficients by repeated differentiation.

    Each inner sum gets a name, so that like terms collect.
    """

    def __init__(self, at: Any, place: int, names: Names) -> None:
        self.at, self.place, self.names = at, place, names
        self.sums: dict[Any, Any] = {}
        self.slopes: dict[Any, Any] = {}
        self.moving = {at}

    def series(self, angle: Any, order: int) -> Series:
        slope = _simplified(angle.diff(self.at), self.at)
        terms = [sympy.S.Zero, sympy.Add(*map(self._short, sympy.Add.make_args(slope)))]
        for n in range(2, order + 1):
            terms.append(self._derivative(terms[-1]) / n)
        return terms

    def _short(self, expression: Any) -> Any:
        if expression.is_Mul:
            return sympy.Mul(*map(self._short, expression.args))
        if expression.is_Pow and expression.exp.is_number:
            return self._short(expression.base) ** expression.exp
        moves = bool(expression.free_symbols & self.moving)
        if not expression.is_Add or not (moves or sympy.count_ops(expression) > _SHORT):
            return expression
        if expression not in self.sums:
            meaning = sympy.Add(*map(self._short, expression.args))
            self.sums[expression] = self.names.define(f"w{self.place}_{len(self.sums) + 1}", meaning)
            if moves:
                self.moving.add(self.sums[expression])
        return self.sums[expression]

    def _derivative(self, total: Any) -> Any:
        """Differentiate a sum of products."""
        products = [sympy.Mul.make_args(term) for term in sympy.Add.make_args(total)]
        if len(products) > _MOST_TERMS:
            raise TooLongError
        return sympy.Add(
            *(
                sympy.Mul(*factors[:i], slope, *factors[i + 1 :])
                for factors in products
                for i, slope in enumerate(map(self._slope, factors))
                if slope != 0
            )
        )

    def _slope(self, factor: Any) -> Any:
        if factor not in self.slopes:
            if not factor.free_symbols & self.moving:
                slope = sympy.S.Zero
            elif factor.is_Pow and factor.exp.is_number:
                slope = factor.exp * factor.base ** (factor.exp - 1) * self._slope(factor.base)
            elif factor.is_Mul or (factor.is_Symbol and factor != self.at):
                slope = self._short(self._derivative(self.names.meanings.get(factor, factor)))
            else:
                slope = self._short(factor.diff(self.at))
            self.slopes[factor] = slope
        return self.slopes[factor]


def _simplified(slope: Any, at: Any) -> Any:
    """Return the slope as one fraction if it is rational in sin α and cos α, which for a pin on
    a flat is far shorter.
    """
    sine, cosine = sympy.Dummy(), sympy.Dummy()
    plain = slope.xreplace({sympy.sin(at): sine, sympy.cos(at): cosine})
    if plain.has(at, sympy.Float) or sympy.count_ops(plain) > _MOST_SIMPLIFIED or not plain.is_rational_function():
        return slope
    above, below = (sympy.rem(part, sine**2 + cosine**2 - 1, sine) for part in sympy.fraction(sympy.cancel(plain)))
    shorter = sympy.factor(above / below).xreplace({sine: sympy.sin(at), cosine: sympy.cos(at)})
    return min(slope, shorter, key=sympy.count_ops)
