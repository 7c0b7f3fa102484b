"""This module shows, cell by cell, that a design assembles, keeps its limits and stays within a bound.

The pointer is compared with the scale's marks at the two limits of the reading, so no inverse and no quotient is
needed. A cell that cannot be shown to hold is halved.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from flint import arb, arb_series, ctx

from synth.accuracy.check import Assessment
from synth.formula.expression import Program
from synth.model.kinematics.mechanism import DRIVE, has_own_limits, limit_margins
from synth.proof.balls import TERMS, Balls, Series, between, series, upper_bound
from synth.proof.closing import ClosingCell
from synth.proof.curves import BallBand, BallCharacteristic

MOST_CELLS = 40_000
LEAST_BOUND = 1e-9
"""No smaller bound is tried: below this, the sampled utilisation is mostly rounding."""

_ALLOWANCE = 1.002  # the bound is tried this far above the sampled utilisation, to leave the enclosures room
_REFUTING_SAMPLES, MOST_RAISES, NARROWEST_CELL = 20, 5000, 1e-18
_BITS = 128
_CONTEXT_IN_USE = threading.RLock()  # python-flint has one precision for all threads, so proofs take turns


@dataclass(frozen=True)
class Outcome:
    bound: float | None
    """This bounds the utilisation over the whole range.

    It is None if the effort ran out, or the chain does not assemble.
    """
    within_limits: bool
    """This says whether the pressure angles were shown to keep their limit."""
    refuted_at: float | None
    stuck_at: float | None
    cells: int


@contextmanager
def precision() -> Iterator[None]:
    with _CONTEXT_IN_USE:
        saved = ctx.prec, ctx.cap
        ctx.prec, ctx.cap = _BITS, TERMS
        try:
            yield
        finally:
            ctx.prec, ctx.cap = saved


def subdivide(sampled: Assessment, most_cells: int = MOST_CELLS) -> Outcome:
    """Bound the utilisation by halving cells.

    The sampled check supplies only a first guess, the sense and the pointer's offset.
    """
    with precision():
        return _Prover(sampled).run(most_cells)


class _Prover:
    def __init__(self, sampled: Assessment) -> None:
        self.sampled, self.spec = sampled, sampled.spec
        self.balls = Balls()
        self.travel = BallCharacteristic(self.spec.travel, self.balls.lenient)
        self.scale = BallCharacteristic(self.spec.scale, self.balls.lenient)
        self.stages = []
        for stage in sampled.design.stages:
            values = {name: series(value) for name, value in stage.values.items()}
            mechanism = stage.mechanism
            # Past a limit of its own a stage has no value, and so no cell that reaches there can hold.
            motion = Program([mechanism.within_limits(mechanism.motion)])
            self.stages.append((values, motion, Program(mechanism.pressure_angles)))
        self.level = level_above(sampled.utilisation or 0)
        self.watch_angles = bool(np.nanmax(sampled.rows[1:], initial=0) <= self.spec.limits.greatest_pressure_angle)
        self.refuted_at: float | None = None

    def run(self, most_cells: int) -> Outcome:
        spec, lenient = self.spec, self.balls.lenient
        bands = {(piece.low, piece.high): BallBand(piece, lenient) for piece in spec.envelope.pieces}
        # Each piece is closed, so both sides of a step are proved. Between the pieces only the limits apply.
        edges = np.union1d(spec.envelope.breaks, [spec.low, spec.high]).tolist()
        waiting = [(low, high, bands.get((low, high))) for low, high in pairwise(edges)]
        self._try_to_refute(waiting)
        cells = 0
        while waiting and self.sampled.assembles and np.isfinite(self.level):
            low, high, band = waiting.pop()
            cells += 1
            if self._holds(low, high, band):
                continue
            middle = (low + high) / 2
            if has_own_limits(self.sampled.design.mechanisms) and self._breaks_own_limit(middle):
                return Outcome(None, False, middle, None, cells)
            if cells >= most_cells or not low < middle < high or high - low < NARROWEST_CELL * spec.span:
                return Outcome(None, False, self.refuted_at, middle, cells)
            self._raise_level_at(middle, band)
            waiting += [(middle, high, band), (low, middle, band)]
        return Outcome(None if waiting else self.level, self.watch_angles and not waiting, self.refuted_at, None, cells)

    def _try_to_refute(self, pieces: list[tuple[float, float, BallBand | None]]) -> None:
        sampled = self.sampled
        for x in sampled.x[np.argsort(-np.nan_to_num(np.abs(sampled.share)))[:_REFUTING_SAMPLES]].tolist():
            for low, high, band in pieces:
                if low <= x <= high:
                    self._refute(x, band)

    def _refute(self, x: float, band: BallBand | None) -> None:
        if self.refuted_at is None and any(excess[0] > 0 for excess in self._excesses(series(x, 1), band, 1.0)):
            self.refuted_at = x

    def _breaks_own_limit(self, x: float) -> bool:
        """Say whether a stage is surely past a limit of its own at x."""
        motion = self.travel(series(x, 1))
        for stage, (values, kinematics, _) in zip(self.sampled.design.stages, self.stages, strict=True):
            given = values | {DRIVE: motion}
            margins = Program(limit_margins(stage.mechanism.within_limits(stage.mechanism.motion)))
            if any(series(margin)[0] < 0 for margin in margins(given, self.balls.strict)):
                return True
            motion = kinematics(given, self.balls.strict)[0]
        return False

    def _raise_level_at(self, x: float, band: BallBand | None) -> None:
        """Where the samples missed a peak, raise the level. What held for a lower level holds for a higher one."""
        at = series(x, 1)
        # At one point atan2 has its own value, whichever continuation the last cell followed.
        self.balls.crossing.clear()
        for _ in range(MOST_RAISES):
            excesses = self._excesses(at, band, self.level)
            if not any(excess[0] > 0 for excess in excesses):
                return
            self._refute(x, band)
            if band is None or not any(excess[0] > 0 for excess in excesses[-2:]):
                self.watch_angles = False
            else:
                self.level = raised(self.level)

    def _excesses(self, x: Series, band: BallBand | None, level: float) -> list[Series]:
        """Return what must not be above zero: each pressure angle less its limit, then the pointer less each of its
        limits.
        """
        spec, balls, limit = self.spec, self.balls, arb(self.spec.limits.greatest_pressure_angle)
        balls.calls = 0
        motion, excesses = self.travel(x), []
        for values, kinematics, pressure in self.stages:
            given = values | {DRIVE: motion}
            angles = pressure(given, balls.lenient) if self.watch_angles else []
            excesses += [side * series(angle) - limit for angle in angles for side in (1, -1)]
            motion = kinematics(given, balls.strict)[0]
        if not motion[0].is_finite():
            return [motion]
        if band is None:
            return excesses
        turn, slide = spec.turn_and_slide(self.sampled.offset)
        pointer = motion * arb(self.sampled.survey.sense * spec.gear) - arb(turn)
        allowed, middle = band.half_width(x) * arb(level), band.middle(x) if band.middle else arb(slide)
        for side in (1, -1):
            if spec.envelope.on == "output":
                mark = self.scale(x) + middle + side * allowed
            else:
                mark = self.scale.continued(x + middle + side * allowed)
            excesses.append(side * (pointer - mark))
        return excesses

    def _holds(self, low: float, high: float, band: BallBand | None) -> bool:
        centre, radius = (arb(low) + arb(high)) / 2, (arb(high) - arb(low)) / 2
        balls, spec = self.balls, self.spec
        balls.crossing.clear()
        if band and spec.zero in (low, high) and spec.zero in spec.envelope.pinches:
            if not ClosingCell(self.sampled, low if high == spec.zero else high).holds(band.piece, self.level):
                return False
            band = None
        for balls.side in (1, -1):
            over = self._excesses(arb_series([between(low, high), 1], prec=TERMS), band, self.level)
            if len(balls.crossing) > 1 or not all(enclosure[0].is_finite() for enclosure in over):
                return False
            at = self._excesses(arb_series([centre, 1], prec=TERMS), band, self.level)
            if len(at) != len(over):
                return False
            if not all(upper_bound(point, cell, radius) <= 0 for point, cell in zip(at, over, strict=True)):
                return False
            if not balls.crossing:
                break
        return True


def raised(level: float) -> float:
    """Return the next level to try, where the error has been seen over this one."""
    return level_above(level * (1 if level < 1 else _ALLOWANCE))


def level_above(utilisation: float) -> float:
    """Return a level a little above the utilisation, but not above 1 for a design that may pass."""
    level = max(utilisation * _ALLOWANCE, LEAST_BOUND)
    return min(level, 1.0) if utilisation < 1 else level
