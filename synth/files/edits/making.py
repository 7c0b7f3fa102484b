"""This module proposes edits that ask more of the workshop: an adjuster, closer tolerances or a finer step."""

from collections.abc import Iterator
from typing import Any

from synth.errors import InputError
from synth.files.edits.figures import COARSE, STEPS, round_figures, spelled, spelled_figures
from synth.files.section import Section
from synth.files.values.units import LENGTH, Measure, read_measure, read_unit
from synth.model.built.adjusters import dimension_names
from synth.model.chains import chain_of
from synth.model.edits import Edit, Ladder, Line
from synth.model.kinematics.quantities import unit_of
from synth.model.spec import Spec

_CLOSEST, _FINEST_STEP = 1 / 20, 1 / 100
"""These factors on the spec's tolerances and step bound the edits."""
_MOST_ADJUSTERS = 3
"""Setting each unit is no obvious remedy if it takes more adjusters than this."""


def making_ladders(spec: Spec, top: Section, leader: str) -> Iterator[Ladder]:
    if spec.production.scatters:
        yield Ladder("adjuster", tuple(_adjusters(spec, top.section("production"), leader)), ordered=False)
        yield from _tolerances(spec, top.section("production"))
    if spec.limits.step:
        steps = spelled_figures(
            spec.limits.step, top.section("limits").measure("step", LENGTH).unit, _FINEST_STEP, STEPS
        )
        # The multiples of 5 are not among those of 2, so a finer step may fail where a coarser one passes.
        yield Ladder("step", tuple((Line("limits.step", step),) for step in steps), ordered=False)


def _adjusters(spec: Spec, section: Section, leader: str) -> Iterator[Edit]:
    """Yield edits that add adjusters: a trim to set the span, and beside it a start angle to set the linearity."""
    production, chain = spec.production, chain_of(spec, leader)
    names = dimension_names(chain)
    adjusted = [names[name] for name in production.adjust if name in names]
    sets_span = production.trim or any(chain[stage - 1].units[part] == "mm" for stage, part in adjusted)
    trim = () if sets_span else (Line("production.trim", True),)
    if trim:
        yield trim
    if len(adjusted) + production.trim + len(trim) >= _MOST_ADJUSTERS:
        return
    written = section.get("adjust", [])
    for name, (stage, part) in names.items():
        if part == "start" and chain[stage - 1].has_start and name not in production.adjust:
            value = written | {name: "free"} if isinstance(written, dict) else [*production.adjust, name]
            yield *trim, Line("production.adjust", value)


def _tolerances(spec: Spec, section: Section) -> Iterator[Ladder]:
    """Yield a series of closer tolerances for each source of scatter alone, and then for all of them by one factor."""
    sizes = _sizes(spec, section)
    for keys in [*([key] for key in sizes), *[list(sizes)] * (len(sizes) > 1)]:
        first = sizes[keys[0]].number
        factors = (figure / first for figure in round_figures(first, _CLOSEST, COARSE))
        rungs = (tuple(_closer(section, key, sizes[key], factor) for key in keys) for factor in factors)
        yield Ladder("tolerance", tuple(rungs))


def _closer(section: Section, key: str, size: Measure, factor: float) -> Line:
    """Return the line that scales a tolerance by `factor`. One that is written as a table keeps its distribution."""
    band, written = spelled(factor * size.number, size.unit.name, digits=2), section.get(key)
    return Line(section.name(key), written | {"tolerance": band} if isinstance(written, dict) else band)


def _sizes(spec: Spec, section: Section) -> dict[str, Measure]:
    """Return half of each band, in the unit that it is written in. A grade counts with its width on the longest arm."""
    production, lengths = spec.production, spec.length_unit
    longest, travel = spec.limits.arm[1], production.element.tolerance
    halves = {
        "tolerance": (production.tolerance and production.tolerance.width(longest), lengths),
        "start_tolerance": (production.start_tolerance and production.start_tolerance.width(0), "deg"),
        "travel_tolerance": (
            travel and travel.width(spec.travel.total),
            lengths if spec.takes == "length" else unit_of(spec.takes),
        ),
        "clearance": (production.clearance, lengths),
        "eccentricity": (production.eccentricity, lengths),
        "centring": (production.bands.get("centring"), lengths),
        "set_back": (production.bands.get("set_back"), lengths),
    }
    return {key: _as_written(section.get(key), float(half), unit) for key, (half, unit) in halves.items() if half}


def _as_written(written: Any, half: float, usual: str) -> Measure:
    unit = read_unit(usual)
    try:
        plain = read_measure(written.get("tolerance") if isinstance(written, dict) else written, [unit.kind])
    except InputError:
        # A grade, or an unequal band.
        return Measure(half / unit.size, unit)
    return plain if plain.number > 0 and plain.unit.name else Measure(half / unit.size, unit)
