"""This module evaluates the spec's travel, scale and envelope as series of balls."""

import numpy as np
from flint import arb, arb_series

from synth.formula.expression import Operations, Program
from synth.model.curves.characteristic import Characteristic
from synth.model.curves.curve import Curve, FormulaCurve, Polyline
from synth.model.curves.envelope import Piece
from synth.proof.balls import Series, between, hull, series, unknown

_MOST_ROWS = 12  # a cell that spans more of a table's rows is left to be halved


class BallCurve:
    def __init__(self, curve: Curve, operations: Operations) -> None:
        self.curve, self.operations = curve, operations
        self.program = Program([curve.formula]) if isinstance(curve, FormulaCurve) else None

    def __call__(self, x: Series) -> Series:
        if self.program:
            return series(self.program({"x": x}, self.operations)[0])
        if not x[0].is_finite():
            return unknown()
        knots = self.curve.knots
        ends = np.nextafter([float(x[0].lower()), float(x[0].upper())], [-np.inf, np.inf])
        first, last = np.clip(np.searchsorted(knots, ends, side="right") - 1, 0, len(knots) - 2)
        if last - first > _MOST_ROWS:
            return unknown()
        parts = [self._row(i, x, i > first, i < last) for i in range(first, last + 1)]
        # A polyline has corners at its rows. The monotone cubic has none, but its curvature jumps there.
        return parts[0] if first == last else hull(parts, 2 if isinstance(self.curve, Polyline) else 3)

    def _row(self, i: int, x: Series, cut_below: bool, cut_above: bool) -> Series:
        """Enclose the polynomial between two rows of a table, on that part of the cell which lies between them."""
        curve = self.curve
        assert not isinstance(curve, FormulaCurve)
        left, right = (arb(float(knot)) for knot in curve.knots[i : i + 2])
        start, end = (arb(float(value)) for value in curve.values[i : i + 2])
        place = between(left if cut_below else x[0].lower(), right if cut_above else x[0].upper())
        t = (arb_series([place, *(x[k] for k in range(1, x.prec))], prec=x.prec) - left) * (1 / (right - left))
        if isinstance(curve, Polyline):
            return start + (end - start) * t
        # Hermite's form, from the slopes at the rows, so that the pieces join exactly.
        before, after = (arb(float(slope)) * (right - left) for slope in curve.slope(curve.knots[i : i + 2]))
        rise = end - start
        return start + t * (before + t * (3 * rise - 2 * before - after + t * (before + after - 2 * rise)))


class BallCharacteristic:
    def __init__(self, characteristic: Characteristic, operations: Operations) -> None:
        self.characteristic = characteristic
        self.curve = BallCurve(characteristic.curve, operations)
        self.origin = self.curve(series(characteristic.zero, 1))[0]

    def __call__(self, x: Series) -> Series:
        return (self.curve(x) - self.origin) * arb(self.characteristic.factor)

    def continued(self, x: Series) -> Series:
        """Enclose the curve, mirrored past the ends of its domain as it is in the check."""
        if self.characteristic.linear:
            return self(x)
        first, last = self.characteristic.domain
        if not (x[0] > 2 * first - last and x[0] < 2 * last - first):
            return unknown()
        parts = [] if x[0] < first or x[0] > last else [self(x)]
        for edge, inside in ((first, x[0] >= first), (last, x[0] <= last)):
            if not inside:
                parts.append(2 * self(series(edge, 1))[0] - self(2 * arb(edge) - x))
        return parts[0] if len(parts) == 1 else hull(parts, 2)


class BallBand:
    """This class encloses one piece of the envelope."""

    def __init__(self, piece: Piece, operations: Operations) -> None:
        self.piece, self.half_width = piece, BallCurve(piece.half_width, operations)
        self.middle = BallCurve(piece.middle, operations) if piece.middle else None
