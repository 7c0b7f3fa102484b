"""This module makes the form from the description of the keys, and fills it in from a document."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from synth.errors import InputError
from synth.files.documents.envelope.classes import catalog_standards, class_names
from synth.files.documents.keys import GROUPS, KEYS
from synth.files.documents.service import catalog_materials
from synth.files.edits.settings import dimensions_in, typed_value
from synth.files.values.callouts import split_tolerance
from synth.model.design import Stage
from synth.model.kinematics.mechanism import Mechanism, numbered
from synth.report.words.callouts import stage_title
from synth.workbench.documents import value_text

_LONGEST_SHOWN = 400


def form() -> list[dict[str, Any]]:
    """Return the groups of fields. A field's choices are suggestions, since the readers take other spellings too."""
    classes = [f"{standard['standard']} {name}" for standard in catalog_standards() for name in class_names(standard)]
    from_catalog = {"envelope.class": classes, "temperature.expansion": list(catalog_materials())}
    return [
        {"title": title, "keys": [asdict(key) | {"choices": from_catalog.get(key.name, key.choices)} for key in keys]}
        for title, keys in GROUPS.items()
    ]


def typed_values(entries: Mapping[str, Any]) -> dict[str, str | None]:
    """Return each key outside the stages as one would type it. One that is too long for a field has None."""
    texts = {key: as_typed(key, value) for key, value in _flat(entries, "") if key not in ("stage", "format")}
    return {key: text if len(text) <= _LONGEST_SHOWN else None for key, text in texts.items()}


def _flat(table: Mapping[str, Any], path: str) -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        key = path + name
        if isinstance(value, dict) and (not path or any(known.startswith(f"{key}.") for known in KEYS)):
            yield from _flat(value, f"{key}.")
        else:
            yield key, value


def as_typed(key: str, value: Any) -> str:
    """Return the plainest text that means this value when it is typed for the key."""
    if isinstance(value, str):
        return value
    if isinstance(value, list) and key in KEYS:
        if KEYS[key].shape == "pair" and len(value) == 2:
            return " to ".join(map(str, value))
        listed = ", ".join(map(str, value))
        if KEYS[key].shape == "list" and value in (typed_value(key, listed), [listed]):
            return listed
    return " ".join(value_text(value).split())


def stage_fields(entries: Mapping[str, Any], mechanisms: Mapping[str, Mechanism]) -> list[dict[str, Any]]:
    """Return each stage's dimensions as they are written, so that one with a fault can be put right in its field."""
    stages, listed = [], entries.get("stage", [])
    for number, table in enumerate(listed if isinstance(listed, list) else [listed], 1):
        if not isinstance(table, dict):
            continue
        mechanism = mechanisms.get(str(table.get("mechanism")))
        names = [name for _, name in dimensions_in({"stage": table}).values()]
        if mechanism and not mechanism.has_start and "start" not in table:
            names.remove("start")
        title = stage_title(number, Stage(mechanism, {})) if mechanism else f"Stage {number}"
        fields = [_dimension(entries, table, number, name) for name in names]
        for field in fields:
            field["exact"] = mechanism is not None and field["name"] not in mechanism.units
        stages.append({"title": title, "dimensions": fields})
    return stages


def _dimension(entries: Mapping[str, Any], table: Mapping[str, Any], number: int, name: str) -> dict[str, Any]:
    key, written = numbered(name, number), table.get(name, "0 deg")
    try:
        size, band = split_tolerance(written)
    except InputError:
        size, band = written, None
    own = _inner(table, "tolerance", name)
    own = own.get("tolerance") if isinstance(own, dict) else own
    general = _inner(entries, "production", "start_tolerance" if name == "start" else "tolerance")
    if name != "start" and not isinstance(table.get("tolerance", {}), dict):
        general = table["tolerance"]
    return {
        "key": key,
        "name": name,
        "size": as_typed(key, size),
        "tolerance": as_typed(key, band or ("" if own is None else own)),
        "general": as_typed(key, general or ""),
        "held": _inner(entries, "given", key) == size,
        "places": [f"stage[{number}].{name}", f"given.{key}"],
        "tolerance_places": [f"stage[{number}].tolerance.{name}"],
    }


def _inner(entries: Mapping[str, Any], table: str, key: str) -> Any:
    return entries[table].get(key) if isinstance(entries.get(table), dict) else None
