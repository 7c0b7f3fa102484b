"""This module words a calibration for the fitter at the bench."""

import math
from collections.abc import Sequence

import numpy as np

from synth.accuracy.error import pose
from synth.calibration.refitting import reset_stages
from synth.calibration.result import Calibration
from synth.model.built.adjusters import Adjuster
from synth.model.design import Design
from synth.model.findings import has_code, reasons_among
from synth.model.kinematics.mechanism import numbered
from synth.model.readings import DIRECTIONS, Dial
from synth.model.spec import Spec
from synth.report.words.formats import DIGITS, figure, heading, position, symbol, telling_digits, utilisation
from synth.report.words.own_units import error_size, error_unit, shown_unit, worded
from synth.report.words.signal_words import signal_size


def _reading(spec: Spec, value: float) -> str:
    """Return a value of the measured quantity as text, with its unit."""
    return position(spec, value, spec.unit, 6)


def _envelope_share(value: float) -> str:
    if math.isinf(value):
        return "off the point where the envelope closes"
    if value > 1:
        return f"{utilisation(value)} times what is allowed"
    return f"{figure(100 * value, '%', DIGITS)} of what is allowed"


def standing(result: Calibration) -> str:
    """Return the verdict in a word or four."""
    if any(finding.severity == "fails" for finding in result.findings):
        return "fails"
    return "passes" if result.passes else "not shown to pass"


def verdict(result: Calibration) -> str:
    spec, digits = result.design.spec, telling_digits(result.utilisation)
    if spec.envelope.spread:
        spread = error_size(
            spec, float(np.ptp(result.evidence.found.single[~np.isnan(result.evidence.shares)])), digits
        )
        worst = f"its largest less its smallest {'forward ' * spec.envelope.forward_only}error is {spread}"
    else:
        error = "+" * (result.max_error > 0) + error_size(spec, result.max_error, digits)
        worst = f"its worst reading is off by {error} at {_reading(spec, result.x_m)}"
    worst += f", {_envelope_share(result.utilisation)}"
    unit = f"Unit {result.unit}" if result.unit else "The unit"
    reasons = "; ".join(worded(spec, (reason for reason in reasons_among(result.findings) if reason.code != "error")))
    if not reasons or has_code(result.findings, "error"):
        return f"{unit} {standing(result)} as found: {worst}." + f" Also, {reasons}." * bool(reasons)
    if standing(result) == "fails":
        return f"{unit} fails as found: {reasons}. Apart from that, {worst}."
    return f"{unit} is not shown to pass, since {reasons}. As far as it goes, {worst}."


def findings(result: Calibration) -> list[tuple[str, str]]:
    spec, readings = result.design.spec, result.evidence.readings
    low, high = result.tested_range
    facts = [
        ("Readings", f"{len(readings.rows):,}, from {position(spec, low, digits=6)} to {_reading(spec, high)}"),
        ("Hysteresis", _hysteresis(result)),
        *decision_facts([result]),
    ]
    if spec.standard:
        both = result.hysteresis is not None and result.hysteresis_limit is not None
        tests = "the error of indication " + ("and the hysteresis" if both else "only")
        facts.append(("Class", f"judged on {tests}, and on no other test of {spec.standard.name}"))
    return facts


def _hysteresis(result: Calibration) -> str:
    spec, limit = result.design.spec, result.hysteresis_limit
    if result.hysteresis is None:
        return "not known: no test point inside the range was read both rising and falling"
    text = f"{figure(result.hysteresis, spec.unit)}, {figure(100 * result.hysteresis / spec.span, '%', 3)} of the span"
    return f"{text}; the class allows {figure(limit, spec.unit)}" if limit else text


def decision_facts(units: Sequence[Calibration]) -> list[tuple[str, str]]:
    """Return the decision rule and the uncertainty under which these units were judged."""
    rule = {
        "simple": "simple acceptance: each error must be within the limit, with no allowance for the uncertainty",
        "guarded": "guarded acceptance: each error plus its expanded uncertainty must be within the limit",
    }[units[0].rule]
    stated = [sizes for unit in units if (sizes := unit.evidence.readings.uncertainty) is not None]
    uncertainty = "not stated"
    if stated:
        least, most = (figure(pick(np.concatenate(stated)), digits=DIGITS) for pick in (np.min, np.max))
        size = most if least == most else f"{least} to {most}"
        uncertainty = f"U = {size} {symbol(units[0].x_unit)}".strip() + ", expanded"
    return [("Decision rule", rule), ("Uncertainty", uncertainty)]


def has_steps(result: Calibration) -> bool:
    return any(result.adjustments.values())


