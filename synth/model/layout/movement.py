"""This module swings the stages and the meshes of many candidates about their shafts, and finds the room they need.

The pointer turns clockwise, which settles for each stage whether it is mirrored. What remains free is the bend at each
shaft. The stages are placed from the pointer backwards, and how far one reaches from the centre depends only on its
shafts' distances from the centre and on the side to which it bends.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from synth.formula.expression import Array
from synth.model.kinematics.mechanism import DRIVE, Mechanism
from synth.model.layout.footprints import Footprint, mesh_footprint, side_by_side, stage_footprint
from synth.model.layout_demands import Layout
from synth.model.spec import Spec
from synth.model.stock import ball_radius

ROUGH_POSES, FINE_POSES = 17, 257
_ROUGH_BENDS, _FINE_BENDS = (1, 5, 3, 2, 2), (1, 33, 9, 5, 3)
"""So many values of each free bend are tried, by the number of free bends. The fine values include the rough."""
_TINY = 1e-12


class Group(NamedTuple):
    """A group holds the candidates that have one mechanism at some place in the chain."""

    mechanism: Mechanism
    values: Mapping[str, Any]
    members: Array


class Movement:
    """A movement holds the footprints of candidates whose chains are equally long, from the input to the pointer."""

    def __init__(self, spec: Spec, places: Sequence[Sequence[Group]], poses: int = ROUGH_POSES) -> None:
        self.spec, self.layout, self.slides = spec, spec.layout or Layout(), spec.takes == "length"
        self.count = sum(len(group.members) for group in places[0])
        self.ball = _ball(spec, places, self.count)
        self._travel, marks = _travel_and_marks(spec, poses)
        motion = np.broadcast_to(self._travel, (len(marks), self.count))
        footprints = []
        for groups in places:
            footprint, motion = self._stage(groups, motion)
            footprints.append(footprint)
        for mesh in spec.train.meshes:
            footprints.append(mesh_footprint(mesh, motion, self.ball))
            motion = motion * mesh.ratio
        sense = np.where(np.nansum(motion * marks, axis=0) < 0, 1, -1)
        self.footprints: list[Footprint] = []
        self.mirrored: list[Array] = []
        for place in reversed(range(len(footprints))):
            self.mirrored.insert(0, footprints[place].exit_sense * sense < 0)
            self.footprints.insert(0, footprints[place].mirrored(self.mirrored[0], self.slides and not place))
            sense = self.footprints[0].entry_sense.real
        self.held = int(self.slides and self.layout.at is not None)
        """This is 1 if the input's tip and direction hold the first stage in its place, and 0 if that can swing."""

    @classmethod
    def of_chain(
        cls, spec: Spec, chain: Sequence[Mechanism], values: Sequence[Mapping[str, Any]], poses: int = ROUGH_POSES
    ) -> "Movement":
        """Return the movement of one chain. Each stage's values are numbers, or arrays by candidate."""
        members = np.arange(max(np.size(value) for own in values for value in own.values()))
        return cls(spec, [[Group(*stage, members)] for stage in zip(chain, values, strict=True)], poses)

    def _stage(self, groups: Sequence[Group], drives: Array) -> tuple[Footprint, Array]:
        outputs, footprints = np.empty(drives.shape), []
        for mechanism, values, members in groups:
            own = drives[:, members]
            outputs[:, members] = mechanism.kinematics({**values, DRIVE: own})[0]
            pushes = np.where(np.nansum(own * self._travel, axis=0) < 0, -1, 1)
            footprints.append(stage_footprint(mechanism, values, own, outputs[:, members], self.ball[members], pushes))
        return side_by_side(footprints, [group.members for group in groups], self.count), outputs

    @cached_property
    def held_turn(self) -> Array:
        """A first stage that is held is turned by this factor."""
        assert self.layout.direction is not None
        forwards = -1 if self._travel[-1, 0] < self._travel[1, 0] else 1
        return np.exp(1j * self.layout.direction) / (forwards * self.footprints[0].entry_sense)

    @cached_property
    def anchor(self) -> Array | None:
        """The input settles this place of the first shaft, if the spec says where the input is."""
        if self.layout.at is None:
            return None
        to_tip = self.held_turn * self.footprints[0].entry if self.held else np.zeros(self.count)
        return self.layout.at - to_tip

    @cached_property
    def spans(self) -> list[Array]:
        """Each stage or mesh that can swing spans this distance."""
        return [np.abs(footprint.entry) for footprint in self.footprints[self.held :]]

    @cached_property
    def gaps(self) -> Array:
        """The movement reaches from the input to the centre if none of these lengths is above zero."""
        assert self.anchor is not None
        if not self.spans:
            return np.array([self.anchor.real, -self.anchor.real, self.anchor.imag, -self.anchor.imag])
        least, most = span_together(self.spans)
        return np.array([np.abs(self.anchor) - most, least - np.abs(self.anchor)])

    @property
    def miss(self) -> Array:
        """The pointer's shaft can come no nearer than this to the centre."""
        return np.linalg.norm(np.maximum(self.gaps, 0), axis=0) if self.anchor is not None else np.zeros(self.count)

    def bends(self, fine: bool = False) -> list[tuple[Array, Array]]:
        """Return the layouts to try: for all that swings, its driven shaft's distance from the centre and its bend.

        The bend is the angle from the radius through that shaft to the line on to the driving shaft. Both run by
        layout and candidate.
        """
        anchored = self.anchor is not None
        shares = _shares(max(len(self.spans) - 1 - anchored, 0), fine)
        radius, bends = np.zeros((shares.shape[1], self.count)), []
        for step, span in enumerate(reversed(self.spans)):
            share = shares[min(max(step - 1, 0), len(shares) - 1), :, None]
            bend = math.pi * share * bool(step) + 0 * radius
            if self.anchor is not None and step:
                least, most = span_together([np.abs(self.anchor), *self.spans[: -step - 1]])
                least, most = np.maximum(least, np.abs(radius - span)), np.minimum(most, radius + span)
                wanted, twice = least + share * (most - least), 2 * radius * span
                cosine = (wanted**2 - radius**2 - span**2) / np.maximum(twice, _TINY)
                bend = np.where(twice > _TINY, np.arccos(np.clip(cosine, -1, 1)), bend)
            bends.append((radius, bend))
            radius = np.abs(radius + span * np.exp(1j * bend))
        return bends[::-1]

    def reaches(self, bends: Sequence[tuple[Array, Array]]) -> list[Array]:
        """Return how far from the centre all that swings comes, by side of its bend, layout and candidate."""
        reaches = []
        for footprint, (radius, bend) in zip(self.footprints[self.held :], bends, strict=True):
            # What drives the pointer has nothing to bend from, and so one layout.
            last = footprint is self.footprints[-1]
            turns = [swung(footprint, side * bend[: 1 if last else None]) for side in (1, -1)[: 2 - last]]
            sides = [footprint.reach(radius[: len(turn)], turn) for turn in turns]
            reaches.append(np.broadcast_to(sides, (2, *bend.shape)))
        return reaches

    @cached_property
    def held_reach(self) -> Array:
        """A first stage that is held comes so far from the centre."""
        if not self.held or self.anchor is None:
            return np.zeros(self.count)
        return np.asarray(self.footprints[0].reach(self.anchor[None], self.held_turn[None])[0])

    def least_diameter(self, fine: bool = False) -> Array:
        """Return the diameter about the pointer's shaft that the most compact of the layouts needs."""
        reaches = [reach.min(axis=0) for reach in self.reaches(self.bends(fine))]
        return 2 * np.maximum(self.held_reach, np.max(reaches, axis=0).min(axis=0) if reaches else 0)


