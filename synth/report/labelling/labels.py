"""This module keeps the lines and texts that are laid over a picture, and prices a new one at any place."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.vectors import bounds
from synth.report.labelling.ink_map import InkMap
from synth.report.pictures import svg
from synth.report.pictures.lettering import text_width

_BOLD = 1.1  # how much wider bold letters are
LETTER = 14
"""The type is this high, in the picture's units. A page may set it smaller, but never larger."""
LEVEL = np.array([1.0, 0.0])
_CELL, _BORDER, _WORKSHOP_MARGIN = 4, 240, 3.5
ARROW = 8
_ARROWHEAD = np.array([[0, 0], [-ARROW, 1.8], [-ARROW, -1.8]])
_OVER_TEXT = 10.0
"""A line through a label costs this much, against 1 for one along a part's edge."""


class Label(NamedTuple):
    lines: Sequence[str]
    centre: Array
    bold: bool
    direction: Array
    align: int
    """Smaller type keeps to the start of its place if this is −1, to its middle if 0, and to its end if 1."""


class Labels:
    """These are the lines, arrowheads and texts placed so far. No text overlaps another."""

    def __init__(self, corners: Array, width: float = math.inf, workshop: bool = False) -> None:
        """The `corners` hold the parts. Labels should keep within the `width`, since more would shrink the type.

        A `workshop` drawing keeps its text level and in the lines given, and leaves more room round text and parts.
        """
        self.corners, self.width, self.workshop = corners.copy(), width, workshop
        self.lines: list[Array] = []
        self.arrows: list[Array] = []
        self.texts: list[Label] = []
        self.cost = 0.0
        """This is the total cost of the places that the labels took."""
        self.ink = InkMap(corners, _CELL, _BORDER)

    def _include(self, points: Array) -> None:
        self.corners = bounds(np.concatenate([self.corners, points]))

    def line(self, points: Array) -> None:
        self.lines.append(points)
        self.ink.add_lines(points)
        self._include(points)

    def arrow(self, tip: Array, direction: Array) -> None:
        x, y = direction / np.linalg.norm(direction)
        self.arrows.append(tip + _ARROWHEAD @ np.array([[x, y], [-y, x]]))

    def write(
        self, lines: Sequence[str], centre: Array, bold: bool = False, way: Array = LEVEL, align: int = 0
    ) -> None:
        self.texts.append(Label(lines, centre, bold, way, align))
        self.keep_clear(centre, half_size(lines, bold), way)

    def room_for(self, lines: Sequence[str], bold: bool = False) -> Array:
        """Return half the width and height that a new text needs."""
        return half_size(lines, bold) + _WORKSHOP_MARGIN * self.workshop

    def keep_clear(self, centre: Array, half: Array, way: Array = LEVEL) -> None:
        boxes = centre + _boxes_over(half, way)
        self.ink.add_texts(boxes)
        self._include(boxes.reshape(-1, 2))

    def text_cost(self, centres: Array, half: Array, way: Array = LEVEL) -> Array:
        """Return the ink that a label hides at each of these places. It is infinite over another label."""
        low, high = (centres[..., None, :] + corners for corners in _boxes_over(half, way).transpose(1, 0, 2))
        share = 4 * half.prod() / (high - low).prod(axis=-1).sum(axis=-1)
        return 2 * share * self.ink.box_cost(low, high).sum(axis=-1) + self._growth(low.min(axis=-2), high.max(axis=-2))

    def line_cost(self, starts: Array, ends: Array) -> Array:
        """Return the cost of the ink and the labels that each of these lines runs over."""
        return self.ink.line_cost(np.stack([starts, ends], axis=-2), _OVER_TEXT)

    def _growth(self, low: Array, high: Array) -> Array:
        """Return the cost of making the picture larger to hold a label."""
        grown = np.maximum(high, self.corners[1]) - np.minimum(low, self.corners[0])
        more = grown - (self.corners[1] - self.corners[0])
        return 0.03 * more.sum(axis=-1) + 0.4 * np.clip(grown[..., 0] - self.width, 0, more[..., 0])


def half_size(lines: Sequence[str], bold: bool = False) -> Array:
    """Return half the width and height of a label, whose first line may be `bold`."""
    width = max(text_width(line) * (_BOLD if bold and not row else 1) for row, line in enumerate(lines))
    return np.array([width * LETTER / 2 + 2, svg.LEADING * len(lines) * LETTER / 2 + 1])


def _boxes_over(half: Array, way: Array) -> Array:
    """Return the corners of upright boxes that cover a label about the origin. A slanted one takes a row of them."""
    count = 1 if np.abs(way).min() < 1e-6 else math.ceil(half[0] / _CELL)
    centres = np.outer(half[0] * ((2 * np.arange(count) + 1) / count - 1), way)
    reach = np.abs(way) * half[0] / count + np.abs(way[::-1]) * half[1]
    return np.stack([centres - reach, centres + reach], axis=1)
