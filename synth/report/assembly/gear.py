"""This module gives each mesh of the gear train as a piece: a sector or a wheel, and the pinion that it drives."""

import math

import numpy as np

from synth.formula.expression import Array
from synth.model.gears import Mesh, Train
from synth.model.stock import SECTOR_SPARE, WIDEST_SECTOR, Stock
from synth.report.assembly.piece import Piece, Port
from synth.report.assembly.solids import Body
from synth.report.assembly.vectors import X, Z, arc

_TOOTH = np.array([[-0.38, -1.25], [-0.12, 1], [0.12, 1], [0.38, -1.25]])
"""A tooth's corners are given along the pitch circle in pitches, and out from it in modules."""
_MOST_DRAWN_TEETH = 600
"""A wheel with more teeth than this is drawn as its pitch circle, since they could not be seen."""
_THICKEST_SHAFT = 0.55
"""A shaft's radius is at most this share of its wheel's, so that it stays inside the roots of the teeth."""


def gear_pieces(train: Train, turns: Array, stock: Stock, travel: slice) -> list[Piece]:
    """Return a piece for each mesh, when the chain's last shaft makes these `turns` in radians."""
    return [
        _mesh_piece(mesh, turns * before, stock, travel)
        for mesh, before in zip(train.meshes, (1, *train.turns), strict=False)
    ]


def _mesh_piece(mesh: Mesh, turns: Array, stock: Stock, travel: slice) -> Piece:
    """Return a mesh whose wheel turns about the origin, and its pinion the other way about a centre on the x axis."""
    centre = mesh.centre_distance * X
    wheel, pinion = Body("driver", 0 * X, Z, turns), Body("driven", centre, -Z, turns * mesh.ratio)
    spare = SECTOR_SPARE / mesh.ratio
    first, last = -turns[travel].max() - spare, -turns[travel].min() + spare
    if last - first > WIDEST_SECTOR:
        outline, first, last = _rim(mesh.wheel, mesh.module), -math.pi, math.pi
    else:
        boss = arc(min(stock.hub, mesh.wheel / 2), np.linspace(last + 0.7, first - 0.7 + math.tau, 12))
        outline = np.concatenate([_rim(mesh.wheel, mesh.module, first, last), boss])
    # A gap of the pinion faces the wheel's tooth.
    facing = math.pi * (1 + (mesh.module or 0) / (2 * mesh.pinion))
    shapes = [
        wheel.plate("wheel", outline, stock.plate * Z),
        wheel.line("pitch", arc(mesh.wheel, np.linspace(first, last, 33))),
        pinion.plate("wheel", centre + _rim(mesh.pinion, mesh.module, facing), 2 * stock.plate * Z),
    ]
    middle = arc(1.0, np.array([(first + last) / 2]))[0]
    return Piece(
        shapes,
        Port(0 * X, Z, -Z, middle, turns, thickest=_THICKEST_SHAFT * mesh.wheel),
        Port(centre, -Z, Z, -X, pinion.motion, thickest=_THICKEST_SHAFT * mesh.pinion),
    )


def _rim(radius: float, module: float | None, first: float = 0.0, last: float | None = None) -> Array:
    """Return the teeth of a sector between two angles, or those of a whole wheel that has a tooth at the `first`."""
    if module is None or ((math.tau if last is None else last - first) * radius > _MOST_DRAWN_TEETH * math.pi * module):
        return arc(radius, np.linspace(first, first + math.tau if last is None else last, 64, endpoint=bool(last)))
    step = math.pi * module / radius
    if last is None:
        angles = first + step * np.arange(round(math.tau / step))
    else:
        angles = step * np.arange(math.floor(first / step), math.ceil(last / step) + 1)
    radii = np.tile(radius + module * _TOOTH[:, 1], len(angles))
    return arc(radii, (angles[:, None] + _TOOTH[:, 0] * step).ravel())
