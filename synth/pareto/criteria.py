"""This module defines what the error can be traded for. Each criterion measures a design and supplies good starts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import starmap

import numpy as np

from synth.accuracy.check import assess, check
from synth.accuracy.result import Result
from synth.candidates.family import Batch, Family
from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.built.built_unit import as_built, tolerance_of
from synth.model.design import Design, Stage
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Limits, Spec
from synth.model.variation.tolerances import Grade
from synth.pareto.range_constraint import least_error_within
from synth.search.polish.objective import Objective, Rows
from synth.search.ranking import search_chains
from synth.workshop.fast_model.objective import BuiltObjective
from synth.workshop.resize import greatest_arm, least_size, resized

_NODES, _LEVELS = 129, 7  # positions along the range, and tighter limits at which an optimum is sought
_WIDEST_TOLERANCE = 4.0  # times the stated ones
_WIDEN_LINEAR, _WIDEN_CURVED = 1e4, 30  # factors on the envelope, by the kind of scale
_ANGLE_SHARES = np.geomspace(0.12, 0.9, _LEVELS)
_LIMIT_PENALTY = 1000.0


@dataclass(frozen=True)
class Generation:
    """A generation holds many candidates of one chain, sampled on the search's grid."""

    objective: Objective
    batch: Batch
    points: Array
    genes: Array
    """Each candidate has the family's coordinates, and then the criterion's own genes."""
    rows: Rows

    def nominal(self) -> tuple[Array, Array]:
        """Return x, and the nominal designs' error as a share of the envelope, by position and candidate."""
        plain = Objective(self.objective.family, self.objective.nodes)
        x = plain.grid(np.array([plain.spec.reach]))
        return x, plain(self.batch, self.points).values[: len(x)]


class Criterion(ABC):
    sense = 1
    """The sense is 1 if less is better, and −1 if more is."""
    own_genes: tuple[tuple[float, float], ...] = ()
    """These are the bounds of the genes that are not dimensions."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec

    @abstractmethod
    def value(self, design: Design) -> float:
        """Return the criterion's exact value for a design."""

    @abstractmethod
    def estimate(self, generation: Generation) -> tuple[Array, Array]:
        """Estimate each candidate's error and its value of the criterion."""

    @abstractmethod
    def seeds(self, leaders: Sequence[Design]) -> list[Design]:
        """Return designs of the leading chains that lie along the front, as starts for the search."""

    def reported(self, result: Result, value: float) -> float:
        """Return the value as the front shows it."""
        return value

    def design(self, family: Family, genes: Array) -> Design:
        return family.design(0, genes)

    def objective(self, chain: Chain, penalty: float) -> Objective:
        kind = BuiltObjective if self.spec.beyond_theory else Objective
        return kind(Family(self.spec, [chain], sized=True), _NODES, penalty=penalty)

    def optima(self, leaders: Sequence[Design], limits: Sequence[Limits]) -> list[Design]:
        """Return the chains' designs of least error under each of these limits."""
        spec, chains = self.spec, [design.mechanisms for design in leaders]
        # In so wide an envelope every chain passes, and is shown at its least error, not at its widest range.
        wide = spec.envelope.widened(_WIDEN_LINEAR if spec.scale.linear else _WIDEN_CURVED)
        specs = [replace(spec, stated_envelope=wide, limits=limit_set) for limit_set in limits]
        rows = [row for variant in specs for row in search_chains(variant, chains, "quick", 1, None, lambda _: None)]
        return [Design(spec, row.stages) for row in rows if row.keeps_limits]


class Size(Criterion):
    def value(self, design: Design) -> float:
        return greatest_arm(design)

    def estimate(self, generation: Generation) -> tuple[Array, Array]:
        designs = (self.design(generation.objective.family, genes) for genes in generation.genes)
        return generation.rows.goal, np.array([greatest_arm(design) for design in designs])

    def seeds(self, leaders: Sequence[Design]) -> list[Design]:
        limits = self.spec.limits
        sizes = np.geomspace(1.001 * limits.arm[0], limits.arm[1], _LEVELS + 1)[:-1].tolist()
        tighter = [replace(limits, arm=(limits.arm[0], size)) for size in sizes if size < limits.arm[1]]
        optima = self.optima(leaders, tighter)
        compacted = [self._compact(design) for design in (*optima, *leaders)]
        if limits.step:
            # A larger stage has finer ratios on the step.
            compacted += [resized(design, size) for design in leaders for size in sizes if size > least_size(design)]
        return compacted

    def design(self, family: Family, genes: Array) -> Design:
        return self._compact(family.design(0, genes))

    def _compact(self, design: Design) -> Design:
        """Scale a design without tolerances down as far as the limits allow, since a larger stage gains nothing."""
        return design if self.spec.beyond_theory else resized(design, least_size(design))


