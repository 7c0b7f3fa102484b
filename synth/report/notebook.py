"""This module chooses the plot and the notebook cell for each kind of result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from synth.accuracy.curves import curves_in_service, error_curve
from synth.accuracy.result import Result
from synth.allocation.allocate import Allocation
from synth.allocation.best_means import Optimum
from synth.calibration.result import Calibration
from synth.errors import InputError
from synth.model.spec import Spec
from synth.report.front import Front
from synth.report.pages.blocks import Table, picture, render
from synth.report.pages.sections import leaders
from synth.report.pictures import plots
from synth.report.pictures.calibration import plot_calibration
from synth.report.pictures.canvas import import_matplotlib
from synth.report.pictures.service_plots import plot_in_service
from synth.report.words.bench import calibration_words
from synth.report.words.glossary import in_a_sentence, legend_of
from synth.report.words.own_units import finding_facts
from synth.report.words.results import (
    advice_words,
    budget_words,
    front_words,
    ranking_words,
    result_words,
    scatter_words,
)
from synth.report.words.results.remedy_words import remedy_facts
from synth.scatter.analysis import Scatter
from synth.statics.forces import Forces
from synth.workshop.remedies.result import Remedies

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS = 10


@dataclass(frozen=True)
class _View:
    verdict: str
    draw: Callable[["Axes"], None] | None
    facts: list[tuple[str, str]] | None = None
    table: Table | None = None
    note: str = ""


def _result_view(result: Result) -> _View:
    if result.design is None:
        return _View(result_words.verdict(result), None)
    facts = (
        result_words.stage_facts(result) + result_words.findings(result) + budget_words.left_out_facts(result.design)
    )
    view = _View(result_words.verdict(result), partial(_plot_result, result=result), facts)
    if not budget_words.budget_rows(result):
        return view
    return replace(
        view, table=Table(*budget_words.budget_table(result)), note=" ".join(budget_words.how_it_adds(result))
    )


def _plot_result(axes: "Axes", result: Result) -> None:
    """Plot the error that decides the verdict: in service, that at the worst temperature."""
    assert result.design
    if every := curves_in_service(result, error_curve(result).x):
        plot_in_service(axes, result.design.spec, max(every, key=lambda curves: curves.utilisation))
    else:
        plots.plot_error(axes, result)


def _view(result: object) -> _View:
    match result:
        case Result():
            return _result_view(result)
        case Front(spec=spec, against=criterion, points=points):
            front = (lambda axes: plots.plot_front(axes, spec, criterion, points)) if points else None
            table = Table(*front_words.front_rows(spec, criterion, points))
            return _View(front_words.front_verdict(criterion, points), front, table=table)
        case Scatter():
            plot_scatter = plots.plot_band if result.band else plots.plot_density
            return _View(
                scatter_words.scatter_verdict(result),
                lambda axes: plot_scatter(axes, result),
                scatter_words.scatter_findings(result),
            )
        case Allocation(scatter=scatter):
            table = Table(*scatter_words.allocation_rows(result))
            return _View(
                scatter_words.allocation_verdict(result), lambda axes: plots.plot_shares(axes, scatter), table=table
            )
        case Optimum(scatter=scatter):
            verdict, means = scatter_words.optimum_verdict(result), scatter_words.optimum_means(result)
            return _View(verdict, lambda axes: plots.plot_density(axes, scatter), means)
        case Forces():
            table = Table(*scatter_words.force_rows(result))
            return _View(
                scatter_words.forces_verdict(result), lambda axes: plots.plot_forces(axes, result), table=table
            )
        case Calibration():
            verdict = f"{calibration_words.verdict(result)} {calibration_words.outlook(result)}"
            facts = calibration_words.steps(result) + finding_facts(result.design.spec, result.findings)
            return _View(verdict, lambda axes: plot_calibration(axes, result), facts)
    raise TypeError(f"{type(result).__name__} is no result of synth")


def plot(result: object, axes: "Axes | None") -> "Axes":
    """Draw a result on these axes, or on a new figure."""
    return _draw_on(axes, _view(result).draw)


def plot_ranking(rows: Sequence[Result], axes: "Axes | None") -> "Axes":
    """Draw the error curves of a ranking's leading chains on these axes, or on a new figure."""
    return _draw_on(axes, _leading_curves(rows))


def notebook_html(result: object) -> str:
    """Return the notebook cell that shows a result."""
    return _cell(_view(result))


def ranking_html(spec: Spec, rows: Sequence[Result], advised: Result | None, remedies: Remedies) -> str:
    """Return the notebook cell that shows a ranking, with its advised design or else its remedies."""
    verdict = advice_words.recommendation(spec, rows, advised, remedies)
    facts = result_words.stage_facts(advised) if advised else remedy_facts(spec, remedies)
    return _cell(_View(verdict, _leading_curves(rows), facts, Table(*ranking_words.ranking_rows(spec, rows[:_ROWS]))))


def _leading_curves(rows: Sequence[Result]) -> Callable[["Axes"], None] | None:
    best = leaders(rows)
    return (lambda axes: plots.plot_curves(axes, best)) if best else None


def _draw_on(axes: "Axes | None", draw: Callable[["Axes"], None] | None) -> "Axes":
    if draw is None:
        raise InputError("this result has no design, and so nothing to plot")
    if axes is None:
        import_matplotlib()
        from matplotlib import pyplot

        axes = pyplot.figure(layout="constrained").add_subplot()
    draw(axes)
    return axes


def _cell(view: _View) -> str:
    legend = view.note or (in_a_sentence(legend_of(view.table.headings)) if view.table else "")
    return render("cell.html", **vars(view), legend=legend, picture=view.draw and picture(view.draw, view.verdict))
