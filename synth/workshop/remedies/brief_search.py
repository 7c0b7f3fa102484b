"""A search that is brief enough to run for many edited specs: it screens the chains, and polishes a few designs."""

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
from synth.search.starts import appraised, race, refitted, sample

KEPT = 10
"""Designs that go on from one step to the next."""
_STARTS, _LEAST_STARTS, _MOST_STARTS = 600, 4, 100
"""Of a screening: for all of its chains together, and for each."""
_ROUNDS = (Round(4, 1), Round(6, 0.25))
_FIT_STEPS, _LAP, _LAPS, _ROUGHLY = 5, 6, 4, 1e-3
"""Steps of least squares; steps of polish in a lap, laps, and their tolerance. A verdict needs no exact floor."""
_VALLEYS = 3
"""That are polished, for each chain."""
_SAFE = -0.5
"""In merit, the logarithm of the utilisation. Under it, more polish would not change the verdict."""
_FINER = 2
"""No exchange of points follows the polish, so its grid is finer than a ranking's."""


class Candidate(NamedTuple):
    merit: float
    """The logarithm of the utilisation on a grid, and more if it breaks a limit. It is no verdict."""
    design: Design


def screened(spec: Spec, chains: Sequence[Chain]) -> list[Design]:
    """The most promising chains, after a short race from fresh starts."""
    family = Family(spec, chains)
    starts = int(np.clip(_STARTS // len(chains), _LEAST_STARTS, _MOST_STARTS))
    plan = replace(_plan(family), starts=starts, samples=3 * starts, rounds=_ROUNDS)
    objective = Objective(family, plan.race_nodes)
    pool = race(objective, sample(objective, np.arange(len(chains)), plan, "remedy"), plan).best(2)
    return [each.design for each in _candidates(family, pool)]


def best_in_theory(spec: Spec, designs: Sequence[Design]) -> list[Candidate]:
    """The best few chains, from designs that were made for a spec like this one."""
    family = family_of(spec, designs)
    plan = _plan(family)
    objective = Objective(family, _FINER * plan.nodes + 1, penalty=STRICT_PENALTY)
    known = located(objective, designs)
    coarse = Objective(family, plan.race_nodes)
    fitted = fit(coarse, refitted(coarse, known), _FIT_STEPS)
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
    """For as long as the verdict is open: none passes by far, and the pace of some would yet take them inside."""
    pool, done = pool.best(_VALLEYS), pool[:0]
    for laps_left in reversed(range(_LAPS)):
        before, pool = pool.merit, polish(objective, pool, _LAP, _ROUGHLY)
        hopeful = pool.merit - laps_left * (before - pool.merit) < 0
        pool, done = pool[hopeful], done + pool[~hopeful]
        if not pool.merit.min(initial=_SAFE) > _SAFE:
            break
    return _candidates(objective.family, (pool + done).best(1))


def _candidates(family: Family, pool: Pool) -> list[Candidate]:
    """The best first."""
    return [
        Candidate(float(pool.merit[i]), family.design(int(pool.owner[i]), pool.points[:, i]))
        for i in np.argsort(pool.merit, kind="stable")[:KEPT]
    ]
