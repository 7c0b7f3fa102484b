"""This module gives the small geometry that all the drawings share. The last axis of an array is x, y or x, y, z."""

import numpy as np

from synth.formula.expression import Array

X, Y, Z = np.eye(3)
PLANE_X, PLANE_Y = np.eye(2)
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def cross(first: Array, second: Array) -> Array:
    """Return the cross product, several times faster than `np.cross` does for arrays this small."""
    return first.take(_NEXT, -1) * second.take(_LAST, -1) - first.take(_LAST, -1) * second.take(_NEXT, -1)


def unit(vector: Array, otherwise: Array = X) -> Array:
    length = np.linalg.norm(vector, axis=-1, keepdims=True)
    return np.where(length < 1e-9, otherwise, vector / np.maximum(length, 1e-9))


def square_to(axis: Array, towards: Array = X) -> Array:
    """Return the direction at right angles to an axis that is nearest to `towards`."""
    spare = np.eye(3)[np.argmin(np.abs(axis))]
    return unit(towards - (towards @ axis) * axis, unit(spare - (spare @ axis) * axis))


def quarter_turn(vector: Array) -> Array:
    """Turn plane vectors by a right angle, from y towards x."""
    return vector[..., ::-1] * [1, -1]


def arc(radius: float | Array, angles: Array, first: Array = X, quarter: Array = Y) -> Array:
    """Return points about the origin, from the `first` direction towards the one that is a `quarter` turn on."""
    return np.outer(radius * np.cos(angles), first) + np.outer(radius * np.sin(angles), quarter)


def plane_arc(radius: float, angles: Array) -> Array:
    return arc(radius, angles, PLANE_X, PLANE_Y)


def bounds(points: Array) -> Array:
    """Return the least and the greatest of each coordinate."""
    return np.array([points.min(axis=0), points.max(axis=0)])
