"""This module bounds the error in service: at every x, at every temperature of the range, rising and falling.

A cell is a stretch of x by a stretch of temperature. At its two temperatures the error is bounded along x as it is in
theory. Between them it rises over the chord by at most an eighth of its curvature times the square of the stretch.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from flint import arb, arb_series

from synth.accuracy.check import Assessment
from synth.accuracy.service import ServiceCurves
from synth.formula.expression import Node, Program, substitute, variable
from synth.model.built.in_service import DIRECTION, KELVINS, SPRING_LOAD, input_lag, output_in_service
from synth.model.built.sources import POSITION
from synth.model.design import Design
from synth.model.kinematics.mechanism import DRIVE
from synth.proof.balls import TERMS, Balls, Series, between, series, upper_bound
from synth.proof.curves import BallBand, BallCharacteristic
from synth.proof.subdivision import MOST_RAISES, NARROWEST_CELL, Outcome, level_above, precision, raised

_LAG = "_lag"
_EFFORT_PER_CELL = 5
"""A cell in service costs as much as this many in theory."""


@dataclass(frozen=True)
class _Cell:
    x: tuple[float, float]
    kelvins: tuple[float, float]
    """This stretch lies on one side of the reference temperature, where the envelope's widening has no corner."""
    direction: int
    band: BallBand | None
    knots: tuple[float, float]
    """These two temperatures bound the first cell, of which this one is a part."""


