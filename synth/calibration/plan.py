"""This module gives the test points for a blank sheet."""

import math

import numpy as np

from synth.formula.expression import Array
from synth.model.spec import Spec

_USUAL_POINTS = 10  # where no class says how many
_ROUND_STEPS = (1, 2, 2.5, 4, 5, 10)


def planned_points(spec: Spec, adjusters: int) -> Array:
    """Return the class's own test points, or else round ones over the range, with each step in the envelope.

    There are enough for the class, and for a fit of so many `adjusters` and the pointer.
    """
    envelope = spec.envelope
    if len(envelope.test_points) >= adjusters + 2:
        return np.array(envelope.test_points)
    low, high = envelope.breaks[0], envelope.breaks[-1]
    least = max(envelope.least_points or _USUAL_POINTS, adjusters + 2)
    intervals = next((count for count in range(least - 1, 2 * least + 1) if _is_round((high - low) / count)), least)
    decimals = 4 - math.floor(math.log10(spec.span))
    inner = np.r_[np.linspace(low, high, intervals + 1)[1:-1].round(decimals), envelope.breaks, envelope.test_points]
    return np.unique([float(f"{x:.12g}") + 0.0 for x in inner])


def _is_round(step: float) -> bool:
    mantissa = step / 10 ** math.floor(math.log10(step))
    return any(math.isclose(mantissa, round_step) for round_step in _ROUND_STEPS)
