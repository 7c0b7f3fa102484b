"""The linear minimax problem of compensation, solved for many candidates at once."""

import numpy as np

from synth.formula.expression import Array

GREATEST_EXPANSION = 2e-3
"""A short, thin bimetal can change a length by this share for each kelvin, in either sense."""
_RIDGE = 1e-9
"""Where several coefficients do equally well, this makes the smallest change win."""


def least_peak(shares: Array, slopes: Array, spread: Array, powers: tuple[int, ...]) -> Array:
    """Return the changes c, by coefficient and candidate, that make the largest |shares + c·slopes| + spread least.

    The arguments run by row and candidate, and `slopes` first by coefficient. This is Pólya's algorithm: one Newton
    step on the sum of each of the `powers` of the rows. Its result is smooth in the arguments, as a search needs.
    """
    slopes = slopes * GREATEST_EXPANSION
    changes, identity = np.zeros((len(slopes), shares.shape[1])), np.eye(len(slopes))
    for power in sorted(powers):
        moved = shares + np.einsum("krc,kc->rc", slopes, changes)
        edges = np.maximum(np.stack([spread + moved, spread - moved]), 0)
        top = np.maximum(edges.max(axis=(0, 1)), 1e-30)
        weights = (edges / top) ** (power - 2) * (edges > 0)
        gradient = np.einsum("krc,rc->ck", slopes, weights[0] * edges[0] - weights[1] * edges[1])
        hessian = (power - 1) * np.einsum("krc,jrc,rc->ckj", slopes, slopes, weights.sum(axis=0))
        ridge = _RIDGE * (1 + np.trace(hessian, axis1=1, axis2=2))[:, None, None] * identity
        changes = np.clip(changes - np.linalg.solve(hessian + ridge, gradient[..., None])[..., 0].T, -1, 1)
    return changes * GREATEST_EXPANSION
