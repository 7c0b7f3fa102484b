"""This module tries other linkages in the place of each linkage of a good design.

The best linkages in series often gear far down and up again, and then hardly any random design assembles. But quite
unlike linkages can make nearly the same motion. So one stage at a time is drawn afresh and fitted to the motion that
it replaces. Such a substitute starts far behind the designs that are known, so it competes only within its *niche*:
the designs whose linkages have the same branches, and start in the same quadrants.
"""

from dataclasses import replace

import numpy as np

from synth.candidates.family import Batch, Family
from synth.candidates.sampling import scatter
from synth.formula.expression import Array
from synth.search.effort import Plan
from synth.search.finalists import STRICT_PENALTY
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool
from synth.search.starts import appraised, successive_halving

_PARENTS, _DRAWS = 8, 1200
"""The best designs of this many niches each get this many draws for a stage. About one in ten assembles."""
_STARTS = 12
"""This many substitutes in each niche descend."""
_POSITIONS, _FITTING_STEPS = 7, 8
_FIRST_POLISH, _SECOND_POLISH, _POLISHED = 12, 24, 24
_MIRRORED = 5e-3
"""The best designs of two niches are taken for mirror images if their merits are this near."""


def best_substitutes(objective: Objective, pool: Pool, owner: int, plan: Plan, sweeps: int) -> Pool:
    """Return the best designs that `sweeps` passes along the chain's linkages make of its designs in the pool."""
    family, known = objective.family, pool.of_chains(np.array([owner]))
    places = [place for place, mechanism in enumerate(family.chains[owner]) if mechanism.linkage]
    coarse = replace(objective, nodes=plan.coarse_nodes)
    strict, new = replace(coarse, penalty=STRICT_PENALTY), known[:0]
    if len(family.chains[owner]) < 2 or not places:
        return new
    known = polish(strict, _champions(family, known).best(_POLISHED).reopened(), _FIRST_POLISH)
    for number, place in enumerate(places * sweeps):
        parents = _champions(family, known + new).best(_PARENTS, same=_MIRRORED)
        starts = _substituted(coarse, parents, place, f"substitutes {number}")
        starts = _by_niche(family, starts).best(_STARTS, by_restart=True)
        minima = successive_halving(coarse, starts, replace(plan, starts=_STARTS))
        minima = polish(coarse, minima.reopened(), _FIRST_POLISH)
        new += polish(strict, _champions(family, minima).best(_POLISHED).reopened(), _SECOND_POLISH)
    best = new.best(_PARENTS, same=_MIRRORED)
    return Pool.of(best.owner, best.points, best.merit)


def _by_niche(family: Family, pool: Pool) -> Pool:
    """Return the pool with each candidate's niche in place of its restart, so that each competes with its like."""
    role, points = family.role[:, pool.owner], pool.points[: family.size]
    quadrants = np.where(role == "turn", np.nan_to_num(points) // (np.pi / 2) % 4, 0)
    keys = np.where(role == "branch", points >= 0, quadrants)
    return replace(pool, restart_bits=np.unique(keys, axis=1, return_inverse=True)[1].ravel())


def _champions(family: Family, pool: Pool) -> Pool:
    """Return the best candidate of each niche."""
    return _by_niche(family, pool).best(1, by_restart=True)


def _substituted(objective: Objective, parents: Pool, place: int, purpose: str) -> Pool:
    """Return copies of the parents, whose stage at this place is drawn afresh and fitted to the parent's motion."""
    family, spec = objective.family, objective.spec
    own = slice(*family.first[place : place + 2])
    if not len(parents) or own.start == own.stop:
        return parents[:0]
    travel = spec.travel(np.linspace(spec.low, spec.high, _POSITIONS))[:, None]

    def motion_of_stage(owner: Array, points: Array) -> tuple[Array, Array]:
        motion = Batch(family, owner).move(points, travel, slopes=True, angles=False)
        return [*motion.drives, motion.output][place + 1], motion.slopes[place][own]

    owner, drawn = scatter(family, parents.owner[:1], _DRAWS * len(parents), spec.search.seed, purpose)
    points = np.repeat(parents.points[: family.size], _DRAWS, axis=1)
    points[own] = drawn[own]
    with np.errstate(all="ignore"):
        wanted = np.repeat(motion_of_stage(parents.owner, parents.points)[0], _DRAWS, axis=1)
        if place == len(family.chains[owner[0]]) - 1 and spec.search.sense == "either":
            wanted[:, ::2] *= -1
        for _ in range(_FITTING_STEPS):
            output, slopes = motion_of_stage(owner, points)
            sound = np.isfinite(output - wanted).all(axis=0) & np.isfinite(slopes).all(axis=(0, 1))
            owner, points, wanted = owner[sound], points[:, sound], wanted[:, sound]
            step = _damped_step(slopes[..., sound], wanted - output[:, sound])
            points[own] = np.clip(points[own] + step, *(bound[own] for bound in family.box(owner)))
    return appraised(objective, Batch(family, owner), points)


def _damped_step(slopes: Array, misses: Array) -> Array:
    """Return a step of least squares. The squared miss damps it, which keeps it short in any unit of the motion."""
    normal = np.einsum("ipc,jpc->cij", slopes, slopes)
    damping = 2 * (misses**2).sum(axis=0) + 1e-9 * (1 + np.einsum("cii->c", normal))
    normal += damping[:, None, None] * np.eye(len(slopes))
    return np.linalg.solve(normal, np.einsum("ipc,pc->ci", slopes, misses)[..., None])[..., 0].T
