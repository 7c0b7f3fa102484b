"""This module gives the sizes that the kinematics leave open: balls, pins, shafts and plates, in round figures that
suit the arms.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.formula.expression import Array
from synth.model.datums import Datums
from synth.model.design import Stage
from synth.model.spec import INCH

_DECIMAL_SIZES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_ROD_IN_BALLS = 0.76
HUB_IN_BALLS, JOINT_IN_BALLS = 2, 1.6
"""A lever's hub, and its end about a link's pin, have these radii in those of a ball."""
FLAT_IN_BALLS = 1 + 2 * _ROD_IN_BALLS
"""The back of a flat is at most so many radii of a ball behind the centre of the ball that it touches."""
SECTOR_SPARE = 0.8
"""A sector runs on past each end of its travel by this share of the pinion's radius."""
WIDEST_SECTOR = 1.5 * math.pi
"""A sector that would span more than this angle is made as a whole wheel."""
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
        return HUB_IN_BALLS * self.ball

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
    ball = float(ball_radius(min(arms), max(arms), inches))
    return Stock(ball, float(_stock_diameter(_ROD_IN_BALLS * 2 * ball, inches)) / 2, max(arms))


def ball_radius(shortest: Array | float, longest: Array | float, inches: bool) -> Array:
    """Return the radius of the balls for chains with these shortest and longest arms, in stock of mm or `inches`."""
    slender = np.maximum(longest / _LONGEST_IN_BALLS, _STURDY)
    return (
        _stock_diameter(np.maximum(np.minimum(shortest / _SHORTEST_IN_BALLS, slender), longest / _FINEST), inches) / 2
    )


def _stock_diameter(most: Array | float, inches: bool) -> Array:
    if not inches:
        return _round_down(most, _DECIMAL_SIZES, base=10)
    fraction, decimal = _round_down(most / INCH, (1, 1.5), 2), _round_down(most / INCH, _DECIMAL_SIZES, 10)
    return INCH * np.where(most / INCH >= _SMALLEST_FRACTION, fraction, decimal)


def _arms(stage: Stage) -> list[float]:
    """Return the lengths of a stage's arms or, if it has none, the size that its points give it."""
    datums = None if stage.arms else Datums.of(stage)
    return [datums.size] if datums else [abs(arm) for arm in stage.arms.values()]


def _round_down(value: Array | float, figures: tuple[float, ...], base: int) -> Array:
    power = float(base) ** np.floor(np.log(value) / math.log(base) + 1e-9)
    return np.asarray(power * np.take(figures, np.searchsorted(figures, value / power * (1 + 1e-8), "right") - 1))
