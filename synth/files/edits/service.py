"""This module proposes edits for the instrument in service: its materials, a bimetal, its spring, pins and setting."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from synth.errors import InputError
from synth.files.documents.production import dimension_named
from synth.files.edits.figures import COARSE, round_figures, spelled
from synth.files.section import Section
from synth.files.values.numbers import read_quantity
from synth.files.values.units import LENGTH, TEMPERATURE, read_unit
from synth.model.built.adjusters import length_names
from synth.model.chains import chain_of
from synth.model.design import FrozenDict
from synth.model.edits import Edit, Ladder, Line
from synth.model.spec import Spec

_MATERIALS = ("steel", "brass", "aluminium", "invar")
"""These are the materials that a remedy may name, the commonest first."""
_WEAKEST_SPRING, _SMALLEST_PIN, _FINEST_SETTING = 1 / 10, 1 / 4, 1 / 10
"""These factors on the spec's values bound the edits."""
_TENTHS = range(9, 0, -1)
_WIDE_RANGE = 40
"""A range of so many degrees is cut at multiples of 5, and a narrower one at whole degrees."""


def service_ladders(spec: Spec, top: Section, leader: str) -> Iterator[Ladder]:
    """Yield the series of edits for each source of error in service. `leader` is the chain whose lengths they name."""
    service, lengths = spec.service, length_names(chain_of(spec, leader))
    if service.temperature.varies:
        compensate = service.temperature.compensate
        plain = [name for name in lengths if name not in compensate]
        if "expansion" in top.section("temperature"):
            yield Ladder("materials", tuple(_materials(spec, plain)), ordered=False)
        yield Ladder("compensation", tuple(_bimetal(spec, name) for name in plain), ordered=False)
        yield Ladder("temperature range", tuple(_narrower(spec, top.section("temperature"))))
    if service.spring and (service.friction or spec.envelope.measuring_force):
        spring = top.section("spring")
        yield Ladder("spring", tuple(_lessened(spring, sorted(spring.entries, reverse=True), _WEAKEST_SPRING)))
    if service.friction and service.friction.pin:
        unit = top.section("friction").measure("pin", LENGTH).unit
        pins = round_figures(service.friction.pin / unit.size, _SMALLEST_PIN, COARSE)
        yield Ladder("pins", tuple((Line("friction.pin", spelled(pin, unit.name)),) for pin in pins))
    if "setting" in spec.production.bands:
        yield Ladder("setting", tuple(_lessened(top.section("production"), ["setting"], _FINEST_SETTING)))


def written_expansions(spec: Spec) -> dict[str, Any]:
    """Return `temperature.expansion` as a table with a default, with its values as written and a ranking's names."""
    written = spec.source.document.get("temperature", {}).get("expansion", "0 ppm/K")
    if not isinstance(written, dict):
        return {"default": written}
    mechanisms = list(spec.mechanisms.values())
    return {key if key == "default" else dimension_named(key, mechanisms)[0]: value for key, value in written.items()}


def with_open_compensation(spec: Spec) -> Spec:
    """Return the spec without the expansions of the lengths that compensate, which a search chooses afresh."""
    temperature, document = spec.service.temperature, spec.source.document
    if temperature.expansion.keys().isdisjoint(temperature.compensate):
        return spec
    kept, written = (
        {name: value for name, value in table.items() if name not in temperature.compensate}
        for table in (temperature.expansion, written_expansions(spec))
    )
    return replace(
        spec,
        service=replace(spec.service, temperature=replace(temperature, expansion=FrozenDict(kept))),
        source=replace(
            spec.source, document={**document, "temperature": document["temperature"] | {"expansion": written}}
        ),
    )


def _materials(spec: Spec, lengths: list[str]) -> Iterator[Edit]:
    """Yield edits that make everything of one material, and then those that change one length's."""
    written = written_expansions(spec)
    choices = [*_MATERIALS, *(written | {name: material} for material in _MATERIALS for name in lengths)]
    return ((Line("temperature.expansion", choice),) for choice in choices)


def _bimetal(spec: Spec, length: str) -> Edit:
    """Return the edit that has the search choose this length's expansion, in place of any that is stated."""
    line, written = (
        Line("temperature.compensate", [*spec.service.temperature.compensate, length]),
        written_expansions(spec),
    )
    return (line, Line("temperature.expansion", written)) if written.pop(length, None) is not None else (line,)


def _narrower(spec: Spec, section: Section) -> Iterator[Edit]:
    """Yield ranges of temperature that close in on the reference, in round figures of the spec's own unit."""
    temperature, ends = spec.service.temperature, section.pair("range", TEMPERATURE)
    if temperature.low == temperature.high:
        return
    unit = ends[1].unit if ends[1].unit.name else read_unit("degC")
    low, high = (end.position_in(unit) for end in ends)
    share = (temperature.reference - temperature.low) / (temperature.high - temperature.low)
    anchor, step = low + min(max(share, 0), 1) * (high - low), 5 if high - low >= _WIDE_RANGE else 1
    reach, last = max(anchor - low, high - anchor), (low, high)
    for tenths in _TENTHS:
        below, above = (step * round((anchor + side * reach * tenths / 10) / step) for side in (-1, 1))
        cut = max(low, below), min(high, above)
        if cut != last and cut[0] < cut[1]:
            last = cut
            yield (Line("temperature.range", [spelled(end, unit.name, digits=6) for end in cut]),)


def _lessened(section: Section, keys: list[str], least: float) -> Iterator[Edit]:
    """Yield edits that scale these values by one factor, down to `least`, chosen to leave the first of them round."""
    try:
        written = {key: read_quantity(section.text(key).lstrip("±+/- ")) for key in keys}
    except InputError:
        # The value is written in a form that has no one number to scale.
        return
    first = next((number for number, _ in written.values() if number), 0)
    for figure in round_figures(first, least, COARSE) if first else ():
        yield tuple(
            Line(section.name(key), spelled(number * figure / first, unit, digits=2))
            for key, (number, unit) in written.items()
            if number
        )
