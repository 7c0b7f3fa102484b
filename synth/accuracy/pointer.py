"""Finds where to mount a pointer whose zero is free: at the minimax offset, by an exchange of two points."""

import numpy as np

from synth.formula.expression import Array
from synth.model.spec import Spec

_MOST_EXCHANGES, _BALANCED = 60, 1e-11


def best_offset(spec: Spec, x: Array, deviation: Array) -> float:
    """Return the offset that minimises the largest share of the envelope, at which both sides use the same."""
    h = spec.envelope(x)
    # How far the pointer is from where its error would be in the envelope's middle.
    off_middle = deviation - spec.band(x, 0.0)[0] if spec.envelope.uneven else deviation
    closed = np.flatnonzero((h == 0) & np.isfinite(deviation))
    if closed.size:
        return float(off_middle[closed[0]])
    usable = np.isfinite(h + deviation)
    if not usable.any():
        return 0.0
    x, deviation, off_middle = x[usable], deviation[usable], off_middle[usable]
    if spec.sliding_band:
        error = spec.error(x, deviation)
        return float(error.min() + error.max()) / 2 * spec.mean_slope
    low, high = float(off_middle.min()), float(off_middle.max())
    offset = (low + high) / 2
    for _ in range(_MOST_EXCHANGES):
        share = spec.envelope.share(x, spec.error(x, deviation - offset))
        above, below = np.argmax(share), np.argmin(share)
        imbalance = share[above] + share[below]
        if abs(imbalance) <= _BALANCED * share[above] or not low < offset < high:
            break
        low, high = (offset, high) if imbalance > 0 else (low, offset)
        with np.errstate(all="ignore"):
            rate = share[above] / (off_middle[above] - offset) + share[below] / (off_middle[below] - offset)
            guess = offset + imbalance / rate
        offset = guess if low < guess < high else (low + high) / 2
    return float(offset)
