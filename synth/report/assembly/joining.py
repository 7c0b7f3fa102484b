"""This module joins the pieces of an instrument on their shared shafts, and stands the whole upright.

The angle between two arms on one shaft changes nothing in the kinematics, so it is chosen for a clear and compact
layout. Each piece is turned by whole right angles, which keeps the pivots' distances along the frame's own axes.
A movement that has to fit a case is placed as its arrangement says.
"""

import math
from collections.abc import Sequence

import numpy as np

from synth.formula.expression import Array
from synth.model.layout.arrangement import Arrangement
from synth.model.stock import Stock
from synth.report.assembly.indicator import least_radius
from synth.report.assembly.piece import Piece, Port
from synth.report.assembly.solids import swept
from synth.report.assembly.vectors import X, Y, Z, cross, plane_arc, square_to
from synth.report.assembly.views import View

_OVERLAP, _BENT, _ASKEW = 7.0, 0.1, 2.0
"""Against 1 for doubling the size, these are the costs of a piece that lies wholly over the others, of a bent lever,
and of a shaft that runs the way the plunger does, which leaves no view with both upright.
"""
_CROSSED = 2.0
"""This is the cost of a piece that passes across a shaft, which then needs a bridge."""
_EDGE_ON = 100.0
"""This is the cost of a piece that is turned about its stem or its lead, out of the plane of the one before."""


def joined(pieces: list[Piece], stock: Stock, travel: slice, swing: float | None) -> list[Piece]:
    """Join the pieces shaft to shaft.

    The last piece is placed so as to leave room for a dial of this `swing`, if there is one.
    """
    placed, up = pieces[:1], _up(pieces[0].entry)
    for piece in pieces[1:]:
        last, shaft = placed[-1], placed[-1].exit
        gap = 0.0 if shaft.slides else _gap(last, piece, stock, travel)
        earlier = [placed_piece.entry for placed_piece in placed]
        before, own = (
            np.concatenate([_skeleton(placed_piece, travel) for placed_piece in placed]),
            _skeleton(piece, travel),
        )
        options = [
            _on_shaft(piece.entry, last, shaft.origin + gap * shaft.outward, n * math.pi / 2) for n in (2, 1, 3, 0)
        ]
        costs = []
        for axes, shift in options:
            groups, port = [before, own @ axes.T + shift], piece.exit.placed(axes, shift)
            crossed = _crosses(groups[1], earlier, stock) + _crosses(before, [port], stock)
            if swing and piece is pieces[-1]:
                groups.append(_pointer_and_dial(np.concatenate(groups), port, up, swing, stock))
            bend = (1 + axes @ piece.entry.arm @ shaft.arm) ** 3 * _BENT
            askew = _ASKEW * (not port.slides) * abs(port.axis @ up)
            askew += _EDGE_ON * shaft.slides * (1 - abs(axes[:, 2] @ last.axes[:, 2]))
            costs.append(_crowding(groups, shaft, stock) + bend + askew + _CROSSED * crossed)
        placed.append(piece.placed(*options[int(np.argmin(np.round(costs, 6)))]))
    return placed


def laid_out(pieces: list[Piece], arrangement: Arrangement, stock: Stock, travel: slice) -> list[Piece]:
    """Place the pieces of a plane chain as the arrangement says, each in front of the one before."""
    placed: list[Piece] = []
    for piece, (mirrored, turn, shaft) in zip(pieces, arrangement.placements, strict=True):
        along = math.cos(turn) * X + math.sin(turn) * Y
        axes = np.column_stack([along, cross(Z, along) * (-1 if mirrored else 1), Z])
        level = placed[-1].exit.origin[2] + _gap(placed[-1], piece, stock, travel) if placed else 0.0
        shift = np.array([shaft.real, shaft.imag, 0]) - axes @ (piece.exit.origin * (X + Y))
        placed.append(piece.placed(axes, shift + (level - piece.entry.origin[2]) * Z))
    return placed


def diameter_of(pieces: Sequence[Piece]) -> float:
    """Return the diameter about the pointer's shaft of upright pieces over their poses, less an input that slides."""
    first, *others = pieces
    shapes = [
        shape for shape in first.shapes if not (first.entry.slides and (shape.body == 0 or shape.part == "guide"))
    ]
    points = swept([*shapes, *(shape for piece in others for shape in piece.shapes)]) - pieces[-1].exit.origin
    return 2 * float(np.hypot(*points[:, :2].T).max())


def _gap(last: Piece, piece: Piece, stock: Stock, travel: slice) -> float:
    """Return the distance along their shared shaft from the hub of the last piece to that of the next."""
    return _overhang(last, last.exit, stock, travel) + stock.layer + _overhang(piece, piece.entry, stock, travel)


