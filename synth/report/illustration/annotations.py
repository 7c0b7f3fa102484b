"""This module gives what a drawing says about an instrument, and of which points: its dimensions, pivots, stages and
input.
"""

import math
import textwrap
from dataclasses import dataclass
from typing import Literal

import numpy as np

from synth.accuracy.result import Result
from synth.formula.expression import Array
from synth.model.datums import Datums
from synth.model.design import Stage
from synth.report.assembly.assembling import Assembly
from synth.report.assembly.dimension_ends import angle_sides, length_ends
from synth.report.assembly.piece import Piece
from synth.report.assembly.spring import arrow_axes, input_arrow, return_spring
from synth.report.assembly.vectors import Z, arc
from synth.report.words.callouts import Callout, callouts, plain_number
from synth.report.words.making import instrument_words
from synth.report.words.making.dimension_words import part_names, pivot_letters
from synth.report.words.making.gear_words import mesh_label

_MOST_TOLERANCED = 5
"""More dimensions than this would crowd the drawing with their tolerances, which the table under it has too."""
_NOTE_WIDTH = 19


@dataclass(frozen=True, eq=False)
class Annotation:
    kind: Literal["length", "angle", "arrow", "spring", "axis", "letter", "note", "title"]
    points: Array
    """These are a length's two ends; an angle's vertex, then points along its arc of unit radius; a line; or places."""
    lines: list[str]
    axes: tuple[Array, ...]
    """The annotation belongs in a view along one of these."""


def annotations(result: Result, assembly: Assembly) -> list[Annotation]:
    """Return everything that is written on the drawing, at the zero point."""
    at_zero = assembly.at_zero
    dimensions = [callout for callout in callouts(result) if not callout.about_shaft]
    stages = list(zip(result.stages, at_zero.pieces, strict=False))
    notes = []
    for (stage, piece), letters in zip(stages, pivot_letters(result.stages), strict=True):
        notes += _pivots(stage, piece, letters, with_driver=piece is at_zero.pieces[0])
        notes += centre_lines(stage, piece)
    for callout in dimensions:
        text = _text(callout, sum(not other.bought for other in dimensions) <= _MOST_TOLERANCED)
        # The table under the drawing has a bought part's figures.
        if not callout.bought and (callout.part != "start" or callout.value or callout.adjusted):
            notes.append(dimension(*stages[callout.stage - 1], callout.part, text))
    notes += _input_and_spring(assembly)
    if (spec := assembly.design.spec).is_signal and spec.stated_scale:
        last = at_zero.pieces[-1]
        notes.append(Annotation("note", last.exit.origin[None], instrument_words.signal_lines(spec), _axes(last)))
    for number, (stage, piece) in enumerate(stages, 1):
        name = stage.mechanism.called or stage.mechanism.name
        lines = [f"Stage {number}", *_wrapped(name)]
        notes.append(Annotation("title", _anchors(stage, piece), lines, _axes(piece)))
    pinions = part_names(result.stages, len(assembly.meshes))[len(stages) + 1 :]
    for (mesh, piece), pinion in zip(assembly.meshes, pinions, strict=True):
        notes.append(Annotation("letter", piece.exit.origin[None], [pinion.letter], (Z,)))
        point = piece.entry.origin + mesh.wheel / mesh.centre_distance * (piece.exit.origin - piece.entry.origin)
        notes.append(Annotation("title", point[None], ["Gear", mesh_label(mesh)], (Z,)))
    for circle in (shape.points[0] for shape in at_zero.shapes if shape.part == "case"):
        notes.append(Annotation("title", circle[::10], ["Case"], (Z,)))
    return notes


def _wrapped(name: str) -> list[str]:
    kind, colon, contact = name.partition(": ")
    if colon and max(len(kind), len(contact)) < _NOTE_WIDTH:
        return [f"{kind}:", contact]
    return textwrap.wrap(name, _NOTE_WIDTH, max_lines=3, placeholder="…")


