"""Places a workshop drawing's dimensions and tags where they cross least, trying places from the nearest outward.

Text is level, since it may take three lines, and each dimension keeps the points that define it for a CAD program. The
page's moving drawing has no room for that, and uses `illustration/aligned_dimensions.py`.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.vectors import PLANE_X, plane_arc, quarter_turn, unit
from synth.report.assembly.views import View
from synth.report.drafting.dimensioning.dimension_text import Size
from synth.report.drafting.dimensioning.measures import Angle, Length, Measure, Tag
from synth.report.drafting.linework.board import Board
from synth.report.drafting.linework.entities import Dimension, Entity, Line, block_size, paragraph

# Lengths are in letters, and costs in cells of ink that are crossed.
ARROW, OVERSHOOT, GAP = 1.1, 0.5, 0.6
_OFFSETS = np.arange(3, 34, 1.5)
_STAND_OFF, _ON_A_LEADER, _BESIDE_THE_END = 0.35, 7.0, 1.5
"""The cost of each letter of distance, of needing a leader, and of a text that is not at its line's middle."""
_ARC_STAND_OFF = 0.9
"""An arc grows as it moves out, and so costs more."""
_TEXT_WEIGHT, _LINE_WEIGHT, _WITNESS_WEIGHT = 5.0, 1.0, 0.15
"""Ink under a text is worst. A witness line must cross its own part."""
_COMPASS = plane_arc(1.0, np.radians([45, 135, 315, 225, 70, 110, 290, 250, 20, 160, 340, 200]))
_LEADER_STEPS = np.arange(2.0, 18.0, 2.0)
"""So many lengths of leader are tried at a time."""
_WITNESS, _SIDE = 4.0, 10.0
"""How far a length's witness lines and an angle's sides usually reach."""


