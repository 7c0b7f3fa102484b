"""Sample units of one design under a general tolerance of any width: quick to judge, and never enough for a verdict.

They are drawn from widened laws and weighted back, so that a thousand reach as far out as failures lie.
"""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from synth.accuracy.result import Result
from synth.formula.expression import Array, Program
from synth.model.built.adjusters import Adjuster, adjusters_of, readings_of
from synth.model.built.adjustment import adjusted_slopes
from synth.model.built.built_unit import Built, as_built, tolerance_of
from synth.model.built.sources import pointer_error
from synth.model.design import Design
from synth.model.kinematics.mechanism import has_own_limits, numbered
from synth.model.spec import Spec
from synth.model.variation.tolerances import Tolerance
from synth.scatter.along_range import peak_share
from synth.scatter.laws import JointLaw
from synth.scatter.methods.estimate import sigmas
from synth.scatter.methods.mixture import Mixture, width_to_reach
from synth.scatter.pointer import beside_pinch
from synth.scatter.stations import Stations
from synth.workshop.advice.general_tolerance import can_trim, with_adjustment, with_general_tolerance

_UNITS = 1024
_POSITIONS, _PER_WAVE, _MOST_KNOTS = 17, 8, 48
_NUDGE = 1e-3  # of a variable's standard deviation
_DRAWN_AT = 0.01
"""Units are drawn at this tolerance in mm, and their deviations are scaled to any other."""
_HAIR = 1e-9
_NEAR = 0.9
"""A pressure angle or an adjusted arm within this ratio of its limit may be taken past it by an adjustment."""


class SampleUnits:
    """These sample units of one design are held in arrays that run by variable or position, and then by unit."""

    def __init__(self, row: Result) -> None:
        assert row.design
        self.spec = spec = row.design.spec
        toleranced = with_general_tolerance(row.design, _DRAWN_AT)
        self._trimmed = trimmed = with_adjustment(toleranced, trimmed=True) if can_trim(toleranced) else None
        self.adjusters = adjusters_of(trimmed.spec, trimmed.stages) if trimmed else ()
        self._row = row
        self.has_own_limits = has_own_limits(row.design.mechanisms)
        built = as_built(
            _with_variables_for(with_adjustment(toleranced, trimmed=False), self.adjusters), len(self.adjusters)
        )
        self._plain, joint = built, self._draw(built)

        x = np.union1d(_positions(spec), beside_pinch(spec, np.array([peak.x for peak in row.peaks])))
        readings = np.asarray(readings_of(trimmed.spec, len(self.adjusters)) if trimmed else ())
        stations = Stations.in_every_condition(spec, x)
        self._inputs, self._untrimmed = stations.inputs(), Program([built.service.output])
        rows = {name: row[:, None] for name, row in stations.flat_inputs(readings).items()}
        self._shape, x, kelvins = stations.kelvins.shape, stations.x, stations.kelvins.reshape(-1, 1)
        sizes = dict(zip(joint.names, joint.std, strict=True))
        nudges = _NUDGE * np.array([sizes.get(name, _DRAWN_AT) for name in self._names])
        probes = self._values(np.column_stack([0 * nudges, np.diag(nudges), -np.diag(nudges)]))
        probed = self._untrimmed(probes | rows)[0]
        slopes = np.subtract(*np.hsplit(probed[:, 1:], 2)) / (2 * nudges)
        self._output, self._slopes = probed[: len(x), :1], {False: slopes[: len(x)]}
        if trimmed:
            left, needs = adjusted_slopes(slopes.T[..., None], (slopes @ self._directions()).T[..., None])
            self._slopes[True], self._needs = left[..., 0].T, needs[..., 0]

        low, high = spec.band(x[:, None], kelvins=kelvins)
        gain = spec.gear * (1 if row.sense == "rising" else -1) * (spec.scale.direction or 1)
        deviation = gain * self._output - spec.scale(x)[:, None] + row.pointer_offset * (not spec.sliding_band)
        self._nominal_share = np.nan_to_num((2 * deviation - high - low) / (high - low))
        self._share_per_move = np.nan_to_num(2 * gain / (high - low), posinf=0, neginf=0)

    def _draw(self, built: Built) -> JointLaw:
        joint = JointLaw(built.variables, {})
        self._names = [scattering.name for scattering in built.variables]
        self._nominal = np.array([scattering.nominal for scattering in built.variables])[:, None]
        self._general = np.array([scattering.source in ("lengths", "angles") for scattering in built.variables], bool)
        u, self.weights = _widened(joint.size, self.spec.production.required_yield)
        drawn = joint.named(joint.from_normal(u))
        self._deviations = np.empty((len(self._names), _UNITS))
        for deviation, scattering in zip(self._deviations, built.variables, strict=True):
            deviation[:] = drawn[scattering.name] - scattering.nominal
        return joint

    def _values(self, deviations: Array) -> dict[str, Array]:
        return dict(zip(self._names, self._nominal + deviations, strict=True))

    def _directions(self) -> Array:
        """Return how each adjuster moves the variables, a column each."""
        directions = np.zeros((len(self._names), len(self.adjusters)))
        for i, adjuster in enumerate(self.adjusters):
            for part, weight in adjuster.direction.items():
                directions[self._names.index(numbered(part, adjuster.stage)), i] = weight
        return directions

    @cached_property
    def _adjusted(self) -> tuple[Built, Program]:
        assert self._trimmed
        built = as_built(self._trimmed)
        return built, Program([built.service.output])

    def touching_tolerance(self, trimmed: bool) -> float:
        """Return the tolerance whose band alone, to first order, just touches the envelope."""
        moves = self._share_per_move * self._slopes[trimmed][:, self._general]
        std = np.sqrt(moves**2 @ (self._deviations[self._general] ** 2 @ self.weights))
        room = 1 - np.abs(self._nominal_share[:, 0] - self.spec.envelope.spread * self._nominal_share.mean())
        return _DRAWN_AT * float(np.fmin.reduce(room / std)) / sigmas(self.spec.production.required_yield)

    def may_break_limits(self, tolerance: float) -> bool:
        """Say whether adjusting these units could take any past `[limits]`, even if they moved twice as far."""
        moved = 2 * np.abs(self._needs @ self._scaled(tolerance, slice(None))).max() / self.spec.limits.arm[0]
        return may_break_limits(self._row, self.adjusters, float(np.fmax(1 - moved, _NEAR)))

    def share_past_limits(self, tolerance: float, trimmed: bool) -> float:
        """Return the share of units that break a limit or, with `trimmed`, that cannot be adjusted within them."""
        return float(self.weights @ self.past_limits(tolerance, trimmed, np.arange(_UNITS)))

    def past_limits(self, tolerance: float, trimmed: bool, chosen: Array) -> Array:
        """Say for each of the chosen units whether it counts in `share_past_limits`."""
        built = self._adjusted[0] if trimmed else self._plain
        values = built.adjusted(self._values(self._scaled(tolerance, chosen)))
        marked = (built.adjustment.keys if built.adjustment else self._names)[:1]
        return np.isnan(sum((values[name] for name in marked), np.zeros(len(chosen))))

    def _moves(self, program: Program, values: dict[str, Array]) -> Array:
        """Return how far these units' outputs are from the nominal, with a row for each condition and position."""
        output = program(values | self._inputs)[0]
        return np.broadcast_to(output, (*self._shape, output.shape[-1])).reshape(len(self._output), -1) - self._output

    def _scaled(self, tolerance: float, chosen: Array | slice) -> Array:
        return self._deviations[:, chosen] * np.where(self._general, tolerance / _DRAWN_AT, 1)[:, None]

    def utilisation(self, tolerance: float, trimmed: bool, chosen: Array | slice, exact: bool) -> Array:
        """Return the utilisation of the chosen units, by their own kinematics or to first order.

        A slot that is too short puts it over 1. An adjustment that breaks a limit makes it infinite, but only
        with `exact`.
        """
        deviations = self._scaled(tolerance, chosen)
        if not exact:
            moves = self._slopes[trimmed] @ deviations
        elif trimmed:
            built, program = self._adjusted
            moves = self._moves(program, built.adjusted(self._values(deviations)))
        else:
            moves = self._moves(self._untrimmed, self._values(deviations))
        shares = self._nominal_share + self._share_per_move * moves
        utilisations = peak_share(shares, len(self.spec.service.temperature.deciding), self.spec.envelope.spread)
        if trimmed and not exact:
            changes, (least, greatest) = self._needs @ deviations, np.array([a.bounds for a in self.adjusters]).T
            used = np.maximum(changes.T / np.maximum(greatest, _HAIR), changes.T / np.minimum(least, -_HAIR))
            utilisations = np.maximum(utilisations, used.max(axis=1))
        return np.broadcast_to(np.where(np.isnan(utilisations), np.inf, utilisations), deviations.shape[1:])


