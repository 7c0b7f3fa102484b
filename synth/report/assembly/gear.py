"""This module gives the gear between a chain and its pointer: a toothed sector on the chain's last shaft, and the
pointer's pinion.
"""

import math
from dataclasses import dataclass

import numpy as np

from synth.formula.expression import Array
from synth.model.spec import Spec
from synth.model.stock import Stock
from synth.report.assembly.piece import Piece, Port
from synth.report.assembly.solids import Body
from synth.report.assembly.stock import round_up
from synth.report.assembly.vectors import X, Z, arc

_FEWEST_TEETH, _MOST_TEETH = 12, 400
_LARGER_WHEEL, _LEAST_WHEEL = 0.6, 1.0
"""Where the spec gives no size, these are the larger wheel's radius over the longest arm, and the least
radius in mm.
"""
_TOOTH = np.array([[-0.36, -1], [-0.14, 1], [0.14, 1], [0.36, -1]])
"""A tooth's corners are given along the pitch circle in pitches, and out from it in modules."""


@dataclass(frozen=True)
class Gear:
    """This class holds pitch radii in mm.

    Only their ratio was checked; the teeth that are drawn are a symbol, and not a design.
    """

    sector: float
    pinion: float


def gear_for(spec: Spec, stock: Stock) -> Gear | None:
    if spec.gives != "angle" or (spec.gear == 1 and not spec.production.pinion):
        return None
    smaller = max(_LARGER_WHEEL * stock.longest / max(spec.gear, 1 / spec.gear), 1.5 * stock.ball, _LEAST_WHEEL)
    pinion = spec.production.pinion or round_up(spec, smaller / min(spec.gear, 1))
    return Gear(spec.gear * pinion, pinion)


def gear_piece(gear: Gear, turns: Array, stock: Stock, travel: slice) -> Piece:
    """Return the gear as a piece.

    The sector turns about the origin, and the pinion the other way about a centre on the x axis.
    """
    centre = (gear.sector + gear.pinion) * X
    sector = Body("driver", 0 * X, Z, turns)
    pinion = Body("driven", centre, -Z, turns * gear.sector / gear.pinion)
    pitch = math.tau * max(min(gear.sector, gear.pinion) / _FEWEST_TEETH, max(gear.sector, gear.pinion) / _MOST_TEETH)
    spare = 1.5 * pitch / gear.sector
    first, last = -turns[travel].max() - spare, -turns[travel].min() + spare
    if last - first > 1.5 * math.pi:
        outline, first, last = _wheel(gear.sector, pitch, 0.0), -math.pi, math.pi
    else:
        step = pitch / gear.sector
        rim = _teeth(gear.sector, pitch, step * np.arange(math.floor(first / step), math.ceil(last / step) + 1))
        boss = min(stock.hub, gear.sector / 2)
        outline = np.concatenate([rim, arc(boss, np.linspace(last + 0.7, first - 0.7 + math.tau, 12))])
    # A gap of the pinion faces the sector's tooth.
    teeth = centre + _wheel(gear.pinion, pitch, math.pi + pitch / gear.pinion / 2)
    shapes = [
        sector.plate("wheel", outline, stock.plate * Z),
        sector.line("pitch", arc(gear.sector, np.linspace(first, last, 33))),
        pinion.plate("wheel", teeth, 2 * stock.plate * Z),
    ]
    middle = arc(1.0, np.array([(first + last) / 2]))[0]
    return Piece(shapes, Port(0 * X, Z, -Z, middle, turns), Port(centre, -Z, Z, -X, pinion.motion))


def _wheel(radius: float, pitch: float, phase: float) -> Array:
    count = max(round(math.tau * radius / pitch), 3)
    return _teeth(radius, pitch, phase + np.linspace(0, math.tau, count, endpoint=False))


def _teeth(radius: float, pitch: float, angles: Array) -> Array:
    radii = np.tile(radius + min(pitch / math.pi, radius / 3) * _TOOTH[:, 1], len(angles))
    return arc(radii, (angles[:, None] + _TOOTH[:, 0] * pitch / radius).ravel())
