"""This module reads the [layout] table: the case, and the place of the input."""

from synth.files.section import Section
from synth.files.values.numbers import RADIUS
from synth.files.values.units import ANGLE, LENGTH
from synth.model.kinematics.quantities import Quantity, with_article
from synth.model.layout_demands import Layout


def read_layout(top: Section, takes: Quantity, gives: Quantity) -> Layout | None:
    """Return the layout of a chain that `takes` and `gives` these quantities, or None if the file demands none."""
    section = top.section("layout", ("case", "input"))
    if not section:
        return None
    if gives != "angle":
        raise top.error(
            "layout", f"is about the shaft of a pointer that turns, but this output is {with_article(gives)}"
        )
    case = None
    if "case" in section:
        case = section.positive("case", LENGTH).value * (2 if RADIUS.match(section.text("case")) else 1)
    if "input" not in section:
        return Layout(case)
    place = section.section("input", ("at", "direction"))
    if not isinstance(written := place.get("at"), list) or len(written) != 2:
        raise place.error("at", 'must be x and y from the pointer\'s shaft, such as ["20 mm", "9 mm"]')
    x, y = (Section({"at": coordinate}, place.path).measure("at", LENGTH).value for coordinate in written)
    if takes == "length":
        place.refuse_plus_minus("direction")
        return Layout(case, complex(x, y), place.measure("direction", ANGLE).value)
    if "direction" in place:
        raise place.error("direction", "is for an input that slides; for this one, give only its shaft's place")
    return Layout(case, complex(x, y))
