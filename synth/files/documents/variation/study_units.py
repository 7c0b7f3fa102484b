"""This module converts or refuses the units in a study's formulas, and tells the user what was assumed."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from synth.errors import InputError
from synth.files.attachments import Attachments
from synth.files.documents.variation.shares import CONVERTED
from synth.files.values.units import ANGLE, LENGTH, NUMBER, PERCENT, Unit, base_powers, read_unit, size_in_si
from synth.formula.dimensions import Analysis, Dimension, DimensionError, Finding, Scale, analyse
from synth.formula.expression import Node, constant, variables, walk

_TEMPERATURE = (("kelvin", 1),)
_FREQUENCY = (("second", -1),)
_PRESSURE = (("kilogram", 1), ("meter", -1), ("second", -2))
_NAMES: dict[Dimension, str] = {
    (): "a plain number or an angle",
    (("meter", 1),): "a length",
    (("meter", 2),): "an area",
    (("meter", 3),): "a volume",
    (("kilogram", 1),): "a mass",
    (("second", 1),): "a time",
    (("meter", 1), ("second", -1)): "a speed",
    (("kilogram", 1), ("second", -2)): "a stiffness",
    (("kilogram", 1), ("meter", 1), ("second", -2)): "a force",
    (("kilogram", 1), ("meter", 2), ("second", -2)): "a torque or an energy",
    (("kilogram", 1), ("meter", 2), ("second", -3)): "a power",
    _PRESSURE: "a pressure",
    _TEMPERATURE: "a temperature",
    _FREQUENCY: "a frequency",
}
_SYMBOLS = {"meter": "m", "kilogram": "kg", "second": "s", "kelvin": "K", "ampere": "A", "mole": "mol"}
_DIFFERENCE_NAME = re.compile(r"(?i)^(d_?t|δ|[de]\d*$)|delta|diff|rise|drop|change|span|swing|err|offset|bias|drift")
_TEMPERATURE_NAME = re.compile(r"(?i)^t(?![a-z])|^T[a-z]{1,4}$|temp")
_LARGEST_DIFFERENCE = 150.0
"""A value above this many kelvin is taken for a temperature, and not for a difference of two."""
_WARNINGS = {
    Finding.BARE_FACTOR: "a number without a unit is taken to carry the unit that is missing, with {units}. "
    "To be sure, make it a variable with its unit",
    Finding.BARE_TERM: "a number without a unit is taken in the unit of what it is added to or compared with, "
    "with {units}. To be sure, make it a variable with its unit",
    Finding.BY_HAND: "its numbers are taken to convert the units by hand (a factor of {factor:.6g}), with {units}. "
    "If they are true factors, give them as variables in %, such as 10 % for 0.1",
    Finding.SPARE_CONVERSION: "{factor:.6g} looks like a conversion of units, but counts as a true factor, with "
    "{units}. Units are converted for you: if it is a conversion, take it out",
    Finding.ODD_FACTOR: "the units are converted, and the factor {factor:.6g} is taken to hold no conversion of its "
    "own. If it does, take that out",
    Finding.RADIANS: "a revolution counts as 2π radians, as in torque times speed. For a lead, write mm/turn",
    Finding.REVOLUTIONS: "a revolution counts as 1, as in pi*d*n, and not as 2π radians. For radians, write rad/s",
    Finding.FROM_ABSOLUTE_ZERO: "a temperature in a product counts from absolute zero. Write a difference in K",
    Finding.FROM_SCALE_ZERO: "a temperature in a product counts from its own scale's zero, as a difference does. "
    "If it should count from absolute zero, write it in K",
}


@dataclass(frozen=True)
class Quantity:
    """This describes what a name in a formula stands for."""

    unit: Unit
    nominal: float
    constant: bool = False


@dataclass(frozen=True)
class Converted:
    formula: Node
    """The formula gives its result in the working unit."""
    is_difference: bool
    """This is true if the result is a difference of temperatures."""


def working_unit(unit: Unit) -> Unit:
    """Return the unit in which a quantity's values are held."""
    return read_unit({LENGTH: "mm", ANGLE: "rad", PERCENT: ""}[unit.kind]) if unit.kind in CONVERTED else unit


