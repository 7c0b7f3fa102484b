"""This module gives what a report says about each kind of result."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from markupsafe import Markup

from synth.accuracy.curves import curves_in_service, error_curve
from synth.accuracy.result import Result
from synth.model.findings import reasons_among
from synth.model.service import RISING
from synth.model.spec import Spec
from synth.report.pages.blocks import Picture, Section, Table, picture, render
from synth.report.pictures import plots, service_plots
from synth.report.words.formats import heading, utilisation
from synth.report.words.glossary import in_a_sentence, legend_of
from synth.report.words.own_units import error_unit, finding_facts, worded
from synth.report.words.results import budget_words, front_words, ranking_words, result_words, scatter_words
from synth.report.words.results.acceptance_words import signed_facts
from synth.report.words.results.service_words import celsius

if TYPE_CHECKING:
    from synth.allocation.allocate import Allocation
    from synth.pareto.front import Point
    from synth.scatter.analysis import Scatter
    from synth.statics.forces import Forces

_LEADERS = 5
_MOST_ROWS = 2000
_TOO_FLAT = 0.3
_BUDGET_AXIS, _BUDGET_BAR = 0.6, 0.22  # inches


def budget_section(result: Result) -> Section:
    """Return each source of error as a table and as a picture, and the sources that were left out."""
    assert result.design
    rows, left_out = budget_words.budget_rows(result), budget_words.left_out_facts(result.design)
    if not rows:
        alone = result.budget and f"{budget_words.share_of_limit(result.budget[0].utilisation)} of the limit"
        text = f"The theoretical error is the only source that counts here. It takes {alone}." if alone else ""
        return Section(budget_words.TITLE, text, facts=left_out)
    html = render(
        "budget.html",
        table=Table(*budget_words.budget_table(result)),
        picture=picture(partial(service_plots.plot_budget, rows=rows), "", _BUDGET_AXIS + _BUDGET_BAR * len(rows)),
        notes=budget_words.how_it_adds(result),
        left_out=left_out,
    )
    return Section(budget_words.TITLE, html=Markup(html))


def _service_pictures(result: Result) -> list[Picture]:
    assert result.design
    spec, pictures = result.design.spec, []
    every = curves_in_service(result, error_curve(result).x)
    for curves in every:
        caption = f"In service at {celsius(spec, curves.kelvins)}, with exact dimensions"
        if curves.kelvins and spec.service.temperature.allowed:
            caption += ", in the band as widened for that temperature"
        caption += "." + " The band holds the rising readings alone." * (spec.directions == (RISING,))
        pictures.append(picture(partial(service_plots.plot_in_service, spec=spec, shown=curves, beside=every), caption))
    return pictures


def error_section(result: Result) -> Section:
    pictures = _service_pictures(result)
    caption = f"The {'theoretical ' * bool(pictures)}error, against the band that is allowed."
    pictures.append(picture(lambda axes: plots.plot_error(axes, result), caption))
    if result.utilisation is not None and not _TOO_FLAT < result.utilisation < 3 and not result_words.is_exact(result):
        caption = "The same error, enlarged." if result.utilisation < 1 else "The same error, over the whole range."
        pictures.append(picture(lambda axes: plots.plot_error(axes, result, envelope=False), caption))
    signed = signed_facts(result)
    return Section(
        "Error", facts=[fact for fact in result_words.findings(result) if fact not in signed], pictures=pictures
    )


def methods_section(result: Result, analytical: Sequence[Result]) -> Section:
    """The search beside the analytical designs of the same chain."""
    assert result.design
    design = result.design
    title = "The search beside the analytical methods"
    if not analytical:
        return Section(title, "The analytical methods do not apply to this spec; 'synth design --method' says why.")
    names, results = ["search", "Chebyshev", "Legendre"], [result, *analytical]
    rows = [
        [
            name,
            utilisation(compared.utilisation),
            result_words.largest_error(design.spec, compared),
            result_words.usable_end(compared),
            _outcome(compared),
        ]
        for name, compared in zip(names, results, strict=True)
    ]
    drawn, labels = zip(
        *((compared, name) for compared, name in zip(results, names, strict=True) if compared.design), strict=True
    )
    caption = "Each method's error, as a share of what is allowed."
    text = f"Each method's design of {result.chain}, with its true error. A coefficient match ignores the higher terms."
    if design.spec.production.scatters and (result.best_utilisation or 0) <= 1:
        text += " The search sought the least error as built, and may give up some in theory for it."
    elif design.spec.service.stated and (result.best_utilisation or 0) <= 1:
        text += " The search sought the least error in service, and may give up some in theory for it."
    elif not result.passes:
        text += " The chain cannot pass, so the search sought the widest usable range, and not the least error."
    headings = [
        "method",
        "utilisation",
        heading("D", error_unit(design.spec).name),
        heading("x0", result.x_unit),
        "in theory",
    ]
    return Section(
        title,
        f"{text} {in_a_sentence(legend_of(headings, ['utilisation']))}",
        pictures=[picture(lambda axes: plots.plot_curves(axes, drawn, labels), caption)] if len(drawn) > 1 else [],
        table=Table(headings, rows),
    )


def _outcome(result: Result) -> str:
    if result.design is None:
        return "no solution"
    if result_words.whole_range(result):
        return "passes"
    return "fails" if result.keeps_limits else worded(result.design.spec, reasons_among(result.findings))[0]


def leaders(rows: Sequence[Result]) -> list[Result]:
    """Return the best few, without those that repeat another's curve."""
    chosen: list[Result] = []
    for row in rows:
        if row.design and len(chosen) < _LEADERS and row.same_as not in [leader.chain for leader in chosen]:
            chosen.append(row)
    return chosen


