"""This module proposes edits that promise less of the instrument: a smaller swing, a shorter range or a wider error."""

from collections.abc import Iterator

import numpy as np

from synth.files.documents.envelope.error_limits import terms_of
from synth.files.documents.motions import read_total
from synth.files.edits.figures import FINE, round_figures, spelled, spelled_figures
from synth.files.section import Section
from synth.files.values.numbers import read_quantity
from synth.files.values.quantities import held_size
from synth.files.values.units import read_unit
from synth.model.edits import Edit, Ladder, Line
from synth.model.spec import Spec

_LEAST_SWING, _LEAST_RANGE, _WIDEST_ERROR = 1 / 4, 1 / 5, 50
"""These factors on the spec's values bound the edits. Beyond them it would be another instrument."""


def concession_ladders(spec: Spec, top: Section) -> Iterator[Ladder]:
    scale = top.section("scale")
    # A signal's stated ends are what the next device expects.
    if "swing" in scale and not spec.signal:
        swing = read_total(scale, "swing")
        swings = spelled_figures(swing.value, swing.unit, _LEAST_SWING, FINE)
        yield Ladder("swing", tuple((Line("scale.swing", swing),) for swing in swings), probes=2)
    reaches = [
        reach for reach in round_figures(spec.reach, _LEAST_RANGE, FINE) if reach >= (spec.limits.least_range or 0)
    ]
    cuts = tuple(_cut(spec, top, *spec.within(reach)) for reach in reaches)
    yield Ladder("range", cuts)
    if any(len(edit) > 1 for edit in cuts):
        # The shorter range is spread over the whole dial.
        yield Ladder("range", tuple(edit[:1] for edit in cuts), probes=2)
    yield Ladder("accuracy", tuple(_classes(spec) if spec.standard else _wider_errors(spec, top.section("envelope"))))


def _cut(spec: Spec, top: Section, low: float, high: float) -> Edit:
    """Return the edit that shortens the range.

    The element and the dial stay, so a stated travel and swing shrink too.
    """
    ends = [spelled(end, spec.unit) for end in (low, high)]
    lines = [Line("input.range", ends if spec.unit else [float(end) for end in ends])]
    for table, key, motion in (("input", "travel", spec.travel), ("scale", "swing", spec.scale)):
        if key in top.section(table) and not (key == "swing" and spec.signal):
            unit = read_total(top.section(table), key).unit
            size = float(np.ptp(motion(np.array([low, high])))) / held_size(unit)
            lines.append(Line(f"{table}.{key}", spelled(size, unit.name, digits=3)))
    return tuple(lines)


def _classes(spec: Spec) -> Iterator[Edit]:
    assert spec.standard
    labels = [accuracy_class.label for accuracy_class in spec.standard.classes]
    # A class for which the range has too few intervals is not listed, and all that are listed are coarser.
    for label in labels[labels.index(spec.envelope.label) + 1 :] if spec.envelope.label in labels else labels:
        yield (Line("envelope.class", label),)


def _wider_errors(spec: Spec, envelope: Section) -> Iterator[Edit]:
    """Yield edits that widen every limit by one factor, chosen to leave the first limit round.

    A table is never widened.
    """
    keys = [key for key in ("E", "m", "h", "upper", "lower") if key in envelope]
    if "h" in envelope or (spec.envelope.uneven and ("unit" in envelope or not spec.unit)):
        for factor in round_figures(1, _WIDEST_ERROR, FINE) if keys else ():
            formulas = {key: envelope.text(key) for key in keys if envelope.text(key) != "0"}
            yield tuple(Line(envelope.name(key), f"{factor:g}*({text})") for key, text in formulas.items())
        return
    terms = {key: _terms(spec, envelope, key) for key in keys}
    terms = {key: key_terms for key, key_terms in terms.items() if any(number for number, _ in key_terms)}
    first = next((abs(number) for key_terms in terms.values() for number, _ in key_terms if number), 0)
    for figure in round_figures(first, _WIDEST_ERROR, FINE) if first else ():
        yield tuple(
            Line(
                envelope.name(key), " + ".join(spelled(number * figure / first, unit, 2) for number, unit in key_terms)
            )
            for key, key_terms in terms.items()
        )


def _terms(spec: Spec, envelope: Section, key: str) -> list[tuple[float, str]]:
    """Return each number of a limit such as "0.5 % rdg + 0.1 % FS", with its unit as the user spells it."""
    text = envelope.text(key)
    parts = terms_of(text, key, read_unit(spec.unit)).values() if key in ("E", "m") else [text]
    return [read_quantity(part) for part in parts]
