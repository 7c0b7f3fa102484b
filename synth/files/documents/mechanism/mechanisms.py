"""This module reads mechanism files. The catalog's and the user's own have the same format."""

import keyword
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from synth.errors import InputError, blame
from synth.files.documents.mechanism.geometry import GEOMETRY_KEYS, read_geometry
from synth.files.documents.mechanism.mechanism_checks import try_out
from synth.files.section import Section, read_document
from synth.files.values.quantities import held_value
from synth.files.values.units import ANGLE, LENGTH, NUMBER
from synth.formula.expression import Node, call, variable, variables, walk
from synth.formula.parsing import parse
from synth.model.kinematics.mechanism import DRIVE, LINEARITY, Dimension, Mechanism, Sensor, Symbol, driver
from synth.model.kinematics.quantities import MOTIONS, QUANTITY_UNITS

_KEYS = (
    *("format", "name", "title", "takes", "output", "arms", "pressure_angle", "dimensions", "define", "start"),
    *("called", "gives", "linkage", "basic", "reconstructed", "replaceable", *GEOMETRY_KEYS),
    *("bought", "limits", "sensor", "symbol"),
)
_RESERVED = ("alpha", "beta", "z", "start", "branch", "pi", "mechanism", "tolerance", "clearance")
_MOST_DIMENSIONS = _MOST_LIMITS = 8
_MOST_SYMBOL_POINTS = 200
_MOST_STEPS = 5000


def catalog_folder(name: str) -> Path:
    return Path(str(files("synth.catalog"))) / name


@cache
def catalog_mechanisms() -> dict[str, Mechanism]:
    mechanisms = [
        read_mechanism(read_document(path), str(path)) for path in catalog_folder("mechanisms").glob("*.toml")
    ]
    return {mechanism.name: mechanism for mechanism in sorted(mechanisms, key=_place_in_catalog)}


def _place_in_catalog(mechanism: Mechanism) -> tuple[bool | str, ...]:
    special = not (mechanism.basic or mechanism.linkage) and mechanism.gives == "angle"
    return (
        mechanism.bought,
        mechanism.gives == "length",
        special,
        mechanism.linkage,
        mechanism.takes != "length",
        mechanism.name,
    )


def _plain_name(mechanism: Mechanism) -> str:
    return re.sub("[-_]", "", mechanism.name.lower())


def with_own(known: Mapping[str, Mechanism], document: Any, file: str) -> dict[str, Mechanism]:
    """Return the known mechanisms with one of the user's added, after checking it on random dimensions."""
    mechanism = replace(read_mechanism(document, file), reconstructed=False, replaceable=False)
    namesakes = [other for other in known.values() if _plain_name(other) == _plain_name(mechanism)]
    if not all(namesake.replaceable for namesake in namesakes):
        raise InputError(f"'{mechanism.name}' is taken; give this mechanism a name of its own", "name", file)
    with blame(file=file):
        try_out(mechanism)
    return {name: other for name, other in known.items() if other not in namesakes} | {mechanism.name: mechanism}


def read_mechanism(document: Any, file: str) -> Mechanism:
    with blame(file=file):
        return _read(Section(document, keys=_KEYS))


def _read(top: Section) -> Mechanism:
    name = top.text("name")
    if not re.fullmatch(r"\w[\w-]{0,39}", name):
        raise top.error("name", "may hold letters, digits, - and _ only, 40 at most")
    takes, gives = top.word("takes", QUANTITY_UNITS), top.word("gives", QUANTITY_UNITS, "angle")
    mechanical = takes in MOTIONS and gives in MOTIONS
    bought = top.flag("bought") or not mechanical
    if not mechanical and "points" in top:
        raise top.error("points", "are for a stage that takes a motion and gives one; give this one a symbol")
    dimensions = _dimensions(top, driver(takes)[0])
    names = {word: variable(word) for word in (*(dimension.name for dimension in dimensions), "start", "branch")}
    names |= dict([driver(takes)])
    angle = _formulas(top, "output", _defined(top, names, None))[0]
    if DRIVE not in variables(angle):
        raise top.error("output", f"does not depend on the input, {driver(takes)[0]}")
    if len(walk([angle])) > _MOST_STEPS:
        raise top.error("output", f"has more than the limit of {_MOST_STEPS:,} operations")
    names = _defined(top, names, angle)
    if "arms" not in top and any(dimension.kind == "length" for dimension in dimensions):
        raise top.error("arms", "is missing; name the lengths that limits.arm binds, or write arms = [] for none")
    arms = dict(zip(top.texts("arms"), _formulas(top, "arms", names) if top.items("arms") else [], strict=True))
    for text, arm in arms.items():
        if not variables(arm) or not set(variables(arm)) <= {dimension.name for dimension in dimensions}:
            raise top.error("arms", f"'{text}' must be a formula in the dimensions alone")
    linkage, limits = top.flag("linkage"), top.section("limits")
    if len(limits.entries) > _MOST_LIMITS:
        raise top.error("limits", f"names more than the limit of {_MOST_LIMITS}")
    pressure_angles = [] if bought and "pressure_angle" not in top else _formulas(top, "pressure_angle", names)
    turn = math.pi if linkage else math.pi / 2
    return Mechanism(
        name=name,
        title=top.text("title", name),
        called=top.text("called", name),
        takes=takes,
        gives=gives,
        replaceable=top.flag("replaceable"),
        dimensions=dimensions,
        angle=angle,
        arms=arms,
        pressure_angles=tuple(map(_without_overshoot, pressure_angles)),
        limits={demand: _formulas(limits, demand, names)[0] for demand in limits.entries},
        bought=bought,
        sensor=_sensor(top.section("sensor", ("full_scale", "position")), names),
        symbol=_symbol(top),
        start_range=top.interval("start", ANGLE) if "start" in top else (-turn, turn),
        linkage=linkage,
        branched="branch" in variables(angle),
        basic=top.flag("basic"),
        reconstructed=top.flag("reconstructed"),
        geometry=read_geometry(
            top, names, [dimension.name for dimension in dimensions if dimension.kind == "length"], takes, gives
        ),
    )


