"""This module describes results in plain words, for the terminal and the page alike."""

import math
from collections.abc import Collection, Iterator

from synth.accuracy.result import Result, reach_of
from synth.model.design import Design
from synth.model.findings import Finding, has_code, reasons_among
from synth.model.rounding import rounded_down, rounded_up
from synth.model.spec import Spec
from synth.report.words.callouts import Callout, callouts, linearity_text, stage_title
from synth.report.words.formats import (
    DIGITS,
    figure,
    length,
    output_size,
    percent,
    position,
    share_failing,
    telling_digits,
    utilisation,
)
from synth.report.words.glossary import explained
from synth.report.words.own_units import error_size, error_unit, finding_facts, worded
from synth.report.words.results.adjuster_words import adjuster_facts
from synth.report.words.results.optimum_words import bound_facts
from synth.report.words.results.service_words import service_facts
from synth.report.words.signal_words import signal_facts, stated_ends

_ROUNDING = 1e-9
"""A utilisation under this is only the rounding of the arithmetic."""
_REACH_DIGITS = 4


def usable_end(result: Result, unit: str = "") -> str:
    if result.design is None or result.x0 in (None, result.design.spec.high, result.design.spec.low):
        return figure(result.x0, unit, 10)
    return figure(result.design.spec.usable_end(rounded_down(reach_of(result), _REACH_DIGITS)), unit, 12)


def usable_range(result: Result) -> str:
    reach = rounded_down(reach_of(result), _REACH_DIGITS)
    if result.design is None or not reach:
        return "no part of the range"
    spec = result.design.spec
    low, high = spec.within(reach)
    return f"{figure(low, digits=12)} to {figure(high, spec.unit, 12)}"


def is_exact(result: Result) -> bool:
    return result.utilisation is not None and result.utilisation < _ROUNDING


def about(spec: Spec) -> str:
    parts = [f"{position(spec, spec.low, digits=6)} to {position(spec, spec.high, spec.unit, 6)}"]
    if spec.signal:
        parts.append(f"signal {stated_ends(spec)}")
    elif spec.stated_scale:
        parts.append(
            "constant output" if spec.scale.constant else f"swing {output_size(spec, spec.scale.swing, '.6g')}"
        )
    if spec.stated_envelope and spec.envelope.label:
        parts.append(spec.envelope.label)
    return ", ".join(parts)


def chain_words(result: Result) -> str:
    """Name the chain in words, since a bare number would read as a count."""
    return f"No. {result.chain}" if result.chain.isdigit() else result.chain


def verdict(result: Result, spec: Spec | None = None) -> str:
    """Return the verdict as a sentence.

    A result with no design does not know its `spec`, and without that its reasons stay in mm.
    """
    name = chain_words(result)
    if result.passes:
        return f"{name} passes: it {margin(result)}."
    reasons = "; ".join(worded(result.design.spec if result.design else spec, reasons_among(result.findings)))
    if result.design is None:
        return f"{name} has no design: {reasons}."
    failure = f"{name} {outcome(result.findings)}: {reasons}."
    return failure if whole_range(result) or result.proof else f"{failure} It can be used over {usable_range(result)}."


def outcome(findings: Collection[Finding]) -> str:
    """Return the verdict as a verb: "passes", "fails" or "is not shown to pass"."""
    severities = {finding.severity for finding in reasons_among(findings)}
    return "fails" if "fails" in severities else "is not shown to pass" if severities else "passes"


def objection(spec: Spec | None, findings: Collection[Finding], besides: str) -> str:
    """Return a sentence on the reasons whose code is not `besides`, to stand before another. It may be empty."""
    others = [reason for reason in reasons_among(findings) if reason.code != besides]
    return f"It {outcome(others)}: {'; '.join(worded(spec, others))}. " if others else ""


def whole_range(result: Result) -> bool:
    """Tell whether the nominal design is inside its envelope and its limits."""
    return result.keeps_limits and result.utilisation is not None and result.utilisation <= 1


def has_yield(result: Result) -> bool:
    """Tell whether units that differ from one another were simulated. In service alone, all pass or all fail."""
    return result.design is not None and result.design.scatters and result.pf is not None


def judged_how(result: Result) -> str:
    """Return the words for what a verdict covers beyond the theory."""
    return " as built" if has_yield(result) else " in service" * (result.service_utilisation is not None)


def margin(result: Result) -> str:
    used = result.built_utilisation or result.service_utilisation or result.utilisation or 0
    if used < _ROUNDING:
        return "has no theoretical error"
    share = "under 0.01 %" if used < 1e-4 else figure(100 * used, "%", 2 if used < 0.1 else 3)
    return f"uses {share} of the allowed error{judged_how(result)}"


def search_failed(result: Result) -> bool:
    return has_code(result.findings, "search-failed")


def stage_names(design: Design) -> str:
    """Name the stages, for a view that numbers them but does not give their dimensions."""
    return " ".join(f"{stage_title(number, stage)}." for number, stage in enumerate(design.stages, 1))


def stage_facts(result: Result) -> list[tuple[str, str]]:
    """Describe each stage, with its dimensions and their tolerances, to as many digits as the result depends on."""
    dimensions, lines = callouts(result), []
    for number, stage in enumerate(result.stages, 1):
        parts = [_dimension(callout) for callout in dimensions if callout.stage == number]
        if linearity := linearity_text(result, number):
            parts.append(f"linearity {linearity}")
        parts += [f"branch = {stage.branch} (assembled as drawn)"] * stage.mechanism.branched
        lines.append((stage_title(number, stage), ", ".join(parts)))
    return lines


