"""This module gives what follows a change of a design: its whole verdict, its drawing, and variants side by side."""

from collections.abc import Sequence
from typing import Any

from synth.accuracy.check import check as check_on_paper
from synth.accuracy.result import Result, strict
from synth.api.checking import check
from synth.errors import InputError
from synth.files.documents.keys import KEYS
from synth.report.pages.instrument import build_section
from synth.report.words.formats import utilisation
from synth.report.words.own_units import error_size
from synth.report.words.results import budget_words, result_words
from synth.report.words.results.headline_words import built_headline, expected_yield
from synth.workbench import charts
from synth.workbench.documents import Document
from synth.workbench.form import stage_fields, typed_values

_REMEMBERED = 64


class Verdicts:
    """This remembers the latest verdicts, so that an undo or a comparison needs no second simulation."""

    def __init__(self) -> None:
        self._results: dict[str, Result] = {}

    def of(self, document: Document) -> tuple[str, Result]:
        """Return the design's identity and its verdict."""
        _, identity = document.identities(document.design.spec)
        if (result := self._results.get(identity)) is None:
            result = check(document.design)
            self._results = dict([*self._results.items(), (identity, result)][-_REMEMBERED:])
        return identity, result


def budget_view(result: Result) -> dict[str, Any] | None:
    if not (rows := budget_words.budget_rows(result)):
        return None
    headings, cells = budget_words.budget_table(result)
    shares, notes = strict([row.share for row in rows]), budget_words.how_it_adds(result)
    return {"title": budget_words.TITLE, "headings": headings, "rows": cells, "shares": shares, "notes": notes}


def verdict_view(result: Result) -> dict[str, Any]:
    assert result.design
    built = built_headline(result)
    return {
        "verdict": {"text": result_words.verdict(result), "met": result.passes},
        "built": built and built._asdict(),
        "facts": result_words.findings(result) + budget_words.left_out_facts(result.design),
        "budget": budget_view(result),
        "service": charts.service_chart(result.design.spec, result),
    }


def drawing_view(document: Document) -> dict[str, Any]:
    section = build_section(check_on_paper(document.design), "")
    view = {"identity": document.identities(document.design.spec)[1], "text": section.text}
    if (motion := section.motion) is None:
        return view
    return view | vars(motion) | {"views": [str(picture.svg) for picture in motion.views]}


def comparison(documents: Sequence[Document], verdicts: Verdicts) -> dict[str, Any]:
    """Return a row for each figure and each dimension, and for each key in which the documents differ."""
    columns, charted = [], []
    lines: list[charts.Chart | None] = []
    for document in documents:
        try:
            _, result = verdicts.of(document)
        except InputError as error:
            columns.append({("Result", "Verdict"): ": ".join(filter(None, (error.key, error.cause)))})
            lines.append(None)
            continue
        columns.append(_column(document, result))
        lines.append(charts.share_line(result))
        charted.append(charts.share_chart(document.design.spec, []))
    rows = []
    for part in ("Result", "Dimensions", "Statement"):
        for label in dict.fromkeys(label for column in columns for own, label in column if own == part):
            cells = [column.get((part, label), "") for column in columns]
            if part != "Statement" or len(set(cells)) > 1:
                rows.append({"part": part, "label": label, "cells": cells})
    one_unit = len({chart["x_label"] for chart in charted}) == 1
    return {"rows": rows, "chart": charted[0] | {"lines": lines} if one_unit else None}


def _column(document: Document, result: Result) -> dict[tuple[str, str], str]:
    spec = document.design.spec
    figures = {"Verdict": result_words.outcome(result.findings), "Chain": result.chain}
    if result_words.has_yield(result) and result.pf is not None:
        figures["Expected yield"] = expected_yield(result.pf, result.pf_is_bound, spec.production.required_yield)
        figures["Utilisation as built"] = utilisation(result.built_utilisation)
    if result.service_utilisation is not None:
        figures["Utilisation in service"] = utilisation(result.service_utilisation)
    figures["Utilisation"] = utilisation(result.utilisation)
    if result.max_error is not None:
        figures["Largest error"] = error_size(spec, result.max_error)
    column = {("Result", label): text for label, text in figures.items()}
    for stage in stage_fields(document.entries, spec.mechanisms):
        for field in stage["dimensions"]:
            column["Dimensions", field["key"]] = field["size"]
            if field["tolerance"]:
                column["Dimensions", f"{field['key']}, tolerance"] = field["tolerance"]
    for key, text in typed_values(document.entries).items():
        column["Statement", f"{KEYS[key].label} ({key})" if key in KEYS else key] = "a table" if text is None else text
    return column
