"""This module gives the gear train in words: a row for each mesh, and what holds for them all."""

import math

from synth.model.design import Design
from synth.model.gears import Mesh, nearest_teeth, ratio_of
from synth.model.spec import Spec
from synth.report.words.formats import length
from synth.report.words.making.dimension_words import part_names
from synth.report.words.making.instrument_words import gear_ratio

_DIGITS = 6
_UNDERCUT = 17
"""A standard cutter of 20° undercuts a wheel that has fewer teeth than this."""


def gear_facts(design: Design) -> list[tuple[str, str]]:
    """Return labelled facts about the whole train, and then about each mesh."""
    spec, meshes = design.spec, design.spec.train.meshes
    if not meshes:
        undrawn = f"the output is read through a ratio of {gear_ratio(spec)}, not drawn"
        return [("Gear", "none" if math.isclose(spec.gear, 1) else undrawn)]
    letters = [name.letter for name in part_names(design.stages, len(meshes))[len(design.stages) :]]
    rows = [(f"Mesh {letters[i]} to {letters[i + 1]}", _mesh(spec, mesh)) for i, mesh in enumerate(meshes)]
    way = "the same way as" if spec.train.sense > 0 else "the other way from"
    text = f"{gear_ratio(spec)}. The pointer turns {way} shaft {letters[0]}."
    return [("Gear", f"{text} {_teeth(spec) if spec.train.has_teeth else _no_teeth(spec)}{_run_out(spec)}"), *rows]


def mesh_label(mesh: Mesh) -> str:
    """Return the few words that stand beside a mesh in a drawing."""
    return "{}/{} teeth".format(*mesh.teeth) if mesh.teeth else f"{mesh.ratio:.6g} : 1, no teeth"


def _mesh(spec: Spec, mesh: Mesh) -> str:
    wheel, pinion, centres = (length(spec, size, _DIGITS) for size in (mesh.wheel, mesh.pinion, mesh.centre_distance))
    circles = f"pitch radii {wheel} and {pinion}; centre distance {centres}"
    if not mesh.teeth:
        return circles
    return f"{mesh.teeth[0]} teeth drive {mesh.teeth[1]}; module {mesh.module:.6g} mm; {circles}"


def _teeth(spec: Spec) -> str:
    text = "The teeth are 20° involutes, drawn with straight flanks. A sector's are counted round its whole circle."
    if any(min(mesh.teeth) < _UNDERCUT for mesh in spec.train.meshes if mesh.teeth):
        text += f" Below {_UNDERCUT} teeth, shift the profile out and its mate's as far in, which keeps the centres."
    return text + " The module is a suggestion: only the ratio was checked." * (not spec.train.sized)


def _no_teeth(spec: Spec) -> str:
    text = "No whole teeth give this ratio, so only pitch circles are drawn, as for a band or rollers."
    if (nearest := nearest_teeth(spec.gear)) and not math.isclose(ratio_of(nearest), spec.gear):
        meshes = " and ".join(f"{wheel}/{pinion}" for wheel, pinion in nearest)
        text += f" Teeth of {meshes} give {ratio_of(nearest):.6g}, which was not checked: design again with them."
    elif nearest:
        text = "No standard module fits this pinion, so only pitch circles are drawn. State scale.module in its place."
    return text


def _run_out(spec: Spec) -> str:
    if not spec.production.eccentricity:
        return ""
    whose = "Each" if len(spec.train.meshes) > 1 else "The"
    return f" {whose} pinion's run-out may be {length(spec, spec.production.eccentricity)}."
