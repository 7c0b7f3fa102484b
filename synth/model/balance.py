"""The equilibrium of each link, as expressions built from the mechanisms' own points.

A stage passes its force along one line: a contact's normal, or a coupler. So the links can be balanced one after
another, from the output back to the input, with no system of equations.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from synth.errors import InputError, quoted, suggestion
from synth.formula.expression import ONE, ZERO, Node, as_node, substitute, variable
from synth.model.design import Design
from synth.model.kinematics.geometry import Geometry, Link, PointForce, Vector
from synth.model.kinematics.mechanism import Mechanism
from synth.model.kinematics.vectors import Z_AXIS, ZERO_VECTOR, cross, dot, minus, plus, substituted, times, unit

_LOAD = "_load"
"""This variable holds the torque or the thrust on a stage's output."""


@dataclass(frozen=True)
class Joint:
    """A joint carries the force that the part `source` puts on the link `target`, in the stage's own axes."""

    stage: int
    point: str
    source: str
    target: str
    force: Vector


def balance(design: Design, values: Sequence[Mapping[str, Node]], spring: Node = ZERO) -> tuple[list[Joint], Node]:
    """Return every joint's force, and the driving torque or force.

    `values` gives each stage's dimensions and drive. `spring` is a torque or thrust on the output, beside the load.
    """
    load, numbers = design.spec.load, loaded_stages(design)
    first, count = numbers[0], numbers[-1]
    for force in load.forces:
        if (count if force.stage is None else force.stage) not in numbers:
            raise InputError(f"must be from {first} to {count}, not {force.stage}", f"{force.key}.stage")
    _check_output_load(design)
    joints: list[Joint] = []
    passed = as_node(load.torque or load.thrust) + spring
    for number in reversed(numbers):
        forces = [force for force in load.forces if (force.stage or count) == number]
        own_joints, effort = _Stage(design.stages[number - 1].mechanism, number, forces).balance()
        known = {**values[number - 1], _LOAD: passed}
        joints[:0] = [replace(joint, force=substituted(joint.force, known)) for joint in own_joints]
        passed = -substitute(effort, known)
    return joints, -passed


def loaded_stages(design: Design) -> range:
    """Return the numbers of the stages that the load reaches: the last run of those that pass a force."""
    passing = [number for number, mechanism in enumerate(design.mechanisms, 1) if mechanism.is_mechanical]
    if not passing:
        raise InputError(f"no stage of {design.chain} passes a force, so there is no joint to load", "stage")
    first = passing[-1]
    while first - 1 in passing:
        first -= 1
    return range(first, passing[-1] + 1)


def unit_load_joints(mechanism: Mechanism) -> list[Joint]:
    """Return the forces in a stage's joints under a unit torque or thrust on its output, in its own variables."""
    joints, _ = _Stage(mechanism, 1, ()).balance()
    return [replace(joint, force=substituted(joint.force, {_LOAD: ONE})) for joint in joints]


def _check_output_load(design: Design) -> None:
    load, last = design.spec.load, design.mechanisms[loaded_stages(design)[-1] - 1]
    if load.torque and last.gives == "length":
        raise InputError(f"'{last.name}' gives a length, so its load is a force; give load.thrust", "load.torque")
    if load.thrust and last.gives == "angle":
        raise InputError(f"'{last.name}' gives an angle, so its load is a torque; give load.torque", "load.thrust")
    if load.thrust and last.geometry and last.geometry.driven.light:
        raise InputError(f"'{last.name}' gives a spot of light, which bears no force; load a link", "load.thrust")
    if design.spec.service.spring and last.geometry and last.geometry.driven.light:
        raise InputError(f"'{last.name}' gives a spot of light, which bears no force", "spring")


