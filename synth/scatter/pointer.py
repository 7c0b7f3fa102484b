"""How the pointer of a design's built units scatters along the range."""

from collections.abc import Sequence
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
from synth.model.built.adjusters import readings_of
from synth.model.built.adjustment import adjusted_slopes, of_units
from synth.model.built.built_unit import as_built
from synth.model.built.sources import pointer_error
from synth.model.curves.characteristic import NEAR_ZERO
from synth.model.design import Design
from synth.model.service import Condition
from synth.model.spec import Spec
from synth.model.study import Study
from synth.scatter.along_range import AlongRange
from synth.scatter.positions import DENSE_POINTS, GUARD_PER_GAP, trial_units
from synth.scatter.response import Response, two_sided
from synth.scatter.stations import Stations

_POSITIONS, _VERDICT_POSITIONS, _ROUGH_POSITIONS = 65, 33, 25
"""A band that is drawn needs more even positions than a verdict, for which trial units add those that count."""
_SPREAD_POSITIONS = 13  # fewer for a spread, where each pair is a failure mode
_END_STEPS = np.array([1e-4, 1e-3, 4e-3])  # shares of the span; a curved scale may be steep at its ends
_PER_WAVE = 12  # positions to each wave of an error that repeats as the pointer turns
_ADJUSTED_AT_ONCE = 8
_WITHIN_REACH = 8.0  # standard deviations; a limit that is farther off fails no unit
_MOST_MISSED = 0.005  # of the trial units' greatest utilisation
_MOST_DENSE = 4 * DENSE_POINTS

Detail = Literal["full", "rough", "sketch"]
"""Positions are chosen by many trial units, by a few, or by none, which is never enough for a pass."""


