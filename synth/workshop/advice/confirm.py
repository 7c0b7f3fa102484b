"""Finds the tolerances that a design needs on its drawing, and confirms each by the simulation that `check` runs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from synth.accuracy.result import Result
from synth.accuracy.result_parts import WidestTolerances
from synth.model.design import Design
from synth.model.spec import INCH
from synth.workshop.advice.bench import with_bench_bands
from synth.workshop.advice.estimate import with_estimates
from synth.workshop.advice.general_tolerance import (
    FINEST,
    for_drawing,
    forbids_trim,
    has_nothing_to_make,
    is_adjusted,
    shortest_arm,
    states_tolerances,
    widest_tolerance,
    with_adjustment,
    with_general_tolerance,
    with_production_stated,
)
from synth.workshop.advice.measurable import measurable_angles, with_angles
from synth.workshop.advice.rule import WORKSHOP_TOLERANCE
from synth.workshop.yields import with_yield

_WORKSHOP_INCHES = 0.0008
"""This is the workshop's tolerance as a round figure in inches."""
_INSIDE = 0.96
"""This share of the widest tolerance is tried, since there the usual sample leaves no doubt of the yield."""
_WELL_USED = 0.85
"""A wider tolerance is tried if built units take less than this share of the room that the nominal error leaves."""
_TRIES, _LEAST_STEP, _MOST_STEP = 6, 0.95, 2.0
_LOOSEST, _LOOSEST_SHARE = 0.1, 0.01
"""A drawing gains nothing from a tolerance above the greater of these: a length in mm, a share of the shortest arm."""
_STRICTNESS = (1.0, 4.0)
"""The bands of the bench and the angles are narrowed by these factors in turn, until some design passes."""
_LEAST_LEFT = 0.5
"""The first tolerance that is tried beside the bench's bands is at least this share of the widest without them."""


def confirmed(result: Result) -> Result:
    """Return a passing result with its widest tolerances, untrimmed and trimmed, and with its verdict as built.

    A design that states no tolerances gets the untrimmed one if a workshop can hold that, and else the trimmed one.
    It also gets the bench's bands and the measurable angles, and a closer tolerance if they need the room.
    """
    design = result.design
    assert design
    if has_nothing_to_make(design):
        return _without_tolerances(result)
    built = with_yield(result) if states_tolerances(design) else None
    if built and not built.passes:
        return built
    if result.tolerance_untrimmed is None:
        result = with_estimates(result)
    untrimmed, plain = _widest(result, False, result.tolerance_untrimmed or 0)
    trimmed, set_up = (
        (None, None) if result.tolerance_trimmed is None else _widest(result, True, result.tolerance_trimmed)
    )
    if built is None:
        trims = _is_to_be_trimmed(design, untrimmed, trimmed)
        tolerance, widest = (trimmed or 0, set_up) if trims else (untrimmed, plain)
        built = (_proposed(result, trims, tolerance) or with_yield(widest)) if widest else _without_tolerances(result)
    return replace(built, widest=WidestTolerances(untrimmed, trimmed))


def _proposed(nominal: Result, trimmed: bool, widest: float) -> Result | None:
    """Return the design with all the tolerances of its drawing, simulated, or None if none were found that pass.

    `widest` is the general tolerance that passes where nothing else is proposed.
    """
    assert nominal.design
    design = with_adjustment(nominal.design, trimmed)
    limit = min(widest, for_drawing(design.spec, max(_LOOSEST, _LOOSEST_SHARE * shortest_arm(design))))
    for strictness in _STRICTNESS:
        banded, taken = with_bench_bands(design, strictness)
        angles, first = measurable_angles(banded, limit, strictness)
        if not angles:
            first = min(widest * math.sqrt(max(1 - taken**2, _LEAST_LEFT**2)), limit)
        build = partial(_built, replace(nominal, design=banded), trimmed, angles=angles)
        if built := _widest_passing(nominal, build, first, limit)[1]:
            return built
    return None


def _is_to_be_trimmed(design: Design, untrimmed: float, trimmed: float | None) -> bool:
    if forbids_trim(design) or (trimmed or 0) < untrimmed:
        return False
    return is_adjusted(design) or (untrimmed < WORKSHOP_TOLERANCE and trimmed is not None)


def _without_tolerances(result: Result) -> Result:
    assert result.design
    return with_yield(result) if result.design.beyond_theory else result


def _widest(nominal: Result, trimmed: bool, estimate: float) -> tuple[float, Result | None]:
    """Return the widest round tolerance that passes the simulation, and the result of building the design to it."""
    assert nominal.design
    spec, build = nominal.design.spec, partial(_built, nominal, trimmed, explained=False)
    passed, best = _widest_passing(nominal, build, _INSIDE * estimate, widest_tolerance(nominal.design))
    # The workshop's limit decides which design is advised, so a tolerance next to it is worth the larger sample.
    if passed < WORKSHOP_TOLERANCE <= estimate:
        least = _WORKSHOP_INCHES * INCH if spec.inches else WORKSHOP_TOLERANCE
        if (built := build(least, close_calls=True)).passes:
            return least, built
    return passed, best


def _widest_passing(
    nominal: Result, build: Callable[[float], Result], first: float, limit: float
) -> tuple[float, Result | None]:
    """Search from the `first` tolerance up to the `limit` for the widest round one with which `build` passes."""
    assert nominal.design
    spec, room = nominal.design.spec, 1 - (nominal.utilisation or 0)
    passed, failed, best = 0.0, math.inf, None
    tolerance = for_drawing(spec, first)
    for _ in range(_TRIES):
        if not max(passed, FINEST) < tolerance < failed:
            break
        built = build(tolerance)
        used = ((built.built_utilisation or math.inf) - 1 + room) / max(room, 1e-12)
        factor = min(max(_INSIDE / max(used, 1e-12), 1 / _MOST_STEP), _MOST_STEP)
        if built.passes:
            passed, best = tolerance, built
            if used >= _WELL_USED:
                break
        else:
            failed, factor = tolerance, min(factor, _LEAST_STEP)
        following = factor * tolerance
        if not passed < following < failed:
            following = (passed + failed) / 2
        tolerance = for_drawing(spec, min(following, limit))
    return passed, best


def _built(
    nominal: Result,
    trimmed: bool,
    tolerance: float,
    close_calls: bool = False,
    angles: Mapping[str, float] | None = None,
    explained: bool = True,
) -> Result:
    assert nominal.design
    design = with_general_tolerance(with_adjustment(nominal.design, trimmed), tolerance, rounded=True)
    design = with_production_stated(with_angles(design, angles or {}))
    return with_yield(replace(nominal, design=design), close_calls=close_calls, explained=explained)
