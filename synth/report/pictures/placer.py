"""Places the dimensions and notes of the page's drawing. Each tries many places, and takes the one that hides least.

Text runs along its dimension line, to keep the picture as narrow as a phone. The workshop's dimensions are level, and
are placed by `drafting/linework/level_dimensions.py`.
"""

from collections.abc import Sequence

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.vectors import plane_arc, quarter_turn
from synth.report.pictures.labels import Labels, half_size
from synth.report.pictures.svg import BOLD

_OFFSETS = np.outer(np.arange(20, 180, 8), [1, -1]).ravel()
_AROUND = plane_arc(1.0, np.linspace(0, 2 * np.pi, 24, endpoint=False))
_LEADERS = np.array([14, 24, 36, 50, 66, 84, 105, 130, 160, 200, 260])
_DISTANCE = 0.09
"""The cost of each unit by which a label stands off from what it names, beside 2 for each cell of ink that it hides."""
_OVERHANG, _PAST, _ASIDE, _UNDER = 60, 9, 7, 1.5
"""The cost of a dimension's text that is twice as long as its line, past its end, off its middle, and under it."""
_GAP, _ARROW_ROOM = 4, 24
_SHORTLIST = 60
"""Of a note's places, so many are tried with their leaders."""


def length(labels: Labels, ends: Array, parts: Sequence[str]) -> None:
    """A dimension line, off to one side of its two ends. The parts of its text share a line if they have room."""
    span = float(np.linalg.norm(ends[1] - ends[0]))
    if span < 1:
        note(labels, ends[0], parts)
        return
    way = _reading_way(ends[1] - ends[0])
    over, text = quarter_turn(way), [" ".join(parts)]
    if 2 * half_size(text)[0] > span:
        text = list(parts)
    half = half_size(text)
    first, last = (end + np.outer(_OFFSETS, over) for end in ends)
    # The text is over the line or under it: at its middle, towards an end, or past one, where the line runs on to it.
    aside, beyond = max(span / 2 - half[0] - 10, 0), span / 2 + 6 + half[0] + 8 * (span < _ARROW_ROOM)
    shifts = np.array([0, aside, -aside, beyond, -beyond])
    places = (first + last)[:, None, None] / 2 + shifts[:, None, None] * way + np.outer([1, -1], (half[1] + 1) * over)
    lines = 1.5 * labels.line_cost(first, last) + _DISTANCE * np.abs(_OFFSETS) * (1 + np.abs(_OFFSETS) / (span + 40))
    lines += sum(labels.line_cost(np.broadcast_to(a, b.shape), b) for a, b in zip(ends, (first, last), strict=True)) / 2
    overhang = _OVERHANG * max(2 * half[0] / span - 1, 0)
    past = _PAST * (1 if overhang else 2)
    manner = np.add.outer([overhang, overhang + _ASIDE, overhang + _ASIDE, past, past], [0, _UNDER])
    costs = labels.text_cost(places, half, way) + lines[:, None, None] + manner
    row, end, side = np.unravel_index(np.argmin(costs), costs.shape)
    tips = np.array([first[row], last[row]])
    labels.cost += costs[row, end, side]
    _dimension_line(labels, ends, tips)
    if not np.isfinite(costs[row, end, side]):
        note(labels, tips.mean(axis=0), parts)
        return
    outward = int(shifts[end] / beyond)
    if outward:
        labels.line(tips.mean(axis=0) + np.outer([span / 2, abs(shifts[end]) + 0.3 * half[0]], outward * way))
    labels.write(text, places[row, end, side], way=way, lean=-outward)


def _reading_way(line: Array) -> Array:
    """Along a line, so that text reads from below or from the right."""
    way = (line / np.linalg.norm(line)).round(9)
    return way if way @ [1, -0.2] > 0 else -way


def _dimension_line(labels: Labels, ends: Array, tips: Array) -> None:
    span = np.linalg.norm(tips[1] - tips[0])
    along, out = (tips[1] - tips[0]) / span, (tips[0] - ends[0]) / np.linalg.norm(tips[0] - ends[0])
    # Arrows that have no room between the extension lines point in from outside.
    tight = bool(span < _ARROW_ROOM)
    labels.line(tips + np.outer([-13, 13], along) * tight)
    # The next dimension should not run close beside this one.
    labels.ink.add_lines(tips + np.outer([-6, 6], out)[:, None], 0.3)
    for end, tip, side in zip(ends, tips, (-1, 1), strict=True):
        labels.line(np.array([end, tip + _GAP * out]))
        labels.arrow(tip, along * (-side if tight else side))


