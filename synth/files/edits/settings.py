"""This module changes one key or one dimension of a document, as `--set` and the workbench name and type them."""

import re
import tomllib
from collections.abc import Callable, Mapping, MutableMapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from synth.errors import InputError, blame, quoted, suggestion
from synth.files.documents.keys import KEYS
from synth.files.documents.specs import load
from synth.files.values.callouts import split_tolerance
from synth.model.design import Design
from synth.model.kinematics.mechanism import numbered
from synth.model.spec import Spec
from synth.model.study import Study

Table: TypeAlias = MutableMapping[str, Any]
Item: TypeAlias = Callable[[Any], Any]
"""This turns a plain value into what the document holds, which differs for one that keeps its layout."""

_TOP_KEYS = ("name", "format", "mechanisms")
_NO_DIMENSIONS = ("mechanism", "tolerance", "clearance")
_STEP = re.compile(r"([^.\[\]\s]+)(?:\[(\d{1,3})\])?")
_DEEPEST = 6
# A comma between two digits is a decimal comma.
_COMMA = re.compile(r"\s*(?:;|(?<!\d),|,(?!\d))\s*")


def load_with(path: Path, settings: Sequence[str], searched: bool = False) -> Spec | Design | Study:
    """Read a file as if it had each KEY=VALUE of `settings`. If it is to be `searched`, a dimension is held."""
    notes = []

    def change(document: dict[str, Any]) -> None:
        for setting in settings:
            key, equals, text = (part.strip() for part in setting.partition("="))
            if not key or not equals:
                raise InputError(f"needs KEY=VALUE, as in limits.arm=5..20mm, not {quoted(setting)}", "--set")
            is_dimension = "." not in key and key not in _TOP_KEYS and "model" not in document
            if is_dimension and (searched or "stage" not in document):
                key = f"given.{key}"
            elif searched and (key.startswith("stage") or key.partition(".")[0] in dimensions_in(document)):
                raise InputError("is a key of a stage, and a search sets the stages aside", f"--set {key}")
            try:
                if not set_key(document, key, typed_value(key, text)):
                    raise InputError("is not in the file, so it cannot be left out", key)
            except InputError as error:
                raise InputError(error.cause, f"--set {key}", str(path)) from None
            notes.append(f"--set: {key} is {text or 'left out'}, whatever the file says")

    subject = load(path, change)
    if isinstance(subject, Design):
        source = replace(subject.source, notes=(*notes, *subject.source.notes))
        return replace(subject, spec=replace(subject.spec, source=source))
    return replace(subject, source=replace(subject.source, notes=(*notes, *subject.source.notes)))


def typed_value(key: str, text: str) -> Any:
    """Return what is typed for a key as TOML holds it, or None if that is nothing. Text needs no quotes."""
    text = text.strip()
    if not text or key == "name":
        return text or None
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        value = None
    # A number that TOML would write otherwise, as it does 1.10, stays text.
    if isinstance(value, str | list | dict) or (isinstance(value, int | float) and str(value).lower() == text):
        return value
    if key in KEYS and KEYS[key].shape == "list" and len(items := [*filter(None, _COMMA.split(text))]) > 1:
        return items
    return text


def dimensions_in(document: Mapping[str, Any]) -> dict[str, tuple[Table, str]]:
    """Return the stage and the key of each dimension, by its name in a ranking."""
    stages = document.get("stage", [])
    return {
        numbered(name, number): (stage, name)
        for number, stage in enumerate(stages if isinstance(stages, list) else [stages], 1)
        if isinstance(stage, MutableMapping)
        for name in (*stage, "start")
        if name not in _NO_DIMENSIONS
    }


def set_key(document: Table, key: str, value: Any, item: Item = lambda value: value) -> bool:
    """Give a key this value, or with None remove it. Return False if there was nothing to remove.

    The key is a path such as ``limits.arm`` or ``stage[1].k``, a dimension such as ``k1``, or ``k1.tolerance``.
    """
    dimensions, (head, _, rest) = dimensions_in(document), key.partition(".")
    with blame(key):
        if head in dimensions and rest == "tolerance":
            return _set_tolerance(*dimensions[head], value, item)
        if key in dimensions:
            stage, name = dimensions[key]
            return _put(stage, name, _with_band_of(stage.get(name), value), item)
        if dimensions and not rest and key not in (*_TOP_KEYS, *document):
            raise InputError(f"is no dimension of this design; {suggestion(key, dimensions)}")
        return _set_path(document, key.split("."), value, item)


def _put(table: Table, name: str, value: Any, item: Item) -> bool:
    if value is None:
        return table.pop(name, None) is not None
    table[name] = item(value)
    return True


def _set_path(table: Table, steps: list[str], value: Any, item: Item, depth: int = 0) -> bool:
    match = _STEP.fullmatch(steps[0])
    if not match or depth + len(steps) > _DEEPEST or (match[2] and len(steps) == 1):
        raise InputError("is not the name of a key, such as limits.arm or k1")
    name, number = match.groups()
    if len(steps) == 1:
        return _put(table, name, value, item)
    if name not in table and not number:
        if value is None:
            return False
        table[name] = item({}) if depth else {}
    inner = table.get(name)
    if number:
        if not isinstance(inner, list) or not 1 <= int(number) <= len(inner):
            raise InputError(f"the file has no {steps[0]}")
        inner = inner[int(number) - 1]
    if not isinstance(inner, MutableMapping):
        hint = f"; name one of them, as in {name}[1].{steps[1]}" if isinstance(inner, list) else "; set it as a whole"
        raise InputError(f"{name} is not one table of keys{hint}")
    changed = _set_path(inner, steps[1:], value, item, depth + 1)
    if not inner and not number:
        # An empty [friction] or [spring] would still ask for its keys.
        del table[name]
    return changed


def _with_band_of(old: Any, new: Any) -> Any:
    """Return a new size with the band that was written with the old one, since losing that could hide a failure."""
    band = split_tolerance(old)[1]
    return f"{new} {band}" if band and new is not None and split_tolerance(new)[1] is None else new


def _set_tolerance(stage: Table, name: str, band: Any, item: Item) -> bool:
    size, written = split_tolerance(stage.get(name, "0 deg"))
    if written:
        stage[name] = item(size)
    tolerances = stage.get("tolerance", {})
    if isinstance(tolerances, MutableMapping):
        steps = ["tolerance", name, *["tolerance"] * isinstance(tolerances.get(name), MutableMapping)]
        return _set_path(stage, steps, band, item, depth=1) or bool(written)
    # One tolerance stands for every length here, and only a band beside the size overrides it.
    if band is None:
        return bool(written)
    others = set(stage) - {*_NO_DIMENSIONS, "start", "branch", name}
    if name != "start" and all(split_tolerance(stage[other])[1] for other in others):
        return _put(stage, "tolerance", band, item)
    sign = "±" if re.fullmatch(r"[\d.][^/]*", str(band)) else ""
    return _put(stage, name, f"{size} {sign}{band}", item)
