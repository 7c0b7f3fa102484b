"""This module decides how much work each chain gets."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from synth.candidates.family import Family

Effort = Literal["quick", "normal", "thorough"]
EFFORTS: tuple[Effort, ...] = ("quick", "normal", "thorough")

RESTARTS = 3
"""Every chain gets this many independent restarts."""
ANALYTICAL_RESTART = 62
"""The restart that begins at a chain's analytical solutions has this number, the last bit of `Pool.restart_bits`."""
LEADERS = {"quick": 2, "normal": 6, "thorough": 32}
"""This many of the best chains, the leaders, are polished longer and restarted until their restarts agree."""

_STARTS_BY_EFFORT = {"quick": 0.4, "normal": 1.0, "thorough": 3.0}
_SETS_BY_EFFORT = {"quick": 0, "normal": 1, "thorough": 2}
_MOST_SETS = 5
"""A set has up to ten restarts, and each restart needs a bit of its own in `Pool.restart_bits`."""
_FEW_CHAINS, _MOST_BOOST = 60, 6
"""A run of fewer chains has time to spare and few warm starts, so each chain gets up to six times the starts."""
_FEW_PARAMETERS = 3
"""A chain with no more parameters than this has only one or two local minima."""
_LEAST_COORDINATES_IF_GIVEN = 4
"""Held dimensions have no coordinates, but they bend the error and narrow the region that assembles."""
_MANY_PARAMETERS = 7
"""From this many parameters on, local minima are so many that a few restarts may agree by chance."""


class Round(NamedTuple):
    """A round of successive halving takes the best starts so far some way downhill."""

    iterations: int
    share: float
    """This share of the starts takes part."""


_SHORT_ROUNDS = (Round(4, 1), Round(5, 0.5))
_ROUNDS = (Round(7, 1), Round(8, 0.4), Round(12, 0.17))
_LONG_ROUNDS = (Round(8, 1), Round(12, 0.4), Round(25, 0.15))
"""Descent is slowest towards the deepest minima, so short rounds would drop them."""


@dataclass(frozen=True)
class Plan:
    starts: int
    """Each chain descends from this many points."""
    samples: int
    """The starts are the best of this many sampled points."""
    rounds: tuple[Round, ...]
    nodes: int
    """The error is taken at this many values of x. It has about one peak for each parameter."""
    coarse_nodes: int
    """Least squares use this smaller number of values of x."""
    newton_steps: int
    """Newton's method takes this many steps towards an analytical solution."""


@dataclass(frozen=True)
class ExtraRestarts:
    """A leader whose first restarts disagree gets up to `count` more sets of them. Each is a pymoo population."""

    count: int
    restarts: int
    """A set has this many restarts."""
    agreement: float
    """No more sets are run once so many restarts have ended at the best design."""
    plan: Plan
    """The restarts of a set share this plan's starts between them."""
    survivors: int
    """This many candidates of each restart get a first minimax polish."""
    population: int
    generations: int
    sweeps: int = 0
    """After the restarts, each linkage of the best designs is exchanged for others this many times."""


def plan_for(family: Family, effort: Effort, chains_in_run: int) -> Plan:
    coordinates, boost = int(family.used.sum(axis=0).max()), _boost(chains_in_run)
    if family.spec.given:
        coordinates = max(coordinates, _LEAST_COORDINATES_IF_GIVEN)
    factor = _STARTS_BY_EFFORT[effort] * boost
    rounds = _LONG_ROUNDS if boost == _MOST_BOOST and effort != "quick" else _ROUNDS
    if family.rugged:
        # A linkage can stand anywhere in a full turn, and in two branches.
        starts = round(factor * coordinates * (10 if (family.role == "turn").any() else 6))
        grids = {"nodes": 4 * coordinates + 1, "coarse_nodes": max(2 * coordinates - 1, 11)}
        return Plan(starts, round(2.5 * starts), rounds, newton_steps=20, **grids)
    grids = {"nodes": max(8 * coordinates + 1, 17), "coarse_nodes": 4 * coordinates + 1}
    if coordinates <= _FEW_PARAMETERS:
        return Plan(round(12 * factor), round(12 * factor), _SHORT_ROUNDS, newton_steps=14, **grids)
    starts = round(9 * coordinates * factor)
    return Plan(starts, 2 * starts, rounds, newton_steps=40, **grids)


def extra_restarts_for(family: Family, effort: Effort, chains_in_run: int) -> ExtraRestarts:
    plan, count = plan_for(family, effort, chains_in_run), _SETS_BY_EFFORT[effort]
    parameters = max(sum(space.freedom for space in spaces) for spaces in family.spaces)
    if parameters >= _MANY_PARAMETERS:
        alone = chains_in_run <= 2
        restarts, sets = (10, min(3 * count, _MOST_SETS)) if alone else (5, count)
        starts = restarts * 25 * family.size
        plan = replace(plan, starts=starts, samples=8 * starts, rounds=_LONG_ROUNDS)
        # One restart in ten may find the best minimum while the rest agree on another, so every set is run.
        return ExtraRestarts(
            sets, restarts, math.inf, plan, survivors=32, population=12, generations=2, sweeps=2 * count * alone
        )
    plan = replace(plan, starts=2 * plan.starts, samples=2 * plan.samples)
    if parameters <= _FEW_PARAMETERS and not family.rugged:
        return ExtraRestarts(count, RESTARTS, agreement=2, plan=plan, survivors=2, population=2, generations=0)
    if _boost(chains_in_run) == _MOST_BOOST:
        return ExtraRestarts(count, 2 * RESTARTS, agreement=3, plan=plan, survivors=16, population=8, generations=2)
    return ExtraRestarts(count, restarts=2, agreement=2, plan=plan, survivors=8, population=6, generations=1)


def _boost(chains_in_run: int) -> float:
    return min(max(_FEW_CHAINS / chains_in_run, 1), _MOST_BOOST)
