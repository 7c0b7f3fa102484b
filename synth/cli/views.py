"""This module prints a ranking, a front or a single result in the terminal."""

import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from synth.accuracy.result import Result
from synth.cli.terminal import bar, say, table
from synth.model.design import Design
from synth.model.spec import Spec
from synth.model.study import Study
from synth.model.text import printable
from synth.report.words.glossary import Legend, legend_of
from synth.report.words.own_units import finding_facts
from synth.report.words.results import (
    advice_words,
    budget_words,
    front_words,
    ranking_words,
    remedy_words,
    result_words,
)
from synth.workshop.remedies.result import NOT_SOUGHT, Remedies

if TYPE_CHECKING:
    from synth.pareto.front import Point
    from synth.workshop.advice.procedure import Advice

_FRONT_ROWS = 15


def title(subject: Spec | Design | Study, notes: Sequence[str] | None = None) -> None:
    spec = subject.spec if isinstance(subject, Design) else subject
    say(spec.name if isinstance(spec, Study) else f"{spec.name}: {result_words.about(spec)}", "bold")
    if isinstance(subject, Design):
        say(result_words.stage_names(subject))
    for note in subject.source.notes if notes is None else notes:
        say(note)
    say()


def conclusion(text: str, met: bool) -> None:
    say(text, "bold green" if met else "bold red")


def show_legend(legend: Legend) -> None:
    """Print the meanings of a table's terms under it, apart from its rows."""
    if legend:
        say()
    for term, meaning in legend:
        say(f"  {term}: {meaning}", "dim")


def show_ranking(spec: Spec, rows: Sequence[Result], advice: "Advice", remedies: Remedies, top: int) -> None:
    title(spec)
    headings, cells = ranking_words.ranking_rows(spec, rows[:top])
    table(headings, cells, right=(0, *range(3, len(headings) - 1)))
    legend = ranking_words.ranking_legend(spec, rows) if cells else []
    show_legend(legend)
    say()
    if advice.build and len(advice.by_stages) > 1:
        say(advice_words.side_by_side(spec))
        headings, cells = advice_words.stage_rows(spec, advice)
        table(headings, cells, right=(0, *range(2, len(headings) - 1)))
        show_legend(legend_of(headings, dict(legend)))
        say()
    conclusion(advice_words.recommendation(spec, rows, advice.build, remedies), advice.build is not None)
    if note := advice.build and advice_words.rounding_note(rows, advice.build):
        say(note, "dim")
    _details(spec, advice.build or rows[0], dict(legend))
    if advice.build:
        _paragraph(advice_words.needs(spec, advice.build))
    _show_remedies(spec, remedies)


def _show_remedies(spec: Spec, remedies: Remedies) -> None:
    _paragraph(remedy_words.remedy_lead(remedies))
    table([], remedy_words.remedy_facts(spec, remedies))


def show_front(spec: Spec, criterion: str, points: "Sequence[Point]") -> None:
    title(spec)
    headings, cells = front_words.front_rows(spec, criterion, points)
    last = front_words.last_passing(points)
    even = {round(i * (len(cells) - 1) / (_FRONT_ROWS - 1)) for i in range(_FRONT_ROWS)}
    table(headings, [row for i, row in enumerate(cells) if i in even or i == last], right=(0, 2, 3))
    show_legend(legend_of(headings) if cells else [])
    say()
    conclusion(front_words.front_verdict(criterion, points), last is not None)
    table([], finding_facts(spec, spec.source.findings))


def show_result(spec: Spec, result: Result, remedies: Remedies = NOT_SOUGHT) -> None:
    title(spec)
    conclusion(result_words.verdict(result, spec), result.passes)
    _details(spec, result)
    _paragraph(advice_words.estimated_needs(spec, result))
    _show_remedies(spec, remedies)
    if result.working:
        from synth.report.words.results.working_words import working_text

        for line in working_text(result.working).split("\n"):
            say(line)


def show_latex(spec: Spec, result: Result, written: Sequence[Path]) -> None:
    """Print the working as LaTeX, alone on standard output so that it can go straight into a file."""
    if result.working:
        from synth.report.words.results.working_words import working_latex

        print(working_latex(result.working))
    warnings = (f"warning: {text}" for _, text in finding_facts(spec, result.findings))
    for line in (result_words.verdict(result, spec), *warnings, *(f"Wrote {path}" for path in written)):
        print(printable(line), file=sys.stderr)


def _paragraph(text: str) -> None:
    if text:
        say()
        say(text)


def _details(spec: Spec, result: Result, known: Collection[str] = ()) -> None:
    if result.design:
        say()
        table([], result_words.stage_facts(result))
        say()
        facts, left_out = result_words.findings(result, known), budget_words.left_out_facts(result.design)
        if budget_words.budget_rows(result):
            table([], facts)
            _show_budget(result)
            facts = []
        table([], facts + left_out)
    else:
        table([], finding_facts(spec, result.findings))


def _show_budget(result: Result) -> None:
    headings, cells = budget_words.budget_table(result)
    bars = [bar(row.share) for row in budget_words.budget_rows(result)]
    _paragraph(budget_words.TITLE)
    table([*headings, ""], [[*row, drawn] for row, drawn in zip(cells, bars, strict=True)], right=(1, 2))
    say()
    for sentence in budget_words.how_it_adds(result):
        say(f"  {sentence}", "dim")
    say()
