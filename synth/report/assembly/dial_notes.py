"""This module says how a dial or a straight scale is divided and read."""

import math

from synth.model.dials import too_fine_to_read
from synth.model.spec import Spec
from synth.report.assembly.dial import Dial
from synth.report.words.formats import figure, length

_CROWDED = 0.4
"""Marks that are fewer mm apart than this run together."""


def dial_sentences(spec: Spec, dial: Dial) -> list[str]:
    """Return what the page and the sheet say beside the dial."""
    sentences = []
    if dial.rim:
        sentences.append(f"It is cut from a disc of {length(spec, 2 * dial.rim)} diameter.")
    division, gap = dial.least_division
    sentences.append(f"The least division is {figure(division, dial.unit, 6)}.")
    if spec.division and gap < _CROWDED:
        sentences.append(f"Its marks are only {length(spec, gap, 2)} apart: choose a coarser one, or a larger scale.")
    if not spec.scale.direction:
        sentences.append("The prescribed motion turns back, so the marks give the output itself, and not x.")
    if dial.turns:
        sentences.append(_turns(spec, dial))
    if doubt := too_fine_to_read(spec, dial.radius):
        text = doubt.text(spec.units)
        sentences.append(f"{text[0].upper()}{text[1:]}.")
    return sentences


def _turns(spec: Spec, dial: Dial) -> str:
    first, last, opening = dial.marks[0].reading, dial.marks[-1].reading, f"The pointer makes {dial.turns:.4g} turns"
    if not spec.scale.linear:
        span = f"from {figure(first)} to {figure(last, dial.unit)}"
        return f"{opening} over an uneven scale, so the marks hold only {span}. Each other turn needs its own ring."
    counter = f"another hand, geared down {math.ceil(dial.turns - 1e-9) + 1} to 1 or more and not drawn"
    return f"{opening} of {figure(last - first, dial.unit, 6)} each. To count them takes {counter}."
