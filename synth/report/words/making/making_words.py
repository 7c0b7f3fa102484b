"""This module gives what a workshop must know to make an instrument, in the same words for the page and the drawing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth.accuracy.error import pose
from synth.accuracy.result import Result, on_paper
from synth.model.built.adjusters import Adjuster, adjusters_of
from synth.model.built.built_unit import tolerance_of
from synth.model.built.sources import SHAFT_ANGLES
from synth.model.design import Design
from synth.model.given import in_words
from synth.model.kinematics.quantities import MOTIONS, unit_of
from synth.model.spec import Spec
from synth.report.words.callouts import (
    Callout,
    cut_of,
    deviations_of,
    drawing_unit,
    linearity_text,
    plain_number,
    slot_of,
    with_unit,
)
from synth.report.words.formats import figure, length, output_size, percent, position
from synth.report.words.making.bench_words import EXACT, bench_facts
from synth.report.words.making.dimension_words import StageWords, about_shaft, measured, stage_words
from synth.report.words.own_units import error_size
from synth.report.words.signal_words import signal_facts, stated_ends
from synth.workshop.advice.general_tolerance import for_drawing

_TOO_LOOSE = (
    "This design passes on paper, but too many of its units would fail. It must not be made to these tolerances."
)
_MUST_NOT = "This design fails its spec, and must not be made. Its figures are given for the record."
_NO_TOLERANCES = (
    "This design states no tolerances, and none are made up here. It was checked only at exactly these sizes: "
    "give it tolerances, and check it as built, before anything is cut."
)
_LAWS = {
    "normal": "normally about the middle of its band, whose ends are 3σ out",
    "truncated-normal": "normally about the middle of its band, cut off at its ends, 3σ out",
    "uniform": "evenly over its band",
}
_ENVELOPE_POINTS, _LIMIT_DIGITS = 201, 4
_BY_PROTRACTOR = 0.5
"""A vernier protractor can check a band of ± so many degrees."""
_JUST_BESIDE = 1e-4  # of the span
_FULL_DIGITS = 9
"""A figure of the user's own is given whole, without the noise of a change of unit."""


class Row(NamedTuple):
    name: str
    size: str
    tolerance: str
    measured: str

    @property
    def sentence(self) -> str:
        joint = " " if self.tolerance[0] in "±+-0" else ", tolerance " if self.tolerance == EXACT else ", "
        return f"{self.size}{joint}{self.tolerance}: {self.measured}"


def caution(result: Result) -> str:
    """Return why these figures are not ready for the workshop. It is empty if they are."""
    assert result.design
    if not result.passes:
        return _TOO_LOOSE if on_paper(result).passes else _MUST_NOT
    return "" if _bands(result.design) else _NO_TOLERANCES


def _bands(design: Design) -> list[str]:
    """Return the law of each tolerance that a dimension has."""
    tolerances = (
        tolerance_of(stage, part, design.spec.production, number)
        for number, stage in enumerate(design.stages, 1)
        for part in (*stage.mechanism.units, *SHAFT_ANGLES)
    )
    return [tolerance.distribution for tolerance in tolerances if tolerance and tolerance.half]


def dimension_rows(result: Result, dimensions: Sequence[Callout]) -> list[Row]:
    assert result.design
    design, words, rows = result.design, stage_words(result.stages), []
    for callout in dimensions:
        stage = design.stages[callout.stage - 1]
        own = words[callout.stage - 1]
        before = words[callout.stage - 2]
        if callout.about_shaft and before and own:
            between = about_shaft(before, own, callout.part)
        else:
            between = measured(None if callout.about_shaft else own, stage, callout.part)
        text = "; ".join(
            [between, *_sense(design, own, callout), *_gauging(design, callout), *_remarks(design, callout)]
        )
        rows.append(Row(callout.name, callout.size, _tolerance(callout), text))
    # A trimmed arm that is the sum of several lengths is no dimension itself.
    for adjuster in adjusters_of(design.spec, design.stages):
        if adjuster.name not in {callout.name for callout in dimensions}:
            size = design.spec.shown_length(design.stages[adjuster.stage - 1].arms[adjuster.part])
            decimals, slot = dimensions[0].decimals, slot_of(result, adjuster)
            arm = Callout(adjuster.stage, adjuster.part, design.spec.length_unit, size, decimals, None, True, slot)
            arm = replace(arm, cut=cut_of(result, adjuster))
            rows.append(Row(arm.name, arm.size, _tolerance(arm), f"the driving arm of stage {arm.stage}"))
    return rows


