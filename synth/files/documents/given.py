"""This module reads the [given] table, which fixes dimensions, bounds them or ties them to others."""

import math
from graphlib import CycleError, TopologicalSorter

from synth.errors import InputError, suggestion
from synth.files.attachments import Attachments
from synth.files.documents.stages import read_bounds, read_size
from synth.files.documents.ties import is_formula, read_tie
from synth.files.section import Section
from synth.files.text import plain
from synth.files.values.numbers import PLUS_MINUS
from synth.files.values.ranges import range_ends
from synth.model.chains import MAX_STAGES, chains_of
from synth.model.design import Stage
from synth.model.given import Given, Rule, Slot, kinds_of
from synth.model.kinematics.mechanism import Chain, Mechanism
from synth.model.spec import Spec


def read_given(top: Section, spec: Spec, stages: tuple[Stage, ...], attachments: Attachments) -> Given:
    section = top.section("given")
    if not section:
        return Given()
    chains = [*[tuple(stage.mechanism for stage in stages)] * bool(stages), *chains_of(spec, None)]
    slots = _slots(spec, chains)
    rules = {}
    for key in section.entries:
        with section.blame(key):
            if key not in slots:
                raise InputError(_unknown(key, slots, chains))
            rules[key] = _rule(section, slots[key], slots)
            _require_possible(
                rules[key], [mechanism for mechanism in spec.mechanisms.values() if _has(mechanism, slots[key])]
            )
    given = Given(_in_order(section, rules))
    # Where the spec names no chains, the command may: then the search makes this test.
    if "chains" in top.section("search"):
        given.require_in(chains)
    return given


def _slots(spec: Spec, chains: list[Chain]) -> dict[str, Slot]:
    """Return every dimension that a chain could have, by name.

    The spec's own chains settle a name with two meanings.
    """
    possible = [
        (place, mechanism)
        for place in range(MAX_STAGES)
        for mechanism in spec.mechanisms.values()
        if place or mechanism.takes == spec.takes
    ]
    own = dict.fromkeys(pair for chain in chains for pair in enumerate(chain))
    slots = (
        Slot(place, *named_kind)
        for place, mechanism in (*possible, *reversed(own))
        for named_kind in kinds_of(mechanism).items()
    )
    return {slot.label: slot for slot in slots}


def _unknown(name: str, slots: dict[str, Slot], chains: list[Chain]) -> str:
    if f"{name}1" in slots or f"{name}2" in slots:
        return f"needs its stage's number, as in {name}{1 if f'{name}1' in slots else 2}"
    in_use = [label for label, slot in slots.items() if any(map(slot.is_in, chains[:1000]))]
    return f"no chain has this name; {suggestion(name, in_use)}"


def _has(mechanism: Mechanism, slot: Slot) -> bool:
    return kinds_of(mechanism).get(slot.name) == slot.kind


def _rule(section: Section, slot: Slot, slots: dict[str, Slot]) -> Rule:
    key, written = slot.label, section.get(slot.label)
    if slot.kind == "branch":
        if str(written).strip().replace("−", "-") not in ("1", "+1", "-1", "1.0", "-1.0"):
            raise InputError("can only be held, at 1 or -1")
        return Rule(slot, section.whole(key), section.whole(key))
    if isinstance(written, list):
        if any(isinstance(end, str) and is_formula(end, slots) for end in written):
            raise InputError('bounds must be two values, such as ["2 mm", "100 mm"], and cannot be formulas')
        return Rule(slot, *read_bounds(section, key, slot.kind))
    if isinstance(written, str) and is_formula(written, slots):
        return read_tie(written, slot, slots)
    if isinstance(written, str) and PLUS_MINUS.match(plain(written)):
        return Rule(slot, *read_bounds(section, key, slot.kind))
    try:
        value = read_size(section, key, slot.kind)
        return Rule(slot, value, value)
    except InputError:
        if not isinstance(written, str) or "±" in written or len(range_ends(written) or ()) != 2:
            raise
    return Rule(slot, *read_bounds(section, key, slot.kind))


def _require_possible(rule: Rule, mechanisms: list[Mechanism]) -> None:
    """Refuse a value that none of the mechanisms with this name can take."""
    slot = rule.slot
    if slot.kind not in ("angle", "number", "branch") and rule.tie is None and (rule.high <= 0 or rule.low < 0):
        dimensions = (
            dimension for mechanism in mechanisms for dimension in mechanism.dimensions if dimension.name == slot.name
        )
        if not any(dimension.signed for dimension in dimensions):
            raise InputError("must be greater than zero")
    if rule.bounded and slot.name == "start" and rule.high - rule.low > 2 * math.pi + 1e-9:
        raise InputError("the bounds are more than a full turn apart")


def _in_order(section: Section, rules: dict[str, Rule]) -> tuple[Rule, ...]:
    needs = {key: [slot.label for slot in rule.operands if slot.label in rules] for key, rule in rules.items()}
    try:
        return tuple(rules[key] for key in TopologicalSorter(needs).static_order())
    except CycleError as error:
        first, *between, _ = error.args[1][::-1]
        through = f", through {' and '.join(map(section.name, between))}" if between else ""
        raise section.error(first, f"the tie refers to itself{through}; tie it to other dimensions only") from None
