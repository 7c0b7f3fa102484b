"""From a spec to designs that can be built: found in theory, then made best as built and put on the step."""

from collections.abc import Sequence

from synth.accuracy.classes import with_best_class
from synth.accuracy.result import Result, placed
from synth.errors import InputError
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Spec
from synth.search.algorithms import Algorithm
from synth.search.effort import Effort
from synth.search.progress import Progress, part_of
from synth.search.ranking import in_order, rank_chains
from synth.series.matching import Method, analytical_design
from synth.workshop.analytical import finished, worked
from synth.workshop.ranking import better_of, for_production, is_for_production
from synth.workshop.verdict import as_built

METHODS = ("search", "chebyshev", "legendre", "interpolation")
_SHARE_OF_NORMAL = 0.25
"""The normal search takes this share of a thorough ranking's time."""
_SHARE_IN_THEORY = 0.3
"""The search in theory takes this share of the time of a ranking for the workshop."""


def ranked_rows(
    spec: Spec,
    chains: Sequence[Chain],
    effort: Effort,
    cores: int | None,
    scheduler: str | None,
    progress: Progress,
    algorithm: Algorithm | None = None,
) -> tuple[Result, ...]:
    def ranked(level: Effort, told: Progress) -> list[Result]:
        for_workshop = is_for_production(spec)
        first = _SHARE_IN_THEORY if for_workshop else 1.0
        rows = rank_chains(spec, chains, level, cores, scheduler, part_of(told, 0, first), algorithm)
        if for_workshop:
            rows = for_production(spec, rows, level, cores, scheduler, part_of(told, first, 1))
        if spec.load.allowed and not spec.beyond_theory:
            rows = [placed(row, rank=rank) for rank, row in enumerate(in_order([*map(as_built, rows)]), 1)]
        return rows

    if effort != "thorough":
        return tuple(map(with_best_class, ranked(effort, progress)))
    # More starts are other starts, so only the normal search's own rows can promise that none gets worse.
    normal = ranked("normal", part_of(progress, 0, _SHARE_OF_NORMAL))
    return tuple(map(with_best_class, better_of(spec, ranked(effort, part_of(progress, _SHARE_OF_NORMAL, 1)), normal)))


def designed(
    spec: Spec,
    chain: Chain,
    method: Method | None,
    points: Sequence[float] | None,
    effort: Effort,
    algorithm: Algorithm | None = None,
) -> Result:
    """Design one chain by an analytical method or, with none, by the search."""
    if points is not None and method != "interpolation":
        raise InputError("only the method 'interpolation' takes precision points", "points")
    if method is None:
        return placed(ranked_rows(spec, [chain], effort, 1, None, lambda _: None, algorithm)[0], rank=None)
    return finished(worked(analytical_design(spec, chain, method, points), method))