def overall(labels: Labels, ends: Array, out: Array, text: str) -> None:
    """A level or an upright dimension between two points, on one side of all that the picture holds."""
    tips = ends + np.outer((labels.corners @ out).max() + 10 - ends @ out, out)
    _dimension_line(labels, ends + _GAP * out, tips)
    labels.write([text], tips.mean(axis=0) + out * (half_size([text])[1] + 1), way=_reading_way(tips[1] - tips[0]))


def angle(labels: Labels, vertex: Array, rays: Array, text: Sequence[str]) -> None:
    """An arc about a vertex, through the `rays`, which are unit vectors from its datum line to its arm."""
    radii, half = np.arange(28, 150, 8), half_size(text)
    middle, arcs = rays[len(rays) // 2], vertex + radii[:, None, None] * rays
    outward = (radii[:, None] + 4 + np.abs(middle) @ half) * middle
    sides = [_square(rays[0], -rays[1]), _square(rays[-1], -rays[-2])]
    beside = [arcs[:, end] + (np.abs(side) @ half + 10) * side for end, side in zip((0, -1), sides, strict=True)]
    places = np.stack([vertex + outward, *beside], axis=1)
    lines = labels.line_cost(arcs[:, :-1], arcs[:, 1:]).sum(axis=1) + _DISTANCE * radii
    hidden = labels.text_cost(places, half)
    costs = np.minimum(hidden, _PAST) + lines[:, None]
    row, column = np.unravel_index(np.argmin(costs), costs.shape)
    tight = np.linalg.norm(np.diff(arcs[row], axis=0), axis=1).sum() < _ARROW_ROOM
    labels.cost += costs[row, column]
    labels.line(arcs[row])
    for end, side in zip((0, -1), sides, strict=True):
        labels.line(np.array([vertex, arcs[row, end] + _GAP * rays[end]]))
        labels.arrow(arcs[row, end], -side if tight else side)
    if hidden[row, column] < _PAST:
        labels.write(text, places[row, column])
    else:
        note(labels, arcs[row, 3:-3:3], text)


def letter(labels: Labels, centre: Array, text: str, radius: float) -> None:
    """A name next to a round part."""
    half = half_size([text])
    places = centre + (radius + np.array([8, 13, 19]))[:, None, None] * _AROUND
    costs = labels.text_cost(places, 0.7 * half) + np.array([[0], [4], [10]])
    costs[np.isinf(labels.text_cost(places, half))] = np.inf
    if np.isfinite(costs.min()):
        labels.write([text], places.reshape(-1, 2)[np.argmin(costs)], BOLD)
    else:
        note(labels, centre, [text], BOLD)


def _square(ray: Array, towards: Array) -> Array:
    side = -quarter_turn(ray)
    return side if side @ towards >= 0 else -side


def note(labels: Labels, anchors: Array, lines: Sequence[str], attributes: str = "", clear: float = 0.0) -> None:
    """Text on a leader to any one of some points. If it is to keep `clear` of them, it may do without the leader."""
    half, leaders = half_size(lines), clear + np.array([0, *_LEADERS]) if clear else _LEADERS
    grid = np.broadcast_arrays(anchors.reshape(-1, 1, 1, 2), leaders[:, None, None], _AROUND)
    starts, reach, ways = (each.reshape(-1, 2) for each in grid)
    knees, reach = starts + reach * ways, reach[:, 0]
    # The text is at the side of a leader's end, or else over or under it.
    leans = np.where(np.abs(ways[:, 0]) > 0.4, -np.sign(ways[:, 0]), 0)
    places = knees + half * np.column_stack([-leans, np.sign(ways[:, 1]) * (leans == 0)])
    # A slanted leader is not taken for a part or a dimension.
    square = (np.abs(ways).min(axis=1) < 0.2) & (reach > clear)
    costs = labels.text_cost(places, half) + _DISTANCE * reach + 2 * square
    hopeful = np.argsort(costs, kind="stable")[:_SHORTLIST]
    best = hopeful[np.argmin(costs[hopeful] + labels.line_cost(starts[hopeful], knees[hopeful]))]
    labels.cost += costs[best]
    knee, place, lean = knees[best], places[best], int(leans[best])
    if not np.isfinite(costs[best]):
        knee = np.array([starts[best, 0], labels.corners[1, 1]])
        place, lean = knee + half * [0, 1], 0
    if np.linalg.norm(knee - starts[best]) > clear + 1:
        labels.line(np.array([starts[best], knee]))
    labels.write(lines, place, attributes, lean=lean)
