"""This module gives the simple solids that an instrument is drawn from, in mm.

Every array of places is by pose first.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.vectors import Z, arc, cross, square_to, unit

_ROUND_END = np.linspace(-1, 1, 9)

Role: TypeAlias = Literal["frame", "driver", "coupler", "driven", "pointer", "path"]
Feature: TypeAlias = Literal[
    "arm",
    "flat",
    "edge",
    "ball",
    "pin",
    "shaft",
    "stem",
    "guide",
    "wheel",
    "pitch",
    "pointer",
    "beam",
    "path",
    "box",
    "bridge",
    "plate",
    "case",
    "symbol",
]


@dataclass(frozen=True, eq=False)
class Shape:
    kind: Literal["plate", "cylinder", "ball", "line"]
    """Its points are a plate's outline at half its depth, the centres of a cylinder's ends, or a ball's centre."""
    part: Feature
    role: Role
    points: Array
    """The points are indexed by pose, point and x, y, z."""
    radius: float = 0.0
    depth: Array | None = None
    """This runs from a plate's back to its front, indexed by pose and x, y, z."""
    stage: int = 0
    """Stages are numbered from 1.

    Each mesh counts as one more stage, and the pointer has the number of whatever carries it.
    """

    @property
    def body(self) -> int | None:
        """Return the number of the rigid body that the shape moves with: 0 for the input, and n for the output of stage
        n.
        """
        return {"driver": self.stage - 1, "driven": self.stage}.get(self.role)

    @property
    def axis(self) -> Array:
        """Return a cylinder's axis at the first pose."""
        return unit(self.points[0, 1] - self.points[0, 0])

    def placed(self, axes: Array, origin: Array) -> "Shape":
        depth = None if self.depth is None else self.depth @ axes.T
        return replace(self, points=self.points @ axes.T + origin, depth=depth)

    def at(self, poses: slice) -> "Shape":
        return replace(self, points=self.points[poses], depth=None if self.depth is None else self.depth[poses])


@dataclass(frozen=True, eq=False)
class Body:
    """A body is a rigid part that turns about an axis through its root, or slides along it.

    Its motion is 0 at the zero point.
    """

    role: Role
    root: Array
    axis: Array
    motion: Array
    slides: bool = False

    def turned(self, vectors: Array, sense: int = 1) -> Array:
        """Rotate vectors with the body, by Rodrigues' formula. The vectors are by point, or by pose and point."""
        angle = (0 if self.slides else sense) * self.motion[:, None, None]
        along = (vectors @ self.axis)[..., None] * self.axis
        return along + np.cos(angle) * (vectors - along) + np.sin(angle) * cross(self.axis, vectors)

    def carried(self, points: Array, sense: int = 1) -> Array:
        """Return where points of the part are at each pose.

        With a sense of −1, return where they were at the zero point.
        """
        slid = self.slides * sense * self.motion[:, None, None] * self.axis
        return self.root + self.turned(points - self.root, sense) + slid

    def plate(self, part: Feature, outline: Array, depth: Array) -> Shape:
        return Shape("plate", part, self.role, self.carried(outline), depth=self.turned(depth[None])[:, 0])

    def cylinder(self, part: Feature, first: Array, last: Array, radius: float) -> Shape:
        return Shape("cylinder", part, self.role, self.carried(np.array([first, last])), radius)

    def ball(self, centre: Array, radius: float) -> Shape:
        return Shape("ball", "ball", self.role, self.carried(centre[None]), radius)

    def line(self, part: Feature, points: Array) -> Shape:
        return Shape("line", part, self.role, self.carried(points))


def fixed(poses: int, role: Role = "frame") -> Body:
    return Body(role, np.zeros(3), Z, np.zeros(poses))


def bar(first: Array, last: Array, radii: tuple[float, float], normal: Array = Z) -> Array:
    """Return the outline of a bar with a round end about each of two places, which may be by pose."""
    along = unit(last - first, square_to(normal))[..., None, :]
    across = cross(normal, along)
    taper = (radii[0] - radii[1]) / max(float(np.nanmax(np.linalg.norm(last - first, axis=-1))), 1e-9)
    half = np.arccos(np.clip(taper, -1, 1))
    ends = ((first, radii[0], np.pi + (np.pi - half) * _ROUND_END), (last, radii[1], half * _ROUND_END))
    rims = [
        centre[..., None, :] + radius * (np.cos(turn)[:, None] * along + np.sin(turn)[:, None] * across)
        for centre, radius, turn in ends
    ]
    return np.concatenate(rims, axis=-2)


def box(origin: Array, first: Array, second: Array) -> Array:
    """Return the outline of a parallelogram, from a corner and its two sides."""
    return np.array([origin, origin + first, origin + first + second, origin + second])


def surface(shape: Shape, count: int = 16) -> Array:
    """Return points whose convex hull is the shape's, near enough, by pose."""
    points = shape.points
    if shape.depth is not None:
        return np.concatenate([points - shape.depth[:, None] / 2, points + shape.depth[:, None] / 2], axis=1)
    if shape.kind == "ball":
        return points + shape.radius * np.concatenate([np.eye(3), -np.eye(3)])
    if shape.kind == "line":
        return points
    axis = unit(points[:, 1] - points[:, 0], Z)
    first = unit(cross(axis, Z))
    ring = arc(shape.radius, np.linspace(0, 2 * np.pi, count, endpoint=False))
    rim = ring[:, :1] * first[:, None] + ring[:, 1:2] * cross(axis, first)[:, None]
    return np.concatenate([points[:, :1] + rim, points[:, 1:] + rim], axis=1)


def swept(shapes: Iterable[Shape]) -> Array:
    """Return the points of the shapes' surfaces at every pose, in one list."""
    points = np.concatenate([surface(shape).reshape(-1, 3) for shape in shapes])
    return points[np.isfinite(points).all(axis=1)]
