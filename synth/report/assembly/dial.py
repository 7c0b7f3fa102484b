"""This module gives a dial or a straight scale as plain lines and labels, in mm, with its marks where the spec's scale
puts them.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.formula.expression import Array
from synth.model.dials import allowed_motion
from synth.model.spec import Spec
from synth.report.assembly.graduation import MAIN, Mark, divide, graduate
from synth.report.pictures.lettering import text_width
from synth.report.words.callouts import plain_number
from synth.report.words.formats import symbol

_CORNERS = np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
_PLAIN = 0.01, 1e5
"""A scale that ends between these has its readings written out."""
_CLEAR_OF_MARK = 0.45  # in letters
_TICKS = (0.55, 0.8, 1.1)
"""This is the length of a small, a middle and a main mark, in letters."""
_CLOSEST, _ROOMY = 0.22, 0.6
"""Marks are no closer than this share of a letter, or than so many mm if that is less."""
_USUAL_DIVISIONS = 50
"""A scale whose spec has no envelope is cut into at least so many."""
_MARGIN = 0.3
"""The face reaches so many letters beyond its figures."""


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
    """This is how often the pointer goes round, where that is more than once. One turn is marked."""
    rim: float | None = None
    """This is the outer radius of a round dial."""

    @cached_property
    def ends(self) -> tuple[float, float]:
        places = [mark.place for mark in self.marks]
        return min(places), max(places)

    @property
    def ring(self) -> bool:
        """Tell whether its face is a whole disc."""
        return self.radius is not None and self.ends[1] - self.ends[0] > math.pi

    @property
    def closed(self) -> bool:
        """Tell whether its marks go the whole way round, so that the last lies on the first."""
        return self.radius is not None and math.isclose(self.ends[1] - self.ends[0], math.tau, rel_tol=1e-6)

    @property
    def top(self) -> float:
        """Return the place that is straight up: the zero point of a closed dial, and the middle of any other."""
        return 0.0 if self.closed else sum(self.ends) / 2

    @property
    def least_division(self) -> tuple[float, float]:
        """Return the least step from one mark to the next, as a reading and in mm. An end may cut a step short."""
        marks = self.marks[1:-1] if len(self.marks) > 3 else self.marks
        reading, place = np.abs(np.diff([(mark.reading, mark.place) for mark in marks], axis=0)).min(axis=0)
        return float(reading), float(place * (self.radius or 1))

    def bearing(self, place: Array) -> Array:
        """Return the angle of a place on a round dial, clockwise from straight up."""
        return self.sense * (place - self.top)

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
    def _corners(self) -> Array:
        return np.concatenate([label.centre + label.half * _CORNERS for label in self.labels()] + [self.line])

    @property
    def reach(self) -> float:
        """Return the outer radius that the figures of a round dial need."""
        return float(np.hypot(*self._corners.T).max()) + _MARGIN * self.letter

    @cached_property
    def face(self) -> Array:
        """Return the outline of the plate that bears the marks and the figures."""
        corners, margin = self._corners, _MARGIN * self.letter
        if self.radius is None:
            places, beyond = (corners @ np.transpose(self.directions)).T
            outer, inner = beyond.max() + margin, 0.0
        else:
            places, beyond = self.sense * np.arctan2(*corners.T) + self.top, np.hypot(*corners.T) - self.radius
            outer, inner = (self.rim or self.reach) - self.radius, min(beyond.min() - margin, 0)
        if self.ring:
            return self.point(self._places(0, math.tau), outer)
        edge = self._places(places.min() - margin / (self.radius or 1), places.max() + margin / (self.radius or 1))
        return np.concatenate([self.point(edge, outer), self.point(edge[::-1], inner)])

    def labels(self, letter: float | None = None) -> list[Label]:
        """Return as many figures as stay apart in type of this height, and then the unit."""
        height, main = letter or self.letter, [mark for mark in self.marks if mark.rank == MAIN]
        texts, unit = _figures([mark.reading for mark in main], self.unit)
        figures = [self._label(text, mark.place, height) for text, mark in zip(texts, main, strict=True)]
        if self.ring and not figures[0].clears(figures[-1]):
            place = (main[0].place + main[-1].place) / 2 + math.pi
            figures[0] = figures[-1] = self._label(_both_ends(texts[0], texts[-1], self), place, height)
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
        # A level mark that came close to its figure would read as a minus sign.
        room = side * np.abs(self.point(at, 1.0) - self.point(at)) @ (half + np.array([_CLEAR_OF_MARK * height, 0]))
        x, y = self.point(at, (_TICKS[MAIN] * self.letter if beyond is None else beyond) + room)
        return Label(text, (float(x), float(y)), half)

    def _unit(self, unit: str, figures: list[Label], height: float) -> Label:
        """Place the unit inside a round scale, near the top, and outside a straight one's figures."""
        if self.radius:
            # The pointer at rest must not hide it.
            top = self.top + self.sense * min(self.ends[1] - self.ends[0], 2) / 4 * (abs(self.top) < 0.15)
            return self._label(unit, top, height, -0.3 * height, side=-1)
        outward = self.directions[1]
        beyond = max(outward @ figure.centre + np.abs(outward) @ figure.half for figure in figures)
        return self._label(unit, sum(self.ends) / 2, height, beyond)


def _both_ends(first: str, last: str, dial: Dial) -> str:
    """Return the one figure for the place at which the two ends of a scale meet."""
    if first == f"−{last}":
        return f"±{last}"
    if dial.turns or (dial.closed and "0" in (first, last)):
        return "0" if last == "0" else first
    return f"{last} | {first}"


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
        low, high = _marked_turn(spec) if scale.direction else (low, low + 360)
    if spec.division:
        marks = divide(place, low, high, spec.division)
    else:
        # An eye halves a division with ease, so one of twice the allowed error is fine enough.
        closest, allowed = min(_CLOSEST * letter, _ROOMY) / (radius or 1), allowed_motion(spec)
        fine_enough = 2 * allowed / gear if allowed else scale.swing / gear / _USUAL_DIVISIONS
        marks = graduate(place, low, high, closest, fine_enough)
    sense = 1 if radius is None else scale.direction or 1
    return Dial(marks, symbol(unit).replace("*", "·"), radius, letter, sense, turns=turns)


def _marked_turn(spec: Spec) -> tuple[float, float]:
    """Return the readings between which a pointer makes the turn that is marked: from the zero point, if it can."""
    scale = spec.scale
    if scale.linear:
        other = spec.zero + (1 if spec.zero < spec.high else -1) * math.tau / abs(scale.factor)
        low, high = sorted((spec.zero, other))
    else:
        x = np.union1d(np.linspace(spec.low, spec.high, 16385), [spec.zero])
        turned = scale.direction * scale(x)
        low, high = np.interp(min(0.0, turned[-1] - math.tau) + np.array([0, math.tau]), turned, x)
    return float(f"{low:.9g}"), float(f"{high:.9g}")
