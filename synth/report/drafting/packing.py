"""This module finds room within a sheet's border for its title block, notes and figures, from their sizes
in letters.
"""

from collections.abc import Sequence

import numpy as np

from synth.formula.expression import Array

MARGIN = 4.0
"""This is the distance from the paper's edge to the border."""
_INSET = 2.0
"""This is the distance from the border to what it holds, and from one block of notes to the next."""
_GAPS = (4.0, 6.0, 8.0, 11.0, 14.0)
"""Figures are this far apart: the least gap, and then wider ones that spread them over a sheet with room to spare."""


def packed(paper: Array, title: Array, notes: Sequence[Array], figures: Array) -> list[Array] | None:
    """Return the lower left corners of the title block, the notes and the figures, in that order.

    Return None if they do not fit.
    """
    border = np.array([[MARGIN, MARGIN], paper - MARGIN])
    lettering = _lettering(border, title, notes)
    if lettering is None:
        return None
    inner, best = border + np.array([[_INSET], [-_INSET]]), None
    # The first figure stays first. The others go in their own order if they can, or else the largest first.
    orders = np.arange(len(figures)), np.append(0, 1 + np.argsort(-figures[1:].prod(axis=1), kind="stable"))
    for order in orders:
        for gap in _GAPS:
            corners = _figure_corners(inner, lettering, figures[order], gap)
            if corners is None:
                break
            best = corners[np.argsort(order)]
        if best is not None:
            return [*(box[0] for box in lettering), *best]
    return None


def _hanging(left: float, top: float, size: Array) -> Array:
    return np.array([[left, top - size[1]], [left + size[0], top]])


def _lettering(border: Array, title: Array, notes: Sequence[Array]) -> list[Array] | None:
    """Place the title block in its corner, and the notes above it.

    If they are too long, they begin a column to its left.
    """
    (edge, bottom), (right, head) = border[0], border[1] - [0, _INSET]
    last_column = right - title[0]
    boxes = [_hanging(last_column, bottom + title[1], title)]
    too_long = sum(size[1] + _INSET for size in notes) > head - bottom - title[1]
    left, top = last_column - title[0] * too_long, head
    for size in notes:
        if left < last_column and top - size[1] - _INSET < bottom:
            left, top = last_column, head
        boxes.append(_hanging(left + _INSET / 2, top, size))
        top -= size[1] + _INSET
        if left < edge or (left == last_column and top < bottom + title[1]):
            return None
    return boxes


def _figure_corners(inner: Array, lettering: list[Array], figures: Array, gap: float) -> Array | None:
    """Give each figure the highest free corner, and of those the leftmost, as one reads a page."""
    taken = np.array(lettering)
    for size in figures:
        tops = np.unique([inner[1, 1], *(taken[:, 0, 1] - gap)])[::-1]
        lefts = np.unique([inner[0, 0], *(taken[:, 1, 0] + gap)])
        low = np.stack(np.meshgrid(lefts, tops - size[1]), axis=-1).reshape(-1, 1, 2)
        inside = ((low >= inner[0]) & (low + size <= inner[1] + 1e-9)).all(axis=(1, 2))
        near = ((low - 0.9 * gap < taken[:, 1]) & (low + size + 0.9 * gap > taken[:, 0])).all(axis=2).any(axis=1)
        free = low[inside & ~near, 0]
        if not len(free):
            return None
        taken = np.concatenate([taken, [[free[0], free[0] + size]]])
    return taken[len(lettering) :, 0]
