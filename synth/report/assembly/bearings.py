"""This module works out how the shafts of a plane movement are carried, where a part passes across one.

A shaft runs from a back plate to a front plate. Where a part would cut it, it ends short in a bridge, which stands on
that plate. Where no bridge has room, it ends at its hub, and a long bush on its other side carries it alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from synth.formula.expression import Array
from synth.model.stock import Stock
from synth.report.assembly.crossings import Sweep, across, strikes, sweeps_of
from synth.report.assembly.piece import Piece
from synth.report.assembly.solids import Shape, bar, box, fixed, swept
from synth.report.assembly.vectors import X, Y, Z, arc, bounds
from synth.report.assembly.views import FRONT

_CLEAR, _FROM_HUB, _THINNEST = 0.2, 1.2, 0.5
"""A bridge clears a moving part by so many thicknesses of a lever, and the middle of its shaft's hub by so many. It is
at least so many thick.
"""
_BEARINGS, _LENGTHS = np.linspace(0, math.tau, 16, endpoint=False), (2, 3, 4.5, 7, 10)
"""A bridge's foot is sought in these directions, and so many radii of a hub from its shaft."""


class ShortEnd(NamedTuple):
    """A shaft ends short of a plate, because a part passes across it there."""

    body: int
    side: int
    """The shaft is crossed behind its levers (−1) or in front of them (1)."""
    crossed_by: Shape
    bridged: bool


@dataclass(frozen=True, eq=False)
class Bearings:
    """This class holds how the shafts are carried. It is empty if nothing crosses."""

    short_ends: tuple[ShortEnd, ...] = ()
    strikes: tuple[tuple[Shape, Shape], ...] = ()
    """These pairs of solids collide as they are drawn."""
    plates: tuple[Shape, ...] = ()
    """The back plate and the front plate, at one pose, are for the side view alone. They would hide all the rest."""


def carried(
    shapes: Sequence[Shape], pieces: Sequence[Piece], stock: Stock, travel: slice, case: float | None
) -> tuple[list[Shape], Bearings | None]:
    """Return the shapes with their shafts cut to length and their bridges, and how the shafts are carried.

    `travel` picks the poses along the travel, and a bridge stays within the diameter `case`. A spatial movement, or
    one with a closed box, is returned as it is, with None.
    """
    shafts = [shape for shape in shapes if shape.part == "shaft"]
    if not all(FRONT.faces(shaft.axis) for shaft in shafts) or any(shape.part in ("edge", "box") for shape in shapes):
        return list(shapes), None
    frame = _Frame(sweeps_of([shape.at(travel) for shape in shapes]), shafts, stock, case)
    collisions, cut = strikes(frame.sweeps), {}
    for shaft in shafts:
        assert shaft.body is not None
        ports = [pieces[shaft.body - 1].exit] * bool(shaft.body) + [piece.entry for piece in pieces[shaft.body :][:1]]
        hubs = [port.origin[2] for port in ports if not port.slides] or [shaft.points[0, :, 2].mean()]
        crossing = across(shaft, frame.sweeps)
        back, front = min(hubs) - stock.plate / 2, max(hubs) + stock.plate / 2
        collisions += [(sweep.shape, shaft) for sweep in crossing if sweep.is_between(back, front)]
        clear = [sweep for sweep in crossing if not sweep.is_between(back, front)]
        ends = [frame.end(shaft, side, hub, clear) for side, hub in ((-1, min(hubs)), (1, max(hubs)))]
        points = shaft.points.copy()
        points[..., 2] = ends
        cut[shaft] = replace(shaft, points=points)
    if not frame.short_ends:
        return list(shapes), Bearings(strikes=tuple(collisions))
    shapes = [*(cut.get(shape, shape) for shape in shapes), *frame.bridges]
    return shapes, Bearings(tuple(frame.short_ends), tuple(collisions), frame.plates())


