"""Runs a Monte Carlo simulation in chunks, so that memory does not grow with the number of units."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.findings import warning
from synth.scatter.methods.estimate import Estimate
from synth.scatter.response import Response

PF_CONFIDENCE = 0.95
"""Every interval given for a sampled pf has this confidence."""

_KEPT_VALUES = 4_000_000
KEPT_UNITS = 1_000_000
_PILOT = 2048  # the values that are sorted to find where the tails begin
_BINS, _UNPLOTTED_TAIL = 80, 1e-5
_FEWEST_BEYOND = 5  # samples beyond a limit, for it to be trusted


class Tally:
    """A tally keeps the moments of every unit that assembles, and the values of the first units, for the quantiles."""

    def __init__(self, response: Response) -> None:
        self.response = response
        self.count = 0
        self.origin = np.nan_to_num(response.errors(response.nominal[:, None]))
        self.sums = np.zeros((2, len(self.origin)))
        self.kept: list[Array] = []
        self.room = min(KEPT_UNITS, _KEPT_VALUES // len(self.origin))

    def add(self, outputs: Array, utilisation: Array) -> None:
        if not np.isfinite(utilisation).all():
            outputs = outputs[:, ~np.isnan(outputs).any(axis=0)]
        step = self.response.errors(outputs) - self.origin
        self.sums += step.sum(axis=1), np.einsum("pu,pu->p", step, step)
        if self.count < self.room:
            self.kept.append(step.astype(np.float32))
        self.count += step.shape[1]

    def estimate(self, samples: int) -> Estimate:
        if self.count < 2:
            raise InputError("fewer than two sampled units assemble; the tolerances are too wide, or samples too few")
        shift = self.sums[0] / self.count
        std = np.sqrt(np.maximum(self.sums[1] - self.count * shift**2, 0) / (self.count - 1))
        kept, outside = np.hstack(self.kept), (1 - self.response.production.confidence) / 2
        origin, at = self.origin[:, 0], self.response.most_scattered(std)
        interval, sample = origin + np.array([_ends(row, outside) for row in kept]).T, kept[at]

        def density() -> tuple[Array, Array]:
            low, high = _ends(sample, _UNPLOTTED_TAIL)
            if low == high:
                return np.empty(0), np.empty(0)
            # In single precision the edges of a narrow range would coincide.
            counts, edges = np.histogram(sample.astype(float), _BINS, (low, high))
            return origin[at] + (edges[1:] + edges[:-1]) / 2, counts / len(sample) / np.diff(edges)

        findings = []
        if outside * len(sample) < _FEWEST_BEYOND:
            findings.append(
                warning(
                    "few-samples",
                    "too few samples lie beyond the limits at this confidence level, so those are too narrow",
                )
            )
        return Estimate(origin + shift, std, interval, None, density, samples=samples, findings=tuple(findings))


def _ends(values: Array, outside: float) -> tuple[float, float]:
    """Return the two quantiles that leave this share on either side.

    Only the tails are sorted, since on some processors a sort of all takes as long as the simulation.
    """
    place = (len(values) - 1) * outside
    pilot = np.sort(values[:_PILOT])
    depth = min(int(1.5 * outside * len(pilot)) + 16, len(pilot) - 1)
    ends = []
    for side, tail in ((1, values[values <= pilot[depth]]), (-1, values[values >= pilot[-1 - depth]])):
        ordered = np.sort(tail if len(tail) > place + 1 else values)[::side]
        outer, inner = float(ordered[math.floor(place)]), float(ordered[math.ceil(place)])
        ends.append(outer + place % 1 * (inner - outer))
    return ends[0], ends[1]


def monte_carlo(response: Response, samples: int, seed: int) -> Estimate:
    random = np.random.Generator(np.random.SFC64([seed, 1]))
    tally, failed, utilisations = Tally(response), 0, []
    for done in range(0, samples, response.chunk):
        u = random.standard_normal((response.joint.size, min(response.chunk, samples - done)))
        outputs, utilisation = response.judged(u)
        tally.add(outputs, utilisation)
        failed += int(np.count_nonzero(utilisation > 1))
        if response.x is not None and done < KEPT_UNITS:
            utilisations.append(utilisation)
    estimate = replace(tally.estimate(samples), unassembled=samples - tally.count)
    if utilisations:
        kept, share = np.concatenate(utilisations), response.production.required_yield
        if len(kept) * (1 - share) >= 1:
            estimate = replace(estimate, built_utilisation=float(np.quantile(kept, share, method="higher")))
    if not response.has_limits:
        return estimate
    least, most = _clopper_pearson(failed, samples)
    return replace(estimate, pf=failed / samples or most, pf_interval=(least, most), pf_is_bound=not failed)


def _clopper_pearson(failed: int, samples: int) -> tuple[float, float]:
    """Return the confidence interval of pf. With no failure it is one-sided: the rule of three."""
    outside = (1 - PF_CONFIDENCE) / 2 if failed else 1 - PF_CONFIDENCE
    least = special.betaincinv(failed, samples - failed + 1, outside) if failed else 0.0
    return float(least), upper_limit(failed, samples, 1 - outside)


def upper_limit(failed: int, samples: int, confidence: float) -> float:
    """Return Clopper and Pearson's upper confidence limit for the share that fails."""
    return float(special.betaincinv(failed + 1, samples - failed, confidence)) if failed < samples else 1.0
