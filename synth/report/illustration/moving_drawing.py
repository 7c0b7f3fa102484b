"""This module gives the page's drawing of an instrument: its views at one scale, dimensioned, with the tracks that move
its parts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from synth.accuracy.result import Result
from synth.formula.expression import Array
from synth.report.assembly.assembling import Assembly
from synth.report.assembly.solids import Shape, swept
from synth.report.assembly.views import FRONT, View, pictorial
from synth.report.illustration.annotations import Annotation, annotations
from synth.report.illustration.painting import Tracks
from synth.report.illustration.view_picture import ViewPicture
from synth.report.labelling import placer
from synth.report.words.making import instrument_words

PHONE = 460
"""This is a picture's width at which its type can still be read on a phone."""
_ROOM, _ROOM_FOR_A_RING, _ROOM_FOR_A_DETAIL = np.array([[0.8, 1], [0.9, 1], [0.66, 0.8]])
"""These are the shares of that width which the parts may take, across and down. The rest is for the labels."""
_ENLARGEMENTS = (1.5, 2, 2.5, 3, 4, 5)
_NAMES = ("letter", "title", "arrow", "spring")


@dataclass(frozen=True, eq=False)
class Drawing:
    views: dict[str, str]
    """This holds an SVG for each view, by name. They are equally wide, so that a page keeps their scale."""
    tracks: list[tuple[str, ...]]
    """This holds each moving element's `transform` or else its `points`, indexed by its `data-track` and by pose."""


@dataclass(frozen=True, eq=False)
class _Plan:
    view: View
    notes: list[Annotation]
    enlargement: float = 1
    """A view that is enlarged leaves out the pointer and the dial."""

    @property
    def name(self) -> str:
        return self.view.name + f" of the movement, enlarged {self.enlargement:g} times" * (self.enlargement > 1)


def draw(result: Result, assembly: Assembly, width: float = PHONE) -> Drawing:
    """Draw the instrument at the zero point, with a track through all the assembly's poses."""
    spec, tracks = assembly.design.spec, Tracks(assembly.zero_pose)
    plans, scale = _plans(assembly, annotations(result, assembly), width)
    pictures = [_picture(assembly, plan, scale, width, tracks) for plan in plans]
    # Views that stand side by side keep each part at one height.
    level = [
        picture.labels.corners
        for picture, plan in zip(pictures, plans, strict=True)
        if plan.enlargement == plans[-1].enlargement and plan.view.axes[1, 1] > 1 - 1e-9
    ]
    heights = np.array(level)[..., 1]
    for corners in level:
        corners[:, 1] = heights.min(), heights.max()
    widest = max(np.ptp(picture.labels.corners[:, 0]) for picture in pictures)
    views = {
        plan.name: picture.svg(f"{spec.name}. {plan.name}", widest)
        for picture, plan in zip(pictures, plans, strict=True)
    }
    return Drawing(views, list(tracks.numbers))


def _plans(assembly: Assembly, notes: list[Annotation], width: float) -> tuple[list[_Plan], float]:
    """Return the views with what each is to say, and their scale in the picture's units for each mm."""
    views, names = assembly.views, [note for note in notes if note.kind in _NAMES]
    sizes = [note for note in notes if note.kind == "letter" or note.kind not in _NAMES]
    dimensioned = [_Plan(view, [note for note in sizes if _view_for(note, views) is view]) for view in views]
    # Square views of a spatial chain are true but flat, so one more shows how it goes together.
    aslant = [_Plan(pictorial(*np.eye(3)), names)] * (len(views) > 1)
    plans, ring = aslant + dimensioned, assembly.indicator and assembly.indicator.dial.ring
    scale = _fit(assembly.envelope, plans, width * (_ROOM_FOR_A_RING if ring else _ROOM))
    # Behind a round dial, the movement can be too small to be dimensioned.
    room = _fit(swept(_movement(assembly)), plans, width * _ROOM_FOR_A_DETAIL) / scale if ring else 1
    if times := max((factor for factor in _ENLARGEMENTS if factor <= room), default=0):
        return [_Plan(FRONT, [] if aslant else names), *(replace(plan, enlargement=times) for plan in plans)], scale
    return plans if aslant else [_Plan(FRONT, notes)], scale


def _fit(points: Array, plans: list[_Plan], room: Array) -> float:
    return float((room / np.max([np.ptp(plan.view.project(points), axis=0) for plan in plans], axis=0)).min())


def _movement(assembly: Assembly) -> list[Shape]:
    return [shape for shape in assembly.shapes if shape.role != "pointer"]


def _picture(assembly: Assembly, plan: _Plan, scale: float, width: float, tracks: Tracks) -> ViewPicture:
    if plan.enlargement > 1:
        picture, overall = ViewPicture(plan.view, scale * plan.enlargement, width, _movement(assembly), tracks), []
    else:
        picture = ViewPicture(plan.view, scale, width, assembly.shapes, tracks, assembly.indicator)
        overall = [(picture.extremes(assembly.envelope, axis), size) for axis, size in _overall_in(plan.view, assembly)]
    picture.annotate(plan.notes, assembly.stock.hub)
    for (ends, out), size in overall:
        placer.overall(picture.labels, ends, out, instrument_words.overall(assembly.design.spec, size))
    return picture


def _overall_in(view: View, assembly: Assembly) -> list[tuple[Array, float]]:
    """Return the axes along which a view gives the overall size.

    Each goes in the first that has it level or upright.
    """
    return [
        (axis, size)
        for axis, size in zip(np.eye(3), assembly.size, strict=True)
        if view
        is next((candidate for candidate in assembly.views if np.abs(candidate.axes[:2] @ axis).max() > 1 - 1e-9), None)
    ]


def _view_for(note: Annotation, views: Sequence[View]) -> View:
    """Return the first that looks along one of its axes, and that shows a length true."""

    def merit(view: View) -> tuple[bool, bool]:
        true = note.kind != "length" or abs(view.axes[2] @ (note.points[1] - note.points[0])) < 1e-6
        return true, any(map(view.faces, note.axes))

    return max(views, key=merit)
