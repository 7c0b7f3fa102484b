"""This module finds one chain's front on the search's grid, by pymoo's NSGA-II."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth.candidates.family import Batch, Family
from synth.candidates.locate import locate
from synth.candidates.sampling import chain_random
from synth.formula.expression import Array
from synth.model.design import Design
from synth.pareto.criteria import Criterion, Generation
from synth.search.polish.objective import Objective

_POPULATION, _GENERATIONS = 40, 30
_WORST_GOAL, _WORST_VIOLATION = 1e9, 1e3  # of a design that does not assemble
_FLAT, _LONGEST_STEP = 1e-3, 0.2  # a direction with less than this share of the steepest slope runs along the front
_SLACK = 1e-9  # pymoo needs room between a gene's bounds, even where the limits leave none


class Candidate(NamedTuple):
    design: Design
    error: float
    value: float


def nsga_front(criterion: Criterion, warm_starts: Sequence[Design]) -> list[Candidate]:
    """Evolve designs of one chain from the warm starts, and return those of the last generation
    that keep the limits.
    """
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.pcx import PCX

    from synth.search.problem import silence_pymoo

    silence_pymoo()
    chain = warm_starts[0].mechanisms
    objective = criterion.objective(chain, penalty=1.0)
    family, random = objective.family, chain_random(chain, criterion.spec.search.seed, "front")
    low, high = np.array([*zip(family.low[:, 0], family.high[:, 0], strict=True), *criterion.own_genes]).T
    first = _first_generation(family, warm_starts, criterion, random)

    algorithm = NSGA2(_POPULATION, sampling=first, crossover=PCX(), eliminate_duplicates=False)
    problem = Problem(n_var=len(low), n_obj=2, n_ieq_constr=1, xl=low - _SLACK, xu=high + _SLACK)
    algorithm.setup(problem, termination=NoTermination(), seed=int(random.integers(2**31)))
    for generation in range(_GENERATIONS):
        asked = algorithm.ask()
        with np.errstate(all="ignore"):
            genes = np.clip(np.nan_to_num(asked.get("X")), low, high)
            children = _evaluated(objective, genes, repair=generation > 0)
            goals, violation = _objectives(criterion, children)
        asked.set("X", children.genes, "F", goals, "G", violation[:, None])
        algorithm.tell(infills=asked)
    return [
        Candidate(criterion.design(family, genes), math.exp(goals[0]), criterion.sense * goals[1])
        for genes, goals, violation in zip(*algorithm.pop.get("X", "F", "G"), strict=True)
        if violation[0] <= 0
    ]


def _first_generation(
    family: Family, warm_starts: Sequence[Design], criterion: Criterion, random: np.random.Generator
) -> Array:
    """Return the warm starts, and points on the lines between them, which stay near the basin that they share."""
    known = np.array([locate(family, 0, design) for design in warm_starts[:_POPULATION]])
    one, other = known[random.integers(len(known), size=(2, _POPULATION - len(known)))]
    coordinates = np.vstack([known, one + random.random((len(one), 1)) * (other - one)])
    return np.column_stack([coordinates, *(np.linspace(low, high, _POPULATION) for low, high in criterion.own_genes)])


def _evaluated(objective: Objective, genes: Array, repair: bool) -> Generation:
    family = objective.family
    batch = Batch(family, np.zeros(len(genes), int))
    points = np.vstack([genes.T[: family.size], np.zeros((int(objective.floating), len(genes)))])
    if repair or objective.floating:
        points = _repaired(Objective(family, objective.nodes), batch, points, repair)
    genes = np.hstack([points[: family.size].T, genes[:, family.size :]])
    return Generation(objective, batch, points, genes, objective(batch, points))


def _objectives(criterion: Criterion, generation: Generation) -> tuple[Array, Array]:
    """Return the two objectives, both to be minimised, and by how much the limits are broken."""
    error, value = criterion.estimate(generation)
    goals, violation = np.column_stack([np.log(error), criterion.sense * value]), generation.rows.violation
    assembles = np.isfinite(goals).all(axis=1) & np.isfinite(violation)
    return np.where(assembles[:, None], goals, _WORST_GOAL), np.where(assembles, violation - 1e-7, _WORST_VIOLATION)


def _repaired(objective: Objective, batch: Batch, points: Array, repair: bool) -> Array:
    """Take two damped Gauss-Newton steps, which lower a child's error and hardly move it along the front.

    Without `repair`, only a free pointer moves.
    """
    low, high = objective.box(batch.owner)
    for _ in range(2):
        rows = objective(batch, points, slopes=True)
        assert rows.slopes is not None
        slopes = rows.slopes[:, : rows.goals].T.copy()
        slopes[..., : objective.family.size] *= repair
        values = np.nan_to_num(rows.values[: rows.goals].T, posinf=0, neginf=0)
        step = -(np.linalg.pinv(slopes, _FLAT) @ values[..., None])[..., 0].T
        moved = np.clip(points + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP), low, high)
        # A child whose error is already least is left alone, since least squares would undo its equal peaks.
        points = np.where(objective(batch, moved).goal < rows.goal, moved, points)
    return points
