"""This module tells how to put a unit together and set it, step by step, just as a simulated unit is set."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from synth.accuracy.error import deviation, pose, sense_of
from synth.accuracy.result import Result, on_paper
from synth.formula.expression import Array
from synth.model.built.adjusters import Adjuster, adjusters_of, readings_of
from synth.model.design import Design
from synth.model.given import in_words
from synth.model.spec import Spec
from synth.report.words.callouts import Callout, drawing_unit, plain_number, signed_number, with_unit
from synth.report.words.making.bench_words import band_text
from synth.report.words.making.dimension_words import stage_words
from synth.report.words.making.making_words import reading
from synth.report.words.own_units import error_size
from synth.report.words.signal_words import Wiring, signal_size

_RESOLVED = 100
"""A target is given to at least this many parts of the error that is allowed."""
_NUDGES = {"mm": 0.1, "in": 0.001, "°": 1.0, "": 0.01}
"""This is the change of an adjuster whose effect is given, by its unit."""
_SLOPE_STEP, _FIGURE_NUDGE = 1e-6, 0.03  # of an adjuster's reach


def assembly_steps(result: Result, dimensions: Sequence[Callout]) -> list[str]:
    """Return the steps of assembly, or none for a design that fails on paper."""
    if result.design is None or not on_paper(result).passes:
        return []
    design, spec = result.design, result.design.spec
    adjusters = adjusters_of(spec, design.stages)
    starts = [callout for callout in dimensions if callout.part == "start" and not callout.follows]
    return [
        *_inspecting(dimensions),
        _joining(design, adjusters),
        *_zeroing(design, starts),
        *(_adjusting(design, adjusters, starts) if adjusters else ()),
        _pointer(result),
        "Test it over the whole range against the allowed error."
        + " Reject a unit that an adjuster's slot does not let you set." * bool(adjusters),
    ]


def _inspecting(dimensions: Sequence[Callout]) -> Iterator[str]:
    if angles := [callout.name for callout in dimensions if callout.about_shaft]:
        starts = [callout.name for callout in dimensions if callout.follows]
        yield (
            f"Check {in_words(angles)} on the loose parts. Those arms stay fixed to each other, so {in_words(starts)} "
            f"{'need' if len(starts) > 1 else 'needs'} no setting."
        )


def _joining(design: Design, adjusters: Sequence[Adjuster]) -> str:
    text = "Put the parts together as drawn" + ", with each adjuster at its nominal size" * bool(adjusters) + "."
    for number, (stage, words) in enumerate(zip(design.stages, stage_words(design.stages), strict=True), 1):
        if stage.mechanism.branched:
            text += f" In stage {number}, {words.branch() if words else f'take branch {stage.branch} of its file'}."
    if not any(mechanism.is_mechanical for mechanism in design.mechanisms):
        return text
    return f"{text} Fit the spring as its note says, so that every contact stays closed and no joint has backlash."


def _zeroing(design: Design, starts: Sequence[Callout]) -> Iterator[str]:
    spec, bought = design.spec, [start for start in starts if design.mechanisms[start.stage - 1].bought]
    pushed = [start for start in starts if start.stage > 1 and design.mechanisms[start.stage - 1].takes == "length"]
    pushed = [start for start in pushed if start not in bought]
    starts = [start for start in starts if start not in (*bought, *pushed)]
    text = f"Bring the input to the zero point, {reading(spec, spec.zero)}."
    settings = [f"{start.name} = {start.text}" for start in starts]
    if starts and starts[0].stage == 1:
        how = (
            "Move the input along its line of travel" if spec.takes == "length" else "Turn the first lever on its shaft"
        )
        text += f" {how} until {settings.pop(0)}, and fix it there."
    yield text
    if settings:
        yield (
            f"Still at the zero point, turn each loose driving arm on its shaft until {in_words(settings)}, and fix "
            "it. Measure each start angle from the frame, so that their errors do not add up."
        )
    for start in pushed:
        yield f"There, move stage {start.stage - 1} along its stem until {start.name} = {start.text}, and fix it."
    for start in bought:
        yield f"There, turn the body of stage {start.stage} until {start.name} = {start.text}, and clamp it."


def _adjusting(design: Design, adjusters: Sequence[Adjuster], starts: Sequence[Callout]) -> Iterator[str]:
    spec = design.spec
    x = readings_of(spec, len(adjusters))
    unit, factor = drawing_unit(spec, spec.output_unit)
    decimals, moves = _target_decimals(spec, x, factor), _moves(design, x)
    # They are told in the direction of the longest, whichever way the scale runs.
    factor *= Wiring.of(design).sign if spec.is_signal else np.sign(moves[np.argmax(np.abs(moves))]) or 1
    targets = [
        f"{with_unit(plain_number(move * factor, decimals), unit)} at {reading(spec, at)}"
        for move, at in zip(moves, x[1:], strict=True)
    ]
    names, (what, verb) = [adjuster.name for adjuster in adjusters], _output_words(spec)
    text = (
        f"Set {in_words(names)}{' together' * (len(names) > 1)} until {what}, counted from where it stands at "
        f"{reading(spec, x[0])}, has {verb} {in_words(targets)}{_closeness(spec)}."
    )
    errors = spec.error(x, deviation(design, sense_of(design), x, pose(design, x).output)) / spec.envelope.unit_size
    errors = np.where(np.abs(errors) * _RESOLVED < spec.envelope(x) / spec.envelope.unit_size, 0, errors)
    if errors.any():
        shown = in_words(["+" * bool(error > 0) + error_size(spec, error, 2) for error in errors])
        text += f" Those figures include the design's own errors there, {shown}: do not adjust them away."
    yield text
    effects = "; ".join(_effect(design, adjuster, x, factor, unit) for adjuster in adjusters)
    kept = [start.name for start in starts if not start.adjusted]
    again = f" After each change, go back to the zero point and restore {in_words(kept)}." if kept else ""
    if spec.takes == "length" and any(start.stage == 1 and start.adjusted for start in starts):
        again += " Setting a length must not disturb start1, which is set by moving the input along its line."
    yield f"As a guide, {effects}.{again} Repeat until nothing needs changing, and lock the adjusters."


def _closeness(spec: Spec) -> str:
    """Say how closely a reading is to be set, which is as closely as the simulated units were."""
    band = band_text(spec, "setting")
    return f", with each reading to within {band}" if band else ", as closely as you can (it was taken as exact)"


def _room(spec: Spec, x: Array, factor: float) -> Array:
    """Return how far the output may be off, at those of the readings where it has a limit that leaves any room."""
    least, most = spec.band(x)
    room = (most - least) / 2 * factor
    return room[np.isfinite(room) & (room > 0)]


def _output_words(spec: Spec) -> tuple[str, str]:
    if spec.is_signal:
        return "the signal", "changed by"
    return ("the pointer", "turned") if spec.gives == "angle" else ("the output", "moved")


def _moves(design: Design, x: Array) -> Array:
    """Return the pointer's motion from the first reading to each of the others."""
    output = design.spec.gear * pose(design, x).output
    return output[1:] - output[0]


