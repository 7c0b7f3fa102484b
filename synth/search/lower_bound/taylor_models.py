"""Taylor models of order 3 (Makino and Berz), for many boxes at once, each with an interval that also encloses it.

A model is a polynomial in variables that run from −1 to 1 over a box, and a remainder that bounds all else. It encloses
an expression wherever that has a value. Near the edge of a function's domain only the interval tells anything.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from synth.formula.expression import Array

ORDER = 3
ROUNDING = 2.0**-47
"""Each operation widens its result by this share of its size: 64 roundings, where it makes at most 40."""
_UNDERFLOW, _HUGE = 1e-300, 1e6
_NEVER = np.zeros(1, bool)


class Monomials:
    """The products of up to ORDER variables, in order of degree, and how they multiply."""

    def __init__(self, variables: int) -> None:
        terms = [
            term for degree in range(ORDER + 1) for term in combinations_with_replacement(range(variables), degree)
        ]
        index = {term: i for i, term in enumerate(terms)}
        self.variables, self.count = variables, len(terms)
        self.linear = slice(1, 1 + variables)
        self.square = slice(self.linear.stop, sum(len(term) < ORDER for term in terms))
        self.by_degree = np.array([[len(term) == degree for term in terms] for degree in range(ORDER + 1)], float)
        self.powers = np.array([[term.count(i) for term in terms] for i in range(variables)], float)
        """Each variable has a row of its powers in the monomials."""
        self.even = ~(self.powers % 2).any(axis=0)
        lower = terms[1 : self.square.stop]
        self.times_variable = [np.array([index[tuple(sorted((i, *term)))] for term in lower]) for i in range(variables)]
        """These are the indices of each variable's products with the linear terms, and then with the square ones."""


@cache
def monomials(variables: int) -> Monomials:
    return Monomials(variables)


