"""This module gives report.html: one file that works offline, leads with the verdict, and ends with what
reproduces it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from synth.accuracy.check import check
from synth.accuracy.result import Result, on_paper
from synth.accuracy.result_parts import BuiltCheck
from synth.model.design import Design
from synth.model.findings import warnings_among
from synth.model.spec import Spec
from synth.model.study import Study
from synth.report.exports.design_file import design_text, document_text, spec_document
from synth.report.exports.study_file import study_text
from synth.report.pages import instrument, sections
from synth.report.pages.acceptance import signed_sections
from synth.report.pages.blocks import Section, Table, render
from synth.report.words.glossary import in_a_sentence, legend_of
from synth.report.words.own_units import spec_of, worded
from synth.report.words.results import (
    advice_words,
    front_words,
    remedy_words,
    result_words,
    scatter_words,
)
from synth.report.words.results.acceptance_words import function_words
from synth.report.words.results.headline_words import PROPOSED, Headline, built_headline, nominal_headline
from synth.version import __version__
from synth.workshop.advice.general_tolerance import is_proposed
from synth.workshop.remedies.result import Remedies
from synth.workshop.supplement import Supplement

if TYPE_CHECKING:
    from synth.allocation.allocate import Allocation
    from synth.allocation.best_means import Optimum
    from synth.pareto.front import Point
    from synth.scatter.analysis import Scatter
    from synth.statics.forces import Forces
    from synth.workshop.advice.procedure import Advice

_LONGEST_LISTING = 100_000


def whole_page(
    subject: Spec | Design | Study,
    verdict: str,
    met: bool,
    body: Sequence[Section],
    command: str,
    built: Headline | None = None,
    remarks: Sequence[str] = (),
) -> str:
    """Return the HTML of a report. If there is a verdict on `built` units, `verdict` is that on the nominal design."""
    if isinstance(subject, Study):
        name, about, text, drawing = subject.name, "Tolerance study", study_text(subject), None
    else:
        spec = subject.spec if isinstance(subject, Design) else subject
        name, about = spec.name, "; ".join(filter(None, (result_words.about(spec), function_words(spec))))
        drawing = spec.drawing
        text = (
            design_text(subject, spec.inches)
            if isinstance(subject, Design)
            else document_text(spec_document(spec), "a spec")
        )
    listing = text.partition("\n")[2]
    if len(listing) > _LONGEST_LISTING:
        listing = listing[:_LONGEST_LISTING] + "\n# The rest is in the design file."
    facts = [("Version", f"synth {__version__}"), ("Command", command), ("FILE", "the text below")]
    source = Section("To reproduce this", facts=facts, code=listing)
    return render(
        "page.html",
        name=name,
        about=about,
        verdict=verdict,
        met=met,
        sections=[*body, source],
        built=built,
        drawing=drawing,
        notes=[*filter(None, remarks), *subject.source.notes],
        warnings=worded(spec_of(subject), warnings_among(subject.source.findings)),
    )


def _result_sections(result: Result, supplement: Supplement, choice: Sequence[Section] = ()) -> list[Section]:
    """Return the pages to sign, those for the workshop, and the appendix, which opens with the `choice` of a chain."""
    theory = supplement.theory
    if result.design is None:
        return []
    drawing, making, *dial = instrument.drawn_sections(result, "What to build" if result.passes else "The mechanism")
    page_sections = [
        *signed_sections(result, drawing),
        making,
        *dial,
        Section("Appendix", "These are the results behind the verdict.", role="part"),
        *choice,
        sections.error_section(result),
    ]
    if theory and theory.working:
        from synth.report.pages.working import working_section

        page_sections.append(working_section(theory.working))
    if scatter := supplement.scatter:
        # The verdict's own pf stands above. A second one, from other samples, could contradict it.
        page_sections.append(sections.scatter_section(scatter, with_yield=False))
    if theory and theory.method == "search" and not result_words.is_exact(theory):
        page_sections.append(sections.methods_section(theory, supplement.analytical))
    return page_sections


def _remedy_sections(spec: Spec, remedies: Remedies) -> list[Section]:
    facts = remedy_words.remedy_facts(spec, remedies)
    return [Section(remedy_words.TITLE, remedy_words.remedy_lead(remedies), facts=facts)] if facts else []


def ranking_page(
    spec: Spec, rows: Sequence[Result], advice: "Advice", remedies: Remedies, supplement: Supplement, command: str
) -> str:
    shown, choice = advice.build or rows[0], []
    if advice.build and len(advice.by_stages) > 1:
        headings, cells = advice_words.stage_rows(spec, advice)
        terms = in_a_sentence(legend_of({"trimmed"}.intersection(headings)))
        lead = f"{advice_words.side_by_side(spec)} {terms}".strip()
        choice.append(Section("One lever more or less", lead, table=Table(headings, cells)))
    body = [*_result_sections(shown, supplement, choice), sections.ranking_section(spec, rows)]
    verdict = advice_words.recommendation(spec, rows, advice.build, remedies)
    if advice.build is None:
        return whole_page(spec, verdict, False, _remedy_sections(spec, remedies) + body, command)
    verdict += f" On paper it {result_words.margin(on_paper(shown))}."
    return whole_page(spec, verdict, True, body, command, built_headline(shown), [advice_words.needs(spec, shown)])


def result_page(
    spec: Spec, result: Result, drawn: Result, remedies: Remedies, supplement: Supplement, command: str
) -> str:
    """`drawn` is the result with its verdict as built, and perhaps with tolerances that the design does not state."""
    remarks = [PROPOSED, advice_words.needs(spec, drawn)] if is_proposed(drawn, result) else []
    body = _remedy_sections(spec, remedies) + _result_sections(drawn, supplement)
    return whole_page(
        result.design or spec, *nominal_headline(drawn, spec), body, command, built_headline(drawn), remarks
    )


def _as_built_page(scatter: "Scatter", built: Headline, body: list[Section], command: str) -> str:
    """Return the page of a study or, with its nominal verdict and its mechanism, of a design."""
    design = scatter.subject
    if not isinstance(design, Design):
        return whole_page(design, *built, body, command)
    nominal = check(design)
    findings = tuple(finding for finding in scatter.findings if finding not in nominal.findings)
    figures = scatter.built_utilisation, scatter.pf, scatter.pf_is_bound, scatter.adjusters or None
    result = replace(nominal, built=BuiltCheck(findings, *figures))
    body = [*body, *instrument.mechanism_and_making(result)]
    return whole_page(design, *nominal_headline(nominal), body, command, built)


def scatter_page(scatter: "Scatter", command: str) -> str:
    verdict = Headline(scatter_words.scatter_verdict(scatter), scatter.passes)
    return _as_built_page(scatter, verdict, [sections.scatter_section(scatter)], command)


def allocation_page(allocation: "Allocation", command: str) -> str:
    if allocation.passes:
        body = [sections.allocation_section(allocation), sections.scatter_section(allocation.scatter)]
    else:
        body = [sections.scatter_section(allocation.scatter, "Units built to the tightest tolerances")]
    verdict = Headline(scatter_words.allocation_verdict(allocation), allocation.passes)
    return _as_built_page(allocation.scatter, verdict, body, command)


def optimum_page(optimum: "Optimum", command: str) -> str:
    means = Section("Nominal values", facts=scatter_words.optimum_means(optimum))
    body = [means, sections.scatter_section(optimum.scatter)]
    return whole_page(optimum.subject, scatter_words.optimum_verdict(optimum), optimum.passes, body, command)


def front_page(spec: Spec, criterion: str, points: "Sequence[Point]", command: str) -> str:
    body = []
    if points:
        body.append(sections.front_section(spec, criterion, points))
        body.append(instrument.build_section(points[0].result, "Point 1, of least error"))
    met = any(point.result.passes for point in points)
    return whole_page(spec, front_words.front_verdict(criterion, points), met, body, command)


def forces_page(forces: "Forces", command: str) -> str:
    body = [sections.forces_section(forces), instrument.design_section(forces.design)]
    return whole_page(forces.design, scatter_words.forces_verdict(forces), forces.passes, body, command)