def _target_decimals(spec: Spec, x: Array, factor: float) -> int:
    room = _room(spec, np.append(x, np.linspace(spec.low, spec.high, 9)), factor)
    return max(0, math.ceil(-math.log10(room.min(initial=1.0) / _RESOLVED)))


def _effect(design: Design, adjuster: Adjuster, x: Array, factor: float, unit: str) -> str:
    stages, stage = list(design.stages), design.stages[adjuster.stage - 1]
    # A length grows in size, whichever side its sign puts it on.
    sign = adjuster.sign(design.stages)
    step = _SLOPE_STEP * adjuster.reach
    values = {name: value + sign * step * adjuster.direction.get(name, 0) for name, value in stage.values.items()}
    dimensions = {name: values[name] for name in stage.dimensions}
    stages[adjuster.stage - 1] = replace(stage, dimensions=dimensions, start=values["start"])
    own_unit, own_factor = drawing_unit(design.spec, adjuster.unit)
    size = _NUDGES.get(own_unit, 0.0)
    if adjuster.bought:
        size = 10 ** math.floor(math.log10(_FIGURE_NUDGE * adjuster.reach * own_factor))
    slopes = (_moves(Design(design.spec, tuple(stages)), x) - _moves(design, x)) / step
    changes = [float(f"{change:.2g}") for change in slopes * factor * size / own_factor]
    shown = in_words([with_unit(signed_number(change, 9), unit) for change in changes])
    nudge = with_unit(plain_number(size), own_unit)
    action = (
        f"making {adjuster.name} {nudge} longer"
        if adjuster.unit == "mm" and not stage.mechanism.bought
        else f"adding {nudge} to {adjuster.name}"
    )
    return f"{action} changes {'those' if len(changes) > 1 else 'that'} by {shown}"


def _pointer(result: Result) -> str:
    assert result.design
    spec = result.design.spec
    action = "fit the pointer" if spec.gives == "angle" else "set the scale or datum that the output is read against"
    unit, factor = drawing_unit(spec, spec.output_unit)
    offset = result.pointer_offset * spec.free_zero * factor
    decimals = _target_decimals(spec, np.array([spec.zero]), factor)
    within = f", to within {band}" if (band := band_text(spec, "setting")) else ""
    if spec.is_signal:
        wanted = float(spec.signal_at(np.array([offset]))[0])
        return f"Last, at the zero point, set the offset so that the signal is {signal_size(spec, wanted)}{within}."
    if not round(offset, decimals):
        return f"Last, at the zero point, {action} so that it reads true{within}."
    if spec.scale.constant:
        how = f"reads {with_unit(signed_number(offset * (spec.fixed_sense or 1), decimals), unit)}"
    else:
        side = "higher" if offset * (spec.scale.direction or 1) > 0 else "lower"
        how = f"stands {with_unit(plain_number(abs(offset), decimals), unit)} off its mark, towards the {side} figures"
    return f"Last, at the zero point, {action} so that it {how}{within}. That balances the error over the range."
