"""This module gives orthographic views of solids."""

from dataclasses import dataclass, replace

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.solids import Shape, surface
from synth.report.assembly.vectors import X, Y, Z, cross, plane_arc, square_to, unit

# The hull's corners are sought in these directions. None is square to a side that is upright or level.
_COMPASS = plane_arc(1.0, np.linspace(0, 2 * np.pi, 32, endpoint=False) + 0.02)
_PARALLEL, _EDGE_ON = 1 - 1e-9, 0.05


@dataclass(frozen=True, eq=False)
class Outline:
    """This class holds a shape as one view shows it: a polygon, a circle about its one point, or an open line."""

    points: Array
    """The points are indexed by pose, point, and the view's right and up. A point may be repeated."""
    radius: float = 0.0
    closed: bool = True

    @property
    def polygon(self) -> Array:
        """Return the outline as a line that ends where it began, unless it is open."""
        if self.radius:
            return self.points + self.radius * _COMPASS[np.arange(-2, len(_COMPASS), 2)]
        return self.points[:, np.arange(-self.closed, self.points.shape[1])]


@dataclass(frozen=True, eq=False)
class View:
    name: str
    axes: Array
    """Its rows point to the right, up and at the viewer."""

    @classmethod
    def seen_from(cls, name: str, toward: Array, up: Array = Y) -> "View":
        """Return the view from a direction, as nearly upright as it can be."""
        top = square_to(toward, up)
        return cls(name, np.array([cross(top, toward), top, toward]))

    def project(self, points: Array) -> Array:
        return points @ self.axes[:2].T

    def faces(self, direction: Array) -> bool:
        """Tell whether it looks along this direction, at every pose where that is known."""
        return not (np.abs(unit(direction) @ self.axes[2]) < _PARALLEL).any()

    def outline(self, shape: Shape) -> Outline:
        points = shape.points
        if shape.kind == "ball" or (shape.kind == "cylinder" and self.faces(points[:, 1] - points[:, 0])):
            return Outline(self.project(points[:, :1]), shape.radius)
        if shape.kind == "line" or (shape.depth is not None and self.faces(shape.depth)):
            return Outline(self.project(points), closed=shape.kind != "line")
        seen = self.project(surface(shape))
        corners = np.nan_to_num(seen @ _COMPASS.T).argmax(axis=1)
        return Outline(np.take_along_axis(seen, corners[..., None], axis=1))

    def near_face(self, shape: Shape) -> Outline | None:
        """Return the face towards the viewer of a plate or a disc that is seen aslant."""
        if shape.kind not in ("plate", "cylinder"):
            return None
        depth = shape.points[:, 1] - shape.points[:, 0] if shape.depth is None else shape.depth
        towards, slender = unit(depth) @ self.axes[2], shape.radius and np.linalg.norm(depth[0]) > 2 * shape.radius
        if self.faces(depth) or slender or np.abs(towards).max() < _EDGE_ON:
            return None
        back, front = np.split(self.project(surface(shape)), 2, axis=1)
        return Outline(np.where(towards[:, None, None] > 0, front, back))


FRONT = View("Front view", np.eye(3))


def pictorial(right: Array, up: Array, toward: Array) -> View:
    """Return a view from above and to one side of a view with these axes, so that no shaft is seen end on and no flat
    edge on.
    """
    return View.seen_from("Pictorial view", unit(0.62 * right + 0.5 * up + 0.6 * toward), up)


def views_along(directions: list[Array]) -> tuple[View, ...]:
    """Return the front view, and one more along each direction that no view looks along yet."""
    views = [FRONT]
    for direction in directions:
        if not any(view.faces(direction) for view in views):
            view = _view_along(direction)
            again = sum(earlier.name.startswith(view.name) for earlier in views)
            views.append(replace(view, name=f"{view.name} ({again + 1})") if again else view)
    return tuple(views)


def _view_along(direction: Array) -> View:
    if abs(direction @ Y) > _PARALLEL:
        return View("View from above", np.array([X, -Z, Y]))
    toward = direction * (np.sign(direction @ (X + 1e-3 * Y)) or 1)
    return View.seen_from("View from the right" if toward @ X > _PARALLEL else "Auxiliary view", toward)