def outlook(result: Calibration) -> str:
    """Say whether to adjust the unit at all."""
    if has_code(result.findings, "hysteresis"):
        cause = "No adjustment lessens the hysteresis: look for friction or play, and test the unit again."
        return cause + " The error of indication alone would call for this:" * has_steps(result)
    if has_code(result.findings, "guard-band") and not result.passes_after:
        cause = "No adjustment is expected to leave room for the uncertainty: test it against a better reference."
        return cause + " For more margin:" * has_steps(result)
    if standing(result) == "not shown to pass":
        advice = "Complete the test before adjusting it."
        return advice + " These readings alone would call for this:" * has_steps(result)
    if result.passes:
        if not has_steps(result):
            return "Leave it alone: no adjustment would gain enough to be worth making."
        if result.utilisation_after_at_most >= result.utilisation:
            return (
                "It is best left alone, unless you can test it again: the gain is not certain. To try for more margin:"
            )
        return "It needs no adjustment. For more margin:"
    if result.passes_after:
        return "To bring it in:"
    if has_code(result.findings, "outlier"):
        return "Settle the outlier before adjusting it." + " With it, the nearest that it comes:" * has_steps(result)
    zero = "offset" if result.design.spec.is_signal else "pointer"
    causes = [f"{name} is at the end of its slot" for name in result.at_slot_end]
    causes += [] if result.adjusters else [f"the design has no adjuster but the {zero}"]
    cause = f": {' and '.join(causes)}" if causes else ""
    return f"No adjustment can bring the unit in{cause}." + " The nearest that it comes:" * has_steps(result)


def steps(result: Calibration) -> list[tuple[str, str]]:
    if not has_steps(result):
        return []
    spec = result.design.spec
    lines = _adjuster_steps(result)
    pointer = result.adjustments["pointer"]
    size, way = figure(abs(pointer), spec.unit, 3), "higher" if pointer > 0 else "lower"
    moved = f"which is {size} {way} than as found" if pointer else "as it did before"
    verb = "Refit the pointer" if spec.gives == "angle" else "Set the index"
    reading = position(spec, result.zero_reading, spec.unit, 9)
    if spec.is_signal:
        places = Dial(spec).place(result.zero_reading - np.array([0, pointer]))
        after, before = (signal_size(spec, value) for value in spec.signal_at(places))
        verb, reading, moved = "Set the offset", after, f"where it read {before} as found"
    lines.append(f"{verb} to read {reading} at {_reading(spec, spec.zero)}, {moved}.")
    return [(f"{number}.", line) for number, line in enumerate(lines, 1)]


def _adjuster_steps(result: Calibration) -> list[str]:
    """Return the steps before the pointer's. A changed length turns the levers, so angles are set last, from marks."""
    design, changes = result.design, result.adjustments
    sizes = [adjuster for adjuster in result.adjusters if adjuster.part != "start" and changes[adjuster.name]]
    first_changed = min((adjuster.stage for adjuster in result.adjusters if changes[adjuster.name]), default=math.inf)
    starts = [number for number in reset_stages(design, result.adjusters) if number >= first_changed]
    levers = " and ".join(f"the {_start_lever(design, number)[0]}" for number in starts)
    stand = "stands" if len(starts) == 1 else "stand"
    return [
        *[f"At {_reading(design.spec, design.spec.zero)}, mark on the frame where {levers} {stand}."] * bool(starts),
        *(_size_step(design, adjuster, changes[adjuster.name]) for adjuster in sizes),
        *(_start_step(design, number, changes.get(numbered("start", number), 0.0)) for number in starts),
    ]


def _start_step(design: Design, number: int, change: float) -> str:
    lever, rises = _start_lever(design, number)
    if design.stages[number - 1].mechanism.bought:
        move = f"turn the {lever} against its body until it stands"
    elif design.stages[number - 1].mechanism.takes == "length":
        whole = "movement" if number == 1 else "stage"
        move = f"shift the {whole} along its input's line until the {lever} stands"
    else:
        move = f"turn the {lever} on its shaft until it stands"
    place = "at its mark again"
    if change:
        size, way = f"{figure(abs(change), digits=10)}°", "rises" if (change > 0) == rises else "falls"
        signed = f"{numbered('start', number)} {'+' if change > 0 else '-'}{size}"
        place = f"{size} from its mark, the way that it moves when the reading {way} ({signed})"
    return f"At {_reading(design.spec, design.spec.zero)}, {move} {place}."


