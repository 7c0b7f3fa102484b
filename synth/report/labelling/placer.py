"""This module places the dimensions and notes of every drawing. Each tries many places and takes the cheapest.

Lengths are in a picture's units, in which the type is `labels.LETTER` high. On the page, text runs along its dimension
line, to keep the picture as narrow as a phone. On a workshop drawing it is level, since it may take three lines.
"""

from collections.abc import Sequence

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.vectors import plane_arc, quarter_turn, unit
from synth.report.labelling.labels import LEVEL, Labels

_OFFSETS = np.outer(np.arange(20, 180, 8), [1, -1]).ravel()
_AROUND = plane_arc(1.0, np.linspace(0, 2 * np.pi, 24, endpoint=False))
_LEADERS = np.array([14, 24, 36, 50, 66, 84, 105, 130, 160, 200, 260])
_DISTANCE = 0.09
"""Each unit by which a label stands off from what it names costs this, against 2 for each cell of ink that it hides."""
_OVERHANG, _PAST, _ASIDE, _UNDER = 60, 9, 7, 1.5
"""A text costs this if it is twice as long as its line, past its end, off its middle, or under it."""
GAP = 4
"""An extension line runs this far past its dimension line and, on a workshop drawing, stops this short of the part."""
_ARROW_ROOM = 24
_SHORTLIST = 60
"""This many of a note's best places are tried with their leaders."""


def length(labels: Labels, ends: Array, parts: Sequence[str], along: Array) -> Array:
    """Place a dimension line to one side of its two `ends`, and return the tips of its arrows.

    The `parts` of its text share a line if they have room. `along` is its direction, which a length of zero has too.
    """
    span, text = float(np.linalg.norm(ends[1] - ends[0])), [" ".join(parts)]
    way = _reading_way(along)
    over, text_way = quarter_turn(way), LEVEL if labels.workshop else way
    if labels.workshop or 2 * labels.room_for(text)[0] > span:
        text = list(parts)
    # The text reaches this far from its centre along the line and across it.
    half = np.abs(np.array([way, over]) @ np.column_stack([text_way, quarter_turn(text_way)])) @ labels.room_for(text)
    first, last = (end + np.outer(_OFFSETS, over) for end in ends)
    # The text is over the line or under it: at its middle, towards an end, or past one, where the line runs on to it.
    aside, beyond = max(span / 2 - half[0] - 10, 0), span / 2 + 6 + half[0] + 8 * (span < _ARROW_ROOM)
    shifts = np.array([0, aside, -aside, beyond, -beyond])
    places = (first + last)[:, None, None] / 2 + shifts[:, None, None] * way + np.outer([1, -1], (half[1] + 1) * over)
    lines = 1.5 * labels.line_cost(first, last) + _DISTANCE * np.abs(_OFFSETS) * (1 + np.abs(_OFFSETS) / (span + 40))
    lines += sum(labels.line_cost(np.broadcast_to(a, b.shape), b) for a, b in zip(ends, (first, last), strict=True)) / 2
    overhang = _OVERHANG * max(2 * half[0] / max(span, 1) - 1, 0)
    past = _PAST * (1 if overhang else 2)
    manner = np.add.outer([overhang, overhang + _ASIDE, overhang + _ASIDE, past, past], [0, _UNDER])
    costs = labels.text_cost(places, labels.room_for(text), text_way) + lines[:, None, None] + manner
    row, end, side = np.unravel_index(np.argmin(costs), costs.shape)
    tips = np.array([first[row], last[row]])
    labels.cost += costs[row, end, side]
    _dimension_line(labels, ends, tips, along)
    if not np.isfinite(costs[row, end, side]):
        note(labels, tips.mean(axis=0), parts)
        return tips
    outward = int(shifts[end] / beyond)
    if outward:
        labels.line(tips.mean(axis=0) + np.outer([span / 2, abs(shifts[end]) + 0.3 * half[0]], outward * way))
    labels.write(text, places[row, end, side], way=text_way, align=-outward)
    return tips


def _reading_way(line: Array) -> Array:
    """Return the direction along a line in which text reads from below or from the right."""
    way = (line / np.linalg.norm(line)).round(9)
    return way if way @ [1, -0.2] > 0 else -way


def _dimension_line(labels: Labels, ends: Array, tips: Array, along: Array) -> None:
    span = np.linalg.norm(tips[1] - tips[0])
    along, out = unit(along, LEVEL), unit(tips[0] - ends[0], LEVEL)
    # Arrows that have no room between the extension lines point in from outside.
    tight = bool(span < _ARROW_ROOM)
    labels.line(tips + np.outer([-13, 13], along) * tight)
    # The next dimension should not run close beside this one.
    labels.ink.add_lines(tips + np.outer([-6, 6], out)[:, None], 0.3)
    for end, tip, side in zip(ends, tips, (-1, 1), strict=True):
        labels.line(np.array([end + GAP * labels.workshop * out, tip + GAP * out]))
        labels.arrow(tip, along * (-side if tight else side))


def overall(labels: Labels, ends: Array, out: Array, text: str) -> None:
    """Place a level or an upright dimension between two points, on one side of all that the picture holds."""
    tips = ends + np.outer((labels.corners @ out).max() + 10 - ends @ out, out)
    _dimension_line(labels, ends + GAP * out, tips, tips[1] - tips[0])
    labels.write(
        [text], tips.mean(axis=0) + out * (labels.room_for([text])[1] + 1), way=_reading_way(tips[1] - tips[0])
    )


