"""This module states each analytical method as linear conditions on the error at a few points.

Taylor coefficients are read from values on a small circle in the complex plane (Cauchy's formula; Lyness and Moler,
1967). So a coefficient match is, like an interpolation, a matrix times Dy at given points.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from synth.candidates.family import Batch, Family
from synth.candidates.sampling import fit_swing, scatter
from synth.candidates.space import StageSpace, chain_spaces
from synth.errors import InputError
from synth.formula.expression import NUMPY, Array, Node, Operations, Program
from synth.model.curves.characteristic import Characteristic
from synth.model.curves.curve import FormulaCurve
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Spec
from synth.series.polynomials import Basis, monic, roots, stretched

_ON_CIRCLE = 32
_FIT_DEGREE = 9
_TRIALS, _INDEPENDENT = 64, 1e-10

# The functions with corners follow the branch that the real part is on.
COMPLEX: Operations = {
    **NUMPY,
    "abs": lambda a: a * np.sign(a.real),
    "sign": lambda a: np.sign(a.real),
    "min": lambda a, b: np.where(a.real <= b.real, a, b),
    "max": lambda a, b: np.where(a.real >= b.real, a, b),
    "where": lambda test, a, b: np.where(test.real >= 0, a, b),
    "wrap": lambda a: a - a.real + NUMPY["wrap"](a.real),
    "atan2": lambda y, x: np.arctan2(y.real, x.real) + np.arctan((y * x.real - x * y.real) / (x * x.real + y * y.real)),
}


@dataclass(frozen=True)
class Conditions:
    """The real part of weights @ Dy must vanish, with Dy taken where the travel and the scale have these values."""

    travel: Array
    scale: Array
    weights: Array


def shape_of(spec: Spec, chain: Chain, spaces: Sequence[StageSpace]) -> tuple[int, bool, bool]:
    """Return the number of free parameters of a chain with these `spaces`, whether it is odd, and whether it skews."""
    bought = any(mechanism.bought for mechanism in chain)
    freedom = _independent_parameters(spec, chain) if bought else sum(space.freedom for space in spaces)
    return freedom, all(space.odd for space in spaces), any(mechanism.skews for mechanism in chain)


def _independent_parameters(spec: Spec, chain: Chain) -> int:
    """Return the rank of the output's Jacobian. A bellows' compliance and the next lever's arm set only one gain."""
    family = Family(spec, [chain])
    owner, points = scatter(family, np.zeros(1, int), _TRIALS, 0, "rank")
    batch, x = Batch(family, owner), np.linspace(spec.low, spec.high, 4 * family.size + 1)[:, None]
    with np.errstate(all="ignore"):
        slopes = batch.move(fit_swing(batch, points, x[[0, -1]]), spec.travel(x), slopes=True, angles=False).slopes[-1]
    sizes = np.linalg.svd(slopes.T[np.isfinite(slopes).all(axis=(0, 1))], compute_uv=False)
    return int((sizes > _INDEPENDENT * np.maximum(sizes[:, :1], size_of(spec.scale))).sum(axis=1).max(initial=0))


