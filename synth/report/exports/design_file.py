"""This module gives design files, laid out as a person would write them."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import tomli_w

from synth.files.edits.service import written_expansions
from synth.model.built.adjusters import adjusters_of, dimension_names, length_names, readings_of
from synth.model.design import Design, Stage
from synth.model.kinematics.mechanism import LINEARITY, numbered
from synth.model.kinematics.quantities import unit_of
from synth.model.spec import INCH, Spec
from synth.model.variation.tolerances import Grade, Production, Terms, Tolerance

MARK = "# Written by synth"


def design_text(design: Design, inches: bool = False) -> str:
    """Return the spec and the stages at full precision, since rounding can cut a widest-range design short."""
    stages = stage_tables(design, inches)
    document = spec_document(design.spec)
    if design.spec.production.adjust:
        document["production"] = _with_own_adjusters(document["production"], design)
    if "temperature" in document:
        document["temperature"] = _with_own_lengths(document["temperature"], design)
    return document_text(document | {"stage": stages}, "a design")


def _with_own_lengths(temperature: Mapping[str, Any], design: Design) -> dict[str, Any]:
    """Return the temperature table with this design's lengths only, and with the expansions that were chosen."""
    own, chosen = length_names(design.mechanisms), _chosen_expansions(design)
    entries, compensate = dict(temperature), design.spec.service.temperature.compensate
    if chosen or isinstance(entries.get("expansion"), dict):
        stated = written_expansions(design.spec)
        entries["expansion"] = {name: value for name, value in stated.items() if name in ("default", *own)} | chosen
    if any(name not in own for name in compensate):
        del entries["compensate"]
        if kept := [name for name in compensate if name in own]:
            entries["compensate"] = kept
    return entries


def _chosen_expansions(design: Design) -> dict[str, str]:
    return {
        numbered(name, number): f"{1e6 * expansion:.12g} ppm/K"
        for number, stage in enumerate(design.stages, 1)
        for name, expansion in stage.expansions.items()
    }


def _with_own_adjusters(production: Mapping[str, Any], design: Design) -> dict[str, Any]:
    """Return the production table with this design's adjusters only.

    A spec may name adjusters for other chains, but a design may not.
    """
    spec, own = design.spec, dimension_names(design.mechanisms)
    if all(name in own for name in spec.production.adjust):
        return dict(production)
    written, entries = production["adjust"], {k: v for k, v in production.items() if k not in ("adjust", "adjust_at")}
    slots = written.values() if isinstance(written, dict) else ["free"] * len(spec.production.adjust)
    kept = {name: slot for name, slot in zip(spec.production.adjust, slots, strict=True) if name in own}
    if kept:
        entries["adjust"] = kept if isinstance(written, dict) else list(kept)
    if spec.production.adjust_at and (count := len(adjusters_of(spec, design.stages))):
        entries["adjust_at"] = [quantity(x, f" {spec.unit}").strip() for x in readings_of(spec, count)]
    return entries


def spec_document(spec: Spec) -> dict[str, Any]:
    document = {"format": 1, "name": spec.name, **spec.source.document}
    if spec.search.seed or "seed" in document.get("search", {}):
        document["search"] = {**document.get("search", {}), "seed": spec.search.seed}
    if spec.production.scatters and "stage" not in document:
        # This design was chosen for its yield, so a check of it must hold it to that.
        required = f"{100 * spec.production.required_yield:.14g} %"
        document["production"] = {"yield": required, **document.get("production", {})}
    return document


def stage_tables(design: Design, inches: bool = False) -> list[dict[str, Any]]:
    return [_stage(stage, design.spec.production, inches) for stage in design.stages]


def _stage(stage: Stage, production: Production, inches: bool) -> dict[str, Any]:
    entries: dict[str, Any] = {"mechanism": stage.mechanism.name}
    values = stage.to_dict()["dimensions"]
    for dimension in stage.mechanism.dimensions:
        value = values[dimension.name]
        if dimension.kind == "number":
            entries[dimension.name] = value
        else:
            entries[dimension.name] = _written(value, unit_of(dimension.kind), inches)
    if stage.start or stage.mechanism.linkage:
        entries["start"] = quantity(math.degrees(stage.start), " deg")
    entries |= {"branch": stage.branch} if stage.mechanism.branched else {}
    units = stage.mechanism.units
    if stage.tolerances:
        entries["tolerance"] = {
            name: _tolerance(tolerance, units.get(name, "deg"), production, inches)
            for name, tolerance in stage.tolerances.items()
        }
    if stage.linearity is not None:
        entries[LINEARITY] = quantity(100 * stage.linearity, " %")
    if stage.clearances:
        entries["clearance"] = {name: _written(value, "mm", inches) for name, value in stage.clearances.items()}
    return entries


def _tolerance(tolerance: Tolerance, unit: str, production: Production, inches: bool) -> Any:
    def size(value: float) -> str:
        return _written(math.degrees(value) if unit == "deg" else value, unit, inches)

    half, shift = tolerance.half, tolerance.shift
    if isinstance(half, Grade):
        band = half.name
    else:
        band = f"{size(shift + half)} / {size(shift - half)}" if shift else size(half)
    usual = production.usual(unit)
    entries = {} if tolerance.distribution == usual.distribution else {"distribution": tolerance.distribution}
    entries |= terms_entries(tolerance.terms, size, usual.terms)
    return {"tolerance": band, **entries} if entries else band


def _written(value: float, unit: str, inches: bool) -> str:
    return quantity(value / INCH, " in") if inches and unit == "mm" else quantity(value, f" {unit}").strip()


def terms_entries(terms: Terms, size: Callable[[float], Any], usual: Terms | None = None) -> dict[str, Any]:
    changed = {key: value for key, value in vars(terms).items() if value != getattr(usual or Terms(), key)}
    return {key: size(value) if key in ("least", "greatest") else value for key, value in changed.items()}


def quantity(value: float, unit: str) -> str:
    return (f"{value:.15g}" if abs(value) > 1e-25 else "0") + unit


def document_text(document: Mapping[str, Any], what: str) -> str:
    top, tables = [f"{MARK}: {what}."], []
    for key, value in document.items():
        if isinstance(value, dict):
            tables += ["", f"[{key}]", *map(entry_text, value.items())]
        elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            tables += [line for item in value for line in ("", f"[[{key}]]", *map(entry_text, item.items()))]
        else:
            top.append(entry_text((key, value)))
    return "\n".join(top + tables) + "\n"


def entry_text(pair: tuple[str, Any]) -> str:
    return tomli_w.dumps({pair[0]: 0}).removesuffix("0\n") + _value(pair[1])


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(map(entry_text, value.items())) + " }"
    if not isinstance(value, list):
        return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")
    if value and isinstance(value[0], list):
        return "[\n" + "".join(f"    {_value(row)},\n" for row in value) + "]"
    return "[" + ", ".join(map(_value, value)) + "]"