def angle(labels: Labels, vertex: Array, rays: Array, text: Sequence[str], preferred: float = 0.0) -> float:
    """Place an arc about a `vertex`, near the `preferred` radius if it can be, and return the radius that it took.

    The `rays` are unit vectors from its datum line to its arm.
    """
    radii, half = np.arange(28, 150 + 90 * labels.workshop + preferred, 8), labels.room_for(text)
    middle, arcs = rays[len(rays) // 2], vertex + radii[:, None, None] * rays
    outward = (radii[:, None] + 4 + np.abs(middle) @ half) * middle
    sides = [_square(rays[0], -rays[1]), _square(rays[-1], -rays[-2])]
    beside = [arcs[:, end] + (np.abs(side) @ half + 10) * side for end, side in zip((0, -1), sides, strict=True)]
    places = np.stack([vertex + outward, *beside], axis=1)
    lines = labels.line_cost(arcs[:, :-1], arcs[:, 1:]).sum(axis=1) + _DISTANCE * np.abs(radii - preferred)
    # A CAD program may ignore the text's place, and stand it on the middle of the arc. That place is kept clear too.
    tangent = quarter_turn(middle) * (1 if quarter_turn(middle) @ [1, 1e-3] > 0 else -1)
    on_arc = arcs[:, len(rays) // 2] - half[1] * quarter_turn(tangent)
    if labels.workshop:
        lines += np.minimum(labels.text_cost(on_arc, half, tangent), 4 * _OVERHANG)
        lines += 2 * _DISTANCE * np.abs(radii - preferred)
    hidden = labels.text_cost(places, half)
    costs = np.minimum(hidden, _PAST) + lines[:, None]
    row, column = np.unravel_index(np.argmin(costs), costs.shape)
    tight = np.linalg.norm(np.diff(arcs[row], axis=0), axis=1).sum() < _ARROW_ROOM
    labels.cost += costs[row, column]
    labels.line(arcs[row])
    for end, side in zip((0, -1), sides, strict=True):
        labels.line(np.array([vertex + GAP * labels.workshop * rays[end], arcs[row, end] + GAP * rays[end]]))
        labels.arrow(arcs[row, end], -side if tight else side)
    if hidden[row, column] < _PAST:
        labels.write(text, places[row, column])
    else:
        note(labels, arcs[row, 3:-3:3], text)
    if labels.workshop:
        labels.keep_clear(on_arc[row], half, tangent)
    return float(radii[row])


def letter(labels: Labels, centre: Array, text: str, radius: float) -> None:
    """Place a name next to a round part."""
    half = labels.room_for([text])
    places = centre + (radius + np.array([8, 13, 19]))[:, None, None] * _AROUND
    costs = labels.text_cost(places, 0.7 * half) + np.array([[0], [4], [10]])
    costs[np.isinf(labels.text_cost(places, half))] = np.inf
    if np.isfinite(costs.min()):
        place = places.reshape(-1, 2)[np.argmin(costs)]
        labels.write([text], place, bold=True)
        # A word close beside a lone letter would be read with it.
        labels.keep_clear(place, half + 2 * GAP * LEVEL)
    else:
        note(labels, centre, [text], bold=True)


def _square(ray: Array, towards: Array) -> Array:
    side = -quarter_turn(ray)
    return side if side @ towards >= 0 else -side


def note(
    labels: Labels, anchors: Array, lines: Sequence[str], bold: bool = False, clear: float = 0.0, radius: float = 0.0
) -> None:
    """Place text on a leader to any one of the `anchors`, or to a circle of this `radius` about it.

    If it is to keep `clear` of them by some distance, it may do without the leader.
    """
    half, leaders = labels.room_for(lines, bold), clear + np.array([0, *_LEADERS]) if clear else _LEADERS
    grid = np.broadcast_arrays(anchors.reshape(-1, 1, 1, 2), leaders[:, None, None], _AROUND)
    starts, reach, ways = (axis.reshape(-1, 2) for axis in grid)
    starts = starts + radius * ways
    knees, reach = starts + reach * ways, reach[:, 0]
    # The text is at the side of a leader's end, or else over or under it.
    aligns = np.where(np.abs(ways[:, 0]) > 0.4, -np.sign(ways[:, 0]), 0)
    places = knees + half * np.column_stack([-aligns, np.sign(ways[:, 1]) * (aligns == 0)])
    # A slanted leader is not taken for a part or a dimension.
    square = (np.abs(ways).min(axis=1) < 0.2) & (reach > clear)
    costs = labels.text_cost(places, half) + _DISTANCE * reach + 2 * square
    shortlist = np.argsort(costs, kind="stable")[:_SHORTLIST]
    best = shortlist[np.argmin(costs[shortlist] + labels.line_cost(starts[shortlist], knees[shortlist]))]
    labels.cost += costs[best]
    knee, place, align = knees[best], places[best], int(aligns[best])
    if not np.isfinite(costs[best]):
        knee = np.array([starts[best, 0], labels.corners[1, 1]])
        place, align = knee + half * [0, 1], 0
    if np.linalg.norm(knee - starts[best]) > clear + 1:
        labels.line(np.array([starts[best], knee]))
    labels.write(lines, place, bold, align=align)
