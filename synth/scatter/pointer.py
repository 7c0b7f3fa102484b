"""How the pointer of a design's built units scatters along the range."""

from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from synth.accuracy.check import Assessment, assess
from synth.accuracy.error import share_of
from synth.accuracy.evidence import error_peaks
from synth.accuracy.faults import motion_faults
from synth.errors import InputError
from synth.formula.expression import Array, Program
from synth.formula.jets import Jet, differentiate
from synth.model.built.adjustment import adjusted_slopes, of_units
from synth.model.built.built_unit import as_built
from synth.model.built.sources import pointer_error
from synth.model.curves.characteristic import NEAR_ZERO
from synth.model.design import Design
from synth.model.spec import Spec
from synth.model.study import Study
from synth.scatter.along_range import AlongRange
from synth.scatter.positions import DENSE_POINTS
from synth.scatter.response import Response, two_sided

_POSITIONS, _ROUGH_POSITIONS = 65, 25
_SPREAD_POSITIONS = 13  # fewer for a spread, where each pair is a failure mode
_END_STEPS = np.array([1e-4, 1e-3, 4e-3])  # shares of the span; a curved scale may be steep at its ends
_PER_WAVE = 12  # positions to each wave of an error that repeats as the pointer turns
_ADJUSTED_AT_ONCE = 8
_WITHIN_REACH = 8.0  # standard deviations; a limit that is farther off fails no unit
_MOST_DENSE = 4 * DENSE_POINTS

Detail = Literal["full", "rough", "sketch"]
"""How the positions are chosen: by many trial units, by a few, or by none, which is never enough for a pass."""


class DesignResponse(AlongRange):
    """Its outputs are the pointer's deviations, in radians or mm."""

    def __init__(
        self, design: Design, positions: Array | None = None, detail: Detail = "full", nominal: Assessment | None = None
    ) -> None:
        """`nominal` is the design's check, if that is at hand."""
        self.spec = spec = design.spec
        self.assessment = nominal = nominal or assess(design)
        if not nominal.assembles:
            cause = motion_faults(design, nominal.x, nominal.rows[1:])[0].text()
            raise InputError(f"{cause}, even with no error in any dimension", "stage", spec.source.file)
        self.built = built = as_built(design)
        self.how_units_fail = "leave the envelope" + " or cannot be adjusted within the limits" * bool(built.adjustment)
        self.variables, self.correlations = built.variables, {}
        self.production, self.unit, self.centred = spec.production, spec.envelope.unit, spec.envelope.spread
        self.formula = nominal.survey.sense * spec.gear * built.output
        self.program = Program([self.formula])
        self._turn, self._slide = spec.turn_and_slide(nominal.offset)
        if positions is None:
            positions = _usual_positions(nominal, _POSITIONS if detail == "full" else _ROUGH_POSITIONS)
        if detail == "sketch":
            self.x = self.positions = self.dense = positions
        else:
            self.set_positions(positions, _dense_positions(nominal), few_trials=detail == "rough")
        self._inputs, self.mark = built.at(self.positions[:, None]), spec.scale(self.positions) + self._turn
        self.half_width = spec.envelope(self.positions)
        self.low, self.high = spec.band(self.positions)

    def adjusted(self, values: dict[str, Any]) -> dict[str, Any]:
        return self.built.adjusted(values)

    def _deviations(self, values: dict[str, Any], inputs: dict[str, Array], mark: Array) -> Array:
        return self.program(self.adjusted(values) | inputs)[0] - mark

    @property
    def chunk(self) -> int:
        """Units are adjusted at a few readings only, so more of them fit in the cache for that."""
        return super().chunk * (_ADJUSTED_AT_ONCE if self.built.adjustment else 1)

    def outputs(self, values: dict[str, Any], count: int) -> Array:
        values, found, size = self.adjusted(values), np.empty((len(self.mark), count)), super().chunk
        for first in range(0, count, size):
            units = slice(first, first + size)
            found[:, units] = self._deviations(of_units(values, units), self._inputs, self.mark[:, None])
        return found

    def shares(self, values: dict[str, Any], x: Array) -> Array:
        spec, x = self.spec, beside_pinch(self.spec, x)
        deviations = self._deviations(values, self.built.at(x), spec.scale(x) + self._turn)
        return spec.envelope.share(x, spec.error(x, deviations, rounds=2) - self._slide)

    @cached_property
    def jet(self) -> Jet:
        joint = self.joint
        pointer = self.built.jets([self.formula], joint.named(joint.mean), joint.names, self.positions)[0]
        return Jet(pointer.value - self.mark, pointer.gradient, pointer.hessian)

    @cached_property
    def tangent(self) -> Jet:
        return self._first_order[0]

    @property
    def changes(self) -> Jet:
        """The adjusters' changes and their slopes, at the means."""
        return self._first_order[1]

    @cached_property
    def _first_order(self) -> tuple[Jet, Jet]:
        joint, adjustment, count = self.joint, self.built.adjustment, len(self.mark)
        values, inputs = joint.named(joint.mean), {name: each[:, 0] for name, each in self._inputs.items()}
        if not adjustment:
            found = differentiate(self.program, values | inputs, joint.names, count, order=1)[0]
            return replace(found, value=found.value - self.mark), Jet(*(part[..., :0] for part in found.parts))
        changes = adjustment.changes(values)[:, 0]
        values |= dict(zip(adjustment.keys, changes, strict=True))
        values |= {name: np.append(each, adjustment.readings[name]) for name, each in inputs.items()}
        found = differentiate(self.program, values, [*joint.names, *adjustment.keys], count + len(changes) + 1, 1)[0]
        slopes, needs = adjusted_slopes(*np.split(found.gradient[..., None], [joint.size]))
        pointer = Jet(found.value[:count] - self.mark, slopes[..., 0], found.hessian[..., :count])
        return pointer, Jet(changes, needs[..., 0].T, found.hessian[..., : len(changes)])

    def side_conditions(self) -> tuple[Array, Array]:
        return self._side_conditions if self.built.adjustment else super().side_conditions()

    @cached_property
    def _side_conditions(self) -> tuple[Array, Array]:
        """The ends of the slots and the nearest place of each limit, as slopes and as room at the means."""
        joint, adjustment, limits = self.joint, self.built.adjustment, self.built.limits
        assert adjustment and limits
        least, greatest = np.array([each.bounds for each in adjustment.adjusters]).T
        value, needs = self.changes.value, self.changes.gradient.T
        slopes, room = [*needs, *-needs], [*(greatest - value), *(value - least)]
        values = joint.named(joint.mean) | dict(zip(adjustment.keys, value, strict=True))
        values |= self.built.at(limits.positions)
        margins = differentiate(limits.program, values, [*joint.names, *adjustment.keys], len(limits.positions), 1)
        for margin in (margins[i] for i in limits.binding):
            own, by_adjusters = np.split(margin.gradient, [joint.size])
            gradient = np.nan_to_num(own + needs.T @ by_adjusters)
            nearest = np.argmin(margin.value / np.maximum(joint.std_of(gradient), 1e-30))
            if margin.value[nearest] < _WITHIN_REACH * joint.std_of(gradient)[nearest]:
                slopes.append(-gradient[:, nearest])
                room.append(margin.value[nearest])
        return np.array(slopes), np.nan_to_num(room, nan=-1)

    def errors(self, outputs: Array) -> Array:
        error = self.spec.error(self.positions[:, None], outputs, rounds=1)
        return (error - self._slide) / self.spec.envelope.unit_size

    def utilisation(self, outputs: Array) -> Array:
        error, half_width = self.spec.error(self.positions[:, None], outputs, rounds=1), self.half_width[:, None]
        if self.spec.envelope.uneven:
            error = error - self.spec.envelope.middle(self.positions)[:, None]
        return self.peak_share(error * (1 / half_width) if half_width.all() else share_of(error, half_width))

    def modes(self, level: float = 1.0) -> tuple[Array, Array]:
        low, high = self.spec.band(self.positions, level)
        if not self.centred:
            return two_sided(low, high)
        chosen = np.linspace(0, len(low) - 1, _SPREAD_POSITIONS).round().astype(int)
        rows = np.eye(len(low))[chosen] / high[chosen, None]
        differences = (rows[:, None] - rows)[~np.eye(len(chosen), dtype=bool)]
        return differences, np.full(len(differences), 2.0)


