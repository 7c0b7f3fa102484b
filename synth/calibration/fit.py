"""This module fits the most probable unit to the readings, by the Gauss-Newton method with the tolerances as priors.

What no dimension explains is split into a smooth misfit, which is a Gaussian process, and the noise of reading. Their
sizes, and whether the adjusters have been moved before, are those under which the readings are likeliest.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from synth.calibration.points import Points
from synth.calibration.unit import Unit
from synth.formula.expression import Array

# Shares of the pointer's swing.
_OFFSET = 0.1
_MISFITS = np.r_[0, np.geomspace(3e-6, 0.1, 10)]
_LEAST_NOISE = 1e-7
_MOVED = 0.05  # of its reach: the scatter of an adjuster that has been moved
_SMOOTH = 0.3  # of the span: the length over which the misfit holds together
_SURPRISE = 3.0  # in log likelihood: what the readings must gain before a misfit, or moved adjusters, are believed
_NOISES = np.geomspace(1, 1e4, 41)  # times the least that the sheet allows
_STEPS, _HALVINGS, _SETTLED = 20, 12, 1e-4
_MOST_CHOICES = 8  # of the sizes; they then stay, so that the steps cannot go round in a circle


@dataclass(frozen=True, eq=False)
class Fit:
    unit: Unit
    guess: Array
    covariance: Array
    offset: float
    """The pointer is off by this much, in radians or mm."""
    x: Array
    misfit_weights: Array

    def misfit(self, x: Array) -> Array:
        return _kinship(x, self.x, self.unit.spec.span) @ self.misfit_weights

    def deviation(self, x: Array, changes: Array | None = None) -> Array:
        """Return the smooth mean curve, by position and by column of changes to the adjusters."""
        return self.unit.deviation(self.guess[:, None], x, changes) + (self.offset + self.misfit(x))[:, None]


@dataclass(frozen=True)
class _Sizes:
    moved: bool
    """This tells whether the adjusters stand further from the nominal than they were made."""
    misfit: float
    noise: float


def fit(unit: Unit, points: Points) -> Fit:
    spec, x = unit.spec, points.x
    swing = spec.scale.swing
    measured, kinship = points.mean_of(points.deviation) / swing, _kinship(x, x, spec.span)
    repeats = len(points.at) / len(x)
    rounding = points.readings.resolution / spec.span / np.sqrt(12)
    least_noise = max(max(rounding, points.repeat_scatter() / swing) / np.sqrt(repeats), _LEAST_NOISE)

    guess = np.zeros(len(unit.names))
    for step in range(_STEPS):
        model, slopes = (array / swing for array in unit.linearised(guess, x))
        slopes = np.nan_to_num(slopes)
        to_explain = measured - model + slopes @ guess
        if step < _MOST_CHOICES:
            sizes = _likeliest(unit, slopes, kinship, to_explain, least_noise)
        prior = _prior(unit, sizes.moved)
        scatter = _covariance(slopes, prior, kinship, sizes.misfit) + sizes.noise**2 * np.eye(len(x))
        weights = np.linalg.solve(scatter, to_explain)
        last, guess = guess, _towards(unit, guess, prior * (slopes.T @ weights))
        if np.abs(guess - last).max(initial=0) < _SETTLED:
            break
    gain = slopes * prior
    covariance = np.diag(prior) - gain.T @ np.linalg.solve(scatter, gain)
    offset, misfit = _OFFSET**2 * weights.sum() * swing, sizes.misfit**2 * weights * swing
    return Fit(unit, guess, covariance, float(offset), x, misfit)


def _kinship(x: Array, others: Array, span: float) -> Array:
    return np.exp(-0.5 * (np.subtract.outer(x, others) / (_SMOOTH * span)) ** 2)


def _prior(unit: Unit, moved: bool) -> Array:
    """Return the variance of each entry of a guess."""
    variance = np.ones(len(unit.names))
    if moved:
        reach = np.array([adjuster.reach for adjuster in unit.adjusters])
        variance[unit.first_adjuster :] += (_MOVED * reach / unit.std[unit.first_adjuster :]) ** 2
    return variance


def _covariance(slopes: Array, prior: Array, kinship: Array, misfit: float) -> Array:
    return (slopes * prior) @ slopes.T + _OFFSET**2 + misfit**2 * kinship


def _likeliest(unit: Unit, slopes: Array, kinship: Array, to_explain: Array, least_noise: float) -> _Sizes:
    noises, costs = least_noise * _NOISES, {}
    for moved, misfit in product((False, True) if unit.adjusters else (False,), _MISFITS):
        values, vectors = np.linalg.eigh(_covariance(slopes, _prior(unit, moved), kinship, misfit))
        variances = np.maximum(values, 0) + noises[:, None] ** 2
        cost = 0.5 * ((to_explain @ vectors) ** 2 / variances + np.log(variances)).sum(axis=1)
        costs[_Sizes(moved, misfit, noises[cost.argmin()])] = cost.min() + _SURPRISE * (moved + bool(misfit))
    return min(costs, key=lambda sizes: costs[sizes])


def _towards(unit: Unit, guess: Array, target: Array) -> Array:
    """Step from the guess towards the target, as far as the unit still assembles over the whole range."""
    trials = guess[:, None] + np.outer(target - guess, np.r_[0.5 ** np.arange(_HALVINGS), 0])
    assembles = np.isfinite(unit.deviation(trials, np.linspace(unit.spec.low, unit.spec.high, 33))).all(axis=0)
    return trials[:, assembles.argmax()] if assembles.any() else guess
