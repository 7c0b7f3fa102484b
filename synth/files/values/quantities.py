"""Connects the units that people write with the model's quantities, and with the units in which it holds them."""

from functools import cache

from synth.errors import InputError
from synth.files.values.units import ANGLE, LENGTH, NUMBER, PERCENT, Measure, Unit, read_unit
from synth.model.kinematics.quantities import QUANTITY_UNITS, Quantity, unit_of

_MOTIONS = {LENGTH: "length", ANGLE: "angle"}


@cache
def held_unit(kind: str) -> Unit:
    """Return the unit in which a quantity, or a dimension of this kind, is held."""
    return read_unit("rad" if kind == "angle" else unit_of(kind))


def quantity_of(unit: Unit) -> Quantity | None:
    """Return the quantity that a unit measures, if a stage can take or give it."""
    if unit.kind in _MOTIONS or unit.kind in (NUMBER, PERCENT):
        return _MOTIONS.get(unit.kind)
    return next((name for name in QUANTITY_UNITS if held_unit(name).kind == unit.kind), None)


def required_quantity(unit: Unit) -> Quantity:
    """Return the quantity that a unit measures, and refuse one that no stage could take or give."""
    if quantity := quantity_of(unit):
        return quantity
    cause = f"'{unit.name}' is the wrong unit" if unit.name else "has no unit"
    raise InputError(f'{cause}; give an angle such as "60 deg", a length such as "2 mm", or a signal such as "4 V"')


def held_size(unit: Unit) -> float:
    """Return one of this unit in the unit in which its quantity is held."""
    return unit.size / held_unit(required_quantity(unit)).size


def held_value(measure: Measure, kind: str) -> float:
    """Return a dimension of this kind in the unit in which it is held."""
    if kind in ("length", "angle", "number"):
        return measure.of_kind(held_unit(kind).kind).value
    return measure.number and measure.difference_in(held_unit(kind))