def _check_name(section: Section, name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,29}", name) or name in _RESERVED or keyword.iskeyword(name):
        raise section.error(name, f"cannot be a name: use letters, digits and _, and none of {', '.join(_RESERVED)}")


def _sensor(section: Section, names: Mapping[str, Node]) -> Sensor | None:
    return Sensor(*(_formulas(section, key, names)[0] for key in ("full_scale", "position"))) if section else None


def _symbol(top: Section) -> Symbol:
    """Read the lines of a bought part's symbol, each a list of points [x, y]."""
    try:
        lines = tuple(tuple((float(x), float(y)) for x, y in line) for line in top.items("symbol"))
    except (TypeError, ValueError, OverflowError):
        raise top.error("symbol", "must be a list of lines, each a list of points such as [-1, 0.5]") from None
    points = [point for line in lines for point in line]
    if len(points) > _MOST_SYMBOL_POINTS or not all(abs(x) <= 1 and abs(y) <= 1 for x, y in points):
        raise top.error("symbol", f"may have {_MOST_SYMBOL_POINTS} points at most, with x and y from -1 to 1")
    return lines


def _bounded(section: Section, name: str) -> Dimension:
    """Read a dimension that is given by the bounds of its search. The second bound's unit becomes its own."""
    low, high = section.pair(name)
    unit = high.unit if high.unit.name else low.unit
    if unit.kind in (ANGLE, NUMBER):
        bounds = section.interval(name, unit.kind)
        return Dimension(name, "angle" if unit.kind == ANGLE else "number", True, bounds)
    kind = "mm" if unit.kind == LENGTH else unit.name
    with section.blame(name):
        least, greatest = held_value(low, kind), held_value(high, kind)
    if least > greatest:
        raise section.error(name, f"the least value, {low}, is above the greatest, {high}")
    return Dimension(name, kind, least <= 0, (least, greatest))


def _dimensions(top: Section, input_name: str) -> tuple[Dimension, ...]:
    section = top.section("dimensions")
    if len(section.entries) > _MOST_DIMENSIONS:
        raise top.error("dimensions", f"names more than the limit of {_MOST_DIMENSIONS}")
    dimensions = []
    for name, value in section.entries.items():
        _check_name(section, name)
        if name == LINEARITY and "sensor" in top:
            raise section.error(name, "is the name of a sensor's stated linearity; choose another")
        if name == input_name:
            raise section.error(name, "is the name of this stage's input; choose another")
        if isinstance(value, list):
            dimensions.append(_bounded(section, name))
        else:
            dimensions.append(Dimension(name, signed=section.word(name, ("length", "signed length")) != "length"))
    return tuple(dimensions)


def _defined(top: Section, names: Mapping[str, Node], angle: Node | None) -> dict[str, Node]:
    """Return `names` with those under [define] added in order.

    Any that use the output are left out until it is known.
    """
    section = top.section("define")
    known = {**names, "beta": angle or variable("beta")}
    for name in section.entries:
        _check_name(section, name)
        if name in names:
            raise section.error(name, "is a dimension's name already")
        known[name] = _formulas(section, name, known)[0]
    return {name: node for name, node in known.items() if angle or "beta" not in variables(node)}


def _formulas(section: Section, key: str, names: Mapping[str, Node]) -> list[Node]:
    texts = section.texts(key)
    if not texts:
        raise section.error(key, "is missing")
    with section.blame(key):
        return [parse(text, names) for text in texts]


def _without_overshoot(angle: Node) -> Node:
    """Return the angle with the argument of its acos capped at 1, so that rounding is no failure to assemble."""
    return call("acos", call("min", angle.args[0], 1)) if angle.op == "acos" else angle
