"""This module finds keys of a spec or a design that are each valid, but may mislead when taken together."""

import math
import re
from collections.abc import Mapping

import numpy as np

from synth.files.section import Section
from synth.formula.expression import Array, Node, Program, variable
from synth.formula.parsing import parse
from synth.model.built.sources import SET_BACK, has_flat
from synth.model.design import Stage
from synth.model.dials import MARKS_IN_DIAL, settled_dial, too_fine_to_read
from synth.model.findings import Figure, Finding, Wording, not_shown, warning
from synth.model.spec import Spec

_SAME = 1e-7
_FORMULAS = (("input", "characteristic"), ("scale", "function"), ("envelope", "h"))


def doubts_of(top: Section, spec: Spec, stages: tuple[Stage, ...]) -> list[Finding]:
    return [
        *_unit_of_x(top, spec),
        *_stretched(top, spec),
        *_lost_gains(spec),
        *_unreadable_dial(top, spec),
        *_off_step(spec, stages),
        *_trimmed_play(spec, stages),
        *_no_flat(spec, stages),
    ]


def _no_flat(spec: Spec, stages: tuple[Stage, ...]) -> list[Finding]:
    if not stages or SET_BACK not in spec.production.bands or any(has_flat(stage.mechanism) for stage in stages):
        return []
    key = "production.set_back"
    return [warning("no-effect", f"{key}: has no effect, since no stage has a ball on a flat", key=key)]


def _unit_of_x(top: Section, spec: Spec) -> list[Finding]:
    ends = [end.unit for end in top.section("input").pair("range") if end.unit.name]
    if len({(unit.size, unit.origin) for unit in ends}) < 2:
        return []
    doubt = f"x is in {spec.unit}, not in {ends[1].name}; write both ends of input.range in the unit of x"
    return [
        warning("unit-of-x", f"{table}.{key}: {doubt}", key=f"{table}.{key}")
        for table, key in _FORMULAS
        if re.search(r"(?<![a-zA-Z])x\b|x[²³]", top.section(table).text(key, ""))
    ]


def _stretched(top: Section, spec: Spec) -> list[Finding]:
    """Warn where no travel is stated and the characteristic looks like the motion itself: only its shape is used."""
    inputs = top.section("input")
    if "characteristic" not in inputs or "travel" in inputs:
        return []
    nominal = spec.production.element.nominal
    formula = parse(inputs.text("characteristic"), {name: variable(name) for name in ("x", *nominal)})
    rise = abs(np.diff(_along(spec, formula, nominal)[[0, -1]])[0])
    if math.isclose(rise, spec.span, rel_tol=_SAME):
        return []
    doubt = (
        f"input.characteristic changes by {rise:.8g} over the range, and is stretched to the range's {spec.span:g} "
        f"{spec.unit}; if it is the motion itself, give that as input.travel"
    )
    return [warning("stretched-travel", doubt, key="input.characteristic")]


def _unreadable_dial(top: Section, spec: Spec) -> list[Finding]:
    """Warn of a dial or a case that is too small to be read. The drawings speak for a dial whose size they choose."""
    dial = settled_dial(spec) if "dial" in top.section("scale") or "case" in top.section("layout") else None
    doubt = too_fine_to_read(spec, MARKS_IN_DIAL * dial) if dial else None
    return [doubt] if doubt else []


def _lost_gains(spec: Spec) -> list[Finding]:
    """Warn of variables whose effect on the total travel is lost when a characteristic is stretched to its travel."""
    element, lost = spec.production.element, []
    for member in element.variables:
        assert element.characteristic
        low, high = (
            _along(spec, element.characteristic, element.nominal | {member.name: end}) for end in member.law.band
        )
        with np.errstate(all="ignore"):
            gain = abs((high[-1] - high[0]) / (low[-1] - low[0]) - 1) / 2
            bend = np.ptp((high - high[0]) / (high[-1] - high[0]) - (low - low[0]) / (low[-1] - low[0]))
        key = f"variables.{member.name}"
        doubt = (
            f"{key} would change the travel by ±{100 * gain:.3g} %, but scatters only its shape; "
            "the travel's own scatter is production.travel_tolerance"
        )
        has_no_effect = bend < _SAME * gain
        if gain > _SAME and has_no_effect and element.tolerance is None:
            lost.append(not_shown("lost-gain", doubt, f', so give that, as in "{100 * gain:.3g} %"', key=key))
        elif gain > _SAME and (has_no_effect or element.tolerance is None):
            lost.append(warning("lost-gain", doubt, key=key))
    return lost


def _along(spec: Spec, formula: Node, values: Mapping[str, float]) -> Array:
    x = np.linspace(spec.low, spec.high, 17)
    return Program([formula])({**values, "x": x})[0] + 0 * x


def _off_step(spec: Spec, stages: tuple[Stage, ...]) -> list[Finding]:
    step = spec.limits.step
    if not step:
        return []
    off: list[Wording] = []
    for place, stage in enumerate(stages, 1):
        for name in stage.mechanism.lengths:
            if abs(math.remainder(stage.dimensions[name], step)) > 1e-6 * step:
                off += [f"{', ' if off else ''}{name}{place} = ", Figure(stage.dimensions[name], "mm", 10)]
    opening = ("limits.step: the file's stages are off the step of ", Figure(step, "mm"), ", and are not rounded: ")
    return [warning("off-step", *opening, *off, key="stage")] if off else []


def _trimmed_play(spec: Spec, stages: tuple[Stage, ...]) -> list[Finding]:
    production = spec.production
    play = production.clearance or any(any(stage.clearances.values()) for stage in stages)
    if not play or not (production.trim or production.adjust):
        return []
    key, done, doing = ("trim", "trimmed", "the trim") if production.trim else ("adjust", "adjusted", "adjusting")
    doubt = (
        f"production.{key}: each pin is taken to stay where it lay when the unit was {done}, so {doing} takes up its "
        "clearance; that holds only if a spring keeps the pins seated"
    )
    return [warning("seated-pins", doubt, key=f"production.{key}")]
