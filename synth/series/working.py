"""This module lays a derivation out for a reader, in the five steps of Kaposvári (1973)."""

from collections.abc import Iterable
from typing import Any

import sympy

from synth.accuracy.working import Equation, Paragraph, Step, Working
from synth.model.given import in_words
from synth.model.kinematics.quantities import with_article
from synth.series.conditions import formula_of
from synth.series.derivation import STRETCH_DECIMALS, Derivation, T
from synth.series.names import number, text
from synth.series.truncated import Series

_DY, _PHI, _PHI_E, _X, _U = sympy.symbols("Dy phi phi_e x u")
_READABLE_NAMES = 32
"""Up to this many names, the error's coefficients are also written out in the dimensions and gains."""


def working_of(derivation: Derivation) -> Working:
    names = derivation.names
    steps = (
        Step("The error function", _error_function(derivation)),
        Step("Each stage as a power series", tuple(_stage(derivation, i) for i in range(len(derivation.stages)))),
        Step("The error as a series in t, from −1 to 1", _in_t(derivation)),
        Step("Equating the coefficients", _equated(derivation)),
        Step("The solution", _solution(derivation)),
    )
    return Working(
        steps,
        tuple((symbol.name, text(meaning)) for symbol, meaning in names.meanings.items()),
        tuple(map(text, derivation.conditions)),
        tuple((symbol.name, float(names.values[symbol])) for own in derivation.symbols for symbol in own.values()),
    )


def _value(derivation: Derivation, expression: Any) -> float:
    return float(derivation.names.value(expression).real)


def _defined(derivation: Derivation, symbols: Iterable[Any]) -> list[Equation]:
    meanings = derivation.names.meanings
    return [Equation(symbol, meanings[symbol], _value(derivation, symbol)) for symbol in symbols if symbol in meanings]


def _series(derivation: Derivation, left: Any, series: Series, variable: Any) -> list[Equation]:
    """Return the equations of a series: the sum, and then each of its coefficients."""
    terms = [term * variable**n for n, term in enumerate(series) if term in derivation.names.meanings]
    return [Equation(left, sympy.Add(*terms)), *_defined(derivation, series)]


def _change(name: str) -> Any:
    return sympy.Symbol(f"Δ{name}")


def _error_function(derivation: Derivation) -> tuple[Paragraph, ...]:
    formulas = [Equation(sympy.Symbol(f"beta{i}"), stage.formula) for i, stage in enumerate(derivation.stages, 1)]
    falls = " The minus is there because the output falls as x rises." * bool(derivation.gear < 0)
    gives = derivation.frame.spec.gives
    last = f" The last stage's β is {with_article(gives)}." * (gives != "angle")
    motion, mark = {"length": ("travel", "mark"), "angle": ("turn", "angle")}.get(gives, ("change", "value"))
    return (
        Paragraph(
            "Each stage turns its input, a travel z or an angle α, into an angle β, and that turn drives the next "
            f"stage.{last} Lengths are in mm and angles in radians. "
            "Each figure at the right is the value at the solution.",
            tuple(formulas),
        ),
        Paragraph(
            f"The error is the last stage's {motion} φ, through any gear, less the scale's {mark}.{falls}",
            (Equation(_DY, derivation.gear * _PHI - _PHI_E),),
        ),
    )


def _stage(derivation: Derivation, index: int) -> Paragraph:
    stage, coefficients, meanings = derivation.stages[index], derivation.coefficients[index], derivation.names.meanings
    # A stage's own names are those defined after the stage before it, and before its first coefficient.
    order = list(meanings)
    earlier = derivation.outputs[index - 1] if index else derivation.travel
    first = max(order.index(symbol) for symbol in earlier if symbol in meanings) + 1
    last = min(order.index(symbol) for symbol in coefficients if symbol in meanings)
    gain = " Its gain g is the driving arm over the driven one." * (stage.gain is not None)
    equations = _series(derivation, _change(f"β{index + 1}"), coefficients, _U)
    return Paragraph(
        f"Stage {index + 1}, where u is its input's motion from the position at t = 0.{gain}",
        (equations[0], *_defined(derivation, order[first:last]), *equations[1:]),
    )


