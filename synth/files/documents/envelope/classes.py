"""This module reads the name of an accuracy class as people write it, and applies its limits to a range."""

import re
from functools import cache
from typing import Any

from synth.errors import InputError, quoted, suggestion
from synth.files.attachments import Attachments
from synth.files.documents.envelope.envelopes import Range
from synth.files.documents.mechanism.mechanisms import catalog_folder
from synth.files.section import Section, read_document
from synth.files.text import plain
from synth.files.values.units import read_measure, read_unit
from synth.formula.expression import Node, constant
from synth.model.curves.curve import FormulaCurve
from synth.model.curves.envelope import Envelope, Piece, Standard

_FILLERS = re.compile(
    r"\b(ACCURACY|CLASS|KLASSE|CLASSE|GRADE|TYPE|TYP|GRADUATION|CL|KL|DIN|BS|EN|ANSI|ASME|PER|TO)(?![A-Z])\.?"
)
_YEAR = re.compile(r"^\s*[:\-(]?\s*(19|20)\d\d\b(-\d\d\b)?\)?")


@cache
def catalog_standards() -> list[dict[str, Any]]:
    return [read_document(path) for path in sorted(catalog_folder("classes").glob("*.toml"))]


def class_names(standard: dict[str, Any]) -> list[str]:
    return list(dict.fromkeys(entry["name"] for entry in standard["class"]))


def read_class(section: Section, extent: Range, attachments: Attachments) -> tuple[Envelope, Standard]:
    """Return the envelope of the class that the section names, and the other classes for that kind of instrument."""
    with section.blame("class"):
        standard, rest = _find_standard(section.text("class"))
        by_interval = standard["limit_of"] == "e"
        for key in section.entries:
            if key != "class" and not (key == "e" and by_interval):
                raise section.error(key, "cannot be given with this class, which sets the whole envelope; keep one")
        measures = read_unit(standard.get("measures", extent.unit.name))
        if measures.kind != extent.unit.kind:
            raise InputError(f"{standard['standard']} is for a range in {measures.name} or a unit that converts to it")
        if by_interval and "e" not in section:
            raise section.error("e", 'is missing; give the verification scale interval, such as e = "5 g"')
        with section.blame("e"):
            interval = section.positive("e").difference_in(extent.unit) if by_interval else 1.0
        named = _find_class(standard, rest)
        envelopes: dict[str, Envelope] = {}
        for entry in standard["class"]:
            if entry["name"] in envelopes or entry.get("family") != named.get("family"):
                continue
            if envelope := _lay(standard, entry, extent, interval):
                envelopes[entry["name"]] = envelope
        name = named.get("name") or list(envelopes)[-1]
        if name not in envelopes:
            raise InputError(f"{standard['standard']} {name} has no limit on record for a range as large as this")
    if _plain(section.text("class")) != _plain(envelopes[name].label):
        attachments.notes.append(f"{section.name('class')} is read as {envelopes[name].label}")
    if "note" in named:
        attachments.notes.append(f"{envelopes[name].label}: {named['note']}")
    intervals = round(extent.largest / interval, 6)
    needed = {entry["name"]: _least_intervals(entry, extent, interval) for entry in standard["class"]}
    if intervals < needed[name]:
        attachments.notes.append(
            f"{envelopes[name].label} needs {needed[name]:,} intervals of this e, and the range has {intervals:,g}: "
            "its limits of error apply, but the instrument cannot be of that class"
        )
    attainable = tuple(envelope for other, envelope in envelopes.items() if intervals >= needed[other])
    return envelopes[name], Standard(standard["standard"], attainable, standard["not_covered"])


def _least_intervals(entry: dict[str, Any], extent: Range, interval: float) -> int:
    """Return the fewest scale intervals that a class needs. A fine interval of mass may need fewer."""
    if fine := entry.get("fine"):
        coarsest = read_measure(fine["e"])
        if coarsest.unit.kind == extent.unit.kind and interval <= coarsest.difference_in(extent.unit) * (1 + 1e-12):
            return int(fine["least_intervals"])
    return int(entry.get("least_intervals", 0))


