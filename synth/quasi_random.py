"""Points that fill the unit cube more evenly than random ones, for every search and simulation that needs them."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

_INSIDE = 2.0**-41  # keeps a point off the cube's faces, where a normal variable is infinite


class EvenPoints:
    """Richtmyer's sequence: multiples of the primes' square roots, less their whole parts, and shifted at random.

    It serves nearly as well as Sobol's, and spares the second that scipy.stats takes to load.
    """

    def __init__(self, dimensions: int, random: np.random.Generator) -> None:
        primes = (n for n in itertools.count(2) if all(n % factor for factor in range(2, math.isqrt(n) + 1)))
        self._strides = np.sqrt(list(itertools.islice(primes, dimensions)))
        self._last = random.random(dimensions)

    def take(self, count: int) -> NDArray[np.float64]:
        """Return the next `count` points, a row each."""
        points = self._last + np.arange(1, count + 1)[:, None] * self._strides
        points -= np.floor(points)
        self._last = points[-1]
        return np.clip(points, _INSIDE, 1 - _INSIDE)
