"""This module gives a ranking's table and its legend."""

from collections.abc import Sequence

from synth.accuracy.result import Result
from synth.model.findings import has_code
from synth.model.spec import Spec
from synth.report.proof_note import proof_note
from synth.report.words.formats import heading, utilisation
from synth.report.words.glossary import Legend, legend_of
from synth.report.words.own_units import error_unit
from synth.report.words.results.result_words import is_analytical, is_unconfirmed, largest_error, usable_end
from synth.workshop.advice.ignored import ignored_keys

_NO_DESIGN = {
    "search-failed": "the search failed",
    "no-motion": "does not move",
    "stroke": "too short a stroke",
    "case": "too large for the case",
    "input-place": "does not reach the input",
}


def note(result: Result) -> str:
    """Return a few words for a ranking's row."""
    if result.design is None:
        nothing = "no solution" if is_analytical(result) else "no usable range"
        cause = next((words for code, words in _NO_DESIGN.items() if has_code(result.findings, code)), nothing)
        return ", ".join(filter(None, (cause, proof_note(result))))
    marks = {
        proof_note(result): result.lower_bound,
        f"same as {result.same_as}": result.same_as,
        "unusable": not result.usable,
        "breaks a limit": is_analytical(result) and not result.keeps_limits,
        "at a limit": result.active_limits and not result.same_as,
        "ignores a given key": ignored_keys(result.design),
        "turns back": has_code(result.findings, "reversal"),
        f"{result.restarts_agreed or 0} of {result.restarts} restarts": is_unconfirmed(result),
    }
    return ", ".join(mark for mark, applies in marks.items() if applies)


def ranking_rows(spec: Spec, rows: Sequence[Result]) -> tuple[list[str], list[list[str]]]:
    built, served, beside = spec.production.scatters, spec.service.stated, any(map(is_analytical, rows))
    headings = ["#", "chain", "verdict", *["as built"] * built, *["in service"] * served]
    headings += ["utilisation", *["by search"] * beside]
    headings += [heading("D", error_unit(spec).name), heading("x0", spec.unit), "note"]
    return headings, [
        [
            *(str(row.rank), row.chain, "passes" if row.passes else "fails"),
            *[utilisation(row.built_utilisation)] * built,
            *[utilisation(row.service_utilisation)] * served,
            utilisation(row.utilisation),
            *[utilisation(row.search_utilisation)] * beside,
            *(largest_error(spec, row), usable_end(row), note(row)),
        ]
        for row in rows
    ]


def ranking_legend(spec: Spec, rows: Sequence[Result]) -> Legend:
    """Return what the columns of `ranking_rows` mean. The findings that follow take its terms as `known`."""
    return legend_of(ranking_rows(spec, rows[:1])[0])
