"""Finds where a design departs from what its spec gives."""

import math

from synth.model.design import Design
from synth.model.findings import Figure, Finding, Wording, failure
from synth.model.given import Rule, in_words
from synth.model.kinematics.quantities import unit_of

_AS_TYPED = {"length": 0.006, "angle": math.radians(0.01), "number": 1e-4, "branch": 0.0}
_AS_TYPED_SHARE = 1e-5
"""A tied value is typed to a few digits, so it may be off by those amounts, or by this share of itself."""
_ROUNDING = 1e-7


def contradictions(design: Design) -> list[Finding]:
    given = design.spec.given.on(design.mechanisms)
    if not given:
        return []
    return [*filter(None, (_departure(design, rule) for rule in given.rules)), *_impossible(design)]


def shown(value: float, kind: str) -> Wording:
    """Return a dimension of this kind as a piece of a finding's sentence."""
    if unit_of(kind) == "mm":
        return Figure(value, "mm", 9)
    return f"{math.degrees(value):.9g}°" if kind == "angle" else f"{value:.9g} {unit_of(kind)}".strip()


def _departure(design: Design, rule: Rule) -> Finding | None:
    slot, values = rule.slot, [stage.values for stage in design.stages]
    value = values[slot.place][slot.name]
    low, high = (rule.low, rule.high) if rule.tie is None else [float(rule.allowed(values))] * 2
    middle = (low + high) / 2
    if not math.isfinite(middle):
        return failure("given", f"{rule.key} has no value for these dimensions", key=rule.key)
    off = math.remainder(value - middle, 2 * math.pi) if slot.name == "start" else value - middle
    slack = _ROUNDING if rule.tie is None else max(_AS_TYPED.get(slot.kind, 0.0), _AS_TYPED_SHARE * abs(middle))
    if abs(off) <= (high - low) / 2 + slack:
        return None
    least, greatest = shown(low, slot.kind), shown(high, slot.kind)
    demand = (" bounds it from ", least, " to ", greatest) if rule.bounded else (" holds it at ", least)
    actual = f"stage {slot.place + 1}: {slot.name} is ", shown(value, slot.kind), f", but {rule.key}"
    return failure("given", *actual, *(demand if rule.tie is None else (" ties it to ", least)), key=rule.key)


def _impossible(design: Design) -> list[Finding]:
    """Return a failure for each value that no design file could hold, to which only what is given can lead."""
    given, failures = design.spec.given.on(design.mechanisms), []
    for place, stage in enumerate(design.stages):
        mechanism = stage.mechanism
        low, high = mechanism.start_range
        names = [
            dimension.name for dimension in mechanism.dimensions if dimension.kind == "length" and not dimension.signed
        ]
        names = [name for name in names if stage.values[name] <= 0]
        names += ["start"] * (high - low < 2 * math.pi - 1e-9 and not low - 1e-9 <= stage.start <= high + 1e-9)
        for name in names:
            if keys := given.behind(place, [name]) or given.behind(place, mechanism.lengths):
                value = shown(stage.values[name], "angle" if name == "start" else "length")
                wording = f"stage {place + 1}: {name} cannot be ", value, f", as it is with {in_words(keys)}"
                failures.append(failure("given", *wording, key=keys[0]))
    return failures
