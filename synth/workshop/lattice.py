"""Generates the designs around a given one whose lengths are multiples of limits.step.

Rounding each length alone ruins a minimax design. Here the lengths are rounded one after another, and each time the
rest move to make up for it (Babai's nearest plane). Thousands of such roundings are drawn at random (Klein's sampling).
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from synth.accuracy.check import Assessment
from synth.candidates.imposing import imposed
from synth.candidates.sampling import chain_random
from synth.formula.expression import Array
from synth.model.design import Design
from synth.model.given import Rule
from synth.model.kinematics.mechanism import DRIVE
from synth.model.layout.closing import closing_start
from synth.model.layout.movement import Movement
from synth.model.layout_demands import CENTRE_SLACK
from synth.model.spec import ARM_SLACK

_SPREADS = ((2e-4, 0.02), (1e-3, 0.1), (5e-3, 0.3), (3e-2, 1.0))
"""Each group of draws strays by these shares of the dimensions and of the error curve."""
_JITTER = 0.6
"""A length is moved at random by up to this many steps: just over a half, so that both its neighbours are met."""
_PROBE = 1e-6
_CLOSING = 0.5
"""The first start angle may move by so many radians to keep the input in its place."""


def is_rounded(rule: Rule, step: float) -> bool:
    """Return whether a given length may be rounded: it must have bounds, with a multiple of the step between them."""
    return rule.bounded and _multiples(rule, step)[0] <= _multiples(rule, step)[1]


def _multiples(rule: Rule, step: float) -> tuple[float, float]:
    """Return the least and the greatest multiple of the step within a rule's bounds."""
    return step * math.ceil(rule.low / step - 1e-9), step * math.floor(rule.high / step + 1e-9)


