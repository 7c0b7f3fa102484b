"""One of pymoo's stock algorithms as the global search of every chain, in place of the default search's first pass."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from synth.candidates.family import Family
from synth.candidates.sampling import chain_random
from synth.formula.expression import Array
from synth.search.effort import RESTARTS, plan_for
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool
from synth.search.procedure import Job, Run, with_minima
from synth.search.starts import refitted, successive_halving

Algorithm = Literal["de", "ga", "pso", "cmaes"]
ALGORITHMS: tuple[Algorithm, ...] = ("de", "ga", "pso", "cmaes")

_GENERATIONS = {"quick": 8, "normal": 20, "thorough": 60}
_PER_VARIABLE, _LEAST_POPULATION = 12, 24
_POLISHED = 6
"""This many of each run's last population go on to the polish."""
_CMAES_STEP = 0.3  # of each variable's range


def explore_by(algorithm: Algorithm, run: Run, jobs: Sequence[Job]) -> list[Job]:
    """Run the algorithm on each chain, once for each restart, and descend from its best points to local minima."""
    family = Family(run.spec, [job.chain for job in jobs])
    plan = plan_for(family, run.effort, run.chains)
    objective, pools = Objective(family, plan.nodes), []
    for owner, job in enumerate(jobs):
        for restart in range(RESTARTS):
            best = _evolved(algorithm, run, job, plan.nodes, restart)
            points = np.zeros((family.size, len(best)))
            points[family.used[:, owner]] = best.T
            pool = Pool.of(np.full(len(best), owner), points)
            pools.append(replace(pool, restart_bits=pool.restart_bits + (1 << restart)))
    evolved = sum(pools[1:], pools[0])
    return with_minima(objective, jobs, successive_halving(objective, refitted(objective, evolved), plan))


def _evolved(algorithm: Algorithm, run: Run, job: Job, nodes: int, restart: int) -> Array:
    """Return the best points of one run, a row each."""
    from pymoo.optimize import minimize

    from synth.search.problem import ChainProblem

    problem = ChainProblem(run.spec, job.chain, nodes)
    random = chain_random(job.chain, run.spec.search.seed, f"{algorithm} {restart}")
    size = max(_PER_VARIABLE * problem.n_var, _LEAST_POPULATION)
    solver = _solver(algorithm, size, np.asarray(random.uniform(problem.xl, problem.xu)))
    with warnings.catch_warnings(action="ignore"):
        outcome = minimize(problem, solver, ("n_gen", _GENERATIONS[run.effort]), seed=int(random.integers(1, 2**31)))
    points, errors, violations = outcome.algorithm.opt.merge(outcome.algorithm.opt, outcome.pop).get("X", "F", "CV")
    return np.clip(points[np.lexsort((errors[:, 0], violations[:, 0]))[:_POLISHED]], problem.xl, problem.xu)


def _solver(algorithm: Algorithm, size: int, start: Array) -> Any:
    from pymoo.algorithms.soo.nonconvex import cmaes, de, ga, pso

    if algorithm == "cmaes" and len(start) > 1:
        return cmaes.CMAES(x0=start, sigma=_CMAES_STEP, pop_size=size)
    # CMA-ES learns how variables move together, and refuses a problem that has only one.
    return {"de": de.DE, "ga": ga.GA, "pso": pso.PSO}.get(algorithm, de.DE)(pop_size=size)