def _crosses(points: Array, ports: Sequence[Port], stock: Stock) -> int:
    """Return how many of these ports have a shaft whose line passes through the points."""
    distances = (np.linalg.norm(cross(points - port.origin, port.axis), axis=1) for port in ports if not port.slides)
    return sum(bool(distance.min() < stock.hub) for distance in distances)


def _up(entry: Port) -> Array:
    """Return the direction that is to point up, so that a plunger enters from below."""
    return -entry.outward if entry.slides else Y


def _overhang(piece: Piece, port: Port, stock: Stock, travel: slice) -> float:
    """Return how far a piece reaches along its shaft past the hub, in whole layers."""
    reach = float(((swept(shape.at(travel) for shape in piece.shapes) - port.origin) @ port.outward).max())
    return stock.layer * math.ceil(reach / stock.layer - 0.4)


def _on_shaft(entry: Port, last: Piece, hub: Array, turn: float) -> tuple[Array, Array]:
    """Return the axes and origin that put an entry on the last piece's shaft, so that both rise in the same sense."""
    shaft, own = last.exit, square_to(entry.axis)
    first = square_to(shaft.axis, last.axes[:, 0] if abs(last.axes[:, 0] @ shaft.axis) < 0.99 else last.axes[:, 2])
    radial = math.cos(turn) * first + math.sin(turn) * cross(shaft.axis, first)
    there = np.column_stack([radial, cross(shaft.axis, radial), shaft.outward])
    axes = there @ np.array([own, cross(entry.axis, own), -entry.outward])
    return axes, hub - axes @ entry.origin


def _skeleton(piece: Piece, travel: slice) -> Array:
    """Return points along the parts' outlines, at a few poses."""
    outlines = [shape.points[travel][::5, :: 1 + shape.points.shape[1] // 24] for shape in piece.shapes]
    return np.concatenate(
        [np.linspace(outline, np.roll(outline, 1, axis=1), 12).reshape(-1, 3) for outline in outlines]
    )


def _pointer_and_dial(parts: Array, port: Port, up: Array, swing: float, stock: Stock) -> Array:
    """Return points along the scale, and along a pointer that stands in the middle of a narrow one."""
    plane = View.seen_from("", port.axis, up).axes[:2]
    radius = least_radius((parts - port.origin) @ plane.T, swing, stock)
    scale = plane_arc(radius, math.pi / 2 + min(swing, math.tau) * np.linspace(-0.5, 0.5, 9))
    pointer = np.outer(np.linspace(0.2, 1, 30 * (swing < math.pi)), [0, radius])
    return port.origin + np.concatenate([scale, pointer]) @ plane


def _crowding(groups: list[Array], shaft: Port, stock: Stock) -> float:
    """Return how large these groups of points are together, and how much each hides of those before, along
    the shaft.
    """
    plane = np.array([square_to(shaft.axis), cross(shaft.axis, square_to(shaft.axis))])
    cell = max(2 * stock.hub, stock.longest / 12)
    seen = [np.round((points - shaft.origin) @ plane.T / cell) for points in groups]
    # At the shaft they must meet.
    cells = [np.unique(group_points[np.abs(group_points).max(axis=1) > 1] @ [1, 1j]) for group_points in seen]
    shared = [np.isin(own, np.concatenate(cells[:count])) for count, own in enumerate(cells) if count and own.size]
    overlap = sum(group_points.mean() ** 1.5 for group_points in shared)
    return float(_OVERLAP * overlap + math.log2(np.ptp(np.concatenate(groups), axis=0).max()))


def upright(pieces: list[Piece], sense: int) -> list[Piece]:
    """Turn the pieces so that the last shaft points at the viewer, and a plunger enters from below.

    The whole is mirrored if need be, so that a rising reading goes clockwise or to the right. `sense` is 1 if the
    chain's output rises with the reading.
    """
    entry, last = pieces[0].entry, pieces[-1]
    front = last.exit.outward
    if last.exit.slides:
        front = square_to(last.exit.axis, last.axes[:, 2] if last.entry.slides else -last.entry.outward)
    ups = _up(entry), Y, Z, X
    up = square_to(front, next(candidate for candidate in ups if abs(candidate @ front) < 0.9))
    axes = np.array([cross(up, front), up, front])
    if sense * last.exit.axis @ (-axes[0] if last.exit.slides else front) > 1e-9:
        axes[0] *= -1
    return [piece.placed(axes, np.zeros(3)) for piece in pieces]