class Lattice:
    """A lattice holds the roundings of one design, its centre, as points.

    A point lists the lengths to be rounded, then the other dimensions and start angles that are free to move.
    """

    def __init__(self, centre: Assessment, step: float) -> None:
        self.centre, self.step, self.spec, self.stages = centre, step, centre.spec, centre.design.stages
        self.given = self.spec.given.on(centre.design.mechanisms)
        rules = {(rule.slot.place, rule.slot.name): rule for rule in self.given.rules}
        dimensions = [
            (place, dimension) for place, stage in enumerate(self.stages) for dimension in stage.mechanism.dimensions
        ]
        lengths = [(place, dimension.name) for place, dimension in dimensions if dimension.kind == "length"]
        lengths = [slot for slot in lengths if slot not in rules or is_rounded(rules[slot], step)]
        others = [(place, dimension.name) for place, dimension in dimensions if (place, dimension.name) not in lengths]
        others += [(place, "start") for place, stage in enumerate(self.stages) if stage.start]
        unsigned = {(place, dimension.name) for place, dimension in dimensions if not dimension.signed}
        self.slots = lengths + [slot for slot in others if slot not in rules or rules[slot].bounded]
        self.low, self.high = np.tile([[-np.inf], [np.inf]], len(self.slots))
        for i, slot in enumerate(self.slots):
            if rule := rules.get(slot):
                self.low[i], self.high[i] = _multiples(rule, step) if slot in lengths else (rule.low, rule.high)
        self.is_length = np.arange(len(self.slots)) < len(lengths)
        self.is_positive = self.is_length & np.array([slot in unsigned for slot in self.slots], bool)
        self.point = np.array([self.stages[place].values[name] for place, name in self.slots])
        self.units = np.where(self.is_length, np.maximum(np.abs(self.point), self.spec.limits.arm[0]), 1.0)
        for place, figure in dimensions:
            if figure.bounds and self.stages[place].mechanism.bought and (slot := (place, figure.name)) in self.slots:
                i = self.slots.index(slot)
                self.units[i] = abs(self.point[i]) or 1.0
                if slot not in rules:
                    self.low[i], self.high[i] = figure.bounds

    def design(self, point: Array) -> Design:
        stages = []
        for stage, unrounded in zip(self.stages, self._settings(point), strict=True):
            # Twelve digits make 3 × 0.1 read 0.3, and adding zero takes the sign off −0.
            values = {name: float(f"{np.squeeze(value):.12g}") + 0.0 for name, value in unrounded.items()}
            dimensions = {name: values[name] for name in stage.dimensions}
            stages.append(replace(stage, dimensions=dimensions, start=values["start"]))
        return imposed(Design(self.spec, tuple(stages)))

    def plain(self) -> Array:
        """Return the point at which each length is rounded by itself."""
        rounded = np.where(self.is_length, self.step * np.round(self.point / self.step), self.point)
        return np.clip(np.where(self.is_positive, np.maximum(rounded, self.step), rounded), self.low, self.high)

    def shares(self, points: Array, x: Array) -> tuple[Array, Array]:
        """Return the error as a share of the envelope, and whether the limits are kept, both by position and point."""
        spec, (least, greatest) = self.spec, self.spec.limits.arm
        motion = spec.travel(x)[:, None]
        sound = np.tile((points[self.is_positive] > 0).all(axis=0), (len(x), 1))
        stages = self._settings(points)
        if spec.layout:
            movement = Movement.of_chain(spec, self.centre.design.mechanisms, stages)
            sound &= (movement.miss <= CENTRE_SLACK) & (movement.least_diameter() <= (spec.layout.case or np.inf))
        for place, values in enumerate(stages):
            mechanism = self.stages[place].mechanism
            motion, *angles = mechanism.kinematics(values | {DRIVE: motion})
            for angle in angles:
                sound &= np.abs(angle) <= spec.limits.greatest_pressure_angle
            free, stated = self.given.free_arms(place, mechanism), self.given.at(place)
            for name, arm in zip(mechanism.arms, mechanism.arm_lengths(values), strict=True):
                sound &= arm > 0 if name in free else (arm >= least - ARM_SLACK) & (arm <= greatest + ARM_SLACK)
            bounds = {
                dimension.name: dimension.bounds
                for dimension in mechanism.dimensions
                if dimension.bounds and dimension.name not in stated
            }
            bounds |= {} if mechanism.linkage else {"start": mechanism.start_range}
            for name, (low, high) in bounds.items():
                sound &= (values[name] >= low) & (values[name] <= high)
        deviation = self.centre.survey.sense * spec.gear * motion - spec.scale(x)[:, None]
        if spec.floating:
            off = deviation - spec.band(x, 0.0)[0][:, None] if spec.envelope.uneven else deviation
            deviation -= (np.fmax.reduce(off, axis=0) + np.fmin.reduce(off, axis=0)) / 2
        return spec.envelope.share(x[:, None], spec.error(x[:, None], deviation, rounds=1)), sound

    def draw(self, draws: int, x: Array, shrink: float | None) -> Array:
        """Draw distinct rounded points whose error curves stay near the centre's at these x.

        A stage may be smaller by the share `shrink` and two steps or, with None, by a tenth and more.
        """
        random = chain_random(self.centre.design.mechanisms, self.spec.search.seed, "step")
        slopes, level = self._slopes(x)
        # The coarsest lengths go first, so that finer ones remain to make up for them.
        order = np.lexsort((-np.linalg.norm(slopes, axis=0) / self.units, ~self.is_length))
        groups = []
        for width, share in _SPREADS:
            room = np.maximum(width, self.is_length * self.step / self.units)
            system = np.vstack([slopes / (share * level * np.sqrt(len(x))), np.diag(1 / room)])
            points = self._shrunk(draws // len(_SPREADS), shrink, random)
            groups.append(self._rounded(points, system, order, random))
        return np.unique(np.hstack(groups), axis=1)

    def _settings(self, points: Array) -> list[dict[str, Any]]:
        """Return each stage's values at the points, with what [given] and the layout make of them."""
        stages = self.given.imposed([self._values(place, points) for place in range(len(self.stages))])
        stages[0]["start"] = closing_start(self.spec, self.centre.design.mechanisms, stages, _CLOSING)
        return stages

    def _values(self, place: int, points: Array) -> dict[str, Array | float]:
        moved = {name: row for (own, name), row in zip(self.slots, points, strict=True) if own == place}
        return {**self.stages[place].values, **moved}

    def _slopes(self, x: Array) -> tuple[Array, float]:
        """Return the derivatives of the error's share of the envelope, by position and slot, and the utilisation."""
        probes = self.point[:, None] + _PROBE * np.diag(self.units)
        shares = np.nan_to_num(self.shares(np.column_stack([self.point, probes]), x)[0])
        return (shares[:, 1:] - shares[:, :1]) / _PROBE, max(np.abs(shares[:, 0]).max(), 1e-9)

    def _shrunk(self, count: int, shrink: float | None, random: np.random.Generator) -> Array:
        """Return copies of the centre with their scalable stages shrunk at random.

        Scaling a stage between two angles changes nothing in theory, and offers new ratios.
        """
        points = np.tile(self.point[:, None], count)
        for place, stage in enumerate(self.stages):
            if self.given.lets_scale(place, stage.mechanism):
                rows = self.is_length & np.array([own == place for own, _ in self.slots])
                one_step = self.step / np.abs(self.point[rows]).max(initial=1e-9)
                room = 1 - self.spec.limits.arm[0] / min(stage.arms.values())
                most = min(200 * one_step + 0.1 if shrink is None else 2 * one_step + shrink, room, 0.5)
                points[rows] *= 1 - most * random.random(count) ** 2
        return points

    def _rounded(self, points: Array, system: Array, order: Array, random: np.random.Generator) -> Array:
        """Fix the slots in this order, each near where it best makes up for those before it, by least squares."""
        triangle = np.flip(np.linalg.qr(system[:, order[::-1]])[1])
        count, last = points.shape[1], self.is_length.sum() - 1
        centre = self.point[:, None]
        scales = self.units[:, None] * np.divide(points, centre, out=np.ones_like(points), where=centre != 0)
        moves = np.zeros_like(points)
        for k, i in enumerate(order):
            noise = random.standard_normal(count) if k < last else 0
            wanted = points[i] + scales[i] * (noise - triangle[k, :k] @ moves[:k]) / triangle[k, k]
            if self.is_length[i]:
                # No length is left to make up for the last, so it seldom strays: only in case a limit bars the nearest.
                strays = (k < last) | (np.arange(count) % 8 == 0)
                wanted = self.step * np.round(wanted / self.step + strays * random.uniform(-_JITTER, _JITTER, count))
            wanted = np.clip(wanted, self.low[i], self.high[i])
            moves[k], points[i] = (wanted - points[i]) / scales[i], wanted
        return points