def _in_t(derivation: Derivation) -> tuple[Paragraph, ...]:
    frame, spec = derivation.frame, derivation.frame.spec
    curves = {"travel": spec.travel, "scale": spec.scale}
    fits = "".join(
        f" The {name} has no series of its own, so a polynomial is fitted to it."
        for name, curve in curves.items()
        if formula_of(curve, frame) is None
    )
    given = [
        Equation(_X, number(frame.centre) + number(frame.half) * T),
        *_series(derivation, _change({"length": "z", "angle": "α"}.get(spec.takes, "u")), derivation.travel, T),
        *_series(derivation, _change("φ_e"), derivation.scale, T),
    ]
    outputs = [
        equation
        for place, output in enumerate(derivation.outputs, 1)
        for equation in _series(derivation, _change(f"β{place}"), output, T)
    ]
    error = _series(derivation, _change("Dy"), derivation.error, T)
    paragraphs = [
        Paragraph(f"The reading x, the input and the scale. Δ is the change from t = 0.{fits}", tuple(given)),
        Paragraph("The input's series goes into stage 1, and each stage's into the next.", tuple(outputs)),
        Paragraph(f"The error, up to the power {frame.degree}.", tuple(error)),
    ]
    if len(derivation.names.meanings) <= _READABLE_NAMES and frame.odd:
        gains = [stage.gain for stage in derivation.stages]
        full = (Equation(term.left, _tidy(derivation.names.written_out(term.left, gains))) for term in error[1:])
        paragraphs.append(Paragraph("Written out, its coefficients are:", tuple(full)))
    return tuple(paragraphs)


def _tidy(expression: Any) -> Any:
    """Write the chain's part of an expression as one fraction, and the scale's part apart from it."""
    constant, rest = expression.as_independent(*expression.free_symbols, as_Add=True)
    return sympy.factor(rest) + constant if rest.is_rational_function() else expression


def _equated(derivation: Derivation) -> tuple[Paragraph, ...]:
    frame, error = derivation.frame, derivation.error
    name = sympy.Symbol(f"{'T' if derivation.basis == 'chebyshev' else 'P'}_{frame.degree - frame.weighted}")
    about = f"The monic {derivation.basis.capitalize()} polynomial."
    if derivation.stretched:
        about += (
            " It is stretched to have a root at the zero point, where the pointer is set. That makes its coefficients"
            f" irrational, so they are rounded to {STRETCH_DECIMALS} decimals, and fewer are shown here."
        )
    shown = _decimal if derivation.stretched else sympy.S
    equations = [Equation(name, shown(derivation.polynomial))]
    if frame.weighted:
        about += " Under ±m·x it is Dy/x that must follow the polynomial, so Dy follows their product."
        equations.append(Equation(_X * name / number(frame.half), shown(sympy.expand(derivation.matched))))
    conditions = (
        Equation(error[n], shown(error[n] - condition))
        for n, condition in zip(frame.orders, derivation.conditions, strict=True)
    )
    return (
        Paragraph(about, tuple(equations)),
        Paragraph(
            f"The error must be that polynomial times its own last coefficient: one condition for each of the "
            f"{frame.freedom} free parameter(s).",
            tuple(conditions),
        ),
    )


def _decimal(expression: Any) -> Any:
    return expression.xreplace(
        {fraction: fraction.evalf(9) for fraction in expression.atoms(sympy.Rational) if fraction.q > 1}
    )


def _solution(derivation: Derivation) -> tuple[Paragraph, ...]:
    gains = [stage.gain for stage in derivation.stages if stage.gain is not None]
    symbols = [*(symbol for own in derivation.symbols for symbol in own.values()), *gains]
    residual = max(abs(_value(derivation, condition)) for condition in derivation.conditions)
    unit = "rad" if derivation.frame.spec.gives == "angle" else derivation.frame.spec.output_unit
    about = f"Newton's method meets every condition to {max(residual, 1e-16):.0e} {unit}."
    if derivation.given:
        about += f" It moves only what is left free by {in_words([rule.key for rule in derivation.given.rules])}."
    elif gains:
        about += " Only its gain matters, so a stage is made as large as the limits allow."
    if derivation.frame.spec.limits.step is not None:
        about += " The design has these lengths rounded to limits.step, and so meets the conditions only nearly."
    about += " The match ignores the higher powers; the verdict is on the true error."
    return (Paragraph(about, tuple(Equation(name, sympy.Float(_value(derivation, name), 10)) for name in symbols)),)