def _text(callout: Callout, toleranced: bool) -> list[str]:
    degrees = "°" * (callout.unit == "°")
    parts = [f"{callout.name} = {plain_number(callout.value, callout.decimals)}{degrees}"]
    if toleranced and (callout.band or callout.adjusted):
        parts.append("adjustable" if callout.adjusted else callout.band + degrees)
    return [part.replace("-", "−") for part in parts]


def dimension(stage: Stage, piece: Piece, part: str, text: list[str]) -> Annotation:
    """Return a dimension between the points that the mechanism marks for it.

    One that it does not mark is a note on the stage.
    """
    datums = Datums.of(stage)
    if datums and (ends := length_ends(datums, piece, part)) is not None:
        return Annotation("length", ends, text, _axes(piece))
    corner = datums.corner(part) if datums and stage.mechanism.units[part] == "deg" else None
    if corner and (size := math.remainder(stage.values[part], math.tau)):
        vertex, first, quarter = angle_sides(corner, piece)
        points = np.array([vertex, *(vertex + arc(1.0, np.linspace(0, size, 13), first, quarter))])
        return Annotation("angle", points, text, (piece.axes @ corner.axis,))
    return Annotation("note", _anchors(stage, piece), text, _axes(piece))


def centre_lines(stage: Stage, piece: Piece) -> list[Annotation]:
    """Return a centre line to each fixed point in the air from which a length is measured: along a slide, or from a
    spatial stage's hubs.
    """
    datums = Datums.of(stage)
    if datums is None:
        return []
    geometry, lines = datums.geometry, []
    on_links = {name for link in geometry.links if not link.light for name in link.points}
    for name in sorted({name for ends in geometry.marks.values() for name in ends if datums.is_still(name)} - on_links):
        starts = [link.joint for link in geometry.links if link.slides and datums.is_on_axis(name, link)]
        starts += [link.points[0] for link in datums.levers if not geometry.plane]
        lines += [np.array([piece.points[start][0], piece.points[name][0]]) for start in starts]
    return [Annotation("axis", line, [], _axes(piece)) for line in lines]


def _axes(piece: Piece) -> tuple[Array, ...]:
    return (*(port.axis for port in (piece.entry, piece.exit) if not port.slides), piece.axes[:, 2])


def _anchors(stage: Stage, piece: Piece) -> Array:
    """Return the places that stand for a stage: its contact, its mirror, or some along its coupler."""
    geometry = stage.mechanism.geometry
    if geometry is None:
        return piece.shapes[0].points[0]
    first, last = (piece.points[link.joint][0] for link in (geometry.driver, geometry.driven))
    return np.linspace(first, last, 6)[1:-1] if geometry.coupler else first[None]


def _pivots(stage: Stage, piece: Piece, letters: tuple[str, str], with_driver: bool) -> list[Annotation]:
    geometry, ends = stage.mechanism.geometry, [(port.origin, port.axis) for port in (piece.entry, piece.exit)]
    if geometry and geometry.tracer:
        ends[1] = piece.points[geometry.driven.points[0]][0], piece.entry.axis
    lettered = list(zip(letters, ends, strict=True))[not with_driver :]
    return [Annotation("letter", place[None], [letter], (axis,)) for letter, (place, axis) in lettered if letter]


def _input_and_spring(assembly: Assembly) -> list[Annotation]:
    """Return an arrow in the direction of a rising reading, and the spring with the way in which it acts."""
    first, words = assembly.pieces[0], instrument_words.input_lines(assembly.design.spec)
    notes = [Annotation("arrow", input_arrow(assembly), words, arrow_axes(first, first.entry))]
    if spring := return_spring(assembly):
        axes = arrow_axes(assembly.pieces[max(spring.body - 1, 0)], spring.port)
        notes.append(Annotation("spring", spring.symbol(assembly.stock), [], axes))
        notes.append(Annotation("arrow", spring.arrow(assembly.stock), ["Spring"], axes))
    return notes
