"""Draws weighted samples from a mixture of normal laws, which reach rare cases, and finds their quantiles."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from synth.formula.expression import Array
from synth.quasi_random import EvenPoints

_MOST_DISTANCES = 2e6  # from units to centres, held in memory at once


@dataclass(frozen=True)
class Mixture:
    """A mixture holds isotropic normal laws in standard normal variables, and how many units to draw from each."""

    centres: Array
    widths: Array
    counts: Array

    def chunks(self, random: np.random.Generator, chunk: int) -> Iterator[tuple[Array, Array]]:
        """Yield the units in chunks, a row each, with the index of the law that each was drawn from."""
        ends, points = np.cumsum(self.counts), EvenPoints(self.centres.shape[1], random)
        chunk = 2 ** int(np.log2(min(chunk, _MOST_DISTANCES / len(ends))))
        for done in range(0, ends[-1], chunk):
            law = np.searchsorted(ends, np.arange(done, min(done + chunk, ends[-1])), side="right")
            yield self.centres[law] + self.widths[law, None] * special.ndtri(points.take(len(law))), law

    def density_ratios(self, u: Array) -> Array:
        """Return the true density over the mixture's, for each row of `u`."""
        squares = np.einsum("ui,ui->u", u, u)[:, None]
        distances = squares - 2 * u @ self.centres.T + (self.centres**2).sum(axis=1)
        exponents = (squares - distances / self.widths**2) / 2 - u.shape[1] * np.log(self.widths)
        return 1 / (np.exp(np.minimum(exponents, 690)) @ (self.counts / self.counts.sum()))

    def sample(self, random: np.random.Generator) -> tuple[Array, Array]:
        """Return all the units, a column each, and the share of real units that each stands for."""
        total = int(self.counts.sum())
        u = np.vstack([units for units, _ in self.chunks(random, total)])
        return np.ascontiguousarray(u.T), self.density_ratios(u) / total


def width_to_reach(distance: float, dimensions: int) -> float:
    """Return the width of a law about the mean whose units lie as far out as a failure at this distance does."""
    return float(np.sqrt(1 + distance**2 / dimensions))


def tail_rank(weights: Array, share: float) -> int:
    """Return the index of the unit at which the weights, in the order given, add up to this share."""
    return min(int(np.searchsorted(np.cumsum(weights), share)), len(weights) - 1)


def exceeded_by(share: float, values: Array, weights: Array) -> float:
    """Return the value that this share of the units exceeds."""
    falling = np.argsort(-values, kind="stable")
    return float(values[falling[tail_rank(weights[falling], share)]])