@dataclass(frozen=True)
class Frame:
    """A frame maps t from −1 to 1 onto x, and gives the error's shape there for a chain with `freedom` parameters."""

    spec: Spec
    freedom: int
    odd: bool
    skewed: bool = False
    """This is true if a stage skews, so that the error has even terms on a range that is symmetric."""

    @classmethod
    def for_chain(cls, spec: Spec, chain: Chain) -> "Frame":
        return cls.of(spec, *shape_of(spec, chain, chain_spaces(spec, chain)))

    @classmethod
    def of(cls, spec: Spec, freedom: int, odd_chain: bool, skewed: bool = False) -> "Frame":
        mirrored = all(curve.is_odd(spec.reach) for curve in (spec.travel, spec.scale))
        return cls(spec, freedom, odd_chain and mirrored and (spec.symmetric or not spec.floating), skewed)

    @property
    def centre(self) -> float:
        return self.spec.zero if self.odd else (self.spec.low + self.spec.high) / 2

    @property
    def half(self) -> float:
        return self.spec.reach if self.odd else self.spec.span / 2

    @property
    def degree(self) -> int:
        return 2 * self.freedom + 1 if self.odd else self.freedom + 1

    @property
    def weighted(self) -> bool:
        """Return whether the envelope is ±m·x about a point that t can reach."""
        spec = self.spec
        x = np.linspace(spec.low, spec.high, 50)
        x = x[x != 0]
        slope = spec.envelope(x) / np.abs(x)
        slope = slope[np.isfinite(slope)]
        return bool(np.allclose(slope, slope[0], rtol=1e-9, atol=0)) and (spec.zero == 0 or not self.odd)

    @property
    def orders(self) -> range:
        """Return the powers of t that are matched.

        The constant term follows from the others, or from the pointer's offset.
        """
        return range(1, self.degree, 2 if self.odd else 1)

    @property
    def pinned(self) -> float | None:
        """Return the t at which the polynomial must have a root because the pointer is set there, if it has none
        anyway.
        """
        spec = self.spec
        if spec.floating or self.odd or (self.weighted and spec.zero == 0):
            return None
        return (spec.zero - self.centre) / self.half

    def matched_zeros(self, basis: Basis) -> Array:
        """Return the roots of the polynomial that a series is matched to.

        An even one that is pinned in the middle stays even, with a double root there: it is stretched in t².
        """
        if not (self.skewed and self.pinned == 0 and self.degree % 2 == 0 and not self.weighted):
            return self.zeros(basis)
        upper = np.sqrt(np.maximum(stretched(roots(basis, self.degree // 2), -1.0) + 1, 0) / 2)
        return np.sort(np.concatenate([-upper, upper]))

    def zeros(self, basis: Basis) -> Array:
        """Return the values of t at which the error is to vanish."""
        zeros, pinned = roots(basis, self.degree - self.weighted), self.pinned
        zeros = zeros if pinned is None else stretched(zeros, pinned)
        return np.append(zeros, -self.centre / self.half) if self.weighted else zeros


def matching(frame: Frame, basis: Basis, radius: float = 0.3) -> Conditions:
    """Return the conditions that the error's series, cut at the polynomial's degree, is a
    multiple of the polynomial.
    """
    circle = radius * np.exp(2j * np.pi * (np.arange(_ON_CIRCLE) + 0.5) / _ON_CIRCLE)
    coefficients = circle ** -np.arange(frame.degree + 1.0)[:, None] / _ON_CIRCLE
    orders = list(frame.orders)
    weights = coefficients[orders] - np.outer(monic(frame.matched_zeros(basis))[orders], coefficients[-1])
    x = frame.centre + frame.half * circle
    travel, scale = (_analytic(curve, frame)(x) for curve in (frame.spec.travel, frame.spec.scale))
    # The circle's lower half mirrors the upper, and for an odd error its left mirrors its right.
    copies = 4 if frame.odd and frame.spec.travel.linear and frame.spec.scale.linear else 2
    arc = slice(_ON_CIRCLE // copies)
    return Conditions(travel[arc], scale[arc], copies * weights[:, arc])


def interpolation(frame: Frame, points: Sequence[float] | None) -> Conditions:
    """Return the conditions that the error vanishes at the precision points, by default the Chebyshev polynomial's
    roots.
    """
    spec = frame.spec
    floating = spec.floating and not frame.odd
    if points is None:
        x = frame.centre + frame.half * frame.zeros("chebyshev")
        x = x[x > frame.centre + 1e-9 * frame.half] if frame.odd else x
        x = x if floating or frame.odd else np.delete(x, np.argmin(np.abs(x - spec.zero)))
    else:
        x = np.array(points, dtype=float)
        if not ((x >= spec.low) & (x <= spec.high)).all():
            raise InputError(f"must lie in the range, {spec.low:g} to {spec.high:g} {spec.unit}", "points")
        x = np.unique(spec.zero + np.abs(x - spec.zero) if frame.odd else x)
        x = x if floating else x[x != spec.zero]
        if len(x) != frame.freedom + floating:
            note = "" if floating else " besides the zero point" + (" and their mirror images" if frame.odd else "")
            raise InputError(f"this chain needs {frame.freedom + floating} point(s){note}, not {len(x)}", "points")
    weights = np.diff(np.eye(len(x)), axis=0) if floating else np.eye(len(x))
    # A default point may lie outside the range, where the curve is continued.
    travel, scale = (np.where(np.isfinite(c(x)), c(x), fitted(c)(x)) for c in (spec.travel, spec.scale))
    return Conditions(travel, scale, weights)


def size_of(curve: Characteristic) -> float:
    """Return the size against which rounding is judged: the curve's swing or, if it is constant, one mm or radian."""
    return curve.swing or 1.0


def fitted(curve: Characteristic) -> np.polynomial.Chebyshev:
    x = (curve.low + curve.high + (curve.high - curve.low) * np.cos(np.linspace(0, np.pi, 257))) / 2
    x = np.clip(x, curve.low, curve.high)
    return np.polynomial.Chebyshev.fit(x, curve(x), _FIT_DEGREE)


def formula_of(curve: Characteristic, frame: Frame) -> Node | None:
    """Return the curve's formula, if it has one whose series converges about the centre."""
    if not isinstance(curve.curve, FormulaCurve):
        return None
    circle = 0.3 * np.exp(2j * np.pi * (np.arange(_ON_CIRCLE) + 0.5) / _ON_CIRCLE)
    spectrum = np.abs(np.fft.fft(_continued(curve, curve.curve.formula, frame.centre + frame.half * circle)))
    return curve.curve.formula if spectrum[-8:].max() < 1e-9 * size_of(curve) else None


def _continued(curve: Characteristic, formula: Node, x: Array) -> Array:
    return curve.factor * (Program([formula])({"x": x}, COMPLEX)[0] - curve.origin)


def _analytic(curve: Characteristic, frame: Frame) -> Callable[[Array], Array]:
    """Return the curve for complex x.

    A table, or a formula with no series about the centre, is replaced by a polynomial.
    """
    formula = formula_of(curve, frame)
    return fitted(curve) if formula is None else partial(_continued, curve, formula)
