"""The lines and texts that are laid over a picture, and what a new one would cost at any place."""

import math
from collections.abc import Sequence

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.vectors import bounds
from synth.report.pictures import svg
from synth.report.pictures.ink_map import InkMap
from synth.report.pictures.lettering import text_width

LETTER = 14
"""The height of the type, in the picture's units. A page may set it smaller, but never larger."""
LEVEL = np.array([1.0, 0.0])
_CELL, _BORDER = 4, 240
_ARROW = np.array([[0, 0], [-8, 1.8], [-8, -1.8]])
_OVER_TEXT = 10.0
"""The cost of a line through a label, beside 1 for one along a part's edge."""


class Labels:
    """Its y runs down. Labels never overlap, and they stay where they are when the parts move."""

    def __init__(self, corners: Array, width: float) -> None:
        """The `corners` hold the parts. Labels should keep within the `width`, since more would shrink the type."""
        self.corners, self.width = corners.copy(), width
        self.lines: list[Array] = []
        self.arrows: list[Array] = []
        self.texts: list[str] = []
        self.cost = 0.0
        """Of the places that its labels took."""
        self.ink = InkMap(corners, _CELL, _BORDER)

    def _include(self, points: Array) -> None:
        self.corners = bounds(np.concatenate([self.corners, points]))

    def line(self, points: Array) -> None:
        self.lines.append(points)
        self.ink.add_lines(points)
        self._include(points)

    def arrow(self, tip: Array, direction: Array) -> None:
        x, y = direction / np.linalg.norm(direction)
        self.arrows.append(tip + _ARROW @ np.array([[x, y], [-y, x]]))

    def write(
        self, lines: Sequence[str], centre: Array, attributes: str = "", way: Array = LEVEL, lean: int = 0
    ) -> None:
        """The text runs this `way`. A `lean` of −1 or 1 holds smaller type to the start or the end of its place."""
        half = half_size(lines)
        anchor = {-1: ' text-anchor="start"', 0: "", 1: ' text-anchor="end"'}[lean]
        turn = math.degrees(math.atan2(way[1], way[0]))
        self.texts.append(svg.text(lines, centre + lean * (half[0] - 2) * way, attributes + anchor, turn))
        self.keep_clear(centre, half, way)

    def keep_clear(self, centre: Array, half: Array, way: Array = LEVEL) -> None:
        boxes = centre + _boxes_over(half, way)
        self.ink.add_texts(boxes)
        self._include(boxes.reshape(-1, 2))

    def text_cost(self, centres: Array, half: Array, way: Array = LEVEL) -> Array:
        """For a label at each of these places: the ink that it hides. It is infinite over another label."""
        low, high = (centres[..., None, :] + corners for corners in _boxes_over(half, way).transpose(1, 0, 2))
        share = 4 * half.prod() / (high - low).prod(axis=-1).sum(axis=-1)
        return 2 * share * self.ink.box_cost(low, high).sum(axis=-1) + self._growth(low.min(axis=-2), high.max(axis=-2))

    def line_cost(self, starts: Array, ends: Array) -> Array:
        """For each of these lines: the ink and the labels that it runs over."""
        return self.ink.line_cost(np.stack([starts, ends], axis=-2), _OVER_TEXT)

    def _growth(self, low: Array, high: Array) -> Array:
        """The cost of making the picture larger to hold a label."""
        grown = np.maximum(high, self.corners[1]) - np.minimum(low, self.corners[0])
        more = grown - (self.corners[1] - self.corners[0])
        return 0.03 * more.sum(axis=-1) + 0.4 * np.clip(grown[..., 0] - self.width, 0, more[..., 0])


def half_size(lines: Sequence[str]) -> Array:
    return np.array([max(map(text_width, lines)) * LETTER / 2 + 2, svg.LEADING * len(lines) * LETTER / 2 + 1])


def _boxes_over(half: Array, way: Array) -> Array:
    """The corners of upright boxes that cover a label about the origin. A slanted one takes a row of them."""
    count = 1 if np.abs(way).min() < 1e-6 else math.ceil(half[0] / _CELL)
    centres = np.outer(half[0] * ((2 * np.arange(count) + 1) / count - 1), way)
    reach = np.abs(way) * half[0] / count + np.abs(way[::-1]) * half[1]
    return np.stack([centres - reach, centres + reach], axis=1)
