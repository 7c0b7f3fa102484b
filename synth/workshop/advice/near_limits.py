"""Moves designs off the limits at which the search left them, so that their units can be trimmed.

The best design on paper often stands at a limit, and the least trim then takes half of its units past it. So does
the least error of any part, where a wiper reaches the very end of its track.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from synth.accuracy.check import check
from synth.accuracy.result import Result, placed
from synth.model.built.adjusters import adjusters_of
from synth.model.design import Design
from synth.model.spec import Spec
from synth.search.effort import Effort
from synth.search.ranking import search_chains
from synth.workshop.advice.estimate import is_held_by_own_limits, utilisation_at, with_estimates
from synth.workshop.advice.general_tolerance import forbids_trim, with_adjustment
from synth.workshop.advice.rule import WORKSHOP_TOLERANCE, by_preference, can_be_made, stage_count
from synth.workshop.advice.sample_units import may_break_limits
from synth.workshop.ranking import for_production, is_for_production
from synth.workshop.verdict import as_built

_LIKELIEST = 3
_AMPLE = 1.25 * WORKSHOP_TOLERANCE
"""An estimate of so many mm still reaches the workshop's tolerance once the design is rounded and simulated."""
_ROOMS = (0.01, 0.02, 0.05)
"""The search keeps these shares of each limit clear, in turn. Room costs accuracy, so the least is tried first."""
_OWN_ROOM = 0.2
"""A stage's own range is wide, so this part of each share will do for it."""


def held_back(spec: Spec, rows: Sequence[Result]) -> list[Result]:
    """Return the likeliest rows that would be advised, if only their built units kept the limits."""
    passing = [row for row in rows if row.passes]
    if not passing or spec.production.states_tolerances:
        return []
    fewest = min((stage_count(row) for row in passing if can_be_made(spec, row)), default=math.inf)
    cramped = {row.chain: row for row in passing if stage_count(row) <= fewest and _is_held_by_limits(row)}
    if not cramped:
        return []
    rival = next(by_preference(spec, [row for row in passing if row.chain not in cramped]), None)
    to_beat = _preference_key(rival) if rival else (math.inf, math.inf)
    return [row for row in sorted(cramped.values(), key=_preference_key)[:_LIKELIEST] if _preference_key(row) < to_beat]


def _is_held_by_limits(row: Result) -> bool:
    """Say whether too many built units break a limit at about the workshop's tolerance."""
    assert row.design
    if (row.tolerance_untrimmed or 0) < _AMPLE and is_held_by_own_limits(row, _AMPLE):
        return True
    if row.tolerance_trimmed is None or row.tolerance_trimmed >= _AMPLE or forbids_trim(row.design):
        return False
    trimmed = with_adjustment(row.design, trimmed=True)
    near = may_break_limits(row, adjusters_of(trimmed.spec, trimmed.stages))
    return near and utilisation_at(row, _AMPLE, trimmed=True) == math.inf


def _preference_key(row: Result) -> tuple[float, float]:
    """Return a row's place by the rule of the advice, if no limit held its trimmed units."""
    level = utilisation_at(row, WORKSHOP_TOLERANCE, trimmed=True, exact=False)
    return stage_count(row) if level <= 1 else math.inf, level


def off_the_limits(spec: Spec, rows: Sequence[Result], effort: Effort) -> list[Result]:
    """Return the rows, with a design inside narrower limits for each that is held back, if that can be made looser."""
    for room in _ROOMS:
        cramped = {row.chain: row for row in held_back(spec, rows)}
        if not cramped:
            break
        better = {}
        for inside in _searched_inside(spec, list(cramped.values()), room, effort):
            row = cramped[inside.chain]
            if _widest(inside) > _widest(row):
                better[row.chain] = placed(inside, rank=row.rank, method=row.method)
        rows = [better.get(row.chain, row) for row in rows]
    return list(rows)


def _widest(row: Result) -> float:
    """Return the widest tolerance of trimmed units or, where they cannot be trimmed, of untrimmed ones."""
    assert row.design
    untrimmed = row.tolerance_trimmed is None or forbids_trim(row.design)
    return (row.tolerance_untrimmed if untrimmed else row.tolerance_trimmed) or 0


def _searched_inside(spec: Spec, rows: Sequence[Result], room: float, effort: Effort) -> list[Result]:
    """Return the passing designs of the rows' chains that keep the share `room` of each limit clear."""
    least, greatest = spec.limits.arm
    arm_room = min(room, (greatest - least) / (2 * (greatest + least)))
    arm, steepest = (least * (1 + arm_room), greatest * (1 - arm_room)), spec.limits.pressure_angle * (1 - room)
    narrower = replace(spec, limits=replace(spec.limits, arm=arm, pressure_angle=steepest, room=_OWN_ROOM * room))
    chains = [Design(spec, row.stages).mechanisms for row in rows]
    searched = search_chains(narrower, chains, effort, 1, None, lambda _: None, widen=False)
    if is_for_production(spec):
        searched = for_production(narrower, searched, effort, 1, None, lambda _: None)
    return [with_estimates(as_built(check(Design(spec, row.stages)))) for row in searched if row.passes]