def convert(
    formula: Node, quantities: Mapping[str, Quantity], unit: Unit | None, key: str, attachments: Attachments
) -> Converted:
    """Return the formula with its result in the working unit of `unit`, which is None for an objective."""
    used = {name: quantities[name] for name in variables(formula)}
    scales = {name: _variable_scale(name, quantity) for name, quantity in used.items() if quantity.unit.name}
    numbers = {
        name: quantity.nominal for name, quantity in used.items() if quantity.constant and not quantity.unit.name
    }
    wanted = _scale(unit) if unit and unit.name else None
    usual = [_scale(read_unit("mm")), *filter(None, [wanted]), *scales.values(), Scale()]
    try:
        analysis = analyse(formula, scales, wanted, numbers, usual, _is_gas_law(usual))
    except DimensionError as error:
        raise InputError(_refusal(error, unit), key) from None
    if Finding.BARE_FACTOR in analysis.findings:
        _require_one_unit_a_kind(used, key)
    elif _scales_a_percentage(formula, [unit, *(quantity.unit for quantity in used.values())]):
        analysis = replace(analysis, findings={Finding.SPARE_CONVERSION: 100.0, **analysis.findings})
    _tell(analysis, used, unit, key, attachments)
    if Finding.BY_HAND not in analysis.findings and constant(math.pi) not in walk([formula]):
        _question_frequencies(analysis.scale, used, key, attachments)
    known = not {Finding.BARE_FACTOR, Finding.BARE_TERM} & set(analysis.findings) and bool(scales)
    return Converted(analysis.formula, known and analysis.scale.dimension == _TEMPERATURE and not analysis.scale.level)


def _scale(unit: Unit) -> Scale:
    """Return the dimension and the size in SI units of a unit's working unit."""
    unit = working_unit(unit)
    powers = base_powers(unit)
    angle = powers.pop(ANGLE, 0)
    dimension = tuple(sorted(powers.items()))
    return Scale(
        dimension,
        size_in_si(unit),
        unit.origin,
        angle=angle,
        revolutions=bool(angle and re.search(r"(?i)rp[ms]|rev|turn|cycle", unit.name)),
        cycles=dimension == _FREQUENCY and not angle,
    )


def _variable_scale(name: str, quantity: Quantity) -> Scale:
    scale = _scale(quantity.unit)
    if scale.dimension != _TEMPERATURE:
        return scale
    return replace(scale, level=1) if _is_temperature(name, quantity) else replace(scale, origin=0)


def _is_temperature(name: str, quantity: Quantity) -> bool:
    """Return whether a quantity is a temperature, and not a difference of two, which people write in the same units."""
    unit = quantity.unit
    if _DIFFERENCE_NAME.search(name) or "delta" in unit.name:
        return False
    return bool(unit.origin or _TEMPERATURE_NAME.search(name)) or quantity.nominal * unit.size > _LARGEST_DIFFERENCE


def _scales_a_percentage(formula: Node, units: list[Unit | None]) -> bool:
    return any(unit and unit.name == "%" for unit in units) and constant(100) in walk([formula])


def _is_gas_law(scales: list[Scale]) -> bool:
    """Return whether the quantities include a pressure and a gas constant (an energy per kelvin)."""
    powers = [dict(scale.dimension) for scale in scales]
    has_constant = any(
        (power.get("meter"), power.get("second"), power.get("kelvin")) == (2, -2, -1) for power in powers
    )
    return has_constant and dict(_PRESSURE) in powers


def _require_one_unit_a_kind(used: Mapping[str, Quantity], key: str) -> None:
    first: dict[str, tuple[str, Unit]] = {}
    for name, quantity in used.items():
        unit = working_unit(quantity.unit)
        other_name, other = first.setdefault(unit.kind, (name, unit))
        if unit.kind != NUMBER and (unit.size, unit.origin) != (other.size, other.origin):
            raise InputError(
                f"a number without a unit must carry one here, but {name} is in {unit.name} and {other_name} is in "
                f"{other.name}; make the number a variable with its unit, or give both in one unit",
                key,
            )


