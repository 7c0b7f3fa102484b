"""The instrument in service: [temperature], [spring], [friction], and the element's hysteresis and stiffness."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

from synth.errors import InputError, quoted, suggestion
from synth.files.attachments import Attachments
from synth.files.documents.envelope.envelopes import Range
from synth.files.documents.production import dimension_named, share_of_span, stage_number
from synth.files.section import Section, choose
from synth.files.values.callouts import split_tolerance
from synth.files.values.numbers import PLUS_MINUS, RADIUS
from synth.files.values.quantities import held_size, held_unit
from synth.files.values.units import (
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
    read_measure,
    read_unit,
)
from synth.model.design import FrozenDict
from synth.model.kinematics.mechanism import numbered
from synth.model.kinematics.quantities import MOTIONS, with_article
from synth.model.service import Friction, Service, Spring, Temperature
from synth.model.spec import Spec

_TEMPERATURE_KEYS = ("range", "reference", "expansion", "travel", "zero", "allowed", "compensate")
_COLDEST, _HOTTEST = -273.15, 1000.0
_MOST_CHANGE = 0.5
"""The model is linear in the temperature, so nothing may change by more than this share of itself."""
_MOST_COMPENSATED = 4
_MOST_FOR_A_SOLID = 1e-3
_COLDEST_BENCH = -100.0
_MM_PER_M = 1e3
_PER_DEGREE = re.compile(
    r"(?P<change>.*?\S)(?:\s+1/|\s*/|\s+per\b)\s*\(?(?P<count>[1-9]\d*)?\s*(?:[°º˚]|deg\.?)?\s*(?P<scale>[KCF]|[kK]elvin)\)?"
)
_BARE_DEGREE = re.compile(r"(?<=\d) ?([CF])\b")
_MASS_FOR_FORCE = re.compile(r"(?<![a-zA-Z])(lb|oz|kg|g)s?(?= ?/)")


@cache
def catalog_materials() -> Mapping[str, Mapping[str, Any]]:
    """Return each material's entry in the catalog, by name."""
    return tomllib.loads(files("synth.catalog").joinpath("materials.toml").read_text("utf-8"))


def materials() -> Mapping[str, float]:
    """Return the expansion of each material in the catalog, per kelvin."""
    return {name: float(f"{entry['expansion']}e-6") for name, entry in catalog_materials().items()}


def read_service(top: Section, spec: Spec, extent: Range, attachments: Attachments) -> Service:
    """Return all that the file states of the instrument in service. `spec` holds the rest of the file."""
    inputs = top.section("input")
    if "stiffness" in inputs and spec.takes not in MOTIONS:
        raise inputs.error("stiffness", f"is for an input that moves, but this one is {with_article(spec.takes)}")
    for key in ("spring", "friction") if spec.is_signal else ():
        if key in top:
            cause = f"is reckoned from the load on a pointer, but this output is {with_article(spec.gives)}"
            raise top.error(key, f"{cause}, which bears none; give the loop that it causes as input.hysteresis")
    service = Service(
        temperature=_temperature(top.section("temperature", _TEMPERATURE_KEYS), spec, extent),
        loop=_loop(inputs, spec, extent, attachments),
        stiffness=_rate(inputs, "stiffness", spec.takes == "length", or_zero=False) if "stiffness" in inputs else None,
        spring=_spring(top.section("spring"), spec) if "spring" in top else None,
        friction=_friction(top, spec) if "friction" in top else None,
    )
    if service.stated and spec.stated_scale is None:
        raise top.error("scale", 'is missing, and the instrument in service needs it; add, say, swing = "270 deg"')
    for key, cause in _without_effect(top, spec, service):
        attachments.warn("no-effect", key, cause)
    return service


def _without_effect(top: Section, spec: Spec, service: Service) -> Iterator[tuple[str, str]]:
    """Yield each key that cannot move the reading as the file stands, with the cause."""
    heat = service.temperature
    if top.section("temperature") and not heat.varies:
        yield "temperature.range", "holds only the reference temperature, so nothing in [temperature] has an effect"
    elif heat.varies and not (heat.frame or heat.expansion or heat.travel or heat.zero or heat.compensate):
        yield "temperature.range", "moves nothing; add expansion, and the element's travel and zero"
    if service.stiffness and not service.friction:
        yield "input.stiffness", "has no effect without [friction], since the travel is that under the spring's load"
    is_plunger = "travel" not in top.section("input") and "table" not in top.section("input")
    if service.friction and not service.stiffness and not is_plunger:
        yield "friction", "moves no reading, since the input is taken as rigid; give an element's input.stiffness"
    if heat.allowed and spec.stated_envelope is None:
        yield "temperature.allowed", "has no [envelope] to widen"


