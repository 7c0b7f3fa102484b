"""This module gives what is dimensioned, where it lies in the assembly's frame, and on which part."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from synth.formula.expression import Array
from synth.model.built.sources import ARM_ANGLE, SET_BACK
from synth.model.datums import Datums
from synth.model.design import Design
from synth.model.kinematics.geometry import Link
from synth.model.spec import Spec
from synth.report.assembly.assembling import Assembly
from synth.report.assembly.dimension_ends import angle_sides, length_ends
from synth.report.assembly.piece import Piece, Port
from synth.report.assembly.solids import Shape
from synth.report.assembly.vectors import Z, arc, cross, square_to, unit
from synth.report.assembly.views import View
from synth.report.drafting.dimensioning.dimension_text import Size, angle_size, length_size, reference
from synth.report.words.callouts import Callout

_TRUE = 1e-9
_STOCK_DECIMALS = 8
_ROUND = np.linspace(0, math.tau, 49)
_HALF_ROUND = np.linspace(-math.pi / 2, math.pi / 2, 13)

Owner: TypeAlias = tuple[str, int]
"""An owner names a part: ("body", n) moves with the output of stage n, and ("coupler", n) is within that stage."""
FRAME: Owner = ("frame", 0)
WHOLE: Owner = ("assembly", 0)


class Guide(NamedTuple):
    """A guide is a line that is no outline."""

    layer: str
    points: Array
    arrow: bool = False
    """This tells whether it ends in an arrowhead."""


@dataclass(frozen=True, eq=False)
class Length:
    size: Size
    first: Array
    last: Array
    along: Array
    """This is its direction, which a length of zero has too."""
    guides: list[Guide] = field(default_factory=list)
    stops: Array | None = None
    """If it is adjusted, its last end may be set between these two places."""

    def is_true_in(self, view: View) -> bool:
        return bool(abs(self.along @ view.axes[2]) < _TRUE)

    @property
    def normal(self) -> Array:
        return square_to(self.along, Z)


@dataclass(frozen=True, eq=False)
class Angle:
    size: Size
    vertex: Array
    first: Array
    quarter: Array
    """This is the direction a quarter turn on from the first, in the sense in which the angle grows."""
    turn: float
    reach: float
    """This is the length of its sides."""
    guides: list[Guide] = field(default_factory=list)

    def is_true_in(self, view: View) -> bool:
        return view.faces(self.normal)

    @property
    def normal(self) -> Array:
        return cross(self.first, self.quarter)

    def arc(self, turns: Array) -> Array:
        return self.vertex + arc(self.reach, turns, self.first, self.quarter)


class Tag(NamedTuple):
    """A tag is a text on a leader."""

    text: str
    place: Array
    radius: float = 0.0
    """The leader ends on a circle of this radius about the place."""
    view: View | None = None
    """The tag stands in this view, or else in the first."""


Measure: TypeAlias = Length | Angle


def stage_measure(
    spec: Spec, callout: Callout, datums: Datums, piece: Piece, pin: float
) -> tuple[Owner, Measure] | None:
    """Return a dimension with the part that it belongs on, or None if the mechanism's points do not show it.

    `pin` is half the width of a slot.
    """
    if callout.unit == "°":
        angle = _angle(callout, datums, piece)
        return (WHOLE, angle) if angle else None
    ends = length_ends(datums, piece, callout.part)
    if ends is None:
        return None
    first, last = ends
    along = piece.axes @ unit(datums.growth(callout.part)) * (-1 if callout.value < 0 else 1)
    length = Length(length_size(callout), first, last, along, [Guide("CENTRES", ends)])
    if callout.slot:
        moved = datums.geometry.marks[callout.part][1]
        is_a_pivot = any(datums.is_on_axis(moved, lever) for lever in datums.levers)
        on_a_line = datums.carrier(callout.part) == "frame" and not is_a_pivot
        stops = last + np.outer(callout.cut or callout.slot, along) / spec.shown_length(1.0)
        length.guides.extend(_slot(stops, along, cross(length.normal, along), pin, on_a_line))
        length = replace(length, stops=stops)
    return _owner(callout.stage, datums, datums.carrier(callout.part)), length


def _slot(stops: Array, along: Array, across: Array, pin: float, on_a_line: bool) -> list[Guide]:
    """Return the slot in which a pin or a pivot is set or, where it is a line that is moved, that line's two limits."""
    if on_a_line:
        return [Guide("SLOTS", stop + np.outer([-2, 2], pin * across)) for stop in stops]
    end = arc(pin, _HALF_ROUND, along, across)
    return [Guide("SLOTS", np.concatenate([stops[1] + end, stops[0] - end, stops[1] + end[:1]]))]


