"""This module reads deviations from a nominal value, which may be shares of it: "3 %", or "3 % of nominal"."""

import re
from dataclasses import dataclass

from synth.errors import InputError
from synth.files.section import Section
from synth.files.values.callouts import OF_NOMINAL
from synth.files.values.units import ANGLE, LENGTH, PERCENT, Measure, Unit

CONVERTED = (LENGTH, ANGLE, PERCENT)
"""These kinds are converted to mm, radians and plain numbers. Any other quantity stays in its own unit."""

# In "ppm/K" the sign is a part of a unit.
_SHARE_SIGN = re.compile(r"(?i)(?:[%％‰]|pp[mb]|percent|pct)(?! ?[/*·] ?(?:[°(℃℉]|(?:\d+ ?)?(?:°|[^\W\d])))(?! per )")


def in_own_units(measure: Measure, unit: Unit) -> float:
    """Return a difference, such as a tolerance, in the working unit of a quantity that was given in `unit`."""
    if measure.number == 0:
        return 0.0
    return measure.of_kind(unit.kind).value if unit.kind in CONVERTED else measure.difference_in(unit)


def without_basis(value: object) -> tuple[object, bool]:
    """Return the value without the words "of nominal", and whether it had them."""
    if not isinstance(value, str) or len(value) >= 200:
        return value, False
    text, count = OF_NOMINAL.subn("", value)
    return text, bool(count)


def holds_share(value: object, unit: Unit) -> bool:
    """Return whether a valid deviation is a share of the nominal value."""
    text, stated = without_basis(value)
    return stated or (unit.kind != PERCENT and bool(_SHARE_SIGN.search(str(text))))


@dataclass(frozen=True)
class Deviations:
    """This reads the deviations of one quantity, whose nominal value, if any, is in mm, radians or its own unit."""

    unit: Unit
    nominal: float | None
    of_nominal: bool = False
    """This is true if the text says "of nominal".

    Otherwise a percentage is absolute for a quantity that is itself in percent.
    """

    def size(self, measure: Measure) -> float:
        is_share = measure.unit.kind == PERCENT and measure.unit.basis != "range"
        if not measure.number or not (self.of_nominal or (is_share and self.unit.kind != PERCENT)):
            return in_own_units(measure, self.unit)
        if not is_share:
            raise InputError(f"'{measure}' is no share of the nominal; write one as \"3 % of nominal\"")
        share = measure.of_kind(PERCENT).value
        remedy = f"give it in {self.unit.name}" if self.unit.name else "give it as a plain number"
        if self.nominal is None:
            raise InputError(f"'{measure}' needs the one size that it is a share of; {remedy}, or with a dimension")
        if self.unit.origin:
            raise InputError(
                f"'{measure}' of a temperature in {self.unit.name} is ambiguous, as it may count from that scale's "
                f"zero or from absolute zero; {remedy}"
            )
        if not self.nominal:
            raise InputError(f"'{measure}' of a nominal value of zero is nothing; {remedy}")
        return share * abs(self.nominal)


def read_deviation(section: Section, key: str, unit: Unit, nominal: float | None, or_zero: bool = False) -> float:
    """Return the single width, such as `sigma`, that a key holds."""
    value, of_nominal = without_basis(section.get(key))
    kinds = (unit.kind, PERCENT) if unit.kind in (LENGTH, ANGLE) else ()
    with section.blame(key):
        measure = Section({key: value}, section.path).positive(key, *kinds, or_zero=or_zero)
        return Deviations(unit, nominal, of_nominal).size(measure)
