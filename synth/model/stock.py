"""This module gives the sizes that the kinematics leave open: balls, pins, shafts and plates, in round figures that
suit the arms.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from synth.model.datums import Datums
from synth.model.design import Stage
from synth.model.spec import INCH

_DECIMAL_SIZES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_ROD_IN_BALLS = 0.76
_NO_ARMS = 20.0
"""This is the length in mm that stands for the arms of a chain that has none."""
_SHORTEST_IN_BALLS, _LONGEST_IN_BALLS = 2.5, 16
"""The shortest arm must have room for a hub beside its ball, and the longest should still look slender."""
_STURDY = 1.6
"""A ball is no smaller than this, in mm, if the arms have room for it: its shaft would be a wire."""
_SMALLEST_FRACTION = 1 / 16
"""Stock goes by fractions of an inch down to this, and then by thousandths."""
_FINEST = 60
"""The longest arm is at most this many ball diameters. A smaller ball could not be seen beside it."""


@dataclass(frozen=True)
class Stock:
    """These are the sizes of the balls, rods and plates, in mm."""

    ball: float
    """This is the radius of every ball, and of every pin that bears on a flat."""
    rod: float
    """This is the radius of a shaft, a stem or a link's pin.

    A stem is thinner than its ball, so as to clear the flat.
    """
    longest: float
    """This is the longest arm."""

    @property
    def hub(self) -> float:
        """Return a hub's radius."""
        return 2 * self.ball

    @property
    def plate(self) -> float:
        """Return a lever's thickness."""
        return self.ball

    @property
    def layer(self) -> float:
        """Return the distance from one lever to the next along a shaft."""
        return 3 * self.ball


def stock_for(stages: Sequence[Stage], inches: bool = False) -> Stock:
    arms = [arm for stage in stages for arm in _arms(stage) if 0 < arm < math.inf] or [_NO_ARMS]
    diameter = max(
        min(min(arms) / _SHORTEST_IN_BALLS, max(max(arms) / _LONGEST_IN_BALLS, _STURDY)), max(arms) / _FINEST
    )
    diameter = _stock_diameter(diameter, inches)
    return Stock(diameter / 2, _stock_diameter(_ROD_IN_BALLS * diameter, inches) / 2, max(arms))


def _stock_diameter(most: float, inches: bool) -> float:
    if not inches:
        return _round_down(most, _DECIMAL_SIZES, base=10)
    fraction = most / INCH >= _SMALLEST_FRACTION
    return INCH * (_round_down(most / INCH, (1, 1.5), 2) if fraction else _round_down(most / INCH, _DECIMAL_SIZES, 10))


def _arms(stage: Stage) -> list[float]:
    """Return the lengths of a stage's arms or, if it has none, the size that its points give it."""
    datums = None if stage.arms else Datums.of(stage)
    return [datums.size] if datums else [abs(arm) for arm in stage.arms.values()]


def _round_down(value: float, figures: tuple[float, ...], base: int) -> float:
    power = float(base) ** math.floor(math.log(value, base) + 1e-9)
    return power * max(figure for figure in figures if figure * power <= value * (1 + 1e-8))
