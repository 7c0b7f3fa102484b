"""This module gives a dial or a straight scale as plain lines and labels, in mm, with its marks where the spec's scale
puts them.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.formula.expression import Array
from synth.model.spec import Spec
from synth.report.assembly.graduation import MAIN, Mark, graduate
from synth.report.pictures.lettering import text_width
from synth.report.words.callouts import plain_number
from synth.report.words.formats import symbol

_CORNERS = np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
_PLAIN = 0.01, 1e5
"""A scale that ends between these has its readings written out."""
_TICKS = (0.55, 0.8, 1.1)
"""This is the length of a small, a middle and a main mark, in letters."""
_CLOSEST = 0.22
"""Marks are no closer than this, in letters."""


@dataclass(frozen=True, eq=False)
class Label:
    text: str
    centre: tuple[float, float]
    half: Array
    """The label takes twice this width and height."""

    def clears(self, other: "Label") -> bool:
        return bool((np.abs(np.subtract(self.centre, other.centre)) >= self.half + other.half).any())


@dataclass(frozen=True, eq=False)
class Dial:
    """A dial is described as the front view shows it.

    A round one is about the origin, and reads clockwise over the top. A straight one has the zero point at the origin.
    """

    marks: tuple[Mark, ...]
    unit: str
    radius: float | None
    """The marks stand out from a circle of this radius. A straight scale has none."""
    letter: float
    """This is the height of its figures."""
    sense: int = 1
    """This is 1 if the pointer turns clockwise as its motion rises, and otherwise −1."""
    directions: tuple[Array, Array] = (np.array([0.0, 1.0]), np.array([1.0, 0.0]))
    """On a straight scale, these are the direction of a rising motion and that in which the marks stand."""
    turns: float = 0.0
    """This is how often the pointer goes round, where that is more than once. Only the first turn is marked."""

    @cached_property
    def ends(self) -> tuple[float, float]:
        places = [mark.place for mark in self.marks]
        return min(places), max(places)

    @property
    def ring(self) -> bool:
        """Tell whether its face is a whole disc."""
        return self.radius is not None and self.ends[1] - self.ends[0] > math.pi

    def bearing(self, place: Array) -> Array:
        """Return the angle of a place on a round dial, clockwise from straight up."""
        return self.sense * (place - (self.marks[0].place if self.turns else sum(self.ends) / 2))

    def point(self, place: Array, beyond: Array | float = 0.0) -> Array:
        """Return the point at a place on the scale, `beyond` its line by this distance."""
        place, beyond = np.broadcast_arrays(place, beyond)
        if self.radius is None:
            return place[..., None] * self.directions[0] + beyond[..., None] * self.directions[1]
        bearing = self.bearing(place)
        return (self.radius + beyond)[..., None] * np.stack([np.sin(bearing), np.cos(bearing)], axis=-1)

    def _places(self, first: float, last: float) -> Array:
        return np.linspace(first, last, 2 if self.radius is None else 2 + int(30 * (last - first)))

    @property
    def line(self) -> Array:
        return self.point(self._places(*self.ends))

    @property
    def ticks(self) -> Array:
        """Return the marks as lines, indexed by mark, end and x, y."""
        places = np.array([[mark.place] for mark in self.marks])
        return self.point(places, self.letter * np.array([[0, _TICKS[mark.rank]] for mark in self.marks]))

    @cached_property
    def face(self) -> Array:
        """Return the outline of the plate that bears the marks and the figures."""
        corners = np.concatenate([label.centre + label.half * _CORNERS for label in self.labels()] + [self.line])
        if self.radius is None:
            places, beyond = (corners @ np.transpose(self.directions)).T
        else:
            places = self.sense * np.arctan2(*corners.T) + sum(self.ends) / 2
            beyond = np.hypot(*corners.T) - self.radius
        margin = 0.3 * self.letter
        if self.ring:
            return self.point(self._places(0, math.tau), beyond.max() + margin)
        rim = self._places(places.min() - margin / (self.radius or 1), places.max() + margin / (self.radius or 1))
        inner = min(beyond.min() - margin, 0) if self.radius else 0.0
        return np.concatenate([self.point(rim, beyond.max() + margin), self.point(rim[::-1], inner)])

    def labels(self, letter: float | None = None) -> list[Label]:
        """Return as many figures as stay apart in type of this height, and then the unit."""
        height, main = letter or self.letter, [mark for mark in self.marks if mark.rank == MAIN]
        texts, unit = _figures([mark.reading for mark in main], self.unit)
        figures = [self._label(text, mark.place, height) for text, mark in zip(texts, main, strict=True)]
        first = next((i for i, mark in enumerate(main) if mark.reading == 0), 0)
        stride = _stride([mark.place for mark in main], figures)
        # Where only some fit, 10 and 20 matter more than 9.
        order = sorted(range(first % stride, len(main), stride), key=lambda i: _plainness(main[i].reading))
        regular, kept = [figures[i] for i in order], list[Label]()
        ends = [figures[0], figures[-1]] if stride == 1 or len(regular) < 3 else []
        for label in (figures[first], *ends, *regular):
            if all(map(label.clears, kept)):
                kept.append(label)
        return kept + [self._unit(unit, kept, height)] * bool(unit)

    def _label(self, text: str, place: float, height: float, beyond: float | None = None, side: int = 1) -> Label:
        """Place a text just outside the marks, or else on one `side` of a line that is so far `beyond` the scale's."""
        half, at = np.array([text_width(text) + 0.4, 1.25]) * height / 2, np.array(place)
        room = side * np.abs(self.point(at, 1.0) - self.point(at)) @ half
        x, y = self.point(at, (_TICKS[MAIN] * self.letter if beyond is None else beyond) + room)
        return Label(text, (float(x), float(y)), half)

    def _unit(self, unit: str, figures: list[Label], height: float) -> Label:
        """Place the unit inside a round scale, near the top, and outside a straight one's figures."""
        if self.radius:
            top = self.marks[0].place if self.turns else sum(self.ends) / 2
            # The pointer at rest must not hide it.
            top += self.sense * min(self.ends[1] - self.ends[0], 2) / 4 * (abs(top) < 0.15)
            return self._label(unit, top, height, -0.3 * height, side=-1)
        outward = self.directions[1]
        beyond = max(outward @ figure.centre + np.abs(outward) @ figure.half for figure in figures)
        return self._label(unit, sum(self.ends) / 2, height, beyond)


