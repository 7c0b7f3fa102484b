"""This module draws solids with one outline round each part, and dashes where something hides it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from synth.formula.expression import Array
from synth.report.assembly.solids import Shape, surface
from synth.report.assembly.vectors import plane_arc, quarter_turn
from synth.report.assembly.views import View
from synth.report.drafting.linework.entities import Circle, Entity, Line

_ROUND = np.linspace(0, math.tau, 72, endpoint=False)
_ROUND_PARTS = ("ball", "pin", "shaft")
_LINE_LAYERS = {"pitch": "CENTRES", "case": "FRAME", "beam": "PATH", "path": "PATH"}
_SEEN, _HIDDEN, _INSIDE = 0, 1, 2
_TINY, _PROBE = 1e-7, 1e-6  # mm


@dataclass(frozen=True, eq=False)
class _Silhouette:
    shape: Shape
    polygon: shapely.Polygon
    back: float
    front: float

    def effect_on(self, other: "_Silhouette") -> int:
        """Return what becomes of the other's outline where it runs within this one."""
        one_part = (self.shape.role, self.shape.stage) == (other.shape.role, other.shape.stage) or (
            self.shape.body is not None and self.shape.body == other.shape.body
        )
        if one_part and self.back <= other.front + _TINY and other.back <= self.front + _TINY:
            return _INSIDE
        return _HIDDEN if self.back + self.front > other.back + other.front + _TINY else _SEEN


def outlines(shapes: Sequence[Shape], view: View, layer: str, letter: float) -> list[Entity]:
    """Return the shapes' outlines at the first pose. Balls, pins and shafts that are seen end on are whole circles."""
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
                *(Line("CENTRES", points + reach * axis) for axis in np.eye(2)),
            ]
        else:
            depth = surface(shape)[0] @ view.axes[2]
            corners = points[0] + plane_arc(outline.radius, _ROUND) if outline.radius else points
            solids.append(_Silhouette(shape, shapely.Polygon(corners), depth.min(), depth.max()))
    return entities + _contours(solids, layer) if solids else entities


def _contours(solids: Sequence[_Silhouette], layer: str) -> list[Line]:
    """Cut the silhouettes' edges where they cross, drop those inside their own part, and join the rest again."""
    edges = shapely.union_all([solid.polygon.exterior for solid in solids], grid_size=_TINY)
    points, edge_number = shapely.get_coordinates(shapely.get_parts(edges), return_index=True)
    segments = np.stack([points[:-1], points[1:]], axis=1)[np.diff(edge_number) == 0]
    middles, steps = segments.mean(axis=1), segments[:, 1] - segments[:, 0]
    # Each segment is probed just beside it, so that of two edges that coincide neither hides the other.
    probes = middles + np.multiply.outer([-1, 1], _PROBE * quarter_turn(steps) / np.hypot(*steps.T)[:, None])
    covered = np.array([shapely.contains_xy(solid.polygon, probes[..., 0], probes[..., 1]) for solid in solids])
    kept: dict[tuple[str, int], Array] = {}
    for solid, inside, part in zip(solids, covered, _part_numbers(solids), strict=True):
        on_outline = shapely.dwithin(solid.polygon.exterior, shapely.points(middles), _PROBE / 2)
        effects = np.array([other.effect_on(solid) for other in solids])
        states = np.where(inside, _INSIDE, (effects[:, None, None] * covered).max(axis=0)).min(axis=0)
        for state, name in ((_SEEN, "FRAME" if solid.shape.role == "frame" else layer), (_HIDDEN, "HIDDEN")):
            kept[name, part] = kept.get((name, part), False) | (on_outline & (states == state))
    return [line for (name, _), chosen in kept.items() if chosen.any() for line in _joined(name, segments[chosen])]


def _part_numbers(solids: Sequence[_Silhouette]) -> list[int]:
    """Return a number for each solid, which it shares with those that merge with it into one outline."""
    numbers = list(range(len(solids)))
    for first, second in combinations(range(len(solids)), 2):
        if solids[first].effect_on(solids[second]) == _INSIDE:
            numbers = [numbers[first] if number == numbers[second] else number for number in numbers]
    return numbers


def _joined(layer: str, segments: Array) -> Iterator[Line]:
    """Join segments that meet into lines, so that a part's outline is a closed contour."""
    merged = shapely.simplify(shapely.line_merge(shapely.multilinestrings(segments)), _PROBE)
    for line in shapely.get_parts(merged):
        points = shapely.get_coordinates(line)
        yield Line(layer, points[:-1] if line.is_closed else points, line.is_closed)
