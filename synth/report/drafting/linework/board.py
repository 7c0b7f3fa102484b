"""A board holds one view of a workshop drawing, and turns what the placer lays over it into CAD entities."""

import math
from collections.abc import Sequence

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.vectors import plane_arc, quarter_turn
from synth.report.assembly.views import View
from synth.report.drafting.dimensioning.measures import Angle, Length, Measure, Tag
from synth.report.drafting.linework.entities import (
    TYPE_SIZE,
    Circle,
    Dimension,
    Entity,
    Line,
    Text,
    block_size,
    extents,
    paragraph,
)
from synth.report.labelling import placer
from synth.report.labelling.labels import LETTER, Labels

CAPITAL = LETTER / TYPE_SIZE
"""A capital letter is this high in the placer's units."""
_USUAL_EXTENSION, _USUAL_SIDE = 4.0, 10.0
"""A length's extension lines and an angle's sides usually reach this many letter heights."""
_SIDE_STUB = 0.5  # in letters
_LINES_OF_A_LENGTH = 3
"""The placer first draws the dimension line and the two extension lines."""
_ROUND = np.linspace(0, math.tau, 25)


class Board:
    """The `entities` and the `letter` height are in mm of the instrument, and `view` must show each measure true."""

    def __init__(self, entities: Sequence[Entity], view: View, letter: float) -> None:
        self.entities, self._view, self._letter, self._scale = list(entities), view, letter, CAPITAL / letter
        self._labels = labels = Labels(self._scale * extents(entities), workshop=True)
        for entity in entities:
            points = self._scale * entity.points
            match entity:
                case Text():
                    low, high = self._scale * extents([entity])
                    labels.keep_clear((low + high) / 2, (high - low) / 2)
                case Circle():
                    labels.ink.add_lines(points + plane_arc(self._scale * entity.radius, _ROUND))
                case Line():
                    labels.ink.add_lines(points[np.arange(-entity.closed, len(points))])

    def _place(self, points: Array) -> Array:
        return self._scale * self._view.project(points)

    def reserve(self, measure: Measure) -> None:
        """Keep earlier texts off the lines along which this measure's extension lines must run."""
        if isinstance(measure, Length):
            across = np.outer([-1, 1], quarter_turn(self._view.project(measure.along))) * _USUAL_EXTENSION * CAPITAL
            lines = [self._place(end) + across for end in (measure.first, measure.last)]
        else:
            sides = (measure.arc(np.array([0, measure.turn])) - measure.vertex) / measure.reach
            lines = [self._place(measure.vertex + np.outer([0, _USUAL_SIDE * self._letter], side)) for side in sides]
        self._labels.ink.add_lines(np.array(lines))

    def add_measure(self, measure: Measure) -> None:
        points, direction = self._length(measure) if isinstance(measure, Length) else (self._angle(measure), None)
        points = np.insert(points, 3, self._labels.texts[-1].centre, axis=0) / self._scale
        layer = "REFERENCE" if measure.size.reference else "DIMENSIONS"
        leaders = []
        if direction is not None:
            # A program that redraws a length gives no leader to a text that stands off, so that is a line of its own.
            leaders = [Line(layer, line / self._scale) for line in self._labels.lines[_LINES_OF_A_LENGTH:]]
            del self._labels.lines[_LINES_OF_A_LENGTH:]
        self.entities += [Dimension(layer, points, measure.size, self._take_placed(layer), direction), *leaders]

    def _length(self, length: Length) -> tuple[Array, float]:
        """Place a length, and return the points and the direction that define it for a CAD program."""
        ends, along = self._place(np.array([length.first, length.last])), self._view.project(length.along)
        tips = placer.length(self._labels, ends, length.size.lines(), along)
        return np.array([*ends, tips[1]]), math.atan2(along[1], along[0])

    def _angle(self, angle: Angle) -> Array:
        """Place an angle, and return the points that define it for a CAD program."""
        vertex, reach = self._place(angle.vertex), self._scale * angle.reach
        first, quarter = self._view.project(np.array([angle.first, angle.quarter]))
        clockwise = first[0] * quarter[1] < first[1] * quarter[0]
        rays = plane_arc(1.0, math.atan2(first[1], first[0]) - clockwise * angle.turn + np.linspace(0, angle.turn, 25))
        # A narrow angle is read best far from its vertex.
        preferred = max(5 * CAPITAL, min(reach + 2 * CAPITAL, 4 * CAPITAL / angle.turn))
        radius = placer.angle(self._labels, vertex, rays, angle.size.lines(), preferred)
        # A CAD program draws extension lines only from where the sides end, so these are kept short.
        return vertex + np.array([*_SIDE_STUB * CAPITAL * rays[[0, -1]], radius * rays[len(rays) // 2], [0, 0]])

    def add_tag(self, tag: Tag) -> None:
        placer.note(self._labels, self._place(tag.place), tag.text.split("\n"), radius=self._scale * tag.radius)
        self.entities += self._take_placed("LABELS")

    def _take_placed(self, layer: str) -> list[Entity]:
        """Return what was placed since the last call, as entities on this layer."""
        labels, scale = self._labels, self._scale
        entities: list[Entity] = [Line(layer, line / scale) for line in labels.lines]
        entities += [Line(layer, head / scale, closed=True, filled=True) for head in labels.arrows]
        for text in labels.texts:
            x, y = text.centre / scale
            top = x, y + block_size(text.lines, self._letter)[1] / 2
            entities += paragraph(layer, text.lines, top, self._letter, centred=True)
        labels.lines, labels.arrows, labels.texts = [], [], []
        return entities