def _figures(readings: list[float], unit: str) -> tuple[list[str], str]:
    """Return the figures and the unit as text.

    Very large or small readings hand their power of a thousand to the unit.
    """
    largest = max(map(abs, readings))
    power = 0 if _PLAIN[0] <= largest < _PLAIN[1] else 3 * math.floor(math.log10(largest) / 3)
    factor = "× 10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")) if power else ""
    return [plain_number(reading / 10.0**power).replace("-", "−") for reading in readings], f"{factor} {unit}".strip()


def _stride(places: list[float], figures: list[Label]) -> int:
    """Return the step between the figures that are shown.

    An even scale that is crowded loses every other figure, and an uneven one only those that have no room.
    """
    gaps = np.abs(np.diff(places))
    if gaps[1:-1].size and gaps[1:-1].max() > 1.5 * gaps[1:-1].min():
        return 1
    # The range may end part of the way through a division.
    short = gaps < 0.6 * gaps.max()
    whole = figures[int(short[0]) : len(figures) - int(short[-1])]
    return next(n for n in (1, 2, 5, len(figures)) if all(map(Label.clears, whole, whole[n:])))


def _plainness(reading: float) -> int:
    return {"1": 0, "2": 1, "5": 1}.get(plain_number(abs(reading)).replace(".", "").strip("0"), 2)


def dial_for(spec: Spec, radius: float | None, letter: float) -> Dial | None:
    """Return the spec's dial, or None if it has no scale or a constant one."""
    if spec.stated_scale is None or spec.scale.constant:
        return None
    scale, gear = spec.scale, spec.gear if radius is None else 1.0
    low, high, unit = spec.low, spec.high, spec.unit
    size, output_unit = (spec.shown_length(1.0), spec.length_unit) if radius is None else (math.degrees(1), "deg")
    if not scale.direction:
        # Two readings share each place of a scale that turns back, so it is marked in the output itself.
        shown = scale(np.linspace(low, high, 1025)) * size
        low, high, unit = float(shown.min()), float(shown.max()), output_unit

    def place(readings: Array) -> Array:
        return (scale(readings) if scale.direction else readings / size) / gear

    turns = 0.0 if radius is None or scale.swing <= math.tau * (1 + 1e-9) else scale.swing / math.tau
    if turns:
        x = np.linspace(low, high, 4097)
        high = float(f"{np.interp(math.tau, np.abs(place(x) - place(x[:1])), x):.9g}")
    marks = graduate(place, low, high, _CLOSEST * letter / (radius or 1))
    sense = 1 if radius is None else scale.direction or 1
    return Dial(marks, symbol(unit).replace("*", "·"), radius, letter, sense, turns=turns)
