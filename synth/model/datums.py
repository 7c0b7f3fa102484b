"""Finds what a stage's dimensions are measured between, by moving its mechanism's own points."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from synth.formula.expression import Array, Program
from synth.model.design import Stage
from synth.model.kinematics.geometry import Link, Vector
from synth.model.kinematics.mechanism import DRIVE

X_AXIS = np.array([1.0, 0.0, 0.0])
_NUDGE = 1e-3
"""This share of a radian, or of the stage's size, shows what moves and is too little to take a stage apart."""
_SAME, _NO_DIRECTION = 1e-7, 1e-9


def points_of(stage: Stage, drives: Array) -> dict[str, Array]:
    """Return each named point's coordinates, by pose and x, y, z."""
    geometry = stage.mechanism.geometry
    assert geometry
    coordinates = _by_pose(geometry.positions, stage, drives)
    return dict(zip(geometry.points, coordinates.reshape(-1, 3, len(drives)).transpose(0, 2, 1), strict=True))


def direction_of(stage: Stage, vector: Vector | None, drives: Array) -> Array:
    """Return a vector's direction at unit length, by pose and x, y, z."""
    assert vector
    vectors = _by_pose(Program(vector), stage, drives).T
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.where(length < _NO_DIRECTION, X_AXIS, vectors / np.maximum(length, _NO_DIRECTION))


def _by_pose(program: Program, stage: Stage, drives: Array) -> Array:
    return np.array(np.broadcast_arrays(drives, *program({**stage.values, DRIVE: drives}))[1:])


@dataclass(frozen=True)
class Corner:
    """A corner is an angle in the stage's coordinates, counter-clockwise about `axis` from the direction `first`."""

    kind: Literal["arm", "square", "shafts", "trace"]
    """It ends at a link's arm, the square to that arm, the driven shaft, or the direction in which a tracer is read."""
    link: Link
    vertex: Array
    axis: Array
    first: Array


class Datums:
    """Datums say between what a stage's dimensions are measured, with the stage at the zero point."""

    def __init__(self, stage: Stage) -> None:
        assert stage.mechanism.geometry
        self.stage, self.geometry = stage, stage.mechanism.geometry
        self.points = self._at(0.0)
        self.size = float(np.ptp(list(self.points.values()), axis=0).max())

    @classmethod
    def of(cls, stage: Stage) -> "Datums | None":
        """Return a stage's datums, or None if it has no points or cannot assemble."""
        datums = cls(stage) if stage.mechanism.geometry else None
        return datums if datums and math.isfinite(datums.size) else None

    def _at(self, drive: float) -> dict[str, Array]:
        return {name: places[0] for name, places in points_of(self.stage, np.array([drive])).items()}

    @cached_property
    def _nudged(self) -> dict[str, Array]:
        step = _NUDGE * (self.size if self.stage.mechanism.takes == "length" else 1)
        ahead = self._at(step)
        return ahead if np.isfinite(list(ahead.values())).all() else self._at(-step)

    def _changed(self, name: str) -> "Datums":
        """Return the datums with one dimension, or the start angle, a little greater."""
        if name == "start":
            return Datums(replace(self.stage, start=self.stage.start + _NUDGE))
        return Datums(replace(self.stage, dimensions={**self.stage.dimensions, name: self.stage.values[name] + _NUDGE}))

    def direction(self, vector: Vector | None) -> Array:
        return direction_of(self.stage, vector, np.zeros(1))[0]

    def is_zero(self, length: Array | float) -> bool:
        return bool(np.linalg.norm(length) <= _SAME * self.size)

    def is_still(self, point: str) -> bool:
        return self.is_zero(self._nudged[point] - self.points[point])

    def is_on_axis(self, point: str, link: Link) -> bool:
        """Return whether a point lies on the link's shaft, or on the line in which the link's joint slides."""
        root = self.points[link.joint if link.slides else link.points[0]]
        return self.is_zero(np.cross(self.points[point] - root, self.direction(link.axis)))

    @property
    def levers(self) -> list[Link]:
        return [link for link in (self.geometry.driver, self.geometry.driven) if not link.slides]

    def spans(self, length: str) -> bool:
        """Return whether a length has a mark whose ends are truly that far apart."""
        ends = self.geometry.marks.get(length)
        return bool(ends and self.is_zero(math.hypot(*self._between(*ends)) - abs(self.stage.values[length])))

    def carrier(self, length: str) -> Link | Literal["frame"] | None:
        """Return the part on which a length is made, or None if it has no mark or its ends are on no one part."""
        if not self.spans(length):
            return None
        ends, coupler = self.geometry.marks[length], self.geometry.coupler
        for link in self.levers:
            if link.wheel and set(ends) == {link.points[0], link.joint}:
                return link
        if all(map(self.is_still, ends)):
            return "frame"
        for link in self.levers:
            if set(ends) <= set(link.points):
                return link
        joints = (coupler.points[0], coupler.points[-1]) if coupler else ()
        return coupler if all(self._stay_apart(end, joint) for end in ends for joint in joints) else None

    def _between(self, first: str, last: str) -> Array:
        return self.points[last] - self.points[first]

    def _stay_apart(self, first: str, last: str) -> bool:
        moved = self._nudged[last] - self._nudged[first]
        return self.is_zero(math.hypot(*moved) - math.hypot(*self._between(first, last)))

    def growth(self, length: str) -> Array:
        """Return the direction in which a mark's second end moves from its first as the signed length rises."""
        ends, value = self.geometry.marks[length], self.stage.values[length]
        if not self.is_zero(value):
            return self._between(*ends) / value
        moved = self._changed(length)._between(*ends)
        return moved / np.linalg.norm(moved) if np.linalg.norm(moved) > 0 else X_AXIS

    def corner(self, name: str) -> Corner | None:
        """Return where the start angle or an angular dimension can be measured, or None if it is no drawn angle."""
        changed = self._changed(name)
        for (corner, angle), (_, later) in zip(self._corners(), changed._corners(), strict=True):
            misses = (angle - self.stage.values[name], later - changed.stage.values[name])
            if all(abs(math.remainder(miss, math.tau)) < _SAME for miss in misses):
                return corner
        return None

    def _corners(self) -> list[tuple[Corner, float]]:
        geometry, corners = self.geometry, []
        for turn in (0.0, math.pi / 2, -math.pi / 2):
            for link in self.levers:
                kind: Literal["arm", "square"] = "square" if turn else "arm"
                corner = Corner(kind, link, self.points[link.points[0]], self.direction(link.axis), X_AXIS)
                sides = [(link.points[0], link.joint), *pairwise(link.points)]
                corners += [(corner, _angle(corner, self._between(*side)) + turn) for side in sides]
        if geometry.tracer and geometry.coupler:
            axis, place = self.direction(geometry.driver.axis), self.points[geometry.tracer.point]
            corner = Corner("trace", geometry.coupler, place, axis, X_AXIS)
            corners.append((corner, _angle(corner, self.direction(geometry.tracer.axis))))
        if geometry.couple:
            first, last = (self.direction(link.axis) for link in self.levers)
            across = np.cross(first, last)
            axis = across / np.linalg.norm(across) if across.any() else np.cross(first, X_AXIS)
            middle = (self.points[geometry.driver.joint] - self.points[geometry.driver.points[0]]) @ first
            corner = Corner(
                "shafts", geometry.driven, self.points[geometry.driver.points[0]] + middle * first, axis, first
            )
            corners.append((corner, _angle(corner, last)))
        return corners


def _angle(corner: Corner, last: Array) -> float:
    return math.atan2(np.cross(corner.first, last) @ corner.axis, corner.first @ last)
