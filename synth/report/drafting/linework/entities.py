"""This module gives the lines, circles, texts and dimensions that a drawing is made of, in mm of the instrument, with y
up.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.vectors import PLANE_Y, bounds, quarter_turn, unit
from synth.report.drafting.dimensioning.dimension_text import Size
from synth.report.drafting.linework.arcs import Contour, filled
from synth.report.pictures import lettering

LINE_SPACING = 1.7
"""Lines of text are this many letters apart.

A letter is the height of a capital, by which everything on a drawing that is not a part is sized.
"""
_DESCENT, _ASCENT = 0.33, 1.1
TYPE_SIZE = 1.44
"""The nominal size of a type is this many letters."""
_BREAK = re.compile(r"(?<![\d°=]) +(?!=)")
"""A figure stays on one line with its name, its tolerance and its unit."""


class Pen(NamedTuple):
    colour: int
    """This is AutoCAD's index."""
    weight: int
    """The line's width is in hundredths of a mm on paper."""
    pattern: Literal["CONTINUOUS", "DASHED", "CENTER"] = "CONTINUOUS"


LAYERS = {
    "ASSEMBLY": Pen(7, 35),
    "PARTS": Pen(7, 35),
    "FRAME": Pen(8, 25),
    "PINS": Pen(7, 35),
    "FLATS": Pen(30, 70),
    "SLOTS": Pen(6, 25),
    "HIDDEN": Pen(8, 18, "DASHED"),
    "CENTRES": Pen(94, 18, "CENTER"),
    "PATH": Pen(6, 18),
    "SPRING": Pen(30, 25),
    "CUT": Pen(7, 35),
    "DIAL": Pen(7, 18),
    "DIMENSIONS": Pen(150, 18),
    "REFERENCE": Pen(8, 18),
    "LABELS": Pen(7, 18),
    "NOTES": Pen(7, 18),
    "WARNING": Pen(1, 50),
    "BORDER": Pen(7, 50),
    "TITLE": Pen(7, 25),
}


@dataclass(frozen=True, eq=False)
class Line:
    layer: str
    points: Array
    closed: bool = False
    filled: bool = False
    """Only an arrowhead is filled."""
    bulges: Array | None = None
    """These make arcs of its pieces, as in a `Contour`. Without them, arcs are sought among its points."""


@dataclass(frozen=True, eq=False)
class Circle:
    layer: str
    points: Array
    """The only point is the centre."""
    radius: float


@dataclass(frozen=True, eq=False)
class Text:
    layer: str
    points: Array
    """This is one point on its baseline: the start or, if it is `centred`, the middle."""
    text: str
    height: float
    centred: bool = False


@dataclass(frozen=True, eq=False)
class Dimension:
    layer: str
    points: Array
    """These are the two ends, a point of the dimension line, the middle of the text and, for an angle, the vertex.

    An angle runs counter-clockwise from its first end.
    """
    size: Size
    drawn: Sequence["Entity"]
    direction: float | None
    """A length is measured in this direction, in radians. An angle has none."""

    @property
    def measured(self) -> float:
        """Return what a CAD program measures between its points, in mm or radians."""
        first, last, *_, vertex = self.points @ [1, 1j]
        if self.direction is None:
            return float(np.angle((last - vertex) / (first - vertex)) % (2 * np.pi))
        return float(abs(((last - first) * np.exp(-1j * self.direction)).real))


Entity: TypeAlias = Line | Circle | Text | Dimension


def text_width(text: str) -> float:
    """Return the width of a text, in letter heights."""
    return TYPE_SIZE * lettering.text_width(text)


def wrapped(text: str, width: float) -> list[str]:
    """Break a text in lines no wider than so many letters. Only a word that is wider than a line is cut."""
    lines: list[str] = []
    for word in _BREAK.split(text.strip()):
        if lines and text_width(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
            continue
        while text_width(word) > width:
            fitting = max(int(np.searchsorted(np.cumsum([text_width(character) for character in word]), width)), 1)
            lines.append(word[:fitting])
            word = word[fitting:]
        lines.append(word)
    return lines


def paragraph(
    layer: str, lines: Iterable[str], top: Sequence[float], height: float, centred: bool = False
) -> list[Entity]:
    """Return lines of text that hang from a point."""
    return [
        Text(layer, np.array([[top[0], top[1] - height * (_ASCENT + LINE_SPACING * i)]]), line, height, centred)
        for i, line in enumerate(lines)
        if line
    ]


def block_size(lines: Sequence[str], height: float) -> Array:
    return height * np.array([max(map(text_width, lines)), _ASCENT + _DESCENT + LINE_SPACING * (len(lines) - 1)])


def rectangle(layer: str, low: Sequence[float] | Array, high: Sequence[float] | Array) -> Line:
    return Line(layer, np.array([low, [high[0], low[1]], high, [low[0], high[1]]], dtype=float), closed=True)


def extents(entities: Iterable[Entity]) -> Array:
    """Return the lower left and the upper right corner."""
    return bounds(np.concatenate([_corners(entity) for entity in entities]))


def _corners(entity: Entity) -> Array:
    match entity:
        case Circle():
            return entity.points + np.array([[-entity.radius], [entity.radius]])
        case Text():
            width = text_width(entity.text)
            left = -width / 2 * entity.centred
            return entity.points + entity.height * np.array([[left, -_DESCENT], [left + width, _ASCENT]])
        case Dimension(direction=None):
            return np.concatenate([extents(entity.drawn), _text_on_arc(entity)])
        case Dimension():
            return extents(entity.drawn)
        case Line() if entity.bulges is not None:
            return np.reshape(filled(Contour(entity.points, entity.bulges)).bounds, (2, 2))
    return entity.points


def _text_on_arc(angle: Dimension) -> Array:
    """Return the corners of an angle's text where a CAD program that redraws it may put it: on the arc's middle."""
    letter = next(entity.height for entity in angle.drawn if isinstance(entity, Text))
    (width, height), outward = block_size(angle.size.lines(), letter), unit(angle.points[2] - angle.points[4], PLANE_Y)
    up = outward * (np.sign(outward[1]) or 1)
    sides = np.array([width * quarter_turn(up), height * up])
    return angle.points[2] + np.array([[-0.5, 0], [0.5, 0], [-0.5, 1], [0.5, 1]]) @ sides


def moved(entities: Iterable[Entity], shift: Sequence[float] | Array) -> list[Entity]:
    shifted = [replace(entity, points=entity.points + np.asarray(shift)) for entity in entities]
    return [
        replace(entity, drawn=moved(entity.drawn, shift)) if isinstance(entity, Dimension) else entity
        for entity in shifted
    ]


def scaled(entities: Iterable[Entity], factor: float) -> list[Entity]:
    """Scale lines and texts, about the origin."""
    resized = [replace(entity, points=entity.points * factor) for entity in entities]
    return [
        replace(entity, height=entity.height * factor) if isinstance(entity, Text) else entity for entity in resized
    ]
