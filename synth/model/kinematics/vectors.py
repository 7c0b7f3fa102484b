"""Vector algebra on expressions."""

from collections.abc import Mapping

from synth.formula.expression import ONE, ZERO, Node, substitute
from synth.model.kinematics.geometry import Vector

ZERO_VECTOR: Vector = (ZERO, ZERO, ZERO)
Z_AXIS: Vector = (ZERO, ZERO, ONE)


def plus(*vectors: Vector) -> Vector:
    x, y, z = (sum(parts, ZERO) for parts in zip(ZERO_VECTOR, *vectors, strict=True))
    return x, y, z


def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def times(factor: Node | float, a: Vector) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


def dot(a: Vector, b: Vector) -> Node:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def norm(a: Vector) -> Node:
    return dot(a, a) ** 0.5


def unit(a: Vector) -> Vector:
    return times(1 / norm(a), a)


def substituted(a: Vector, values: Mapping[str, Node]) -> Vector:
    return substitute(a[0], values), substitute(a[1], values), substitute(a[2], values)