class _Frame:
    """A frame is two plates about a movement, to which bridges are added one by one."""

    def __init__(self, sweeps: list[Sweep], shafts: Sequence[Shape], stock: Stock, case: float | None) -> None:
        self.sweeps, self.shafts, self.stock, self.case = sweeps, shafts, stock, case
        levels = np.array([sweep.levels for sweep in sweeps])
        self.faces = {-1: levels.min() - stock.plate / 2, 1: levels.max() + stock.plate / 2}
        """The plates have their inner faces at these levels, by side."""
        self.short_ends: list[ShortEnd] = []
        self.bridges: list[Shape] = []

    def end(self, shaft: Shape, side: int, hub: float, crossing: Sequence[Sweep]) -> float:
        """Return the level at which a shaft ends on this side of its outermost `hub`, and bridge it if need be."""
        assert shaft.body is not None
        thickness = self.stock.plate
        rooms = {sweep: side * (sweep.levels[side < 0] - hub) for sweep in crossing}
        beyond = [sweep for sweep in crossing if rooms[sweep] > 0]
        if not beyond:
            # The pointer's shaft goes on through the front plate.
            return float(side * max(side * self.faces[side] + thickness, (side * shaft.points[0, :, 2]).max()))
        nearest = min(beyond, key=rooms.__getitem__)
        inner = _FROM_HUB * thickness
        outer = min(inner + thickness, rooms[nearest] - _CLEAR * thickness)
        bridged = outer - inner >= _THINNEST * thickness and self._bridge(
            shaft, side, hub + side * np.array([inner, outer])
        )
        self.short_ends.append(ShortEnd(shaft.body, side, nearest.shape, bridged))
        return hub + side * (outer if bridged else thickness / 2)

    def _bridge(self, shaft: Shape, side: int, levels: Array) -> bool:
        """Add the shortest bridge between these levels that no part strikes, and say whether there is one."""
        width, clearance = self.stock.hub, self.stock.hub + _CLEAR * self.stock.plate
        centre = np.array([*shaft.points[0, 0, :2], levels.mean()])
        feet = np.concatenate([centre + arc(length * width, _BEARINGS) for length in _LENGTHS])
        if self.case:
            feet = feet[np.hypot(*feet[:, :2].T) + width <= self.case / 2]
        spans = shapely.linestrings(np.stack([0 * feet + centre, feet], axis=1)[..., :2])
        posts, free = shapely.points(feet[:, :2]), np.ones(len(feet), bool)
        for other in (other for other in self.shafts if other is not shaft):
            free &= ~shapely.dwithin(spans, shapely.points(other.points[0, 0, :2]), clearance + other.radius)
        for sweep in self.sweeps:
            if sweep.is_between(*sorted(levels)):
                free[free] = ~sweep.comes_within(spans[free], clearance)
            elif sweep.is_between(*sorted([levels[1], self.faces[side]])):
                free[free] = ~sweep.comes_within(posts[free], clearance)
        if not free.any():
            return False
        foot, body = feet[np.argmax(free)], fixed(len(shaft.points))
        solids = [
            body.plate("bridge", bar(centre, foot, (width, width)), np.ptp(levels) * Z),
            body.cylinder("bridge", foot, np.array([*foot[:2], self.faces[side]]), width),
        ]
        self.bridges += [replace(solid, stage=shaft.stage) for solid in solids]
        self.sweeps = [*self.sweeps, *(Sweep(solid.at(slice(1))) for solid in solids)]
        return True

    def plates(self) -> tuple[Shape, ...]:
        """Return the two plates, large enough for the shafts and the bridges."""
        low, high = bounds(swept([*self.shafts, *self.bridges])) + np.array([[-1], [1]]) * self.stock.hub
        sides, thickness = ((high - low) * X, (high - low) * Y), self.stock.plate
        corners = (np.array([*low[:2], face + side * thickness / 2]) for side, face in self.faces.items())
        return tuple(fixed(1).plate("plate", box(corner, *sides), thickness * Z) for corner in corners)
