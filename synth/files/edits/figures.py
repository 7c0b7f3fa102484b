"""This module makes series of round figures, and spells them as a spec does."""

import math
from collections.abc import Sequence

from synth.files.values.units import Unit

FINE = (1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9)
COARSE = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
STEPS = (1, 2, 5)
_SAME = 1e-6


def round_figures(start: float, factor: float, series: Sequence[float]) -> list[float]:
    """Return the round figures that follow `start`, in order, as far as `factor` times it."""
    low, high = sorted((start, factor * start))
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    figures = (float(f"{mantissa}e{decade}") for decade in decades for mantissa in series)
    inside = (figure for figure in figures if low * (1 - _SAME) <= figure <= high * (1 + _SAME))
    return sorted((figure for figure in inside if not math.isclose(figure, start, rel_tol=_SAME)), reverse=factor < 1)


def spelled(number: float, unit: str, digits: int = 12) -> str:
    """Return a number with its unit and without an exponent, as on a drawing."""
    rounded = float(f"{number:.{digits}g}") + 0.0
    decimals = max(digits - 1 - math.floor(math.log10(abs(rounded) or 1)), 1)
    return f"{f'{rounded:.{decimals}f}'.rstrip('0').rstrip('.')} {unit}".strip()


def spelled_figures(size: float, unit: Unit, factor: float, series: Sequence[float]) -> list[str]:
    """Return, as texts, the figures that follow a size in mm or radians and are round in `unit`."""
    return [spelled(figure, unit.name) for figure in round_figures(size / unit.size, factor, series)]
