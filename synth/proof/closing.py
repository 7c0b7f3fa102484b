"""This module proves the cell next to the zero point, where the envelope's width falls to zero.

Error and envelope both vanish there, so no enclosure of their values can separate them. Each quantity is held as its
leading term instead, a power of the distance t from the zero point, and the terms' factors are compared.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from flint import arb, arb_series, fmpq

from synth.accuracy.check import Assessment
from synth.formula.expression import Operations, Program
from synth.model.curves.characteristic import Characteristic
from synth.model.curves.curve import Curve, FormulaCurve
from synth.model.curves.envelope import Piece
from synth.model.kinematics.mechanism import DRIVE
from synth.proof.balls import Balls, Series, between, series
from synth.proof.curves import BallCurve


@dataclass(frozen=True)
class Onset:
    """An onset encloses a function in value + rate·t^power for every t above zero in the cell.

    A constant has no power.
    """

    value: Any
    rate: Any = 0
    power: Fraction | None = None

    @property
    def vanishes(self) -> bool:
        return self.power is not None and self.value.is_zero()

    @property
    def sign(self) -> int:
        """Return the sign of a function that leaves zero to one side, and otherwise 0."""
        return (self.rate > 0) - (self.rate < 0) if self.vanishes else 0

    def from_zero(self) -> "Onset":
        """Return the onset of a function that is zero at the zero point by construction.

        It is unknown if it jumps there.
        """
        sound = self.value.is_finite() and self.value.contains(0)
        return Onset(arb(0), arb(self.rate) if sound else arb.nan(), self.power or Fraction(1))


def _onset(value: Any) -> Onset:
    return value if isinstance(value, Onset) else Onset(arb(value))


def _ball(number: Fraction) -> Any:
    return arb(fmpq(number.numerator, number.denominator))


class ClosingCell:
    """This cell reaches from the zero point to `end`."""

    def __init__(self, sampled: Assessment, end: float) -> None:
        self.sampled, self.spec, self.balls = sampled, sampled.spec, Balls()
        self.length = abs(arb(end) - arb(self.spec.zero))
        self.x = Onset(arb(self.spec.zero), arb(1 if end > self.spec.zero else -1), Fraction(1))
        self.operations: Operations = {name: partial(self._apply, name) for name in self.balls.strict}

    def holds(self, piece: Piece, level: float) -> bool:
        """Return whether the error stays under that share of the envelope."""
        for self.balls.side in (1, -1):
            self.balls.calls = 0
            if not all(excess.rate <= 0 for excess in self._excesses(piece, level)):
                return False
            if len(self.balls.crossing) != 1:
                break
        return len(self.balls.crossing) <= 1

    def _excesses(self, piece: Piece, level: float) -> list[Onset]:
        spec, apply = self.spec, self._apply
        motion = self._characteristic(spec.travel, self.x)
        for stage in self.sampled.design.stages:
            motion = Program([stage.mechanism.motion])({**stage.values, DRIVE: motion}, self.operations)[0].from_zero()
        pointer = apply("mul", motion, self.sampled.survey.sense * spec.gear)
        h = self._curve(piece.half_width, self.x).from_zero()
        deviation = apply("sub", pointer, self._characteristic(spec.scale, self.x))
        excesses = []
        for side in (1, -1):
            allowed = apply("mul", h, side * level)
            if piece.middle:
                allowed = apply("add", allowed, self._curve(piece.middle, self.x).from_zero())
            if spec.envelope.on == "output":
                excess = apply("sub", deviation, allowed)
            elif spec.scale.linear:
                excess = apply("sub", deviation, apply("mul", allowed, spec.scale.factor))
            else:
                excess = apply("sub", pointer, self._mark(apply("add", self.x, allowed)))
            excesses.append(apply("mul", excess, side).from_zero())
        return excesses

    def _mark(self, reading: Onset) -> Onset:
        """Return the scale at a reading, mirrored where the zero point is the end of its domain."""
        scale, zero = self.spec.scale, self.spec.zero
        first, last = scale.domain
        side = self._apply("sub", reading, zero).sign
        if (side < 0 and zero == first) or (side > 0 and zero == last):
            return self._apply("neg", self._mark(self._apply("sub", 2 * zero, reading)))
        reached = self._values(reading)
        if (side > 0 or reached >= first) and (side < 0 or reached <= last):
            return self._characteristic(scale, reading)
        return Onset(arb.nan()).from_zero()

    def _characteristic(self, characteristic: Characteristic, x: Onset) -> Onset:
        origin = BallCurve(characteristic.curve, Balls().lenient)(series(characteristic.zero, 1))[0]
        rise = self._apply("sub", self._curve(characteristic.curve, x), origin).from_zero()
        return self._apply("mul", rise, characteristic.factor)

    def _curve(self, curve: Curve, x: Onset) -> Onset:
        if isinstance(curve, FormulaCurve):
            return _onset(Program([curve.formula])({"x": x}, self.operations)[0])
        return self._by_slope(BallCurve(curve, self.balls.strict), x)

    def _powers(self, power: Fraction) -> Any:
        """Return a ball that holds every value of t^power in the cell."""
        return between(0, self.length ** _ball(power)) if power else arb(1)

    def _values(self, a: Onset) -> Any:
        return a.value if a.power is None else a.value + a.rate * self._powers(a.power)

    def _apply(self, name: str, *operands: Any) -> Onset:
        """Apply an operation to onsets.

        Products, roots and corners need rules of their own, since a slope would lose the power or the side.
        """
        args = [_onset(operand) for operand in operands]
        a, b = args[0], args[-1]
        if name == "mul" and b.vanishes:
            a, b = b, a
        if a.vanishes and a.power:
            exponent = arb(0.5) if name == "sqrt" else b.value if name == "pow" and b.power is None else arb(0)
            if name == "mul" and b.vanishes and b.power:
                return Onset(a.value, a.rate * b.rate, a.power + b.power)
            if name in ("mul", "div"):
                return Onset(a.value, a.rate * self._values(b) if name == "mul" else a.rate / self._values(b), a.power)
            if a.sign > 0 and exponent > 0 and exponent == arb(float(exponent)):
                return Onset(a.value, a.rate**exponent, a.power * Fraction(float(exponent)))
        if name in ("abs", "sign", "where") and a.sign:
            size = Onset(a.value, abs(a.rate), a.power)
            return size if name == "abs" else _onset(a.sign) if name == "sign" else args[1] if a.sign > 0 else b
        if name in ("min", "max") and (side := self._apply("sub", a, b).sign):
            return a if (side > 0) == (name == "max") else b
        return self._by_slope(self.balls.strict[name], *args)

    def _by_slope(self, function: Callable[..., Series], *args: Onset) -> Onset:
        """Apply a function by the mean value theorem: its change is a slope in the cell times the arguments' change."""
        power = min((a.power for a in args if a.power is not None), default=None)
        calls, rate = self.balls.calls, arb(0)
        if power is not None:
            rates = [0 if a.power is None else a.rate * self._powers(a.power - power) for a in args]
            over = function(*(arb_series([self._values(a), r], prec=2) for a, r in zip(args, rates, strict=True)))
            rate = over[1] if over.prec > 1 and over[0].is_finite() else arb.nan()
        # Counted as the same call, so that an atan2 on its cut gives the value on the side that its slope follows.
        self.balls.calls = calls
        return Onset(function(*(series(a.value, 1) for a in args))[0], rate, power)
