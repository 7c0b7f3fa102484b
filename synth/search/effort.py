"""How much work each chain gets. The figures were tuned on the cases in tests/data and benchmarks/hard."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from synth.candidates.family import Family

Effort = Literal["quick", "normal", "thorough"]
EFFORTS: tuple[Effort, ...] = ("quick", "normal", "thorough")

RESTARTS = 3
"""That every chain gets."""
ANALYTICAL_RESTART = 62
"""The number of the restart that begins at a chain's analytical solutions: the last that a vote has a bit for."""
LEADERS = {"quick": 2, "normal": 6, "thorough": 32}
"""How many of the best chains are followed closely, and restarted until their restarts agree."""

_STARTS_BY_EFFORT = {"quick": 0.4, "normal": 1.0, "thorough": 3.0}
_SETS_BY_EFFORT = {"quick": 0, "normal": 1, "thorough": 2}
_MOST_SETS = 5
"""Of ten restarts each, which leaves every restart a bit of its own."""
_FEW_CHAINS, _MOST_BOOST = 60, 6
"""A run of fewer chains has time to spare, and no neighbours to learn from, so each gets up to six times the starts."""
_FEW_PARAMETERS = 3
"""Up to here a chain has only a valley or two."""
_LEAST_COORDINATES_IF_GIVEN = 4
"""The fewest coordinates to plan for. Held dimensions have none, but bend the error and narrow where it assembles."""
_MANY_PARAMETERS = 7
"""From here on, as with four stages or two linkages, valleys are so many that a few restarts may agree by chance."""


class Round(NamedTuple):
    """Of a race between starts. After each, the weaker ones are dropped."""

    steps: int
    share: float
    """Of the starts, that takes part."""


_SHORT_ROUNDS = (Round(4, 1), Round(5, 0.5))
_ROUNDS = (Round(5, 1), Round(6, 0.4), Round(10, 0.17))
_LONG_ROUNDS = (Round(8, 1), Round(12, 0.4), Round(25, 0.15))
"""The deepest valleys are the slowest to show, so a short race drops them."""


@dataclass(frozen=True)
class Plan:
    starts: int
    """Points that descend, for each chain."""
    samples: int
    """Points tried, of which the starts are the best."""
    rounds: tuple[Round, ...]
    nodes: int
    """Values of x at which a candidate's error is taken. The error has about one peak for each parameter."""
    coarse_nodes: int
    """Least squares need fewer."""
    newton_steps: int
    """For the analytical solutions."""


@dataclass(frozen=True)
class ExtraRestarts:
    """The further restarts of a leader whose first ones disagree. They come in waves; each is a pymoo population."""

    count: int
    restarts: int
    """In a wave."""
    agreement: int
    """So many restarts must end at the best design."""
    plan: Plan
    """For all the restarts of a wave together."""
    survivors: int
    """Of a restart's race, who get a first polish."""
    population: int
    generations: int
    majority: float = 0.0
    """This share of all the restarts must agree too. A best valley that is seldom found may hide a better one."""


def plan_for(family: Family, effort: Effort, chains_in_run: int) -> Plan:
    coordinates, boost = int(family.used.sum(axis=0).max()), _boost(chains_in_run)
    if family.spec.given:
        coordinates = max(coordinates, _LEAST_COORDINATES_IF_GIVEN)
    factor = _STARTS_BY_EFFORT[effort] * boost
    rounds = _LONG_ROUNDS if boost == _MOST_BOOST and effort != "quick" else _ROUNDS
    if family.rugged:
        # A linkage can stand anywhere in a full turn, and in two branches.
        starts = round(factor * coordinates * (10 if (family.role == "turn").any() else 6))
        coarse_nodes = max(2 * coordinates - 1, 11)
        return Plan(starts, 4 * starts, rounds, nodes=4 * coordinates + 1, coarse_nodes=coarse_nodes, newton_steps=20)
    grids = {"nodes": max(8 * coordinates + 1, 17), "race_nodes": 4 * coordinates + 1}
    if coordinates <= _FEW_PARAMETERS:
        return Plan(round(12 * factor), round(12 * factor), _SHORT_ROUNDS, newton_steps=14, **grids)
    starts = round(9 * coordinates * factor)
    return Plan(starts, 2 * starts, rounds, newton_steps=40, **grids)


def extra_restarts_for(family: Family, effort: Effort, chains_in_run: int) -> ExtraRestarts:
    plan, count = plan_for(family, effort, chains_in_run), _SETS_BY_EFFORT[effort]
    parameters = max(sum(space.freedom for space in spaces) for spaces in family.spaces)
    if parameters >= _MANY_PARAMETERS:
        # On the hard cases, from one restart in ten to nearly all find the best valley.
        restarts, count = (10, min(3 * count, _MOST_SETS)) if chains_in_run <= 2 else (5, count)
        starts = restarts * 25 * family.size
        plan = replace(plan, starts=starts, samples=8 * starts, rounds=_LONG_ROUNDS)
        return ExtraRestarts(
            count, restarts, agreement=5, plan=plan, survivors=32, population=12, generations=2, majority=0.45
        )
    plan = replace(plan, starts=2 * plan.starts, samples=2 * plan.samples)
    if parameters <= _FEW_PARAMETERS and not family.rugged:
        return ExtraRestarts(count, RESTARTS, agreement=2, plan=plan, survivors=2, population=2, generations=0)
    if _boost(chains_in_run) == _MOST_BOOST:
        return ExtraRestarts(count, 2 * RESTARTS, agreement=3, plan=plan, survivors=16, population=8, generations=2)
    return ExtraRestarts(count, restarts=2, agreement=2, plan=plan, survivors=8, population=6, generations=1)


def _boost(chains_in_run: int) -> float:
    return min(max(_FEW_CHAINS / chains_in_run, 1), _MOST_BOOST)