def _find_standard(text: str) -> tuple[dict[str, Any], str]:
    """Return the standard that the text names, and the rest of the text."""
    upper = re.sub("[–−‑]", "-", plain(text[:200]).upper())
    names = [(name, entry) for entry in catalog_standards() for name in (entry["standard"], *entry["also"])]
    for name, standard in sorted(names, key=lambda pair: -len(pair[0])):
        pattern = r"[\s_-]*".join(map(re.escape, re.split(r" |(?<=[A-Z])(?=\d)", name)))
        if match := re.search(rf"(?<![A-Z\d]){pattern}(?!\d|[.,]\d)", upper):
            return standard, upper[: match.start()] + " " + _YEAR.sub("", upper[match.end() :])
    known = [f"{entry['standard']} {name}" for entry in catalog_standards() for name in class_names(entry)]
    near = suggestion(text, known)
    hint = near if near.endswith("?") else "'synth catalog' lists the standards"
    raise InputError(f"{quoted(text)} names no known standard; {hint}")


def _plain(name: str) -> str:
    text = re.sub(r"(?<=\d),(?=\d)", ".", _FILLERS.sub("", name.upper()))
    text = re.sub(r"(?<=\d)\s+(?=\d)", "_", text.replace("Μ", "U"))
    text = re.sub(r"[\s,;:()%±/-]|MM\b", "", text)
    return f"{float(text):g}" if re.fullmatch(r"\d*\.?\d+", text) else text


def _find_class(standard: dict[str, Any], text: str) -> dict[str, Any]:
    """Return the named class's first entry in the standard, or an empty one where the range decides the class."""
    names = class_names(standard)
    if _plain(text) in map(_plain, standard.get("chosen_by_range", [])):
        return {}
    entries: list[dict[str, Any]] = standard["class"]
    for entry in entries:
        if _plain(text) in map(_plain, [entry["name"], *entry.get("also", [])]):
            return entry
    cause = f"has no class {quoted(text.strip())} on record" if _plain(text) else "needs a class after its name"
    other = ", or state the limit with envelope.kind" if _plain(text) else ""
    raise InputError(f"{standard['standard']} {cause}; choose from {', '.join(names)}{other}")


def _lay(standard: dict[str, Any], entry: dict[str, Any], extent: Range, interval: float) -> Envelope | None:
    """Return one class as an envelope, or None if the range is too large for it."""
    basis, limits = standard["limit_of"], entry["limits"]
    ends = entry.get("zones", [1.0])
    size = extent.span if standard.get("spread") else extent.largest
    if "up_to" in entry and size > read_measure(entry["up_to"]).difference_in(extent.unit) * (1 + 1e-12):
        return None
    pieces: tuple[Piece, ...]
    if basis == "e":
        if extent.largest > ends[-1] * interval * (1 + 1e-12):
            return None
        steps = zip([0, *ends], ends, limits, strict=False)
        pieces = extent.pieces(*((a * interval, b * interval, _level(h * interval)) for a, b, h in steps))
        unit, unit_size = extent.unit.name, 1.0
    elif basis == "reading":
        pieces = extent.pieces((standard.get("from", 0) * size, size, lambda x: limits[0] / 100 * x))
        unit, unit_size = extent.unit.name, 1.0
    else:
        unit = "%" if basis in ("span", "fiducial") else basis
        whole = {"span": extent.span, "fiducial": max(extent.span, extent.largest)}.get(basis)
        unit_size = whole / 100 if whole else read_measure(f"1 {basis}").difference_in(extent.unit)
        marks = [extent.low, *(extent.low + share * extent.span for share in ends[:-1]), extent.high]
        half = 0.5 if standard.get("spread") else 1.0
        pieces = tuple(
            Piece(low, high, FormulaCurve(constant(half * limit * unit_size)))
            for low, high, limit in zip(marks, marks[1:], limits, strict=False)
        )
    test_points = tuple(share * size for share in standard.get("test_points", ()))
    return Envelope(
        pieces,
        "input",
        unit,
        unit_size,
        spread=standard.get("spread", False),
        label=f"{standard['standard']} {entry['name']}",
        hysteresis=entry["hysteresis"] * unit_size if "hysteresis" in entry else None,
        forward_only=standard.get("forward_only", False),
        measuring_force=read_measure(standard["measuring_force"]).value if "measuring_force" in standard else None,
        temperature_allowance=standard.get("temperature_allowance", 0.0) / 100,
        graduation=read_measure(entry["graduation"]).difference_in(extent.unit) if "graduation" in entry else None,
        least_points=entry.get("least_points", len(test_points) or None),
        test_points=tuple(sorted(x for size in test_points for x in (-size, size) if extent.low <= x <= extent.high)),
    )


def _level(height: float) -> Any:
    def half_width(_: Node) -> Node:
        return constant(height)

    return half_width
