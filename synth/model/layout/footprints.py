"""This module gives a stage or a mesh as it is seen from the front, with the widths of its parts as they are drawn.

Many candidates share each array, along its last axis.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from synth.formula.expression import Array, Program
from synth.model.gears import USUAL_TEETH, Mesh
from synth.model.kinematics.geometry import Geometry, Link
from synth.model.kinematics.mechanism import DRIVE, Mechanism
from synth.model.stock import FLAT_IN_BALLS, HUB_IN_BALLS, JOINT_IN_BALLS

_SPARE_TEETH = 3
"""A sector runs on for at most so many teeth past the last that works."""
_WHOLE_WHEEL = 1.5 * math.pi
"""A sector that would span more than this angle is made as a whole wheel."""


class Bar(NamedTuple):
    """A bar is a moving part between two places, which are given by pose and candidate."""

    first: Array
    last: Array
    half_width: Array
    body: int | None
    """The bar is on the entry's shaft (0), on the exit's (1), or on neither."""


@dataclass(frozen=True)
class Footprint:
    """A footprint is in its mechanism's own directions, with the shaft that it drives at 0."""

    entry: Array
    """This is the place of the driving shaft, or of a slide's tip at the zero point."""
    entry_sense: Array
    """A rising drive turns that shaft counter-clockwise (1) or clockwise (−1), or moves the tip in this direction."""
    exit_sense: Array
    centres: Array
    """Discs about these centres hold every part but a slide. They run by disc, pose and candidate."""
    radii: Array
    """The discs have these radii, by disc and candidate."""
    bars: Sequence[Bar] = ()
    outward: Array | None = None
    """A slide's stem leaves its tip in this direction."""

    def mirrored(self, chosen: Array, slides: bool) -> "Footprint":
        """Return the footprint with the chosen candidates mirrored in the x axis."""

        def image(places: Array) -> Array:
            return np.where(chosen, np.conj(places), places)

        sign = np.where(chosen, -1, 1)
        return replace(
            self,
            entry=image(self.entry),
            entry_sense=image(self.entry_sense) if slides else sign * self.entry_sense,
            exit_sense=sign * self.exit_sense,
            centres=image(self.centres),
            bars=[bar._replace(first=image(bar.first), last=image(bar.last)) for bar in self.bars],
            outward=None if self.outward is None else image(self.outward),
        )

    def reach(self, shaft: Array, turn: Array) -> Array:
        """Return how far the parts come from the centre, with the driven shaft there and all turned by this factor.

        Both arguments and the result run by layout and candidate.
        """
        distances = np.abs((shaft / turn)[:, None, None] + self.centres)
        return np.asarray(np.fmax.reduce(np.fmax.reduce(distances, axis=2) + self.radii, axis=1))


def stage_footprint(
    mechanism: Mechanism, values: Mapping[str, Any], drives: Array, outputs: Array, ball: Array
) -> Footprint:
    """Return a stage's footprint, for balls of this radius. The first pose of `drives` must be the zero point."""
    geometry = mechanism.geometry
    assert geometry
    posed = {**values, DRIVE: drives}
    x_y_z = np.broadcast_arrays(drives, *geometry.positions(posed))[1:]
    points = {name: x_y_z[3 * i] + 1j * x_y_z[3 * i + 1] for i, name in enumerate(geometry.points)}
    shaft = points[geometry.driven.points[0]][0]
    points = {name: place - shaft for name, place in points.items()}
    x, y, entry_z, _, _, exit_z = np.broadcast_arrays(ball, *_axes(geometry)({**values, DRIVE: drives[0]}))[1:]

    driver, outward = geometry.driver, None
    discs, bars = _lever(geometry, geometry.driven, points, np.sign(exit_z) * outputs, ball, 1)
    if driver.slides:
        entry, sense = points[driver.joint][0], (x + 1j * y) / np.hypot(x, y)
        outward = sense * np.where(((points[driver.points[0]][0] - entry) / sense).real > 0, 1, -1)
        bars.append(Bar(points[driver.points[0]], points[driver.joint], ball, None))
    else:
        entry, sense = points[driver.points[0]][0], np.sign(entry_z)
        own_discs, own_bars = _lever(geometry, driver, points, sense * drives, ball, 0)
        discs, bars = discs + own_discs, bars + own_bars
    if coupler := geometry.coupler:
        discs += [(points[name], JOINT_IN_BALLS * ball) for name in set(coupler.points) - set(geometry.driven.points)]
        bars += [Bar(points[a], points[b], JOINT_IN_BALLS * ball, None) for a, b in pairwise(coupler.points)]
    centres, radii = map(np.array, zip(*discs, strict=True))
    return Footprint(entry, sense, np.sign(exit_z), centres, radii, bars, outward)


