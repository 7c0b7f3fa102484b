"""The [production] table."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

from synth.errors import InputError, quoted
from synth.files.attachments import Attachments
from synth.files.documents.envelope.envelopes import Range
from synth.files.documents.stages import read_bounds
from synth.files.documents.variation.bought import in_each_unit
from synth.files.documents.variation.tolerances import BAND_LAWS, PINS, iso_grades, law_name, read_band, read_tolerance
from synth.files.section import Section, choose
from synth.files.values.numbers import with_plain_signs
from synth.files.values.quantities import held_size, held_unit
from synth.files.values.units import LENGTH, NUMBER, PERCENT, Measure, read_measure, read_unit
from synth.model.design import FrozenDict
from synth.model.dials import settled_dial
from synth.model.kinematics.mechanism import Mechanism, numbered
from synth.model.kinematics.quantities import with_article
from synth.model.spec import USUAL_DIAL, Spec
from synth.model.variation.tolerances import UNBOUNDED, Production, Tolerance

_OF_ANY = ("yield", "cost_power")
_OF_MECHANISM = (
    *("tolerance", "start_tolerance", "travel_tolerance", "distribution", "clearance", "pin", "eccentricity"),
    *("setting", "centring", "set_back", "trim", "adjust", "adjust_at", "confidence", "bought"),
)
_WIDEST_SETTING = 0.25
"""A band wider than this share of the span, or of the dial's radius, is a slip of the unit."""
_MOST_ADJUSTERS = 6
_STAGE_NUMBER = re.compile(r"\d{1,2}$")
_TWO_SIDED = re.compile(r"±|\+.*[-/]|-.*[+/]|/ ?[-+]")
_SAME_READING = 1e-6  # of the span


def read_production(section: Section, study: bool = False) -> Production:
    section.allow((*_OF_ANY, *(() if study else _OF_MECHANISM)))
    usual = Tolerance(0.0, distribution=law_name(section, BAND_LAWS, "normal"))
    lengths, starts = (
        read_tolerance(section, key, read_unit(unit), usual) if key in section else None
        for key, unit in (("tolerance", "mm"), ("start_tolerance", "deg"))
    )
    power = section.positive("cost_power", NUMBER, default="1").value
    if not 0.1 <= power <= 10:
        raise section.error("cost_power", "must lie between 0.1 and 10")
    return Production(
        tolerance=lengths,
        start_tolerance=starts,
        distribution=usual.distribution,
        clearance=section.positive("clearance", LENGTH, default="0", or_zero=True).value,
        pin=section.word("pin", PINS, "normal"),
        trim=section.flag("trim"),
        stated_yield=read_probability(section, "yield") if "yield" in section else None,
        confidence=read_probability(section, "confidence"),
        cost_power=power,
        grades=tuple(grade for name, grade in iso_grades().items() if name.startswith("IT")),
    )


def read_probability(section: Section, key: str) -> float:
    share = section.share(key, "99.73 %")
    if not 0.5 <= share <= 1 - 1e-12:
        raise section.error(key, f"must be at least 50 %, and at most 1 - 1e-12, but is {100 * share:g} %")
    return share


def with_bands(spec: Spec, section: Section, extent: Range, attachments: Attachments) -> Spec:
    """Return the spec with the bands of the setting, of the dial's centring and of the flats' set-back."""
    bands = {
        key: section.positive(key, LENGTH, or_zero=True).value for key in ("centring", "set_back") if key in section
    }
    if bands.get("centring") and spec.gives != "angle":
        raise section.error("centring", f"is for a pointer that turns, but this output is {with_article(spec.gives)}")
    if bands.get("centring") and not spec.dial:
        dial = settled_dial(spec) or USUAL_DIAL
        attachments.notes.append(f"production.centring: the dial is taken as {dial:g} mm across; see scale.dial")
        spec = replace(spec, dial=dial)
    if 2 * bands.get("centring", 0.0) > _WIDEST_SETTING * (spec.dial or 0.0):
        raise section.error("centring", f"is too large for a dial {spec.dial:g} mm across; is its unit right?")
    if "setting" in section:
        if spec.stated_scale is None:
            raise section.error("setting", 'needs the scale on which readings are set; add, say, swing = "270 deg"')
        bands["setting"] = _setting(section, spec, extent)
    stated = {key: half for key, half in bands.items() if half}
    return replace(spec, production=replace(spec.production, bands=FrozenDict(spec.production.bands, **stated)))


def _setting(section: Section, spec: Spec, extent: Range) -> float:
    """Return the band within which a reading is set, as a motion of the pointer."""
    band = section.positive("setting", or_zero=True)
    with section.blame("setting"):
        if band.unit.kind == held_unit(spec.gives).kind and band.unit.kind != extent.unit.kind:
            share = band.number * held_size(band.unit) / spec.scale.swing
        else:
            share = share_of_span(band, extent)
        if share > _WIDEST_SETTING:
            raise InputError(f"{band} is {100 * share:.3g} % of the span; is its unit right?")
    return share * spec.scale.swing


