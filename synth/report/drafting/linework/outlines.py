"""Solids as a draughtsman shows them: one outline round each part, and dashes where something hides it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.solids import Shape, surface
from synth.report.assembly.vectors import plane_arc, quarter_turn
from synth.report.assembly.views import View
from synth.report.drafting.linework.entities import Circle, Entity, Line

_ROUND = np.linspace(0, math.tau, 72, endpoint=False)
_ROUND_PARTS = ("ball", "pin", "shaft")
_LINE_LAYERS = {"pitch": "CENTRES", "beam": "PATH", "path": "PATH"}
_SEEN, _HIDDEN, _INSIDE = 0, 1, 2
_TINY = 1e-7  # mm


@dataclass(frozen=True, eq=False)
class _Silhouette:
    shape: Shape
    corners: Array
    """Counter-clockwise."""
    back: float
    front: float

    def does_to(self, other: "_Silhouette") -> int:
        """What becomes of the other's outline where it runs within this one."""
        one_part = (self.shape.role, self.shape.stage) == (other.shape.role, other.shape.stage) or (
            self.shape.body is not None and self.shape.body == other.shape.body
        )
        if one_part and self.back <= other.front + _TINY and other.back <= self.front + _TINY:
            return _INSIDE
        return _HIDDEN if self.back + self.front > other.back + other.front + _TINY else _SEEN


def outlines(shapes: Sequence[Shape], view: View, layer: str, letter: float) -> list[Entity]:
    """Of the shapes at their first pose. Balls, pins and shafts that are seen end on are whole circles."""
    entities: list[Entity] = []
    solids = []
    for shape in shapes:
        outline = view.outline(shape)
        points = outline.points[0]
        if not outline.closed:
            entities.append(Line(_LINE_LAYERS.get(shape.part, layer), points))
        elif outline.radius and shape.part in _ROUND_PARTS:
            reach = np.array([[-1], [1]]) * (outline.radius + letter / 2)
            entities += [
                Circle("PINS", points, outline.radius),
                *(Line("CENTRES", points + reach * e) for e in np.eye(2)),
            ]
        else:
            depth = surface(shape)[0] @ view.axes[2]
            corners = _anticlockwise(points[0] + plane_arc(outline.radius, _ROUND) if outline.radius else points)
            solids.append(_Silhouette(shape, corners, depth.min(), depth.max()))
    runs: dict[str, list[Array]] = {}
    for solid in solids:
        for state, points in _runs(solid, [each for each in solids if each is not solid]):
            own = "FRAME" if solid.shape.role == "frame" else layer
            runs.setdefault("HIDDEN" if state == _HIDDEN else own, []).append(points)
    return entities + [line for name, pieces in runs.items() for line in _joined(name, pieces)]


def _anticlockwise(corners: Array) -> Array:
    corners = corners[np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1) > _TINY]
    return corners if _cross(corners, np.roll(corners, -1, axis=0)).sum() >= 0 else corners[::-1]


def _cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _runs(solid: _Silhouette, others: Sequence[_Silhouette]) -> list[tuple[int, Array]]:
    """Its outline, cut where it crosses the others', without what lies inside its own part."""
    if len(solid.corners) < 2:
        return []
    low, high = solid.corners.min(axis=0) - _TINY, solid.corners.max(axis=0) + _TINY
    covers = [
        each
        for each in others
        if len(each.corners) > 2
        and each.does_to(solid)
        and (each.corners.min(axis=0) < high).all()
        and (each.corners.max(axis=0) > low).all()
    ]
    points = _cut(solid.corners, [each.corners for each in covers])
    sides = np.diff(points, axis=0)
    # Just outside each piece, so that of two edges that coincide neither hides the other.
    probes = points[:-1] + sides / 2 + 10 * _TINY * quarter_turn(sides) / np.hypot(*sides.T)[:, None]
    states = np.zeros(len(sides), dtype=int)
    for each in covers:
        states = np.maximum(states, each.does_to(solid) * _within(probes, each.corners))
    stretches = ((state, list(group)) for state, group in groupby(range(len(sides)), key=lambda i: int(states[i])))
    return [(state, points[each[0] : each[-1] + 2]) for state, each in stretches if state != _INSIDE]


def _cut(corners: Array, others: Sequence[Array]) -> Array:
    """The polygon, back to its start, with a point wherever it crosses another."""
    closed = np.concatenate([corners, corners[:1]])
    sides, places = np.diff(closed, axis=0)[:, None], [np.arange(len(closed), dtype=float)]
    for other in others:
        edges, gaps = np.roll(other, -1, axis=0) - other, other - corners[:, None]
        with np.errstate(all="ignore"):
            own, theirs = (_cross(gaps, each) / _cross(sides, edges) for each in (edges, sides))
            crossing = (own > 0) & (own < 1) & (theirs >= -_TINY) & (theirs <= 1 + _TINY)
        places.append(np.nonzero(crossing)[0] + own[crossing])
    along = np.sort(np.concatenate(places))
    points = np.column_stack([np.interp(along, places[0], each) for each in closed.T])
    return points[np.append(True, np.hypot(*np.diff(points, axis=0).T) > _TINY)]


def _within(points: Array, corners: Array) -> Array:
    """By the count of the sides that a ray to the right crosses."""
    first, last = corners - points[:, None], np.roll(corners, -1, axis=0) - points[:, None]
    straddles = (first[..., 1] > 0) != (last[..., 1] > 0)
    return (straddles & ((_cross(first, last) > 0) == (last[..., 1] > 0))).sum(axis=1) % 2


def _joined(layer: str, pieces: list[Array]) -> list[Line]:
    """Pieces that meet end to start become one line, so that a part's outline is a closed contour."""
    lines, near = [], 100 * _TINY
    while pieces:
        points = pieces.pop(0)
        while math.dist(points[0], points[-1]) > near:
            after = next((i for i, each in enumerate(pieces) if math.dist(each[0], points[-1]) < near), None)
            before = next((i for i, each in enumerate(pieces) if math.dist(each[-1], points[0]) < near), None)
            if after is not None:
                points = np.concatenate([points, pieces.pop(after)[1:]])
            elif before is not None:
                points = np.concatenate([pieces.pop(before), points[1:]])
            else:
                break
        closed = math.dist(points[0], points[-1]) <= near
        if len(points) > 1 + closed:
            lines.append(Line(layer, points[: len(points) - closed], closed))
    return lines