def _dimension(callout: Callout) -> str:
    text = f"{callout.part} = {callout.text}"
    if callout.part == "start" and not callout.value and callout.band:
        text = f"start angle within {callout.band}°"
    if callout.about_shaft:
        text = f"{callout.part.replace('_', ' ')} {f'within {callout.band}°' if callout.band else 'exact'}"
    return text + " (set at assembly)" * callout.adjusted


def findings(result: Result, known: Collection[str] = ()) -> list[tuple[str, str]]:
    """Return the figures behind a verdict, each with its label. The terms that are not `known` yet are explained."""
    if result.design is None:
        return []
    spec = result.design.spec
    facts = [*_error_facts(spec, result, known), *_motion_facts(spec, result, known), *_optimum_facts(spec, result)]
    return facts + class_facts(result) + finding_facts(spec, result.findings)


def class_facts(result: Result) -> list[tuple[str, str]]:
    """Return the best class that is met, and what its standard asks beyond the verdict, if the spec names a class."""
    if result.design is None or (standard := result.design.spec.standard) is None:
        return []
    how = ", as built" if has_yield(result) else f", with exact dimensions{judged_how(result)}"
    best = result.best_class or f"none of {standard.name}"
    return [("Best class met", best + how), ("Not covered", standard.not_covered)]


def _error_facts(spec: Spec, result: Result, known: Collection[str]) -> Iterator[tuple[str, str]]:
    yield "Utilisation", explained("utilisation", "0" if is_exact(result) else utilisation(result.utilisation), known)
    if result.max_error is not None and not is_exact(result):
        size = error_size(spec, result.max_error, telling_digits(result.utilisation))
        yield "Largest error", f"D = {size} at x = {position(spec, result.x_m, spec.unit, DIGITS)}"
        if spec.envelope.spread and result.error_spread is not None:
            yield "Error spread", error_size(spec, result.error_spread, telling_digits(result.utilisation))
    yield from service_facts(result)
    if has_yield(result) and result.built_utilisation is not None:
        level = f"utilisation {utilisation(result.built_utilisation)} for {percent(spec.production.required_yield)}"
        pf = share_failing(result.pf, result.pf_is_bound, spec.production.required_yield)
        yield "As built", f"{level} of units; {pf} fail"
    if result.design and result.adjusters:
        yield from adjuster_facts(result.design, result.adjusters)
    if result.proved_utilisation is not None:
        # Raised, so that rounding cannot take it under what was proved.
        yield (
            "Proof",
            f"{result.proof}; the utilisation is at most {figure(rounded_up(result.proved_utilisation, DIGITS))}",
        )
    elif result.proof:
        yield "Proof", result.proof
    if not whole_range(result):
        yield "Usable to", explained("x0", f"x0 = {usable_end(result, spec.unit)}", known)
        if result.best_utilisation is not None:
            yield "At best", f"utilisation {utilisation(result.best_utilisation)} over the whole range"


def _steepest(spec: Spec, angle: float) -> str:
    if angle <= spec.limits.greatest_pressure_angle:
        return f"{math.degrees(angle):.1f}"
    return figure(math.degrees(angle), digits=telling_digits(angle / spec.limits.pressure_angle))


def _motion_facts(spec: Spec, result: Result, known: Collection[str]) -> Iterator[tuple[str, str]]:
    if result.pressure_angle is not None and any(stage.mechanism.pressure_angles for stage in result.stages):
        yield "Pressure angle", explained("pressure angle", f"{_steepest(spec, result.pressure_angle)}° at most", known)
    if spec.free_zero and result.pointer_offset:
        yield (
            "Zero offset" if spec.is_signal else "Pointer offset",
            f"{output_size(spec, result.pointer_offset, '.4g')} at the zero point",
        )
    if spec.is_signal and result.design:
        yield from signal_facts(result.design, result.pointer_offset)
    elif result.sense == "falling":
        yield "Output", "falls as x rises" if spec.scale.direction else "is the negative of scale.function"
    if (stroke := result.stroke) is not None:
        yield "Stroke", f"{length(spec, stroke)}, square to the direction of the output"


def _optimum_facts(spec: Spec, result: Result) -> Iterator[tuple[str, str]]:
    if result.method and result.peaks and result.built_utilisation is None and not is_exact(result):
        places = ", ".join(position(spec, round(peak.x / spec.span, 6) * spec.span, digits=3) for peak in result.peaks)
        level = "level and alternating" if result.equioscillates else "not equioscillating"
        yield "Error peaks", f"at x = {places} {spec.unit}".strip() + f"; {level}"
    yield from bound_facts(spec, result)
    if result.restarts and not result.optimum_proved:
        caution = "; a better design may exist, so try --effort thorough or another --seed" * is_unconfirmed(result)
        verb = "agrees" if result.restarts_agreed == 1 else "agree"
        yield "Restarts", f"{result.restarts_agreed or 0} of {result.restarts} {verb}{caution}"
    for limit in worded(spec, result.nominal.limits_reached):
        yield "Active limit", limit
    if result.same_as:
        shorter = result.same_as.count("+") < result.chain.count("+")
        yield "Same as", result.same_as + (", a shorter chain" if shorter else "")


def is_analytical(result: Result) -> bool:
    return result.method not in (None, "search")


def is_unconfirmed(result: Result) -> bool:
    """Tell whether no second restart of the search came to the same design."""
    return bool(result.restarts) and not result.optimum_proved and (result.restarts_agreed or 0) < 2


def largest_error(spec: Spec, result: Result) -> str:
    """Format the largest error for a column that has the unit in its heading."""
    size = result.max_error and result.max_error * error_unit(spec).factor
    return figure(size, digits=telling_digits(result.utilisation))
