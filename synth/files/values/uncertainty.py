"""This module reads an expanded uncertainty that is stated as one figure for a whole test sheet."""

import re

import numpy as np

from synth.errors import InputError
from synth.files.values.units import NUMBER, PERCENT, read_measure, read_unit
from synth.formula.expression import Array
from synth.model.spec import Spec

_SIGN = re.compile(r"\s*(±|\+/?-)?\s*")


def is_figure(stated: str | float) -> bool:
    """Tell whether this is a number with its unit, and not the heading or the letter of a column."""
    return not isinstance(stated, str) or bool(re.match(rf"{_SIGN.pattern}[-+]?[.,]?\d", stated))


def read_uncertainty(stated: str | float, spec: Spec, reference: Array) -> Array:
    """Return the uncertainty at each reference value, in the range's unit, which a bare number is taken to have."""
    measure = read_measure(_SIGN.sub("", stated, count=1) if isinstance(stated, str) else stated)
    unit, own = measure.unit, read_unit(spec.unit)
    if measure.number < 0:
        raise InputError(f"'{measure}' is negative; give the expanded uncertainty's size")
    if unit.basis == "reading":
        return measure.value * np.abs(reference)
    if unit.kind == PERCENT and (unit.basis in ("span", "full scale") or own.kind != PERCENT):
        if not unit.basis and _grows_with_reading(spec):
            choices = f'"{measure} of span" or "{measure} of reading"'
            raise InputError(f"'{measure}' may be a share of the span or of the reading; write {choices}")
        whole = max(spec.span, -spec.low, spec.high) if unit.basis == "full scale" else spec.span
        return np.full(len(reference), measure.value * whole)
    return np.full(len(reference), measure.number if unit.kind == NUMBER else measure.difference_in(own))


def _grows_with_reading(spec: Spec) -> bool:
    """Tell whether the limit still widens at the far end of the range, as a share of the reading does."""
    end = max(spec.low, spec.high, key=abs)
    far, near = spec.envelope(np.array([end, end - np.sign(end) * spec.span / 100]))
    return bool(far > near)
