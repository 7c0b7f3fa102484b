"""This module solves the conditions that sympy derived, by Newton's method from the solution that matching.py found."""

from dataclasses import replace
from typing import Any

import mpmath  # type: ignore[import-untyped]
import numpy as np

from synth.accuracy.check import check
from synth.accuracy.result import Result
from synth.accuracy.result_parts import CoefficientMatch
from synth.candidates.imposing import imposed
from synth.formula.derivative import derivative
from synth.formula.expression import Array, Program
from synth.model.design import Design, Stage
from synth.model.findings import warning
from synth.series.conditions import Frame, size_of
from synth.series.derivation import Derivation, derive, dimension_values
from synth.series.names import DIGITS, TooLongError, self_contained, text
from synth.series.polynomials import Basis
from synth.series.working import working_of

_LONGEST_CONDITION = 500_000
"""A condition may have this many characters, which sympify takes some seconds to read."""
_NUDGE = 1e-15
_NEWTON_STEPS = 6
_SINGULAR = 1e-13
_LONGEST_STEP = 0.01
"""A step may be this many mm or radians. The solution is already near, and must not be left for another."""
_ROUNDING = 1e-15
_SOLVED = 1e-9
"""A solution may leave this residual, as a share of the swing."""


def with_working(matched: Result, basis: Basis) -> Result:
    """Return the design that solves the symbolic conditions, checked afresh, with those conditions and their
    derivation.
    """
    if matched.design is None:
        return matched
    spec = matched.design.spec
    frame = Frame.for_chain(spec, matched.design.mechanisms)
    if not frame.freedom:
        return _warned(matched, "there is no working to show: this chain has no free parameter")
    with mpmath.workdps(DIGITS):
        try:
            derivation = derive(matched.design, frame, basis)
        except TooLongError:
            return _warned(matched, f"the working is not shown: the symbolic series of {matched.chain} is too long")
        design, residual = _solved(matched.design, derivation)
        if not residual < _SOLVED * size_of(spec.scale):
            return _warned(
                matched, f"the working is not shown: this design meets the conditions only to {residual:.1g}"
            )
        working = working_of(derivation)
    polynomial = str(derivation.polynomial)
    result = replace(check(design), standing=matched.standing, match=CoefficientMatch((), polynomial, None, working))
    try:
        conditions = self_contained(map(text, derivation.conditions), working.definitions, _LONGEST_CONDITION)
    except TooLongError:
        cause = f"written out in the dimensions, one would pass {_LONGEST_CONDITION:,} characters"
        return _warned(result, f"'conditions' is left out of the JSON: {cause}; 'working' has them step by step")
    return replace(result, match=replace(result.match, conditions=conditions))


def _warned(result: Result, text: str) -> Result:
    return replace(result, match=replace(result.match, findings=(warning("working-left-out", text),)))


def _solved(design: Design, derivation: Derivation) -> tuple[Design, float]:
    """Return the solved design and its largest residual. The derivation's names are left at that design."""
    best, least = design, np.inf
    for _ in range(_NEWTON_STEPS):
        values = dimension_values(design, derivation.symbols)
        residuals = _residuals(derivation, values)
        size = float(np.abs(residuals.astype(float)).max())
        if size < least:
            best, least = design, size
        if not size > _ROUNDING:
            break
        step = _newton_step(derivation, values, residuals, _directions(design, derivation))
        stages = (_moved(stage, place, derivation, step) for place, stage in enumerate(design.stages))
        design = imposed(replace(design, stages=tuple(stages)))
    derivation.names.move_to(dimension_values(best, derivation.symbols))
    return best, least


def _directions(design: Design, derivation: Derivation) -> Array:
    """Return how each symbol moves with each that is free. A held one stays, and a tied one follows its tie."""
    labels = [symbol.name for own in derivation.symbols for symbol in own.values()]
    rows = dict(zip(labels, np.eye(len(labels)), strict=True))
    for rule in derivation.given.rules:
        if rule.slot.label in rows and not rule.bounded:
            rows[rule.slot.label] = np.zeros(len(labels))
            at = {slot.label: design.stages[slot.place].values[slot.name] for slot in rule.operands}
            for label in at:
                if rule.tie and label in rows:
                    rows[rule.slot.label] += Program([derivative(rule.tie, label)])(at)[0] * rows[label]
    return np.array(list(rows.values()))


def _newton_step(
    derivation: Derivation, values: dict[Any, float], residuals: Array, directions: Array
) -> dict[Any, float]:
    """Return the shortest Newton step. A stage's size is free, so there are more dimensions than conditions."""
    nudged = (values | {symbol: mpmath.mpf(value) + _NUDGE} for symbol, value in values.items())
    slopes = np.column_stack([(_residuals(derivation, neighbour) - residuals) / _NUDGE for neighbour in nudged]).astype(
        float
    )
    step = -directions @ np.linalg.pinv(np.nan_to_num(slopes @ directions), _SINGULAR) @ residuals.astype(float)
    return dict(zip(values, np.clip(step, -_LONGEST_STEP, _LONGEST_STEP), strict=True))


def _residuals(derivation: Derivation, values: dict[Any, Any]) -> Array:
    """Return the residuals as mpmath numbers. They are NaN where the mechanism comes apart."""
    derivation.names.move_to(values)
    residuals = map(derivation.names.value, derivation.conditions)
    return np.array([mpmath.nan if residual.imag else residual.real for residual in residuals], dtype=object)


def _moved(stage: Stage, place: int, derivation: Derivation, step: dict[Any, float]) -> Stage:
    """Return the stage after a step. A stage between two angles keeps its longest arm, which is at the limit."""
    symbols = derivation.symbols[place]
    values = dict(stage.values) | {name: stage.values[name] + float(step[symbol]) for name, symbol in symbols.items()}
    mechanism = stage.mechanism
    if derivation.given.lets_scale(place, mechanism):
        growth = max(stage.arms.values()) / float(max(mechanism.arm_lengths(values)))
        values |= {name: float(f"{values[name] * growth:.15g}") for name in mechanism.lengths}
    return replace(stage, dimensions={name: values[name] for name in stage.dimensions}, start=values["start"])