def _tell(analysis: Analysis, used: Mapping[str, Quantity], unit: Unit | None, key: str, to: Attachments) -> None:
    findings, scale = analysis.findings, analysis.scale
    units = _units_text(used, unit)
    for finding, text in _WARNINGS.items():
        if finding in findings:
            code = finding.name.lower().replace("_", "-")
            to.warn(code, key, text.format(units=units, factor=findings[finding]) + ".")
    if Finding.CONVERTED in findings:
        into = f" to give {unit.name}" if unit and unit.name else ""
        to.notes.append(f"{key}: the units of its quantities are converted{into}.")
    temperatures = {
        name: quantity for name, quantity in used.items() if _scale(quantity.unit).dimension == _TEMPERATURE
    }
    origins = {quantity.unit.origin for quantity in temperatures.values()}
    if scale.dimension == _TEMPERATURE:
        origins.add(scale.origin)
    if len(origins) > 1:
        read = (
            f"{name} as a {'temperature' if _is_temperature(name, quantity) else 'difference'}"
            for name, quantity in temperatures.items()
        )
        doubt = f"takes {', '.join(read)}. To mark a difference, begin its name with dT or delta."
        to.warn("temperature-or-difference", key, doubt)
    if unit and not unit.name and Finding.BY_HAND not in findings:
        _tell_default_unit(scale, used, key, to)


def _question_frequencies(result: Scale, used: Mapping[str, Quantity], key: str, to: Attachments) -> None:
    """Warn of a frequency in 1/min or Hz that may be a shaft's speed, and would then lack its factor of 2π."""
    for name, quantity in used.items():
        if "meter" in dict(result.dimension) and _scale(quantity.unit).cycles:
            to.warn(
                "cycles",
                key,
                f"{name} in {quantity.unit.name} counts 1 for each cycle, and not 2π radians. "
                "If it is a shaft's speed, as in torque times speed, write it in rpm or rad/s.",
            )


def _tell_default_unit(scale: Scale, used: Mapping[str, Quantity], key: str, to: Attachments) -> None:
    """Tell the user which unit the result is taken in, with a warning if bare limits may be meant in another."""
    written = {quantity.unit for quantity in used.values() if quantity.unit.name}
    if scale.dimension:
        named = _unit_of(scale, used)
        other = not named or any(
            written_unit.kind == LENGTH and written_unit.name != named == "mm" for written_unit in written
        )
        named = named or f"units of {scale.size:.6g} {_symbols(scale.dimension)}"
    elif scale.angle == 1:
        named, other = "radians", any(written_unit.name != "rad" for written_unit in written)
    elif written and all(written_unit.kind == PERCENT for written_unit in written):
        named, other = "plain fractions", True
    else:
        return
    taken = f"no unit is given, so the result and its limits are in {named}. State model.unit to choose."
    if other:
        to.warn("default-unit", key, taken)
    else:
        to.notes.append(f"{key}: {taken}")


def _unit_of(scale: Scale, used: Mapping[str, Quantity]) -> str:
    """Return the name of the variables' working unit that the result is in, if there is one."""
    for unit in (working_unit(quantity.unit) for quantity in used.values()):
        if _scale(unit).dimension == scale.dimension and math.isclose(_scale(unit).size, scale.size):
            return unit.name
    return ""


def _units_text(used: Mapping[str, Quantity], unit: Unit | None) -> str:
    def name_of(unit: Unit) -> str:
        return working_unit(unit).name or "plain fractions"

    names: dict[str, list[str]] = {}
    for name, quantity in used.items():
        if quantity.unit.name:
            names.setdefault(name_of(quantity.unit), []).append(name)
    parts = [f"{', '.join(some)} in {name}" for name, some in names.items()]
    return "; ".join(parts + ([f"the formula's value in {name_of(unit)}"] if unit and unit.name else []))


def _symbols(dimension: Dimension) -> str:
    return "·".join(_SYMBOLS.get(base, base) + (f"^{power:g}" if power != 1 else "") for base, power in dimension)


def _refusal(error: DimensionError, unit: Unit | None) -> str:
    actual, wanted = (
        _NAMES.get(dimension) or f"a quantity in {_symbols(dimension)}" for dimension in (error.found, error.wanted)
    )
    if not error.op and unit:
        return f"gives {actual}, but the result's unit, {unit.name}, is that of {wanted}; correct the formula or a unit"
    if error.op in ("add", "sub", "min", "max", "where", "atan2"):
        verb = {"add": "adds", "sub": "subtracts"}.get(error.op, "compares")
        return f"{verb} unlike quantities, {actual} and {wanted}; correct the formula or a variable's unit"
    return f"{error.op}() takes {wanted}, but is given {actual}; divide it by a quantity of its own kind"
