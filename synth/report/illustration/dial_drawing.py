"""This module gives a dial as SVG: at full size, to print, and in its place in a drawing of the instrument.

Where its marks and figures stand is settled in `assembly/dial.py`, for the DXF too. This only inks them.
"""

from collections.abc import Callable

import numpy as np

from synth.accuracy.result import Result
from synth.formula.expression import Array
from synth.model.spec import Spec
from synth.report.assembly.assembling import assembly_of
from synth.report.assembly.dial import Dial
from synth.report.assembly.graduation import MAIN
from synth.report.assembly.indicator import Indicator
from synth.report.assembly.stock import round_up
from synth.report.assembly.vectors import Z
from synth.report.assembly.views import View
from synth.report.labelling.labels import Labels
from synth.report.pictures import svg
from synth.report.pictures.lettering import text_width
from synth.report.words.formats import length

_FACE = f'fill="#fdfbf4" stroke="{svg.FAINT}"'
_LEGIBLE = 11, 17
"""These are the least and the greatest type for a dial's figures, in a picture's units."""
_DOWN = np.array([1, -1])


def dial_in_view(
    indicator: Indicator, view: View, place: Callable[[Array], Array], scale: float, labels: Labels
) -> str:
    """Return the dial as SVG in one view.

    Its marks are drawn unless it is seen edge on, and its figures only where it is seen from the front.
    """
    dial, face = indicator.dial, place(indicator.outline)
    labels.ink.add_lines(face[np.arange(-1, len(face))], 0.3)
    if abs(view.axes[2] @ Z) < 0.1:
        return svg.polygon(face, f'stroke="{svg.FAINT}" stroke-width="1.5"')
    ticks, letter = place(indicator.placed(dial.ticks)), float(np.clip(dial.letter * scale, *_LEGIBLE))
    labels.ink.add_lines(ticks, 3)
    figures = ""
    for label in dial.labels(letter / scale) if view.faces(Z) else []:
        centre = place(indicator.placed(np.array(label.centre)))
        labels.keep_clear(centre, label.half * scale)
        figures += svg.text([label.text], centre)
    marks = svg.strokes([place(indicator.placed(dial.line)), *ticks], f'stroke="{svg.INK}" stroke-width="0.7"')
    return svg.polygon(face, f'{_FACE} stroke-width="0.8"') + marks + _figures(figures, letter)


def _figures(texts: str, letter: float) -> str:
    return f'<g font-size="{svg.number(letter, 2)}" fill="{svg.INK}">{texts}</g>'


def full_size(spec: Spec, dial: Dial) -> tuple[str, Array]:
    """Return the picture, in mm, and its width and height.

    A bar of a stated length shows whether it was printed true.
    """
    face, letter, pen = dial.face * _DOWN, dial.letter, dial.letter / 18
    body = svg.polygon(face, f'stroke="{svg.FAINT}" stroke-width="{pen / 2:.3f}"', 3)
    main = np.array([mark.rank == MAIN for mark in dial.marks])
    for lines, width in (([dial.line, *dial.ticks[~main]], pen), (list(dial.ticks[main]), 2 * pen)):
        ink = f'stroke="#000" stroke-width="{width:.3f}" stroke-linecap="butt"'
        body += svg.strokes([line * _DOWN for line in lines], ink, 3)
    body += _figures(
        "".join(svg.text([label.text], _DOWN * label.centre, decimals=3) for label in dial.labels()), letter
    )
    drawn = [face]
    if dial.radius:
        # The pointer's shaft.
        drawn += [np.outer([-0.6, 0.6], letter * axis) for axis in np.eye(2)]
        body += svg.strokes(drawn[1:], f'stroke="#000" stroke-width="{pen:.3f}"', 3)
    points = np.concatenate(drawn)
    low, high, small = points.min(axis=0), points.max(axis=0), max(0.6 * letter, 2.5)
    bar = round_up(spec, max((high - low)[0] / 3, 10))
    start = np.array([low[0], high[1] + 2 * small])
    ruler = start + np.array([[0, -small / 2], [0, 0], [bar, 0], [bar, -small / 2]])
    words = length(spec, bar)
    body += svg.strokes([ruler], f'stroke="#000" stroke-width="{pen:.3f}"', 3)
    body += _figures(svg.text([words], start + np.array([bar + small / 2, 0]), 'text-anchor="start"'), small)
    right = max(high[0], start[0] + bar + small * (0.5 + text_width(words)))
    corners = np.array([low - small, [right + small, start[1] + small]]).round(2)
    size = corners[1] - corners[0]
    true_size = f'width="{svg.number(size[0], 2)}mm" height="{svg.number(size[1], 2)}mm"'
    return svg.picture(f"{spec.name}: the scale at full size", corners, body, true_size), size


def dial_svg(result: Result) -> str | None:
    """Return the text of dial.svg. Return None if the design has no scale to read, or cannot be put together."""
    assembly = assembly_of(result)
    if assembly is None or assembly.indicator is None:
        return None
    return svg.standalone(full_size(assembly.design.spec, assembly.indicator.dial)[0], "a dial at full size")
