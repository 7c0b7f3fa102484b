"""This module prints scatter, tolerances and forces in the terminal."""

from typing import TYPE_CHECKING

import numpy as np

from synth.cli.terminal import say, table
from synth.cli.views import conclusion, title
from synth.model.design import Design
from synth.report.words.formats import figure, heading, position
from synth.report.words.own_units import finding_facts, shown_forces, shown_scatter, spec_of
from synth.report.words.results import scatter_words as words
from synth.report.words.results.adjuster_words import adjuster_facts

if TYPE_CHECKING:
    from synth.allocation.allocate import Allocation
    from synth.allocation.best_means import Optimum
    from synth.scatter.analysis import Scatter
    from synth.statics.forces import Forces

_ROWS = 11


def _along(count: int) -> list[int]:
    return np.unique(np.linspace(0, count - 1, _ROWS).round().astype(int)).tolist()


def show_scatter(scatter: "Scatter") -> None:
    scatter = shown_scatter(scatter)
    title(scatter.subject)
    conclusion(words.scatter_verdict(scatter), scatter.passes)
    say()
    table([], words.scatter_findings(scatter))
    if (band := scatter.band) and isinstance(scatter.subject, Design):
        say()
        places = np.abs(band.x - np.linspace(band.x[0], band.x[-1], 9)[:, None]).argmin(axis=1)
        limit = np.where(np.isinf(band.limit), np.nan, band.limit)
        limits = (
            {"lower": band.middle - limit, "upper": band.middle + limit} if band.middle.any() else {"limit ±": limit}
        )
        names = ("mean", "std", "band from", "band to", *limits)
        columns = (band.mean, band.std, band.low, band.high, *limits.values())
        cells = [
            [position(scatter.subject.spec, band.x[i], digits=3), *(figure(column[i], digits=3) for column in columns)]
            for i in places
        ]
        table(
            [heading("x", scatter.x_unit), *(heading(name, scatter.unit) for name in names)],
            cells,
            right=range(len(names) + 1),
        )


def _confirmation(scatter: "Scatter") -> list[tuple[str, str]]:
    facts = [("Confirmed by", f"{scatter.method}, on the nonlinear model"), words.failure_fact(scatter)]
    if isinstance(scatter.subject, Design):
        facts += adjuster_facts(scatter.subject, scatter.adjusters)
    return facts + finding_facts(spec_of(scatter.subject), scatter.findings)


def show_allocation(allocation: "Allocation") -> None:
    title(allocation.subject)
    conclusion(words.allocation_verdict(allocation), allocation.passes)
    if allocation.passes:
        say()
        table(*words.allocation_rows(allocation), right=[2])
        say()
        table([], _confirmation(allocation.scatter))
    else:
        table([], finding_facts(spec_of(allocation.subject), allocation.subject.source.findings))


def show_optimum(optimum: "Optimum") -> None:
    title(optimum.subject)
    conclusion(words.optimum_verdict(optimum), optimum.passes)
    say()
    table([], words.optimum_means(optimum) + _confirmation(optimum.scatter))


def show_forces(forces: "Forces") -> None:
    forces = shown_forces(forces)
    title(forces.design)
    conclusion(words.forces_verdict(forces), forces.passes)
    say()
    headings, rows = words.force_rows(forces)
    table(headings, rows, right=range(1, len(headings) - 1))
    say()
    shown = (*forces.joints, forces.drive)
    names = [heading(joint.name.split()[0] if joint is not forces.drive else "drive", joint.unit) for joint in shown]
    spec, places = forces.design.spec, _along(len(forces.positions))
    cells = [[position(spec, forces.positions[i]), *(figure(joint.force[i]) for joint in shown)] for i in places]
    table([heading("x", spec.unit), *names], cells, right=range(len(names) + 1))
    if forces.warnings:
        say()
        table([], finding_facts(spec, forces.findings))
