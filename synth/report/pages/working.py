"""This module gives the section that shows the working of a coefficient match."""

from markupsafe import Markup

from synth.accuracy.working import Paragraph, Working
from synth.report.pages.blocks import Section, render
from synth.report.words.results.working_words import sum_mathml, value_words

_LONGEST_UNFOLDED = 25_000
"""This many characters of MathML are about a screenful."""


def working_section(working: Working) -> Section:
    steps = [(step.title, [_paragraph(paragraph) for paragraph in step.paragraphs]) for step in working.steps]
    text = "The five steps are those of Kaposvári's paper of 1973 on the accuracy synthesis of instrument mechanisms."
    return Section("The working", text, html=Markup(render("working.html", steps=steps)))


def _paragraph(paragraph: Paragraph) -> tuple[str, list[tuple[Markup, Markup, str]], bool]:
    rows = [
        (Markup(sum_mathml(equation.left)), Markup(sum_mathml(equation.right)), value_words(equation))
        for equation in paragraph.equations
    ]
    return paragraph.text, rows, sum(len(right) for _, right, _ in rows) > _LONGEST_UNFOLDED
