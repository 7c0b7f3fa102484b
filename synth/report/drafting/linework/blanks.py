"""This module gives the flat pieces of the parts, to be cut from plate: each a closed outline with its holes.

A lever with two arms is two blanks on one shaft. Nothing else is drawn on their layer.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from synth.formula.expression import Array
from synth.report.assembly.solids import Shape, bar, surface
from synth.report.assembly.vectors import plane_arc
from synth.report.assembly.views import View
from synth.report.drafting.dimensioning.breakdown import Breakdown, Part
from synth.report.drafting.dimensioning.measures import Length
from synth.report.drafting.linework.arcs import Contour, disc, filled, united, with_arcs
from synth.report.drafting.linework.entities import Circle, Entity, Line, extents, moved, paragraph, wrapped
from synth.report.words.formats import length

CUT = "CUT"
_FLAT_PARTS = ("arm", "flat", "wheel")
_WALL = 1.7
"""The metal round a slot reaches this many times the slot's own radius."""
_NEAR = 1e-6  # mm
_NARROWEST_CAPTION = 16  # in letters


@dataclass(frozen=True, eq=False)
class Blank:
    caption: str
    entities: list[Entity]


def blanks_of(breakdown: Breakdown, parts: Sequence[Part]) -> list[Blank]:
    """Return the blanks of the frame and of the moving parts of every plane stage and mesh."""
    blanks: list[Blank] = []
    for part in parts:
        view = part.views[0]
        for guide in part.guides:
            if guide.layer == "FRAME" and np.allclose(guide.points[0], guide.points[-1]):
                plate = with_arcs(view.project(guide.points), closed=True)
                blanks += _blanks("Frame plate", [plate], part, part.shapes)
        groups = _plates([shape for shape in part.shapes if _is_cut(breakdown, shape, view)])
        for group in groups:
            name = part.title if len(groups) == 1 else _purpose(breakdown, group[0])
            thickness = length(breakdown.spec, max(float(np.ptp(_depths(shape, view))) for shape in group))
            toothed = any(shape.part == "wheel" and shape.kind == "plate" for shape in group)
            caption = f"{name}, {thickness} thick" + ", before its teeth are cut" * toothed
            through = [shape for shape in part.shapes if any(_level(shape, plate, view) for plate in group)]
            blanks += _blanks(caption, [_outline(shape, part) for shape in group], part, through)
    return blanks


def _is_cut(breakdown: Breakdown, shape: Shape, view: View) -> bool:
    geometries = [mechanism.geometry for mechanism in breakdown.assembly.design.mechanisms]
    geometry = geometries[shape.stage - 1] if shape.stage <= len(geometries) else None
    across = shape.axis if shape.kind == "cylinder" else shape.depth
    return shape.part in _FLAT_PARTS and (not geometry or geometry.plane) and across is not None and view.faces(across)


def _purpose(breakdown: Breakdown, shape: Shape) -> str:
    """Name the plate that a shape belongs to, where its shaft carries two."""
    assert shape.body is not None
    kind = "Pinion" if shape.role == "driven" else "Gear"
    if shape.stage <= len(breakdown.assembly.design.stages):
        kind = f"{shape.role.replace('driver', 'driving').capitalize()} arm"
    return f"{kind} on shaft {breakdown.names[shape.body].letter}"


def _depths(shape: Shape, view: View) -> Array:
    depths = surface(shape)[0] @ view.axes[2]
    return np.array([depths.min(), depths.max()])


def _level(first: Shape, second: Shape, view: View) -> bool:
    """Tell whether two shapes share some depth."""
    (back, front), (other_back, other_front) = _depths(first, view), _depths(second, view)
    return bool(back < other_front - _NEAR and other_back < front - _NEAR)


def _plates(shapes: Sequence[Shape]) -> list[list[Shape]]:
    """Group the shapes of a part by stage, since each stage has a plate of its own."""
    stages = dict.fromkeys(shape.stage for shape in shapes)
    return [[shape for shape in shapes if shape.stage == stage] for stage in stages]


def _outline(shape: Shape, part: Part) -> Contour:
    view = part.views[0]
    points = view.project(shape.points[0])
    if shape.kind == "cylinder":
        return disc(points[0], shape.radius)
    if shape.part != "wheel":
        return with_arcs(points, closed=True)
    centre = view.project(next(shaft for shaft in part.shapes if shaft.part == "shaft").points[0, 0])
    return _before_teeth(points, centre)


def _before_teeth(points: Array, centre: Array) -> Contour:
    """Return a wheel or a sector turned to the tips of its teeth, since the teeth that are drawn are only a symbol."""
    spokes = (points - centre) @ [1, 1j]
    radii = np.abs(spokes)
    rim = radii > (radii.max() + radii.min()) / 2
    if radii.min() > radii.max() / 2:
        return disc(centre, radii.max())
    angles = np.unwrap(np.angle(spokes[rim]))
    tips = centre + plane_arc(radii.max(), np.linspace(angles[0], angles[-1], 17))
    return with_arcs(np.concatenate([tips, points[~rim]]), closed=True)


def _blanks(caption: str, contours: list[Contour], part: Part, through: Sequence[Shape]) -> Iterator[Blank]:
    """Yield the united contours, with a hole or a slot for each shaft and pin that passes `through` them."""
    view, holes = part.views[0], list[Circle | Line]()
    for shape in through:
        if shape.part not in ("shaft", "pin") or shape.kind != "cylinder" or not view.faces(shape.axis):
            continue
        centre = view.project(shape.points[0, 0])
        if (stops := _slot_at(centre, part)) is None:
            holes.append(Circle(CUT, centre[None], shape.radius))
            continue
        slot, wall = (with_arcs(bar(*stops, (size * shape.radius,) * 2)[:, :2], closed=True) for size in (1, _WALL))
        holes.append(Line(CUT, slot.points, closed=True, bulges=slot.bulges))
        contours = [*contours, wall]
    for contour in united(contours):
        area = filled(contour)
        inside = [hole for hole in holes if area.contains(shapely.Point(hole.points.mean(axis=0)))]
        yield Blank(caption, [Line(CUT, contour.points, closed=True, bulges=contour.bulges), *inside])


def _slot_at(centre: Array, part: Part) -> tuple[Array, Array] | None:
    """Return the ends of the slot in which a pin is set, in the view and with a depth of 0, if it has one."""
    view = part.views[0]
    for measure in part.measures:
        if isinstance(measure, Length) and measure.stops is not None:
            first, last = view.project(measure.stops)
            if math.dist(view.project(measure.last), centre) < _NEAR < math.dist(first, last):
                return np.append(first, 0), np.append(last, 0)
    return None


def blank_figure(blank: Blank, letter: float) -> list[Entity]:
    """Return a blank under its caption."""
    (left, _), (right, top) = extents(blank.entities)
    lines = wrapped(f"Blank: {blank.caption}", max((right - left) / letter, _NARROWEST_CAPTION))
    caption = paragraph("LABELS", lines, (0, 0), letter)
    return caption + moved(blank.entities, (-left, extents(caption)[0, 1] - letter - top))
