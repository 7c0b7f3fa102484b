"""What scatters along a range, and can fail anywhere in it: a pointer's error, or a joint's force."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from synth.formula.expression import Array
from synth.model.service import AT_THE_BENCH, Condition
from synth.scatter import positions
from synth.scatter.response import Response

_IN_CACHE = 65_536  # values that the processor's cache holds
_DECIDING_SHARE = 0.6  # of the worst condition's utilisation


class AlongRange(Response, ABC):
    positions: Array
    dense: Array
    guard_band = 0.0
    """A unit that comes within this share of its limit at the `positions` gets a closer look."""
    centred = False
    """This is true if only the spread of the shares counts, at each temperature by itself."""
    conditions: tuple[Condition, ...] = (AT_THE_BENCH,)
    """The outputs run by these conditions, and then by the positions."""

    @abstractmethod
    def shares(self, values: dict[str, Any], x: Array, conditions: Sequence[Condition]) -> Array:
        """Return the signed share of its limit that each unit uses, by condition, position and unit."""

    def adjusted(self, values: dict[str, Any]) -> dict[str, Any]:
        """Add to the values whatever is set at assembly, so that it is solved once for many calls of `shares`."""
        return values

    def set_positions(self, usual: Array, dense: Array, few_trials: bool = False) -> None:
        """Choose the positions: the usual ones, and those of the dense ones at which units would fail unseen."""
        self.dense = dense = np.union1d(dense, usual)
        self.positions = usual
        self.guard_band = positions.LEAST_GUARD
        if joint_size := self.joint.size:
            trials = self.joint.from_normal(positions.trial_units(joint_size, few_trials))
            values, chosen = self.joint.named(np.column_stack([self.joint.mean, trials])), np.isin(dense, usual)
            by_condition = self.shares(values, dense[:, None], [AT_THE_BENCH])
            if self.conditions != (AT_THE_BENCH,):
                # The conditions move every unit nearly alike, and the trial units only say where to look.
                mean = self.shares(self.joint.named(self.joint.mean[:, None]), dense[:, None], self.conditions)
                by_condition = by_condition + (mean - by_condition[..., :1])
            self.guard_band = 0.0
            for shares in _deciding(by_condition):
                chosen, guard_band = positions.choose(np.nan_to_num(shares[:, 0]), shares[:, 1:], chosen, self.centred)
                self.guard_band = max(self.guard_band, guard_band)
            self.positions = dense[chosen]
        self.x = self.positions

    def judged(self, u: Array) -> tuple[Array, Array]:
        outputs, utilisation = super().judged(u)
        return outputs, self.rechecked(u, utilisation)

    def rechecked(self, u: Array, utilisation: Array) -> Array:
        """Return the utilisation at the positions, with that of units in the guard band taken over the continuous
        range.
        """
        marginal, utilisation = (
            np.flatnonzero((utilisation <= 1) & (utilisation > 1 - self.guard_band)),
            utilisation.copy(),
        )
        count, groups = max(1, _IN_CACHE // len(self.dense) // len(self.conditions)), [list(self.conditions)]
        if self.centred:
            groups = [list(group) for _, group in groupby(self.conditions, key=lambda condition: condition.kelvins)]
        for first in range(0, len(marginal), count):
            units = marginal[first : first + count]
            values = self.adjusted(self.joint.named(self.joint.from_normal(u[:, units])))
            extremes = [
                positions.extremes(partial(self.shares, values, conditions=group), self.dense) for group in groups
            ]
            utilisation[units] = np.maximum(utilisation[units], self.peak_share(np.vstack(extremes)))
        return utilisation

    @property
    def temperatures(self) -> int:
        return len({condition.kelvins for condition in self.conditions})

    def peak_share(self, shares: Array) -> Array:
        """Each unit's utilisation, from its shares by position. It is infinite if the unit does not assemble."""
        return peak_share(shares, self.temperatures, self.centred)


def peak_share(shares: Array, temperatures: int, centred: bool) -> Array:
    """Return each unit's utilisation, from its shares in rows that run first by temperature."""
    if centred:
        utilisation = np.ptp(shares.reshape(temperatures, -1, *shares.shape[1:]), axis=1).max(axis=0) / 2
    else:
        utilisation = np.abs(shares).max(axis=0)
    return np.where(np.isnan(utilisation), np.inf, utilisation)


def _deciding(by_condition: Array) -> Array:
    """Return the trial units' shares in those conditions in which some come near to their worst."""
    highest = np.nan_to_num(np.abs(by_condition), nan=np.inf).max(axis=(1, 2))
    return by_condition[highest >= _DECIDING_SHARE * highest.max()]
