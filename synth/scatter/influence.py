"""Finds what the variables do to the output: their shares of its variance, and the worst-case stack-up."""

import itertools

import numpy as np

from synth.formula.expression import Array
from synth.scatter.methods.moments import Taylor
from synth.scatter.response import Response

_ALL_CORNERS = 10  # up to this many variables, every corner is tried
_INNER_POINTS = 512


def variance_shares(response: Response, taylor: Taylor, at: int, misleads: bool) -> dict[str, float]:
    """Return each variable's share of the variance at position `at`, the largest first.

    Where the Taylor expansion misleads and curvature is not why, each variable is moved alone.
    """
    joint, curved = response.joint, taylor.misleads[at]
    parts = (taylor.first + taylor.second if curved else taylor.first)[:, at]
    if not parts.sum() > 0 or (misleads and not curved):
        alone = response.of_normal(np.kron(np.eye(joint.size), np.linspace(-2, 2, 9)))[at]
        parts = np.where(np.isnan(alone), response.nominal[at], alone).reshape(joint.size, -1).var(axis=1)
    shares = joint.by_dimension(parts / (parts.sum() or 1))
    return dict(sorted(shares.items(), key=lambda item: -item[1]))


def worst_cases(response: Response) -> Array:
    """Return the outputs at the corners of the tolerance box that may be worst, and at points inside it."""
    joint = response.joint
    uphill = np.sign(np.nan_to_num(response.jet.gradient))
    inside = np.random.default_rng(0).uniform(-1, 1, (joint.size, _INNER_POINTS))
    places = [uphill, -uphill, np.zeros((joint.size, 1)), inside]
    if joint.size <= _ALL_CORNERS:
        places.append(np.array(list(itertools.product((-1, 1), repeat=joint.size))).T)
    low, high = np.array([variable.law.band for variable in joint.variables]).T[..., None]
    values = low + (high - low) * (np.hstack(places) + 1) / 2
    return response.outputs(joint.named(values), values.shape[1])
