"""This module gives the words in and beside the drawing of an instrument."""

import math

from synth.model.kinematics.quantities import MOTIONS, shown_per_held, unit_of
from synth.model.spec import Spec
from synth.report.words.callouts import plain_number
from synth.report.words.formats import figure, length, position
from synth.report.words.signal_words import signal_size, stated_ends

_OVERALL_DIGITS = 3


def input_lines(spec: Spec) -> list[str]:
    """Return the range, and the travel too if that is not the range itself."""
    lines = ["Input", f"{position(spec, spec.low)} to {position(spec, spec.high, spec.unit)}".replace("-", "−")]
    if spec.takes not in MOTIONS and "travel" not in spec.source.document.get("input", ()):
        return lines
    total = abs(spec.travel.total)
    travel = (
        length(spec, total)
        if spec.takes == "length"
        else figure(total * shown_per_held(spec.takes), unit_of(spec.takes))
    )
    return lines + [f"{'travel' if spec.takes in MOTIONS else 'change'} {travel}"] * (
        travel != figure(spec.span, spec.unit)
    )


def gear_ratio(spec: Spec) -> str:
    return f"{spec.gear:.6g} : 1" if spec.gear >= 1 else f"1 : {1 / spec.gear:.6g}"


def signal_lines(spec: Spec) -> list[str]:
    """Return the label of an output that is a signal."""
    return ["Signal", stated_ends(spec) if spec.signal else f"swing {signal_size(spec, spec.scale.swing)}"]


def overall(spec: Spec, millimetres: float) -> str:
    """Format an overall size, rounded up so that the instrument fits."""
    shown = spec.shown_length(millimetres)
    decimals = max(_OVERALL_DIGITS - 1 - math.floor(math.log10(shown)) - (shown >= 20), 0)
    return f"{plain_number(math.ceil(shown * 10**decimals - 1e-9) / 10**decimals)} {spec.length_unit}"
