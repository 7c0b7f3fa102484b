"""Adjusts a built unit.

Its n adjusters are set until its error differs from the nominal design's by a constant at n + 1 readings.
"""

from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from synth.formula.derivative import derivative
from synth.formula.expression import Array, Node, Program, as_node, substitute
from synth.model.built.adjusters import Adjuster

_NEWTON_STEPS = 14
_LONGEST_STEP = 0.25  # of an adjuster's reach, so that a unit stays on its own branch
_LAST_STEP = 1e-6  # of its reach; what such a step leaves is of the order of its square
_EXACT = 1e-14  # of the swing
_SINGULAR = 1e-12  # the volume that the adjusters' effects span, as a share of the most that they could


class Adjustment:
    """Finds the adjusters' changes by Newton's method, from the output's rises since the first reading."""

    def __init__(
        self, adjusters: Sequence[Adjuster], output: Node, readings: Mapping[str, Array], nominal: Mapping[str, float]
    ) -> None:
        """Prepare the adjustment. `readings` gives the output's inputs at each reading."""
        self.adjusters, self.readings, self._output = tuple(adjusters), readings, output
        self.keys = [adjuster.key for adjuster in adjusters]
        self._program = Program([output, *(derivative(output, key) for key in self.keys)])
        self._reach = np.array([[adjuster.reach] for adjuster in adjusters])
        self._least, self._greatest = np.array([adjuster.bounds for adjuster in adjusters]).T[..., None]
        self._wanted, effects = self._rises(nominal, np.zeros((len(adjusters), 1)))
        self.effects = (effects * self._reach[..., None])[..., 0]
        """Each row gives the effect on the nominal design's rises of moving one adjuster by its reach."""
        self.swing = float(max(np.abs(self._wanted).max(), np.abs(self.effects).max()))

    def changes(self, values: Mapping[str, Any]) -> Array:
        """Return the changes by adjuster and unit, whatever the slots, with NaN for a unit that no setting adjusts."""
        count = max(map(np.size, values.values()), default=1)
        solutions, units = np.full((len(self.keys), count), np.nan), np.arange(count)
        changes = np.zeros((len(self.keys), 1))
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                rises, effects = self._rises(values, changes)
                misses = self._wanted - rises
                step = _solved(effects, misses[None])[:, 0]
                miss = np.abs(misses).max(axis=0) / self.swing
                # Where nothing is amiss, it does not matter that the adjusters could do nothing.
                step = np.where(miss < _EXACT, 0, step)
                size = np.abs(step / self._reach).max(axis=0)
                changes = changes + step / np.maximum(size / _LONGEST_STEP, 1)
                within = (np.abs(changes) < self._reach).all(axis=0)
                settled, moving = within & (size < _LAST_STEP), within & (size >= _LAST_STEP)
                if moving.all():
                    continue
                solutions[:, units[settled]] = changes[:, settled]
                if not moving.any():
                    break
                units, changes, values = units[moving], changes[:, moving], of_units(values, moving)
        return solutions

    def solved(self, values: Mapping[str, Any]) -> dict[str, Array]:
        """Return each unit's changes by their keys, or NaN if it cannot be adjusted within the slots."""
        changes = self.changes(values)
        fits = ((changes >= self._least) & (changes <= self._greatest)).all(axis=0)
        return dict(zip(self.keys, np.where(fits, changes, np.nan), strict=True))

    def about(self, values: Mapping[str, Any]) -> dict[str, Node]:
        """Return the changes as expressions in what scatters, with exact first and second derivatives at this unit.

        Each step of Newton's method with that unit's own slopes makes one more order exact.
        """
        own = self.changes(values)
        inverse = _solved(self._rises(values, own)[1], np.eye(len(own))[..., None])[..., 0]
        changes = dict(zip(self.keys, map(as_node, own[:, 0]), strict=True))
        for _ in range(2):
            first, *others = (
                substitute(self._output, changes | {name: float(inputs[i]) for name, inputs in self.readings.items()})
                for i in range(len(own) + 1)
            )
            misses = [other - first - wanted for other, wanted in zip(others, self._wanted[:, 0], strict=True)]
            changes = {
                key: changes[key] - sum(weight * miss for weight, miss in zip(row, misses, strict=True))
                for key, row in zip(self.keys, inverse, strict=True)
            }
        return changes

    def _rises(self, values: Mapping[str, Any], changes: Array) -> tuple[Array, Array]:
        """Return the output's rises by reading and unit, and their slopes by adjuster, reading and unit."""
        inputs = {name: at_readings[:, None] for name, at_readings in self.readings.items()}
        results = self._program({**values, **inputs, **dict(zip(self.keys, changes, strict=True))})
        count = max(map(np.size, values.values()), default=1)
        rows = np.empty((len(results), len(self.keys) + 1, count))
        for row, result in zip(rows, results, strict=True):
            row[:] = result
        rises = rows[:, 1:] - rows[:, :1]
        return rises[0], rises[1:]


def of_units(values: Mapping[str, Any], chosen: Array | slice) -> dict[str, Any]:
    """Return the values of the chosen units. A single value is that of all."""
    return {name: value[chosen] if np.size(value) > 1 else value for name, value in values.items()}


def share_past_slot_end(required_yield: float, count: int) -> float:
    """Return the share of units allowed past one slot's end: those that may fail, split equally among all ends."""
    return (1 - required_yield) / (2 * count)


def slot_sigmas(required_yield: float, count: int) -> float:
    """Return how many standard deviations out a slot's end lies, if the changes follow a normal law."""
    return -NormalDist().inv_cdf(share_past_slot_end(required_yield, count))


def adjusted_slopes(slopes: Array, by_adjusters: Array) -> tuple[Array, Array]:
    """Return the output's slopes once each unit is adjusted, and the slopes of the adjusters' changes.

    The arguments run by variable or adjuster, position and candidate. Their last positions are the readings, which
    the first result leaves out. The second runs by adjuster, variable and candidate.
    """
    first = -len(by_adjusters) - 1
    rises, effects = (array[:, first + 1 :] - array[:, first, None] for array in (slopes, by_adjusters))
    changes = _solved(effects, -rises)
    return slopes[:, :first] + np.einsum("apc,avc->vpc", by_adjusters[:, :first], changes), changes


def _solved(effects: Array, rises: Array) -> Array:
    """Return the changes that give each set of rises, by adjuster, set and unit, or NaN where none do.

    `effects` runs by adjuster, reading and unit, and `rises` by set, reading and unit.
    """
    with np.errstate(all="ignore"):
        if len(effects) == 1:
            return (rises[:, 0] / np.where(effects[0] == 0, np.nan, effects[0]))[None]
        matrices = effects.transpose(2, 1, 0)
        sound = np.abs(np.linalg.det(matrices)) > _SINGULAR * np.linalg.norm(effects, axis=1).prod(axis=0)
        changes = np.linalg.solve(
            np.where(sound[:, None, None], matrices, np.eye(len(effects))), rises.transpose(2, 1, 0)
        )
    # With the units side by side in memory, the sums over this result are several times as fast.
    return np.where(sound, changes.transpose(1, 2, 0).copy(), np.nan)
