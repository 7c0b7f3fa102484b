"""Shares the time for proofs among the chains of a ranking, and among its cores."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from synth.accuracy.check import assess
from synth.accuracy.result import Result, placed
from synth.model.chains import chain_of
from synth.model.design import Design
from synth.model.spec import Spec
from synth.search.lower_bound.branch_and_bound import GAP, can_bound, lower_bound
from synth.search.procedure import Job, Run
from synth.search.progress import Progress
from synth.search.workers import workers

_FIRST_SLICE, _GROWTH = 3.0, 4.0
"""Each chain gets this many seconds, and then, if it needs them, so many times as long: a hard one starves no other."""
_LEADERS_SHARE = 0.5
"""The leaders come first, and may take this share of the time between them."""


def proved_rows(
    spec: Spec,
    rows: Sequence[Result],
    leaders: int,
    seconds: float,
    cores: int | None,
    scheduler: str | None,
    progress: Progress,
) -> list[Result]:
    """Return the rows with their lower bounds, which are proved in their order until the `seconds` are up.

    The first rows are the `leaders`. Where the prover meets a design that passes and is better than the row's best,
    the row becomes that design's check in theory, and has no rank.
    """
    if not can_bound(spec):
        return list(rows)
    jobs, began = [Job(chain_of(spec, row.chain), listed=True, result=row) for row in rows], time.time()
    waiting, allowed, settled = list(range(len(jobs))), _FIRST_SLICE, 0
    with workers(cores if len(jobs) > 1 else 1, scheduler) as mapper:
        turn, slice_ = waiting[:leaders], seconds if len(jobs) <= 1 else _LEADERS_SHARE * seconds / leaders
        while turn and time.time() < began + seconds:
            work = partial(_prove, slice_, began + seconds)
            for (job,), i in zip(
                mapper(work, Run(spec, "normal", len(jobs)), [[jobs[i]] for i in turn]), turn, strict=True
            ):
                assert job.result
                jobs[i] = replace(jobs[i], result=job.result)
                if not job.contender:
                    waiting.remove(i)
                    settled += 1
                progress(min(max(settled / len(jobs), (time.time() - began) / seconds), 1.0))
            turn, slice_ = list(waiting), allowed if len(waiting) > 1 else seconds
            allowed *= _GROWTH
    progress(1.0)
    return [_as_row(spec, job.result or row, row) for job, row in zip(jobs, rows, strict=True)]


def _prove(seconds: float, deadline: float, run: Run, jobs: Sequence[Job]) -> list[Job]:
    """Prove each job's chain for so many seconds at most. One that needs more time comes back as a contender."""
    return [_proved(run.spec, job, min(seconds, deadline - time.time())) for job in jobs]


def _proved(spec: Spec, job: Job, seconds: float) -> Job:
    row = job.result
    if row is None or seconds <= 0:
        return replace(job, contender=True)
    peaks = np.array([peak.x for peak in row.peaks] if row.utilisation == row.best_utilisation else [])
    bound = lower_bound(spec, job.chain, row.best_utilisation, peaks, seconds)
    least = max(bound.lower_bound, row.lower_bound or 0.0)
    if bound.better:
        better = assess(bound.better)
        row = placed(better.result(), method=row.method) if better.passes else row
        row = placed(row, best_utilisation=better.utilisation, restarts=None, restarts_agreed=None, same_as=None)
    return replace(job, result=placed(row, lower_bound=least or None), contender=not bound.finished)


def _as_row(spec: Spec, proved: Result, before: Result) -> Result:
    """Return the row with this process's own spec and mechanisms, in place of a worker's copies."""
    if proved.rank is not None or proved.design is None:
        return replace(before, standing=proved.standing)
    stages = (replace(stage, mechanism=spec.mechanisms[stage.mechanism.name]) for stage in proved.stages)
    return replace(proved, design=Design(spec, tuple(stages)))


def with_optimum_judged(row: Result) -> Result:
    """Say in the row whether its chain's best design is within `GAP` of its lower bound."""
    proved = bool(row.lower_bound and row.best_utilisation and row.best_utilisation <= (1 + GAP) * row.lower_bound)
    return placed(row, optimum_proved=proved)
