"""This module gives the working face of a link: a flat set back by its ball's radius, a knife edge, or a rack."""

from dataclasses import dataclass

import numpy as np

from synth.formula.expression import Array
from synth.model.stock import Stock
from synth.report.assembly.solids import Body, Shape, box
from synth.report.assembly.vectors import Z, cross, square_to, unit

_TRUE = 1e-6
"""A direction or a share of a length that changes by less is taken as fixed."""


@dataclass(frozen=True, eq=False)
class Face:
    """This class holds what a link touches with, and what holds that, at the zero point."""

    shape: Shape
    support: Array
    """This is the link's outline from its root to where the face takes over."""
    along: Array
    """This is the direction in which the face runs, away from the root."""


def face(body: Body, outline: Array, joint: Array, behind: Array, gap: float, stock: Stock, plane: bool) -> Face:
    """Return a link's working face.

    The `joint` and the normal that points `behind` the face, into its material, are by pose. The face stands `gap`
    behind the joint, so a ball of that radius has its centre where the kinematics put it.
    """
    track, normals = body.carried(joint[:, None], -1)[:, 0], body.turned(behind[:, None], -1)[:, 0]
    if np.nanmax(np.abs(normals - normals[0])) < _TRUE and (gap or plane):
        return _flat(body, outline, track, normals[0], gap, stock, plane)
    if gap:
        return _cam(body, outline, track, normals, gap, stock)
    return _knife_edge(body, outline, track, normals[0], stock)


def _flat(body: Body, outline: Array, track: Array, normal: Array, gap: float, stock: Stock, plane: bool) -> Face:
    across = Z if plane else square_to(normal, body.axis)
    along = cross(across, normal)
    along *= np.sign((track[0] - body.root) @ along) or 1
    level = np.abs((outline - track[0]) @ normal) < _TRUE * stock.longest
    support = outline[: np.argmax(level) + 1] if level.any() else np.array([*outline, track[0]])
    reach, width = ((track - track[0]) @ direction for direction in (along, across))
    heel = (support[-1] - track[0]) @ along
    first, last = min(np.nanmin(reach) - stock.hub, heel - body.slides * stock.hub), np.nanmax(reach) + stock.hub
    last = max(last, heel + body.slides * stock.hub)
    thickness, margin = 2 * stock.rod, stock.ball if plane else stock.hub
    middle = track[0] + (np.nanmax(width) + np.nanmin(width)) / 2 * across
    corner = middle + gap * normal + first * along
    depth = (np.nanmax(width) - np.nanmin(width) + 2 * margin) * across
    shape = body.plate("flat", box(corner, (last - first) * along, thickness * normal), depth)
    back = support[-1] + (gap + thickness) * normal
    if len(support) > 1:
        return Face(shape, np.array([*support[:-1], back]), along)
    # A vane stands on its shaft, which must reach it.
    return Face(
        shape, np.array([support[0], support[0] + ((middle + depth / 2 - support[0]) @ across) * across]), along
    )


def _cam(body: Body, outline: Array, track: Array, normals: Array, gap: float, stock: Stock) -> Face:
    """Return a face that is not flat, as the envelope of the ball."""
    along = np.flatnonzero(np.isfinite(track[:, 0]))
    # The first pose is the zero point, which comes again in its turn.
    front, back = (track[along[1:]] + depth * normals[along[1:]] for depth in (gap, gap + stock.hub))
    shape = body.plate("flat", np.concatenate([front, back[::-1]]), stock.hub * square_to(normals[0], body.axis))
    return Face(shape, np.array([outline[0], back[len(back) // 2]]), square_to(body.axis, track[0] - body.root))


def _knife_edge(body: Body, outline: Array, track: Array, normal: Array, stock: Stock) -> Face:
    """Return a knife edge.

    Two round rods would not move as their centre lines do, so each is a wedge with its edge on that line.
    """
    heel, along = outline[-2], unit(outline[-1] - outline[-2])
    length = np.nanmax((track - heel) @ along) + stock.hub
    behind = square_to(along, normal) * stock.hub
    side = cross(along, behind) * 0.35
    wedge = heel + length / 2 * along + np.array([0 * side, behind + side, behind - side])
    return Face(body.plate("edge", wedge, length * along), outline[:-1], square_to(body.axis, track[0] - body.root))
