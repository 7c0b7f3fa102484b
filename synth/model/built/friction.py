"""The share of the spring's work that friction takes, from the forces of frictionless statics.

Each joint takes μ·|force|·|sliding|. Every force is in proportion to the spring's load, so the sum is a share of the
work that passes through the stage, and the shares of stages in series add up.
"""

import math
from collections import defaultdict
from functools import cache

from synth.formula.derivative import derivative
from synth.formula.expression import ZERO, Node, as_node, call
from synth.model.balance import Joint, unit_load_joints
from synth.model.gears import USUAL_TEETH, Mesh, Train
from synth.model.kinematics.geometry import Link, Vector
from synth.model.kinematics.mechanism import DRIVE, Mechanism
from synth.model.kinematics.vectors import ZERO_VECTOR, cross, dot, minus, times, unit
from synth.model.service import Friction

TOOTH_ANGLE = math.radians(20)
_TINY = 1e-30  # keeps the size of a vector that vanishes differentiable


def has_known_forces(mechanism: Mechanism) -> bool:
    """Say whether the mechanism's file gives all that the forces in its joints depend on."""
    geometry = mechanism.geometry
    return geometry is not None and geometry.couple is None and not geometry.driven.light


@cache
def stage_loss(mechanism: Mechanism, friction: Friction, guided_input: bool) -> Node:
    """Return the share of the work through a stage that its joints take, in the mechanism's own variables.

    A sliding input rubs on a guide only if `guided_input`: the tip of an elastic element hangs free.
    """
    geometry = mechanism.geometry
    if geometry is None or not has_known_forces(mechanism):
        return ZERO
    rubbing = [
        joint
        for joint in unit_load_joints(mechanism)
        if guided_input or (joint.point, joint.target) != ("guide", geometry.driver.name)
    ]
    # Joints that carry the same force share one expression for its size.
    slidings: dict[Node, Node] = defaultdict(lambda: ZERO)
    for joint in rubbing:
        slidings[_size(joint.force)] += _sliding(mechanism, joint, friction.pin)
    work = sum((force * sliding for force, sliding in slidings.items()), ZERO)
    return friction.coefficient * work / call("abs", derivative(mechanism.angle, DRIVE))


def gear_loss(friction: Friction, train: Train) -> float:
    """Return the share of the work that the teeth and the pivots of a train take, if its size is known."""
    return sum(_mesh_loss(friction, mesh) for mesh in train.meshes) if train.sized else 0.0


def _mesh_loss(friction: Friction, mesh: Mesh) -> float:
    # Both wheels turn against the tooth force. On average the teeth touch a quarter of a base pitch off centre.
    base = mesh.pinion * math.cos(TOOTH_ANGLE)
    sliding = friction.pin / 2 + math.pi * base / (2 * (mesh.teeth[1] if mesh.teeth else USUAL_TEETH))
    return friction.coefficient * sliding * (1 + 1 / mesh.ratio) / base


def _sliding(mechanism: Mechanism, joint: Joint, pin: float) -> Node:
    """Return how far the joint's surfaces slide for a unit of the stage's input."""
    geometry = mechanism.geometry
    assert geometry
    links = {link.name: link for link in geometry.links}
    target, source = links[joint.target], links.get(joint.source)
    if joint.point == "guide":
        return _size(velocity(mechanism, target, geometry.points[target.joint]))
    if joint.point == "contact" and source:
        contact = geometry.points[source.joint]
        return _size(minus(velocity(mechanism, source, contact), velocity(mechanism, target, contact)))
    return pin / 2 * _size(minus(_spin(mechanism, target), _spin(mechanism, source) if source else ZERO_VECTOR))


def velocity(mechanism: Mechanism, link: Link, point: Vector) -> Vector:
    """Return the velocity of a link's own material at this point, for a unit of the stage's input."""
    assert mechanism.geometry
    if link.slides:
        return _along_axis(mechanism, link)
    return cross(_spin(mechanism, link), minus(point, mechanism.geometry.points[link.points[0]]))


def _spin(mechanism: Mechanism, link: Link) -> Vector:
    """Return the link's angular velocity for a unit of the stage's input."""
    geometry = mechanism.geometry
    assert geometry
    if link.slides:
        return ZERO_VECTOR
    if link is geometry.driver or (link is geometry.driven and geometry.driven_is_output):
        return _along_axis(mechanism, link)
    arm = minus(geometry.points[link.joint], geometry.points[link.points[0]])
    x, y, z = (derivative(part, DRIVE) for part in arm)
    return times(1 / dot(arm, arm), cross(arm, (x, y, z)))


def _along_axis(mechanism: Mechanism, link: Link) -> Vector:
    """Return the motion of the link that is the stage's input or its output, as a vector along its axis."""
    assert mechanism.geometry and link.axis
    return times(1.0 if link is mechanism.geometry.driver else derivative(mechanism.angle, DRIVE), unit(link.axis))


def _size(vector: Vector) -> Node:
    parts = [_unsigned(part) for part in vector if part is not ZERO]
    if len(parts) < 2:
        return call("abs", parts[0]) if parts else ZERO
    return call("sqrt", sum((part * part for part in parts), as_node(_TINY)))


def _unsigned(node: Node) -> Node:
    while node.op == "neg":
        node = node.args[0]
    return node