def response_of(subject: Study | Design) -> Response:
    return Response(subject) if isinstance(subject, Study) else DesignResponse(subject)


def _usual_positions(nominal: Assessment, count: int) -> Array:
    """An even grid, with the envelope's steps and the peaks of the nominal error and pressure angles."""
    spec = nominal.spec
    peaks = [peak.x for peak in error_peaks(nominal.x, nominal.share)]
    steepest = nominal.x[nominal.rows[1:].argmax(axis=1)]
    x = np.concatenate([np.linspace(spec.low, spec.high, count), peaks, steepest, spec.envelope.breaks])
    if not (spec.scale.linear and spec.travel.linear):
        steps = spec.span * _END_STEPS
        x = np.concatenate([x, spec.low + steps, spec.high - steps])
    if waves := pointer_error(spec).waves_per_turn:
        steps = min(int(_PER_WAVE * waves * spec.scale.swing / (2 * np.pi)), DENSE_POINTS)
        x = np.append(x, np.linspace(spec.low, spec.high, steps if steps > count else 0))
    if spec.zero in spec.envelope.pinches:
        x = np.append(x, np.nextafter(spec.zero, [-np.inf, np.inf]))
    return np.unique(beside_pinch(spec, np.clip(x, spec.low, spec.high)))


def _dense_positions(nominal: Assessment) -> Array:
    """The nominal check's own samples. Of a long table's rows, those with less room than their neighbours."""
    spec, x = nominal.spec, nominal.x
    even = np.linspace(spec.low, spec.high, DENSE_POINTS)
    if len(x) > _MOST_DENSE:
        cell = np.searchsorted(even, x)
        least, greatest = spec.offsets(x, nominal.rows[0])
        first = np.flatnonzero(np.diff(cell, prepend=-1))
        tightest = [np.lexsort((room, cell))[first] for room in (-least, greatest, -np.abs(nominal.share))]
        x = x[np.concatenate(tightest)]
    return np.unique(beside_pinch(spec, np.concatenate([x, even])))


def beside_pinch(spec: Spec, x: Array) -> Array:
    """The limit where both Dy and h vanish is read just beside the zero point."""
    if spec.zero not in spec.envelope.pinches:
        return x
    near = NEAR_ZERO * spec.span
    side = np.where((x < spec.zero) | (spec.zero == spec.high), -1, 1)
    return np.where(np.abs(x - spec.zero) < near, np.clip(spec.zero + side * near, spec.low, spec.high), x)
