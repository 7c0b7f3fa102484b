"""Designs and ranks by an analytical method alone, then rounds and simulates the designs like any others."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from synth.accuracy.classes import with_best_class
from synth.accuracy.result import Result, placed
from synth.candidates.space import require_given_names
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Spec
from synth.search.effort import Effort
from synth.search.procedure import Job, Run
from synth.search.progress import Progress, part_of
from synth.search.ranking import adopted, by_utilisation, in_order, rank_chains
from synth.search.workers import workers
from synth.series.matching import Method, analytical_designs, require_level_middle
from synth.workshop.rounding import LEADER_DRAWS, on_step
from synth.workshop.verdict import as_built

_BATCH = 16
"""This many chains are solved in one array. Each brings a hundred starts or more."""
_SHARE_OF_METHOD = 0.6
"""The method takes this share of a ranking's time. The search beside it takes the rest."""


def worked(result: Result, method: Method) -> Result:
    """Return a coefficient match solved from sympy's series, with its derivation. An interpolation has none."""
    if method == "interpolation" or result.design is None:
        return result
    from synth.series.solving import with_working

    return with_working(result, method)


def finished(result: Result) -> Result:
    """Return the result with its lengths on `limits.step`, its yield and its accuracy class."""
    if result.design is None:
        return result
    made = replace(on_step(result, LEADER_DRAWS, keep_shape=True), match=result.match)
    return with_best_class(as_built(made))


def rows_by_method(
    spec: Spec,
    chains: Sequence[Chain],
    method: Method,
    effort: Effort,
    cores: int | None,
    scheduler: str | None,
    progress: Progress,
) -> tuple[Result, ...]:
    """Rank every chain by the method, with the search's error beside it. Only the winner's working is derived."""
    require_given_names(spec, chains)
    require_level_middle(spec, method)
    jobs = [Job(chain, True) for chain in chains]
    batches = [jobs[first : first + _BATCH] for first in range(0, len(jobs), _BATCH)]
    rows: list[Result] = []
    with workers(cores, scheduler) as mapper:
        for batch in mapper(partial(_design, method), Run(spec, effort, len(chains)), batches):
            rows += [placed(adopted(spec, job.result, None), method=method) for job in batch if job.result]
            progress(_SHARE_OF_METHOD * len(rows) / len(jobs))
    rows = _in_order(spec, rows)
    if rows[0].design and method != "interpolation":
        rows[0] = finished(worked(analytical_designs(spec, [rows[0].design.mechanisms], method)[0], method))

    searching = part_of(progress, _SHARE_OF_METHOD, 1)
    searched = {row.chain: row for row in rank_chains(spec, chains, effort, cores, scheduler, searching)}
    return tuple(placed(_beside(spec, row, searched[row.chain]), rank=rank) for rank, row in enumerate(rows, 1))


def _design(method: Method, run: Run, jobs: Sequence[Job]) -> list[Job]:
    results = analytical_designs(run.spec, [job.chain for job in jobs], method, hurried=True)
    return [replace(job, result=finished(result)) for job, result in zip(jobs, results, strict=True)]


def _in_order(spec: Spec, rows: Sequence[Result]) -> list[Result]:
    """Order rows as the search does. Of those with no usable range, the chains that have no solution come last."""
    solved = sorted((row for row in rows if row.design), key=lambda row: row.utilisation or math.inf)
    ordered = in_order(solved) + [row for row in rows if not row.design]
    if not spec.beyond_theory:
        return ordered
    able = [row for row in ordered if row.keeps_limits and row.built_utilisation and (row.utilisation or 0) <= 1]
    first = sorted(by_utilisation(able, lambda row: row.built_utilisation), key=lambda row: not row.passes)
    return first + [row for row in ordered if row.chain not in {leader.chain for leader in first}]


def _beside(spec: Spec, row: Result, searched: Result) -> Result:
    """Return the row with the search's utilisation and error added for comparison.

    A failing chain's row from the search is its widest design, so only an even band gives the error of its best.
    """
    if searched.passes:
        return placed(row, search_utilisation=searched.utilisation, search_max_error=searched.max_error)
    least, band = searched.best_utilisation, spec.envelope(np.union1d(np.linspace(spec.low, spec.high, 65), spec.knots))
    even = bool((band == band[0]).all()) and not (spec.envelope.spread or spec.envelope.uneven)
    error = least * float(band[0]) / spec.envelope.unit_size if least is not None and even else None
    return placed(row, search_utilisation=least, search_max_error=error)
