"""The stations at which built units are read: each is a position in the range, in one condition of service."""

from dataclasses import dataclass

import numpy as np

from synth.formula.expression import Array
from synth.model.built.in_service import DIRECTION, KELVINS, SPRING_LOAD, spring_load
from synth.model.built.sources import POSITION, inputs_at, inputs_at_readings
from synth.model.spec import Spec


@dataclass(frozen=True)
class Stations:
    """A table of stations, with a column for each position. Flat arrays over them run row by row."""

    spec: Spec
    positions: Array
    kelvins: Array
    directions: Array

    @classmethod
    def in_every_condition(cls, spec: Spec, positions: Array) -> "Stations":
        """Return a row for each of the spec's conditions."""
        kelvins, directions = np.repeat(np.transpose(spec.conditions)[..., None], len(positions), axis=-1)
        return cls(spec, positions, kelvins, directions)

    def worst(self, deviations: Array, levels: list[float]) -> "Stations":
        """Keep, at each position, the conditions that leave least room to each limit.

        `deviations` are one unit's at all stations. The limits are the envelope's, times each of the `levels`.
        """
        rows = []
        for level in levels:
            low, high = self.spec.band(self.x, level, self.kelvins.ravel())
            rows += [room.reshape(self.kelvins.shape).argmin(axis=0) for room in (deviations - low, high - deviations)]
        chosen = np.unique(rows, axis=0), np.arange(len(self.positions))
        return Stations(self.spec, self.positions, self.kelvins[chosen], self.directions[chosen])

    @property
    def x(self) -> Array:
        return np.tile(self.positions, len(self.kelvins))

    def inputs(self) -> dict[str, Array]:
        """Return the inputs with which a built unit's expressions run by row, position and unit."""
        x = self.positions[:, None]
        return inputs_at(self.spec, x) | self._of_service(x, self.kelvins[..., None], self.directions[..., None])

    def flat_inputs(self, readings: Array) -> dict[str, Array]:
        """Return the inputs at every station in turn, and then at the `readings` at which a unit is adjusted."""
        inputs, at_the_bench = inputs_at_readings(self.spec, self.x, readings), np.zeros(len(readings))
        kelvins, directions = np.append(self.kelvins, at_the_bench), np.append(self.directions, at_the_bench)
        return inputs | self._of_service(inputs[POSITION], kelvins, directions)

    def _of_service(self, x: Array, kelvins: Array, directions: Array) -> dict[str, Array]:
        if not self.spec.service.stated:
            return {}
        return {KELVINS: kelvins, DIRECTION: directions, SPRING_LOAD: spring_load(self.spec, x)}
