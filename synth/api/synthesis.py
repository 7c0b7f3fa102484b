"""Ranking chains, designing one, and trading the error for something else."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from synth.accuracy.result import Result
from synth.api.arguments import Subject, as_asked, option, seeded
from synth.api.ranking import Ranking
from synth.model.built.adjusters import require_adjusters
from synth.model.chains import chain_of, chains_of
from synth.report.front import Front
from synth.search.effort import EFFORTS
from synth.workshop.analytical import rows_by_method
from synth.workshop.synthesis import METHODS, designed, ranked_rows

if TYPE_CHECKING:
    from synth.search.problem import ChainProblem


def rank(
    spec: Subject,
    chains: str | Sequence[str] | None = None,
    *,
    method: str = "search",
    effort: str = "normal",
    seed: int | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Ranking:
    """Find each chain's best design, and rank them.

    `chains` holds names or patterns, in place of the spec's. `jobs` is a number of cores, or None for all where that
    pays, and `scheduler` a dask address; neither changes the result. `progress` is told the share of the work done.
    With a `method` of chebyshev, legendre or interpolation, every chain is designed by that method alone.
    """
    from synth.workshop.advice.estimate import with_estimates

    spec, level = seeded(spec, seed), option("effort", effort, EFFORTS)
    chosen, told = option("method", method, METHODS), progress or (lambda _: None)
    listed = chains_of(spec, chains)
    require_adjusters(spec, listed)
    if chosen == "search":
        rows = ranked_rows(spec, listed, level, jobs, scheduler, told)
    else:
        rows = rows_by_method(spec, listed, chosen, level, jobs, scheduler, told)
    return Ranking(spec, tuple(map(with_estimates, rows)), level, as_asked(chains), chosen)


def design(
    spec: Subject,
    chain: str,
    method: str = "search",
    *,
    points: Sequence[float] | None = None,
    effort: str = "normal",
    seed: int | None = None,
) -> Result:
    """One chain's dimensions by search, chebyshev, legendre or interpolation, with their true error.

    `points` are the precision points of an interpolation, in the range's unit.
    """
    from synth.workshop.advice.estimate import with_estimates

    spec, chosen = seeded(spec, seed), option("method", method, METHODS)
    level = option("effort", effort, EFFORTS)
    named = chain_of(spec, chain)
    require_adjusters(spec, [named])
    return with_estimates(designed(spec, named, None if chosen == "search" else chosen, points, level))


def problem(spec: Subject, chain: str) -> "ChainProblem":
    """One chain as a pymoo Problem: F is the utilisation, and G the limits. `problem.design(x)` is the Design."""
    from synth.search.problem import ChainProblem

    found = seeded(spec, None)
    named = chain_of(found, chain)
    require_adjusters(found, [named])
    return ChainProblem(found, named)


def tradeoff(
    spec: Subject,
    against: str = "size",
    chains: str | Sequence[str] | None = None,
    *,
    seed: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Front:
    """The Pareto front of the error against size, pressure-angle, range or cost, across the five leading chains."""
    from synth.pareto.front import CRITERIA, pareto_front

    criterion, told = option("against", against, CRITERIA), progress or (lambda _: None)
    spec = seeded(spec, seed)
    listed = chains_of(spec, chains)
    require_adjusters(spec, listed)
    rows = ranked_rows(spec, listed, "normal", 1, None, lambda share: told(share / 2))
    return Front(spec, criterion, pareto_front(spec, rows, criterion), as_asked(chains))
