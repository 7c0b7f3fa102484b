"""Holds an adjusted unit to `[limits]`: the arms that its adjusters move, and every stage's pressure angle."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from synth.formula.expression import Array, Node, Program, call, substitute, variables
from synth.model.built.sources import inputs_at
from synth.model.design import Design
from synth.model.spec import ARM_SLACK

_POSITIONS, _NOMINAL_POSITIONS = 13, 257


class AdjustedLimits:
    """The margins of built units to their limits, in mm and radians. A negative margin breaks a limit."""

    def __init__(
        self, design: Design, stages: Sequence[Mapping[str, Node]], changes: Sequence[str], nominal: Mapping[str, float]
    ) -> None:
        """Set up the margins from a built unit's expressions.

        `stages` holds what to put for each mechanism's variables, `changes` names the adjusters' variables, and
        `nominal` has the nominal value of everything that scatters.
        """
        spec, given = design.spec, design.spec.given.on(design.mechanisms)
        (least, greatest), steepest = spec.limits.arm, spec.limits.greatest_pressure_angle
        margins: list[Node] = []
        for place, (mechanism, values) in enumerate(zip(design.mechanisms, stages, strict=True)):
            margins += [steepest - call("abs", substitute(angle, values)) for angle in mechanism.pressure_angles]
            for name in mechanism.arms.keys() - given.free_arms(place, mechanism):
                arm = substitute(mechanism.arms[name], values)
                if not set(variables(arm)).isdisjoint(changes):
                    margins += [arm - (least - ARM_SLACK), greatest + ARM_SLACK - arm]
        self.program = Program(margins)
        dense = np.linspace(spec.low, spec.high, _NOMINAL_POSITIONS)
        at_nominal = self.program({**nominal, **dict.fromkeys(changes, 0.0), **inputs_at(spec, dense)})
        tightest = [dense[np.argmin(margin)] for margin in at_nominal]
        self.positions = np.union1d(np.linspace(spec.low, spec.high, _POSITIONS), tightest)
        self._inputs = inputs_at(spec, self.positions[:, None])
        # A limit that the nominal design breaks is its own reason to fail, and would hide how units scatter.
        self.binding = [i for i, margin in enumerate(at_nominal) if np.min(margin) >= 0]

    def kept(self, values: Mapping[str, Any]) -> Array:
        """Say for each unit, whose `values` include its adjusters' changes, whether it keeps the limits."""
        margins, kept = self.program({**values, **self._inputs}), np.ones(1, bool)
        for i in self.binding:
            kept = kept & ~np.atleast_2d(margins[i] < 0).any(axis=0)
        return kept
