"""This module gives the parts that move: each lever with all that is fixed on its shaft, each slide, and
each coupler.
"""

import math
from collections.abc import Iterator

import numpy as np

from synth.formula.expression import Array
from synth.model.kinematics.mechanism import numbered
from synth.report.assembly.solids import Shape, swept
from synth.report.assembly.vectors import X, cross, square_to
from synth.report.assembly.views import View
from synth.report.drafting.dimensioning.breakdown import Breakdown, Part
from synth.report.drafting.dimensioning.dimension_text import LEAST_ANGLE, reference
from synth.report.drafting.dimensioning.measures import Angle, Length, Measure, Tag, flat_measures, reference_length


def moving_parts(breakdown: Breakdown) -> list[Part]:
    """Return the moving parts, from the input on."""
    parts = (make(breakdown, number) for number in range(len(breakdown.names)) for make in (_coupler, _body))
    return [part for part in parts if part]


def _view(name: str, right: Array, front: Array) -> View:
    return View.seen_from(name, front, cross(front, square_to(front, right)))


def _body(breakdown: Breakdown, body: int) -> Part | None:
    shapes, pieces, ports = breakdown.shapes(body), breakdown.assembly.pieces, breakdown.ports(body)
    bought = {
        number for number in breakdown.assembly.undrawn if breakdown.assembly.design.mechanisms[number - 1].bought
    }
    shapes = [shape for shape in shapes if shape.part == "shaft" or shape.stage not in bought]
    if all(shape.part == "shaft" for shape in shapes):
        return None
    measures, title = [*breakdown.measures["body", body]], breakdown.names[body].title
    for flat in (shape for shape in shapes if shape.part == "flat"):
        measures += flat_measures(breakdown.assembly.design, pieces[flat.stage - 1], flat, ports[0])
    shapes += _coupler_pins(breakdown, body)
    part = Part(title[0].upper() + title[1:], shapes, [], measures, _tags(breakdown, shapes))
    if not (shaft := breakdown.shaft(body)):
        front = square_to(ports[0].axis, pieces[shapes[0].stage - 1].axes[:, 2])
        part.views = [_view("", ports[0].outward, breakdown.facing(front))]
        return part
    front = breakdown.facing(shaft.axis)
    arms = [port.arm for port in ports if not port.slides] or [m.along for m in measures if isinstance(m, Length)]
    longest = max(arms or [X], key=lambda arm: np.ptp(swept(shapes) @ arm).round(6))
    plan = _view("Along the shaft", longest, front)
    part.views = [plan, _view("From the side", longest, -plan.axes[1])]
    measures += _pitch_radius(breakdown, body)
    geometry = next((mechanism.geometry for mechanism in breakdown.assembly.design.mechanisms[body - 1 : body]), None)
    if geometry and geometry.turns_coupler:
        part.note = (
            f"The {geometry.driven.name} turns freely on this shaft. The shaft, and all else on it, must follow the "
            f"{geometry.links[1].name} of stage {body}, through a parallelogram that is not drawn."
        )
    elif body + 1 in bought:
        part.note = f"Its shaft turns stage {body + 1}."
    elif len(ports) == 2 and body not in bought:
        measures += _between_arms(breakdown, body)
        part.note = _two_arms(breakdown, body)
    return part


def _between_arms(breakdown: Breakdown, body: int) -> Iterator[Measure]:
    shaft, spec = breakdown.assembly.shafts[body - 1], breakdown.spec
    first, turn = shaft.driven, abs(shaft.angle)
    yield reference_length(spec, "", first.origin, shaft.driver.origin)
    # A pinion is round, and has no arm from which to measure.
    is_free = body <= len(breakdown.assembly.design.stages) and not _is_one_piece(breakdown, body)
    if is_free and LEAST_ANGLE < math.degrees(turn) < 180 - LEAST_ANGLE:
        quarter, reach = np.sign(shaft.angle) * cross(first.axis, first.arm), 2 * breakdown.assembly.stock.hub
        yield Angle(reference(spec, "", turn, angle=True), first.origin, first.arm, quarter, turn, reach)


def _is_one_piece(breakdown: Breakdown, body: int) -> bool:
    return any(measure.size.callout.about_shaft for measure in breakdown.measures["body", body])


def _two_arms(breakdown: Breakdown, body: int) -> str:
    stages = breakdown.assembly.design.stages
    if body >= len(stages) or _is_one_piece(breakdown, body) or not stages[body].mechanism.has_start:
        return "All of it is fixed on one shaft."
    return f"Both arms are fixed on one shaft, at the angle that gives {numbered('start', body + 1)} on assembly."


def _pitch_radius(breakdown: Breakdown, body: int) -> list[Measure]:
    first, circles = len(breakdown.assembly.design.stages), []
    for driver, (mesh, piece) in enumerate(breakdown.assembly.meshes, first):
        circles += [(piece.entry, mesh.wheel)] * (body == driver) + [(piece.exit, mesh.pinion)] * (body == driver + 1)
    return [
        reference_length(breakdown.spec, "pitch radius", port.origin, port.origin + radius * port.arm)
        for port, radius in circles
    ]


def _coupler_pins(breakdown: Breakdown, body: int) -> Iterator[Shape]:
    """Yield the pins that join a body to a coupler."""
    assembly = breakdown.assembly
    for number, (mechanism, piece) in enumerate(zip(assembly.design.mechanisms, assembly.pieces, strict=False), 1):
        pins = [shape for shape in piece.shapes if (shape.role, shape.part) == ("coupler", "pin")]
        if mechanism.geometry and pins and body in (number - 1, number):
            link = mechanism.geometry.driven if body == number else mechanism.geometry.driver
            distances = [math.dist(pin.points[0, 0], piece.points[link.joint][0]) for pin in pins]
            yield pins[int(np.argmin(distances))]


def _coupler(breakdown: Breakdown, number: int) -> Part | None:
    mechanisms = breakdown.assembly.design.mechanisms
    geometry = mechanisms[number - 1].geometry if 1 <= number <= len(mechanisms) else None
    if not (geometry and geometry.coupler):
        return None
    piece = breakdown.assembly.pieces[number - 1]
    shapes = [shape for shape in piece.shapes if shape.role == "coupler"]
    traced = [shape for shape in piece.shapes if (shape.role, shape.part) == ("path", "pin")]
    points = np.array([piece.points[name][0] for name in geometry.coupler.points])
    front = piece.axes[:, 2] if geometry.plane else np.linalg.svd(points - points[0])[2][2]
    return Part(
        f"{geometry.coupler.name.capitalize()} of stage {number}",
        shapes + traced,
        [_view("", points[-1] - points[0], breakdown.facing(front))],
        breakdown.measures["coupler", number],
        _tags(breakdown, shapes) + [Tag("traced point", point.points[0, 0], point.radius) for point in traced],
    )


def _tags(breakdown: Breakdown, shapes: list[Shape]) -> list[Tag]:
    """Return a tag for each size of ball, pin and shaft, and for each edge. A pin that only carries a ball has none."""
    balls = {(shape.stage, shape.role) for shape in shapes if shape.part == "ball"}
    tags: dict[str, Tag] = {}
    for shape in shapes:
        if shape.part in ("ball", "shaft", "stem") or (shape.part == "pin" and (shape.stage, shape.role) not in balls):
            text = f"{shape.part} {breakdown.diameter(shape)}"
            tags.setdefault(text, Tag(text, shape.points[0].mean(axis=0), shape.radius))
    edges = [Tag("knife edge", shape.points[0, 0]) for shape in shapes if shape.part == "edge"]
    return [*tags.values(), *edges]
