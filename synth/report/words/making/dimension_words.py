"""This module gives a chain's parts by name, and what each dimension is measured between, in a machinist's words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.model.built.sources import ARM_ANGLE
from synth.model.datums import X_AXIS, Datums
from synth.model.design import Stage
from synth.model.kinematics.geometry import Link

_UNDRAWN = "as its mechanism's file defines it"


def pivot_letters(stages: Sequence[Stage]) -> list[tuple[str, str]]:
    """Return the pivot letters of each stage's driver and driven link, from the input on.

    A link that slides has none.
    """
    letters, count = [], 0
    for place, stage in enumerate(stages):
        mechanism = stage.mechanism
        count += place == 0 and mechanism.takes == "angle"
        driver = _letter(count) if mechanism.takes == "angle" else ""
        turns = not mechanism.geometry.driven.slides if mechanism.geometry else mechanism.gives == "angle"
        count += turns
        letters.append((driver, _letter(count) if turns else ""))
    return letters


class PartName(NamedTuple):
    title: str
    letter: str
    """This is the letter of the part's shaft. A slide has none."""


def part_names(stages: Sequence[Stage], meshes: int) -> list[PartName]:
    """Name each rigid body: the input, the output of each stage, and the pinion of each of so many `meshes`."""
    letters = pivot_letters(stages)
    names = []
    for place, letter in enumerate([letters[0][0], *(driven for _, driven in letters)]):
        geometry = stages[max(place - 1, 0)].mechanism.geometry
        link = None if geometry is None else geometry.driven if place else geometry.driver
        names.append(PartName(_link_name(link, letter).removeprefix("the "), letter))
    for mesh in range(meshes):
        letter = chr(ord(names[-1].letter) + 1)
        names[-1:] = [
            names[-1]._replace(title=f"{names[-1].title}, with the {'wheel' if mesh else 'sector'}"),
            PartName(f"pinion {letter}", letter),
        ]
    return names


def _link_name(link: Link | None, letter: str) -> str:
    if link and link.light:
        return "the screen"
    if letter:
        return f"{'wheel' if link and link.wheel else 'lever'} {letter}"
    return f"the {link.name if link and link.name not in ('driver', 'driven') else 'slider'}"


def _letter(count: int) -> str:
    return chr(ord("A") + count - 1)


