"""The keys of `[scale]` that give the dial."""

from dataclasses import replace

from synth.files.section import Section
from synth.files.values.numbers import RADIUS
from synth.files.values.units import LENGTH, Measure
from synth.model.spec import Spec

_DIALS = 10, 2000  # mm


def with_dial(spec: Spec, scale: Section) -> Spec:
    """Return the spec with what it states of its dial."""
    return replace(spec, dial=_diameter(spec, scale))


def _diameter(spec: Spec, scale: Section) -> float | None:
    if "dial" not in scale:
        return None
    if spec.gives != "angle":
        raise scale.error("dial", "is for a pointer that turns, but this output is a length")
    diameter = scale.positive("dial", LENGTH)
    if RADIUS.match(scale.text("dial")):
        diameter = Measure(2 * diameter.number, diameter.unit)
    if not _DIALS[0] <= diameter.value <= _DIALS[1]:
        raise scale.error("dial", f"must be a diameter from {_DIALS[0]} to {_DIALS[1]} mm, but is {diameter}")
    return diameter.value
