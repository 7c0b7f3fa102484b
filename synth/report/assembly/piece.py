"""This module gives a piece of an instrument, be it a stage or a gear, and the two ports by which pieces are joined."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from synth.formula.expression import Array
from synth.model.kinematics.mechanism import Mechanism
from synth.model.stock import Stock
from synth.report.assembly.solids import Body, Role, Shape, box, fixed
from synth.report.assembly.vectors import X, Y, Z, cross, square_to


@dataclass(frozen=True, eq=False)
class Port:
    """This class holds where motion enters or leaves a piece: a hub on its shaft, or the free end of a slide, at the
    zero point.
    """

    origin: Array
    axis: Array
    """A rising motion turns the port counter-clockwise about this, or slides it this way."""
    outward: Array
    """This points along the axis, away from the piece."""
    arm: Array
    """This is the direction of the lever's arm, flat or sector, square to the axis.

    For a slide, it is the side of its scale.
    """
    motion: Array
    """This is the motion from the zero point at each pose, in radians or mm."""
    slides: bool = False
    solid: bool = True
    """This is false for a spot of light or a traced point."""
    thickest: float = np.inf
    """Its shaft has at most this radius."""

    def placed(self, axes: Array, origin: Array) -> "Port":
        # A mirror reverses the sense of a turn.
        sense = 1 if self.slides else np.sign(np.linalg.det(axes))
        moved = {"axis": sense * axes @ self.axis, "outward": axes @ self.outward, "arm": axes @ self.arm}
        return replace(self, origin=axes @ self.origin + origin, **moved)

    def body(self, role: Role) -> Body:
        return Body(role, self.origin, self.axis, self.motion, self.slides)


@dataclass(frozen=True, eq=False)
class Contact:
    point: Array
    """At each pose, this is the ball's centre, or where two edges or pitch lines meet."""
    normal: Array
    """At each pose, this points from the driver into the driven link."""
    radius: float
    """The flat is set back by this radius of the ball. It is 0 where there is no ball."""


@dataclass(frozen=True, eq=False)
class Piece:
    shapes: list[Shape]
    entry: Port
    exit: Port
    points: Mapping[str, Array] = field(default_factory=dict)
    """These are the mechanism's named points, by pose. A plane stage has them all in its driver's plane."""
    contact: Contact | None = None
    axes: Array = field(default_factory=lambda: np.eye(3))
    """A point p of the mechanism's own coordinates is at axes @ p + origin. This may mirror it."""
    origin: Array = field(default_factory=lambda: np.zeros(3))

    def placed(self, axes: Array, origin: Array) -> "Piece":
        contact = self.contact
        return Piece(
            [shape.placed(axes, origin) for shape in self.shapes],
            self.entry.placed(axes, origin),
            self.exit.placed(axes, origin),
            {name: point @ axes.T + origin for name, point in self.points.items()},
            contact and replace(contact, point=contact.point @ axes.T + origin, normal=contact.normal @ axes.T),
            axes @ self.axes,
            axes @ self.origin + origin,
        )

    def at(self, poses: slice) -> "Piece":
        contact = self.contact
        return replace(
            self,
            shapes=[shape.at(poses) for shape in self.shapes],
            entry=replace(self.entry, motion=self.entry.motion[poses]),
            exit=replace(self.exit, motion=self.exit.motion[poses]),
            points={name: point[poses] for name, point in self.points.items()},
            contact=contact and replace(contact, point=contact.point[poses], normal=contact.normal[poses]),
        )


def slide_way(
    body: Body, head: Array, tail: Array, away: Array, stock: Stock, travel: slice
) -> tuple[list[Shape], Port]:
    """Return a stem from its head past its tail, through a guide that it never leaves and that its head
    never reaches.
    """
    moves, length, radius = body.motion[travel] * (body.axis @ away), 3 * stock.hub, stock.rod
    mouth = max((tail - head) @ away, moves.max() + stock.hub)
    line = tail - ((tail - head) @ away) * away
    end = line + (mouth + length - moves.min() + stock.hub) * away
    normal = square_to(away, Z)
    side, frame = cross(normal, away), fixed(len(body.motion))
    cheeks = [
        box(line + mouth * away + sense * 1.2 * radius * side, length * away, sense * stock.hub * side)
        for sense in (-1, 1)
    ]
    shapes = [
        body.cylinder("stem", line, end, radius),
        *(frame.plate("guide", cheek, stock.hub * normal) for cheek in cheeks),
    ]
    if np.linalg.norm(line - head) > 1e-6 * stock.longest:
        shapes.append(body.cylinder("stem", head, line, radius))
    return shapes, Port(end, body.axis, away, side * (np.sign(end @ side) or 1), body.motion, slides=True)


def closed_box(mechanism: Mechanism, drives: Array, outputs: Array, stock: Stock, travel: slice) -> Piece:
    """Return what stands for a mechanism that has no points: a box, with its input and its output."""
    width, margin = stock.longest, 2 * stock.hub
    outline = box(-margin * (X + Y), (width + 2 * margin) * X, 2 * margin * Y)
    shapes, ports = [fixed(len(drives)).plate("box", outline, stock.layer * Z)], []
    ends: tuple[tuple[Role, Array, Array, str, int], ...] = (
        ("driver", 0 * X, drives, mechanism.takes, -1),
        ("driven", width * X, outputs, mechanism.gives, 1),
    )
    for role, root, motion, quantity, side in ends:
        if quantity == "length":
            body = Body(role, root, Y, motion, slides=True)
            stem, port = slide_way(body, root, root + side * margin * Y, side * Y, stock, travel)
            shapes += stem
        else:
            port = Port(root + side * stock.layer / 2 * Z, Z, side * Z, -side * X, motion)
        ports.append(port)
    return Piece(shapes, ports[0], ports[1])