@lru_cache(maxsize=8)
def _travel_and_marks(spec: Spec, poses: int) -> tuple[Array, Array]:
    """Return columns of the input's travel and of the marks' places up the dial: at the zero point, then by pose."""
    x, scale = np.append(spec.zero, np.linspace(spec.low, spec.high, poses)), spec.stated_scale
    return spec.travel(x)[:, None], (scale(x) * (scale.direction or 1) if scale else x - spec.zero)[:, None]


def swung(footprint: Footprint, bearing: Array) -> Array:
    """Return the factor that turns a footprint until its entry lies at this bearing from its driven shaft."""
    return np.exp(1j * (bearing - np.angle(footprint.entry)))


def span_together(spans: Sequence[Array]) -> tuple[Array, Array]:
    """Return the least and the greatest distance between the ends of a row of links that are hinged together."""
    most = np.sum(spans, axis=0)
    return np.maximum(2 * np.max(spans, axis=0) - most, 0), most


@cache
def _shares(free: int, fine: bool) -> Array:
    """Return how far each free bend is through its range, by bend and layout. Any after the fourth follow that."""
    free = min(free, len(_FINE_BENDS) - 1)
    steps = np.linspace(0, 1, (_FINE_BENDS if fine else _ROUGH_BENDS)[free])
    return np.array(list(product(steps, repeat=max(free, 1)))).T


def _ball(spec: Spec, places: Sequence[Sequence[Group]], count: int) -> Array:
    """Return the radius of each candidate's balls, on which the widths of all its parts depend."""
    shortest, longest = np.full((2, count), np.nan)
    for mechanism, values, members in (group for groups in places for group in groups):
        for arm in mechanism.arm_lengths(values) or [_size(mechanism, values)]:
            length = np.where(np.abs(arm) > 0, np.abs(arm), np.nan)
            shortest[members], longest[members] = np.fmin(shortest[members], length), np.fmax(longest[members], length)
    return ball_radius(shortest, longest, spec.inches)


def _size(mechanism: Mechanism, values: Mapping[str, Any]) -> Array:
    """Return the extent of a stage's points at the zero point, which stands for its arms if it has none."""
    assert mechanism.geometry
    coordinates = np.array(np.broadcast_arrays(*mechanism.geometry.positions({**values, DRIVE: 0.0})))
    return np.ptp(coordinates.reshape(len(mechanism.geometry.points), 3, -1), axis=0).max(axis=0)
