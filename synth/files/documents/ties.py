"""This module reads a formula that ties one dimension to others, such as "frame1 - 2*crank1 + 5 mm"."""

import math
import re
from collections.abc import Mapping

from synth.errors import InputError, quoted, suggestion
from synth.files.values.units import ANGLE, LENGTH, NUMBER, PERCENT, read_measure
from synth.formula.dimensions import DimensionError, Finding, Scale, analyse
from synth.formula.expression import Node, substitute, variable, variables
from synth.formula.parsing import CONSTANTS, MAX_LENGTH, parse
from synth.model.given import Rule, Slot

_NAME = re.compile(r"(?<![\w.])[A-Za-z_][A-Za-z0-9_]*+(?!\s*\()")
_NUMBERED = re.compile(r"(?<![\w.])[A-Za-z][A-Za-z_]*+\d")
_OPERAND = re.compile(r"(?:^|[-+*/(=])\s*+([A-Za-z]\w*+)")
_QUANTITY = re.compile(r"(?<![\w.])(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?+\s*+([A-Za-zµμ]++(?![0-9_]|\s*\()|[°%\"″])")
_SCALES = {"length": Scale((("meter", 1),)), "angle": Scale(angle=1), "number": Scale()}
_KIND_OF_UNIT = {LENGTH: "length", ANGLE: "angle", NUMBER: "number", PERCENT: "number"}
_WANTED = {"length": "a length", "angle": "an angle", "number": "a plain number"}
_EXAMPLES = {"length": "5 mm", "angle": "30 deg", "number": "5 mm"}


def is_formula(text: str, slots: Mapping[str, Slot]) -> bool:
    """Return whether a text names a dimension, or seems meant to."""
    text = text[:MAX_LENGTH]
    unnumbered = (word for word in _OPERAND.findall(text) if f"{word}1" in slots or f"{word}2" in slots)
    return bool(_NUMBERED.search(text)) or any(unnumbered)


def read_tie(text: str, slot: Slot, slots: Mapping[str, Slot]) -> Rule:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    if re.search(r"(?<![\w.])\d+,\d", text):
        raise InputError("a comma between digits is ambiguous; write decimals with a point, as in 0.5")
    source, quantities = _with_named_quantities(text)
    kinds = {name: kind for name, (kind, _) in quantities.items()}
    for name in _NAME.findall(source):
        if name in slots and slots[name].kind != "branch":
            kinds[name] = _tied_kind(slots[name])
        elif name not in quantities and name.lower() not in CONSTANTS:
            known = [
                label for label, other in slots.items() if other.kind != "branch" and other.place <= slot.place + 1
            ]
            raise InputError(f"the formula names {quoted(name)}, which is no dimension; {suggestion(name, known)}")
    try:
        formula = parse(source, {name: variable(name) for name in kinds})
    except InputError as error:
        raise InputError(error.cause.replace(quoted(source), quoted(text))) from None
    _require_units(formula, kinds, _tied_kind(slot), text)
    formula = substitute(formula, {name: value for name, (_, value) in quantities.items()})
    return Rule(slot, tie=formula, operands=tuple(slots[name] for name in variables(formula)))


def _tied_kind(slot: Slot) -> str:
    kind = "length" if slot.kind == "mm" else slot.kind
    if kind not in _SCALES:
        raise InputError(f"{slot.label} is in {kind}, but a tie takes lengths, angles and plain numbers")
    return kind


def _with_named_quantities(text: str) -> tuple[str, dict[str, tuple[str, float]]]:
    """Return the text with a name in place of each number that has a unit, and each name's kind and value."""
    quantities: dict[str, tuple[str, float]] = {}

    def named(match: re.Match[str]) -> str:
        if match[1].lower() in CONSTANTS:
            return match[0]
        measure = read_measure(match[0], [LENGTH])
        if measure.unit.kind not in _KIND_OF_UNIT:
            raise InputError(f"'{measure}' has the wrong unit; a tie takes lengths, angles and plain numbers")
        name = f"_{len(quantities)}"
        quantities[name] = _KIND_OF_UNIT[measure.unit.kind], measure.value
        return f" {name} "

    return _QUANTITY.sub(named, text), quantities


def _require_units(formula: Node, kinds: Mapping[str, str], wanted: str, text: str) -> None:
    wrong = f"the tie {quoted(text)} has the wrong unit"
    try:
        findings = analyse(formula, {name: _SCALES[kind] for name, kind in kinds.items()}, _SCALES[wanted], {}).findings
    except DimensionError as error:
        cause = "its terms are not of one kind" if error.op else f"it must give {_WANTED[wanted]}"
        raise InputError(f"{wrong}: {cause}") from None
    if Finding.BARE_TERM in findings or (wanted == "angle" and _adds_bare_number(formula)):
        raise InputError(f"{wrong}: a number that is added needs its unit, as in {_EXAMPLES[wanted]}")
    if Finding.BARE_FACTOR in findings:
        raise InputError(f"{wrong}: it must give {_WANTED[wanted]}, from terms of one kind")
    in_degrees = findings.get(Finding.SPARE_CONVERSION, 0)
    if any(math.isclose(in_degrees, factor, rel_tol=1e-3) for factor in (math.degrees(1), math.radians(1))):
        raise InputError(f"{wrong}: angles keep their units in a tie, so leave out degrees() and radians()")


def _adds_bare_number(formula: Node) -> bool:
    """Return whether an angle has a term that could be in degrees or radians.

    A simple fraction of π is taken as radians.
    """
    terms = [formula]
    while terms:
        term = terms.pop()
        if term.op in ("add", "sub", "neg"):
            terms += term.args
        elif term.op == "constant" and round(math.degrees(term.value), 9) % 0.5:
            return True
    return False
