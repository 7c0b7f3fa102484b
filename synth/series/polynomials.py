"""This module gives the monic polynomials on −1 ≤ t ≤ 1 that the error is made to follow."""

from typing import Literal

import numpy as np
from numpy.polynomial import Chebyshev, Legendre

from synth.formula.expression import Array

Basis = Literal["chebyshev", "legendre"]


def roots(basis: Basis, degree: int) -> Array:
    nodes = np.sort((Chebyshev if basis == "chebyshev" else Legendre).basis(degree).roots().real)
    return (nodes - nodes[::-1]) / 2


def monic(zeros: Array) -> Array:
    """Return the coefficients of the monic polynomial with these roots, from the constant up."""
    return np.polynomial.polynomial.polyfromroots(zeros)


def stretched(zeros: Array, through: float) -> Array:
    """Return the roots, spread as little as will put one at `through` and keep the range within
    the polynomial's own.
    """
    with np.errstate(divide="ignore"):
        shrink = np.minimum((1 - zeros) / np.float64(1 - through), (1 + zeros) / np.float64(1 + through))
    best = int(np.argmax(shrink))
    return through + (zeros - zeros[best]) / shrink[best]