class _Stage:
    def __init__(self, mechanism: Mechanism, number: int, forces: Sequence[PointForce]) -> None:
        if mechanism.geometry is None:
            raise InputError(f"'{mechanism.name}' has no [points], and so no forces", f"stage[{number}].mechanism")
        self.geometry: Geometry = mechanism.geometry
        self.number = number
        self.loads: dict[Link, list[tuple[Vector, Vector]]] = {link: [] for link in self.geometry.links}
        links = {link.name.lower(): link for link in self.geometry.links}
        for force in forces:
            link = (links | {"driver": self.geometry.driver, "driven": self.geometry.driven}).get(force.link.lower())
            if link is None:
                cause = f"stage {number} has no link {quoted(force.link)}; {suggestion(force.link, links)}"
                raise InputError(cause, f"{force.key}.link")
            if link.light or (self.geometry.couple and link is self.geometry.coupler):
                raise InputError(f"the {link.name} of stage {number} cannot be loaded", f"{force.key}.link")
            self.loads[link].append(self._placed(force, link))
        self.on_driven, tracer = variable(_LOAD), self.geometry.tracer
        if tracer and self.geometry.coupler:
            thrust = times(variable(_LOAD), unit(tracer.axis))
            self.loads[self.geometry.coupler].append((self.geometry.points[tracer.point], thrust))
            self.on_driven = ZERO
        if self.geometry.turns_coupler and self.geometry.coupler and self.geometry.driven.axis:
            # A torque on the coupler acts as two opposed forces at its ends.
            start, end = self._ends(self.geometry.coupler)
            line = minus(end, start)
            push = times(variable(_LOAD) / dot(line, line), cross(unit(self.geometry.driven.axis), line))
            self.loads[self.geometry.coupler] += [(end, push), (start, times(-1, push))]
            self.on_driven = ZERO

    def _ends(self, link: Link) -> tuple[Vector, Vector]:
        return self.geometry.points[link.points[0]], self.geometry.points[link.joint]

    def _body(self, link: Link) -> tuple[Vector, Vector]:
        """Return two points that move with a link. A wheel's joint does not, so its spoke stands in."""
        root, joint = self._ends(link)
        return root, self.geometry.points[link.points[-1]] if link.wheel else joint

    def _axes(self, link: Link) -> tuple[Vector, Vector]:
        """Return the directions along a link and to the left of it, in the plane in which it moves."""
        root, tip = self._body(link)
        pole = Z_AXIS if self.geometry.plane or link.axis is None else unit(link.axis)
        reach = link.axis if link.slides and link.axis else minus(tip, root)
        along = unit(minus(reach, times(dot(reach, pole), pole)))
        return along, cross(pole, along)

    def _placed(self, force: PointForce, link: Link) -> tuple[Vector, Vector]:
        """Return the point at which a load acts, and its vector."""
        if not (force.follows or self.geometry.plane):
            cause = "must be true on a spatial mechanism, whose links turn in different planes"
            raise InputError(cause, f"{force.key}.follows")
        root, tip = self._body(link)
        along, left = self._axes(link)
        x, y = force.size * math.cos(force.direction), force.size * math.sin(force.direction)
        point = tip if force.at is None else plus(root, times(force.at[0], along), times(force.at[1], left))
        vector = plus(times(x, along), times(y, left)) if force.follows else (as_node(x), as_node(y), ZERO)
        return point, vector

    def _force(self, link: Link) -> Vector:
        return plus(*(force for _, force in self.loads[link]))

    def _moment(self, link: Link) -> Vector:
        """Return the moment of the link's loads about its first point."""
        root = self._ends(link)[0]
        return plus(*(cross(minus(at, root), force) for at, force in self.loads[link]))

    def _force_on_driven(self) -> Vector:
        """Return the force that holds the driven link against its loads and the output's."""
        coupler, driven = self.geometry.coupler, self.geometry.driven
        assert driven.axis
        line, sideways = self.geometry.normal or ZERO_VECTOR, ZERO_VECTOR
        if coupler:
            start, end = self._ends(coupler)
            line = minus(end, start)
            # The coupler leans on the driven link, across its own length, with the moment of its loads.
            sideways = times(1 / dot(line, line), cross(self._moment(coupler), line))
        pivot, tip = self._ends(driven)
        axis = unit(driven.axis)
        lever = axis if driven.slides else cross(axis, minus(tip, pivot))
        loads = self._force(driven) if driven.slides else self._moment(driven)
        unbalanced = self.on_driven + dot(loads, axis) + dot(lever, sideways)
        return minus(sideways, times(unbalanced / dot(lever, line), line))

    def _driver_reaction(self, pull: Vector) -> tuple[Vector, Node]:
        """Return the frame's force on the driver, and the effort with which the driver puts `pull` on the next link."""
        driver = self.geometry.driver
        assert driver.axis
        support, axis = minus(pull, self._force(driver)), unit(driver.axis)
        if driver.slides:
            effort = dot(support, axis)
            return minus(support, times(effort, axis)), effort
        pivot, tip = self._ends(driver)
        return support, dot(minus(cross(minus(tip, pivot), pull), self._moment(driver)), axis)

    def _support(self, link: Link, force: Vector) -> Joint:
        return Joint(self.number, "guide" if link.slides else link.points[0], "frame", link.name, force)

    def _through_couple(self, couple: Vector) -> tuple[list[Joint], Node]:
        """Balance a stage that passes a pure couple, so that each bearing takes only its own link's loads."""
        driver, driven = self.geometry.driver, self.geometry.driven
        assert driver.axis
        assert driven.axis
        first, last = unit(driver.axis), unit(driven.axis)
        size = -(self.on_driven + dot(self._moment(driven), last)) / dot(couple, last)
        joints = [self._support(link, times(-1, self._force(link))) for link in (driver, driven)]
        return joints, size * dot(couple, first) - dot(self._moment(driver), first)

    def balance(self) -> tuple[list[Joint], Node]:
        driver, coupler, driven = self.geometry.driver, self.geometry.coupler, self.geometry.driven
        if self.geometry.couple:
            return self._through_couple(self.geometry.couple)
        if driven.light:
            support, effort = self._driver_reaction(ZERO_VECTOR)
            return [self._support(driver, support)], effort
        push = self._force_on_driven()
        pull = minus(push, self._force(coupler)) if coupler else push
        support, effort = self._driver_reaction(pull)
        if coupler:
            inner = [(driver.joint, driver.name, coupler.name, pull), (driven.joint, coupler.name, driven.name, push)]
        else:
            inner = [("contact", driver.name, driven.name, push)]
        thrust = times(self.on_driven, unit(driven.axis)) if driven.slides and driven.axis else ZERO_VECTOR
        held = self._support(driven, times(-1, plus(push, self._force(driven), thrust)))
        return [self._support(driver, support), *(Joint(self.number, *joint) for joint in inner), held], effort
