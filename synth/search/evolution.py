"""The global search is pymoo's genetic algorithm, with a population for each restart and the local search inside.

The populations advance in step, so that a whole generation descends in one array. Each child descends before pymoo
judges it: the basins are so narrow that a raw child's error says little about its local minimum.
"""

from dataclasses import replace

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.gauss import GaussianMutation

from synth.candidates.sampling import chain_random
from synth.formula.expression import Array
from synth.search.polish.least_squares import fit
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool
from synth.search.problem import ChainProblem
from synth.search.starts import refitted

_FIT_ITERATIONS, _POLISH_ITERATIONS = 15, 9
_SLACK = 0.02
"""A child counts as feasible up to this many radians over the pressure-angle limit, since its polish is short."""
_LEAST_SIZE = 3
_CROSSED = 0.5
"""This share of children takes a stretch of variables, and so often a whole stage, from the other parent."""
_MUTATION = 0.08
"""A mutation's standard deviation is this share of a variable's range, enough to reach a neighbouring basin."""


def evolve(objective: Objective, founders: Pool, generations: int) -> Pool:
    """Return the polished founders and all their descendants. Those of one chain and restart form a population."""
    founders, place = founders.ranked(by_restart=True)
    groups = np.split(np.arange(len(place)), np.flatnonzero(place == 0)[1:])
    populations = [_Population(objective, founders[group]) for group in groups if len(group) >= _LEAST_SIZE]
    everyone, lenient = founders, Objective(objective.family, objective.nodes)
    for _ in range(generations if populations else 0):
        broods = [population.ask() for population in populations]
        children = fit(lenient, refitted(lenient, sum(broods[1:], broods[0])), _FIT_ITERATIONS)
        children = polish(objective, children.reopened(), _POLISH_ITERATIONS)
        ends = np.cumsum([len(brood) for brood in broods])
        for population, brood, end in zip(populations, broods, ends, strict=True):
            population.tell(children[end - len(brood) : end])
        everyone += children
    return everyone


class _Population:
    def __init__(self, objective: Objective, founders: Pool) -> None:
        family, spec = objective.family, objective.spec
        self.owner, self.restart_bit, self.size = int(founders.owner[0]), int(founders.restart_bits[0]), family.size
        self.used = np.flatnonzero(family.used[:, self.owner])
        self.turns = family.role[self.used, self.owner] == "turn"
        chain = family.chains[self.owner]
        self.problem = ChainProblem(spec, chain, 4 * objective.nodes, _SLACK)
        seed = chain_random(chain, spec.search.seed, f"evolution {self.restart_bit}").integers(2**31)
        self.algorithm = GA(
            len(founders),
            sampling=self._variables(founders),
            crossover=TwoPointCrossover(prob=_CROSSED) if len(self.used) > 2 else UniformCrossover(prob=_CROSSED),
            mutation=GaussianMutation(prob=1.0, sigma=_MUTATION, prob_var=1.0),
            eliminate_duplicates=False,
        )
        self.algorithm.setup(self.problem, termination=NoTermination(), seed=int(seed))
        self.ask()
        self.tell(founders)

    def _variables(self, pool: Pool) -> Array:
        """Return the points as pymoo's variables, with a crank that has passed a full turn wrapped into its bounds."""
        x, low = pool.points[self.used].T, self.problem.xl
        return np.clip(np.where(self.turns, low + (x - low) % (2 * np.pi), x), low, self.problem.xu)

    def ask(self) -> Pool:
        self.asked = self.algorithm.ask()
        points = np.zeros((self.size, len(self.asked)))
        points[self.used] = self.asked.get("X").T
        brood = Pool.of(np.full(len(self.asked), self.owner), points)
        return replace(brood, restart_bits=brood.restart_bits + self.restart_bit)

    def tell(self, children: Pool) -> None:
        """Let pymoo evaluate the children where their descent has taken them, and select the next generation."""
        self.asked.set("X", self._variables(children))
        self.algorithm.evaluator.eval(self.problem, self.asked)
        self.algorithm.tell(infills=self.asked)
