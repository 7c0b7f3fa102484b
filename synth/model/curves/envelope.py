"""The band that the error must stay inside."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from synth.formula.expression import Array, walk
from synth.model.curves.characteristic import Characteristic
from synth.model.curves.curve import FormulaCurve, Polyline


@dataclass(frozen=True, eq=False)
class Piece:
    """A piece is a stretch of the range, ends included, over which the half-width has no step."""

    low: float
    high: float
    half_width: FormulaCurve | Polyline
    middle: FormulaCurve | Polyline | None = None
    """This curve lies halfway between the lower and the upper limit, where that is not zero."""

    def __call__(self, x: Array) -> Array:
        return self._precise(x)

    @cached_property
    def _precise(self) -> Callable[[Array], Array]:
        """A width that closes by cancellation, as 1 − exp(−x) does, is counted from there to keep its digits."""
        curve, ends = self.half_width, np.array([self.low, self.high])
        if isinstance(curve, FormulaCurve) and any(node.op in ("add", "sub") for node in walk([curve.formula])):
            for end in sorted(ends[curve(ends) == 0], key=abs):
                return Characteristic(curve, 1.0, self.low, self.high, float(end))
        return curve


@dataclass(frozen=True, eq=False)
class Envelope:
    pieces: tuple[Piece, ...]
    """The pieces are in order of x. Where none applies, the error is not limited."""
    on: Literal["input", "output"]
    """The envelope bounds the reading's error, in the range's unit, or the pointer's, in radians or mm."""
    unit: str
    unit_size: float
    """One `unit`, in which errors are reported, is this much of the range's unit, or of a radian or mm."""
    spread: bool = False
    """The whole width bounds the largest less the smallest error, wherever that band lies."""
    label: str = ""
    hysteresis: float | None = None
    """A class lets a rising and a falling reading differ by at most this, in the range's unit."""
    forward_only: bool = False
    """The band bounds the rising readings alone. The falling ones are then held by the limit on hysteresis."""
    measuring_force: float | None = None
    """A class allows at most this force at the input, in N."""
    temperature_allowance: float = 0.0
    """A class widens the envelope by this share of the span for each kelvin from the reference temperature."""
    graduation: float | None = None
    """A class that is named for its least division has this one, in the range's unit."""
    least_points: int | None = None
    """A class asks at least this many test points of a test sheet."""
    test_points: tuple[float, ...] = ()
    """A class is tested at these values of x, if it names them."""

    def __call__(self, x: Array) -> Array:
        """Return the half-width h. At a step it is the narrower side's, so that one sample tests both."""
        if len(self.pieces) == 1 and self.pieces[0].low <= x.min(initial=np.inf) <= x.max() <= self.pieces[0].high:
            return self.pieces[0](x)
        h = np.full(x.shape, np.inf)
        for piece in self.pieces:
            inside = (x >= piece.low) & (x <= piece.high)
            h[inside] = np.minimum(h[inside], piece(x[inside]))
        return h

    @cached_property
    def uneven(self) -> bool:
        return any(piece.middle for piece in self.pieces)

    def middle(self, x: Array) -> Array:
        """Return the middle between the limits, zero for an even envelope. At a step it is the narrower side's."""
        middle, narrowest = np.zeros(x.shape), np.full(x.shape, np.inf)
        for piece in self.pieces:
            if piece.middle:
                inside = (x >= piece.low) & (x <= piece.high)
                inside[inside] = piece(x[inside]) < narrowest[inside]
                middle[inside], narrowest[inside] = piece.middle(x[inside]), piece(x[inside])
        return middle

    def share(self, x: Array, error: Array, half_width: Array | None = None) -> Array:
        """Return the share of the half-width by which an error is off the middle. On it, that is 0 even where h is."""
        off = error - self.middle(x) if self.uneven else error
        with np.errstate(all="ignore"):
            return np.where(off == 0, 0.0, off / (self(x) if half_width is None else half_width))

    def widened(self, factor: float) -> "Envelope":
        def scaled(curve: FormulaCurve | Polyline) -> FormulaCurve | Polyline:
            if isinstance(curve, Polyline):
                return Polyline(curve.knots, factor * curve.values)
            return FormulaCurve(factor * curve.formula, curve.knots)

        return replace(self, pieces=tuple(replace(piece, half_width=scaled(piece.half_width)) for piece in self.pieces))

    @cached_property
    def breaks(self) -> Array:
        """These are the ends of the pieces."""
        return np.unique([end for piece in self.pieces for end in (piece.low, piece.high)])

    @cached_property
    def knots(self) -> Array:
        """At these x the half-width has a step, a corner or a narrow feature."""
        inner = [
            knots[(knots > piece.low) & (knots < piece.high)]
            for piece in self.pieces
            for knots in [piece.half_width.knots]
        ]
        return np.unique(np.concatenate([self.breaks, *inner]))

    @cached_property
    def pinches(self) -> Array:
        """At these x the envelope closes: its half-width is zero."""
        return self.knots[self(self.knots) == 0]


@dataclass(frozen=True, eq=False)
class Standard:
    """A standard holds its accuracy classes, laid over a spec's range."""

    name: str
    classes: tuple[Envelope, ...]
    """These classes apply to this range, the finest first."""
    not_covered: str
