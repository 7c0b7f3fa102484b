"""The keys of `[scale]` that give the dial."""

import math
from dataclasses import replace

from synth.files.documents.envelope.envelopes import Range
from synth.files.section import Section
from synth.files.values.numbers import RADIUS
from synth.files.values.units import LENGTH, Measure
from synth.model.kinematics.quantities import with_article
from synth.model.spec import Spec

_DIALS = 10, 2000  # mm
_DIVISIONS = 2, 2000
"""The range, or one turn of a pointer that makes several, has from so few to so many divisions."""


def with_dial(spec: Spec, scale: Section, extent: Range) -> Spec:
    """Return the spec with what it states of its dial."""
    return replace(spec, dial=_diameter(spec, scale), division=_division(spec, scale, extent))


def _division(spec: Spec, scale: Section, extent: Range) -> float | None:
    """Return the least division that the spec states, or else that of its class if the scale has room for it."""
    stated, by_class = "division" in scale, spec.envelope.graduation if spec.stated_envelope else None
    if spec.stated_scale is None or not spec.scale.direction:
        if stated:
            raise scale.error("division", "needs a scale that rises or falls throughout, to be marked in x")
        return None
    with scale.blame("division"):
        division = scale.positive("division").difference_in(extent.unit) if stated else by_class
    if not division:
        return None
    turns = max(spec.scale.swing / math.tau, 1) if spec.gives == "angle" else 1
    count = spec.span / turns / division
    if _DIVISIONS[0] <= round(count, 6) <= _DIVISIONS[1]:
        return division
    if stated:
        whole = "each turn" if turns > 1 else "the range"
        cause = f"cuts {whole} into {count:.4g} parts, but a scale has from {_DIVISIONS[0]} to {_DIVISIONS[1]}"
        raise scale.error("division", cause)
    return None


def _diameter(spec: Spec, scale: Section) -> float | None:
    if "dial" not in scale:
        return None
    if spec.gives != "angle":
        raise scale.error("dial", f"is for a pointer that turns, but this output is {with_article(spec.gives)}")
    diameter = scale.positive("dial", LENGTH)
    if RADIUS.match(scale.text("dial")):
        diameter = Measure(2 * diameter.number, diameter.unit)
    if not _DIALS[0] <= diameter.value <= _DIALS[1]:
        raise scale.error("dial", f"must be a diameter from {_DIALS[0]} to {_DIALS[1]} mm, but is {diameter}")
    return diameter.value
