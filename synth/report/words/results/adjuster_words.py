"""This module describes the adjusters in plain words."""

import math
from collections.abc import Mapping

from synth.model.built.adjusters import Adjuster, adjusters_of, readings_of
from synth.model.design import Design
from synth.report.words.callouts import rounded_outward, span_text
from synth.report.words.formats import position, symbol
from synth.report.words.own_units import ShownUnit, shown_unit


def adjuster_facts(design: Design, slots: Mapping[str, tuple[float, float]]) -> list[tuple[str, str]]:
    """Return where units are set, and the slot that each adjuster needs."""
    if not slots:
        return []
    spec, adjusters = design.spec, adjusters_of(design.spec, design.stages)
    readings = ", ".join(position(spec, x) for x in readings_of(spec, len(adjusters)))
    return [
        ("Adjusted at", f"x = {readings} {spec.unit}".strip()),
        *(
            (
                f"{'Trim' if adjuster.bought else 'Slot'} of {adjuster.name}",
                _slot(slots[adjuster.name], shown_unit(spec, adjuster.unit), adjuster.bought) + _sign(design, adjuster),
            )
            for adjuster in adjusters
        ),
    ]


def _sign(design: Design, adjuster: Adjuster) -> str:
    """Explain the sign of a negative length's slot.

    A drawing gives the slot of a length's size, and this that of its value.
    """
    return ", which is negative: + shortens it" * (adjuster.sign(design.stages) < 0)


def _slot(ends: tuple[float, float], unit: ShownUnit, bought: bool) -> str:
    if not all(map(math.isfinite, ends)):
        return "-"
    if not any(ends):
        return "none needed"
    rounded = rounded_outward([end * unit.factor for end in ends])
    origin = "the part as bought" if bought else "the nominal"
    return f"{span_text(rounded, '°' if unit.name == 'deg' else symbol(unit.name))} from {origin}"