def share_of_span(size: Measure, extent: Range) -> float:
    """Return a percentage, or a difference in the range's unit, as a share of the span."""
    basis = size.unit.basis
    if size.unit.kind != PERCENT or basis == "range":
        if size.number and size.unit.kind != extent.unit.kind:
            fault = "the wrong" if size.unit.name else "no"
            raise InputError(f"'{size}' has {fault} unit; give it in % of the span or in the range's unit")
        return size.number and size.difference_in(extent.unit) / extent.span
    if basis == "reading" or (basis == "full scale" and extent.span != extent.largest):
        raise InputError(f"is a share of the {basis}, which is not the span; write % of span, or use the range's unit")
    if not basis and extent.unit.kind == PERCENT and not math.isclose(extent.span * extent.unit.size, 1):
        raise InputError(f"'{size}' may be a share of the span or in the range's unit; write % of span or %abs")
    return size.value


def with_adjusters(
    production: Production, section: Section, extent: Range, mechanisms: Iterable[Mechanism]
) -> Production:
    slots = _slots(section, list(mechanisms)) if "adjust" in section else {}
    production = replace(production, adjust=FrozenDict(slots))
    if "adjust_at" not in section:
        return production
    return replace(production, adjust_at=_readings(section, extent, len(slots), production.trim))


def _slots(section: Section, mechanisms: list[Mechanism]) -> Mapping[str, tuple[float, float]]:
    """Read the slots from a list of names, or from a table of each name's slot."""
    bounded = section.section("adjust") if isinstance(section.get("adjust"), dict) else None
    written = (
        list(bounded.entries)
        if bounded is not None
        else [name for text in section.texts("adjust") for name in re.split(r"[\s,;]+", text) if name]
    )
    if len(written) > _MOST_ADJUSTERS:
        raise section.error("adjust", f"names more than the limit of {_MOST_ADJUSTERS} adjusters")
    slots: dict[str, tuple[float, float]] = {}
    for text in written:
        with section.blame("adjust"):
            name, units = dimension_named(text, mechanisms)
            if name in slots:
                raise InputError(f"names {name} twice")
        slots[name] = (
            UNBOUNDED if bounded is None else next(iter(in_each_unit(partial(_slot, bounded, text), units).values()))
        )
    return slots


def stage_number(text: str) -> int:
    """Return the number with which a dimension's name ends."""
    number = _STAGE_NUMBER.search(text)
    if not number or not int(number[0]):
        raise InputError(f'{quoted(text)} needs the number of its stage, from 1, as in "start1"')
    return int(number[0])


def dimension_named(text: str, mechanisms: list[Mechanism]) -> tuple[str, list[str]]:
    """Return the name of a dimension as a ranking spells it, and the units that it has in these mechanisms."""
    number, units = stage_number(text), defaultdict(list)
    for mechanism in mechanisms:
        for part, unit in mechanism.units.items():
            units[numbered(part, number)].append(unit)
    name = text if text in units else choose(text, units)
    return name, list(dict.fromkeys(reversed(units[name])))


def _slot(section: Section, key: str, unit_name: str) -> tuple[float, float]:
    written, unit = section.get(key), read_unit(unit_name)
    if written is True or written == "free":
        return UNBOUNDED
    if isinstance(written, list):
        least, greatest = read_bounds(section, key, {"deg": "angle", "": "number"}.get(unit_name, unit_name))
    elif isinstance(written, str) and _TWO_SIDED.search(with_plain_signs(written[:200])):
        with section.blame(key):
            half, middle = read_band(written, unit)
        assert isinstance(half, float)
        least, greatest = middle - half, middle + half
    else:
        example = f"1 {unit_name}".strip()
        cause = f'must say how far it goes each way, as "±{example}" or ["-{example}", "{example}"], or be "free"'
        raise section.error(key, cause)
    if not least <= 0 <= greatest or least == greatest:
        raise section.error(key, "is a change from the nominal, so it must run from below zero to above it")
    return least, greatest


def _readings(section: Section, extent: Range, count: int, trim: bool) -> tuple[float, ...]:
    if not count and not trim:
        raise section.error("adjust_at", "needs production.adjust or production.trim beside it")
    written = section.items("adjust_at")
    if len(written) != count + trim + 1:
        adjusters = f"{count + trim} adjuster{'s' * (count + trim > 1)}"
        raise section.error("adjust_at", f"must name {count + trim + 1} readings for {adjusters}, not {len(written)}")
    with section.blame("adjust_at"):
        readings = [read_measure(reading, [extent.unit.kind]).position_in(extent.unit) for reading in written]
    slack = _SAME_READING * extent.span
    if not all(extent.low - slack <= reading <= extent.high + slack for reading in readings):
        raise section.error("adjust_at", f"must lie in the range, {extent.low:g} to {extent.high:g} {extent.unit.name}")
    readings = sorted(min(max(reading, extent.low), extent.high) for reading in readings)
    if any(second - first <= slack for first, second in pairwise(readings)):
        raise section.error("adjust_at", "names a reading twice")
    return tuple(readings)
