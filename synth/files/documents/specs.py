"""Spec and design files."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from synth.errors import InputError, blame
from synth.files.attachments import TABLE_CHOICES, Attachments
from synth.files.documents.dials import with_dial
from synth.files.documents.doubts import doubts_of
from synth.files.documents.drawing import read_drawing
from synth.files.documents.element import read_shape, read_travel_tolerance
from synth.files.documents.envelope.classes import read_class
from synth.files.documents.envelope.envelopes import Range, read_envelope
from synth.files.documents.envelope.uneven import no_margin
from synth.files.documents.gears import with_gears
from synth.files.documents.given import read_given
from synth.files.documents.layout import read_layout
from synth.files.documents.mechanism.geometry import read_load
from synth.files.documents.mechanism.mechanisms import catalog_mechanisms, with_own
from synth.files.documents.motions import oriented, read_scale, read_travel
from synth.files.documents.production import read_production, with_adjusters, with_bands
from synth.files.documents.service import read_service
from synth.files.documents.stages import read_stages
from synth.files.documents.studies import read_study
from synth.files.documents.variation.bought import read_bought
from synth.files.section import Section, read_document
from synth.files.text import is_legacy, read_bytes
from synth.files.values.numbers import with_plain_signs
from synth.files.values.quantities import held_size, quantity_of, required_quantity
from synth.files.values.units import ANGLE, LENGTH, PRESSURE, Measure, Unit, read_measure, read_unit
from synth.model.built.adjusters import require_names
from synth.model.chains import expand, listed_patterns, usual_patterns
from synth.model.curves.characteristic import Characteristic
from synth.model.curves.envelope import Envelope, Standard
from synth.model.design import Design
from synth.model.findings import warning
from synth.model.kinematics.mechanism import Mechanism
from synth.model.kinematics.quantities import Quantity, with_article
from synth.model.layout_demands import require_plane
from synth.model.spec import Limits, SearchSettings, Sense, Spec
from synth.model.study import Study

_TABLES = ("input", "variables", "scale", "envelope", "limits", "search", "given", "production", "load", "stage")
_TABLES_OF_SERVICE = ("temperature", "spring", "friction")
_MOST_OWN_MECHANISMS = 50
_INCH_UNITS = ("in", "mil", "thou", "uin", "microinch", "microinches")
_CODE_PAGE = "the file is not in UTF-8, so its letters may be misread: save it as UTF-8"


def load(path: Path, change: Callable[[dict[str, Any]], None] | None = None) -> Spec | Design | Study:
    """Read a file, after any `change` to its document."""
    document = read_document(path)
    if change:
        change(document)
    doubts = [_CODE_PAGE] if _may_be_misread(path) else []
    try:
        return read_subject(document, path, doubts)
    except InputError as error:
        raise InputError("; ".join([error.cause, *doubts]), error.key, error.file) from None


def _may_be_misread(path: Path) -> bool:
    """Say whether the file has runs of accented letters, as another code page gives when read as Windows-1252."""
    data = read_bytes(path) if path.is_file() else b""
    return is_legacy(data) and re.search(rb"[\x80-\xff]{2}", data) is not None


def read_subject(document: dict[str, Any], path: Path, doubts: list[str]) -> Spec | Design | Study:
    with blame(file=str(path)):
        if "model" in document or ("variables" in document and "input" not in document):
            return read_study(Section(document), path)
        top = Section(
            document, keys=("format", "name", "drawing", "mechanisms", "layout", *_TABLES, *_TABLES_OF_SERVICE)
        )
        attachments = Attachments(path)
        attachments.findings += [warning("code-page", doubt) for doubt in doubts]
        spec = _read_spec(top, path, attachments)
        stages = read_stages(top, spec, attachments)
        if stages and spec.stated_scale is None:
            spec = replace(spec, gives=stages[-1].mechanism.gives)
        if stages:
            require_names(spec, [tuple(stage.mechanism for stage in stages)])
        if spec.layout and stages:
            require_plane([tuple(stage.mechanism for stage in stages)])
        elif spec.layout and any("*" in pattern for pattern in spec.search.chains):
            attachments.notes.append("layout: only plane chains can be laid out, so no others are searched")
        spec = replace(spec, given=read_given(top, spec, stages, attachments))
        attachments.findings += doubts_of(top, spec, stages)
    spec = replace(spec, source=attachments.source(path, top.entries))
    return Design(spec, stages) if stages else spec


def _read_spec(top: Section, path: Path, attachments: Attachments) -> Spec:
    inputs = top.section(
        "input", ("range", "travel", "characteristic", "hysteresis", "stiffness", "table", *TABLE_CHOICES)
    )
    scale = top.section(
        "scale",
        ("swing", "function", "unit", "table", "gear", "module", "pinion", "dial", "division", "zero", *TABLE_CHOICES),
    )
    for section in (inputs, scale, top.section("envelope")):
        for key in TABLE_CHOICES:
            if key in section and "table" not in section:
                raise section.error(key, "needs a table beside it")
    extent = _range(inputs, attachments)
    zero, free_zero = _zero(scale, extent)
    mechanisms = _mechanisms(top, attachments)
    element = read_shape(top, extent, mechanisms.values(), attachments)
    direct = _is_taken(top, extent, mechanisms)
    travel_unit, travel = read_travel(inputs, extent, zero, element.nominal, attachments, bool(scale), direct)
    takes = required_quantity(travel_unit)
    scale_unit, prescribed, outright, signal = read_scale(scale, extent, zero, attachments)
    gives = required_quantity(scale_unit)
    _require_stage(inputs, "takes", travel_unit, mechanisms)
    _require_stage(scale, "gives", scale_unit, mechanisms)
    envelope, standard = _envelope(top.section("envelope"), replace(extent, gives=gives), attachments)
    if envelope and not free_zero and (doubt := no_margin(envelope, zero)):
        attachments.findings.append(warning("no-margin-at-zero", doubt, key="envelope"))
    searched = top.section("search", ("chains", "start_angles", "sense", "seed"))
    search = _search(searched, mechanisms, takes, gives if prescribed else None, prescribed)
    if prescribed and outright:
        prescribed, sense = oriented(top, prescribed, envelope, search.sense)
        search = replace(search, sense=sense)
    making = top.section("production")
    production = with_adjusters(read_production(making), making, extent, mechanisms.values())
    element = replace(element, tolerance=read_travel_tolerance(making, takes, travel.total, production.distribution))
    bought = read_bought(making.section("bought"), mechanisms.values(), production.distribution)
    if production.trim and prescribed and not prescribed.direction:
        cause = "sets the swing from end to end, which a scale that turns back or is constant does not have"
        raise making.error("trim", cause)
    spec = Spec(
        name=(name := top.text("name", "") or path.stem),
        drawing=read_drawing(top, name),
        unit=extent.unit.name,
        low=extent.low,
        high=extent.high,
        zero=zero,
        takes=takes,
        travel=travel,
        stated_scale=prescribed,
        gives=gives,
        outright=outright,
        signal=signal,
        signal_unit=(scale_unit.name, held_size(scale_unit)) if prescribed else ("", 1.0),
        inches=extent.unit.name in _INCH_UNITS or travel_unit.name in (*_INCH_UNITS, "ft"),
        stated_envelope=envelope,
        gear=1.0,
        layout=read_layout(top, takes, gives),
        free_zero=free_zero,
        standard=standard,
        limits=_limits(top.section("limits", ("arm", "pressure_angle", "step", "least_range", "stroke")), extent),
        search=search,
        production=replace(production, element=element, bought=bought),
        load=read_load(top.section("load"), top.section("spring")),
        mechanisms=mechanisms,
        source=attachments.source(path, top.entries),
    )
    spec = with_dial(with_gears(spec, scale, making, attachments), scale, extent)
    service = read_service(top, spec, extent, attachments)
    return replace(with_bands(spec, making, extent, attachments), service=service)


def _require_stage(
    section: Section, verb: Literal["takes", "gives"], unit: Unit, mechanisms: Mapping[str, Mechanism]
) -> None:
    """Refuse a travel that no stage takes, or a scale that none gives. It is more likely a slip than a missing file."""
    quantity = required_quantity(unit)
    if all(getattr(mechanism, verb) != quantity for mechanism in mechanisms.values()):
        key = next(key for key in ("travel", "swing", "unit", "table") if key in section)
        cause = f"'{unit.name}' is the wrong unit, since no stage {verb} {with_article(quantity)}"
        raise section.error(key, f"{cause}; give an angle or a length, or name such a stage under mechanisms")


def _is_taken(top: Section, extent: Range, mechanisms: Mapping[str, Mechanism]) -> bool:
    """Say whether the chains begin with a stage that takes the measured quantity itself, as a coil does a current."""
    if "travel" in top.section("input") or not (quantity := quantity_of(extent.unit)):
        return False
    firsts = [stage.text("mechanism", "") for stage in top.sections("stage")[:1]]
    firsts += [pattern.partition("+")[0] for pattern in listed_patterns(top.section("search").texts("chains"))]
    takers = [name for name, mechanism in mechanisms.items() if mechanism.takes == quantity]
    if firsts:
        return any(first.strip().lower() in map(str.lower, takers) for first in firsts)
    # A pressure gauge's spec more likely lacks its element's travel than asks for any bellows at all.
    return bool(takers) and (quantity != "pressure" or "given" in top)


def _range(section: Section, attachments: Attachments) -> Range:
    first, last = section.pair("range")
    _ask_if_vacuum(section, first, last)
    unit = first.unit if first.unit.name or first.number else last.unit
    with section.blame("range"):
        low, high = first.position_in(unit) + 0.0, last.position_in(unit) + 0.0
    if high - low <= 1e-6 * max(abs(low), abs(high)):
        raise section.error("range", f"is empty: it must run from a lower to a higher value, not {first} to {last}")
    written = section.get("range")
    if isinstance(written, str) and low < 0 and re.search(r"\d ?- ?\d", with_plain_signs(written)):
        attachments.notes.append(f"{section.name('range')} is read as {first} to {last}")
    return Range(low, high, unit)


def _ask_if_vacuum(section: Section, first: Measure, last: Measure) -> None:
    """Ask about a range such as "30 inHg to 60 psi": a compound dial gives its vacuum in mercury, with no sign."""
    changes_unit = "Hg" in first.unit.name and "Hg" not in last.unit.name and last.unit.kind == PRESSURE
    is_unsigned = first.number > 0 and not with_plain_signs(str(section.ends("range")[0])).startswith("+")
    if changes_unit and is_unsigned and "absolute" not in (first.unit.basis, last.unit.basis):
        raise section.error(
            "range",
            f'is ambiguous, since a compound gauge begins in a vacuum; write "-{first} to {last}" for that, '
            f'or "+{first} to {last}" for a range that begins above the air\'s pressure',
        )


def _zero(section: Section, extent: Range) -> tuple[float, bool]:
    default = 0.0 if extent.low <= 0 <= extent.high else extent.low
    if "zero" not in section:
        return default, False
    if section.text("zero").isalpha():
        return default, section.word("zero", ["free"]) == "free"
    section.refuse_plus_minus("zero")
    with section.blame("zero"):
        zero = read_measure(section.get("zero"), [extent.unit.kind]).position_in(extent.unit)
    # An end of the range that is written in another unit is still that end.
    zero = next((end for end in (extent.low, extent.high) if abs(zero - end) < 1e-12 * extent.span), zero)
    if not extent.low <= zero <= extent.high:
        raise section.error("zero", f"must lie in the range, {extent.low:g} to {extent.high:g} {extent.unit.name}")
    return zero + 0.0, False


def _envelope(section: Section, extent: Range, attachments: Attachments) -> tuple[Envelope | None, Standard | None]:
    if "class" in section:
        return read_class(section, extent, attachments)
    return read_envelope(section, extent, attachments) if section else None, None


def _limits(section: Section, extent: Range) -> Limits:
    usual = Limits()
    arm = section.interval("arm", LENGTH) if "arm" in section else usual.arm
    if arm[0] <= 0:
        raise section.error("arm", "the least arm must be greater than zero")
    pressure_angle = usual.pressure_angle
    if "pressure_angle" in section:
        pressure_angle = section.positive("pressure_angle", ANGLE).value
        if pressure_angle > 90 * read_unit("deg").size:
            raise section.error("pressure_angle", "cannot be over 90°, where a mechanism locks")
    least_range = None
    if "least_range" in section:
        with section.blame("least_range"):
            kinds = [extent.unit.kind] * (extent.unit.kind in (LENGTH, ANGLE))
            least_range = section.positive("least_range", *kinds, or_zero=True).difference_in(extent.unit)
    step = section.positive("step", LENGTH).value if "step" in section else None
    if step and step > arm[1]:
        raise section.error("step", "is larger than the greatest arm")
    stroke = section.positive("stroke", LENGTH).value if "stroke" in section else None
    return Limits(arm, pressure_angle, step, least_range, stroke)


def _mechanisms(top: Section, attachments: Attachments) -> Mapping[str, Mechanism]:
    known = catalog_mechanisms()
    copies: list[Any] = []
    if len(top.items("mechanisms")) > _MOST_OWN_MECHANISMS:
        raise top.error("mechanisms", f"names more than the limit of {_MOST_OWN_MECHANISMS}")
    for entry in top.items("mechanisms"):
        try:
            document, file = attachments.document(entry) if isinstance(entry, str) else (entry, "")
            known = with_own(known, document, file)
        except InputError as error:
            raise top.error("mechanisms", str(error)) from None
        copies.append(document)
    attachments.notes += [
        f"mechanisms: this file's own '{name}' takes the place of the catalog's"
        for name, mechanism in catalog_mechanisms().items()
        if known.get(name) is not mechanism
    ]
    if copies:
        top.entries["mechanisms"] = copies
    return known


def _search(
    section: Section,
    mechanisms: Mapping[str, Mechanism],
    takes: Quantity,
    gives: Quantity | None,
    scale: Characteristic | None,
) -> SearchSettings:
    own = [mechanism for name, mechanism in mechanisms.items() if catalog_mechanisms().get(name) is not mechanism]
    monotone = scale is None or bool(scale.direction)
    if "chains" in section:
        patterns = list(section.texts("chains"))
    elif not (patterns := usual_patterns(takes, gives or "angle", mechanisms.values(), own, monotone)):
        cause = f"is missing, and no usual chain turns {with_article(takes)} into {with_article(gives or 'angle')}"
        raise section.error("chains", f"{cause}; name the chains, and a stage of your own under mechanisms")
    with section.blame("chains"):
        expand(patterns, mechanisms, takes, gives)
    starts: tuple[Literal["zero", "free"], ...] = ("zero", "free")
    senses: tuple[Sense, ...] = ("either", "rising", "falling")
    seed = section.whole("seed", 0)
    if seed < 0:
        raise section.error("seed", "must not be negative")
    return SearchSettings(
        chains=tuple(patterns),
        start_angles=section.word("start_angles", starts) if "start_angles" in section else None,
        sense=section.word("sense", senses, "either"),
        seed=seed,
    )
