"""How the output of many candidates at once moves with each thing that scatters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from synth.candidates.family import Batch
from synth.candidates.space import StageSpace
from synth.formula.derivative import derivative
from synth.formula.expression import ZERO, Array, Program, substitute, variable, variables
from synth.model.built.adjusters import Adjuster
from synth.model.built.sources import (
    ON_DIMENSIONS,
    EndError,
    Part,
    inputs_at_readings,
    motion_with,
    part_names,
    pointer_error,
    travel_error,
)
from synth.model.kinematics.mechanism import DRIVE, Mechanism
from synth.model.spec import Spec
from synth.model.variation.tolerances import Law
from synth.scatter.laws import cumulants


@dataclass(frozen=True)
class Sources:
    """These are the things that scatter, in arrays that run by source, perhaps by position, and by candidate."""

    slopes: Array
    variances: Array
    shifts: Array
    """Each mean lies this far from the nominal, as where a tolerance is unequal."""

    def __add__(self, other: "Sources") -> "Sources":
        if not len(self.slopes) or not len(other.slopes):
            return self if len(self.slopes) else other
        return Sources(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def through(self, ratio: Array) -> "Sources":
        return Sources(self.slopes * ratio, self.variances, self.shifts)


@dataclass(frozen=True)
class Sensitivities:
    output: Array
    ratio: Array
    """This is the output's slope by the drive."""
    made: Sources
    """These sources are the dimensions, stage after stage."""
    directions: Array
    """Each adjuster moves the dimensions by these weights, which run by adjuster, dimension and candidate."""
    sizes: Array
    """A change counts as large against these sizes, by dimension and candidate. An angle's is a radian."""


@dataclass(frozen=True)
class _Stage:
    names: tuple[str, ...]
    program: Program
    """This gives the motion and its ratio, then each name's value, then the motion's slope by each."""
    displaced: Program
    """This gives the motion, with each name's value changed by its `_error`."""
    displaced_limits: Program
    """This gives the same motion, then the pressure angles, the arms, and the margins to the stage's own limits."""


def _error(name: str) -> str:
    return f"_error of {name}"


@lru_cache(maxsize=256)
def _stage(space: StageSpace, names: tuple[str, ...]) -> _Stage:
    mechanism = space.mechanism
    motion, values = motion_with(mechanism, names), dict.fromkeys(names, ZERO) | space.values
    ratio, *slopes = (substitute(derivative(motion, name), values) for name in (DRIVE, *names))
    program = Program([space.motion, ratio, *(values[name] for name in names), *slopes])
    changed = values | {name: values[name] + variable(_error(name)) for name in names}
    moved = [
        substitute(node, changed)
        for node in (motion, *mechanism.pressure_angles, *mechanism.arms.values(), *mechanism.limits.values())
    ]
    return _Stage(names, program, Program(moved[:1]), Program(moved))


def _stage_in(batch: Batch, space: StageSpace) -> _Stage:
    return _stage(space, tuple(part_names(space.mechanism, batch.family.spec.production)))


def coordinates(batch: Batch, points: Array, place: int, space: StageSpace, rows: Array | slice) -> dict[str, Array]:
    return {name: points[i, rows] for i, name in enumerate(space.names, batch.family.column(place, space))}


def _most_names(batch: Batch, place: int) -> int:
    return max((len(_stage_in(batch, space).names) for space, _ in batch.groups[place]), default=0)


def sensitivities(batch: Batch, points: Array, travel: Array, adjusters: Sequence[Adjuster]) -> Sensitivities:
    """Return the slopes of the whole chains, by the chain rule. All the batch's chains have these adjusters."""
    chain = _of_place(batch, points, np.broadcast_to(travel, (len(travel), len(batch.owner))), 0, adjusters)
    for place in range(1, len(batch.groups)):
        own = _of_place(batch, points, chain.output, place, adjusters)
        chain = Sensitivities(
            own.output,
            chain.ratio * own.ratio,
            chain.made.through(own.ratio) + own.made,
            np.concatenate([chain.directions, own.directions], axis=1),
            np.concatenate([chain.sizes, own.sizes]),
        )
    return chain


def _of_place(batch: Batch, points: Array, drive: Array, place: int, adjusters: Sequence[Adjuster]) -> Sensitivities:
    """Return the slopes of the stages at one place in the chains. A chain that is shorter passes the drive on."""
    spec, count = batch.family.spec, _most_names(batch, place)
    output, ratio, slopes = drive.copy(), np.ones(drive.shape), np.zeros((count, *drive.shape))
    variances, shifts = np.zeros((2, count, drive.shape[1]))
    directions, sizes = np.zeros((len(adjusters), *variances.shape)), np.ones(variances.shape)
    for space, rows in batch.groups[place]:
        stage = _stage_in(batch, space)
        values = coordinates(batch, points, place, space, rows)
        output[:, rows], ratio[:, rows], *rest = stage.program(values | {DRIVE: drive[:, rows]})
        for i, (name, size, slope) in enumerate(zip(stage.names, rest, rest[len(stage.names) :], strict=False)):
            slopes[i][:, rows] = slope
            for source in ON_DIMENSIONS:
                variance, shift = source.moments(
                    Part(space.mechanism, name, size, place + 1), spec.production, _band_variance
                )
                variances[i, rows] += variance
                shifts[i, rows] += shift
            for adjuster, moves in zip(adjusters, directions, strict=True):
                if adjuster.stage == place + 1 and name in adjuster.direction:
                    moves[i, rows] = adjuster.direction[name]
                    sizes[i, rows] = _measure(space.mechanism, name, size, spec)
    return Sensitivities(output, ratio, Sources(slopes, variances, shifts), directions, sizes)


