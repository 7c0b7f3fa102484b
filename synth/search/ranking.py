"""This module searches every chain, in the two passes of procedure.py, and puts the results in order."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from synth.accuracy.result import Result, placed, reach_of
from synth.candidates.space import chain_spaces, require_given_names
from synth.model.design import Design
from synth.model.kinematics.mechanism import Chain, chain_name
from synth.model.spec import Spec
from synth.search.algorithms import Algorithm, explore_by
from synth.search.effort import LEADERS, Effort
from synth.search.equivalents import equivalent_chains
from synth.search.procedure import Job, Run, explore, refine
from synth.search.progress import Progress, leads, listening, part_of
from synth.search.warm_starts import with_shorter, with_warm_starts
from synth.search.workers import Mapper, Pass, workers

_TIE = 1e-3
_EXACT = 1e-9
"""A utilisation under this is only rounding."""
_CONTENDERS = 32
_BATCH = {False: 160, True: 80}
"""This many chains share an array, without and with linkages: enough to hide NumPy's overhead."""
_FIRST_PASS = 0.15
"""The first pass takes this share of the time."""
_WORTH_WORKERS = {False: 400, True: 40}
"""From this many chains on, smooth or rugged, workers save more than the second that they take to start."""


def rank_chains(
    spec: Spec,
    chains: Sequence[Chain],
    effort: Effort,
    cores: int | None,
    scheduler: str | None,
    progress: Progress,
    algorithm: Algorithm | None = None,
) -> list[Result]:
    require_given_names(spec, chains)
    return search_chains(spec, chains, effort, cores, scheduler, progress, algorithm=algorithm)


def search_chains(
    spec: Spec,
    chains: Sequence[Chain],
    effort: Effort,
    cores: int | None,
    scheduler: str | None,
    progress: Progress,
    widen: bool = True,
    algorithm: Algorithm | None = None,
) -> list[Result]:
    """Search and rank the chains, without checking that they have the names in [given].

    Without `widen`, a chain that fails keeps its design of least error. An `algorithm` is the only global search.
    """
    run = Run(spec, effort, len(chains), widen)
    if cores is None:
        cores = -1 if algorithm or sum(1 / _WORTH_WORKERS[_is_rugged(spec, chain)] for chain in chains) >= 1 else 1
    with workers(cores, scheduler) as mapper:
        first_pass: Pass = partial(explore_by, algorithm) if algorithm else explore
        jobs = _run_pass(mapper, first_pass, run, with_shorter(chains), part_of(progress, 0, _FIRST_PASS))
        if not algorithm:
            jobs = with_warm_starts(spec, _with_standing(run, jobs), siblings=spec.free_starts)
        jobs = _run_pass(mapper, refine, run, jobs, part_of(progress, _FIRST_PASS, 1))
    same = equivalent_chains(jobs)
    rows = [adopted(spec, job.result, same.get(chain_name(job.chain))) for job in jobs if job.listed and job.result]
    return [placed(row, rank=rank) for rank, row in enumerate(in_order(rows), 1)]


def _merit(job: Job) -> float:
    return job.minima[0].merit if job.minima else float("inf")


def _is_rugged(spec: Spec, chain: Chain) -> bool:
    return any(space.rugged for space in chain_spaces(spec, chain))


def _run_pass(mapper: Mapper, work: Pass, run: Run, jobs: Sequence[Job], progress: Progress) -> list[Job]:
    batches, done = _batches(run.spec, jobs), list(jobs)
    results = mapper(work, run, [[jobs[i] for i in batch] for batch in batches])
    for number, batch in enumerate(batches):
        own = part_of(progress, number / len(batches), (number + 1) / len(batches))
        with listening(own):
            returned = next(results)
        for i, job in zip(batch, returned, strict=True):
            # A worker sends back copies of the mechanisms.
            done[i] = replace(job, chain=jobs[i].chain)
        _announce_leader(done)
        own(1)
    # Running the workers' generator to its end lets them close in order.
    next(results, None)
    return done