def _loop(inputs: Section, spec: Spec, extent: Range, attachments: Attachments) -> float:
    """Return the width of the element's loop as a share of its travel."""
    width = inputs.positive("hysteresis", default="0", or_zero=True)
    with inputs.blame("hysteresis"):
        is_share = width.unit.kind == PERCENT and not width.unit.basis
        share = width.value if is_share else _share_of_travel(width, spec, extent)
    if share > _MOST_CHANGE:
        raise inputs.error("hysteresis", f"is a share of the travel, and cannot be over {100 * _MOST_CHANGE:g} %")
    if PLUS_MINUS.match(inputs.text("hysteresis", "0")):
        attachments.notes.append(f"input.hysteresis: {width} is read as the loop's whole width, falling less rising")
    return share


def _share_of_travel(size: Measure, spec: Spec, extent: Range) -> float:
    """Return a motion of the element, a difference in the range's unit or a percentage, as a share of the travel."""
    if size.unit.kind == held_unit(spec.takes).kind:
        return size.number * held_size(size.unit) / spec.travel.total
    return share_of_span(size, extent)


def _rate(section: Section, key: str, slides: bool, or_zero: bool) -> float:
    """Return a stiffness in N/mm or N·mm/rad."""
    kind, size = (STIFFNESS, 1 / _MM_PER_M) if slides else (TORSIONAL_STIFFNESS, _MM_PER_M)
    return size * _respelled(section, key, _MASS_FOR_FORCE, r"\1f").positive(key, kind, or_zero=or_zero).value


def _respelled(section: Section, key: str, pattern: re.Pattern[str], spelling: str) -> Section:
    """Return a section with this key alone, and a unit put right that can mean only one thing under that key."""

    def respell(value: Any) -> Any:
        return pattern.sub(spelling, value) if isinstance(value, str) else value

    value = section.get(key)
    return Section({key: [*map(respell, value)] if isinstance(value, list) else respell(value)}, section.path)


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
    low, high = _range(_respelled(section, "range", _BARE_DEGREE, r"°\1"))
    section.refuse_plus_minus("reference", "travel", "zero", "expansion")
    reference = _reference(section)
    reach = max(abs(low - reference), abs(high - reference))
    expansion = _expansion(section, spec, reach)
    allowed = spec.stated_envelope.temperature_allowance if spec.stated_envelope else 0.0
    if "allowed" in section:
        allowed = abs(_drift(section, "allowed", reach, lambda size: share_of_span(size, extent)))
    if section.items("compensate") and not reach:
        raise section.error("compensate", "needs a temperature.range that is more than the reference temperature")
    return Temperature(
        low=low,
        high=high,
        reference=reference,
        frame=expansion.pop("default", 0.0),
        expansion=FrozenDict(expansion),
        travel=_drift(section, "travel", reach, _plain_share) if "travel" in section else 0.0,
        zero=_zero_drift(section, spec, extent, reach),
        allowed=allowed,
        compensate=_compensated(section, spec),
    )


def _range(section: Section) -> tuple[float, float]:
    """Return the two ends in °C, from a range or from a temperature with a band, such as "20 ± 5 °C"."""
    written = section.get("range")
    with section.blame("range"):
        middle, band = split_tolerance(written)
        if band and PLUS_MINUS.match(band):
            centre = _celsius(read_measure(middle).of_kind(TEMPERATURE))
            half = read_measure(band).of_kind(TEMPERATURE).value
            return centre - half, centre + half
        if isinstance(written, str) and not re.search(r"\d\D+\d", re.sub(r"(?<=\d)[.,](?=\d)", "", written)):
            raise InputError(f'must have two ends, such as "-20 to 60 °C" or "20 ± 5 °C", not {quoted(written)}')
        low, high = map(_celsius, section.pair("range", TEMPERATURE))
        if low > high:
            raise InputError(f"must run from the lower temperature to the higher, not {low:g} to {high:g} °C")
    return low, high


def _reference(section: Section) -> float:
    if "reference" not in section:
        return Temperature.reference
    written = _respelled(section, "reference", _BARE_DEGREE, r"°\1").measure("reference", TEMPERATURE)
    with section.blame("reference"):
        if (celsius := _celsius(written)) < _COLDEST_BENCH:
            raise InputError(f"is where the instrument is made and adjusted, but {written} is {celsius:g} °C")
    return celsius


def _celsius(measure: Measure) -> float:
    # Rounding makes 68 °F the reference of 20 °C exactly.
    celsius = round(measure.position_in(read_unit("degC")), 9)
    if not _COLDEST < celsius <= _HOTTEST:
        raise InputError(f"must lie above absolute zero and at most at {_HOTTEST:g} °C, but has {measure}")
    return celsius