@dataclass(frozen=True)
class StageWords:
    datums: Datums
    letters: tuple[str, str]

    def letter(self, link: Link) -> str:
        return self.letters[link is self.datums.geometry.driven]

    def link(self, link: Link) -> str:
        return _link_name(link, self.letter(link) if link.axis else "")

    def pivot(self, link: Link) -> str:
        return f"{'pivot' if self.datums.geometry.plane else 'shaft'} {self.letter(link)}"

    def other(self, link: Link) -> Link:
        geometry = self.datums.geometry
        return geometry.driven if link is geometry.driver else geometry.driver

    def length(self, name: str) -> str:
        datums = self.datums
        if name not in datums.geometry.marks:
            return _UNDRAWN
        first, last = datums.geometry.marks[name]
        carrier = datums.carrier(name)
        if isinstance(carrier, Link) and carrier.wheel:
            return f"the pitch radius of {self.link(carrier)}"
        if carrier is datums.geometry.coupler and carrier and {first, last} == {carrier.points[0], carrier.points[-1]}:
            return f"between the centres of the two holes in {self.link(carrier)}"
        text = f"from {self._point(first, name)} to {self._point(last, name)}"
        if datums.stage.values[name] < 0:
            text += "; its sign only tells the side, which is as drawn, and its tolerance or slot is of its size"
        return text

    def _point(self, point: str, length: str) -> str:
        datums, geometry = self.datums, self.datums.geometry
        ends = geometry.driver, geometry.driven
        if geometry.tracer and point == geometry.tracer.point:
            return "the traced point"
        for link in ends:
            if point == link.joint and (link.ball or geometry.coupler):
                return f"the centre of the {self.ball if link.ball else 'pin'} on {self.link(link)}"
        if not datums.is_still(point):
            return self._moving_point(point)
        along = datums.growth(length)
        for link in datums.levers:
            # A length that runs along a shaft ends at the level of that shaft's arm.
            if _are_parallel(along, datums.direction(link.axis)):
                level = (datums.points[point] - datums.points[link.joint]) @ along
                if datums.is_zero(level):
                    return f"the plane in which the {self.ball if link.ball else 'arm'} of {self.link(link)} moves"
        for link in datums.levers:
            if datums.is_on_axis(point, link) and (point == link.points[0] or not geometry.plane):
                return self.pivot(link)
        for link in ends:
            if link.slides and datums.is_on_axis(point, link):
                tip = "ball" if link.ball else "pin" if geometry.coupler else "contact"
                path = f"the line in which the centre of {self.link(link)}'s {tip} moves"
                return self.link(link) if link.light else path
        return f"the point '{point}' of its mechanism's file"

    def _moving_point(self, point: str) -> str:
        datums, geometry = self.datums, self.datums.geometry
        for link in datums.levers:
            if point in link.points and not link.ball and not geometry.coupler:
                ball = f"the line in which the {self.ball}'s centre runs along the flat"
                return f"{ball if self.other(link).ball else 'the working edge'} of {self.link(link)}"
        if geometry.tracer:
            first, last, here, traced = (
                datums.points[name]
                for name in (geometry.driver.joint, geometry.driven.joint, point, geometry.tracer.point)
            )
            along = (last - first) / np.linalg.norm(last - first)
            if datums.is_zero(here - first - ((traced - first) @ along) * along):
                return "the traced point's foot on the line of the two pins"
        return f"the point '{point}' of its mechanism's file"

    @property
    def ball(self) -> str:
        """Return "pin" or "ball". Between two plane levers a round pin does what a ball does."""
        return "pin" if self.datums.geometry.plane and len(self.datums.levers) == 2 else "ball"

    def angle(self, name: str) -> str:
        corner, geometry = self.datums.corner(name), self.datums.geometry
        if corner is None:
            return _UNDRAWN
        if corner.kind == "shafts":
            return f"between shafts {' and '.join(self.letters)}"
        if corner.kind == "trace":
            return f"from {self._datum_line(geometry.driver)} to the direction in which the traced point is read"
        link = corner.link
        end = (
            f"the {self.side(link)} of {self.link(link)}" if corner.kind == "arm" else f"the normal of the {link.name}"
        )
        return f"from {self._datum_line(link)} to {end}, at the zero point"

    def side(self, link: Link) -> str:
        """Name that part of a lever which its angle is measured to."""
        side = "flat" if self.other(link).ball and not link.ball else "arm"
        return f"driving {side}" if link is self.datums.geometry.driver else side

    def frame_datum(self, lever: Link) -> str:
        """Name what fixes the stage's place about this lever's shaft: its guide, its other shaft or its pivots."""
        other = self.other(lever)
        if other.slides:
            flat = " (gauged square to its flat)" * (self.side(other).endswith("flat"))
            return f"the guide of {self.link(other)}{flat}"
        if _are_parallel(*(self.datums.direction(link.axis) for link in (lever, other))):
            return f"the line {self.letter(lever)}{self.letter(other)}"
        return f"the axis of {self.pivot(other)}"

    def _datum_line(self, link: Link) -> str:
        """Name the stage's x axis."""
        datums, other = self.datums, self.other(link)
        axis = datums.direction(other.axis)
        if other.slides and abs(axis @ X_AXIS) < 1e-9:
            return f"the perpendicular to {self.link(other)}" + ("" if other.light else "'s travel")
        if not other.slides and datums.geometry.plane:
            gap = datums.points[other.points[0]] - datums.points[link.points[0]]
            if datums.is_zero(np.cross(gap, X_AXIS)) and not datums.is_zero(gap):
                first, last = (link, other) if gap @ X_AXIS > 0 else (other, link)
                return f"the line {self.letter(first)}{self.letter(last)}"
        elif not other.slides and abs(np.cross(datums.direction(link.axis), axis) @ X_AXIS) < 1e-9:
            return f"the plane through {self.pivot(link)} that is parallel to {self.pivot(other)}"
        return "the datum line"

    def shafts(self) -> str:
        """Return how the two shafts of a spatial stage lie. It is empty for any other stage."""
        datums, geometry = self.datums, self.datums.geometry
        if geometry.plane or len(datums.levers) < 2:
            return ""
        first, last = (datums.direction(link.axis) for link in datums.levers)
        gap = datums.points[geometry.driven.points[0]] - datums.points[geometry.driver.points[0]]
        both = f"{self.pivot(geometry.driver)} and {self.pivot(geometry.driven)}"
        if _are_parallel(first, last):
            return f"{both} are parallel"
        angle = " at right angles" * bool(abs(first @ last) < 1e-9)
        return (
            f"the axes of {both} {'meet' if datums.is_zero(np.cross(first, last) @ gap) else 'pass each other'}{angle}"
        )

    def branch(self) -> str:
        """Return which of its two assemblies a linkage has, in words that hold however it is turned."""
        datums, geometry = self.datums, self.datums.geometry
        driver, driven, coupler = geometry.driver, geometry.driven, geometry.coupler
        text = "the links go together in two ways, and only the one drawn was checked"
        if not (coupler and geometry.plane):
            return text
        near, far = (datums.points[link.joint] for link in (driver, driven))
        if len(datums.levers) == 2:
            diagonal = datums.points[driven.points[0]] - near
            sides = [np.cross(diagonal, place - near)[2] for place in (datums.points[driver.points[0]], far)]
            line = f"the line from the pin on {self.link(driver)} to {self.pivot(driven)}"
            where = "on the same side" if sides[0] * sides[1] > 0 else "on opposite sides"
            if not datums.is_zero(sides[0] / datums.size):
                return f"{text}: {self.pivot(driver)} and the pin on {self.link(driven)} lie {where} of {line}"
        return text


def _are_parallel(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(np.linalg.norm(np.cross(first, second)) < 1e-9)


def stage_words(stages: Sequence[Stage]) -> list[StageWords | None]:
    """Return the words for each stage, or None for one that has no points or cannot assemble."""
    described = zip(map(Datums.of, stages), pivot_letters(stages), strict=True)
    return [StageWords(datums, letters) if datums else None for datums, letters in described]


def about_shaft(before: StageWords, own: StageWords, part: str) -> str:
    """Return what the arm angle or the squareness between two stages is measured between."""
    driven, driver = before.datums.geometry.driven, own.datums.geometry.driver
    if part == ARM_ANGLE:
        return f"on {own.link(driver)}, from its {before.side(driven)} to its {own.side(driver)}"
    return (
        f"on the frame, seen along {own.pivot(driver)}, from {before.frame_datum(driven)} to {own.frame_datum(driver)}"
    )


def measured(words: StageWords | None, stage: Stage, part: str) -> str:
    """Return what a dimension, or "start", is measured between."""
    mechanism = stage.mechanism
    if words is None and mechanism.bought:
        name = mechanism.called or mechanism.name
        return (
            f"the angle of the {name} from its middle, at the zero point"
            if part == "start"
            else f"of the {name}, as bought"
        )
    if words is None:
        return "its lever's angle at the zero point" if part == "start" else _UNDRAWN
    return {"mm": words.length, "deg": words.angle}.get(stage.mechanism.units[part], lambda _: _UNDRAWN)(part)
