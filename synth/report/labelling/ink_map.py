"""This module maps where a drawing has ink and text, to price many places for a new label at once."""

import numpy as np

from synth.formula.expression import Array


class InkMap:
    """Costs are in cells of ink. A box is its least and its greatest corner, and the last axis is always x, y."""

    def __init__(self, corners: Array, cell: float, margin: float) -> None:
        """The map reaches a `margin` past the `corners`. What lies further out falls on its edge."""
        self.cell, self._origin = cell, corners[0] - margin
        self._last = ((corners[1] - corners[0] + 2 * margin) // cell).astype(int)
        self._ink = np.zeros(self._last + 1, dtype=np.float32)
        self._lettered = np.zeros(self._last + 1, dtype=bool)
        self._texts = np.empty((0, 2, 2))
        self._totals: Array | None = None
        """This summed-area table of the ink is kept until more ink is added."""

    def _cells(self, points: Array) -> tuple[Array, Array]:
        cells = np.minimum(np.maximum((points - self._origin) / self.cell, 0), self._last).astype(int)
        return cells[..., 0], cells[..., 1]

    def _along(self, lines: Array) -> tuple[Array, tuple[Array, Array], Array]:
        """Sample lines at most a cell apart, and return each sample's segment, its cell and its share of the length."""
        starts, steps = lines[..., :-1, :].reshape(-1, 2), np.diff(lines, axis=-2).reshape(-1, 2)
        lengths = np.hypot(*steps.T) / self.cell
        counts = lengths.astype(int) + 2
        side = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(side)) - (np.cumsum(counts) - counts)[side]) / (counts[side] - 1)
        return side, self._cells(starts[side] + share[:, None] * steps[side]), (lengths / counts)[side]

    def add_lines(self, lines: Array, weight: float = 1.0) -> None:
        """Ink these lines, whose last two axes are point and x, y. A `weight` below 1 is for ink that matters less."""
        _, cells, _ = self._along(lines)
        self._ink[cells], self._totals = np.maximum(self._ink[cells], weight), None

    def add_texts(self, boxes: Array) -> None:
        self._texts = np.concatenate([self._texts, boxes])
        for (left, right), (bottom, top) in zip(*self._cells(boxes), strict=True):
            self._lettered[left : right + 1, bottom : top + 1] = True

    def line_cost(self, lines: Array, over_text: float) -> Array:
        """Return the ink that each of these lines runs over. A cell of text counts as `over_text` cells of ink."""
        side, cells, lengths = self._along(lines)
        crossed = lengths * (self._ink[cells] + over_text * self._lettered[cells])
        return np.bincount(side // (lines.shape[-2] - 1), crossed).reshape(lines.shape[:-2])

    def box_cost(self, low: Array, high: Array) -> Array:
        """Return the ink that each of these boxes hides. It is infinite where the box overlaps a text."""
        if self._totals is None:
            self._totals = np.pad(self._ink, ((1, 0), (1, 0))).cumsum(axis=0, dtype=float).cumsum(axis=1)
        totals, (left, bottom), (right, top) = self._totals, self._cells(low), self._cells(high)
        hidden = totals[right + 1, top + 1] - totals[left, top + 1] - totals[right + 1, bottom] + totals[left, bottom]
        overlaps = (low[..., None, :] < self._texts[:, 1]) & (high[..., None, :] > self._texts[:, 0])
        return np.where((overlaps[..., 0] & overlaps[..., 1]).any(axis=-1), np.inf, hidden)