def _owner(number: int, datums: Datums, carrier: Link | str | None) -> Owner:
    geometry = datums.geometry
    if not isinstance(carrier, Link):
        return FRAME if carrier else WHOLE
    return ("coupler", number) if carrier is geometry.coupler else ("body", number - (carrier is geometry.driver))


def _angle(callout: Callout, datums: Datums, piece: Piece) -> Angle | None:
    corner = datums.corner(callout.part)
    if corner is None:
        return None
    size, added, sense = angle_size(callout)
    sides = angle_sides(corner, piece)
    first, quarter = arc(1.0, np.array([0, sense * math.pi / 2]) - added, sides.first, sides.quarter)
    arm = cross(datums.points[corner.link.joint] - corner.vertex, corner.axis)
    reach = datums.size / 2 if datums.is_zero(arm) or corner.kind == "trace" else float(np.linalg.norm(arm))
    turn = sense * (datums.stage.values[callout.part] + added)
    angle = Angle(replace(size, reference=callout.follows), sides.vertex, first, quarter, turn, reach)
    if size.callout.slot:
        rim = angle.arc(turn + np.radians(np.linspace(*(size.callout.cut or size.callout.slot), 9)))
        angle.guides.append(Guide("SLOTS", np.array([angle.vertex, *rim, angle.vertex])))
    return angle


def shaft_measure(assembly: Assembly, callout: Callout) -> tuple[Owner, Measure]:
    """Return the angle between two arms, on their lever, or the squareness about their shaft, on the frame."""
    shaft, sides = assembly.shafts[callout.stage - 2], assembly.shaft_sides(callout.stage, callout.part)
    size, added, sense = angle_size(callout)
    vertex, reach = shaft.driven.origin, 3 * assembly.stock.hub
    first, quarter = arc(1.0, np.array([0, sense * math.pi / 2]) - added, sides[0], cross(shaft.driven.axis, sides[0]))
    lines = [Guide("CENTRES", vertex + np.outer([0, reach], side)) for side in sides]
    angle = Angle(size, vertex, first, quarter, math.radians(size.callout.value), reach, lines)
    return ("body", callout.stage - 1) if callout.part == ARM_ANGLE else FRAME, angle


def flat_measures(design: Design, piece: Piece, flat: Shape, root: Port) -> list[Measure]:
    """Return a flat's set-back from the line of the ball's centre, and how far it reaches.

    A face that is not flat has neither.
    """
    spec, contact = design.spec, piece.contact
    assert contact
    centre, behind = contact.point[0], contact.normal[0] * (-1 if flat.role == "driver" else 1)
    face = flat.points[0][np.abs((flat.points[0] - centre) @ behind - contact.radius) < _TRUE * (1 + contact.radius)]
    if len(face) != 2 or not contact.radius:
        return []
    along = unit(face[1] - face[0])
    heel, tip = centre + np.outer((np.array([root.origin, face[1]]) - centre) @ along, along)
    guides = [
        Guide("FLATS", face),
        Guide("CENTRES", np.array([heel, tip])),
        Guide("HIDDEN", centre + arc(contact.radius, _ROUND, along, behind)),
    ]
    radius = spec.shown_length(contact.radius)
    half = round(spec.shown_length(spec.production.bands.get(SET_BACK, 0.0)), 12)
    band = (-half, half) if half else None
    size = Size("set-back", Callout(0, "set-back", spec.length_unit, radius, _STOCK_DECIMALS, band, False, None))
    reach = [] if root.slides else [reference_length(spec, "", heel + face[1] - tip, face[1])]
    return [Length(size, tip, tip + contact.radius * behind, behind, guides), *reach]


def reference_length(spec: Spec, label: str, first: Array, last: Array) -> Length:
    """Return the dimension between two points as one for reference, which has brackets and no tolerance."""
    return Length(reference(spec, label, math.dist(first, last)), first, last, unit(last - first))
