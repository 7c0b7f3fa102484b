"""Defines what scatters: a study's output, or a design's deviation along its range. The methods see only this."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from synth.formula.domain import margins
from synth.formula.expression import Array, Node, Program
from synth.formula.jets import Jet, differentiate
from synth.model.study import Study
from synth.model.variation.tolerances import Production, Variable
from synth.scatter.laws import JointLaw

_OF_VARIABLES = ("joint", "jet", "tangent", "_first_order", "_side_conditions", "nominal", "margins", "error_slope")
"""Other tolerances make these cached values stale."""
_IN_CACHE, _LEAST_CHUNK = 32_768, 256
_NEAR_EQUAL = 0.99
_NUDGE = 1e-7  # for a finite difference, since a reading is the inverse of the scale, which has no graph


class Response:
    """A response maps the variables to outputs, by position and unit. A unit that does not assemble gives NaN."""

    how_units_fail = "are outside the limits"

    def __init__(self, study: Study) -> None:
        self.variables: Sequence[Variable] = study.variables
        self.correlations = study.correlations
        self.production: Production = study.production
        self.unit = study.unit
        self.x: Array | None = None
        self.low, self.high = (np.array([end]) for end in study.limits)
        self.formula, self.program = study.output, Program([study.output])

    def with_variables(self, variables: Sequence[Variable]) -> "Response":
        """Return a response with the same outputs under other tolerances."""
        other = object.__new__(type(self))
        vars(other).update({name: value for name, value in vars(self).items() if name not in _OF_VARIABLES})
        other.variables = variables
        return other

    @cached_property
    def joint(self) -> JointLaw:
        return JointLaw(self.variables, self.correlations)

    @property
    def has_limits(self) -> bool:
        return bool(np.isfinite([self.low, self.high]).any())

    @property
    def required_index(self) -> float:
        """Return the reliability index β of the required yield."""
        return float(special.ndtri(self.production.required_yield))

    @cached_property
    def margins(self) -> list[Node]:
        """Return the expressions that must not go negative for a study's unit to assemble.

        A pin cannot leave its socket, so it has none.
        """
        return margins(self.formula, {variable.name for variable in self.joint.variables if not variable.part_of})

    @property
    def chunk(self) -> int:
        """Return how many units fit in the processor's cache."""
        return max(_LEAST_CHUNK, _IN_CACHE // max(len(self.low), self.joint.size // 4 + 1))

    def outputs(self, values: dict[str, Any], count: int) -> Array:
        outputs = np.broadcast_to(self.program(values)[0], (1, count))
        return np.where(np.isinf(outputs), np.nan, outputs)

    def of_normal(self, u: Array) -> Array:
        return self.outputs(self.joint.named(self.joint.from_normal(u)), u.shape[1])

    def judged(self, u: Array) -> tuple[Array, Array]:
        """Return the outputs of these units, and their utilisation as a verdict needs it."""
        outputs = self.of_normal(u)
        return outputs, self.utilisation(outputs)

    @cached_property
    def nominal(self) -> Array:
        return self.outputs({variable.name: variable.nominal for variable in self.variables}, 1)[:, 0]

    @cached_property
    def jet(self) -> Jet:
        """Return the outputs and their first and second derivatives at the means."""
        return differentiate(self.program, self.joint.named(self.joint.mean), self.joint.names, 1)[0]

    @cached_property
    def tangent(self) -> Jet:
        """Return the outputs and their first derivatives at the means, which may be much less work than `jet`."""
        return self.jet

    def most_scattered(self, std: Array) -> int:
        """Return the position that scatters most. Sampling noise does not choose between near equals, and of two that
        mirror each other it is the later."""
        std = np.nan_to_num(std)
        first_order = np.abs(self.error_slope) * self.joint.std_of(self.jet.gradient)
        expected = np.where(std >= _NEAR_EQUAL * std.max(), np.nan_to_num(first_order), -1)
        return int(np.flatnonzero(expected >= expected.max() * (1 - 1e-6))[-1])

    def errors(self, outputs: Array) -> Array:
        """Return the outputs in the unit in which they are reported."""
        return outputs

    @cached_property
    def error_slope(self) -> Array:
        """Return, at each position, the reported error's change for a unit change of the output."""
        if self.x is None:
            return np.ones(1)
        return np.diff(self.errors(self.jet.value[:, None] + [-_NUDGE, _NUDGE]))[:, 0] / (2 * _NUDGE)

    def utilisation(self, outputs: Array) -> Array:
        """Return for each unit a figure that is over 1 if it fails. For a design, that is its utilisation."""
        inside = (outputs[0] >= self.low[0]) & (outputs[0] <= self.high[0])
        return np.where(inside, 0.0, np.where(np.isnan(outputs[0]), np.inf, 2.0))

    def modes(self, level: float = 1.0) -> tuple[Array, Array]:
        """Return the failure modes: a unit fails where weights @ outputs is over a limit.

        `level` scales the envelope.
        """
        return two_sided(self.low, self.high)

    def side_conditions(self) -> tuple[Array, Array]:
        """Return other failure modes, as at a slot's end, to first order: their slopes, and their room at the means."""
        return np.empty((0, self.joint.size)), np.empty(0)


def two_sided(low: Array, high: Array) -> tuple[Array, Array]:
    weights, limits = np.vstack([np.eye(len(low)), -np.eye(len(low))]), np.concatenate([high, -low])
    return weights[np.isfinite(limits)], limits[np.isfinite(limits)]