def _drift(section: Section, key: str, reach: float, as_share: Callable[[Measure], float]) -> float:
    """Return a change for each kelvin, as a share.

    `reach` is the greatest step from the reference temperature. `as_share` converts the change itself, which is the
    "0.4 %" of "0.4 %/10 K".
    """
    written = section.text(key)
    with section.blame(key):
        if parts := _PER_DEGREE.fullmatch(written[:200]):
            kelvins = float(parts["count"] or 1) * (5 / 9 if parts["scale"] == "F" else 1)
            share = as_share(read_measure(parts["change"])) / kelvins
        else:
            share = section.measure(key, PER_KELVIN).value
        if abs(share) * reach > _MOST_CHANGE:
            change = f"{100 * abs(share) * reach:,.0f} %"
            raise InputError(f"{quoted(written)} is a change of {change} over {reach:g} K; is its unit right?")
    return float(f"{share:.15g}")


def _plain_share(change: Measure) -> float:
    """Return a number, a percentage or a ratio of like units, as it stands."""
    if change.unit.kind not in (NUMBER, PERCENT):
        raise InputError(f"'{change}' has the wrong unit; give a share for each kelvin, such as \"11.5 ppm/K\"")
    return change.value


def _expansion(section: Section, spec: Spec, reach: float) -> dict[str, float]:
    """Return the coefficient of each length that is named, and the `default`."""
    if "expansion" not in section:
        return {}
    if not isinstance(section.get("expansion"), dict):
        return {"default": _material_or_coefficient(section, "expansion", reach)}
    table = section.section("expansion")
    if "default" not in table:
        raise table.error("default", 'is missing; give the frame\'s material or coefficient, such as "steel"')
    names = {
        key: key if key == "default" else _length_named(table, key, key, spec, or_figure=True) for key in table.entries
    }
    if len(set(names.values())) < len(names):
        raise section.error("expansion", "names a length twice")
    return {name: _material_or_coefficient(table, key, reach) for key, name in names.items()}


def _material_or_coefficient(section: Section, key: str, reach: float) -> float:
    text = section.text(key)
    names = {spelling: name for name, entry in catalog_materials().items() for spelling in (name, *entry["also"])}
    with suppress(InputError):
        return materials()[names[choose(text, names)]]
    if not text[:1].isalpha():
        coefficient = _drift(section, key, reach, _plain_share)
        # A bimetal may act as a much larger coefficient, but the frame is of one solid.
        if key in ("expansion", "default") and abs(coefficient) > _MOST_FOR_A_SOLID:
            raise section.error(key, f"{quoted(text)} is more than any solid expands; is its unit right?")
        return coefficient
    near = suggestion(text, names)
    hint = near if near.endswith("?") else "'synth catalog' lists the materials"
    cause = f'unknown material {quoted(text)}; give a coefficient such as "11.5 ppm/K", or a name: {hint}'
    raise section.error(key, cause)


def _length_named(section: Section, key: str, text: str, spec: Spec, or_figure: bool = False) -> str:
    with section.blame(key):
        name, _ = dimension_named(text, list(spec.mechanisms.values()))
        number = stage_number(name)
        growing = (
            numbered(part, number)
            for mechanism in spec.mechanisms.values()
            for part in (*mechanism.lengths, *mechanism.figures * or_figure)
        )
        if name not in growing:
            others = " and the figures of bought parts" * or_figure
            raise InputError(f"{name} is not a length, and only lengths{others} expand")
    return name


def _compensated(section: Section, spec: Spec) -> tuple[str, ...]:
    written = [name for text in section.texts("compensate") for name in re.split(r"[\s,;]+", text) if name]
    if len(written) > _MOST_COMPENSATED:
        raise section.error("compensate", f"names more than the limit of {_MOST_COMPENSATED} lengths")
    return tuple(dict.fromkeys(_length_named(section, "compensate", text, spec) for text in written))


def _zero_drift(section: Section, spec: Spec, extent: Range, reach: float) -> float:
    """Return the shift of the element's place for each kelvin, in mm or radians."""
    if "zero" not in section:
        if not spec.low <= 0 <= spec.high:
            cause = (
                "is missing: the range leaves out 0, so the element is already deflected at the zero point, and its "
                f'place drifts; state that, as "0.1 {spec.unit}/K", or "0" if it has none'
            )
            raise section.error("zero", cause)
        return 0.0

    def as_share(shift: Measure) -> float:
        is_bare = shift.unit.kind == NUMBER and extent.unit.kind != NUMBER
        return shift.value if is_bare else _share_of_travel(shift, spec, extent)

    if not _PER_DEGREE.fullmatch(section.text("zero")[:200]):
        with section.blame("zero"):
            drift = read_measure(section.get("zero"))
        if drift.number and drift.unit.kind != PER_KELVIN:
            motion = "1 um/K" if spec.takes == "length" else "0.01 deg/K"
            examples = f'"{motion}", "0.1 {spec.unit}/K" or "0.01 %/K"'
            raise section.error("zero", f"'{drift}' has the wrong unit; give a shift for each kelvin, as {examples}")
    return _drift(section, "zero", reach, as_share) * spec.travel.total