@dataclass(frozen=True)
class Model:
    """The arrays run by position and box, and the coefficients first by monomial."""

    basis: Monomials
    coefficients: Array
    remainder: Array
    low: Array
    high: Array
    void: Array
    """This is true where the expression has no value anywhere in the box."""
    sizes: Array
    """These are the sums of the coefficients' sizes, by degree."""
    blame: Array
    """This splits the remainder roughly among the variables that cause it. It only guides where a box is cut."""

    @classmethod
    def of(
        cls, operands: Sequence["Model"], coefficients: Array, remainder: Array, blame: Array, ends: tuple[Array, Array]
    ) -> "Model":
        """Return a result of these operands, with its rounding allowed for, and each enclosure cut by the other."""
        basis, (low, high) = operands[0].basis, ends
        void = operands[0].void if len(operands) == 1 else operands[0].void | operands[1].void
        shape = coefficients.shape[1:]
        sizes = (basis.by_degree @ np.abs(coefficients).reshape(basis.count, -1)).reshape(-1, *shape)
        radius = sizes[1] + sizes[2] + sizes[3] + remainder
        rounding = ROUNDING * (radius + sizes[0]) + _UNDERFLOW
        remainder, radius = remainder + rounding, radius + 2 * rounding
        low = np.fmax(np.fmax(low - ROUNDING * np.abs(low), coefficients[0] - radius), -np.inf)
        high = np.fmin(np.fmin(high + ROUNDING * np.abs(high), coefficients[0] + radius), np.inf)
        if (useless := ~(remainder <= high - low) | np.isinf(remainder)).any():
            middle = np.nan_to_num((low + high) / 2, posinf=0, neginf=0)
            coefficients, sizes = np.where(useless, 0, coefficients), np.where(useless, 0, sizes)
            coefficients[0] = np.where(useless, middle, coefficients[0])
            sizes[0] = np.abs(coefficients[0])
            remainder = np.where(useless, np.maximum(high - middle, middle - low) * (1 + ROUNDING), remainder)
            blame = np.where(useless, np.minimum(remainder, _HUGE) * _shares(*operands), blame)
        return cls(basis, coefficients, remainder, low, high, void, sizes, blame)

    @classmethod
    def linear(
        cls, basis: Monomials, centre: Array, radius: Array | float = 0.0, variable: int = 0, blur: float = 0.0
    ) -> "Model":
        """Return the model of one variable of the boxes or, with no `radius`, of values known within the `blur`."""
        coefficients = np.zeros((basis.count, *centre.shape))
        coefficients[0], coefficients[1 + variable] = centre, radius
        sizes, nothing = np.zeros((ORDER + 1, *centre.shape)), np.zeros((basis.variables, *centre.shape))
        sizes[0], sizes[1] = np.abs(centre), radius
        reach = radius + blur + ROUNDING * (sizes[0] + radius)
        return cls(basis, coefficients, nothing[0] + blur, centre - reach, centre + reach, _NEVER, sizes, nothing)

    def between(self, low: Array, high: Array, void: Array) -> "Model":
        """Return a model that knows no more than this interval, which this model's variation is to blame for."""
        low, high, _ = np.broadcast_arrays(low, high, self.low)
        nothing, unbounded = np.zeros((self.basis.count, *low.shape)), np.full(low.shape, np.inf)
        return replace(Model.of([self], nothing, unbounded, self.blame, (low, high)), void=void)

    def affine(self, factor: Array | float, term: Array | float = 0.0) -> "Model":
        """Return factor·model + term, for exact numbers."""
        coefficients = self.coefficients * factor
        # The rounding of the product must not hide behind a sum that cancels.
        remainder = self.remainder * np.abs(factor) + ROUNDING * np.abs(coefficients[0])
        coefficients[0] += term
        ends = self.low * factor, self.high * factor
        low, high = np.minimum(*ends), np.maximum(*ends)
        low, high = low - ROUNDING * np.abs(low) + term, high + ROUNDING * np.abs(high) + term
        return Model.of([self], coefficients, remainder, self.blame * np.abs(factor), (low, high))

    def __neg__(self) -> "Model":
        return replace(self, coefficients=-self.coefficients, low=-self.high, high=-self.low)

    def __add__(self, other: "Model") -> "Model":
        sums = self.coefficients + other.coefficients, self.remainder + other.remainder
        return Model.of([self, other], *sums, self.blame + other.blame, (self.low + other.low, self.high + other.high))

    def __mul__(self, other: "Model") -> "Model":
        a, b, basis = self.coefficients, other.coefficients, self.basis
        coefficients = a * b[0]
        coefficients[1:] += b[1:] * a[0]
        _add_cross_terms(basis, coefficients, a, b)
        mine, theirs = self.sizes, other.sizes
        whole, other_whole = mine.sum(axis=0), theirs.sum(axis=0)
        beyond = mine[1] * theirs[3] + mine[2] * (theirs[2] + theirs[3]) + mine[3] * (other_whole - theirs[0])
        remainder = beyond + whole * other.remainder + self.remainder * (other_whole + other.remainder)
        remainder += ROUNDING * whole * other_whole
        corners = self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high
        low = np.minimum(np.minimum(corners[0], corners[1]), np.minimum(corners[2], corners[3]))
        high = np.maximum(np.maximum(corners[0], corners[1]), np.maximum(corners[2], corners[3]))
        if other is self:
            low = np.fmax(low, 0)
        blame = self.blame * other_whole + other.blame * whole + beyond * (_shares(self) + _shares(other)) / 2
        return Model.of([self, other], coefficients, remainder, blame, (low, high))

    def composed(
        self, series: list[Array], fourth: Array, low: Array, high: Array, void: Array | None = None
    ) -> "Model":
        """Return a function of this model, given its Taylor `series` about the constant term and its range.

        `fourth` bounds the size of its next coefficient anywhere in the `span`, and is NaN where it has none.
        """
        basis, (value, slope, second, third) = self.basis, series
        step = self.coefficients.copy()
        step[0] = 0
        square = np.zeros(step.shape)
        _add_cross_terms(basis, square, step, step)
        # Only the square terms of `factor` count: they are those of second·step² + third·step³, over step.
        coefficients, factor = slope * step + second * square, third * square
        for i, products in enumerate(basis.times_variable):
            coefficients[products[basis.variables :]] += step[1 + i] * factor[basis.square]
        coefficients[0] = value
        one, two, three = self.sizes[1:]
        polynomial = one + two + three
        reach = polynomial + self.remainder
        left_of_square = two * two + three * (2 * one + 2 * two + three) + self.remainder * (polynomial + reach)
        left_of_cube = (two + three + self.remainder) * (reach * reach + reach * one + one * one)
        farthest = np.maximum(self.high - self.coefficients[0], self.coefficients[0] - self.low)
        truncated = np.abs(second) * left_of_square + np.abs(third) * left_of_cube + fourth * (farthest * farthest) ** 2
        remainder, blame = (
            np.abs(slope) * self.remainder + truncated,
            np.abs(slope) * self.blame + truncated * _shares(self),
        )
        remainder += ROUNDING * reach * (np.abs(slope) + reach * (np.abs(second) + reach * np.abs(third)))
        model = Model.of([self], coefficients, remainder, blame, (low, high))
        return model if void is None else replace(model, void=model.void | void)

    @property
    def span(self) -> tuple[Array, Array]:
        """This interval holds the model's values and its constant term, about which a function is expanded."""
        return np.minimum(self.low, self.coefficients[0]), np.maximum(self.high, self.coefficients[0])

    def chosen(self, where: Array, other: "Model") -> "Model":
        """Return this model `where` that is true, and the other elsewhere."""
        parts = zip(list(vars(self).values())[1:], list(vars(other).values())[1:], strict=True)
        return Model(self.basis, *(np.where(where, mine, theirs) for mine, theirs in parts))


def _shares(*models: Model) -> Array:
    """Return each variable's share in the variation of these models."""
    causes: Any = sum(np.abs(model.coefficients[model.basis.linear]) + model.blame for model in models)
    return causes / (causes.sum(axis=0) + _UNDERFLOW)


def _add_cross_terms(basis: Monomials, product: Array, a: Array, b: Array) -> None:
    """Add to the `product` of two polynomials its terms up to ORDER that come from no constant term."""
    for i, products in enumerate(basis.times_variable):
        terms = a[1 + i] * b[1 : basis.square.stop]
        terms[basis.variables :] += b[1 + i] * a[basis.square]
        product[products] += terms
