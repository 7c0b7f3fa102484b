"""This module gives one figure of the workshop's drawing as inline SVG, for the page's "To make it"."""

from collections.abc import Sequence

import numpy as np

from synth.report.drafting.linework.entities import LAYERS, TYPE_SIZE, Circle, Dimension, Entity, Line, Text, extents
from synth.report.pictures import svg

_LETTER, _PIXELS_IN_EM = 9.0, 16
"""These sizes are in the picture's own units, which are pixels where the page has room."""
_WEIGHT_IN_PIXEL = 27
_COLOURS = {7: svg.INK, 8: svg.FAINT, 30: "#c2570c", 6: "#a21caf", 94: "#2b7a4b", 150: "#1f5fa8"}
_DASHES = {"DASHED": "4 3", "CENTER": "16 3 2 3"}


def figure_svg(entities: Sequence[Entity], letter: float, title: str) -> str:
    scale, ((left, bottom), (right, top)) = _LETTER / letter, extents(entities)
    corners = np.array([[left - letter / 2, -top - letter / 2], [right + letter / 2, letter / 2 - bottom]]) * scale
    width = f'style="width: {np.ptp(corners[:, 0]) / _PIXELS_IN_EM:.1f}em"'
    return svg.picture(title, corners, "".join(_element(entity, scale) for entity in entities), width)


def _element(entity: Entity, scale: float) -> str:
    pen, points = LAYERS[entity.layer], entity.points * [scale, -scale]
    fill, stroke = f'fill="{_COLOURS[pen.colour]}"', f'stroke="{_COLOURS[pen.colour]}"'
    stroke += f' stroke-width="{pen.weight / _WEIGHT_IN_PIXEL:.1f}"'
    stroke += f' stroke-dasharray="{_DASHES[pen.pattern]}"' if pen.pattern in _DASHES else ""
    match entity:
        case Dimension():
            return "".join(_element(stroke_entity, scale) for stroke_entity in entity.drawn)
        case Circle():
            return svg.circle(points[0], entity.radius * scale, stroke)
        case Text():
            height, anchor = entity.height * scale, ' text-anchor="start"' * (not entity.centred)
            return svg.text(
                [entity.text], points[0] - [0, height / 2], f'{fill} font-size="{TYPE_SIZE * height:.1f}"{anchor}'
            )
        case Line(closed=True):
            return svg.polygon(points, fill if entity.filled else stroke)
        case Line():
            return svg.strokes([points], stroke)
