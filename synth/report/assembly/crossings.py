"""This module finds where the parts of a plane movement pass across a shaft, or strike each other, over the travel."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import shapely

from synth.formula.expression import Array
from synth.report.assembly.solids import Shape, surface
from synth.report.assembly.views import FRONT

_MEANT_TO_TOUCH = ({"ball", "flat"}, {"wheel"}, {"wheel", "flat"}, {"stem", "guide"})
"""These parts of one stage touch in order to work."""
_TOUCH = 1e-6  # mm


@dataclass(frozen=True, eq=False)
class Sweep:
    """A sweep is the room that one solid takes over the travel: a region of the front view, between two levels."""

    shape: Shape
    """The shape's poses follow each other along the travel."""

    @cached_property
    def levels(self) -> tuple[float, float]:
        """The solid's back and its front are at these values of z."""
        z = surface(self.shape.at(slice(1)))[..., 2]
        return float(z.min()), float(z.max())

    @cached_property
    def _outlines(self) -> Array:
        return FRONT.outline(self.shape).polygon

    @cached_property
    def poses(self) -> Array:
        """These are the solid's polygons by pose."""
        return np.asarray(shapely.polygons(self._outlines))

    @cached_property
    def steps(self) -> Array:
        """Each of these polygons holds the solid from one pose to the next, so that no shaft slips between two."""
        outlines = self._outlines
        pairs = np.concatenate([outlines, np.concatenate([outlines[1:], outlines[-1:]])], axis=1)
        return np.asarray(shapely.convex_hull(shapely.linestrings(pairs)))

    def is_between(self, back: float, front: float) -> bool:
        """Say whether any of the solid lies between these levels."""
        return self.levels[0] < front - _TOUCH and back < self.levels[1] - _TOUCH

    def comes_within(self, places: Array, distance: float) -> Array:
        """Say for each of these shapely geometries whether the solid ever comes so near to it in the front view."""
        return np.asarray(shapely.dwithin(shapely.geometrycollections(self.steps), places, distance))


def sweeps_of(shapes: Sequence[Shape]) -> list[Sweep]:
    """Return the sweeps of the solids that could be in the way, which the shafts and the pointer are not."""
    return [Sweep(shape) for shape in shapes if shape.kind != "line" and shape.part not in ("shaft", "pointer")]


def across(shaft: Shape, sweeps: Sequence[Sweep]) -> list[Sweep]:
    """Return the sweeps of other bodies that pass across a shaft's line, at whatever level."""
    centre = shapely.points(shaft.points[0, 0, :2])
    others = (sweep for sweep in sweeps if sweep.shape.body != shaft.body)
    return [sweep for sweep in others if sweep.comes_within(centre, shaft.radius)]


def strikes(sweeps: Sequence[Sweep]) -> list[tuple[Shape, Shape]]:
    """Return the pairs of solids that share a level and overlap at some pose, although they are not meant to touch."""
    return [
        (first.shape, second.shape)
        for first, second in combinations(sweeps, 2)
        if not _belong_together(first.shape, second.shape)
        and first.is_between(*second.levels)
        and shapely.intersects(first.poses, second.poses).any()
    ]


def _belong_together(first: Shape, second: Shape) -> bool:
    if first.body is not None and first.body == second.body:
        return True
    joined = any(shape.part == "pin" and shape.body is None for shape in (first, second))
    return first.stage == second.stage and (
        first.role == second.role or joined or {first.part, second.part} in _MEANT_TO_TOUCH
    )
