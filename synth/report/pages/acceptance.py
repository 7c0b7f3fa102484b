"""This module gives the sections that open a design's page, which print as two pages to be signed."""

from dataclasses import replace

from markupsafe import Markup

from synth.accuracy.result import Result
from synth.report.pages.blocks import Section, Table, render
from synth.report.pages.sections import budget_section
from synth.report.words.results import acceptance_words

_MOST_IN_ONE_COLUMN, _MOST_POINTS = 11, 100


def signed_sections(result: Result, drawing: Section) -> list[Section]:
    """Return what follows the verdict, down to the signatures. `drawing` shows the instrument."""
    return [
        Section("", facts=acceptance_words.signed_facts(result)),
        budget_section(result),
        replace(drawing, role="drawing"),
        _test_points(result),
        Section("", html=Markup(render("signatures.html")), role="signatures"),
    ]


def _test_points(result: Result) -> Section:
    assert result.design
    headings, rows = acceptance_words.point_rows(result.design)
    note = acceptance_words.point_note(result.design.spec)
    if len(rows) > _MOST_POINTS:
        note += f" These are the first {_MOST_POINTS} of {len(rows):,}; 'synth calibrate --blank' writes them all."
        rows = rows[:_MOST_POINTS]
    half = len(rows) if len(rows) <= _MOST_IN_ONE_COLUMN else (len(rows) + 1) // 2
    tables = [Table(headings, part) for part in (rows[:half], rows[half:]) if part]
    return Section("Test points", html=Markup(render("points.html", note=note, tables=tables)))
