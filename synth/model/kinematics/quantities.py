"""The physical quantities that a stage may take and give, and the units in which they are held."""

import math
from typing import TypeAlias

Quantity: TypeAlias = str
"""A quantity is named by a key of QUANTITY_UNITS."""

MOTIONS = ("length", "angle")
QUANTITY_UNITS = {
    "length": "mm",
    "angle": "deg",
    "voltage": "V",
    "current": "mA",
    "resistance": "ohm",
    "pressure": "bar",
    "force": "N",
    "torque": "N*mm",
    "temperature": "K",
    "capacitance": "pF",
    "inductance": "mH",
    "charge": "pC",
    "frequency": "Hz",
    "flux density": "mT",
    "power": "W",
    "flow": "l/min",
    "mass": "kg",
    "speed": "m/s",
    "time": "s",
}
"""Each quantity is held and shown in this unit, but that an angle is held in radians.

The everyday ones come first, since a look at any later unit loads pint.
"""


def unit_of(kind: str) -> str:
    """Return the unit in which a quantity, or a dimension of this kind, is shown and written."""
    return "" if kind == "number" else QUANTITY_UNITS.get(kind, kind)


def shown_per_held(kind: str) -> float:
    """Return the factor that turns a value as it is held into one in its `unit_of`."""
    return 180 / math.pi if kind == "angle" else 1.0


def with_article(quantity: Quantity) -> str:
    """Return the quantity's name as a sentence needs it, such as "an angle"."""
    return f"{'an' if quantity[0] in 'aeiou' else 'a'} {quantity}"