def _size_step(design: Design, adjuster: Adjuster, change: float) -> str:
    stage, name = design.stages[adjuster.stage - 1], adjuster.name
    unit, factor = shown_unit(design.spec, adjuster.unit)
    size = f"{figure(abs(change), digits=10)}°" if unit == "deg" else figure(abs(change) * factor, unit, 10)
    where = f" of stage {adjuster.stage}" * (len(design.stages) > 1)
    signed = f"({name} {'+' if change > 0 else '-'}{size})"
    if not adjuster.alone:
        parts = " and ".join(
            f"{dimension} {'up' if weight * change > 0 else 'down'}" for dimension, weight in adjuster.direction.items()
        )
        verb = "Lengthen" if change > 0 else "Shorten"
        return f"{verb} the driving arm{where} by {size}, with {parts}, so that the other arm stays as it is."
    part, nominal = (
        adjuster.part if len(adjuster.part) > 2 else f"dimension {adjuster.part}",
        stage.values[adjuster.part],
    )
    if adjuster.part in stage.mechanism.arms:
        part, verbs = part.replace("dimension ", "arm "), ("Lengthen", "Shorten")
    else:
        verbs = "Increase", "Decrease"
    # A signed length's sign only says on which side it lies.
    grows = change * nominal > 0 if adjuster.unit == "mm" and nominal else change > 0
    return f"{verbs[not grows]} the {part}{where} by {size} {signed}."


def _start_lever(design: Design, number: int) -> tuple[str, bool]:
    """Return the link whose angle at the zero point is the start angle, and whether that angle grows with
    the reading.
    """
    spec, mechanism = design.spec, design.stages[number - 1].mechanism
    by_length = mechanism.takes == "length"
    low, high = pose(design, np.array([spec.low, spec.high])).motions[number if by_length else number - 1]
    geometry = mechanism.geometry
    name = (
        (geometry.driven if by_length else geometry.driver).name
        if geometry
        else "shaft"
        if mechanism.bought
        else "lever"
    )
    where = f" of stage {number}" * (len(design.stages) > 1)
    return {"driver": "driving lever", "driven": "lever"}.get(name, name) + where, bool(high > low)


def remainder(result: Calibration) -> str:
    """Describe the error that will be left."""
    if not has_steps(result):
        return ""
    after = result.evidence.after
    unit, factor = error_unit(result.design.spec)
    errors, digits = (
        factor * np.concatenate([after.single, after.lower, after.upper]),
        telling_digits(result.utilisation_after, 2),
    )
    ends = f"{figure(errors.min(), digits=digits)} to {figure(errors.max(), unit, digits)}"
    share = _envelope_share(result.utilisation_after)
    text = f"An error of {ends} will remain, {share}" + ", with the hysteresis" * bool(result.hysteresis) + "."
    if result.passes_after and result.utilisation_after_at_most > 1:
        return f"{text} The sheet leaves the unit's dimensions open, so a second round may be needed: test it again."
    return text + " Test it again to confirm that." * result.passes_after


def record_rows(result: Calibration) -> tuple[list[str], list[list[str]]]:
    """Return the headings, and a row for each reading with what it should become."""
    spec, evidence = result.design.spec, result.evidence
    readings, (unit, factor) = evidence.readings, error_unit(spec)
    decimals = int(np.clip(math.ceil(-math.log10(max(readings.resolution, 1e-6 * spec.span)) - 1e-6), 0, 12))

    def number(value: float) -> str:
        return f"{round(value, decimals) + 0.0:.{decimals}f}"

    columns = {
        heading("reference", spec.unit): map(number, readings.reference),
        "direction": (DIRECTIONS.get(way, "") for way in readings.direction),
        heading("indication", spec.unit): map(number, readings.indication),
        heading("error", unit): (
            figure(round(error * factor, 12), digits=telling_digits(abs(share)))
            for error, share in zip(evidence.found.single, evidence.shares, strict=True)
        ),
        "utilisation": (utilisation(abs(share)) for share in evidence.shares),
    }
    decisive = np.abs(evidence.shares)
    if spec.is_signal:
        signals = spec.signal_at(Dial(spec).place(readings.indication)) / spec.signal_unit[1]
        columns[heading("signal", spec.signal_unit[0])] = (figure(signal, digits=6) for signal in signals.round(12))
    if not readings.direction.any():
        del columns["direction"]
    if readings.uncertainty is not None and np.ptp(readings.uncertainty):
        columns[heading("U", spec.unit)] = (figure(size, digits=DIGITS) for size in readings.uncertainty)
    if result.rule == "guarded" and evidence.guarded_shares is not None:
        decisive = evidence.guarded_shares
        columns["with U"] = map(utilisation, decisive)
    columns["as found"] = ("-" if np.isnan(share) else "passes" if share <= 1 else "fails" for share in decisive)
    if has_steps(result):
        columns[heading("expected after", spec.unit)] = map(number, evidence.indication_after)
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]
