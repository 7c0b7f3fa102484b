"""Finds the root of a function of one variable, for the commands that should not wait for scipy.optimize to load."""

import math
from collections.abc import Callable

_MOST_GROWTH = 8.0
"""One step multiplies the estimate by at most this factor."""


def rising_root(
    function: Callable[[float], float], low: float, guess: float, limit: float, precision: float, steps: int
) -> float:
    """Return where a rising function reaches zero, by the secant method, with bisection where that leaves the bracket.

    The search runs from `low`, which is not negative, to `limit`, and begins at `guess`, which is above `low`. It
    returns an end if the root lies beyond it. The function may be infinite above its root. The search stops at a step
    that is under the share `precision` of the estimate. After so many `steps` it returns the bracket's lower end.
    """
    last, last_value = low, function(low)
    if last_value >= 0:
        return low
    high, x = math.inf, guess
    for _ in range(steps):
        value = function(x)
        low, high = (x, high) if value <= 0 else (low, x)
        following = (low + high) / 2
        if math.isfinite(value):
            slope = (value - last_value) / (x - last)
            secant = min(x - value / slope if slope > 0 else math.inf, _MOST_GROWTH * x, limit)
            following = secant if low <= secant < high else min(following, limit)
            last, last_value = x, value
        if abs(following - x) <= precision * x:
            return following
        x = following
    return low
