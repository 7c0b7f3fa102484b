"""The instrument in service: [temperature], [spring], [friction], and the element's hysteresis and stiffness."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

from synth.errors import InputError, quoted, suggestion
from synth.files.documents.envelope.envelopes import Range
from synth.files.documents.production import dimension_named
from synth.files.section import Section, choose
from synth.files.values.numbers import RADIUS
from synth.files.values.units import (
    ANGLE,
    FORCE,
    LENGTH,
    NUMBER,
    PER_KELVIN,
    PERCENT,
    STIFFNESS,
    TEMPERATURE,
    TORQUE,
    TORSIONAL_STIFFNESS,
    Measure,
    base_powers,
    read_measure,
    read_unit,
    size_in_si,
)
from synth.model.design import FrozenDict
from synth.model.service import Friction, Service, Spring, Temperature
from synth.model.spec import Spec

_TEMPERATURE_KEYS = ("range", "reference", "expansion", "travel", "zero", "allowed", "compensate")
_COLDEST, _HOTTEST = -273.15, 1000.0
_MOST_CHANGE = 0.5
"""The model is linear in the temperature, so nothing may change by more than this share of itself."""
_MOST_COMPENSATED = 4
_MM_PER_M = 1e3


@cache
def catalog_materials() -> Mapping[str, Mapping[str, Any]]:
    """Return each material's entry in the catalog, by name."""
    return tomllib.loads(files("synth.catalog").joinpath("materials.toml").read_text("utf-8"))


def materials() -> Mapping[str, float]:
    """Return the expansion of each material in the catalog, per kelvin."""
    return {name: float(f"{entry['expansion']}e-6") for name, entry in catalog_materials().items()}


def read_service(top: Section, spec: Spec, extent: Range) -> Service:
    """Return all that the file states of the instrument in service. `spec` holds the rest of the file."""
    inputs = top.section("input")
    service = Service(
        temperature=_temperature(top.section("temperature", _TEMPERATURE_KEYS), spec, extent),
        loop=_loop(inputs),
        stiffness=_rate(inputs, "stiffness", spec.takes == "length", or_zero=False) if "stiffness" in inputs else None,
        spring=_spring(top.section("spring"), spec) if "spring" in top else None,
        friction=_friction(top, spec) if "friction" in top else None,
    )
    if service.stated and spec.stated_scale is None:
        raise top.error("scale", 'is missing, and the instrument in service needs it; add, say, swing = "270 deg"')
    return service


def _loop(inputs: Section) -> float:
    share = inputs.positive("hysteresis", PERCENT, default="0", or_zero=True).value
    if share > _MOST_CHANGE:
        raise inputs.error("hysteresis", f"is a share of the travel, and cannot be over {100 * _MOST_CHANGE:g} %")
    return share


def _rate(section: Section, key: str, slides: bool, or_zero: bool) -> float:
    """Return a stiffness in N/mm or N·mm/rad."""
    kind, size = (STIFFNESS, 1 / _MM_PER_M) if slides else (TORSIONAL_STIFFNESS, _MM_PER_M)
    return size * section.positive(key, kind, or_zero=or_zero).value


def _spring(section: Section, spec: Spec) -> Spring:
    slides = spec.gives == "length"
    key, other = ("force", "torque") if slides else ("torque", "force")
    if other in section:
        raise section.error(
            other, f"does not suit an output that is {'a length' if slides else 'an angle'}; give {key}"
        )
    section.allow((key, "rate"))
    preload = section.positive(key, FORCE if slides else TORQUE, or_zero=True).value
    return Spring(preload, _rate(section, "rate", slides, or_zero=True) if "rate" in section else 0.0)


def _friction(top: Section, spec: Spec) -> Friction | None:
    section = top.section("friction", ("coefficient", "pin"))
    if "spring" not in top:
        cause = 'needs the spring whose load presses the joints; add a [spring] table with, say, torque = "80 uN*m"'
        raise top.error("friction", cause)
    if spec.load.torque or spec.load.thrust or spec.load.forces:
        cause = "is reckoned under the spring alone, so it cannot stand beside a [load]; add that load to the spring's"
        raise top.error("friction", cause)
    coefficient = section.positive("coefficient", NUMBER, or_zero=True).value
    if coefficient > 2:
        raise section.error(
            "coefficient", f"must be from 0 to 2, but is {coefficient:g}; steel on brass has about 0.15"
        )
    pin = section.positive("pin", LENGTH, or_zero=True).value * (2 if RADIUS.match(section.text("pin")) else 1)
    return Friction(coefficient, pin) if coefficient else None