def _measure(mechanism: Mechanism, name: str, size: Array, spec: Spec) -> Array | float:
    """Return the size against which a change of this dimension counts as large."""
    if name in mechanism.lengths:
        return np.maximum(np.abs(size), spec.limits.arm[0])
    return 1.0 if mechanism.units[name] in ("deg", "") else np.where(size == 0, 1.0, np.abs(size))


def displaced(batch: Batch, points: Array, drive: Array, errors: Array) -> Array:
    """Return the exact output of some units of each candidate, by unit, position and candidate, as the `drive` is too.

    `errors` runs by dimension, unit and candidate.
    """
    for place, groups in enumerate(batch.groups):
        own, errors = np.split(errors, [_most_names(batch, place)])
        output = drive.copy()
        for space, rows in groups:
            output[..., rows] = _stage_in(batch, space).displaced(
                _with_errors(batch, points, place, space, rows, drive, own)
            )[0]
        drive = output
    return drive


def displaced_limits(
    batch: Batch, points: Array, drive: Array, errors: Array, adjusters: Sequence[Adjuster], lost: Array
) -> Array:
    """Return the share of each limit that the units of `displaced` use, by limit, unit, position and candidate.

    Each place in the chain has three limits: the pressure angle or the stage's own, and the least and the greatest
    adjusted arm. `lost` is taken off the margins to a stage's own limits, and runs by place, position and candidate.
    """
    spec, use = batch.family.spec, np.zeros((len(batch.family.kinds), 3, *drive.shape))
    least, greatest = spec.limits.arm
    for place, groups in enumerate(batch.groups):
        own, errors = np.split(errors, [_most_names(batch, place)])
        output, moved = (
            drive.copy(),
            {name for adjuster in adjusters if adjuster.stage == place + 1 for name in adjuster.direction},
        )
        for space, rows in groups:
            mechanism, values = space.mechanism, _with_errors(batch, points, place, space, rows, drive, own)
            output[..., rows], *rest = _stage_in(batch, space).displaced_limits(values)
            first_arm, first_margin = len(mechanism.pressure_angles), len(rest) - len(mechanism.limits)
            angles, arms, margins = rest[:first_arm], rest[first_arm:first_margin], rest[first_margin:]
            shares = [(0, np.abs(angle) / spec.limits.greatest_pressure_angle) for angle in angles if adjusters]
            shares += [(0, 1 - margin + lost[place][:, rows]) for margin in margins]
            free = spec.given.on(batch.family.chains[batch.owner[rows][0]]).free_arms(place, mechanism)
            for (name, formula), arm in zip(mechanism.arms.items(), arms, strict=True):
                if name not in free and moved & set(variables(formula)):
                    shares += [(1, 2 - arm / least), (2, arm / greatest)]
            for limit, share in shares:
                use[place, limit][..., rows] = np.maximum(use[place, limit][..., rows], share)
        drive = output
    return use.reshape(-1, *drive.shape)


def _with_errors(
    batch: Batch, points: Array, place: int, space: StageSpace, rows: Array | slice, drive: Array, errors: Array
) -> dict[str, Array]:
    values = coordinates(batch, points, place, space, rows) | {DRIVE: drive[..., rows]}
    return values | {
        _error(name): error[:, None, rows] for name, error in zip(_stage_in(batch, space).names, errors, strict=False)
    }


@cache
def _band_variance(distribution: str) -> float:
    """Return the variance of this law within a tolerance of ±1."""
    return cumulants(Law.in_band(distribution, 0, 1))[1]


class _BoughtPart:
    def __init__(self, error: EndError) -> None:
        motion, variables = error.motion, error.variables
        self._program = Program([derivative(motion, scattering.name) for scattering in variables])
        self._nominal = {scattering.name: scattering.nominal for scattering in variables}
        moments = np.array([cumulants(scattering.law)[:2] for scattering in variables]).reshape(-1, 2)
        self._variances, self._shifts = moments[:, 1], moments[:, 0] - list(self._nominal.values())

    def sources(self, inputs: Mapping[str, Array], shape: tuple[int, ...]) -> Sources:
        slopes = np.zeros((len(self._nominal), *shape))
        for row, slope in zip(slopes, self._program({**self._nominal, **inputs}), strict=True):
            row[:] = slope
        per_candidate = np.ones(shape[1])
        return Sources(slopes, np.outer(self._variances, per_candidate), np.outer(self._shifts, per_candidate))


@lru_cache(maxsize=4)
def _bought_parts(spec: Spec, adjusters: int) -> tuple[_BoughtPart, _BoughtPart]:
    return _BoughtPart(travel_error(spec)), _BoughtPart(pointer_error(spec, adjusters))


def bought_sources(spec: Spec, x: Array, output: Array, adjusters: int) -> tuple[Sources, Sources]:
    """Return the sources that act on the travel, with its slopes, and those on the pointer, with the output's.

    The column `x` ends with the readings at which so many `adjusters` are set.
    """
    element, pointer = _bought_parts(spec, adjusters)
    first_reading = len(x) - (adjusters and adjusters + 1)
    inputs = inputs_at_readings(spec, x[:first_reading, 0], x[first_reading:, 0])
    columns = {name: row[:, None] for name, row in inputs.items()}
    return element.sources(columns, output.shape), pointer.sources(columns | {DRIVE: output}, output.shape)
