"""Estimates failures that are too rare to be counted, by importance sampling.

Units are drawn about the most probable failure points of every mode, and weighted back. A share is drawn from the
true law, which bounds the weights and gives the moments, and a share from a wider law, for failures that surround
the mean.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from synth.formula.expression import Array
from synth.model.findings import warning
from synth.scatter.methods import failure_points
from synth.scatter.methods.estimate import Estimate, Failures, sigmas
from synth.scatter.methods.mixture import Mixture, exceeded_by, width_to_reach
from synth.scatter.methods.monte_carlo import KEPT_UNITS, PF_CONFIDENCE, Tally
from synth.scatter.response import Response

_TRUE_SHARE, _WIDE_SHARE = 0.25, 0.15
_WIDE_REACH = 6.0  # in σ; a failure beyond it hardly counts
_RESOLVED = 25  # how many samples it takes to trust a tail


def _mixture_about(nearest: failure_points.FailurePoints, samples: int) -> Mixture:
    """Return the laws to draw from: first the true one, then a wider one, then one about each failure point."""
    count, size = nearest.points.shape
    reach = np.linalg.norm(nearest.points, axis=1).min() if count else _WIDE_REACH
    widths = np.concatenate([[1, width_to_reach(reach, size)], np.ones(count)])
    at_points = (1 - _TRUE_SHARE - _WIDE_SHARE) * nearest.weights / (nearest.weights.sum() or 1)
    shares = np.concatenate([[_TRUE_SHARE, _WIDE_SHARE], at_points])
    counts = np.floor(samples * shares / shares.sum()).astype(int)
    return Mixture(np.vstack([np.zeros((2, size)), nearest.points]), widths, counts)


def importance(response: Response, samples: int, seed: int) -> Estimate:
    random, is_design = np.random.default_rng([seed, 2]), response.x is not None
    nearest = failure_points.of_design(response) if is_design else failure_points.of_study(response, random)
    mixture = _mixture_about(nearest, max(samples - nearest.evaluations, samples // 2))
    tally = Tally(response)
    failures = _simulated(response, nearest, mixture, random, tally)
    estimate = tally.estimate(int(mixture.counts.sum()) + nearest.evaluations)
    estimate = replace(estimate, built_utilisation=failures.built_utilisation, unassembled=failures.unassembled)
    if not response.has_limits:
        return estimate
    estimate = replace(estimate, pf=failures.pf, pf_interval=failures.pf_interval, pf_is_bound=failures.pf_is_bound)
    return replace(estimate, findings=estimate.findings + failures.findings)


def failures_of_design(response: Response, samples: int, seed: int, rough: bool) -> Failures:
    """Return pf and the utilisation as built, without the moments. With `rough`, less is spent on where to draw."""
    nearest, random = failure_points.of_design(response, rough), np.random.default_rng([seed, 2])
    return _simulated(response, nearest, _mixture_about(nearest, samples), random)


def _simulated(
    response: Response,
    nearest: failure_points.FailurePoints,
    mixture: Mixture,
    random: np.random.Generator,
    tally: Tally | None = None,
) -> Failures:
    """Judge the mixture's units, and return their failures. Those from the true law also go to the tally."""
    is_design, kept = response.x is not None, []
    drawn, unassembled, weight_sum, square_sum = 0, 0, 0.0, 0.0
    for u, law in mixture.chunks(random, response.chunk):
        outputs, utilisation = response.judged(np.ascontiguousarray(u.T))
        weights, plain = mixture.density_ratios(u), law == 0
        if tally:
            tally.add(outputs[:, plain], utilisation[plain])
        failed = weights[utilisation > 1]
        weight_sum, square_sum = weight_sum + float(failed.sum()), square_sum + float(failed @ failed)
        unassembled += int(np.isnan(outputs).any(axis=0).sum())
        if is_design and drawn < KEPT_UNITS:
            kept.append(np.array([utilisation, weights]))
        drawn += len(u)

    level = None
    if is_design:
        level, bound = _level_and_bound(np.hstack(kept), response.production.required_yield)
    else:
        beyond_search = special.chdtrc(response.joint.size, nearest.safe_radius**2)
        bound = min(-np.log(1 - PF_CONFIDENCE) / max(mixture.counts[0], 1), beyond_search)
    bound = float(np.clip(bound, 1e-300, 1))
    unseen = Failures(bound, (0.0, bound), True, level, unassembled)
    return _with_pf(unseen, weight_sum / drawn, square_sum / drawn, drawn) if weight_sum else unseen


def _level_and_bound(units: Array, required_yield: float) -> tuple[float, float]:
    """Return the utilisation that the required share of units stays under, and a bound on pf if none failed."""
    utilisation, weights = units[0], units[1] / units.shape[1]
    # The units nearest to failing are more probable than the failures beyond them.
    nearest = np.argsort(-utilisation, kind="stable")[: _RESOLVED + 1]
    return exceeded_by(1 - required_yield, utilisation, weights), 2 * float(weights[nearest].sum())


def _with_pf(failures: Failures, pf: float, mean_square: float, drawn: int) -> Failures:
    """Add pf and its interval, which is on the wide side, since it assumes random points and ours are more even."""
    half, findings = sigmas(PF_CONFIDENCE) * (max(mean_square - pf**2, 0) / drawn) ** 0.5, failures.findings
    if drawn * pf**2 < _RESOLVED * mean_square:
        half = max(half, 3 * pf)
        findings += (warning("rough-pf", "a few samples carry all of pf, which is therefore rough"),)
    interval = min(max(pf - half, 0.0), 1.0), min(pf + half, 1.0)
    return replace(failures, pf=min(pf, 1.0), pf_interval=interval, pf_is_bound=False, findings=findings)