@dataclass(frozen=True, eq=False)
class _Layout:
    """One place for a dimension's line."""

    line: Array
    witnesses: list[Array]
    outward: Array
    """At the line's middle."""
    cost: float
    points: Array
    """Those that define it, without the text's."""

    @property
    def middle(self) -> Array:
        return self.line[len(self.line) // 2]


@dataclass(frozen=True, eq=False)
class _Spot:
    """One place for a text."""

    cost: float
    middle: Array
    leader: Array | None = None


def reserve(board: Board, view: View, measure: Measure) -> None:
    """Keeps earlier texts off the lines along which this measure's witnesses must run."""
    if isinstance(measure, Length):
        across = np.outer([-1, 1], quarter_turn(view.project(measure.along))) * _WITNESS * board.letter
        lines = [view.project(end) + across for end in (measure.first, measure.last)]
    else:
        sides = (measure.arc(np.array([0, measure.turn])) - measure.vertex) * _SIDE * board.letter / measure.reach
        lines = [view.project(measure.vertex + np.outer([0, 1], side)) for side in sides]
    board.ink.add_lines(np.array(lines))


def add_measure(board: Board, view: View, measure: Measure) -> None:
    """The view must show it true."""
    if isinstance(measure, Length):
        x, y = view.project(measure.along)
        _add(board, measure.size, list(_straight(board.letter, view, measure)), math.atan2(y, x))
    else:
        _add(board, measure.size, list(_curved(board.letter, view, measure)), None)


def _straight(letter: float, view: View, length: Length) -> Iterator[_Layout]:
    first, last, along = view.project(np.array([length.first, length.last, length.along]))
    # A length of nothing still needs a line with a direction, for its arrows.
    line = np.linspace(first - 1e-6 * letter * along, last + 1e-6 * letter * along, 3)
    for offset in _OFFSETS:
        for outward in (quarter_turn(along), -quarter_turn(along)):
            reach = np.outer([GAP, offset + OVERSHOOT], letter * outward)
            shifted = line + offset * letter * outward
            points = np.array([first, last, shifted[-1]])
            yield _Layout(shifted, [first + reach, last + reach], outward, _STAND_OFF * offset, points)


def _curved(letter: float, view: View, angle: Angle) -> Iterator[_Layout]:
    vertex, first, quarter = view.project(np.array([angle.vertex, angle.first, angle.quarter]))
    clockwise = first[0] * quarter[1] < first[1] * quarter[0]
    turns = math.atan2(first[1], first[0]) - clockwise * angle.turn + np.linspace(0, angle.turn, 25)
    rays = plane_arc(1.0, turns)
    # A narrow angle is read best far from its vertex.
    best = max(5, min(angle.reach / letter + 2, 4 / angle.turn))
    for radius in sorted({*_OFFSETS, best}, key=lambda each: abs(each - best)):
        arc = vertex + radius * letter * rays
        sides = [vertex + np.outer([GAP, radius + OVERSHOOT], letter * ray) for ray in rays[[0, -1]]]
        ends = vertex + min(angle.reach, radius * letter) * rays[[0, -1]]
        yield _Layout(arc, sides, rays[12], _ARC_STAND_OFF * abs(radius - best), np.array([*ends, arc[12], vertex]))


def _add(board: Board, size: Size, layouts: Sequence[_Layout], direction: float | None) -> None:
    lines, letter = size.lines(), board.letter
    box, least, best = block_size(lines, letter), math.inf, None
    costs = _LINE_WEIGHT * board.line_cost(np.array([each.line for each in layouts])) + [each.cost for each in layouts]
    costs += _WITNESS_WEIGHT * board.line_cost(np.array([each.witnesses for each in layouts])).sum(axis=1)
    for cost, layout in sorted(zip(costs.round(6), layouts, strict=True), key=lambda pair: pair[0]):
        if cost < least and (spot := _spot_for(board, layout, box, least - cost)):
            least, best = cost + spot.cost, (layout, spot)
    assert best
    layout, spot = best
    layer = "REFERENCE" if size.reference else "DIMENSIONS"
    drawn = [*(Line(layer, each) for each in layout.witnesses), *_arrowed(layer, layout.line, letter)]
    points = np.insert(layout.points, 3, spot.middle, axis=0)
    board.add([Dimension(layer, points, size, drawn + _lettered(layer, lines, spot, letter), direction)])


def _spot_for(board: Board, layout: _Layout, box: Array, limit: float) -> _Spot | None:
    """Beside the line's middle, past one of its ends, or on a leader. None if it would cost more than the limit."""
    letter, line = board.letter, layout.line
    middle = _beside(layout.middle + OVERSHOOT * letter * layout.outward, layout.outward, box, letter)
    ends, onward = line[[0, -1]], unit(line[[0, -1]] - line[[1, -2]], PLANE_X)
    leaders = np.stack([ends, ends + 2 * ARROW * letter * onward], axis=1)
    past = _cheapest(board, _beside(leaders[:, 1], onward, box, letter), leaders, box, _BESIDE_THE_END)
    best = min(_Spot(_TEXT_WEIGHT * float(board.text_cost(middle, box)), middle), past, key=lambda spot: spot.cost)
    if min(best.cost, limit) > _ON_A_LEADER:
        ways = _COMPASS[_COMPASS @ layout.outward > 0.3]
        best = _on_leader(board, layout.middle, 0, box, ways, _ON_A_LEADER, min(best.cost, limit)) or best
    return best if best.cost < limit else None


def _beside(point: Array, direction: Array, box: Array, letter: float) -> Array:
    """The middle of a text that stands just clear of a point, with all of it on the far side."""
    side = np.where(np.abs(direction) > 0.3, np.sign(direction), 0)
    return point + side * box / 2 + GAP * letter * direction / 2


def _cheapest(board: Board, middles: Array, leaders: Array, box: Array, costs: Array | float) -> _Spot:
    """Of some places for a text, each with its leader and a cost of its own."""
    costs = costs + _TEXT_WEIGHT * board.text_cost(middles, box) + _LINE_WEIGHT / 2 * board.line_cost(leaders)
    best = np.argmin(costs.round(6))
    return _Spot(float(costs[best]), middles[best], leaders[best])


def _on_leader(
    board: Board, point: Array, radius: float, box: Array, ways: Array, cost: float, limit: float
) -> _Spot | None:
    """Far enough out there is always room, so with no limit there is always a place."""
    best, letter, tried = None, board.letter, 0.0
    ways, steps = np.tile(ways, (len(_LEADER_STEPS), 1)), np.repeat(_LEADER_STEPS, len(ways))
    while cost + _STAND_OFF * (tried + steps[0]) < limit:
        reach = tried + steps
        leaders = point + np.stack([radius * ways, (radius + reach * letter)[:, None] * ways], axis=1)
        middles = leaders[:, 1] + np.sign(ways) * (box + GAP * letter * PLANE_X) / 2
        spot = _cheapest(board, middles, leaders, box, cost + _STAND_OFF * reach)
        if spot.cost < limit:
            best, limit = spot, spot.cost
        tried = reach[-1]
    return best


def _arrowed(layer: str, line: Array, letter: float) -> list[Entity]:
    """Where the arrows have no room between the ends, they point in from outside."""
    roomy = np.hypot(*np.diff(line, axis=0).T).sum() > 2.5 * ARROW * letter
    entities: list[Entity] = [Line(layer, line if len(line) > 3 else line[::2])]
    for end, before in (line[[0, 1]], line[[-1, -2]]):
        back = (before - end) / math.dist(end, before) * ARROW * letter * (1 if roomy else -1)
        barb = quarter_turn(back) / 6
        entities.append(Line(layer, np.array([end, end + back + barb, end + back - barb]), closed=True, filled=True))
        entities += [Line(layer, np.array([end, end + 1.7 * back]))] * (not roomy)
    return entities


def _lettered(layer: str, lines: Sequence[str], spot: _Spot, letter: float) -> list[Entity]:
    top = spot.middle[0], spot.middle[1] + block_size(lines, letter)[1] / 2
    leader: list[Entity] = [] if spot.leader is None else [Line(layer, spot.leader)]
    return leader + paragraph(layer, lines, top, letter, centred=True)


def add_tag(board: Board, view: View, tag: Tag) -> None:
    lines = tag.text.split("\n")
    spot = _on_leader(
        board, view.project(tag.place), tag.radius, block_size(lines, board.letter), _COMPASS, 0, math.inf
    )
    assert spot
    board.add(_lettered("LABELS", lines, spot, board.letter))
