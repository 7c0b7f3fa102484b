"""This module gives what a dimension on a drawing says.

It always measures a positive size, so a sign or a zero is put into its label.
"""

import math
from dataclasses import dataclass, replace

from synth.model.spec import Spec
from synth.report.words.callouts import Callout

LEAST_ANGLE = 1.0
"""Two lines within this many degrees of parallel have no vertex that a CAD program can find.

Such an angle is measured from the perpendicular instead.
"""
_REFERENCE_DECIMALS = {"mm": 2, "in": 3, "°": 2}


@dataclass(frozen=True)
class Size:
    label: str
    callout: Callout
    """This is the callout of the size that is drawn."""
    reference: bool = False
    """This tells whether it was only chosen for the drawing, or follows from other sizes.

    Then it stands in brackets.
    """

    def lines(self, measurement: str | None = None) -> list[str]:
        """Return the lines of text, with `measurement` in place of the figure."""
        callout = self.callout
        degrees = "°" * (callout.unit == "°")
        figure = replace(callout, unit=degrees).text
        if measurement:
            figure = " ".join([measurement, *figure.split()[1:]])
        if self.reference:
            return [f"{self.label} ({figure})".strip()]
        slot = replace(callout, unit=degrees).slot_words
        # An angle's text may be set along its arc, where a long line would reach into the parts.
        first, *tolerance = figure.split() if degrees else [figure]
        return [f"{self.label} = {first}", *tolerance, *["set at assembly"] * callout.adjusted, *slot]


def reference(spec: Spec, label: str, size: float, angle: bool = False) -> Size:
    """Return a reference dimension for a size in mm or radians."""
    unit, value = ("°", math.degrees(size)) if angle else (spec.length_unit, spec.shown_length(size))
    return Size(label, Callout(0, label, unit, value, _REFERENCE_DECIMALS[unit], None, False, None), reference=True)


def length_size(callout: Callout) -> Size:
    label = f"|{callout.name}|" if callout.value < 0 else callout.name
    return Size(label, replace(callout, value=abs(callout.value)))


def angle_size(callout: Callout) -> tuple[Size, float, int]:
    """Return the angle as it is drawn, what was added to it in radians, and −1 if it is drawn negated.

    It is drawn under 180°, as an angle between two lines must be.
    """
    if abs(math.remainder(callout.value, 180)) < LEAST_ANGLE:
        added = 90 - 180 * round(callout.value / 180)
    else:
        added = -360 * round(callout.value / 360)
    label = f"{callout.name} {'+' if added > 0 else '-'} {abs(added)}°" if added else callout.name
    drawn = replace(callout, value=callout.value + added)
    if drawn.value > 0:
        return Size(label, drawn), math.radians(added), 1
    drawn = replace(
        drawn,
        value=-drawn.value,
        deviations=_negated(drawn.deviations),
        slot=_negated(drawn.slot),
        cut=_negated(drawn.cut),
    )
    return Size(f"|{label}|", drawn), math.radians(added), -1


def _negated(ends: tuple[float, float] | None) -> tuple[float, float] | None:
    return ends and (0.0 - ends[1], 0.0 - ends[0])
