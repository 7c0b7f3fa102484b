"""This module derives the conditions of a coefficient match in sympy (Kaposvári, 1973, steps 1 to 4)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from synth.candidates.space import chain_spaces
from synth.formula.expression import Program
from synth.model.curves.characteristic import Characteristic
from synth.model.design import Design
from synth.model.given import Given
from synth.series.conditions import Frame, fitted, formula_of, size_of
from synth.series.names import DIGITS, Names, number
from synth.series.polynomials import Basis, monic, roots
from synth.series.stage_series import StageSeries, dimension_symbols, expand_stage
from synth.series.truncated import Series, operations, product

T = sympy.Symbol("t")
STRETCH_DECIMALS = 15
_NOISE = 1e-14
"""A coefficient under this share of a curve's rise is only rounding."""


@dataclass(frozen=True)
class Derivation:
    frame: Frame
    basis: Basis
    names: Names
    symbols: list[dict[str, Any]]
    """Each stage has symbols for its dimensions, and for a start angle that is free."""
    stages: list[StageSeries]
    coefficients: list[Series]
    """Each stage has names for its own coefficients."""
    travel: Series
    """This and the next three are series in t. Their constant terms play no part in the match."""
    outputs: list[Series]
    scale: Series
    error: Series
    gear: Any
    """The gear ratio is negative where the chain's output falls."""
    polynomial: Any
    stretched: bool
    matched: Any
    """The error is a multiple of this: the polynomial or, for ±m·x, its product with x."""
    conditions: list[Any]
    given: Given


def derive(design: Design, frame: Frame, basis: Basis) -> Derivation:
    """Derive the symbolic conditions.

    The design settles only each linkage's branch, and the way in which the output turns.
    """
    spec, order = design.spec, frame.degree
    moving = [space.values["start"].op != "constant" for space in chain_spaces(spec, design.mechanisms)]
    symbols = [dimension_symbols(stage, place, moving[place - 1]) for place, stage in enumerate(design.stages, 1)]
    names = Names(dimension_values(design, symbols))
    drive, *rates = _curve_series(spec.travel, frame)
    travel = names.coefficients("z", [sympy.S.Zero, *rates])
    stages, coefficients, outputs = [], [], [travel]
    for place, (stage, own) in enumerate(zip(design.stages, symbols, strict=True), 1):
        stages.append(expand_stage(stage, place, own, drive, order, names))
        coefficients.append(names.coefficients(f"c{place}", stages[-1].coefficients))
        outputs.append(names.coefficients(f"b{place}", _composed(coefficients[-1], outputs[-1])))
        drive = stages[-1].turn
    scale = names.coefficients("s", [sympy.S.Zero, *_curve_series(spec.scale, frame)[1:]])
    opposed = next((names.value(b * s).real < 0 for b, s in zip(outputs[-1], scale, strict=True) if s != 0), False)
    falling = opposed if spec.search.sense == "either" else spec.search.sense == "falling"
    gear = number(spec.gear) * (-1 if falling else 1)
    error = names.coefficients("a", [gear * b - s for b, s in zip(outputs[-1], scale, strict=True)])

    polynomial, stretched = _polynomial(frame, basis)
    matched = polynomial * (T + number(frame.centre / frame.half)) if frame.weighted else polynomial
    shares = sympy.Poly(matched, T).all_coeffs()[::-1]
    conditions = [error[n] - shares[n] * error[order] for n in frame.orders]
    names.keep_for(conditions)
    return Derivation(
        frame, basis, names, symbols, stages, coefficients, travel, outputs[1:], scale, error, gear,
        polynomial, stretched, matched, conditions, spec.given.on(design.mechanisms),
    )  # fmt: skip


def dimension_values(design: Design, symbols: list[dict[str, Any]]) -> dict[Any, float]:
    pairs = zip(design.stages, symbols, strict=True)
    return {symbol: stage.values[name] for stage, own in pairs for name, symbol in own.items()}


def _curve_series(curve: Characteristic, frame: Frame) -> Series:
    """Return the travel or the scale in powers of t."""
    formula = formula_of(curve, frame)
    if formula is None:
        terms = fitted(curve)(np.polynomial.Polynomial([frame.centre, frame.half])).coef
    else:
        x = [sympy.Float(frame.centre, DIGITS), sympy.Float(frame.half, DIGITS), *[sympy.S.Zero] * (frame.degree - 1)]
        (series,) = Program([formula])({"x": x}, operations(frame.degree, lambda term: sympy.N(term, DIGITS)))
        terms = curve.factor * np.array([float(series[0]) - curve.origin, *map(float, series[1:])])
    terms = np.append(terms, np.zeros(frame.degree))[: frame.degree + 1]
    return [number(term) if abs(term) > _NOISE * size_of(curve) else sympy.S.Zero for term in map(float, terms)]


def _composed(outer: Series, inner: Series) -> Series:
    """Return outer(inner), with each of the outer coefficients written once."""
    _, factor = sympy.sring(inner)
    total, power = [sympy.S.Zero] * len(inner), factor
    for coefficient in outer[1:]:
        total = [old + coefficient * term.as_expr() for old, term in zip(total, power, strict=True)]
        power = product(power, factor)
    return total


def _polynomial(frame: Frame, basis: Basis) -> tuple[Any, bool]:
    """Return the monic polynomial, and whether it is stretched.

    Stretching makes the coefficients irrational. They are then rounded, and the constant keeps the root in its place.
    """
    degree = frame.degree - frame.weighted
    zeros = frame.matched_zeros(basis)[:degree]
    if np.allclose(zeros, roots(basis, degree), rtol=0, atol=1e-13):
        plain = sympy.chebyshevt_poly if basis == "chebyshev" else sympy.legendre_poly
        return plain(degree, T, polys=True).monic().as_expr(), False
    unit = 10**STRETCH_DECIMALS
    rounded = sympy.Add(*(sympy.Rational(round(share * unit), unit) * T**n for n, share in enumerate(monic(zeros))))
    return rounded - rounded.subs(T, sympy.Rational(f"{frame.pinned:.{STRETCH_DECIMALS}f}")), True