class DesignResponse(AlongRange):
    """This response gives the pointer's deviations, in radians or mm, in each condition of service."""

    x: Array

    def __init__(
        self,
        design: Design,
        positions: Array | None = None,
        detail: Detail = "full",
        nominal: Assessment | None = None,
        worst_only: bool = False,
    ) -> None:
        """Set up the design's built unit. `nominal` is the design's check, if that is at hand.

        With `worst_only`, conditions that cannot decide a verdict are left out, which spoils the band for display.
        """
        self.design = design
        self.spec = spec = design.spec
        self.assessment = nominal = nominal or assess(design)
        if not nominal.assembles:
            cause = motion_faults(design, nominal.x, nominal.rows[1:])[0].text()
            raise InputError(f"{cause}, even with no error in any dimension", "stage", spec.source.file)
        self.built = built = as_built(design)
        self.how_units_fail = "leave the envelope"
        if built.limits:
            self.how_units_fail += (
                " or cannot be adjusted within the limits" if built.adjustment else " or break a limit"
            )
        self.conditions = spec.conditions
        self.variables, self.correlations = built.variables, {}
        self.production, self.unit, self.centred = spec.production, spec.envelope.unit, spec.envelope.spread
        self.formula = nominal.survey.sense * spec.gear * built.service.output
        self.program = Program([self.formula])
        self._turn, self._slide = spec.turn_and_slide(nominal.offset)
        if positions is None:
            in_full = _VERDICT_POSITIONS if worst_only else _POSITIONS
            positions = _usual_positions(nominal, in_full if detail == "full" else _ROUGH_POSITIONS)
        if detail == "sketch":
            self.positions = self.dense = positions
        else:
            self.set_positions(positions, _dense_positions(nominal), few_trials=detail == "rough")
        self._read_at(Stations.in_every_condition(spec, self.positions))
        if worst_only and len(self.conditions) > 2 and not self.centred and self.joint.size:
            self._keep_worst_stations(few_trials=detail != "full")

    def _read_at(self, stations: Stations) -> None:
        spec, self.stations = self.spec, stations
        self.x, self._inputs, self._kelvins = stations.x, stations.inputs(), stations.kelvins.ravel()
        self.mark, self.half_width = spec.scale(self.x) + self._turn, spec.half_width(self.x, self._kelvins)
        self.low, self.high = spec.band(self.x, kelvins=self._kelvins)

    def _keep_worst_stations(self, few_trials: bool) -> None:
        """Read units only in the conditions that are worst for the mean one, if trial units show little is missed.

        The guard band grows by what it does miss, and a unit within that band is read again in every condition.
        """
        every, trials = self.stations, np.pad(trial_units(self.joint.size, few_trials), ((0, 0), (1, 0)))
        outputs = self.of_normal(trials)
        in_full = self.utilisation(outputs)
        if np.isfinite(in_full[0]):
            self._read_at(every.worst(outputs[:, 0], [1.0, in_full[0]]))
            sound = np.isfinite(in_full)
            missed = float((in_full[sound] - self.utilisation(self.of_normal(trials[:, sound]))).max())
            if missed > _MOST_MISSED * in_full[sound].max():
                self._read_at(every)
            else:
                self.guard_band += GUARD_PER_GAP * missed

    def adjusted(self, values: dict[str, Any]) -> dict[str, Any]:
        return self.built.adjusted(values)

    @property
    def chunk(self) -> int:
        """Units are adjusted at a few readings only, so more of them fit in the cache for that."""
        return super().chunk * (_ADJUSTED_AT_ONCE if self.built.adjustment else 1)

    def outputs(self, values: dict[str, Any], count: int) -> Array:
        values, size = self.adjusted(values), super().chunk
        pointer = np.empty((*self.stations.kelvins.shape, count))
        for first in range(0, count, size):
            units = slice(first, first + size)
            pointer[..., units] = self.program(of_units(values, units) | self._inputs)[0]
        return pointer.reshape(len(self.mark), count) - self.mark[:, None]

    def shares(self, values: dict[str, Any], x: Array, conditions: Sequence[Condition]) -> Array:
        spec, x = self.spec, beside_pinch(self.spec, x)
        pointer = self.program(self.adjusted(values) | self.built.in_conditions(x, conditions))[0]
        error = spec.error(x, pointer - (spec.scale(x) + self._turn), rounds=2) - self._slide
        kelvins = np.reshape([condition.kelvins for condition in conditions], (-1, 1, 1))
        shares = spec.share(x, error, kelvins)
        return np.broadcast_to(shares, (len(conditions), *shares.shape[-2:]))

    @cached_property
    def jet(self) -> Jet:
        joint, inputs = self.joint, self.stations.flat_inputs(np.empty(0))
        pointer = self.built.jets([self.formula], joint.named(joint.mean) | inputs, joint.names, self.x)[0]
        return Jet(pointer.value - self.mark, pointer.gradient, pointer.hessian)

    @cached_property
    def tangent(self) -> Jet:
        return self._first_order[0]

    @property
    def changes(self) -> Jet:
        """These are the adjusters' changes and their slopes, at the means."""
        return self._first_order[1]

    @cached_property
    def _first_order(self) -> tuple[Jet, Jet]:
        joint, adjustment, count = self.joint, self.built.adjustment, len(self.mark)
        readings = readings_of(self.spec, len(adjustment.keys)) if adjustment else np.empty(0)
        values, inputs = joint.named(joint.mean), self.stations.flat_inputs(readings)
        if not adjustment:
            jet = differentiate(self.program, values | inputs, joint.names, count, order=1)[0]
            return replace(jet, value=jet.value - self.mark), Jet(*(part[..., :0] for part in jet.parts))
        changes = adjustment.changes(values)[:, 0]
        values |= dict(zip(adjustment.keys, changes, strict=True))
        values |= inputs
        jet = differentiate(self.program, values, [*joint.names, *adjustment.keys], count + len(changes) + 1, 1)[0]
        slopes, needs = adjusted_slopes(*np.split(jet.gradient[..., None], [joint.size]))
        pointer = Jet(jet.value[:count] - self.mark, slopes[..., 0], jet.hessian[..., :count])
        return pointer, Jet(changes, needs[..., 0].T, jet.hessian[..., : len(changes)])

    def side_conditions(self) -> tuple[Array, Array]:
        return self._side_conditions if self.built.limits else super().side_conditions()

    @cached_property
    def _side_conditions(self) -> tuple[Array, Array]:
        """These are the ends of the slots and the nearest place of each limit, as slopes and as room at the means."""
        joint, adjustment, limits = self.joint, self.built.adjustment, self.built.limits
        assert limits
        adjusters = adjustment.adjusters if adjustment else ()
        keys, (least, greatest) = (
            [adjuster.key for adjuster in adjusters],
            np.reshape([a.bounds for a in adjusters], (-1, 2)).T,
        )
        value, needs = self.changes.value, self.changes.gradient.T
        slopes, room = [*needs, *-needs], [*(greatest - value), *(value - least)]
        values = joint.named(joint.mean) | dict(zip(keys, value, strict=True)) | limits.inputs
        for margin in differentiate(limits.program, values, [*joint.names, *keys], len(limits.positions), 1):
            own, by_adjusters = np.split(margin.gradient, [joint.size])
            gradient = np.nan_to_num(own + needs.T @ by_adjusters)
            nearest = np.argmin(margin.value / np.maximum(joint.std_of(gradient), 1e-30))
            if margin.value[nearest] < _WITHIN_REACH * joint.std_of(gradient)[nearest]:
                slopes.append(-gradient[:, nearest])
                room.append(margin.value[nearest])
        return np.reshape(slopes, (-1, joint.size)), np.nan_to_num(room, nan=-1)

    def errors(self, outputs: Array) -> Array:
        error = self.spec.error(self.x[:, None], outputs, rounds=1)
        return (error - self._slide) / self.spec.envelope.unit_size

    def utilisation(self, outputs: Array) -> Array:
        error, half_width = self.spec.error(self.x[:, None], outputs, rounds=1), self.half_width[:, None]
        if self.spec.envelope.uneven:
            error = error - self.spec.envelope.middle(self.x)[:, None]
        return self.peak_share(error * (1 / half_width) if half_width.all() else share_of(error, half_width))

    def modes(self, level: float = 1.0) -> tuple[Array, Array]:
        low, high = self.spec.band(self.x, level, self._kelvins)
        if not self.centred:
            return two_sided(low, high)
        spaced = np.linspace(0, len(self.positions) - 1, _SPREAD_POSITIONS).round().astype(int)
        by_temperature = np.arange(len(low)).reshape(self.temperatures, -1, len(self.positions))[..., spaced]
        pairs = []
        for chosen in by_temperature.reshape(self.temperatures, -1):
            rows = np.eye(len(low))[chosen] / high[chosen, None]
            pairs.append((rows[:, None] - rows)[~np.eye(len(chosen), dtype=bool)])
        differences = np.vstack(pairs)
        return differences, np.full(len(differences), 2.0)


def response_of(subject: Study | Design) -> Response:
    return Response(subject) if isinstance(subject, Study) else DesignResponse(subject)


def _usual_positions(nominal: Assessment, count: int) -> Array:
    """Return an even grid, with the envelope's steps and the peaks of the nominal error and pressure angles."""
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
    """Return the nominal check's samples, or of a long table's rows, those with less room than their neighbours."""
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
    """Move x just off the zero point if the envelope closes there, where the error's share is only a limit."""
    if spec.zero not in spec.envelope.pinches:
        return x
    near = NEAR_ZERO * spec.span
    side = np.where((x < spec.zero) | (spec.zero == spec.high), -1, 1)
    return np.where(np.abs(x - spec.zero) < near, np.clip(spec.zero + side * near, spec.low, spec.high), x)
