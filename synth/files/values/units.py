"""This module converts the units of input. Everywhere else, lengths are mm, angles radians and forces newtons."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from synth.errors import InputError, quoted, suggestion
from synth.files.text import plain
from synth.files.values.known_units import ABBREVIATIONS, PINT_UNITS
from synth.files.values.numbers import finite, read_quantity
from synth.files.values.unit_names import INCH_OR_SECOND, Basis, unit_name

NUMBER, PERCENT, LENGTH, ANGLE = "", "percent", "meter", "radian"
FORCE, TORQUE = "kilogram·meter·second^-2", "kilogram·meter^2·second^-2"
PRESSURE, TEMPERATURE = "kilogram·meter^-1·second^-2", "kelvin"
PER_KELVIN, STIFFNESS, TORSIONAL_STIFFNESS = "kelvin^-1", "kilogram·second^-2", "kilogram·meter^2·radian^-1·second^-2"
VOLTAGE, RESISTANCE = "ampere^-1·kilogram·meter^2·second^-3", "ampere^-2·kilogram·meter^2·second^-3"
CURRENT = "ampere"

_EXAMPLES = {
    LENGTH: ("a length", "2 mm"),
    ANGLE: ("an angle", "60 deg"),
    PERCENT: ("a percentage", "0.5 %"),
    FORCE: ("a force", "20 N"),
    TORQUE: ("a torque", "2 N*m"),
    PRESSURE: ("a pressure", "10 bar"),
    TEMPERATURE: ("a temperature", "20 °C"),
    PER_KELVIN: ("a coefficient per kelvin", "11.5 ppm/K"),
    STIFFNESS: ("a stiffness", "5 N/mm"),
    TORSIONAL_STIFFNESS: ("a torque per angle", "0.1 N*mm/deg"),
    VOLTAGE: ("a voltage", "5 V"),
    RESISTANCE: ("a resistance", "100 ohm"),
    CURRENT: ("a current", "20 mA"),
    NUMBER: ("a plain number", "1.5"),
}
_KGF, _LBF, _MM_HG = 9.80665, 4.4482216152605, 133.322387415
# The everyday units are known here, because loading pint takes half a second.
_COMMON = {
    NUMBER: {"": 1.0},
    PERCENT: {"%": 0.01, "‰": 0.001, "ppm": 1e-6, "ppb": 1e-9, "%RH": 0.01, "%vol": 0.01, "%abs": 0.01},
    LENGTH: {"mm": 1.0, "um": 1e-3, "nm": 1e-6, "cm": 10.0, "m": 1e3, "in": 25.4, "mil": 0.0254, "thou": 0.0254}
    | {"uin": 2.54e-5},
    ANGLE: {"rad": 1.0, "mrad": 1e-3, "deg": math.pi / 180, "arcmin": math.pi / 10800, "arcsec": math.pi / 648000}
    | {"rev": math.tau, "revs": math.tau},
    TEMPERATURE: {"K": 1.0, "degC": 1.0, "degF": 5 / 9},
    FORCE: {"N": 1.0, "kN": 1e3, "mN": 1e-3, "cN": 1e-2, "daN": 10.0, "kgf": _KGF, "gf": _KGF / 1e3, "lbf": _LBF},
    TORQUE: {"N*m": 1e3, "N*mm": 1.0, "N*cm": 10.0, "kN*m": 1e6, "mN*m": 1.0, "cN*m": 10.0, "dN*m": 100.0}
    | {"kgf*m": 1e3 * _KGF, "kgf*cm": 10 * _KGF, "lbf*ft": 304.8 * _LBF, "lbf*in": 25.4 * _LBF}
    | {"ozf*in": 25.4 * _LBF / 16},
    PRESSURE: {"Pa": 1.0, "hPa": 100.0, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "mbar": 100.0, "psi": _LBF / 0.0254**2}
    | {"kgf/cm^2": 1e4 * _KGF, "mmHg": _MM_HG, "inHg": 25.4 * _MM_HG}
    | {"mmH2O": _KGF, "mH2O": 1e3 * _KGF, "inH2O": 25.4 * _KGF},
    VOLTAGE: {"V": 1.0, "mV": 1e-3},
    CURRENT: {"A": 1.0, "mA": 1e-3, "uA": 1e-6},
    RESISTANCE: {"ohm": 1.0, "kohm": 1e3},
}
_ORIGINS = {"degC": 273.15, "degF": 459.67 * 5 / 9}
_SHARES = ("span", "full scale", "reading")
_FACTOR = r"(?:[^\W\d]\w{0,30}|%)(?:\^-?\d)?"
# A denominator may be counted, as in l/100km and %/18degF.
_COUNT = r"10{1,3}|[1-9]\d?(?=K|deg[CF])"
_WELL_FORMED = re.compile(rf"(?:1(?=/)|{_FACTOR})(?:(?:\*|/(?:{_COUNT})?){_FACTOR}){{0,5}}")
_LENGTH_POWERS = {LENGTH: 1e3, TORQUE: 1e3}


@dataclass(frozen=True)
class Unit:
    name: str
    kind: str
    """Units of one kind convert into each other."""
    size: float
    """The size is in mm for a length and in N·mm for a torque. Any other is in SI units, with angles in radians."""
    origin: float = 0.0
    """This is where the unit's zero lies, as for degrees Celsius."""
    basis: Basis = ""