@cache
def _axes(geometry: Geometry) -> Program:
    assert geometry.driver.axis and geometry.driven.axis
    return Program([*geometry.driver.axis, *geometry.driven.axis])


def _lever(
    geometry: Geometry, link: Link, points: Mapping[str, Array], turns: Array, ball: Array, body: int
) -> tuple[list[tuple[Array, Array]], list[Bar]]:
    """Return the discs and the bars of a link that `turns` counter-clockwise by these angles."""
    pivot, joint = points[link.points[0]], points[link.joint]
    if link.wheel:
        radius = np.maximum(np.abs(joint - pivot)[0], HUB_IN_BALLS * ball)
        return [(pivot, radius)], [Bar(pivot, pivot, radius, body)]
    outline = [points[name] for name in link.points[1:]]
    width = (JOINT_IN_BALLS if geometry.coupler else 1) * ball
    if geometry.normal is not None and not link.ball:
        # A flat is as long as the track of its contact, whatever length the mechanism's own outline gives it.
        rotation = np.exp(1j * turns)
        track = (joint - pivot) / rotation
        ends = np.argmin(np.nan_to_num(np.abs(track), nan=np.inf), 0), np.argmax(np.nan_to_num(np.abs(track)), 0)
        outline[-1:] = [pivot + rotation * np.take_along_axis(track, end[None], 0) for end in ends]
        width = FLAT_IN_BALLS * ball
    discs = [(pivot, HUB_IN_BALLS * ball), *((place, width) for place in outline)]
    return discs, [Bar(first, last, width, body) for first, last in pairwise([pivot, *outline])]


def mesh_footprint(mesh: Mesh, turns: Array, ball: Array) -> Footprint:
    """Return the footprint of a mesh whose wheel or sector makes these `turns`, by pose and candidate."""
    module = mesh.module or 2 * min(mesh.wheel, mesh.pinion) / USUAL_TEETH
    swing, spare = np.fmax.reduce(turns) - np.fmin.reduce(turns), _SPARE_TEETH * math.pi * module / mesh.wheel
    # The teeth span the swing and move through it, so they sweep it on each side of the line of centres.
    sweep = np.where(swing + 2 * spare > _WHOLE_WHEEL, math.pi, np.minimum(swing + spare, math.pi))
    ones, tips = np.ones(turns.shape, complex), mesh.wheel + module
    shaft = -mesh.centre_distance * ones
    rim = shaft + tips * np.exp(1j * sweep * np.linspace(-1, 1, len(turns))[:, None])
    bulge = tips * (1 - np.cos(sweep / (len(turns) - 1)))
    radii = np.array([HUB_IN_BALLS * ball, bulge, np.maximum(mesh.pinion + module, ball)])
    bars = [Bar(shaft, rim, bulge, 0), Bar(0 * ones, 0 * ones, radii[2], 1)]
    return Footprint(shaft[0], ones[0].real, -ones[0].real, np.array([shaft, rim, 0 * ones]), radii, bars)


def side_by_side(footprints: Sequence[Footprint], members: Sequence[Array], count: int) -> Footprint:
    """Return one footprint for `count` candidates, from those of groups whose mechanisms differ. It has no bars."""
    if len(footprints) == 1:
        return footprints[0]
    discs, poses = max(len(own.centres) for own in footprints), footprints[0].centres.shape[1]
    ends = np.zeros((3, count), complex)
    centres, radii = np.full((discs, poses, count), np.nan, complex), np.zeros((discs, count))
    for own, columns in zip(footprints, members, strict=True):
        ends[:, columns] = own.entry, own.entry_sense, own.exit_sense
        centres[: len(own.centres), :, columns], radii[: len(own.radii), columns] = own.centres, own.radii
    return Footprint(ends[0], ends[1], ends[2].real, centres, radii)
