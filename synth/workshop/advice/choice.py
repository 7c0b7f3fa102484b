"""Chooses the design to advise: the most preferred that still passes once it is rounded and simulated in full."""

from collections.abc import Iterator, Sequence
from itertools import islice

from synth.accuracy.check import check
from synth.accuracy.classes import with_best_class
from synth.accuracy.result import Result, placed, with_remarks
from synth.model.design import Design
from synth.model.spec import Spec
from synth.workshop.advice.confirm import confirmed
from synth.workshop.advice.general_tolerance import has_nothing_to_make, states_tolerances
from synth.workshop.advice.ignored import ignored_findings
from synth.workshop.advice.round_figures import roundings
from synth.workshop.advice.rule import by_preference, can_be_made

_CANDIDATES, _ROUNDINGS = 4, 3
"""At most this many designs, and this many roundings of each, are simulated."""


def advised(spec: Spec, rows: Sequence[Result]) -> Result | None:
    """Return the design to build, or None if none passes as built.

    The rows are in the ranking's order, and those that pass have their estimates.
    """
    finished = []
    for row in islice(by_preference(spec, [row for row in rows if row.passes]), _CANDIDATES):
        if simulated := _finished(row):
            finished.append(simulated)
            if can_be_made(spec, simulated) or not can_be_made(spec, row):
                break
    build = next(by_preference(spec, finished), None)
    if build is None:
        return None
    if proved := next((row for row in rows if row.chain == build.chain and row.lower_bound), None):
        build = placed(build, lower_bound=proved.lower_bound, optimum_proved=proved.optimum_proved)
    return with_remarks(with_best_class(build), *ignored_findings(Design(spec, build.stages)))


def _finished(row: Result) -> Result | None:
    """Return the roundest design that passes the full simulation. One that bears no tolerance at all does not."""
    built = map(confirmed, _versions(row))
    return next(
        (
            result
            for result in built
            if result.passes
            and result.design
            and (states_tolerances(result.design) or has_nothing_to_make(result.design))
        ),
        None,
    )


def _versions(row: Result) -> Iterator[Result]:
    """Yield a row's rounded designs and then, as the last resort, its unrounded one."""
    assert row.design
    yield from islice(roundings(row), _ROUNDINGS)
    yield placed(check(row.design), rank=row.rank, method=row.method)