@dataclass(frozen=True)
class Measure:
    """This holds a number with its unit."""

    number: float
    unit: Unit

    @property
    def value(self) -> float:
        return self.number * self.unit.size

    def difference_in(self, unit: Unit) -> float:
        self.require(unit)
        return self.number if unit.size == self.unit.size else _tidy(self.value / unit.size)

    def position_in(self, unit: Unit) -> float:
        """Return the value as a position on the scale of `unit`, where a temperature's origin counts.

        A bare 0 needs no unit.
        """
        if self.unit == unit or (self.number == 0 and self.unit.kind == NUMBER):
            return self.number
        self.require(unit)
        if {self.unit.basis, unit.basis} == {"gauge", "absolute"}:
            raise InputError(
                f"'{self}' is {self.unit.basis} pressure, beside {unit.basis} pressure; "
                "they differ by the air's pressure, so give both in the same way"
            )
        return _tidy((self.value + self.unit.origin - unit.origin) / unit.size)

    def require(self, unit: Unit) -> None:
        self._refuse_share()
        if self.unit.kind != unit.kind:
            wanted = (
                f"a unit that converts to {unit.name}" if unit.name else "no unit, as what it is compared with has none"
            )
            raise InputError(f"'{self}' has the wrong unit; it needs {wanted}")

    def of_kind(self, *kinds: str) -> "Measure":
        self._refuse_share()
        if self.unit.kind not in kinds and not (self.number == 0 and self.unit.kind == NUMBER):
            wanted = " or ".join(f'{_EXAMPLES[kind][0]} such as "{_EXAMPLES[kind][1]}"' for kind in kinds)
            raise InputError(f"'{self}' has {'the wrong' if self.unit.name else 'no'} unit; give {wanted}")
        return self

    def _refuse_share(self) -> None:
        if self.unit.basis in _SHARES:
            raise InputError(f"'{self}' is a share of the {self.unit.basis}, which only an envelope's limit can be")

    def __str__(self) -> str:
        return f"{self.number:.12g} {self.unit.name}".strip()


def _tidy(value: float) -> float:
    """Return a value without its last digit's rounding error, so that 2000 um is 2 mm exactly."""
    return float(f"{value:.15g}")


def read_measure(value: object, kinds: Collection[str] = ()) -> Measure:
    """Return a value's number and unit. The expected `kinds` settle whether " is an inch or a second of arc."""
    if isinstance(value, str):
        number, unit = read_quantity(value)
        if unit in INCH_OR_SECOND and (LENGTH in kinds) != (ANGLE in kinds):
            unit = "in" if LENGTH in kinds else "arcsec"
        return Measure(number, read_unit(unit))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Measure(finite(value), read_unit(""))
    raise InputError(f'{quoted(value)} is not a number; write a number and its unit in quotes, such as "2 mm"')


