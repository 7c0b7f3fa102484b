"""Adds proved lower bounds to a finished ranking, and takes in any better design that the prover meets."""

from collections.abc import Sequence
from itertools import islice

from synth.accuracy.classes import with_best_class
from synth.accuracy.result import Result, placed
from synth.model.spec import Spec
from synth.search.effort import Effort
from synth.search.lower_bound.procedure import proved_rows, with_optimum_judged
from synth.search.progress import Progress
from synth.workshop.advice.rule import by_preference
from synth.workshop.ranking import better_of, for_production, is_for_production
from synth.workshop.verdict import as_built

_PREFERRED = 2
"""This many of the chains that the advice would try first are leaders, beside the winner."""


def with_lower_bounds(
    spec: Spec,
    rows: Sequence[Result],
    effort: Effort,
    seconds: float,
    cores: int | None,
    scheduler: str | None,
    progress: Progress,
) -> tuple[Result, ...]:
    """Return the ranking with a bound for each chain that the `seconds` allow: the leaders, then the shortest first."""
    from synth.workshop.advice.estimate import with_estimates  # it loads scipy

    preferred = by_preference(spec, [row for row in rows if row.passes])
    leaders = {row.chain: row for row in (*islice(preferred, _PREFERRED), rows[0])}
    ranked = {row.chain: placed(row, rank=rank) for rank, row in enumerate(rows, 1)}
    order = sorted(ranked, key=lambda chain: (chain not in leaders, chain.count("+") * (chain not in leaders)))
    proved = proved_rows(spec, [ranked[chain] for chain in order], len(leaders), seconds, cores, scheduler, progress)
    bounds = {row.chain: row.lower_bound for row in proved}
    ranked |= {row.chain: row for row in proved if row.rank is not None}
    result = list(ranked.values())
    if better := [row for row in proved if row.rank is None]:
        made = (
            for_production(spec, better, effort, 1, None, lambda _: None)
            if is_for_production(spec)
            else map(as_built, better)
        )
        others = ranked | {row.chain: with_estimates(with_best_class(row)) for row in made}
        result = better_of(spec, list(others.values()), result)
    return tuple(with_optimum_judged(placed(row, lower_bound=bounds[row.chain])) for row in result)