def bound_in_service(sampled: Assessment, most_cells: int) -> Outcome:
    """Bound the utilisation in service of a design that has been proved to assemble at the bench."""
    curves = ServiceCurves(sampled.design, sampled)
    with precision():
        return _ServiceProver(curves).run(most_cells // _EFFORT_PER_CELL)


class _ServiceProver:
    def __init__(self, curves: ServiceCurves) -> None:
        self.curves, self.spec = curves, curves.spec
        self.balls, self.lag_balls = Balls(), Balls()
        self.travel = BallCharacteristic(self.spec.travel, self.balls.lenient)
        self.scale = BallCharacteristic(self.spec.scale, self.balls.lenient)
        stages, self.dimensions = _open_stages(curves.design)
        self.lag = Program([input_lag(curves.design, stages)])
        self.output = Program([output_in_service(curves.design, stages, variable(_LAG))])
        self.level = level_above(float(np.abs(curves.shares).max()))
        self.refuted_at: float | None = None
        self.middles = dict.fromkeys(self.spec.service.temperature.deciding, 0.0)
        """The band slides by these shares of its half-width at these temperatures, and linearly between them."""
        if self.spec.envelope.spread:
            self.middles = curves.middles

    def run(self, most_cells: int) -> Outcome:
        spec = self.spec
        bands = {(piece.low, piece.high): BallBand(piece, self.balls.lenient) for piece in spec.envelope.pieces}
        edges, steps = np.union1d(spec.envelope.breaks, [spec.low, spec.high]).tolist(), sorted(self.middles)
        waiting = [
            _Cell(x, kelvins, direction, bands.get(x), kelvins)
            for x in pairwise(edges)
            for kelvins in list(pairwise(steps)) or [(steps[0], steps[0])]
            for direction in spec.directions
        ]
        worst = float(self.curves.x[np.nan_to_num(np.abs(self.curves.shares)).max(axis=0).argmax()])
        for cell in waiting:
            if cell.x[0] <= worst <= cell.x[1]:
                self._try_point(cell, worst)
        cells = 0
        while waiting and np.isfinite(self.level):
            cell, cells = waiting.pop(), cells + 1
            if (axis := self._axis_to_halve(cell)) is None:
                continue
            (low, high), x = getattr(cell, axis), sum(cell.x) / 2
            middle = (low + high) / 2
            if cells >= most_cells or not low < middle < high or cell.x[1] - cell.x[0] < NARROWEST_CELL * spec.span:
                return Outcome(None, False, self.refuted_at, x, cells)
            self._try_point(cell, x)
            halves: list[dict[str, Any]] = [{axis: (middle, high)}, {axis: (low, middle)}]
            waiting += [replace(cell, **half) for half in halves]
        return Outcome(None if waiting else self.level, not waiting, self.refuted_at, None, cells)

    def _try_point(self, cell: _Cell, x: float) -> None:
        """Raise the level where the samples missed a peak, and note an error that is surely outside the envelope."""
        self.balls.crossing.clear()
        self.lag_balls.crossing.clear()
        at = series(x, 1)
        lag = self._lag(at, cell)

        def exceeds(kelvins: float, level: float) -> bool:
            return any(excess[0] > 0 for excess in self._excesses(at, series(kelvins, 1), lag, cell, level))

        for kelvins in set(cell.kelvins) if cell.band else ():
            for _ in range(MOST_RAISES):
                if not exceeds(kelvins, self.level):
                    break
                self.level = raised(self.level)
            if self.refuted_at is None and self.level > 1 and exceeds(kelvins, 1.0):
                self.refuted_at = x

    def _lag(self, x: Series, cell: _Cell) -> Series:
        """Enclose the input's lag. It has a value, since it is reckoned on the chain as it stands at the bench."""
        if not cell.direction:
            return series(0)
        spring, load = self.spec.service.spring, series(0)
        if spring:
            turned = self.scale(x) * (self.spec.scale.direction or 1)
            load = (turned * arb(spring.rate) + arb(spring.preload)) * arb(self.spec.gear)
        self.lag_balls.calls = 0
        given = self.dimensions | {DRIVE: self.travel(x), POSITION: x, SPRING_LOAD: load}
        lag = series(self.lag(given, self.lag_balls.lenient)[0])
        return arb_series([lag[k] for k in range(lag.prec)], prec=lag.prec)

    def _excesses(self, x: Series, kelvins: Series, lag: Series, cell: _Cell, level: float) -> list[Series]:
        """Return the pointer less each of its limits. Where there is none, it only has to have a value."""
        spec, band = self.spec, cell.band
        self.balls.calls = 0
        given = self.dimensions | {DRIVE: self.travel(x), KELVINS: kelvins, DIRECTION: cell.direction, _LAG: lag}
        motion = series(self.output(given, self.balls.strict)[0])
        if not motion[0].is_finite():
            return [motion, motion]
        if band is None:
            return [series(-1), series(-1)]
        turn, slide = spec.turn_and_slide(self.curves.offset)
        pointer = motion * arb(self.curves.sense * spec.gear) - arb(turn)
        first, last = cell.knots
        half_width = band.half_width(x) + kelvins * arb(spec.widening if last > 0 else -spec.widening)
        middle = band.middle(x) if band.middle else arb(slide)
        if spec.envelope.spread:
            rate = (arb(self.middles[last]) - arb(self.middles[first])) / (
                arb(last) - arb(first) if last > first else 1
            )
            middle = middle + half_width * ((kelvins - arb(first)) * rate + arb(self.middles[first]))
        limits = ((side, middle + side * half_width * arb(level)) for side in (1, -1))
        if spec.envelope.on == "output":
            return [side * (pointer - self.scale(x) - limit) for side, limit in limits]
        return [side * (pointer - self.scale.continued(x + limit)) for side, limit in limits]

    def _axis_to_halve(self, cell: _Cell) -> Literal["x", "kelvins"] | None:
        """Return None if the cell holds."""
        (low, high), (cold, hot) = cell.x, cell.kelvins
        centre, radius = (arb(low) + arb(high)) / 2, (arb(high) - arb(low)) / 2
        over, at = (arb_series([x, 1], prec=TERMS) for x in (between(low, high), centre))
        warming = arb_series([between(cold, hot), 1], prec=3)
        for _ in _continuations(self.lag_balls):
            lag_over, lag_at = self._lag(over, cell), self._lag(at, cell)
            for _ in _continuations(self.balls):
                whole = self._excesses(series(over[0], 3), warming, series(lag_over[0], 3), cell, self.level)
                if not all(excess[0].is_finite() for excess in whole) or len(self.balls.crossing) > 1:
                    share = (hot - cold) / (cell.knots[1] - cell.knots[0] or 1)
                    return "kelvins" if share**2 > (high - low) / self.spec.span else "x"
                rises = [_rise_between(excess, arb(hot) - arb(cold)) for excess in whole]
                for kelvins in map(series, {cold, hot}):
                    cells = self._excesses(over, kelvins, lag_over, cell, self.level)
                    points = self._excesses(at, kelvins, lag_at, cell, self.level)
                    for point, enclosure, rise in zip(points, cells, rises, strict=True):
                        bound = upper_bound(point, enclosure, radius)
                        if not bound + rise <= 0:
                            return "kelvins" if bound <= 0 and 2 * rise + point[0] > 0 else "x"
            if max(len(self.balls.crossing), len(self.lag_balls.crossing)) > 1:
                return "x"
        return None


def _open_stages(design: Design) -> tuple[list[dict[str, Node]], dict[str, Series]]:
    """Return the stages with a variable for each dimension, and its ball. As a number it would be folded in floats."""
    drive, stages = variable(DRIVE), []
    dimensions: dict[str, Series] = {}
    for number, stage in enumerate(design.stages, 1):
        stages.append({name: variable(f"{name} {number}") for name in stage.values} | {DRIVE: drive})
        dimensions |= {f"{name} {number}": series(value) for name, value in stage.values.items()}
        drive = substitute(stage.mechanism.motion, stages[-1])
    return stages, dimensions


def _continuations(balls: Balls) -> Iterator[None]:
    """Yield once, and once more for the other side if an atan2 has crossed its cut by then."""
    balls.crossing.clear()
    for balls.side in (1, -1):
        yield
        if not balls.crossing:
            return


def _rise_between(function: Series, width: Any) -> Any:
    """Bound how far a function rises, within a stretch of this width, over the greater of its values at the ends."""
    if width.is_zero() or (function.prec > 1 and (function[1] >= 0 or function[1] <= 0)):
        return arb(0)
    if function.prec > 2:
        return (-function[2]).upper().max(0) * width * width / 4
    return function[1].abs_upper() * width / 2 if function.prec > 1 else 2 * function[0].rad()