@cache
def read_unit(text: str) -> Unit:
    text = plain(text).strip()
    name, basis = unit_name(text)
    unit = _everyday(name)
    if unit is None and not _WELL_FORMED.fullmatch(name):
        raise InputError(f"{quoted(text)} is not a unit; a value is one number and its unit, with no arithmetic")
    return replace(unit or _product(name), name=_shown(name, basis), basis=basis)


def _everyday(name: str) -> Unit | None:
    for kind, sizes in _COMMON.items():
        if name in sizes:
            return Unit(name, kind, sizes[name] if kind == ANGLE else _tidy(sizes[name]), _ORIGINS.get(name, 0.0))
    return None


def base_powers(unit: Unit) -> dict[str, float]:
    """Return the power of each base unit in a unit. An angle has the radian for its base, and a percentage has none."""
    bases = (part.partition("^") for part in unit.kind.split("·") if part not in (NUMBER, PERCENT))
    return {base: float(power or 1) for base, _, power in bases}


def size_in_si(unit: Unit) -> float:
    """Return a unit's size in metres, kilograms, seconds and the other base units."""
    return unit.size / _LENGTH_POWERS.get(unit.kind, 1.0)


def _kind(powers: Mapping[str, float]) -> str:
    return "·".join(base if power == 1 else f"{base}^{power:g}" for base, power in sorted(powers.items()) if power)


def _product(name: str) -> Unit:
    """Multiply out a well-formed unit. Within a product or a quotient, a temperature is a difference."""
    if not re.search(r"[*/^]", name):
        return _factor(name)
    powers: dict[str, float] = defaultdict(float)
    size = 1.0
    for operator, count, factor in re.findall(r"([*/]?)(\d*)([^*/]+)", name.removeprefix("1")):
        word, _, exponent = (factor, "", "") if factor in ABBREVIATIONS else factor.partition("^")
        sign, unit = -1 if operator == "/" else 1, _factor(word)
        power = sign * int(exponent or 1)
        if not power:
            raise InputError(f"unknown unit {quoted(name)}")
        size *= int(count or 1) ** sign * size_in_si(unit) ** power
        for base, own in base_powers(unit).items():
            powers[base] += own * power
    if not 0 < size < math.inf:
        raise InputError(f"the unit {quoted(name)} is too large or too small to compute with")
    kind = _kind(powers)
    return Unit(name, kind, _tidy(size * _LENGTH_POWERS.get(kind, 1.0)))


def _factor(word: str) -> Unit:
    if word in ABBREVIATIONS:
        return _product(ABBREVIATIONS[word])
    if unit := _everyday(word):
        return unit
    unit = _from_pint(word)
    return unit if _registry().get_name(word) in PINT_UNITS | {""} else Unit(word, word, 1.0)


def _shown(name: str, basis: Basis) -> str:
    """Return a unit's name so that it reads back with its basis.

    A bare % is of the span, and a bare pressure is gauge.
    """
    if basis == "absolute":
        return "psia" if name == "psi" else f"{name} abs"
    if basis in _SHARES and (name != "%" or basis == "reading"):
        return f"{name} of {basis}"
    return name


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(system="mks")


def _from_pint(name: str) -> Unit:
    import pint

    registry = _registry()
    try:
        unit = registry.parse_units(name)
        origin, one, far = (registry.Quantity(number, unit).to_base_units() for number in (0.0, 1.0, 1024.0))
    except (pint.PintError, ValueError, TypeError, AttributeError, ArithmeticError, AssertionError, KeyError):
        known = [known for sizes in _COMMON.values() for known in sizes if known] + ["kg"]
        near = suggestion(name, known)
        raise InputError(f"unknown unit {quoted(name)}" + (f"; {near}" if near.endswith("?") else "")) from None
    # pint counts an angle as a plain number, but keeps the radian among the base units.
    kind = _kind(dict(one.unit_items()))
    factor = _LENGTH_POWERS.get(kind, 1.0)
    # The far point keeps a temperature's origin from costing digits.
    size = (far.magnitude - origin.magnitude) / 1024
    return Unit(name, kind, _tidy(size * factor), origin.magnitude * factor)