def may_break_limits(row: Result, adjusters: tuple[Adjuster, ...], near: float = _NEAR) -> bool:
    """Say whether a slight error of its parts could make these adjusters take a design past `[limits]`.

    An arm counts if it is within the ratio `near` of its limit. Several adjusters may nearly cancel each other,
    and then move far.
    """
    assert row.design
    limits = row.design.spec.limits
    arms = (arm for adjuster in adjusters for arm in row.stages[adjuster.stage - 1].arms.values())
    steep = (row.pressure_angle or 0) > _NEAR * limits.pressure_angle
    return len(adjusters) > 1 or steep or any(not limits.arm[0] / near < arm < near * limits.arm[1] for arm in arms)


def _with_variables_for(design: Design, adjusters: tuple[Adjuster, ...]) -> Design:
    """Give each adjuster a variable to move, even where its part has no tolerance."""
    stages = []
    for number, stage in enumerate(design.stages, 1):
        parts = [part for adjuster in adjusters if adjuster.stage == number for part in adjuster.direction]
        exact = {
            part: Tolerance(0.0) for part in parts if not tolerance_of(stage, part, design.spec.production, number)
        }
        stages.append(replace(stage, tolerances=exact | dict(stage.tolerances)) if exact else stage)
    return Design(design.spec, tuple(stages))


@lru_cache(maxsize=64)
def _widened(size: int, required_yield: float) -> tuple[Array, Array]:
    """Return standard normal variables, widened until they reach as far as failures lie, and each unit's weight."""
    width = width_to_reach(sigmas(required_yield), size)
    return Mixture(np.zeros((1, size)), np.array([width]), np.array([_UNITS])).sample(np.random.default_rng(0))


@lru_cache(maxsize=4)
def _positions(spec: Spec) -> Array:
    """Return an even grid with the corners and steps. A long table gives only its tightest row in each stretch."""
    knots = spec.knots
    if len(knots) > _MOST_KNOTS:
        cell, (low, high) = (_MOST_KNOTS * (knots - spec.low) / spec.span).astype(int), spec.band(knots)
        knots = knots[np.lexsort((high - low, cell))[np.flatnonzero(np.diff(cell, prepend=-1))]]
    waves = min(int(pointer_error(spec).waves_per_turn * spec.scale.swing / (2 * np.pi)), _MOST_KNOTS)
    even = np.linspace(spec.low, spec.high, _POSITIONS + _PER_WAVE * waves)
    return np.unique(beside_pinch(spec, np.append(even, knots)))
