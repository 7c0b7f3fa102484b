"""Finds the least of a series of edits with which a design passes, by a few probes and then false position."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from synth.model.edits import Edit, Ladder
from synth.workshop.remedies.trial import Outcome, Trials

_WORSE = 0.1
"""A probe whose merit is this much worse than the last one's has overshot, or goes the wrong way."""
_INTERPOLATED = 3
"""This many edits are guessed from the merits. Where that is slow to close in, bisection takes over."""
_CONFIRMED = 2
"""A full ranking may be run on this many edits, from the least that passed, to confirm the remedy."""


class Reached(NamedTuple):
    """This holds the least edit that passes or, if none does, the one that comes nearest."""

    edit: Edit
    outcome: Outcome


def least(trials: Trials, series: Ladder, beside: Edit = ()) -> Reached:
    """Return the least edit of a series that passes, or else the nearest. `beside` is applied with every edit."""
    edits = [(*beside, *edit) for edit in series.rungs]
    tried, last = {-1: Outcome(math.inf if beside else trials.merit)}, -1
    for index in _probes(series):
        tried[index] = outcome = trials.attempt(edits[index], tried[last].designs)
        if outcome.passing:
            lowest = _lowest(trials, edits, tried, last, index)
            for higher in range(lowest, len(edits))[:_CONFIRMED]:
                if result := trials.borne_out(edits[higher], tried[lowest].passing if higher == lowest else None):
                    return Reached(series.rungs[higher], replace(tried[lowest], passing=result))
            return Reached(series.rungs[lowest], replace(tried[lowest], passing=None))
        if series.ordered and tried[last].merit + _WORSE < outcome.merit < math.inf:
            break
        last = index
    nearest = min(tried.keys() - {-1}, key=lambda index: (tried[index].merit, index))
    return Reached(series.rungs[nearest], tried[nearest])


def _probes(series: Ladder) -> list[int]:
    """Return the indices of the edits to try first: evenly spaced, and with the largest among them."""
    count = len(series.rungs)
    probes = series.probes if series.ordered else count
    return sorted({-(-count * number // probes) - 1 for number in range(1, probes + 1)})


def _lowest(trials: Trials, edits: Sequence[Edit], tried: dict[int, Outcome], failed: int, passed: int) -> int:
    """Return the index of the least edit that passes, between one that failed and one that passed.

    Warm starts lead down to an edit. The one under it is then searched afresh, in case another chain passes.
    """
    while passed - failed > 1:
        below, guesses = failed, _INTERPOLATED
        while passed - below > 1:
            index, guesses = _between(tried, below, passed, guesses > 0), guesses - 1
            tried[index] = trials.attempt(edits[index], tried[passed].designs, afresh=False)
            below, passed = (below, index) if tried[index].passing else (index, passed)
        if below == failed:
            break
        tried[below] = trials.attempt(edits[below], tried[below].designs)
        if not tried[below].passing:
            break
        passed = below
    return passed


def _between(tried: dict[int, Outcome], failed: int, passed: int, interpolate: bool) -> int:
    """Return the index of the next edit to try, by false position or by bisection.

    The edits are about a geometric series and the merit a logarithm, so a power law is a straight line.
    """
    over, under = tried[failed].merit, tried[passed].merit
    share = over / (over - under) if interpolate and under < 0 < over < math.inf else 0.5
    return min(max(math.ceil(failed + share * (passed - failed)), failed + 1), passed - 1)
