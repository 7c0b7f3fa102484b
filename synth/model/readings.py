"""Holds one unit's test sheet, and converts between a reading on the dial and the pointer's place."""

from dataclasses import dataclass

from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.curves.characteristic import Characteristic
from synth.model.spec import Source, Spec

RISING, FALLING, UNKNOWN = 1, -1, 0
DIRECTIONS = {RISING: "rising", FALLING: "falling"}


@dataclass(frozen=True, eq=False)
class Readings:
    """Each array has an entry for each single reading, in the range's unit."""

    reference: Array
    indication: Array
    direction: Array
    """The reference came to each value RISING, FALLING or in an UNKNOWN way."""
    rows: Array
    """Each reading stands in this row of the file."""
    resolution: float
    """The readings are written to this last place."""
    source: Source
    unit: str = ""
    """This labels the unit that was tested, in a sheet of several."""
    uncertainty: Array | None = None
    """This is each reading's expanded uncertainty, if the sheet gives it."""

    @property
    def error(self) -> Array:
        return self.indication - self.reference


class Dial:
    """A dial converts between readings and places on a spec's scale, in radians or mm from the zero point's mark."""

    def __init__(self, spec: Spec) -> None:
        self._sign = spec.scale.direction
        if not self._sign:
            fault = "is constant" if spec.scale.constant else "turns back"
            cause = f"{fault}, so the output gives no reading of x, and calibrate needs readings"
            raise InputError(cause, "scale.function", spec.source.file)
        self._rising: Characteristic = spec.scale if self._sign > 0 else -spec.scale

    def place(self, reading: Array) -> Array:
        if self._rising.linear:
            return self._sign * self._rising(reading)
        return self._sign * self._rising.continued(reading)[0]

    def reading(self, place: Array) -> Array:
        return self._rising.inverse(self._sign * place)