class PressureAngle(Criterion):
    def value(self, design: Design) -> float:
        return math.degrees(check(design).pressure_angle or 0)

    def estimate(self, generation: Generation) -> tuple[Array, Array]:
        rows, family = generation.rows, generation.objective.family
        angles = np.abs(rows.values[rows.goals :]).reshape(family.first_angle[-1], -1, len(generation.genes))
        # A stage's guards follow its pressure angles, and are none themselves.
        stages = zip(family.first_angle, family.chains[0], strict=False)
        angles = angles[[first + i for first, mechanism in stages for i in range(len(mechanism.pressure_angles))]]
        return rows.goal, np.degrees(angles.max(axis=(0, 1)) / generation.objective.penalty)

    def seeds(self, leaders: Sequence[Design]) -> list[Design]:
        limits = self.spec.limits
        steepest = max(check(design).pressure_angle or limits.pressure_angle for design in leaders)
        angles = min(steepest, limits.pressure_angle) * _ANGLE_SHARES
        return self.optima(leaders, [replace(limits, pressure_angle=angle) for angle in angles.tolist()])


class UsableRange(Criterion):
    sense = -1

    def value(self, design: Design) -> float:
        """Return the usable range's reach, counted upward even where x₀ is not, so that more is better."""
        return self.spec.zero + assess(design).reach

    def reported(self, result: Result, value: float) -> float:
        return result.x0 or 0.0

    def estimate(self, generation: Generation) -> tuple[Array, Array]:
        x, shares = generation.nominal()
        reach = np.where(np.abs(shares) > 1 - 1e-3, np.abs(x - self.spec.zero), self.spec.reach).min(axis=0)
        return generation.rows.goal, self.spec.zero + reach

    def seeds(self, leaders: Sequence[Design]) -> list[Design]:
        """Return starts from a local search, since x₀ leaps when a peak drops inside the envelope and a population
        seldom finds that.
        """
        least_error = self.optima(leaders, [self.spec.limits])
        for widest in leaders:
            ends = [widest, *(design for design in least_error if design.mechanisms == widest.mechanisms)]
            reaches = [assess(design).reach for design in ends]
            if min(reaches) < reaches[0]:
                between = np.linspace(min(reaches), reaches[0], 2 * _LEVELS + 1)[1:]
                least_error += least_error_within(
                    self.objective(widest.mechanisms, penalty=_LIMIT_PENALTY), ends, between
                )
        return least_error


class Cost(Criterion):
    """This criterion is the cost of the tolerances. Its gene is the logarithm of a factor on all of them."""

    own_genes = ((0.0, math.log(_WIDEST_TOLERANCE)),)

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        stated = [
            tolerance.half for tolerance in (spec.production.tolerance, spec.production.start_tolerance) if tolerance
        ]
        if not any(stated):
            cause = "is missing, and without it there is no cost to trade"
            raise InputError(cause, "production.tolerance", spec.source.file)
        if any(isinstance(half, Grade) for half in stated):
            cause = "must be a number, not a grade, for its cost to be traded"
            raise InputError(cause, "production.tolerance", spec.source.file)

    def value(self, design: Design) -> float:
        power = self.spec.production.cost_power
        made = [variable for variable in as_built(design).made if not variable.part_of and variable.law.tolerance]
        return sum(variable.terms.cost / (variable.law.tolerance / variable.unit_size) ** power for variable in made)

    def estimate(self, generation: Generation) -> tuple[Array, Array]:
        objective, factor = generation.objective, np.exp(generation.genes[:, -1])
        assert isinstance(objective, BuiltObjective)
        x, shares = generation.nominal()
        upper, lower = objective.edges(generation.batch, generation.points, x, looseness=factor)
        # As stated, the tolerances cost the same for every design of a chain.
        cost = self.value(objective.family.design(0, generation.genes[0]))
        level = np.maximum(shares + upper, -(shares + lower)).max(axis=0)
        return level, cost / factor**self.spec.production.cost_power

    def seeds(self, leaders: Sequence[Design]) -> list[Design]:
        return [_widened(leaders[0], factor) for factor in np.geomspace(1, _WIDEST_TOLERANCE, 5)[1:].tolist()]

    def design(self, family: Family, genes: Array) -> Design:
        return _widened(family.design(0, genes), math.exp(genes[-1]))


def _widened(design: Design, factor: float) -> Design:
    """Return the design with every tolerance wider by the factor, stated stage by stage so that a file can hold it."""

    def widened(number: int, stage: Stage) -> Stage:
        # The tolerances of a bought part are its maker's.
        tolerances = dict(stage.tolerances)
        for name in (name for name in (*stage.dimensions, "start") if name not in stage.mechanism.figures):
            if tolerance := tolerance_of(stage, name, design.spec.production, number):
                tolerances[name] = replace(tolerance, half=float(f"{factor * tolerance.width(0):.4g}"))
        return replace(stage, tolerances=tolerances)

    return Design(design.spec, tuple(starmap(widened, enumerate(design.stages, 1))))
