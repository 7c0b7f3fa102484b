"""The units of a study's formulas: each is converted, or refused, and the reader is told what was assumed."""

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
"""In kelvin. A larger value is taken for a temperature."""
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
    """A name in a formula."""

    unit: Unit
    nominal: float
    constant: bool = False


@dataclass(frozen=True)
class Converted:
    formula: Node
    """In the working unit of its result."""
    is_difference: bool
    """Whether it is a difference of temperatures."""


def working_unit(unit: Unit) -> Unit:
    """The unit in which a quantity's values are held."""
    return read_unit({LENGTH: "mm", ANGLE: "rad", PERCENT: ""}[unit.kind]) if unit.kind in CONVERTED else unit


def convert(
    formula: Node, quantities: Mapping[str, Quantity], unit: Unit | None, key: str, attachments: Attachments
) -> Converted:
    """The formula with its result in the working unit of `unit`. An objective has none."""
    used = {name: quantities[name] for name in variables(formula)}
    scales = {name: _variable_scale(name, each) for name, each in used.items() if each.unit.name}
    numbers = {name: each.nominal for name, each in used.items() if each.constant and not each.unit.name}
    wanted = _scale(unit) if unit and unit.name else None
    usual = [_scale(read_unit("mm")), *filter(None, [wanted]), *scales.values(), Scale()]
    try:
        analysis = analyse(formula, scales, wanted, numbers, usual, _is_gas_law(usual))
    except DimensionError as error:
        raise InputError(_refusal(error, unit), key) from None
    if Finding.BARE_FACTOR in analysis.findings:
        _require_one_unit_a_kind(used, key)
    elif _scales_a_percentage(formula, [unit, *(each.unit for each in used.values())]):
        analysis = replace(analysis, findings={Finding.SPARE_CONVERSION: 100.0, **analysis.findings})
    _tell(analysis, used, unit, key, attachments)
    if Finding.BY_HAND not in analysis.findings and constant(math.pi) not in walk([formula]):
        _question_frequencies(analysis.scale, used, key, attachments)
    known = not {Finding.BARE_FACTOR, Finding.BARE_TERM} & set(analysis.findings) and bool(scales)
    return Converted(analysis.formula, known and analysis.scale.dimension == _TEMPERATURE and not analysis.scale.level)


def _scale(unit: Unit) -> Scale:
    """Of the working unit, in SI."""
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
    """As against a difference of temperatures, which people write in the same units."""
    unit = quantity.unit
    if _DIFFERENCE_NAME.search(name) or "delta" in unit.name:
        return False
    return bool(unit.origin or _TEMPERATURE_NAME.search(name)) or quantity.nominal * unit.size > _LARGEST_DIFFERENCE


def _scales_a_percentage(formula: Node, units: list[Unit | None]) -> bool:
    return any(unit and unit.name == "%" for unit in units) and constant(100) in walk([formula])


def _is_gas_law(scales: list[Scale]) -> bool:
    """Whether a pressure stands beside a gas constant: an energy per kelvin, for any amount of the gas."""
    powers = [dict(each.dimension) for each in scales]
    has_constant = any((each.get("meter"), each.get("second"), each.get("kelvin")) == (2, -2, -1) for each in powers)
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
    temperatures = {name: each for name, each in used.items() if _scale(each.unit).dimension == _TEMPERATURE}
    origins = {each.unit.origin for each in temperatures.values()}
    if scale.dimension == _TEMPERATURE:
        origins.add(scale.origin)
    if len(origins) > 1:
        read = (
            f"{name} as a {'temperature' if _is_temperature(name, each) else 'difference'}"
            for name, each in temperatures.items()
        )
        doubt = f"takes {', '.join(read)}. To mark a difference, begin its name with dT or delta."
        to.warn("temperature-or-difference", key, doubt)
    if unit and not unit.name and Finding.BY_HAND not in findings:
        _tell_default_unit(scale, used, key, to)


def _question_frequencies(result: Scale, used: Mapping[str, Quantity], key: str, to: Attachments) -> None:
    """A shaft's speed is also written in 1/min or Hz, and in a speed, a force or a power it then lacks its 2π."""
    for name, quantity in used.items():
        if "meter" in dict(result.dimension) and _scale(quantity.unit).cycles:
            to.warn(
                "cycles",
                key,
                f"{name} in {quantity.unit.name} counts 1 for each cycle, and not 2π radians. "
                "If it is a shaft's speed, as in torque times speed, write it in rpm or rad/s.",
            )


def _tell_default_unit(scale: Scale, used: Mapping[str, Quantity], key: str, to: Attachments) -> None:
    """It is a warning where bare limits may be meant in another unit: that in which the variables are written."""
    written = {each.unit for each in used.values() if each.unit.name}
    if scale.dimension:
        named = _unit_of(scale, used)
        other = not named or any(each.kind == LENGTH and each.name != named == "mm" for each in written)
        named = named or f"units of {scale.size:.6g} {_symbols(scale.dimension)}"
    elif scale.angle == 1:
        named, other = "radians", any(each.name != "rad" for each in written)
    elif written and all(each.kind == PERCENT for each in written):
        named, other = "plain fractions", True
    else:
        return
    taken = f"no unit is given, so the result and its limits are in {named}. State model.unit to choose."
    if other:
        to.warn("default-unit", key, taken)
    else:
        to.notes.append(f"{key}: {taken}")


def _unit_of(scale: Scale, used: Mapping[str, Quantity]) -> str:
    """The name of the variables' working unit that the result is in, if there is one."""
    for unit in (working_unit(each.unit) for each in used.values()):
        if _scale(unit).dimension == scale.dimension and math.isclose(_scale(unit).size, scale.size):
            return unit.name
    return ""


def _units_text(used: Mapping[str, Quantity], unit: Unit | None) -> str:
    def name_of(unit: Unit) -> str:
        return working_unit(unit).name or "plain fractions"

    names: dict[str, list[str]] = {}
    for name, each in used.items():
        if each.unit.name:
            names.setdefault(name_of(each.unit), []).append(name)
    parts = [f"{', '.join(some)} in {name}" for name, some in names.items()]
    return "; ".join(parts + ([f"the formula's value in {name_of(unit)}"] if unit and unit.name else []))


def _symbols(dimension: Dimension) -> str:
    return "·".join(_SYMBOLS.get(base, base) + (f"^{power:g}" if power != 1 else "") for base, power in dimension)


def _refusal(error: DimensionError, unit: Unit | None) -> str:
    found, wanted = (_NAMES.get(each) or f"a quantity in {_symbols(each)}" for each in (error.found, error.wanted))
    if not error.op and unit:
        return f"gives {found}, but the result's unit, {unit.name}, is that of {wanted}; correct the formula or a unit"
    if error.op in ("add", "sub", "min", "max", "where", "atan2"):
        verb = {"add": "adds", "sub": "subtracts"}.get(error.op, "compares")
        return f"{verb} unlike quantities, {found} and {wanted}; correct the formula or a variable's unit"
    return f"{error.op}() takes {wanted}, but is given {found}; divide it by a quantity of its own kind"
