"""This module reads the sensing element's scatter: production.travel_tolerance and the characteristic's [variables]."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from synth.files.attachments import Attachments
from synth.files.documents.envelope.envelopes import Range
from synth.files.documents.variation.definitions import require_name
from synth.files.documents.variation.shares import CONVERTED
from synth.files.documents.variation.tolerances import TERMS_KEYS, read_tolerance
from synth.files.documents.variation.variables import VariableReader
from synth.files.section import Section
from synth.files.values.units import read_unit
from synth.formula.expression import variable, variables
from synth.formula.parsing import parse
from synth.model.built.sources import TRAVEL
from synth.model.kinematics.mechanism import Mechanism, numbered
from synth.model.kinematics.quantities import Quantity, unit_of
from synth.model.variation.tolerances import Element, Terms, Tolerance, Variable

_MOST_VARIABLES = 20
_STAGE_NUMBERS = range(1, 10)
_BOUGHT_IN = "has no use here: the sensing element is taken as it comes, and its scatter is never allocated"


def read_shape(top: Section, extent: Range, mechanisms: Iterable[Mechanism], attachments: Attachments) -> Element:
    """Return the sensing element, with its characteristic as a formula in x and the [variables]."""
    listed, inputs = top.section("variables"), top.section("input")
    if not listed:
        return Element()
    if len(listed.entries) > _MOST_VARIABLES:
        raise top.error("variables", f"has more than the limit of {_MOST_VARIABLES}")
    taken = {
        numbered(part, number) for mechanism in mechanisms for part in mechanism.units for number in _STAGE_NUMBERS
    }
    scattering = [_variable(listed, name, extent, taken, attachments) for name in listed.entries]
    with inputs.blame("characteristic"):
        names = {name: variable(name) for name in ("x", *listed.entries)}
        formula = parse(inputs.text("characteristic", "x"), names)
    for member in scattering:
        if member.name not in variables(formula):
            raise listed.error(member.name, "is not used in input.characteristic, the only place where it can scatter")
    return Element(characteristic=formula, variables=tuple(scattering))


def _variable(listed: Section, name: str, extent: Range, taken: set[str], attachments: Attachments) -> Variable:
    require_name(listed, name)
    if name in ("x", TRAVEL) or name in taken:
        raise listed.error(name, "is the name of the measured quantity, the travel or a dimension; choose another")
    if isinstance(listed.get(name), dict):
        for key in ("free", "clearance", *TERMS_KEYS):
            if key in listed.section(name) and key != "fixed":
                raise listed.section(name).error(key, _BOUGHT_IN)
    read = VariableReader(listed, name, attachments)
    if len(read.variables) > 1:
        raise listed.error(name, "cannot be a clearance; give a stage's pins theirs in production.clearance")
    size = 1.0 if read.unit.kind in CONVERTED else read.unit.size
    if read.unit.name and read.unit.kind == extent.unit.kind and not math.isclose(size, extent.unit.size):
        cause = f"would not be in {extent.unit.name}, as x is; write it as a plain number in the formula's unit"
        raise listed.error(name, cause)
    return replace(read.variables[0], terms=Terms(fixed=True))


def read_travel_tolerance(section: Section, takes: Quantity, total: float, distribution: str) -> Tolerance | None:
    key = "travel_tolerance"
    if key not in section:
        return None
    written = section.get(key)
    if isinstance(written, dict):
        for term in TERMS_KEYS:
            if term in written and term != "fixed":
                raise section.section(key).error(term, _BOUGHT_IN)
        written = written.get("tolerance", "")
    unit = unit_of(takes)
    if re.fullmatch(r"[\s\d.,±+/e-]*[1-9][\s\d.,/e+-]*", str(written)[:200]):
        raise section.error(key, f'needs its unit: write a share of the travel as "10 %", or a size as "0.4 {unit}"')
    tolerance = read_tolerance(section, key, read_unit(unit), Tolerance(0.0, distribution=distribution), total)
    with section.blame(key):
        least = tolerance.law(total).band[0]
    if least <= 0:
        raise section.error(key, "is as large as the travel itself")
    return tolerance if tolerance.half or tolerance.shift else None
