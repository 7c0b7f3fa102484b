"""This module gives a stage or a mesh as it is seen from the front, with the widths of its parts as they are drawn.

Many candidates share each array, along its last axis.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from synth.formula.expression import ONE, ZERO, Array, Program
from synth.model.gears import USUAL_TEETH, Mesh
from synth.model.kinematics.geometry import Geometry
from synth.model.kinematics.mechanism import DRIVE, Mechanism
from synth.model.stock import FLAT_IN_BALLS, HUB_IN_BALLS, JOINT_IN_BALLS, SECTOR_SPARE, WIDEST_SECTOR

_LAST_TOOTH = 1.4
"""A sector ends on a whole tooth, at most so many pitches further on than it must."""
_STEM, _GUIDE = 12, 3
"""A stem is about so many radii of a ball longer than its travel, and its guide reaches so many to each side."""
_TRUE = 1e-6

_Disc: TypeAlias = tuple[Array, Array]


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
        offset = (shaft / turn)[:, None, None]
        squares = (offset.real + self.centres.real) ** 2 + (offset.imag + self.centres.imag) ** 2
        return np.asarray(np.fmax.reduce(np.sqrt(np.fmax.reduce(squares, axis=2)) + self.radii, axis=1))


def stage_footprint(
    mechanism: Mechanism, values: Mapping[str, Any], drives: Array, outputs: Array, ball: Array, pushes: Array
) -> Footprint:
    """Return a stage's footprint, for balls of this radius.

    The first pose of `drives` and `outputs` must be the zero point. `pushes` is 1 if the drive rises with the input's
    travel, and otherwise −1.
    """
    geometry = mechanism.geometry
    assert geometry
    rows = np.broadcast_arrays(drives, *_program(geometry)({**values, DRIVE: drives}))[1:]
    entry_z, exit_z = np.sign(rows[0][0]), np.sign(rows[1][0])
    axis, normal, *places = (x + 1j * y for x, y in zip(rows[2::2], rows[3::2], strict=True))
    shaft = places[list(geometry.points).index(geometry.driven.points[0])][0]
    points = {name: place - shaft for name, place in zip(geometry.points, places, strict=True)}

    driver, outward = geometry.driver, None
    root, joint = points[driver.points[0]][0], points[driver.joint][0]
    if driver.slides:
        entry, sense = joint, axis[0] / np.abs(axis[0])
        outward = sense * np.where(((root - joint) / sense).real > 0, 1, -1)
        push = np.where(np.abs(((joint - root) / normal[0]).real) > _TRUE, joint - root, pushes * sense)
    else:
        entry, sense, push = root, entry_z, pushes * entry_z * 1j * (joint - root)
    # As in the drawing, every driver pushes, and that settles on which side of its contact a flat is.
    normal = normal / np.abs(normal) * np.where((push / normal[0]).real < 0, -1, 1)
    discs, bars = _lever(geometry, points, 1, exit_z * outputs, normal, ball)
    if driver.slides:
        bars += [Bar(points[a], points[b], _GUIDE * ball, None) for a, b in pairwise(driver.points)]
        stem = points[driver.points[0]]
        stem = stem + outward * ((points[driver.joint] - stem) / outward).real
        bars.append(Bar(stem, stem + outward * (_STEM * ball + np.ptp(drives, axis=0)), _GUIDE * ball, None))
    else:
        own_discs, own_bars = _lever(geometry, points, 0, entry_z * drives, -normal, ball)
        discs, bars = discs + own_discs, bars + own_bars
    if coupler := geometry.coupler:
        discs += [(points[name], JOINT_IN_BALLS * ball) for name in set(coupler.points) - set(geometry.driven.points)]
        bars += [Bar(points[a], points[b], JOINT_IN_BALLS * ball, None) for a, b in pairwise(coupler.points)]
    centres, radii = map(np.array, zip(*discs, strict=True))
    return Footprint(entry, sense, exit_z, centres, radii, bars, outward)


@cache
def _program(geometry: Geometry) -> Program:
    """Return a program for z of both links' axes, then x and y of the driver's axis, the normal and each point."""
    assert geometry.driver.axis and geometry.driven.axis
    vectors = geometry.driver.axis, geometry.normal or (ONE, ZERO), *geometry.points.values()
    plane = (coordinate for vector in vectors for coordinate in vector[:2])
    return Program([geometry.driver.axis[2], geometry.driven.axis[2], *plane])


def _lever(
    geometry: Geometry, points: Mapping[str, Array], body: int, turns: Array, behind: Array, ball: Array
) -> tuple[list[_Disc], list[Bar]]:
    """Return the discs and the bars of the driver (body 0) or the driven link (1).

    The link `turns` counter-clockwise by these angles. If it has a flat, `behind` points from the contact into it.
    """
    link = geometry.driven if body else geometry.driver
    pivot, joint = points[link.points[0]], points[link.joint]
    if link.wheel:
        radius = np.maximum(np.abs(joint - pivot)[0], HUB_IN_BALLS * ball)
        return [(pivot, radius)], [Bar(pivot, pivot, radius, body)]
    outline, discs = [points[name] for name in link.points[1:]], [(pivot, HUB_IN_BALLS * ball)]
    width = (JOINT_IN_BALLS if geometry.coupler else 1) * ball
    if geometry.normal is not None and not link.ball:
        width = (FLAT_IN_BALLS + 1) * ball
        discs += [*((place, width) for place in outline[:-1]), *_flat(pivot, joint, behind, np.exp(1j * turns), ball)]
        outline[-1] = joint
    else:
        discs += [(place, width) for place in outline]
    return discs, [Bar(first, last, width, body) for first, last in pairwise([pivot, *outline])]


def _flat(pivot: Array, joint: Array, behind: Array, rotation: Array, ball: Array) -> list[_Disc]:
    """Return the corners of a flat, which runs from its hub to just past the track of its contact.

    A face that is curved, as a cam's is, gets discs about those corners that take in its whole depth.
    """
    track, normals = (joint - pivot) / rotation, behind / rotation
    normal, along = normals[0], 1j * normals[0] * np.where((track[0] / normals[0]).imag < 0, -1, 1)
    reach, level = (track / along).real, (track[0] / normal).real
    first = np.minimum(np.fmin.reduce(reach) - HUB_IN_BALLS * ball, 0)
    last = np.fmax.reduce(reach) + HUB_IN_BALLS * ball
    curved = np.fmax.reduce(np.abs(normals - normal)) > _TRUE
    radius = curved * (np.fmax.reduce(np.abs((track / normal).real - level)) + FLAT_IN_BALLS * ball)
    corners = (first, FLAT_IN_BALLS), (last, FLAT_IN_BALLS), (last, 1)
    return [(pivot + rotation * (end * along + (level + depth * ball) * normal), radius) for end, depth in corners]


def mesh_footprint(mesh: Mesh, turns: Array, ball: Array) -> Footprint:
    """Return the footprint of a mesh whose wheel or sector makes these `turns`, by pose and candidate."""
    module = mesh.module or 2 * min(mesh.wheel, mesh.pinion) / USUAL_TEETH
    swing, spare = np.fmax.reduce(turns) - np.fmin.reduce(turns), SECTOR_SPARE / mesh.ratio
    # The teeth span the swing and move through it, so they sweep it on each side of the line of centres.
    sweep = np.minimum(swing + spare + _LAST_TOOTH * math.pi * module / mesh.wheel, math.pi)
    sweep = np.where(swing + 2 * spare > WIDEST_SECTOR, math.pi, sweep)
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
