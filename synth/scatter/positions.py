"""Chooses where along the range built units are judged.

A unit can fail at any corner or step of the envelope, and at the peaks of its own error, which are not the nominal
design's. All units are judged at a few positions, which trial units on a dense grid choose. A unit that comes near its
limit there is judged again on the dense grid, and then at its own peaks.
"""

from collections.abc import Callable

import numpy as np

from synth.accuracy.survey import highest_peaks
from synth.formula.expression import Array

DENSE_POINTS = 1025
_TRIALS, _FEW_TRIALS, _TRIAL_SIGMAS = 48, 6, 3.0
_MOST_PEAKS, _MOST_ADDED = 24, 128
_DECIDING_SHARE = 0.9  # a peak under this share of a unit's highest does not decide its verdict
_GAP = 2e-3  # the share of a trial unit's utilisation that the chosen positions may miss
LEAST_GUARD, GUARD_PER_GAP = 0.01, 3.0
_WIDE_MARGIN = 0.3
"""Where less than this share of the limit parts a failing unit from the nominal, gap and guard band shrink alike."""
_UNASSEMBLED = 1e6  # the height of a place where a trial unit does not assemble
_ZOOM = np.linspace(0, 1, 17)[:, None]
_ZOOMS = 3


def trial_units(size: int, few: bool = False) -> Array:
    """Return the trial units in standard normal variables, a column each.

    They are always the same ones, and each is as far out as failures lie.
    """
    drawn = np.random.default_rng(0).standard_normal((size, _TRIALS))
    directions = np.hstack([drawn / np.linalg.norm(drawn, axis=0), np.eye(size)])[:, : _FEW_TRIALS if few else None]
    return _TRIAL_SIGMAS * np.hstack([directions, -directions])


def choose(nominal: Array, trials: Array, chosen: Array, centred: bool) -> tuple[Array, float]:
    """Return which dense positions to judge at, including those already `chosen`, and the guard band that they need.

    `nominal` and `trials` are shares of the limit, by dense position and trial unit. With `centred`, only their
    spread counts.
    """
    moves = np.nan_to_num(trials - nominal[:, None])
    chosen = _with_band_peaks(chosen.copy(), nominal, moves)
    heights = _deciding_heights(np.hstack([trials, _at_the_limit(nominal, moves)]), centred)
    way_to_fail = max(1 - np.abs(nominal).max(), np.abs(moves).max())
    fineness = float(np.clip(way_to_fail / _WIDE_MARGIN, 1e-3, 1))
    seen = heights[chosen].max(axis=0)
    for _ in range(_MOST_ADDED):
        if 1 - seen.min(initial=1) <= fineness * _GAP:
            break
        place = heights[:, seen.argmin()].argmax()
        chosen[place], seen = True, np.maximum(seen, heights[place])
    return chosen, fineness * LEAST_GUARD + GUARD_PER_GAP * float(1 - seen.min(initial=1))


def _with_band_peaks(chosen: Array, nominal: Array, moves: Array) -> Array:
    """Add the positions at which the band of all the trial units comes nearest to the limit."""
    spread = np.abs(moves).max(axis=1, keepdims=True) * [1, -1]
    for side, edge in zip((1, -1), _at_the_limit(nominal, spread).T, strict=True):
        peaks = highest_peaks(side * edge, _MOST_PEAKS)
        chosen[peaks[side * edge[peaks] > _DECIDING_SHARE * np.abs(edge).max()]] = True
    return chosen


def _deciding_heights(curves: Array, centred: bool) -> Array:
    """Return those sides of the curves that decide a unit's verdict, each as a share of its own peak."""
    if centred:
        curves = curves - (np.fmax.reduce(curves) + np.fmin.reduce(curves)) / 2
    heights = np.fmax(np.fmin(np.hstack([curves, -curves]), _UNASSEMBLED), -_UNASSEMBLED)
    tops = heights.max(axis=0)
    highest = np.tile(tops.reshape(2, -1).max(axis=0), 2)
    decides = (tops >= _DECIDING_SHARE * highest) & (tops > 0)
    return heights[:, decides] / tops[decides]


def _at_the_limit(nominal: Array, moves: Array) -> Array:
    """Return the curves with each deviation scaled until it touches the limit, as other tolerances would have it."""
    room = np.maximum(1 - np.sign(moves) * nominal[:, None], _GAP)
    with np.errstate(invalid="ignore"):
        return nominal[:, None] + np.nan_to_num(moves / (np.abs(moves) / room).max(axis=0))


def extremes(shares: Callable[[Array], Array], dense: Array) -> Array:
    """Return each unit's greatest and least share over the continuous range, or NaN if it does not assemble everywhere.

    `shares` takes x by position, and perhaps by unit. Its result runs first by condition, and all of those count.
    """
    on_grid = shares(dense[:, None])
    units, by_side = np.arange(on_grid.shape[-1]), []
    for side in (1, -1):
        x, heights = np.broadcast_to(dense[:, None], on_grid.shape[1:]), (side * on_grid).max(axis=0)
        top = heights.max(axis=0)
        for _ in range(_ZOOMS):
            best = heights.argmax(axis=0)
            left, right = x[np.maximum(best - 1, 0), units], x[np.minimum(best + 1, len(x) - 1), units]
            x = np.minimum(left + (right - left) * _ZOOM, right)
            heights = (side * shares(x)).max(axis=0)
            top = np.maximum(top, heights.max(axis=0))
        by_side.append(side * top)
    return np.array(by_side)