def _tolerance(callout: Callout) -> str:
    band = callout.tolerance + f" ({callout.grade})" * bool(callout.grade)
    if callout.follows:
        return "for reference"
    if not callout.adjusted:
        return band or EXACT
    slot = ", ".join(callout.slot_words) or ("by an unknown amount" if callout.bought else "slot not known")
    origin, how = ("bought", "adjustable") if callout.bought else ("made", "set at assembly,")
    return f"{band} as {origin}, then " * bool(band) + f"{how} {slot}"


def _sense(design: Design, words: StageWords | None, callout: Callout) -> Iterator[str]:
    """Say which way a start angle counts, where that matters."""
    lopsided = callout.value or callout.adjusted or sum(callout.deviations or ())
    if words and callout.part == "start" and lopsided and (corner := words.datums.corner("start")):
        spec = design.spec
        x = np.clip(spec.zero + np.array([-1, 1]) * _JUST_BESIDE * spec.span, spec.low, spec.high)
        before, after = pose(design, x).motions[callout.stage - (corner.link is words.datums.geometry.driver)]
        if abs(after - before) > 0:
            way = "rises" if after > before else "falls"
            yield f"positive the way that lever turns as the reading {way}"


def _gauging(design: Design, callout: Callout) -> Iterator[str]:
    """Say how to measure an angle: its band as a length at the end of its stage's first arm, and with what."""
    arm = next(iter(design.stages[callout.stage - 1].arms.values()), None)
    if arm and callout.deviations and (callout.about_shaft or callout.part == "start"):
        half = (callout.deviations[1] - callout.deviations[0]) / 2
        rise = length(design.spec, for_drawing(design.spec, abs(arm) * math.radians(half)))
        means = "a protractor" if half >= _BY_PROTRACTOR else "a dial gauge and a sine bar or a square"
        yield f"check it with {means}, as ±{rise} in {length(design.spec, abs(arm), 3)}"


def _remarks(design: Design, callout: Callout) -> Iterator[str]:
    rule = design.spec.given.on(design.mechanisms).at(callout.stage - 1).get(callout.part)
    if rule and rule.held and not (callout.bought and callout.adjusted):
        yield f"the spec holds it at this {'value' if callout.bought else 'size'}"
    elif rule and rule.tie is not None:
        yield f"the spec ties its size to {design.source.document['given'][callout.name]}"
    if callout.clearance:
        yield f"its pin may lie {with_unit(plain_number(callout.clearance), callout.unit)} off centre in its hole"
    for adjuster in adjusters_of(design.spec, design.stages):
        if adjuster.stage == callout.stage and adjuster.part != callout.part and callout.part in adjuster.direction:
            weight = adjuster.direction[callout.part]
            yield f"it changes with {adjuster.name}, by {'as much' if weight == 1 else f'{weight:.6g} times as much'}"


def general_tolerance(dimensions: Sequence[Callout]) -> str:
    """Return the general tolerance for a title block."""
    made = [
        callout for callout in dimensions if callout.unit in ("mm", "in") and not (callout.adjusted or callout.bought)
    ]
    bands = {callout.grade or callout.tolerance for callout in made}
    if len(bands) == 1 and all(bands):
        return f"{bands.pop()} on every named length"
    return "as dimensioned" if any(callout.deviations for callout in dimensions) else "none stated"


def duty_facts(result: Result) -> list[tuple[str, str]]:
    """Return what the instrument is to do, and what its yield rests on."""
    assert result.design
    spec = result.design.spec
    facts = [
        ("Range", f"{reading(spec, spec.low)} to {reading(spec, spec.high)}"),
        ("Travel" if spec.takes in MOTIONS else "Change", _travel(spec)),
        ("Output", _output(result)),
        *(signal_facts(result.design, result.pointer_offset) if spec.is_signal else ()),
        ("Allowed error", allowed_error(spec)),
    ]
    for number in range(1, len(result.stages) + 1):
        if linearity := linearity_text(result, number):
            facts.append(("Linearity", f"{linearity}, for the sensor of stage {number}"))
    for variable in spec.production.element.variables:
        low, high = (figure(end / variable.unit_size, digits=6) for end in variable.law.band)
        facts += [("Element", f"{variable.name} in its characteristic lies between {low} and {high}")] * (low != high)
    if slotted := [
        adjuster for adjuster in adjusters_of(spec, result.stages) if slot_of(result, adjuster) and not adjuster.bought
    ]:
        facts.append(("Slots", _slots(slotted)))
    facts += bench_facts(result.design)
    if result.pf is not None and result.design.scatters:
        facts.append(("Yield", f"{percent(spec.production.required_yield)} of units must pass.{_laws(result.design)}"))
    return facts


