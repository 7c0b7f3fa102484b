"""This module finds the cheapest tolerances, where each may take any value, by Lagrange multipliers.

The first-order model says how to share the tolerance out: at the least of Σ cᵢ/tᵢᵖ, each tᵢ goes as
(cᵢ/aᵢ)^(1/(p+2)), where aᵢ is the variance that a unit of tᵢ² adds. The nonlinear model says how much there is.
A study may have corners and odd laws, so there the aᵢ are then measured on the nonlinear model too.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import optimize

from synth.allocation.free_tolerances import FreeTolerances
from synth.formula.expression import Array
from synth.scatter.methods.linear import HalfSpaces

_ROUNDS, _WIDENINGS, _DRAWS = 12, 12, 1500
_FAR_STEP, _NEAR_STEP, _LAST_STEP, _PRECISION = 0.5, 0.1, 0.02, 3e-4  # in the logarithm of the tolerances' size
_LEAST_CHANGE, _MOST_CHANGE, _STEP_SHARES = 0.1, 6, (1, 0.3, 0.1)  # of a step in the logarithms of the aᵢ
_SETTLED, _CHEAPER = 2e-3, 0.999
_NUDGE = 0.02  # for a finite difference, since pf is integrated or sampled, and has no graph
_MOST_MEASURED = 16  # each free tolerance costs an analysis a round


def least_cost(task: FreeTolerances) -> tuple[Array, Array]:
    """Return the cheapest tolerances, and the variance rates aᵢ by which they were shared out."""
    given = np.clip(task.given, task.tightest, task.greatest)
    if not task.free.any():
        return given, _implied_rates(task, given)
    tolerances, rates = _to_first_order(task, given)
    if task.response.x is not None or task.free.sum() > _MOST_MEASURED:
        return tolerances, rates
    # At a corner the first order sees one side only, and the given proportions may well be better.
    given_rates = _implied_rates(task, given)
    scaled = _scaled_to_yield(task, task.pf, given_rates, given, _FAR_STEP)
    if task.costs(scaled).sum() < task.costs(tolerances).sum():
        tolerances, rates = scaled, given_rates
    for _ in range(_ROUNDS):
        better = _improved(task, tolerances, rates)
        if better is None:
            break
        tolerances, rates = better
    return tolerances, rates


def _implied_rates(task: FreeTolerances, tolerances: Array) -> Array:
    """Return the variance rates aᵢ for which these proportions are the cheapest."""
    return task.costs(tolerances) / tolerances**2


def _improved(task: FreeTolerances, tolerances: Array, rates: Array) -> tuple[Array, Array] | None:
    """Step towards the variance rates aᵢ that the failure rate itself shows, if that lowers the cost."""
    pf, free = task.pf(tolerances), task.free
    wider = tolerances * (1 + _NUDGE * np.eye(len(free))[free])
    rises = np.array([task.pf(widened) for widened in wider]) - pf
    if not pf or rises.max() <= 0:
        return None
    change = np.zeros(len(free))
    change[free] = np.log(np.maximum(rises, 1e-6 * rises.max()) / (rates * tolerances**2)[free])
    change = np.clip(change - np.median(change[free]), -_MOST_CHANGE, _MOST_CHANGE)
    for share in _STEP_SHARES if np.ptp(change[free]) > _LEAST_CHANGE else ():
        trial_rates = rates * np.exp(share * change)
        trial = _scaled_to_yield(task, task.pf, trial_rates, tolerances, _NEAR_STEP)
        if task.costs(trial)[free].sum() < _CHEAPER * task.costs(tolerances)[free].sum():
            return trial, trial_rates
    return None


def _to_first_order(task: FreeTolerances, tolerances: Array) -> tuple[Array, Array]:
    rates, jet = _implied_rates(task, tolerances), task.response.jet

    def first_order_pf(trial: Array) -> float:
        return HalfSpaces.of(task.response_at(trial)).pf(_DRAWS)

    # With no slope at the mean, or none that is finite, the first-order model knows nothing of pf.
    pf = first_order_pf if jet.gradient.any() else task.pf
    for done in range(_ROUNDS if jet.is_finite else 0):
        rates, before = _variance_rates(task, tolerances), tolerances
        tolerances = _scaled_to_yield(task, pf, rates, before, _FAR_STEP)
        if done > 1:
            # Half steps, or the failure modes would take turns at being the worst.
            tolerances = np.sqrt(before * tolerances)
        if np.allclose(tolerances, before, rtol=_SETTLED, atol=0):
            break
    return _scaled_to_yield(task, task.pf, rates, tolerances, _LAST_STEP), rates


def _variance_rates(task: FreeTolerances, tolerances: Array) -> Array:
    """Return the rates aᵢ up to a common factor, with each failure mode weighted by how much it
    moves the failure rate.
    """
    response = task.response_at(tolerances)
    joint, jet, modes = response.joint, response.jet, HalfSpaces.of(response)
    # The modes are brought near the required yield, so that their weights are those of the answer.
    betas = np.clip(modes.betas, 1e-3, 1e6)
    betas = np.minimum(betas * max(task.response.required_index, 1) / betas.min(), 1e3)
    pull = replace(modes, betas=betas).shares(_DRAWS) * betas**2

    weights, _ = response.modes()
    others, _ = response.side_conditions()
    slopes = np.vstack([weights @ jet.gradient.T, others])
    weights = np.vstack([weights, np.zeros((len(others), weights.shape[1]))])
    curvatures = np.einsum("mp,ijp->mij", weights, jet.hessian) * np.outer(joint.std, joint.std)
    parts = np.abs(slopes * (slopes @ joint.covariance)) + 2 * (curvatures**2).sum(axis=2)
    if not parts.any():
        return 1 / tolerances**2
    parts /= parts.sum(axis=1, keepdims=True) + 1e-300
    return ((pull + 1e-12) @ parts + 1e-100) / tolerances**2


def _scaled_to_yield(
    task: FreeTolerances, pf: Callable[[Array], float], rates: Array, near: Array, step: float
) -> Array:
    """Scale tolerances in the cheapest proportions until the failure rate is the allowed one.

    Sizes here are logarithms.
    """
    proportions = np.log(task.prices / rates) / (task.power + 2)

    def tolerances(size: float) -> Array:
        return np.clip(np.exp(np.clip(proportions + size, -300, 300)), task.tightest, task.greatest)

    @cache
    def excess(size: float) -> float:
        return math.log(max(pf(tolerances(size)), 1e-300) / task.allowed)

    sizes = np.log(near) - proportions
    unbound = task.free & (near > task.tightest) & (near < task.greatest)
    start = float(np.median(sizes[unbound]) if unbound.any() else sizes[task.free].min())
    widening = excess(start) <= 0
    for _ in range(_WIDENINGS):
        end = start + (step if widening else -step)
        if (excess(end) > 0) == widening:
            return tolerances(optimize.brentq(excess, min(start, end), max(start, end), xtol=_PRECISION))
        start, step = end, 2 * step
    return tolerances(start)
