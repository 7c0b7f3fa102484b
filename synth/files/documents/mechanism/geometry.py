"""This module reads the points and links of a mechanism file, and the [load] table that refers to them."""

import math
from collections.abc import Mapping

from synth.errors import quoted, suggestion
from synth.files.section import Section
from synth.files.values.units import ANGLE, FORCE, LENGTH, TORQUE
from synth.formula.expression import ZERO, Node
from synth.formula.parsing import parse
from synth.model.kinematics.geometry import Geometry, Link, Load, PointForce, Tracer, Vector
from synth.model.kinematics.quantities import Quantity

GEOMETRY_KEYS = ("points", "driver", "coupler", "driven", "normal", "couple", "tracer", "marks")
_LINK_KEYS = {
    "driver": ("name", "points", "axis", "joint", "ball", "wheel"),
    "coupler": ("name", "points", "output"),
    "driven": ("name", "points", "axis", "joint", "ball", "wheel", "light"),
}
_POUNDS = ("lbf", "ozf", "kip")


def read_geometry(
    top: Section, names: Mapping[str, Node], lengths: list[str], takes: Quantity, gives: Quantity
) -> Geometry | None:
    if not any(key in top for key in GEOMETRY_KEYS):
        return None
    listed = top.section("points")
    points = {name: _vector(listed, name, names) for name in listed.entries}
    top.at_most_one("coupler", "normal")
    top.at_most_one("couple", "tracer")
    driver = _link(top, "driver", points, names, slides=takes == "length")
    driven = _link(top, "driven", points, names, slides=gives == "length" and "tracer" not in top)
    if "coupler" not in top and "normal" not in top and not driven.light:
        raise top.error("normal", "is missing; give the contact's normal, or a [coupler]")
    if "couple" in top and ("coupler" not in top or "length" in (takes, gives)):
        raise top.error("couple", "needs a [coupler] between two shafts")
    if "tracer" in top and ("coupler" not in top or gives != "length"):
        raise top.error("tracer", 'needs a [coupler] to carry it, and gives = "length"')
    if driven.light and gives != "length":
        raise top.error("driven.light", 'needs gives = "length": the place of the spot on its screen')
    coupler = _link(top, "coupler", points, names) if "coupler" in top else None
    if coupler and (coupler.points[0], coupler.points[-1]) != (driver.joint, driven.joint):
        raise top.error("coupler.points", "must run from the driver's joint to the driven link's")
    if coupler and coupler.output and (gives != "angle" or "couple" in top):
        raise top.error("coupler.output", 'needs gives = "angle", and a coupler that passes a force')
    marks = top.section("marks", lengths)
    return Geometry(
        points=points,
        driver=driver,
        coupler=coupler,
        driven=driven,
        normal=_vector(top, "normal", names) if "normal" in top else None,
        marks={name: _ends(marks, name, points) for name in marks.entries},
        tracer=_tracer(top.section("tracer", ("point", "axis")), points, names) if "tracer" in top else None,
        couple=_vector(top, "couple", names) if "couple" in top else None,
    )


def _tracer(section: Section, points: Mapping[str, Vector], names: Mapping[str, Node]) -> Tracer:
    return Tracer(_point_names(section, "point", points, 1)[0], _vector(section, "axis", names))


def _vector(section: Section, key: str, names: Mapping[str, Node]) -> Vector:
    texts = section.texts(key)
    if len(texts) not in (2, 3):
        raise section.error(key, "must be two or three formulas, for x, y and z")
    with section.blame(key):
        x, y, *z = (parse(text, names) for text in texts)
    return x, y, z[0] if z else ZERO


def _point_names(section: Section, key: str, points: Mapping[str, Vector], least: int = 2) -> tuple[str, ...]:
    written = section.texts(key)
    for name in written:
        if name not in points:
            raise section.error(key, f"unknown point {quoted(name)}; {suggestion(name, points)}")
    if len(written) < least:
        raise section.error(key, f"must name {least} or more of the [points]")
    return tuple(written)


def _ends(section: Section, key: str, points: Mapping[str, Vector]) -> tuple[str, str]:
    first, *_, last = _point_names(section, key, points)
    return first, last


def _link(
    top: Section, key: str, points: Mapping[str, Vector], names: Mapping[str, Node], slides: bool = False
) -> Link:
    section = top.section(key, _LINK_KEYS[key])
    outline = _point_names(section, "points", points)
    return Link(
        name=section.text("name", key),
        points=outline,
        axis=None if key == "coupler" else _vector(section, "axis", names),
        joint=_point_names(section, "joint", points, 1)[0] if "joint" in section else outline[-1],
        ball=section.flag("ball"),
        slides=slides,
        wheel=section.flag("wheel"),
        light=section.flag("light"),
        output=section.flag("output"),
    )


def read_load(section: Section, spring: Section) -> Load:
    section.allow(("torque", "thrust", "force", "allowed"))
    return Load(
        torque=section.measure("torque", TORQUE, default="0").value,
        thrust=section.measure("thrust", FORCE).value if "thrust" in section else 0.0,
        forces=tuple(map(_force, section.sections("force"))),
        allowed=section.positive("allowed", FORCE).value if "allowed" in section else None,
        pounds=_in_pounds(section, spring),
    )


def _in_pounds(load: Section, spring: Section) -> bool:
    written = [load.measure(key, kind) for key, kind in (("torque", TORQUE), ("thrust", FORCE)) if key in load]
    written += [spring.measure(key, kind) for key, kind in (("torque", TORQUE), ("force", FORCE)) if key in spring]
    for force in load.sections("force"):
        written += (
            force.pair("force", FORCE) if isinstance(force.get("force"), list) else [force.measure("force", FORCE)]
        )
    return any(name in measure.unit.name for measure in written for name in _POUNDS)


def _force(section: Section) -> PointForce:
    section.allow(("stage", "link", "at", "force", "direction", "follows"))
    size, direction = _size_and_direction(section)
    stage = section.whole("stage") if "stage" in section else None
    link, follows = section.text("link"), section.flag("follows")
    return PointForce(section.path, stage, link, _place(section), size, direction, follows)


def _size_and_direction(section: Section) -> tuple[float, float]:
    if not isinstance(section.get("force"), list):
        return section.measure("force", FORCE).value, section.measure("direction", ANGLE).value
    if "direction" in section:
        raise section.error("direction", "cannot be given with the two components of a force")
    x, y = (part.value for part in section.pair("force", FORCE))
    return math.hypot(x, y), math.atan2(y, x)


def _place(section: Section) -> tuple[float, float] | None:
    if "at" not in section:
        return None
    if not isinstance(section.get("at"), list):
        return section.measure("at", LENGTH).value, 0.0
    along, across = section.pair("at", LENGTH)
    return along.value, across.value
