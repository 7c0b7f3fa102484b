"""This module gives what shows the reading: a pointer over its dial, or an index on a slide beside a straight scale."""

from dataclasses import dataclass, replace

import numpy as np

from synth.accuracy.error import sense_of
from synth.formula.expression import Array
from synth.model.design import Design
from synth.model.dials import MARKS_IN_DIAL, dial_diameter
from synth.model.stock import Stock
from synth.report.assembly.dial import Dial, dial_for
from synth.report.assembly.piece import Port
from synth.report.assembly.solids import Body, Shape, bar, swept
from synth.report.assembly.vectors import X, Y, Z, quarter_turn, unit

_LETTERS_IN_RADIUS = 14
_LEAST_RADIUS = 0.55
"""A dial's radius is at least this share of the mechanism's size, so that it can be read in a drawing of the whole."""


@dataclass(frozen=True, eq=False)
class Indicator:
    dial: Dial
    origin: Array
    """The dial faces the front, so its own x and y are the frame's."""
    pointer: Shape | None
    """Its first point is its tip. A spot of light and a traced point need none."""

    def placed(self, points: Array) -> Array:
        """Convert points of the dial to the instrument's frame."""
        return self.origin + points @ np.array([X, Y])

    @property
    def outline(self) -> Array:
        return self.placed(self.dial.face)


def reading_sense(design: Design) -> int:
    """Return 1 if the output rises with the reading, and otherwise −1.

    With no scale, a rising angle is drawn counter-clockwise.
    """
    scale = design.spec.stated_scale
    return sense_of(design) * (scale.direction or 1) if scale else -1


def least_radius(parts: Array, swing: float, stock: Stock) -> float:
    """Return the least radius of a dial whose marks clear these points, which are given from its centre in the front
    view.
    """
    behind = np.abs(np.arctan2(*parts.T)) < swing / 2 + 0.2
    clear = np.hypot(*parts.T)[behind].max(initial=0) + stock.hub
    # The unit is written inside the marks.
    clear /= 1 - 2 / _LETTERS_IN_RADIUS
    return float(max(clear, _LEAST_RADIUS * np.ptp(parts, axis=0).max()))


def pointer_and_dial(design: Design, port: Port, shapes: list[Shape], stock: Stock, offset: float) -> Indicator | None:
    """Return the pointer and the dial for a port whose shaft points at the viewer."""
    spec, everything = design.spec, swept(shapes)
    if spec.stated_scale is None or spec.scale.constant:
        return None
    parts, swing = (everything - port.origin)[:, :2], spec.scale.swing
    # A whole disc need only hide the movement.
    covering = 2 * MARKS_IN_DIAL * float(np.hypot(*parts.T).max())
    diameter = dial_diameter(spec, covering if swing > np.pi else least_radius(parts, swing, stock))
    radius = MARKS_IN_DIAL * diameter
    dial = dial_for(spec, radius, radius / _LETTERS_IN_RADIUS)
    assert dial
    dial = replace(dial, rim=diameter / 2)
    while dial.reach > diameter / 2:
        # Long figures are set smaller, to fit between the marks and the rim.
        dial = replace(dial, letter=0.95 * dial.letter)
    origin = np.array([*port.origin[:2], everything[:, 2].max() + stock.layer])
    hub = origin + stock.layer / 2 * Z
    tip = np.array([*dial.point(np.array(offset), 0.45 * dial.letter), 0])
    boss = radius / 55
    outline = np.array([hub + tip, *bar(hub - 0.18 * tip, hub + tip, (boss, 0))[:9]])
    pointer = Body("pointer", hub, port.axis, port.motion).plate("pointer", outline, stock.plate / 2 * Z)
    return Indicator(dial, origin, pointer)


def index_and_scale(design: Design, port: Port, shapes: list[Shape], stock: Stock, offset: float) -> Indicator | None:
    spec = design.spec
    letter = float(np.ptp(swept(shapes), axis=0).max()) / _LETTERS_IN_RADIUS / 2
    dial = dial_for(spec, None, letter)
    if dial is None:
        return None
    sense = sense_of(design)
    dial = replace(dial, directions=(sense * port.axis[:2], unit(port.arm[:2], quarter_turn(port.axis[:2]))))
    # The index stands clear of the slide's guide.
    tip = port.origin + port.solid * 2.2 * stock.hub * port.arm
    origin, pointer = tip - sense * offset / spec.gear * port.axis, None
    if port.solid:
        outline = np.array([tip, port.origin + stock.ball * port.axis, port.origin - stock.ball * port.axis])
        pointer = port.body("pointer").plate("pointer", outline, stock.plate * Z)
    return Indicator(dial, origin, pointer)
