"""Orders designs for the advice: by the fewest stages that a workshop can make, then the least utilisation as built."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby

from synth.accuracy.result import Result
from synth.model.design import Design
from synth.model.spec import Spec
from synth.workshop.advice.general_tolerance import forbids_trim, has_nothing_to_make, is_adjusted

WORKSHOP_TOLERANCE = 0.02
"""An ordinary instrument shop holds a lever to this many mm."""
_TIED = 0.99
"""Two figures whose ratio is over this are tied, and the higher-ranked row goes first."""


def by_stages(spec: Spec, rows: Sequence[Result], build: Result | None) -> tuple[Result, ...]:
    """Return one design for each number of stages: the advised one, the best or, if none passes, the nearest.

    The best is the most accurate as built where the spec states its tolerances, and else the most tolerant.
    """
    leaders = {count: _leader(spec, rows, count) for count in sorted(set(map(stage_count, rows)))}
    return tuple((leaders | ({stage_count(build): build} if build else {})).values())


def stage_count(row: Result) -> int:
    return row.chain.count("+") + 1


def making_tolerance(spec: Spec, row: Result) -> float:
    """Return the widest tolerance of units as the spec makes them or, where it does not say, trimmed or not."""
    design, untrimmed, trimmed = Design(spec, row.stages), row.tolerance_untrimmed or 0.0, row.tolerance_trimmed or 0.0
    if has_nothing_to_make(design):
        return math.inf
    if spec.production.states_tolerances:
        return trimmed if is_adjusted(design) else untrimmed
    return untrimmed if forbids_trim(design) else max(untrimmed, trimmed)


def can_be_made(spec: Spec, row: Result) -> bool:
    """Return whether a workshop can make a passing design. If the spec says what it holds on lengths, it can."""
    return spec.production.tolerance is not None or making_tolerance(spec, row) >= WORKSHOP_TOLERANCE


def by_preference(spec: Spec, rows: Sequence[Result]) -> Iterator[Result]:
    """Yield passing rows, which have their estimates, in the order in which they would be advised.

    Rows that no workshop can make come last, the most tolerant first.
    """
    for _, members in groupby(sorted((row for row in rows if can_be_made(spec, row)), key=stage_count), stage_count):
        yield from _by_utilisation_as_built(spec, list(members))
    too_fine = sorted((row for row in rows if not can_be_made(spec, row)), key=stage_count)
    yield from _by_least(too_fine, partial(_fineness, spec))


def _by_utilisation_as_built(spec: Spec, rows: Sequence[Result]) -> Iterator[Result]:
    """Order rows at the spec's tolerances or else at the workshop's: untrimmed if any can be made so, or trimmed."""
    from synth.workshop.advice.estimate import utilisation_at  # it loads scipy

    if spec.production.states_tolerances or len(rows) == 1:
        return _by_least(rows, _as_built)
    trimmed = any(is_adjusted(Design(spec, row.stages)) for row in rows) or all(
        (row.tolerance_untrimmed or 0) < WORKSHOP_TOLERANCE for row in rows
    )
    return _by_least(
        rows, lambda row: utilisation_at(row, WORKSHOP_TOLERANCE, trimmed), lower_bound=lambda row: row.utilisation or 0
    )


def _by_least(
    rows: Sequence[Result], cost: Callable[[Result], float], lower_bound: Callable[[Result], float] = lambda _: 0
) -> Iterator[Result]:
    """Yield rows by rising cost, a near tie in their own order, skipping costs that `lower_bound` rules out."""
    waiting, costs = dict(enumerate(rows)), dict[int, float]()
    while waiting:
        least = math.inf
        for place in sorted(waiting, key=lambda place: lower_bound(rows[place])):
            if _TIED * lower_bound(rows[place]) > least:
                break
            if place not in costs:
                costs[place] = cost(rows[place])
            least = min(least, costs[place])
        yield waiting.pop(next(place for place in waiting if place in costs and _TIED * costs[place] <= least))


def _as_built(row: Result) -> float:
    return row.built_utilisation or row.utilisation or 0


def _fineness(spec: Spec, row: Result) -> float:
    return 1 / tolerance if (tolerance := making_tolerance(spec, row)) else math.inf


def _leader(spec: Spec, rows: Sequence[Result], count: int) -> Result:
    alike = [row for row in rows if stage_count(row) == count]
    if passing := [row for row in alike if row.passes]:
        return next(_by_least(passing, _as_built if spec.production.states_tolerances else partial(_fineness, spec)))
    return min(alike, key=lambda row: (row.design is None, nearest_utilisation(row) or float("inf")))


def nearest_utilisation(row: Result) -> float | None:
    """Return a failing chain's utilisation: as built if it passes in theory, and else the least over the range."""
    in_theory = row.best_utilisation if row.method == "search" else row.utilisation
    return row.built_utilisation if row.built_utilisation and (in_theory or 0) <= 1 else in_theory
