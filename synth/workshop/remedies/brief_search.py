"""Searches briefly enough to run for many edited specs: it screens the chains, and polishes a few designs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth.candidates.family import Batch, Family
from synth.candidates.locate import locate
from synth.model.design import Design
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Spec
from synth.search.effort import Plan, Round, plan_for
from synth.search.finalists import STRICT_PENALTY
from synth.search.polish.least_squares import fit
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool
from synth.search.starts import appraised, refitted, sample, successive_halving

KEPT = 10
"""This many designs go on from one step to the next."""
_STARTS, _LEAST_STARTS, _MOST_STARTS = 600, 4, 100
"""A screening shares this many starts among its chains, and gives each a number between these bounds."""
_ROUNDS = (Round(5, 1), Round(8, 0.25))
_FIT_ITERATIONS, _POLISH_ITERATIONS, _POLISH_ROUNDS, _POLISH_TOLERANCE = 7, 10, 4, 1e-3
"""These are the iterations of least squares, then the iterations, rounds and tolerance of the polish.

A verdict needs no exact minimum.
"""
_LOCAL_MINIMA = 3
"""This many local minima are polished for each chain."""
_SAFE_MERIT = -0.5
"""Under this merit, the logarithm of the utilisation, more polish would not change the verdict."""
_FINER = 2
"""No exchange of points follows the polish, so its grid is finer than a ranking's."""


class Candidate(NamedTuple):
    merit: float
    """The merit is the logarithm of the utilisation on a grid, plus a penalty for broken limits. It is no verdict."""
    design: Design


def screened(spec: Spec, chains: Sequence[Chain]) -> list[Design]:
    """Return designs of the most promising chains, after brief successive halving from fresh starts."""
    family = Family(spec, chains)
    starts = int(np.clip(_STARTS // len(chains), _LEAST_STARTS, _MOST_STARTS))
    plan = replace(_plan(family), starts=starts, samples=3 * starts, rounds=_ROUNDS)
    objective = Objective(family, plan.coarse_nodes)
    pool = successive_halving(objective, sample(objective, np.arange(len(chains)), plan, "remedy"), plan).best(2)
    return [candidate.design for candidate in _candidates(family, pool)]


def best_in_theory(spec: Spec, designs: Sequence[Design]) -> list[Candidate]:
    """Return the best few candidates on paper, starting from designs that were made for a spec like this one."""
    family = family_of(spec, designs)
    plan = _plan(family)
    objective = Objective(family, _FINER * plan.nodes + 1, penalty=STRICT_PENALTY)
    known = located(objective, designs)
    coarse = Objective(family, plan.coarse_nodes)
    fitted = fit(coarse, refitted(coarse, known), _FIT_ITERATIONS)
    pool = known + appraised(objective, Batch(family, fitted.owner), fitted.points[: family.size])
    return polished(objective, pool)


def _plan(family: Family) -> Plan:
    return plan_for(family, "quick", len(family.chains))


def family_of(spec: Spec, designs: Sequence[Design]) -> Family:
    return Family(spec, list(dict.fromkeys(design.mechanisms for design in designs)), sized=True)


def located(objective: Objective, designs: Sequence[Design]) -> Pool:
    family = objective.family
    owners = np.array([family.chains.index(design.mechanisms) for design in designs])
    points = [locate(family, owner, design) for owner, design in zip(owners, designs, strict=True)]
    return appraised(objective, Batch(family, owners), np.array(points).T)


def polished(objective: Objective, pool: Pool) -> list[Candidate]:
    """Polish the pool until one design passes by far, or none improves fast enough to pass, and return the best."""
    pool, done = pool.best(_LOCAL_MINIMA), pool[:0]
    for rounds_left in reversed(range(_POLISH_ROUNDS)):
        before, pool = pool.merit, polish(objective, pool, _POLISH_ITERATIONS, _POLISH_TOLERANCE)
        hopeful = pool.merit - rounds_left * (before - pool.merit) < 0
        pool, done = pool[hopeful], done + pool[~hopeful]
        if not pool.merit.min(initial=_SAFE_MERIT) > _SAFE_MERIT:
            break
    return _candidates(objective.family, (pool + done).best(1))


def _candidates(family: Family, pool: Pool) -> list[Candidate]:
    """Return the pool's best designs as candidates, the best first."""
    return [
        Candidate(float(pool.merit[i]), family.design(int(pool.owner[i]), pool.points[:, i]))
        for i in np.argsort(pool.merit, kind="stable")[:KEPT]
    ]
