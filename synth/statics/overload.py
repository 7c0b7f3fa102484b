"""The joint forces of built units against the allowed force, in the form that the methods of scatter take."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from synth.formula.expression import Array
from synth.formula.jets import Jet
from synth.model.service import Condition
from synth.scatter.along_range import AlongRange
from synth.scatter.positions import DENSE_POINTS
from synth.statics.loaded import LoadedDesign


class Overload(AlongRange):
    """This response gives the joint forces as shares of the allowed one, joint after joint."""

    def __init__(self, loaded: LoadedDesign, peaks: Array, allowed: float) -> None:
        self.loaded, self.spec, self.allowed = loaded, loaded.spec, allowed
        self.variables, self.correlations = loaded.variables, {}
        self.production, self.unit = self.spec.production, ""
        self.set_positions(peaks, np.linspace(self.spec.low, self.spec.high, DENSE_POINTS))
        self.high = np.ones(len(loaded.joints) * len(self.positions))
        self.low = -np.inf * self.high

    def adjusted(self, values: dict[str, Any]) -> dict[str, Any]:
        return self.loaded.built.adjusted(values)

    def _by_joint(self, values: dict[str, Any], x: Array) -> Array:
        forces = self.loaded.sizes(values, x)[:-1]
        shape = np.broadcast_shapes(x.shape, *map(np.shape, values.values()))
        return np.array([np.broadcast_to(force, shape) for force in forces]) / self.allowed

    def shares(self, values: dict[str, Any], x: Array, conditions: Sequence[Condition]) -> Array:
        return self._by_joint(values, x).max(axis=0, keepdims=True)

    def outputs(self, values: dict[str, Any], count: int) -> Array:
        shares = self._by_joint(values, self.positions[:, None]).reshape(len(self.high), -1)
        return np.broadcast_to(np.where(np.isinf(shares), np.nan, shares), (len(self.high), count))

    @cached_property
    def jet(self) -> Jet:
        jets = self.loaded.jets(self.positions)[:-1]
        # The size of a force that vanishes has no derivative, and is far from any limit.
        parts = (np.concatenate(part, axis=-1) for part in zip(*(jet.parts for jet in jets), strict=True))
        return Jet(*(np.nan_to_num(part, posinf=0, neginf=0) / self.allowed for part in parts))

    def utilisation(self, outputs: Array) -> Array:
        return self.peak_share(outputs)

    def modes(self, level: float = 1.0) -> tuple[Array, Array]:
        return np.eye(len(self.high)), level * self.high