def _batches(spec: Spec, jobs: Sequence[Job]) -> list[list[int]]:
    """Group the unfinished jobs into batches that do not depend on the number of workers, so that no result does."""

    def by_name(i: int) -> tuple[int, str]:
        return len(jobs[i].chain), chain_name(jobs[i].chain)

    kinds: dict[tuple[bool, bool], list[int]] = {}
    for i, job in enumerate(jobs):
        if job.result is None:
            linked = any(mechanism.linkage for mechanism in job.chain)
            kinds.setdefault((_is_rugged(spec, job.chain), linked), []).append(i)
    batches = []
    for (_, linked), members in kinds.items():
        # Once the merits are known, the leaders share a batch and so do the failing chains, whose work is alike.
        members.sort(key=lambda i: (_merit(jobs[i]), by_name(i)))
        count = -(-len(members) // _BATCH[linked])
        batches += [members[len(members) * i // count : len(members) * (i + 1) // count] for i in range(count)]
    # Neighbours in a batch share their first mechanisms, which are then evaluated as one slice.
    return [sorted(batch, key=by_name) for batch in batches]


def _announce_leader(jobs: Sequence[Job]) -> None:
    rows, explored = [job.result for job in jobs if job.result], [job for job in jobs if job.listed and job.minima]
    if rows:
        leads(min(rows, key=lambda row: (not row.passes, -reach_of(row), row.utilisation or 0)).chain)
    elif explored:
        leads(chain_name(min(explored, key=_merit).chain))


def _with_standing(run: Run, jobs: Sequence[Job]) -> list[Job]:
    """Mark the contenders and the leaders, which get more work because it can change the answer."""
    chains = [job.chain for job in sorted(jobs, key=_merit) if job.listed]
    contenders, leaders = set(chains[: max(_CONTENDERS, len(chains) // 5)]), set(chains[: LEADERS[run.effort]])
    return [replace(job, contender=job.chain in contenders, leader=job.chain in leaders) for job in jobs]


def adopted(spec: Spec, row: Result, same_as: str | None) -> Result:
    """Return the row with the caller's own spec and mechanisms, in place of a worker's copies."""
    if row.design and row.design.spec is not spec:
        stages = tuple(replace(stage, mechanism=spec.mechanisms[stage.mechanism.name]) for stage in row.stages)
        row = replace(row, design=Design(spec, stages))
    return row if row.same_as == same_as else placed(row, same_as=same_as)


def in_order(rows: Sequence[Result]) -> list[Result]:
    """Sort the passing rows by rising utilisation, then the rest by how far they reach."""

    def narrowness(row: Result) -> float:
        return 1 / reach if (reach := reach_of(row)) else float("inf")

    passing, failing = [row for row in rows if row.passes], [row for row in rows if not row.passes]
    return by_utilisation(passing, lambda row: row.utilisation) + _by_cost(failing, narrowness)


def by_utilisation(rows: Sequence[Result], utilisation: Callable[[Result], float | None]) -> list[Result]:
    """Sort the rows by rising utilisation. Errors that are mere rounding count as equal."""
    return _by_cost(rows, lambda row: max(utilisation(row) or 0, _EXACT))


def _by_cost(rows: Sequence[Result], cost: Callable[[Result], float]) -> list[Result]:
    """Sort the rows by rising cost. A near tie goes to the shorter chain."""
    ordered: list[Result] = []
    waiting = sorted(rows, key=cost)
    while waiting:
        bound, tied = cost(waiting[0]) * (1 + _TIE), 1
        while tied < len(waiting) and cost(waiting[tied]) <= bound:
            tied += 1
        ordered += sorted(waiting[:tied], key=lambda row: (row.chain.count("+"), row.same_as is not None))
        del waiting[:tied]
    return ordered
