"""This module reads the [[stage]] tables, which make a spec a design."""

import math
from dataclasses import replace

from synth.files.attachments import Attachments
from synth.files.documents.variation.bought import read_linearity
from synth.files.documents.variation.tolerances import read_band, read_tolerance
from synth.files.section import Section
from synth.files.text import plain
from synth.files.values.callouts import split_tolerance
from synth.files.values.numbers import DIAMETER
from synth.files.values.quantities import held_unit, held_value
from synth.files.values.units import ANGLE, LENGTH, read_unit
from synth.model.built.adjusters import adjusters_of
from synth.model.built.built_unit import follows
from synth.model.built.fixed_levers import why_not_fixed
from synth.model.built.sources import SHAFT_ANGLES
from synth.model.chains import check_output, check_place, find_mechanism
from synth.model.design import Stage
from synth.model.findings import warning
from synth.model.kinematics.mechanism import LINEARITY, Mechanism
from synth.model.spec import Spec
from synth.model.variation.tolerances import Production, Tolerance


def read_stages(top: Section, spec: Spec, attachments: Attachments) -> tuple[Stage, ...]:
    listed, stages = top.sections("stage"), list[Stage]()
    for table in listed:
        with table.blame("mechanism"):
            mechanism = find_mechanism(_mechanism_name(table, spec), spec.mechanisms)
            check_place(mechanism, [stage.mechanism for stage in stages], spec.takes)
            if table is listed[-1]:
                check_output(mechanism, spec.gives if spec.stated_scale else None, spec.mechanisms)
        stages.append(_stage(table, mechanism, spec, attachments))
    for number, (table, stage) in enumerate(zip(listed, stages, strict=True), 1):
        if follows(stage):
            named = next(name for name in SHAFT_ANGLES if name in stage.tolerances)
            if "start" in stage.tolerances:
                raise table.error("tolerance", f"gives both start and {named}, from which the start follows; keep one")
            if cause := why_not_fixed(stages, number, adjusters_of(spec, stages)):
                raise table.error("tolerance", f"cannot give {named}, since {cause}; give start in its place")
    return tuple(stages)


def read_size(section: Section, key: str, kind: str, signed: bool = True) -> float:
    """Return a dimension of this kind, in the unit in which it is held."""
    kinds = [held_unit(kind).kind] * (kind in ("length", "mm", "angle", "number"))
    measure = (section.measure if signed else section.positive)(key, *kinds)
    with section.blame(key):
        return held_value(measure, kind)


def read_bounds(section: Section, key: str, kind: str) -> tuple[float, float]:
    """Return the least and the greatest value of a dimension of this kind, in the unit in which it is held."""
    if kind in ("length", "mm", "angle", "number"):
        return section.interval(key, held_unit(kind).kind)
    low, high = section.pair(key)
    with section.blame(key):
        least, greatest = held_value(low, kind), held_value(high, kind)
    if least > greatest:
        raise section.error(key, f"the least value, {low}, is above the greatest, {high}")
    return least, greatest


def _stage(section: Section, mechanism: Mechanism, spec: Spec, attachments: Attachments) -> Stage:
    names = [dimension.name for dimension in mechanism.dimensions]
    extras = ["branch"] * mechanism.branched + [LINEARITY] * bool(mechanism.sensor)
    section.allow(["mechanism", *names, "start", "tolerance", "clearance", *extras])
    section.refuse_plus_minus(*names, "start")
    section, bands = _without_bands(section, mechanism, attachments)
    start = section.measure("start", ANGLE, default="0").value
    least, greatest = mechanism.start_range
    if greatest - least < 2 * math.pi - 1e-9 and not least - 1e-9 <= start <= greatest + 1e-9:
        raise section.error("start", f"must lie between {math.degrees(least):g}° and {math.degrees(greatest):g}°")
    if mechanism.branched and "branch" not in section:
        raise section.error("branch", "is missing; this linkage can be assembled in two ways, 1 and -1")
    branch = section.whole("branch", 1)
    if branch not in (1, -1):
        raise section.error("branch", f"must be 1 or -1, not {branch}")
    dimensions = {size.name: read_size(section, size.name, size.kind, size.signed) for size in mechanism.dimensions}
    tolerances = _tolerances(section, mechanism, dimensions | {"start": start}, bands, spec.production)
    linearity = read_linearity(section, LINEARITY) if mechanism.sensor and LINEARITY in section else None
    return Stage(mechanism, dimensions, start, branch, tolerances, _clearances(section, mechanism), linearity=linearity)


