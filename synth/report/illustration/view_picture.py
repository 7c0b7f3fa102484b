"""This module gives one view of some shapes, painted and labelled as one SVG picture."""

import math
from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.indicator import Indicator
from synth.report.assembly.solids import Shape, swept
from synth.report.assembly.vectors import bounds
from synth.report.assembly.views import View
from synth.report.illustration.annotations import Annotation
from synth.report.illustration.dial_drawing import dial_in_view
from synth.report.illustration.painting import CENTRE_LINE, HATCH, Tracks, end_positions, paint
from synth.report.labelling import placer
from synth.report.labelling.labels import LETTER, Label, Labels, half_size
from synth.report.pictures import svg

_MARGIN = 6
_CLEAR = 14
"""This is the cost of a dimension that is well placed."""


class ViewPicture:
    """This class paints and labels one view. Its `scale` is in the picture's units for each mm."""

    def __init__(
        self,
        view: View,
        scale: float,
        width: float,
        shapes: Sequence[Shape],
        tracks: Tracks,
        dial: Indicator | None = None,
    ) -> None:
        self.view, self.scale = view, scale
        everything = self.place(np.concatenate([swept(shapes), dial.outline] if dial else [swept(shapes)]))
        self.labels = Labels(bounds(everything), width)
        self.body = dial_in_view(dial, view, self.place, scale, self.labels) if dial else ""
        self.body += end_positions(shapes, view, self._scaled) + paint(shapes, view, self._scaled, scale, tracks)
        for shape in shapes:
            outline = view.outline(shape)
            lines = self._scaled(outline.polygon)
            # A pointer may pass under a label, but a lever had better not.
            self.labels.ink.add_lines(lines, 0.02 if shape.part in ("pointer", "beam") else 0.15)
            edge, middle = lines[tracks.shown], lines[tracks.shown].mean(axis=0)
            self.labels.ink.add_lines(edge)
            if outline.closed:
                self.labels.ink.add_lines(middle + np.linspace(0.1, 0.9, 10)[:, None, None] * (edge - middle), 0.7)

    def _scaled(self, seen: Array) -> Array:
        return seen * [self.scale, -self.scale]

    def place(self, points: Array) -> Array:
        return self._scaled(self.view.project(points))

    def annotate(self, notes: Sequence[Annotation], hub: float) -> None:
        """Place the annotations.

        The first dimensions take the best places, so a crowded picture tries them in other orders too.
        """
        for note in sorted(notes, key=lambda note: note.kind == "letter"):
            line = self.place(note.points)
            if note.kind == "arrow":
                self.labels.line(line)
                self.labels.arrow(line[-1], line[-1] - line[-2])
            elif note.kind == "spring":
                self.labels.ink.add_lines(line)
                self.body += svg.strokes([line], f'class="spring" stroke="{svg.INK}" stroke-width="0.7"')
            elif note.kind == "axis":
                self.labels.ink.add_lines(line, 0.3)
                self.body += svg.strokes([line], f'stroke="{svg.FAINT}" {CENTRE_LINE}')
            elif note.kind == "letter":
                placer.letter(self.labels, line[0], note.lines[0], hub * self.scale)
        angles, lengths = ([note for note in notes if note.kind == kind] for kind in ("angle", "length"))
        # Short lengths go nearest to the parts, so that long ones need not cross them.
        lengths.sort(key=lambda note: float(np.linalg.norm(note.points[1] - note.points[0])))
        orders = [angles + lengths, *[lengths + angles] * bool(angles), lengths[::-1] + angles]
        tried = []
        for order in orders:
            tried.append(deepcopy(self.labels))
            for note in order:
                self._write(tried[-1], note)
            if tried[-1].cost <= _CLEAR * len(order):
                break
        self.labels = min(tried, key=lambda labels: labels.cost)
        for note in notes:
            if note.kind in ("arrow", "note", "title"):
                self._write(self.labels, note)

    def _write(self, labels: Labels, note: Annotation) -> None:
        points = self.place(note.points)
        match note.kind:
            case "length" if np.linalg.norm(points[1] - points[0]) < 1:
                placer.note(labels, points[0], note.lines)
            case "length":
                placer.length(labels, points, note.lines, points[1] - points[0])
            case "angle":
                placer.angle(labels, points[0], (points[1:] - points[0]) / self.scale, note.lines)
            case "arrow":
                middle = (points[len(points) // 2] + points[(len(points) - 1) // 2]) / 2
                placer.note(labels, middle, note.lines, bold=True, clear=8)
            case _:
                placer.note(labels, points, note.lines, bold=note.kind == "title")

    def extremes(self, envelope: Array, axis: Array) -> tuple[Array, Array]:
        """Return the two points that give the overall size along an axis, and the side of the picture
        nearer to them.
        """
        along, points = np.abs(self.place(axis)) / self.scale, self.place(envelope)
        options = []
        for out in (along[::-1], -along[::-1]):
            ends = np.array([points[np.argmax(points @ (side * along + 1e-6 * out))] for side in (-1, 1)])
            options.append((round(2 * (points @ out).max() - (ends @ out).sum()), ends, out))
        _, ends, out = min(options, key=lambda option: option[0])
        self.labels.ink.add_lines(np.stack([ends, ends + 2 * self.labels.width * out], axis=1))
        return ends, out

    def svg(self, title: str, width: float = 0.0) -> str:
        labels = self.labels
        spare = np.array([max(width - np.ptp(labels.corners[:, 0]), 0) / 2, 0]) + _MARGIN
        heads = "".join(svg.polygon(head, "") for head in labels.arrows)
        lines = (
            svg.strokes(labels.lines, f'stroke="{svg.FAINT}" stroke-width="0.6"') + f'<g fill="{svg.INK}">{heads}</g>'
        )
        halo = 'stroke="#fff" stroke-opacity="0.8" stroke-width="3" paint-order="stroke"'
        elements = "".join(map(_text_element, labels.texts))
        texts = f'<g class="labels" font-size="{LETTER}" fill="{svg.INK}" {halo}>{elements}</g>'
        return svg.picture(title, labels.corners + np.array([-spare, spare]), HATCH + self.body + lines + texts)


def _text_element(label: Label) -> str:
    anchor = {-1: ' text-anchor="start"', 0: "", 1: ' text-anchor="end"'}[label.align]
    at = label.centre + label.align * (half_size(label.lines, label.bold)[0] - 2) * label.direction
    turn = math.degrees(math.atan2(label.direction[1], label.direction[0]))
    return svg.text(label.lines, at, svg.BOLD * label.bold + anchor, turn)
