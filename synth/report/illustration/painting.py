"""This module gives shapes as SVG elements in one view, each with the track along which a page's slider moves it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.solids import Shape
from synth.report.assembly.views import Outline, View
from synth.report.pictures import svg

POINTER = "#b42318"
CENTRE_LINE = 'stroke-width="0.5" stroke-dasharray="8 2 1 2"'
_STEEL = "#dde2e8", "#4b5563"
_LEVERS = (
    ("#bcd4ee", "#1f5fa8"),
    ("#f6d3a4", "#b45309"),
    ("#bfe0cb", "#1e6b3f"),
    ("#dccbf0", "#6b3fa0"),
    ("#ece39a", "#77690b"),
)
"""These are the fill and the edge of the input and of each lever after it, over again in a longer chain."""
_SEEN = 0.06
"""This is the least move that shows, in the picture's units."""


@dataclass
class Tracks:
    """This class holds each moving element's `transform` or `points` at each pose.

    Elements that move alike share one.
    """

    shown: int
    numbers: dict[tuple[str, ...], int] = field(default_factory=dict)

    def attributes(self, name: str, values: Sequence[str]) -> str:
        return f'{name}="{values[self.shown]}" data-track="{self.numbers.setdefault(tuple(values), len(self.numbers))}"'


def paint(shapes: Sequence[Shape], view: View, scaled: Callable[[Array], Array], scale: float, tracks: Tracks) -> str:
    """Paint the shapes from the back to the front, with the small parts that show the joints over the rest."""

    def order(shape: Shape) -> tuple[int, float, bool]:
        joint = shape.part in ("ball", "pin", "shaft") and bool(view.outline(shape).radius)
        nearness = float(np.mean(shape.points[tracks.shown] @ view.axes[2]))
        return (
            2 * joint + (shape.part in ("ball", "pointer", "symbol")),
            round(nearness, 6),
            shape.kind == "cylinder",
        )

    elements = [
        _element(outline, scaled(outline.points), scale, _style(shape, bool(outline.radius)), tracks)
        for shape in sorted(shapes, key=order)
        for outline in (view.outline(shape), view.near_face(shape))
        if outline
    ]
    return f'<g class="solids" fill-opacity="0.88">{"".join(elements)}</g>'


def end_positions(shapes: Sequence[Shape], view: View, scaled: Callable[[Array], Array]) -> str:
    """Draw the parts at both ends of their travel, in faint outline.

    They would only confuse a view of a spatial chain.
    """
    if not all(view.faces(shape.depth) for shape in shapes if shape.depth is not None):
        return ""
    moving = [
        shape
        for shape in shapes
        if shape.part not in ("wheel", "pitch", "path", "pin", "case", "bridge", "box", "symbol")
        and len(shape.points) > 1
    ]
    lines = [line for shape in moving for line in scaled(view.outline(shape).polygon[[0, -1]])]
    return svg.strokes(lines, 'class="ends" stroke="#c3c9d1" stroke-width="0.6" stroke-dasharray="3 2"')


def _element(outline: Outline, places: Array, scale: float, style: str, tracks: Tracks) -> str:
    moves, shown = _rigid_moves(places, tracks.shown), places[tracks.shown]
    tag = "polygon" if outline.closed else "polyline"
    if moves is None:
        return f"<{tag} {tracks.attributes('points', list(map(svg.point_list, places)))} {style}/>"
    if len(set(moves)) > 1:
        style += " " + tracks.attributes("transform", moves)
    if outline.radius:
        return svg.circle(shown[0], outline.radius * scale, style)
    return f'<{tag} points="{svg.point_list(shown)}" {style}/>'


def _rigid_moves(places: Array, shown: int) -> list[str] | None:
    """Return the transforms that take an outline from the pose shown to each pose.

    Return None if it changes its shape.
    """
    points = places @ [1, 1j]
    centres = points.mean(axis=1)
    spokes = points - centres[:, None]
    angles = np.angle((spokes * spokes[shown].conj()).sum(axis=1))
    turns = np.exp(1j * angles)
    if np.abs(spokes - turns[:, None] * spokes[shown]).max() > _SEEN:
        return None
    shifts = (centres - turns * centres[shown]).tolist()
    return [
        f"translate({svg.number(shift.real)} {svg.number(shift.imag)})"
        + f"rotate({svg.number(math.degrees(angle), 2)})" * bool(round(angle, 6))
        for shift, angle in zip(shifts, angles.tolist(), strict=True)
    ]


def _style(shape: Shape, end_on: bool) -> str:
    fill, edge = _STEEL if shape.body is None else _LEVERS[shape.body % len(_LEVERS)]
    match shape.part:
        case "pointer":
            fill = edge = POINTER
        case "ball":
            fill = edge
        case "pin":
            fill = POINTER if shape.role == "path" else "#fff"
        case "shaft" if end_on:
            fill = edge = "#39424e"
        case "guide":
            fill = "url(#hatch)"
        case "pitch" | "case":
            return f'stroke="{edge}" {CENTRE_LINE}'
        case "beam" | "path":
            return f'class="{shape.part}" stroke="{POINTER}"'
        case "symbol":
            return 'class="symbol" fill="none" stroke="#1f2937" stroke-width="1.2" stroke-linejoin="round"'
        case "box":
            return f'fill="#f5f6f8" stroke="{edge}" stroke-dasharray="5 4"'
    return f'fill="{fill}" stroke="{edge}"' + ' stroke-width="0.5"' * (shape.part == "pointer")


HATCH = (
    '<pattern id="hatch" width="4" height="4" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
    f'<path d="M2 0v4" stroke="{_STEEL[1]}" stroke-width="0.7"/></pattern>'
)
