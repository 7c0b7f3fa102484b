"""This module rounds the size of a part up to a round figure."""

import math

from synth.model.spec import Spec

_ROUND = (1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9, 10)


def round_up(spec: Spec, millimetres: float) -> float:
    """Round up to a length that is a round figure in the spec's unit."""
    shown = spec.shown_length(millimetres)
    decade = 10.0 ** math.floor(math.log10(shown))
    return (
        decade
        * min(multiple for multiple in _ROUND if multiple * decade >= shown * (1 - 1e-9))
        / spec.shown_length(1.0)
    )
