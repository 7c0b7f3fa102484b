"""Batches run here, on other cores or on other machines, with the same results."""

import logging
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any, TypeAlias

from synth.accuracy.result import no_design
from synth.errors import InputError
from synth.model.findings import failure
from synth.model.text import printable
from synth.search.procedure import Job, Run

Pass: TypeAlias = Callable[[Run, Sequence[Job]], list[Job]]
Mapper: TypeAlias = Callable[[Pass, Run, Sequence[Sequence[Job]]], Iterator[list[Job]]]


def guarded(work: Pass, run: Run, jobs: Sequence[Job]) -> list[Job]:
    """Run a batch, and again in halves if it fails, so that one chain's failure costs no other its row."""
    try:
        return work(run, jobs)
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - the row reports it
        if len(jobs) > 1:
            half = len(jobs) // 2
            return guarded(work, run, jobs[:half]) + guarded(work, run, jobs[half:])
        reason = failure("search-failed", f"the search failed ({type(error).__name__}: {error})")
        return [replace(jobs[0], result=no_design(run.spec, jobs[0].chain, reason))]


def _leave_interrupts_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def workers(jobs: int | None, scheduler: str | None) -> Iterator[Mapper]:
    """Yield a function that runs batches. It logs a failed search here, since that row may never be shown."""
    told: set[str] = set()

    def watched(work: Pass, run: Run, batches: Sequence[Sequence[Job]]) -> Iterator[list[Job]]:
        for batch in mapper(work, run, batches):
            for result in (job.result for job in batch if job.result):
                for reason in (finding.text() for finding in result.findings if finding.code == "search-failed"):
                    if reason not in told:
                        told.add(reason)
                        logging.getLogger("synth").error("error: %s: %s", result.chain, printable(reason))
            yield batch

    try:
        with _mapper(-1 if jobs is None else jobs, scheduler) as mapper:
            yield watched
    except BrokenExecutor as error:
        raise BrokenExecutor("a worker died, perhaps for lack of memory; try fewer jobs") from error


@contextmanager
def _mapper(jobs: int, scheduler: str | None) -> Iterator[Mapper]:
    if jobs == 0 or not -1 <= jobs <= 1024:
        raise InputError(f"must be from 1 to 1024, or -1 for every core, not {jobs}", "jobs")
    if jobs == 1 and scheduler is None:
        yield lambda work, run, batches: (guarded(work, run, batch) for batch in batches)
        return

    import joblib

    with ExitStack() as stack:
        if scheduler is None:
            stack.enter_context(joblib.parallel_config("loky", initializer=_leave_interrupts_to_the_parent))
        else:
            stack.enter_context(_client(scheduler))
            stack.enter_context(joblib.parallel_config("dask"))

        def spread(work: Pass, run: Run, batches: Sequence[Sequence[Job]]) -> Iterator[list[Job]]:
            if len(batches) == 1 and scheduler is None:
                return iter([guarded(work, run, batches[0])])
            # The dask backend cannot yield results in order as they come.
            shape = "list" if scheduler else "generator"
            parallel = joblib.Parallel(-1 if scheduler else min(jobs, len(batches)), return_as=shape, batch_size=1)
            return iter(parallel(joblib.delayed(guarded)(work, run, batch) for batch in batches))

        yield spread


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("needs dask; install this package with its [dask] extra", "scheduler") from None
    try:
        return Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"no dask scheduler answers at {address}: {error}", "scheduler") from None