def _temperature(section: Section, spec: Spec, extent: Range) -> Temperature:
    if not section:
        return Temperature()
    low, high = (_celsius(section, "range", end) for end in section.pair("range", TEMPERATURE))
    if low > high:
        raise section.error("range", f"must run from the lower temperature to the higher, not {low:g} to {high:g} °C")
    section.refuse_plus_minus("reference", "travel", "zero", "expansion")
    reference = _celsius(section, "reference", section.measure("reference", TEMPERATURE, default="20 degC"))
    reach = max(abs(low - reference), abs(high - reference))
    expansion = _expansion(section, spec, reach)
    allowed = spec.stated_envelope.temperature_allowance if spec.stated_envelope else 0.0
    if "allowed" in section:
        allowed = abs(_coefficient(section, "allowed", reach))
    return Temperature(
        low=low,
        high=high,
        reference=reference,
        frame=expansion.pop("default", 0.0),
        expansion=FrozenDict(expansion),
        travel=_coefficient(section, "travel", reach) if "travel" in section else 0.0,
        zero=_zero_drift(section, spec, extent),
        allowed=allowed,
        compensate=_compensated(section, spec),
    )


def _celsius(section: Section, key: str, measure: Measure) -> float:
    with section.blame(key):
        celsius = measure.position_in(read_unit("degC"))
    if not _COLDEST < celsius <= _HOTTEST:
        raise section.error(key, f"must lie above absolute zero and at most at {_HOTTEST:g} °C, but has {measure}")
    return celsius


def _coefficient(section: Section, key: str, reach: float) -> float:
    """Return a share for each kelvin. `reach` is the greatest step from the reference temperature."""
    coefficient = section.measure(key, PER_KELVIN)
    if abs(coefficient.value) * reach > _MOST_CHANGE:
        change = f"{100 * abs(coefficient.value) * reach:.3g} %"
        raise section.error(key, f"{coefficient} is a change of {change} over {reach:g} K; is its unit right?")
    return float(f"{coefficient.value:.15g}")


def _expansion(section: Section, spec: Spec, reach: float) -> dict[str, float]:
    """Return the coefficient of each length that is named, and the `default`."""
    if "expansion" not in section:
        return {}
    if not isinstance(section.get("expansion"), dict):
        return {"default": _material_or_coefficient(section, "expansion", reach)}
    table = section.section("expansion")
    if "default" not in table:
        raise table.error("default", 'is missing; give the frame\'s material or coefficient, such as "steel"')
    names = {key: key if key == "default" else _length_named(table, key, key, spec) for key in table.entries}
    if len(set(names.values())) < len(names):
        raise section.error("expansion", "names a length twice")
    return {name: _material_or_coefficient(table, key, reach) for key, name in names.items()}


def _material_or_coefficient(section: Section, key: str, reach: float) -> float:
    text = section.text(key)
    names = {spelling: name for name, entry in catalog_materials().items() for spelling in (name, *entry["also"])}
    with suppress(InputError):
        return materials()[names[choose(text, names)]]
    if not text[:1].isalpha():
        return _coefficient(section, key, reach)
    near = suggestion(text, names)
    hint = near if near.endswith("?") else "'synth catalog' lists the materials"
    raise section.error(
        key, f'unknown material {quoted(text)}; give its coefficient, such as "11.5 ppm/K", or a name: {hint}'
    )


def _length_named(section: Section, key: str, text: str, spec: Spec) -> str:
    with section.blame(key):
        name, unit = dimension_named(text, list(spec.mechanisms.values()))
        if unit != "mm":
            raise InputError(f"{name} is not a length, and only lengths expand")
    return name


def _compensated(section: Section, spec: Spec) -> tuple[str, ...]:
    written = [name for text in section.texts("compensate") for name in re.split(r"[\s,;]+", text) if name]
    if len(written) > _MOST_COMPENSATED:
        raise section.error("compensate", f"names more than the limit of {_MOST_COMPENSATED} lengths")
    return tuple(dict.fromkeys(_length_named(section, "compensate", text, spec) for text in written))


def _zero_drift(section: Section, spec: Spec, extent: Range) -> float:
    """Return the shift of the element's place for each kelvin, in mm or radians."""
    if "zero" not in section:
        if not spec.low <= 0 <= spec.high:
            cause = (
                "is missing: the range leaves out 0, so the element is already deflected at the zero point, and its "
                f'place drifts; state that, as "0.1 {spec.unit}/K", or "0" if it has none'
            )
            raise section.error("zero", cause)
        return 0.0
    with section.blame("zero"):
        drift = read_measure(section.get("zero"))
    if not drift.number:
        return 0.0
    powers = base_powers(drift.unit)
    powers[TEMPERATURE] = powers.get(TEMPERATURE, 0) + 1
    per_kelvin = {base: power for base, power in powers.items() if power}
    size, slope = drift.number * size_in_si(drift.unit), spec.travel.total / spec.span
    if per_kelvin == {LENGTH if spec.takes == "length" else ANGLE: 1}:
        return size * (_MM_PER_M if spec.takes == "length" else 1)
    if per_kelvin == base_powers(extent.unit) and per_kelvin:
        return size / size_in_si(extent.unit) * slope
    if not per_kelvin and drift.unit.kind == PER_KELVIN and not base_powers(extent.unit) and extent.unit.name:
        raise section.error("zero", f"{quoted(str(drift))} may be a share of the span or of the unit; give a motion")
    if not per_kelvin:
        return size * spec.travel.total
    motion = "1 um/K" if spec.takes == "length" else "0.01 deg/K"
    raise section.error("zero", f'\'{drift}\' has the wrong unit; give "{motion}", "0.1 {spec.unit}/K" or "0.01 %/K"')
