"""This module gives the frame as a part: its pivots' holes with their coordinates, its guides, and the lengths between
them.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from synth.report.assembly.solids import swept
from synth.report.assembly.vectors import bounds, cross, unit
from synth.report.assembly.views import FRONT
from synth.report.drafting.dimensioning.breakdown import Breakdown, Part
from synth.report.drafting.dimensioning.measures import FRAME, Guide, Length, Measure, Tag, reference_length
from synth.report.words.callouts import plain_number

_PLACE_DECIMALS = {"mm": 3, "in": 4}
_NEAR = 1e-6  # mm
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])


def frame(breakdown: Breakdown) -> Part:
    assembly, shafts = breakdown.assembly, breakdown.shafts()
    shapes = [replace(shaft, role="frame") for shaft in shafts.values()]
    shapes += [shape for shape in assembly.shapes if shape.role == "frame" and shape.part != "symbol"]
    guides = [Guide("CENTRES", line) for *_, line in breakdown.slides()]
    measures = [*breakdown.measures[FRAME], *_free_distances(breakdown)]
    part = Part("Frame: pivot holes and guides", shapes, [FRONT], measures, list(_hole_tags(breakdown)), guides)
    for number in assembly.undrawn:
        kind = "bought part" if assembly.design.mechanisms[number - 1].bought else "closed box"
        part.note += f"Stage {number} is a {kind}, of no true size. "
    if all(FRONT.faces(shaft.axis) for shaft in shafts.values()):
        points = np.concatenate([swept(shapes), *(guide.points for guide in guides)])
        box = bounds(points) + np.array([[-1], [1]]) * assembly.stock.hub
        plate = np.column_stack([box[_CORNERS, [0, 1]], np.zeros(len(_CORNERS))])
        # The corners of a square plate would stand out of a case, so that takes a round one.
        for case in (shape.points[0] for shape in assembly.shapes if shape.part == "case"):
            plate = np.concatenate([case, case[:1]])
        guides.append(Guide("FRAME", plate))
        return part
    for shaft in shafts.values():
        # Long enough to show where it meets or passes the others.
        reach = (swept(shafts.values()) - shaft.points[0, 0]) @ shaft.axis
        ends = [reach.min() - assembly.stock.hub, reach.max() + assembly.stock.hub]
        guides.append(Guide("CENTRES", shaft.points[0, 0] + np.outer(ends, shaft.axis)))
    levers = [shape for shape in assembly.shapes if shape.body is not None and shape.part not in ("shaft", "stem")]
    note = part.note + "x is to the right, y up and z to the front. The levers are in dashes."
    return replace(part, views=list(assembly.views), neighbours=levers, note=note)


def _free_distances(breakdown: Breakdown) -> Iterator[Measure]:
    """Yield the distances that no dimension settles: between a gear's centres, and to a slide whose place does not
    matter.
    """
    spec, assembly = breakdown.spec, breakdown.assembly
    for _, piece in assembly.meshes:
        yield reference_length(spec, "gear centres", piece.entry.origin, piece.exit.origin)
    named = [measure.last for measure in breakdown.measures[FRAME] if isinstance(measure, Length)]
    for piece, port, _ in breakdown.slides():
        other = piece.exit if port is piece.entry else piece.entry
        across = cross(port.axis, other.axis)
        if other.slides or np.linalg.norm(across) < _NEAR:
            continue
        distance = (port.origin - other.origin) @ unit(across)
        if abs(distance) > _NEAR and all(abs((port.origin - end) @ across) > _NEAR for end in named):
            yield reference_length(spec, "", other.origin, other.origin + distance * unit(across))


def _hole_tags(breakdown: Breakdown) -> Iterator[Tag]:
    """Yield a tag with each hole's coordinates, in the view along its shaft.

    Each of x, y and z counts from the first shaft that has one or, with a layout, from the pointer's.
    """
    spec, datum = breakdown.spec, dict.fromkeys("xy" if breakdown.spec.layout else "", 0.0)
    for letter, shaft in breakdown.shafts().items():
        middle, place = shaft.points[0].mean(axis=0), []
        for name, value, along in zip("xyz", middle, shaft.axis, strict=True):
            if abs(along) < 1 - _NEAR:
                distance = spec.shown_length(value - datum.setdefault(name, value))
                place.append(f"{name} {plain_number(distance, _PLACE_DECIMALS[spec.length_unit])}")
        view = next((candidate for candidate in breakdown.assembly.views if candidate.faces(shaft.axis)), None)
        yield Tag(f"{letter}, {breakdown.diameter(shaft)}\n({', '.join(place)})", middle, shaft.radius, view)
