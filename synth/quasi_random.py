"""Points that fill the unit cube more evenly than random ones, for every search and simulation that needs them."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

_INSIDE = 2.0**-41  # keeps a point off the cube's faces, where a normal variable is infinite
_GOLDEN = (math.sqrt(5) - 1) / 2
"""Past the digits of both tables, the points step by this share of the last digit, so that none comes twice."""
_TABLE = 4096
"""The low digits of a point's index are looked up in a table of at most this length."""


class EvenPoints:
    """Halton's sequence, with each digit permuted at random (Owen, "A randomized Halton algorithm in R", 2017).

    It serves nearly as well as Sobol's, and spares the second that scipy.stats takes to load. Multiples of irrational
    strides would be simpler, but they resonate with some integrands, and then err by more than random points do.
    """

    def __init__(self, dimensions: int, random: np.random.Generator) -> None:
        primes = (n for n in itertools.count(2) if all(n % factor for factor in range(2, math.isqrt(n) + 1)))
        self._taken = 0
        self._tables = [[_scrambled(base, random) for _ in range(2)] for base in itertools.islice(primes, dimensions)]
        self._jitter = random.random((dimensions, 1))

    def take(self, count: int) -> NDArray[np.float64]:
        """Return the next `count` points, a row each."""
        index, points = self._taken + np.arange(count), np.empty((len(self._tables), count))
        for row, (low, high), jitter in zip(points, self._tables, self._jitter, strict=True):
            laps, digits = np.divmod(index, len(low))
            beyond, laps = np.divmod(laps, len(high))
            row[:] = (low[digits] + (high[laps] + (jitter + _GOLDEN * beyond) % 1) / len(high)) / len(low)
        self._taken += count
        return np.clip(points.T, _INSIDE, 1 - _INSIDE)


def _scrambled(base: int, random: np.random.Generator) -> NDArray[np.int64]:
    """Return each index below a power of the base, with its digits reversed and each digit permuted."""
    table = random.permutation(base)
    while len(table) * base <= _TABLE:
        table = (base * table + random.permutation(base)[:, None]).ravel()
    return table
