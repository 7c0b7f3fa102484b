"""Turns the theoretical ranking into one for the workshop: best as built, on the step, and simulated afresh."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from synth.accuracy.result import Result, placed, reach_of
from synth.model.built.adjusters import adjusters_of
from synth.model.design import Design
from synth.model.spec import Spec
from synth.search.effort import Effort
from synth.search.procedure import Job, Run
from synth.search.progress import Progress
from synth.search.ranking import adopted, by_utilisation, in_order
from synth.search.workers import workers
from synth.workshop.rounding import DRAWS, LEADER_DRAWS, on_step

_BATCH = 72
"""This many chains share one array, which is enough to hide NumPy's overhead."""
_LEADERS = 10
"""This many of the best chains in theory get more roundings to the step."""
_SIMULATED_IN_FULL = 3
"""This many of the first passing rows get the simulation that `check` runs."""


def is_for_production(spec: Spec) -> bool:
    """Say whether the best design in theory is not yet the answer."""
    return spec.beyond_theory or spec.limits.step is not None


def for_production(
    spec: Spec, rows: Sequence[Result], effort: Effort, cores: int | None, scheduler: str | None, progress: Progress
) -> list[Result]:
    jobs = [Job(row.design.mechanisms, True, result=row) for row in rows if row.design]
    count = -(-len(jobs) // _BATCH)
    batches = [jobs[len(jobs) * i // count : len(jobs) * (i + 1) // count] for i in range(count)]
    done: list[Result] = []
    # Rounding alone is over before a worker has started.
    with workers(1 if cores is None and not spec.beyond_theory else cores, scheduler) as mapper:
        for batch in mapper(_produce, Run(spec, effort, len(rows)), batches) if batches else ():
            done += [adopted(spec, job.result, job.result.same_as) for job in batch if job.result]
            progress(len(done) / len(jobs))
    done += [row for row in rows if not row.design]
    ordered = _with_leaders_in_full(done) if spec.beyond_theory else in_order(done)
    return [placed(row, rank=rank) for rank, row in enumerate(ordered, 1)]


def better_of(spec: Spec, rows: Sequence[Result], others: Sequence[Result]) -> list[Result]:
    """Merge two rankings of the same chains: each chain's better row, with the least utilisation of either."""
    by_chain, chosen = {row.chain: row for row in others}, []
    for pair in ((row, by_chain[row.chain]) for row in rows):
        least = min((row.best_utilisation for row in pair if row.best_utilisation is not None), default=None)
        chosen.append(placed(min(pair, key=_standing), best_utilisation=least))
    ordered = _with_leaders_in_full(chosen) if spec.beyond_theory else in_order(chosen)
    return [placed(row, rank=rank) for rank, row in enumerate(ordered, 1)]


def _standing(row: Result) -> tuple[bool, float, float]:
    if _can_pass(row) or row.passes:
        return not row.passes, -math.inf, row.built_utilisation or row.utilisation or 0
    return True, -reach_of(row), 0


def _can_pass(row: Result) -> bool:
    """Say whether the row's chain can pass in theory, though perhaps not as built."""
    return row.built_utilisation is not None and row.best_utilisation is not None and row.best_utilisation <= 1


def _produce(run: Run, jobs: Sequence[Job]) -> list[Job]:
    theory = [job.result for job in jobs if job.result]
    rows = _as_built(run, theory) if run.spec.beyond_theory else [on_step(row, _draws(row)) for row in theory]
    return [replace(job, result=row) for job, row in zip(jobs, rows, strict=True)]


def _as_built(run: Run, theory: Sequence[Result]) -> list[Result]:
    """Search again each chain that passes in theory, and simulate all. The others keep their widest usable range."""
    from synth.workshop.search import best_as_built
    from synth.workshop.yields import with_yield

    alike = by_adjusters([row.design for row in theory if row.passes and row.design])
    searched = {
        assessment.design.chain: assessment
        for able in alike
        for assessment in best_as_built(able, run.effort, run.chains)
    }
    rows = []
    for row in theory:
        best_as_made, best = searched.get(row.chain), row
        if best_as_made:
            best = placed(best_as_made.result(), best_utilisation=row.best_utilisation, method=row.method)
        rounded = on_step(best, _draws(row), keep_shape=row.passes)
        rows.append(with_yield(rounded, rough=True, nominal=best_as_made if rounded is best else None))
    return rows


def by_adjusters(designs: Sequence[Design]) -> list[list[Design]]:
    """Sort the designs into groups that have the same adjusters, and so can be searched as one family."""
    groups = defaultdict(list)
    for design in designs:
        adjusters = adjusters_of(design.spec, design.stages)
        groups[tuple((adjuster.name, *adjuster.direction.items()) for adjuster in adjusters)].append(design)
    return list(groups.values())


def _with_leaders_in_full(rows: Sequence[Result]) -> list[Result]:
    """Order the rows, simulating the leaders in full. One that falls back makes room for the next."""
    from synth.workshop.yields import with_yield

    ordered, in_full = _by_yield(rows), set[str]()
    while waiting := {row.chain for row in ordered[:_SIMULATED_IN_FULL] if row.passes} - in_full:
        ordered = _by_yield([with_yield(row) if row.chain in waiting else row for row in ordered])
        in_full |= waiting
    return ordered


def _draws(row: Result) -> int:
    """Return how many roundings to the step to try. The top-ranked chains get more."""
    return LEADER_DRAWS if row.rank and row.rank <= _LEADERS else DRAWS


def _by_yield(rows: Sequence[Result]) -> list[Result]:
    """Order the rows: those that pass, those that can in theory, each by utilisation as built, and the rest by x₀."""
    passing, failing = [row for row in rows if row.passes], [row for row in rows if not row.passes]
    able, rest = [row for row in failing if _can_pass(row)], [row for row in failing if not _can_pass(row)]
    built = attrgetter("built_utilisation")
    return by_utilisation(passing, built) + by_utilisation(able, built) + in_order(rest)
