"""This module gives a part, the assembly or the dial as one dimensioned figure.

Further views stand about the first in third angle.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synth.formula.expression import Array
from synth.model.spec import Spec
from synth.model.text import printable
from synth.report.assembly.dial import Dial
from synth.report.assembly.dial_notes import dial_sentences
from synth.report.assembly.indicator import Indicator
from synth.report.assembly.vectors import PLANE_X, X, Y, Z, cross, quarter_turn, unit
from synth.report.assembly.views import FRONT, View
from synth.report.drafting.dimensioning.breakdown import Part
from synth.report.drafting.dimensioning.dimension_text import LEAST_ANGLE, reference
from synth.report.drafting.dimensioning.measures import Angle, Measure, reference_length
from synth.report.drafting.linework.board import Board
from synth.report.drafting.linework.entities import TYPE_SIZE, Entity, Line, Text, extents, moved, paragraph, wrapped
from synth.report.drafting.linework.outlines import outlines

HEADING = 1.3
_ARROWHEAD = np.array([[0.6, 0], [-0.3, 0.28], [-0.3, -0.28]])  # in letters
_BETWEEN_VIEWS, _NARROWEST_CAPTION = 3.0, 36.0  # in letters


def part_figure(part: Part, letter: float, layer: str = "PARTS", indicator: Indicator | None = None) -> list[Entity]:
    shared = _shared_out(part)
    figure: list[Entity] = []
    for view, measures in shared:
        entities = outlines(part.shapes, view, layer, letter)
        entities += [replace(entity, layer="HIDDEN") for entity in outlines(part.neighbours, view, layer, letter)]
        for guide in (*part.guides, *(guide for measure in measures for guide in measure.guides)):
            points = view.project(guide.points)
            if np.ptp(points, axis=0).max() > 1e-6 * letter:
                entities += [Line(guide.layer, points), *[_arrowhead(guide.layer, points, letter)] * guide.arrow]
        if indicator:
            entities += _dial_in(view, indicator)
        board, middle = Board(entities, view, letter), float(extents(entities)[:, 0].mean())
        for measure in measures:
            board.reserve(measure)
        for measure in sorted(measures, key=lambda measure: (measure.size.reference, abs(measure.size.callout.value))):
            board.add_measure(measure)
        for tag in part.tags:
            if view is (tag.view or part.views[0]):
                board.add_tag(tag)
        entities = board.entities
        if len(shared) > 1:
            top = middle, extents(entities)[0, 1] - letter
            entities += paragraph("LABELS", [view.name], top, letter, centred=True)
        figure += _beside(figure, entities, part.views[0].project(view.axes[2]), letter) if figure else entities
    return figure


def _arrowhead(layer: str, line: Array, letter: float) -> Line:
    along = letter * unit(line[-1] - line[-2], PLANE_X)
    return Line(layer, line[-1] + _ARROWHEAD @ np.array([along, quarter_turn(along)]), closed=True, filled=True)


def _shared_out(part: Part) -> list[tuple[View, list[Measure]]]:
    """Assign each measure to the first view that shows it true. If none does, it gets one of its own."""
    shared: list[tuple[View, list[Measure]]] = [(view, []) for view in part.views]
    for measure in part.measures:
        if not any(measure.is_true_in(view) for view, _ in shared):
            shared.append((View.seen_from("Auxiliary view", measure.normal), []))
        next(measures for view, measures in shared if measure.is_true_in(view)).append(measure)
    return shared


def _beside(figure: Sequence[Entity], entities: Sequence[Entity], seen_from: Array, letter: float) -> list[Entity]:
    """Move a view beside the figure, on the side from which it is seen, and in line with the first view."""
    axis = int(abs(seen_from[1]) > abs(seen_from[0]) + 1e-9)
    onward = int(seen_from[axis] > -1e-9)
    edge = extents(figure)[onward, axis] + (2 * onward - 1) * _BETWEEN_VIEWS * letter
    return moved(entities, np.eye(2)[axis] * (edge - extents(entities)[1 - onward, axis]))


def captioned(figure: Sequence[Entity], title: str, note: str, letter: float) -> list[Entity]:
    """Return the figure with its title above it, and its top left corner at the origin."""
    (left, _), (right, top) = extents(figure)
    width = max((right - left) / letter, _NARROWEST_CAPTION)
    caption = paragraph("LABELS", wrapped(printable(title), width / HEADING), (0, 0), HEADING * letter)
    caption += paragraph("LABELS", wrapped(note, width), (0, extents(caption)[0, 1] - letter / 2), letter)
    return caption + moved(figure, (-left, extents(caption)[0, 1] - 1.5 * letter - top))


def _dial_in(view: View, indicator: Indicator) -> list[Entity]:
    if not view.faces(Z):
        return [Line("DIAL", view.project(indicator.outline), closed=True)]
    return moved(_dial_entities(indicator.dial), view.project(indicator.origin))


def _dial_entities(dial: Dial) -> list[Entity]:
    height = dial.letter / TYPE_SIZE
    return [
        *(Line("DIAL", points) for points in (dial.line, *dial.ticks)),
        *(
            Text("DIAL", np.array([label.centre]) - [0, height / 2], printable(label.text), height, centred=True)
            for label in dial.labels()
        ),
    ]


def dial_figure(spec: Spec, dial: Dial, letter: float) -> tuple[list[Entity], str, str]:
    """Return the dimensioned dial, with its title and its note."""
    entities, (first, last) = [*_dial_entities(dial), Line("DIAL", dial.face, closed=True)], dial.ends
    ends = [np.append(dial.point(np.array(place)), 0) for place in (first, last)]
    measures: list[Measure] = [reference_length(spec, "", *ends)]
    if dial.radius is not None:
        entities += [Line("CENTRES", np.outer([-1, 1], 1.5 * letter * axis[:2])) for axis in (X, Y)]
        start = ends[0] / dial.radius
        size = reference(spec, "", last - first, angle=True)
        swing = Angle(size, 0 * X, start, dial.sense * cross(start, Z), last - first, dial.radius)
        radius = reference_length(spec, "radius", 0 * X, ends[1])
        measures = [radius, *[swing] * (size.callout.value < 180 - LEAST_ANGLE)]
    board = Board(entities, FRONT, letter)
    for measure in measures:
        board.add_measure(measure)
    note = "Plot it at 1:1 to copy its marks."
    if dial.radius is not None:
        note += f" They span {math.degrees(last - first):.6g}°."
    note = " ".join([note, *dial_sentences(spec, dial)])
    return board.entities, "Scale, full size" if dial.radius is None else "Dial, full size", note
