"""Importance sampling, for failures too rare to be counted.

Units are drawn about the most probable failure points of every mode, and weighted back. A share is drawn from the
true law, which bounds the weights and gives the moments, and a share from a wider law, for failures that surround
the mean.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from synth.formula.expression import Array
from synth.model.findings import warning
from synth.scatter.methods import failure_points
from synth.scatter.methods.estimate import Estimate, Failures, sigmas
from synth.scatter.methods.even_points import Source, richtmyer, sobol
from synth.scatter.methods.monte_carlo import KEPT_UNITS, PF_CONFIDENCE, Tally
from synth.scatter.response import Response

_TRUE_SHARE, _WIDE_SHARE = 0.25, 0.15
_WIDE_REACH = 6.0  # in σ; a failure beyond it hardly counts
_MOST_DISTANCES = 2e6  # from units to centres, held in memory at once
_RESOLVED = 25  # how many samples it takes to trust a tail


@dataclass(frozen=True)
class _Mixture:
    """Round normal laws, and how many samples each gives. The first is the true law."""

    centres: Array
    widths: Array
    counts: Array

    @classmethod
    def about(cls, found: failure_points.FailurePoints, samples: int) -> "_Mixture":
        count, size = found.points.shape
        reach = np.linalg.norm(found.points, axis=1).min() if count else _WIDE_REACH
        widths = np.concatenate([[1, np.sqrt(1 + reach**2 / size)], np.ones(count)])
        at_points = (1 - _TRUE_SHARE - _WIDE_SHARE) * found.weights / (found.weights.sum() or 1)
        shares = np.concatenate([[_TRUE_SHARE, _WIDE_SHARE], at_points])
        counts = np.floor(samples * shares / shares.sum()).astype(int)
        return cls(np.vstack([np.zeros((2, size)), found.points]), widths, counts)

    def draws(self, source: Source, chunk: int) -> Iterator[tuple[Array, Array]]:
        """Chunks of points, a row each, and which of them come from the true law.

        pf's interval assumes random points, and the source's are more even, so it is wide.
        """
        ends = np.cumsum(self.counts)
        chunk = 2 ** int(np.log2(min(chunk, _MOST_DISTANCES / len(ends))))
        for done in range(0, ends[-1], chunk):
            law = np.searchsorted(ends, np.arange(done, min(done + chunk, ends[-1])), side="right")
            standard = special.ndtri(source(chunk)[: len(law)])
            yield self.centres[law] + self.widths[law, None] * standard, law == 0

    def weights(self, u: Array) -> Array:
        """The true density over the mixture's."""
        squares = np.einsum("ui,ui->u", u, u)[:, None]
        distances = squares - 2 * u @ self.centres.T + (self.centres**2).sum(axis=1)
        exponents = (squares - distances / self.widths**2) / 2 - u.shape[1] * np.log(self.widths)
        return 1 / (np.exp(np.minimum(exponents, 690)) @ (self.counts / self.counts.sum()))


def importance(response: Response, samples: int, seed: int) -> Estimate:
    random, is_design = np.random.default_rng([seed, 2]), response.x is not None
    found = failure_points.of_design(response) if is_design else failure_points.of_study(response, random)
    mixture = _Mixture.about(found, max(samples - found.evaluations, samples // 2))
    tally = Tally(response)
    failures = _simulated(response, found, mixture, sobol(response.joint.size, random), tally)
    estimate = tally.estimate(int(mixture.counts.sum()) + found.evaluations)
    estimate = replace(estimate, built_utilisation=failures.built_utilisation, unassembled=failures.unassembled)
    if not response.has_limits:
        return estimate
    estimate = replace(estimate, pf=failures.pf, pf_interval=failures.pf_interval, pf_is_bound=failures.pf_is_bound)
    return replace(estimate, findings=estimate.findings + failures.findings)


def failures_of_design(response: Response, samples: int, seed: int, rough: bool) -> Failures:
    """pf and the utilisation as built, without the moments. With `rough`, less is spent on where to draw."""
    found, random = failure_points.of_design(response, rough), np.random.default_rng([seed, 2])
    return _simulated(response, found, _Mixture.about(found, samples), richtmyer(response.joint.size, random))


def _simulated(
    response: Response,
    found: failure_points.FailurePoints,
    mixture: _Mixture,
    source: Source,
    tally: Tally | None = None,
) -> Failures:
    """Judges the mixture's units. Those from the true law also go to the tally."""
    is_design, kept = response.x is not None, []
    drawn, unassembled, weight_sum, square_sum = 0, 0, 0.0, 0.0
    for u, plain in mixture.draws(source, response.chunk):
        outputs, utilisation = response.judged(np.ascontiguousarray(u.T))
        weights = mixture.weights(u)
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
        beyond_search = special.chdtrc(response.joint.size, found.safe_radius**2)
        bound = min(-np.log(1 - PF_CONFIDENCE) / max(mixture.counts[0], 1), beyond_search)
    bound = float(np.clip(bound, 1e-300, 1))
    unseen = Failures(bound, (0.0, bound), True, level, unassembled)
    return _with_pf(unseen, weight_sum / drawn, square_sum / drawn, drawn) if weight_sum else unseen


def _level_and_bound(units: Array, required_yield: float) -> tuple[float, float]:
    """The utilisation that the required share of units stays under, and a bound on pf should none have failed."""
    utilisation, weights = units
    order, last = np.argsort(-utilisation, kind="stable"), len(utilisation) - 1
    exceeded = np.cumsum(weights[order]) / len(weights)
    reached = min(int(np.searchsorted(exceeded, 1 - required_yield)), last)
    # The units nearest to failing are more probable than the failures beyond them.
    return float(utilisation[order[reached]]), 2 * exceeded[min(_RESOLVED, last)]


def _with_pf(failures: Failures, pf: float, mean_square: float, drawn: int) -> Failures:
    half, findings = sigmas(PF_CONFIDENCE) * (max(mean_square - pf**2, 0) / drawn) ** 0.5, failures.findings
    if drawn * pf**2 < _RESOLVED * mean_square:
        half = max(half, 3 * pf)
        findings += (warning("rough-pf", "a few samples carry all of pf, which is therefore rough"),)
    interval = min(max(pf - half, 0.0), 1.0), min(pf + half, 1.0)
    return replace(failures, pf=min(pf, 1.0), pf_interval=interval, pf_is_bound=False, findings=findings)