def _mechanism_name(section: Section, spec: Spec) -> str:
    name = section.text("mechanism")
    return name if name in spec.mechanisms else plain(name)


def _without_bands(section: Section, mechanism: Mechanism, attachments: Attachments) -> tuple[Section, dict[str, str]]:
    """Return the stage with plain sizes, and the tolerance bands that were written with them."""
    entries, bands = dict(section.entries), {}
    for name in filter(section.__contains__, mechanism.units):
        entries[name], band = split_tolerance(section.get(name))
        if band is not None:
            bands[name] = band
            attachments.notes.append(f"{section.name(name)} is read as {entries[name]}, with the tolerance {band}")
        if DIAMETER.match(str(section.get(name))):
            doubt = (
                f"{section.name(name)} is marked as a diameter, and its whole size is taken for {name}; "
                f"if {name} is that circle's radius, write half of it"
            )
            attachments.findings.append(warning("diameter-mark", doubt, key=section.name(name)))
    return Section(entries, section.path), bands


def _by_dimension(section: Section, key: str, mechanism: Mechanism, names: list[str]) -> dict[str, tuple[Section, str]]:
    """Return the table and the key of each dimension's entry. A single value stands for every length."""
    if key in section and not isinstance(section.get(key), dict):
        if mechanism.bought and not mechanism.lengths:
            example = f'{key} = {{ {names[0]} = "1 %" }}' if names else ""
            advice = f"; name each figure, as in {example}" * bool(names)
            raise section.error(key, f"stands for every length, and this bought part has none{advice}")
        return dict.fromkeys(mechanism.lengths, (section, key))
    table = section.section(key, names)
    return {name: (table, name) for name in table.entries}


def _tolerances(
    section: Section, mechanism: Mechanism, sizes: dict[str, float], bands: dict[str, str], production: Production
) -> dict[str, Tolerance]:
    """Return each dimension's tolerance. As on a drawing, its own band overrides one that is given for every length."""
    units, sizes = dict.fromkeys(SHAFT_ANGLES, "deg") | mechanism.units, dict.fromkeys(SHAFT_ANGLES, 0.0) | sizes
    places = _by_dimension(section, "tolerance", mechanism, list(mechanism.units | units))
    for_all = not isinstance(section.get("tolerance", {}), dict)
    if for_all and places.keys() - bands.keys():
        places = {name: place for name, place in places.items() if name not in bands}
    tolerances = {}
    for name in dict.fromkeys([*places, *bands]):
        unit, tolerance = read_unit(units[name]), production.usual(units[name])
        table, key = places.get(name, (section, name))
        if name in places:
            if name in bands:
                _refuse_second_band(table, key, section.name(name), bands[name])
                table = Section({key: {"tolerance": 0, **table.get(key)}}, table.path)
            tolerance = read_tolerance(table, key, unit, tolerance, sizes[name])
        if name in bands:
            table, key = section, name
            with section.blame(name):
                half, shift = read_band(bands[name], unit, sizes[name])
            tolerance = replace(tolerance, half=half, shift=shift)
        with table.blame(key):
            tolerance.law(sizes[name])
        tolerances[name] = tolerance
    return tolerances


def _refuse_second_band(table: Section, key: str, dimension: str, band: str) -> None:
    """Refuse a band under `tolerance` for a dimension that is already written with one."""
    entry = table.get(key)
    if not isinstance(entry, dict) or "tolerance" in entry:
        raise table.error(key, f"cannot be given together with the tolerance {band} in {dimension}; keep one")


def _clearances(section: Section, mechanism: Mechanism) -> dict[str, float]:
    entries = _by_dimension(section, "clearance", mechanism, mechanism.lengths)
    return {name: table.positive(key, LENGTH, or_zero=True).value for name, (table, key) in entries.items()}
