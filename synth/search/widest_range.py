"""This module finds the design with the widest usable range, for a chain that cannot pass."""

from dataclasses import replace

import numpy as np

from synth.formula.expression import Array
from synth.search.effort import Plan
from synth.search.finalists import FULL_POLISH, Finalist, confirmed
from synth.search.polish.least_squares import fit
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool
from synth.search.starts import SAME_MINIMUM, fitted, refitted, sample

_ATTEMPTS = 4
_KEPT, _KNOWN = 3, 6
"""Each chain polishes this many candidates, and starts from this many local minima of the whole range's error."""
_FRESH = 0.6
"""The fresh starts number this share of those for the least error."""
_TIED = 0.02
"""A candidate this near in merit to its chain's best also gets the Remez exchange."""
_FIRST_POLISH = 6
_ORDER = 4
"""An error grows about as this power of the range."""
_CAUTIOUS = 0.4
"""A start takes this share of a reach where nothing shows that more can be had."""
_BORNE_OUT = 0.9
"""A polish has stalled if the check finds less than this share of the reach that it claims."""


def widest_range(objective: Objective, known: Pool, owners: Array, plan: Plan) -> dict[int, Finalist]:
    """Return each owner's design with the widest usable range, where it has one."""
    widening = replace(objective, widening=True)
    pool = _starts(widening, known, owners, plan)
    best: dict[int, Finalist] = {}
    for _ in range(_ATTEMPTS):
        pool = polish(widening, pool.best(_KEPT), FULL_POLISH)
        pool += polish(widening, _past_steps(widening, pool), FULL_POLISH)
        for owner, finalist in confirmed(widening, pool.best(2, within=_TIED), pool.best(_KEPT)).items():
            if owner not in best or finalist.assessment.reach > best[owner].assessment.reach:
                best[owner] = finalist
        pool = _stalled(widening, pool, best)
        if not len(pool):
            break
        pool = fitted(
            widening, pool.owner, pool.points[: widening.family.size], _CAUTIOUS * widening.reach(pool.points)
        )
    return best


def _starts(widening: Objective, known: Pool, owners: Array, plan: Plan) -> Pool:
    """Return starts from the known minima and fresh points, each fitted over the range that its chain may reach."""
    whole, known = widening.spec.reach, known.of_chains(owners).best(_KNOWN)
    reaches, leaders = np.full(len(widening.family.chains), _CAUTIOUS * whole), known.best(1)
    reaches[leaders.owner] = whole * np.clip(np.exp(-leaders.merit / _ORDER), 0.1, 0.95)
    shorter = replace(widening, widening=False, nodes=plan.coarse_nodes, reaches=reaches)
    fresh = replace(plan, starts=round(_FRESH * plan.starts), samples=round(_FRESH * plan.samples))
    pool = refitted(shorter, known) + sample(shorter, owners, fresh, "range")
    pool = fit(shorter, pool, plan.rounds[0].iterations)
    for iterations, share in plan.rounds[1:]:
        pool = pool.best(max(_KEPT, round(share * plan.starts / 2)), same=SAME_MINIMUM)
        pool = fit(shorter, pool, iterations)
    pool = replace(pool, points=np.vstack([pool.points, np.log(_likely_reach(pool, reaches, whole) / whole)]))
    return polish(widening, pool.best(_KEPT + 1, same=SAME_MINIMUM).reopened(), _FIRST_POLISH)


def _likely_reach(pool: Pool, reaches: Array, whole: float) -> Array:
    """Estimate the reach at which each candidate's error would fill the envelope, by a power law that holds nearby."""
    return np.minimum(reaches[pool.owner] * np.exp(-np.clip(pool.merit, -1.5, 3) / _ORDER), whole)


def _stalled(widening: Objective, pool: Pool, best: dict[int, Finalist]) -> Pool:
    """Return the candidates that claim too long a range. Shortening it a little lowers no peak, so they stall."""
    leaders = pool.best(1)
    reached = np.array([best[owner].assessment.reach if owner in best else 0 for owner in leaders.owner])
    return pool[np.isin(pool.owner, leaders.owner[reached < _BORNE_OUT * widening.reach(leaders.points)])]


def _past_steps(widening: Objective, pool: Pool) -> Pool:
    """Return starts just beyond each step in the envelope at which a range ends, since slopes cannot see past it."""
    spec = widening.spec
    steps = np.abs(spec.envelope.breaks - spec.zero)
    steps = steps[(steps > 0) & (steps < 0.98 * spec.reach), None]
    pool = pool[np.flatnonzero(np.isclose(widening.reach(pool.points), steps, rtol=5e-3, atol=0).any(axis=0))]
    points, beyond = pool.points[: widening.family.size], 1.015 * widening.reach(pool.points)
    return fitted(widening, pool.owner, points, beyond) if len(pool) else pool
