"""This module gives one stage as rigid parts of a real size, in its mechanism's own coordinates, from that mechanism's
points.
"""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from synth.formula.expression import Array
from synth.model.datums import direction_of, points_of
from synth.model.design import Stage
from synth.model.kinematics.geometry import Geometry, Link
from synth.model.stock import JOINT_IN_BALLS, Stock
from synth.report.assembly.contacts import Face, face
from synth.report.assembly.piece import Contact, Piece, Port, slide_way
from synth.report.assembly.solids import Body, Role, Shape, bar, fixed
from synth.report.assembly.vectors import Z, cross, square_to, unit


def stage_piece(stage: Stage, drives: Array, outputs: Array, stock: Stock, travel: slice, sense: int = 1) -> Piece:
    """Return a stage as rigid parts.

    The first pose is the zero point. The parts are sized for the poses of the `travel`, which starts with it. The
    `sense` is −1 if the stage's input falls as the chain's rises.
    """
    assert stage.mechanism.geometry
    return _Builder(stage, stage.mechanism.geometry, drives, stock, travel, sense).piece(outputs)


@dataclass
class _Builder:
    stage: Stage
    geometry: Geometry
    drives: Array
    stock: Stock
    travel: slice
    sense: int
    shapes: list[Shape] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.points = points_of(self.stage, self.drives)
        self.plane = self.geometry.plane

    def piece(self, outputs: Array) -> Piece:
        geometry = self.geometry
        driver = self._body("driver", geometry.driver, self.drives)
        driven = self._body("driven", geometry.driven, outputs if geometry.driven_is_output else self._rocking())
        contact = self._contact(driver)
        levels = self._levels()
        entry = self._link(geometry.driver, driver, contact, levels[0], levels[1])
        if geometry.driven.light:
            exit_port = self._beam(driven)
        else:
            exit_port = self._link(geometry.driven, driven, contact, levels[1], levels[0])
        if geometry.coupler:
            self._coupler(geometry.coupler, levels[1])
        if geometry.tracer:
            pivot = exit_port.origin + np.outer([-1, 1], self.stock.plate * driven.axis)
            self.shapes.append(driven.cylinder("shaft", pivot[0], pivot[1], self.stock.rod))
            exit_port = self._tracer(levels[1], outputs)
        if geometry.turns_coupler:
            # A coupler has no fixed shaft, so its turn is passed on about the driven link's.
            exit_port = replace(exit_port, motion=outputs)
        return Piece(self.shapes, entry, exit_port, self.points, contact)

    def _body(self, role: Role, link: Link, motion: Array) -> Body:
        axis = direction_of(self.stage, link.axis, self.drives[:1])[0]
        return Body(role, self.points[link.points[0]][0], axis, motion, link.slides)

    def _rocking(self) -> Array:
        """Return the driven link's turn, where the output is something else."""
        link = self.geometry.driven
        arm = self.points[link.joint] - self.points[link.points[0]]
        axis = direction_of(self.stage, link.axis, self.drives[:1])[0]
        arm = arm - np.outer(arm @ axis, axis)
        return np.arctan2(cross(arm[0], arm) @ axis, arm @ arm[0])

    def _levels(self) -> tuple[Array, Array]:
        """Return the offsets of the two links along their shafts.

        A plane stage's levers pass over each other, so the driven one stands in front of the driver.
        """
        geometry = self.geometry
        meet = any(link.wheel or link.light or (link.ball and link.slides) for link in geometry.links)
        return 0 * Z, self.stock.layer * Z * (self.plane and (bool(geometry.coupler) or not meet))

    def _contact(self, driver: Body) -> Contact | None:
        """Return the contact between the links, if they touch.

        Every driver pushes as the chain's input rises, so that one spring holds all the contacts closed.
        """
        geometry = self.geometry
        if geometry.normal is None or geometry.driven.light:
            return None
        normal, joint = direction_of(self.stage, geometry.normal, self.drives), self.points[geometry.driver.joint]
        push = self.sense * (driver.axis if driver.slides else cross(driver.axis, joint[0] - driver.root))
        radius = self.stock.ball * any(link.ball for link in geometry.links)
        return Contact(joint, normal * (np.sign(push @ normal[0]) or 1), radius)

    def _link(self, link: Link, body: Body, contact: Contact | None, level: Array, other_level: Array) -> Port:
        stock, joint = self.stock, self.points[link.joint]
        outline = np.array([self.points[name][0] for name in link.points]) + level
        if body.slides and contact and contact.radius:
            # A stem stands behind its own face, on whichever side the spring needs that to be.
            reach = np.outer((outline - joint[0]) @ body.axis, body.axis)
            if (reach[0] @ contact.normal[0] > 0) == (body.role == "driver"):
                outline = outline - 2 * reach
        arm, tip = (
            square_to(body.axis, joint[0] - body.root),
            (JOINT_IN_BALLS if self.geometry.coupler else 0.6) * stock.ball,
        )
        if link.wheel:
            radius = float(np.linalg.norm(joint[0] - body.root))
            half = stock.plate / 2 * body.axis
            self.shapes.append(body.cylinder("wheel", outline[0] - half, outline[0] + half, radius))
            outline, tip = np.array([outline[0], outline[0] + 0.8 * (outline[-1] - outline[0])]), stock.ball / 2
        elif link.ball and contact:
            centre, tip = joint[0] + other_level, 0.8 * stock.ball
            if (level != other_level).any():
                self.shapes.append(body.cylinder("pin", joint[0] + level, centre, stock.ball / 2))
            self.shapes.append(body.ball(centre, stock.ball))
        elif contact:
            working_face = self._face(link, body, outline, contact, level)
            self.shapes.append(working_face.shape)
            outline, arm, tip = working_face.support, working_face.along, stock.rod
        if body.slides:
            return self._slide(body, outline, joint[0] + level)
        self._lever(body, outline, tip)
        return Port(outline[0], body.axis, self._outward(body), arm, body.motion)

    def _face(self, link: Link, body: Body, outline: Array, contact: Contact, level: Array) -> Face:
        joint, behind = self.points[link.joint], contact.normal * (-1 if body.role == "driver" else 1)
        wheel = next((other for other in self.geometry.links if other.wheel), None)
        if wheel:
            # A rack lies along the force, and not square to it.
            behind = unit(joint - self.points[wheel.points[0]])
        # Only the travel sizes the face, so that it is the same whichever poses are asked for.
        sized = np.full((len(joint), 1), np.nan)
        sized[self.travel] = 1
        working_face = face(
            body, outline, (joint + level) * sized, behind * sized, contact.radius, self.stock, self.plane
        )
        if not (wheel and body.slides):
            return working_face
        corners = working_face.shape.points[0]
        end = min((corners[:2] + corners[:1:-1]) / 2, key=lambda other: float(np.linalg.norm(other - outline[0])))
        return replace(working_face, support=np.array([end, end]))

    def _lever(self, body: Body, outline: Array, tip: float) -> None:
        stock = self.stock
        half = stock.plate * (0.5 if self.plane else 1) * body.axis
        self.shapes.append(body.cylinder("arm", outline[0] - half, outline[0] + half, stock.hub))
        for i, (first, last) in enumerate(pairwise(outline)):
            if not self.plane:
                self.shapes.append(body.cylinder("arm", first, last, stock.rod))
            elif np.linalg.norm((last - first)[:2]) > 1e-9:
                radii = (tip if i else max(tip, 1.5 * stock.ball), tip)
                self.shapes.append(body.plate("arm", bar(first, last, radii), stock.plate * Z))

    def _slide(self, body: Body, outline: Array, joint: Array) -> Port:
        away = body.axis * (np.sign(round((outline[0] - joint) @ body.axis, 9)) or -1)
        radius = self.stock.rod
        self.shapes += [body.cylinder("stem", first, last, radius) for first, last in pairwise(outline[1:])]
        shapes, port = slide_way(body, outline[1], outline[0], away, self.stock, self.travel)
        self.shapes += shapes
        return port

    def _outward(self, body: Body) -> Array:
        """Return the way in which a link's shaft leaves the stage: that in which it has least of the stage to pass."""
        if self.plane:
            return -Z if body.role == "driver" else Z
        reach = (np.array([point[0] for point in self.points.values()]) - body.root) @ body.axis
        return body.axis * (1 if reach.max() < -reach.min() else -1)

    def _coupler(self, link: Link, level: Array) -> None:
        stock, sides = self.stock, dict.fromkeys(tuple(sorted(side)) for side in pairwise(link.points))
        for first, last in ([self.points[name] + level / 2 for name in side] for side in sides):
            if self.plane:
                outline, depth = bar(first, last, (2 * stock.rod,) * 2), np.tile(stock.plate * Z, (len(first), 1))
                self.shapes.append(Shape("plate", "arm", "coupler", outline, depth=depth))
            else:
                self.shapes.append(Shape("cylinder", "arm", "coupler", np.stack([first, last], 1), stock.rod))
        for name in (link.points[0], link.points[-1]):
            self._pin(name, level, "coupler")

    def _pin(self, name: str, level: Array, role: Role) -> None:
        place = self.points[name][:, None]
        if self.plane:
            self.shapes.append(Shape("cylinder", "pin", role, place + np.array([0 * Z, level]), self.stock.rod))
        else:
            self.shapes.append(Shape("ball", "pin", role, place, self.stock.ball))

    def _beam(self, body: Body) -> Port:
        link = self.geometry.driven
        self.shapes.append(Shape("line", "beam", "path", np.stack([self.points[name] for name in link.points], 1)))
        return self._reading(self.points[link.joint][0], body.axis, body.motion)

    def _tracer(self, level: Array, outputs: Array) -> Port:
        assert self.geometry.tracer
        name, axis = self.geometry.tracer.point, direction_of(self.stage, self.geometry.tracer.axis, self.drives[:1])[0]
        path = self.points[name][self.travel][1:] + level
        self._pin(name, level, "path")
        if len(path) > 1:
            self.shapes.append(fixed(len(outputs), "path").line("path", path))
        return self._reading(self.points[name][0] + level, axis, outputs)

    def _reading(self, place: Array, axis: Array, motion: Array) -> Port:
        """Return the port of a spot or a traced point, whose scale lies on the side away from the stage."""
        middle = np.mean([point[0] for point in self.points.values()], axis=0)
        side = cross(square_to(axis, Z), axis)
        return Port(place, axis, axis, side * (np.sign((place - middle) @ side) or 1), motion, slides=True, solid=False)
