"""This module polishes and checks the best candidates. A grid guides the search, but the check gives the verdict."""

from dataclasses import dataclass, replace

import numpy as np

from synth.accuracy.check import Assessment, assess
from synth.formula.expression import Array
from synth.search.polish.exchange import settle
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool

FULL_POLISH = 40
"""This many iterations reach an ordinary local minimum."""
STRICT_PENALTY = 300.0
"""Near a dead point half a degree past the limit can quarter the error, which the usual penalty would let pay."""
_AGREEMENT = 1e-3
"""The check must confirm the grid's utilisation to within this share."""
_ATTEMPTS = 4
_KEPT = 3
"""Each chain keeps this many local minima."""
_TIED = 0.03
"""A candidate this near in merit to its chain's best also gets the Remez exchange."""
_FIRST_POLISH, _SECOND_POLISH, _LONG_POLISH = 8, 15, 70


@dataclass(frozen=True)
class Finalist:
    assessment: Assessment
    point: Array


def polished_minima(objective: Objective, pool: Pool, leaders: Array) -> Pool:
    """Polish each chain's best candidates to their local minima, and merge those that meet on the way.

    A leader's candidates descend slowly and far, and one that is behind may yet come out best, so all are polished.
    """
    objective = replace(objective, penalty=STRICT_PENALTY)
    for iterations in (_FIRST_POLISH, _SECOND_POLISH, _LONG_POLISH):
        leading = np.isin(pool.owner, leaders)
        pool = polish(objective, pool[leading].best(len(pool)) + pool[~leading].best(_KEPT + 1), iterations)
    return pool.best(len(pool))


def least_error(objective: Objective, pool: Pool) -> dict[int, Finalist]:
    """Return the design of least utilisation for each chain that keeps the limits over the whole range."""
    return confirmed(objective, pool.best(_KEPT, within=_TIED), pool.best(_KEPT))


def least_error_near(
    objective: Objective, widest: dict[int, Finalist], best: dict[int, Finalist]
) -> dict[int, Finalist]:
    """Return the designs that beat `best` once the widest-range designs are polished over the whole range."""
    if not widest:
        return {}
    known = {owner: best[owner] for owner in widest if owner in best}
    points = [finalist.point[:-1] for finalist in widest.values()] + [finalist.point for finalist in known.values()]
    both = polish(objective, Pool.of(np.array([*widest, *known]), np.array(points).T), _FIRST_POLISH)
    # The grid flatters a design, so the known ones are polished on it too, as the mark to beat.
    to_beat = np.full(len(objective.family.chains), np.inf)
    to_beat[list(known)] = both.merit[len(widest) :]
    pool = polish(objective, both[both.merit < to_beat[both.owner] - _AGREEMENT], FULL_POLISH)
    scores = {owner: _checked_merit(finalist.assessment, False) for owner, finalist in known.items()}
    checked = confirmed(objective, pool, pool)
    return {
        owner: finalist
        for owner, finalist in checked.items()
        if _checked_merit(finalist.assessment, False) < scores.get(owner, np.inf)
    }


def confirmed(objective: Objective, pool: Pool, reserve: Pool) -> dict[int, Finalist]:
    """Check each chain's best. Where the check finds what the grid missed, add that point and polish again."""
    best: dict[int, Finalist] = {}
    for attempt in range(_ATTEMPTS):
        if not len(pool):
            break
        objective, pool = settle(objective, pool, 4 if attempt else 2)
        doubtful, missed = _check_each(objective, pool, best, all_of_them=attempt > 0)
        if not doubtful:
            break
        assert objective.extra is not None
        extra = np.concatenate([objective.extra[:, doubtful], np.array(missed).T])
        pool = pool[np.array(doubtful)]
        if not attempt:
            others = reserve[np.isin(reserve.owner, pool.owner)]
            extra = np.hstack([extra, extra[:, np.searchsorted(pool.owner, others.owner)]])
            pool += others
        objective = replace(objective, extra=extra, margin=objective.margin * 4, penalty=objective.penalty * 4)
    return best


def _check_each(
    objective: Objective, pool: Pool, best: dict[int, Finalist], all_of_them: bool
) -> tuple[list[int], list[Array]]:
    """Enter better designs in `best`. Return the candidates that need more polish, and the x at which each does."""
    order = np.lexsort((pool.merit, pool.owner))
    order = order if all_of_them else order[np.diff(pool.owner[order], prepend=-1) != 0]
    doubtful, missed = [], []
    for i in order[np.isfinite(pool.merit[order])]:
        owner, point = int(pool.owner[i]), pool.points[:, i]
        assessment = assess(objective.family.design(owner, point))
        merit = _checked_merit(assessment, objective.widening)
        if merit < (_checked_merit(best[owner].assessment, objective.widening) if owner in best else np.inf):
            best[owner] = Finalist(assessment, point)
        if merit > pool.merit[i] + _AGREEMENT:
            doubtful.append(i)
            missed.append(assessment.worst_points(objective.reach(point[:, None])[0]))
    return doubtful, missed


def _checked_merit(assessment: Assessment, widening: bool) -> float:
    """Return the check's verdict on the scale of the search's merit."""
    if widening:
        return float(np.log(assessment.spec.reach / assessment.reach)) if assessment.reach else np.inf
    return (
        float(np.log(max(assessment.utilisation, 1e-12)))
        if assessment.keeps_limits and assessment.utilisation is not None
        else np.inf
    )