def ranking_section(spec: Spec, rows: Sequence[Result]) -> Section:
    best = leaders(rows)
    curves = [picture(partial(plots.plot_curves, results=best), "The leaders' errors.")] if best else []
    text = "Passing chains come first, by their error; the others follow, by their usable range."
    text += f" These are the first {_MOST_ROWS:,}; ranking.csv has them all." * (len(rows) > _MOST_ROWS)
    table = Table(*ranking_words.ranking_rows(spec, rows[:_MOST_ROWS]))
    return Section("Ranking", text, pictures=curves, table=table, legend=ranking_words.ranking_legend(spec, rows))


def scatter_section(scatter: "Scatter", title: str = "Built units", with_yield: bool = True) -> Section:
    wanted = (
        (plots.plot_band, "The error of built units along the range.", scatter.band),
        (plots.plot_density, "How the built units are distributed.", scatter.std > 0),
        (plots.plot_shares, "Where the scatter comes from.", scatter.std > 0 and len(scatter.shares) > 1),
    )
    pictures = [picture(partial(plot, scatter=scatter), caption) for plot, caption, shown in wanted if shown]
    return Section(title, facts=scatter_words.scatter_findings(scatter, with_yield), pictures=pictures)


def allocation_section(allocation: "Allocation") -> Section:
    return Section("What the workshop must hold", table=Table(*scatter_words.allocation_rows(allocation)))


def front_section(spec: Spec, criterion: str, points: "Sequence[Point]") -> Section:
    caption = "No design found is better than one of these in both respects."
    front = picture(lambda axes: plots.plot_front(axes, spec, criterion, points), caption)
    table = Table(*front_words.front_rows(spec, criterion, points))
    return Section("Pareto front", in_a_sentence(legend_of(table.headings)), pictures=[front], table=table)


def forces_section(forces: "Forces") -> Section:
    dots = " Lines are by Taylor expansion, and dots by Monte Carlo." * (forces.method == "both")
    captions = {"force": "Each joint's force, with ±3σ.", "drive": "What the input must supply, with ±3σ."}
    if any(joint.std.any() for joint in forces.joints):
        captions["std"] = f"Each force's standard deviation.{dots}"
    return Section(
        "Joint forces",
        "Statics, without friction or inertia.",
        facts=finding_facts(forces.design.spec, forces.findings),
        pictures=[
            picture(partial(plots.plot_forces, forces=forces, part=part), text) for part, text in captions.items()
        ],
        table=Table(*scatter_words.force_rows(forces)),
    )
