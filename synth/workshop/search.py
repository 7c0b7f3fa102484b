"""Searches the dimensions, absolute sizes included, that are best as built."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from synth.accuracy.check import Assessment, assess
from synth.candidates.family import Batch, Family
from synth.candidates.locate import locate
from synth.formula.expression import Array
from synth.model.design import Design
from synth.search.effort import Effort, Plan, Round, plan_for
from synth.search.polish.least_squares import fit
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool
from synth.search.starts import SAME_MINIMUM, appraised, sample
from synth.workshop.fast_model.objective import BuiltObjective
from synth.workshop.resize import resized
from synth.workshop.yields import expected_level

_LEADERS = {"quick": 1, "normal": 4}
"""This many chains of a batch get more starts and a finer finish. In a thorough search, all do."""
_FEWER_STARTS, _LEAST_STARTS = 4, 6
"""Scatter widens the basins of attraction, so that a quarter of the starts finds them."""
_NOMINAL_ITERATIONS = 10
_ROUNDS = (Round(8, 1), Round(12, 0.35), Round(25, 0.12))
_MOST_NODES, _FINER = 25, 4
_SLIGHT_BAND = 0.2
"""While the band is under this share of its nominal error, a start descends by the slopes of that error alone."""
_LOCAL_MINIMA, _PROMISING, _ITERATIONS = 3, 0.3, 30
"""This many of a chain's local minima are polished, if within this merit of its best, for this many iterations."""
_FINALISTS, _TIED = 2, 0.05
_FINE_PENALTY, _FINE_RADIUS = 1000.0, 0.02
_FINE_ITERATIONS = 20
_NOISE = 1.02
"""The first-order model cannot tell this ratio of two utilisations as built from 1."""
_OTHER_WIDTHS = (0.67, 0.81, 1.19)
"""The yield is spent unevenly along the range, so the best design may be that of a narrower or a wider band."""


def best_as_built(designs: Sequence[Design], effort: Effort, chains_in_run: int) -> list[Assessment]:
    """Return for each design, which is the best in theory, the same chain's best design as built."""
    family = Family(designs[0].spec, [design.mechanisms for design in designs], sized=True)
    plan = plan_for(family, effort, chains_in_run)
    plan = replace(plan, starts=max(_LEAST_STARTS, plan.starts // _FEWER_STARTS), nodes=min(plan.nodes, _MOST_NODES))
    objective, owners = BuiltObjective(family, plan.nodes), np.arange(len(designs))
    theory = np.array([locate(family, owner, design) for owner, design in enumerate(designs)]).T
    pool = appraised(objective, Batch(family, owners), theory) + _fresh_starts(objective, owners, plan, "built")
    pool = _halved(objective, pool, plan.starts)

    best = pool.best(1)
    leaders = np.sort(best.owner[np.argsort(best.merit)][: _LEADERS.get(effort)])
    if leaders.size:
        closer = replace(plan, starts=_FEWER_STARTS * plan.starts)
        pool += _halved(objective, _fresh_starts(objective, leaders, closer, "built leader"), closer.starts)
    objective, pool = replace(objective, holds_limits=True), pool.best(_LOCAL_MINIMA, within=_PROMISING)
    minima = polish(objective, _revived(pool), _ITERATIONS)
    pool = _finished(objective, minima.best(_FINALISTS, within=_TIED), leaders)

    def designs_in(pool: Pool, owner: int) -> Iterator[Design]:
        return (family.design(owner, point) for point in pool.points.T[pool.owner == owner])

    return [
        _chosen([*designs_in(pool, owner), design], designs_in(minima, owner), owner in leaders)
        for owner, design in enumerate(designs)
    ]


def _fresh_starts(objective: BuiltObjective, owners: Array, plan: Plan, purpose: str) -> Pool:
    """Return the plan's starts, part of the way down by the nominal error, which is far quicker to work out."""
    family = objective.family
    nominal = Objective(family, plan.coarse_nodes)
    pool = fit(nominal, sample(nominal, owners, plan, purpose), _NOMINAL_ITERATIONS)
    # Where only the conditions of service break the symmetry, the nominal pointer needs no offset.
    points = np.pad(pool.points, ((0, objective.floating - nominal.floating), (0, 0)))
    return Pool.of(pool.owner, points, objective(Batch(family, pool.owner), points).merit)


def _halved(objective: BuiltObjective, pool: Pool, starts: int) -> Pool:
    """Run successive halving with minimax steps. Built units are held to the limits from the second round on."""
    for number, (iterations, share) in enumerate(_ROUNDS):
        survivors = pool if share == 1 else pool.best(max(_LOCAL_MINIMA, round(share * starts)), same=SAME_MINIMUM)
        rough = replace(objective, slight=_SLIGHT_BAND, holds_limits=number > 0)
        pool = polish(rough, _revived(survivors), iterations)
    return pool


def _revived(pool: Pool) -> Pool:
    """Return the pool with every candidate free to move, since one that has converged did so on another objective."""
    return replace(pool, radius=np.maximum(pool.radius, _FINE_RADIUS))


def _finished(objective: BuiltObjective, pool: Pool, leaders: Array) -> Pool:
    """Polish the pool on a fine grid. Return each chain's best first, then the leaders' best under the other widths."""
    leading = pool[np.isin(pool.owner, leaders)].best(1)
    widths = np.append(np.ones(len(pool)), np.repeat(_OTHER_WIDTHS, len(leading)))
    fine = replace(objective, nodes=_FINER * objective.nodes + 1, penalty=_FINE_PENALTY, widths=widths)
    starts = sum([leading] * len(_OTHER_WIDTHS), pool).reopened(_FINE_RADIUS)
    finished = polish(fine, starts, _FINE_ITERATIONS)
    return finished[: len(pool)].best(_FINALISTS) + finished[len(pool) :]


def _chosen(finalists: list[Design], reserve: Iterable[Design], leader: bool) -> Assessment:
    """Return the best as built of a chain's finalists.

    They come in the fast model's order, and last the theoretical optimum, which keeps the limits.

    A leader's all meet on common random numbers. Of another chain's, the first that keeps the limits is taken.
    """
    level = cache(partial(expected_level, rough=not leader))
    sound = (assessment for assessment in map(assess, finalists) if assessment.keeps_limits)
    best = min(sound, key=level) if leader else next(sound)
    if leader and level(best) == np.inf:
        # Too many units cannot be adjusted, which the fast model may miss. The finalists may all be mirror images.
        best = min([best, *(assessment for assessment in map(assess, reserve) if assessment.keeps_limits)], key=level)
    # Where a stage's tolerances hardly count to first order, the search may leave it small. To second order they do.
    design = resized(best.design, best.spec.limits.arm[1])
    if design == best.design:
        return best
    largest = assess(design)
    return largest if largest.keeps_limits and level(largest) <= _NOISE * level(best) else best
