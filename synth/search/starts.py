"""This module draws each chain's starting points, and narrows them down by successive halving."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from synth.candidates.family import Batch
from synth.candidates.sampling import fit_swing, scatter
from synth.formula.expression import Array
from synth.search.effort import Plan
from synth.search.polish.least_squares import fit
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool

_AT_ONCE = 4000
_LESSER_SWINGS = (0.6, 0.2)
SAME_MINIMUM = 2e-3
"""Two descents by least squares whose merits end this near have reached the same local minimum."""


def fitted(objective: Objective, owner: Array, points: Array, reach: Array | None = None, swing: float = 1.0) -> Pool:
    """Return the points as candidates, with their arms fitted to `swing` times the scale and their merit known."""
    spec, pools = objective.spec, []
    for first in range(0, max(len(owner), 1), _AT_ONCE):
        part = slice(first, first + _AT_ONCE)
        batch = Batch(objective.family, owner[part])
        within = np.array([spec.reach]) if reach is None else reach[part]
        ends = np.clip(spec.zero + np.array([[-1], [1]]) * within, spec.low, spec.high)
        pools.append(appraised(objective, batch, fit_swing(batch, points[:, part], ends, swing), within))
    return sum(pools[1:], pools[0])


def appraised(objective: Objective, batch: Batch, points: Array, reach: Array | None = None) -> Pool:
    """Return the points as candidates, unchanged and with their merit known."""
    more = [np.zeros(len(batch.owner))] * objective.floating
    if objective.widening and reach is not None:
        more.append(np.log(reach / objective.spec.reach))
    points = np.vstack([points, *more])
    return Pool.of(batch.owner, points, objective(batch, points).merit if len(batch.owner) else None)


def sample(objective: Objective, owners: Array, plan: Plan, purpose: str) -> Pool:
    """Return the plan's starts for each of the owners. `purpose` selects the random stream."""
    return _sampled(objective, owners, plan, {purpose: 0})


def _sampled(objective: Objective, owners: Array, plan: Plan, restart_bits: Mapping[str, int]) -> Pool:
    """Return the best of a separate sample for each purpose, marked with that purpose's restart bit."""
    seed, points = objective.spec.search.seed, []
    for purpose, restart_bit in restart_bits.items():
        drawn = Pool.of(*scatter(objective.family, owners, plan.samples, seed, purpose))
        points.append(replace(drawn, restart_bits=drawn.restart_bits + restart_bit))
    drawn = sum(points[1:], points[0])
    pool = refitted(objective, drawn).best(plan.starts, by_restart=True)
    # A chain that cannot make the whole swing does not assemble when fitted to it, so it starts from less.
    for swing in _LESSER_SWINGS:
        counts = np.bincount(pool.owner, minlength=len(objective.family.chains))
        short = counts[drawn.owner] < len(restart_bits) * plan.starts / 2
        if short.any():
            pool = (pool + refitted(objective, drawn[short], swing)).best(plan.starts, by_restart=True)
    return pool


def refitted(objective: Objective, pool: Pool, swing: float = 1.0) -> Pool:
    """Return the pool's designs as fresh starts of this objective."""
    reach = None if objective.reaches is None else objective.reaches[pool.owner]
    starts = fitted(objective, pool.owner, pool.points[: objective.family.size], reach, swing)
    return replace(starts, restart_bits=pool.restart_bits)


def restarted(objective: Objective, owners: Array, plan: Plan, restarts: range) -> Pool:
    """Run independent restarts, whose starts compete only among themselves, and return the survivors."""
    one_restart = replace(
        plan, starts=max(plan.starts // len(restarts), 1), samples=max(plan.samples // len(restarts), 1)
    )
    objective = replace(objective, nodes=plan.coarse_nodes)
    pool = _sampled(objective, owners, one_restart, {f"restart {number}": 1 << number for number in restarts})
    return successive_halving(objective, pool, one_restart)


def successive_halving(objective: Objective, pool: Pool, plan: Plan) -> Pool:
    """Improve all starts by damped least squares, dropping each restart's worse ones after each round."""
    objective = replace(objective, nodes=plan.coarse_nodes)
    for iterations, share in plan.rounds:
        survivors = max(2, round(share * plan.starts))
        pool = fit(
            objective, pool if share == 1 else pool.best(survivors, by_restart=True, same=SAME_MINIMUM), iterations
        )
    return pool
