"""A chain is restarted until independent restarts agree on its best design, or its budget is spent."""

from dataclasses import replace

import numpy as np

from synth.formula.expression import Array
from synth.search.effort import RESTARTS, ExtraRestarts
from synth.search.finalists import STRICT_PENALTY, polished_minima
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool
from synth.search.progress import Progress
from synth.search.starts import SAME_MINIMUM, restarted
from synth.search.substitutes import best_substitutes

_SURVIVOR_ITERATIONS, _FOUNDER_ITERATIONS = 12, 15
"""Least squares are a poor guide to the best of many minima, so many candidates get a short minimax polish."""
_KEPT = 3
"""This many of each restart's candidates are polished to their local minima."""
_SURELY_PASSES = np.log(0.5)


def until_agreed(
    objective: Objective, pool: Pool, owners: Array, extra: ExtraRestarts, progress: Progress
) -> tuple[Pool, Array]:
    """Return the pool with what extra restarts of these chains found, and how many restarts each chain has had."""
    chains = len(objective.family.chains)
    restarts, leaders = np.full(chains, RESTARTS), owners
    for number in range(extra.count):
        owners = owners[pool.agreement(chains)[owners] < extra.agreement]
        if number:
            owners = _decided_in_theory(objective, pool, owners)
        if not owners.size:
            break
        first = RESTARTS + number * extra.restarts
        candidates = _restart_set(objective, owners, extra, range(first, first + extra.restarts))
        pool += polished_minima(
            objective, candidates.best(_KEPT, by_restart=True, same=SAME_MINIMUM).reopened(), owners
        )
        restarts[owners] += extra.restarts
        progress((number + 1) / extra.count)
    for owner in _decided_in_theory(objective, pool, leaders) if extra.sweeps else ():
        pool += polished_minima(objective, best_substitutes(objective, pool, owner, extra.plan, extra.sweeps), leaders)
    return pool, restarts


def _decided_in_theory(objective: Objective, pool: Pool, owners: Array) -> Array:
    """Leave out the chains that surely pass in theory, if they are then searched afresh for their rows as built."""
    return np.setdiff1d(owners, pool.owner[pool.merit < _SURELY_PASSES]) if objective.spec.beyond_theory else owners


def _restart_set(objective: Objective, owners: Array, extra: ExtraRestarts, restarts: range) -> Pool:
    pool = restarted(objective, owners, extra.plan, restarts).best(extra.survivors, by_restart=True, same=SAME_MINIMUM)
    coarse = replace(objective, nodes=extra.plan.coarse_nodes)
    if extra.survivors > extra.population:
        pool = polish(coarse, pool.reopened(), _SURVIVOR_ITERATIONS).best(
            extra.population, by_restart=True, same=SAME_MINIMUM
        )
    if not extra.generations:
        return pool

    from synth.search.evolution import evolve

    strict = replace(coarse, penalty=STRICT_PENALTY)
    return evolve(strict, polish(strict, pool.reopened(), _FOUNDER_ITERATIONS), extra.generations)
