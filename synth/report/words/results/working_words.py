"""This module gives the working of a coefficient match as plain text, LaTeX and MathML."""

import re
import textwrap
from typing import Any

import sympy
from sympy.printing.mathml import mathml

from synth.accuracy.working import Equation, Working
from synth.report.words.formats import figure

_DIGITS = 9
_WIDTH = 100
_LONGEST_IN_TERMINAL = 300
_LATEX_LINE = 150
"""This many characters of LaTeX about fill a line."""
_LATEX_SIGNS = {"α": r"\alpha", "β": r"\beta", "φ": r"\varphi", "Δ": r"\Delta", "±": r"\pm", "·": r"\cdot", "−": "-"}


def value_words(equation: Equation) -> str:
    return "" if equation.value is None or equation.right.is_Integer else figure(equation.value, digits=_DIGITS)


def _terms(expression: Any) -> list[tuple[str, Any]]:
    """Return each term with the sign to write before it, so that a long sum can be broken between lines."""
    ordered = expression.as_ordered_terms()
    if ordered[0].could_extract_minus_sign():
        ordered.sort(key=lambda term: term.could_extract_minus_sign())
    return [
        ("-", -term) if term.could_extract_minus_sign() else ("+" * bool(i), term) for i, term in enumerate(ordered)
    ]


def working_text(working: Working) -> str:
    lines = []
    for place, step in enumerate(working.steps, 1):
        lines += ["", f"{place}. {step.title}"]
        for paragraph in step.paragraphs:
            lines += textwrap.wrap(paragraph.text, _WIDTH, initial_indent="   ", subsequent_indent="   ")
            lines += [f"     {_equation_text(equation)}" for equation in paragraph.equations]
    return "\n".join(lines)


def _equation_text(equation: Equation) -> str:
    terms, value = _terms(equation.right), value_words(equation)
    right = " ".join(f"{sign} {term}" for sign, term in terms).strip()
    if len(right) > _LONGEST_IN_TERMINAL:
        right = f"{len(terms)} term(s), given in full by --latex and the page"
    return f"{equation.left} = {right}".replace("**", "^") + f"   [{value}]" * bool(value)


def working_latex(working: Working) -> str:
    """Return a fragment for a document that loads amsmath."""
    lines = []
    for place, step in enumerate(working.steps, 1):
        lines.append(rf"\subsection*{{{place}. {_latex_words(step.title)}}}")
        for paragraph in step.paragraphs:
            equations = " \\\\\n".join(map(_equation_latex, paragraph.equations))
            lines += [_latex_words(paragraph.text), r"\begin{align*}", equations, r"\end{align*}"]
    return "\n".join([r"{\allowdisplaybreaks", *lines, "}"])


def _latex_words(text: str) -> str:
    return "".join(f"${_LATEX_SIGNS[sign]}$" if sign in _LATEX_SIGNS else sign for sign in text)


def _equation_latex(equation: Equation) -> str:
    rows = [""]
    for sign, term in _terms(equation.right):
        if len(rows[-1]) > _LATEX_LINE:
            rows.append("")
        rows[-1] += f" {sign} {sympy.latex(term)}"
    value = value_words(equation)
    text = f"{sympy.latex(equation.left)} &=" + " \\\\\n&\\quad".join(rows)
    text += rf" \approx {sympy.latex(sympy.Float(value, _DIGITS))}" if value else ""
    text = re.sub(r"_\{(\d+) (\d+)\}", r"_{\1,\2}", text).replace(r"\phi", r"\varphi")
    return "".join(f"{_LATEX_SIGNS[sign]} " if sign in _LATEX_SIGNS else sign for sign in text)


def sum_mathml(expression: Any) -> str:
    """Return a <math> element for each term, since a browser breaks no line inside one."""
    signs = {"": "", "+": '<mo form="infix">+</mo>', "-": '<mo form="infix">&#x2212;</mo>'}
    text = " ".join(
        f'<math displaystyle="true">{signs[sign]}{mathml(term, printer="presentation")}</math>'
        for sign, term in _terms(expression)
    )
    text = text.replace("<mo>-</mo>", "<mo>&#x2212;</mo>")
    return text.replace("<mo> </mo>", "<mo>,</mo>").replace("<mo>&InvisibleTimes;</mo>", '<mspace width="0.17em"/>')
