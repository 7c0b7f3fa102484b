"""This module gives what a design is signed for: its duty, and the points at which a built unit is tested."""

import math

import numpy as np

from synth.accuracy.result import Result
from synth.calibration.plan import planned_points
from synth.formula.expression import Array
from synth.model.built.adjusters import adjusters_of
from synth.model.design import Design
from synth.model.spec import Spec
from synth.report.words.formats import figure, heading, position
from synth.report.words.making.making_words import allowed_error
from synth.report.words.own_units import error_size, finding_facts, shown_unit
from synth.report.words.results.result_words import class_facts
from synth.report.words.results.service_words import celsius, service_facts

_ROUNDING = 1e-6  # of the last place that is shown
_LIMIT_DIGITS, _POINTER_DIGITS = 3, 2
"""The narrowest band is resolved to so many digits in the limits, and in the pointer's place."""


def function_words(spec: Spec) -> str:
    """Return the function that the output must follow, or nothing if it is simply in proportion to x."""
    scale = spec.source.document.get("scale", {})
    if "table" in scale:
        return "the output follows the spec's table"
    if "function" not in scale:
        return ""
    if "unit" in scale:
        return f"output = {scale['function']}, in {scale['unit']}"
    return f"the output follows {scale['function']}, stretched to that swing"


def signed_facts(result: Result) -> list[tuple[str, str]]:
    """Return what must be read before signing, beside the verdict: the limit, the figures in service and warnings."""
    assert result.design
    spec = result.design.spec
    warnings = finding_facts(spec, [finding for finding in result.findings if finding not in spec.source.findings])
    return [("Allowed error", allowed_error(spec)), *service_facts(result), *class_facts(result), *warnings]


def point_rows(design: Design) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the rows of the test points. The last two cells of each are left to be filled in."""
    spec, envelope = design.spec, design.spec.envelope
    x = planned_points(spec, len(adjusters_of(spec, design.stages)))
    output_unit, factor = shown_unit(spec, spec.output_unit)
    # A falling function that was turned round, to take readings from it, gets its own sign back.
    gain = (spec.fixed_sense or 1) * spec.shown_output(factor)
    marks = gain * spec.scale(x)
    least, most = np.sort(marks + gain * np.array(spec.band(x)), axis=0)
    places = _places(most - least, _POINTER_DIGITS if envelope.on == "input" else _LIMIT_DIGITS)
    columns = {
        heading("reference", spec.unit): [figure(point, digits=12) for point in x],
        heading("pointer" if envelope.on == "input" else "output", output_unit): _fixed(marks, places),
    }
    unit = output_unit
    if envelope.on == "input":
        unit, (least, most) = spec.unit, x + envelope.middle(x) + np.outer([-1, 1], envelope(x))
    if not envelope.spread:
        columns[heading("least", unit)], columns[heading("greatest", unit)] = _limits(least, most)
    columns |= {heading(direction, unit): [""] * len(x) for direction in ("rising", "falling")}
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def _places(widths: Array, digits: int) -> int:
    """Return the decimal places that show half of the narrowest of these bands to so many digits."""
    narrowest = min(widths[np.isfinite(widths) & (widths > 0)], default=2.0)
    return max(digits - 1 - math.floor(math.log10(narrowest / 2) + _ROUNDING), 0)


def _fixed(values: Array, places: int) -> list[str]:
    return [f"{round(value, places) + 0.0:.{places}f}" if math.isfinite(value) else "-" for value in values]


def _limits(least: Array, most: Array) -> tuple[list[str], list[str]]:
    """Format the limits, rounded inward, so that a reading between them is always allowed."""
    finest, ends = _places(most - least, _LIMIT_DIGITS), np.append(least, most)
    ends = ends[np.isfinite(ends)]
    exact = (places for places in range(finest) if np.abs(ends.round(places) - ends).max(initial=0) * 10**finest < 1e-3)
    places = next(exact, finest)
    size = 10.0**places
    low, high = np.ceil(least * size - _ROUNDING) / size, np.floor(most * size + _ROUNDING) / size
    return _fixed(np.where(low > high, least, low), places), _fixed(np.where(low > high, most, high), places)


def point_note(spec: Spec) -> str:
    """Return the sentences that say how the table of test points is used."""
    envelope, read = spec.envelope, "reading" if spec.envelope.on == "input" else "output"
    where = f" at {celsius(spec, 0)}" * spec.service.temperature.varies
    judged = f"{'rising ' * envelope.forward_only}{read}"
    sentences = [f"Approach each reference{where} from below and then from above, and note the {read}."]
    if envelope.spread:
        sentences.append(f"The errors of all {judged}s must lie within {allowed_error(spec)}.")
    else:
        sentences.append(f"Each {judged} must lie from the least to the greatest.")
    if envelope.hysteresis:
        limit = error_size(spec, envelope.hysteresis / envelope.unit_size)
        sentences.append(f"Rising and falling may differ by {limit} at most.")
    moving = "pointer's place" if envelope.on == "input" else "output"
    sentences.append(f"The {moving} is counted from the mark for x = {position(spec, spec.zero, spec.unit, 6)}.")
    return " ".join(sentences)
