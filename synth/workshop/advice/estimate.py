"""Estimates quickly the widest general tolerance with which a design meets its yield.

Sample units are judged once, and those on the edge of failing are followed as the tolerance changes.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from synth.accuracy.result import Result
from synth.accuracy.result_parts import WidestTolerances
from synth.model.kinematics.mechanism import has_own_limits
from synth.model.spec import ARM_SLACK
from synth.scatter.methods.mixture import exceeded_by, tail_rank
from synth.scatter.roots import rising_root
from synth.workshop.advice.general_tolerance import FINEST, has_nothing_to_make, shortest_arm, widest_tolerance
from synth.workshop.advice.sample_units import SampleUnits

_MARGINAL_UNITS = 64
_CURVED = 5e-3
"""From this share of the shortest arm on, a tolerance's square counts beside what a trim leaves of it."""
_MOST_SELECTIONS, _RESELECT_FACTOR = 4, 1.3
"""The units nearest to failing are chosen up to this often: anew whenever the tolerance moves by this factor."""
_SECANTS, _SETTLED = 10, 0.02
_LEAST_BESIDE_LIMIT = 10 * ARM_SLACK
"""A tolerance under this many mm counts as zero beside a limit, where only the check's slack for rounding allows it."""


def with_estimates(row: Result) -> Result:
    """Return the row with estimates of `tolerance_untrimmed` and `tolerance_trimmed`, if it passes."""
    if not (row.passes and row.design) or has_nothing_to_make(row.design):
        return row
    with np.errstate(all="ignore"):
        units, arm, widest = SampleUnits(row), shortest_arm(row.design), widest_tolerance(row.design)
        untrimmed = _estimate(units, False, arm, widest)
        trimmed = _estimate(units, True, arm, widest) if units.adjusters else None
    return replace(row, widest=WidestTolerances(untrimmed, trimmed))


def utilisation_at(row: Result, tolerance: float, trimmed: bool, exact: bool = True) -> float:
    """Return the utilisation that the required share of a row's units stays under, at a general tolerance in mm.

    With `trimmed`, each unit is trimmed or adjusted, if the design has anything to set. Without `exact`, the
    figure is of first order, and takes no notice of units that the adjustment puts past `[limits]`.
    """
    if row.design and has_nothing_to_make(row.design):
        return row.built_utilisation or row.utilisation or 0.0
    with np.errstate(all="ignore"):
        units = SampleUnits(row)
        utilisations = units.utilisation(tolerance, trimmed and bool(units.adjusters), slice(None), exact)
    return exceeded_by(1 - units.spec.production.required_yield, utilisations, units.weights)


def is_held_by_own_limits(row: Result, tolerance: float) -> bool:
    """Say whether too many units break a limit of a stage's own, at a general tolerance in mm."""
    if not (row.design and has_own_limits(row.design.mechanisms)) or has_nothing_to_make(row.design):
        return False
    with np.errstate(all="ignore"):
        units = SampleUnits(row)
        shares = (units.share_past_limits(tolerance, trimmed) for trimmed in {False, bool(units.adjusters)})
        return max(shares) > 1 - units.spec.production.required_yield


def _estimate(units: SampleUnits, trimmed: bool, arm: float, widest: float) -> float:
    tolerance = float(np.fmin(np.maximum(units.touching_tolerance(trimmed), FINEST), widest))
    for _ in range(_MOST_SELECTIONS):
        exact = tolerance > _CURVED * arm or units.spec.production.element.scatters
        excess = _excess_near(units, tolerance, trimmed, exact)
        before, tolerance = tolerance, rising_root(excess, 0.0, tolerance, widest, _SETTLED, _SECANTS)
        if tolerance < FINEST or before / _RESELECT_FACTOR <= tolerance <= before * _RESELECT_FACTOR:
            break
    if units.has_own_limits or (trimmed and units.may_break_limits(tolerance)):
        tolerance = _within_limits(units, tolerance, trimmed)
    return tolerance if tolerance >= FINEST else 0.0


def _within_limits(units: SampleUnits, tolerance: float, trimmed: bool) -> float:
    """Return the widest tolerance, up to this one, at which enough units keep their limits, `trimmed` or not.

    Any unit may be the one that breaks a limit, however true its pointer is, so all of them are tried. A unit
    that breaks one does so at any wider tolerance too, so each step of the bisection leaves fewer in doubt.
    """
    allowed, low, high = 1 - units.spec.production.required_yield, _LEAST_BESIDE_LIMIT, tolerance
    # Half the units of a design that stands on a limit break it at any tolerance, as the likeliest few show at once.
    likeliest = np.argsort(-units.weights)[:_MARGINAL_UNITS]
    if units.weights[likeliest] @ units.past_limits(min(low, high), trimmed, likeliest) > allowed:
        return 0.0
    doubtful, kept = np.arange(len(units.weights)), 0.0
    while True:
        past = units.past_limits(tolerance, trimmed, doubtful)
        if (share := units.weights[doubtful] @ past) <= allowed:
            low, kept, doubtful, allowed = tolerance, tolerance, doubtful[~past], allowed - share
        else:
            high, doubtful = tolerance, doubtful[past]
        if high - low <= _SETTLED * high:
            return kept
        tolerance = math.sqrt(low * high)


def _excess_near(units: SampleUnits, tolerance: float, trimmed: bool, exact: bool) -> Callable[[float], float]:
    """Return a function that gives the utilisation at the required yield less 1, for tolerances near this one."""
    allowed = 1 - units.spec.production.required_yield
    worst = np.argsort(-units.utilisation(tolerance, trimmed, slice(None), exact))
    first = max(tail_rank(units.weights[worst], allowed) - _MARGINAL_UNITS // 2, 0)
    edge, allowed = worst[first : first + _MARGINAL_UNITS], allowed - units.weights[worst[:first]].sum()

    def excess(other: float) -> float:
        return exceeded_by(allowed, units.utilisation(other, trimmed, edge, exact), units.weights[edge]) - 1

    return excess