def _slots(adjusters: Sequence[Adjuster]) -> str:
    text = "Each is the travel about the nominal size that its adjuster must have in the finished part."
    if free := [adjuster.name for adjuster in adjusters if not adjuster.has_slot]:
        text += f" The yield was judged with no limit on {in_words(free)}, so the length to cut leaves room to spare"
        text += ", and for the part's own error."
    text += " Move each by a fine screw or an eccentric, and judge it by the output, not by its size."
    return text


def reading(spec: Spec, x: float) -> str:
    return position(spec, x, spec.unit, digits=6)


def _travel(spec: Spec) -> str:
    unit, factor = drawing_unit(spec, unit_of(spec.takes))
    total = spec.travel.total
    size = float(f"{total * factor:.{_FULL_DIGITS}g}")
    band = deviations_of(spec.production.element.tolerance, total, factor)
    text = Callout(0, "travel", unit, size, _FULL_DIGITS, band, False, None).text
    return f"{text} of the input over the range" + ("" if spec.travel.linear else _bend(spec))


def _bend(spec: Spec) -> str:
    """Describe the element's nonlinearity.

    The mechanism undoes just this bend, so an element with another one may fail.
    """
    x = np.linspace(spec.low, spec.high, _ENVELOPE_POINTS)
    travel = spec.travel(x)
    bend = np.abs(travel - np.linspace(travel[0], travel[-1], len(x))).max() / np.ptp(travel)
    formula = spec.source.document["input"].get("characteristic")
    source = f"the characteristic {formula}" if formula else "the spec's table"
    return (
        f", by {source}, which departs from a straight line by up to {figure(100 * bend, '%', 2)} of the travel. "
        "The design is made for that curve: confirm it on the real element."
    )


def _output(result: Result) -> str:
    assert result.design
    spec = result.design.spec
    if spec.scale.constant:
        return "constant over the range"
    swing, scale = f"{output_size(spec, spec.scale.swing, '.6g')} of swing", spec.source.document.get("scale", {})
    swing = stated_ends(spec) if spec.signal else swing
    if spec.outright:
        return f"{scale['function']} in {scale['unit']}, where x is the reading: {swing}"
    if spec.scale.linear:
        return swing
    law = f"{scale['function']}, where x is the reading" if "function" in scale else "the spec's table"
    return f"{swing}, in proportion to the change in {law}"


def allowed_error(spec: Spec) -> str:
    envelope = spec.envelope
    x = np.union1d(np.linspace(spec.low, spec.high, _ENVELOPE_POINTS), envelope.breaks)
    half, middle = envelope(x) / envelope.unit_size, envelope.middle(x) / envelope.unit_size
    half, middle = half[np.isfinite(half)], middle[np.isfinite(half)]

    def between(values: np.ndarray, sign: str = "") -> str:
        least, most = (sign + error_size(spec, value, _LIMIT_DIGITS) for value in (values.min(), values.max()))
        return least if least == most else f"{least} to {most}, depending on the reading"

    if envelope.uneven:
        text = f"lower limit {between(middle - half)}; upper limit {between(middle + half)}"
    elif envelope.spread:
        text = f"{between(2 * half)} from the least error to the greatest"
    else:
        text = between(half, "±")
    if envelope.unit == "%" and envelope.on == "input" and math.isclose(envelope.unit_size, spec.span / 100):
        text = text.replace("%", "% of the span")
    return f"{text} ({envelope.label})" if envelope.label else text


def _laws(design: Design) -> str:
    laws = [_LAWS.get(law, f"by a {law} law over its band") for law in dict.fromkeys(_bands(design))]
    return f" That was judged with each size scattered {' or '.join(laws)}." if laws else ""
