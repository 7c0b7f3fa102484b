"""Holds each built unit to the limits other than its envelope.

An adjusted unit must keep `[limits]`: the arms that its adjusters move, and every stage's pressure angle. A unit in
service must not lock, and must keep its class's limits on hysteresis and measuring force. Every unit must keep its
stages' own limits, in every condition.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from synth.formula.expression import Array, Node, Program, call, substitute, variable, variables
from synth.model.built.in_service import DIRECTION, KELVINS, SPRING_LOAD, InService, spring_load
from synth.model.built.sources import inputs_at
from synth.model.design import Design
from synth.model.kinematics.mechanism import limit_margins
from synth.model.service import AT_THE_BENCH, FALLING, RISING
from synth.model.spec import ARM_SLACK, Spec

_POSITIONS, _NOMINAL_POSITIONS = 13, 257
_HYSTERESIS_LIMIT = "_hysteresis limit"
_OUT_OF_REACH = 0.75
"""Scatter cannot take up a margin in service that is this share of its limit: friction would have to grow fourfold."""


class UnitLimits:
    """The margins of built units to their limits, in mm, radians or shares. A negative margin breaks a limit."""

    def __init__(
        self,
        design: Design,
        stages: Sequence[Mapping[str, Node]],
        service: InService,
        changes: Sequence[str],
        nominal: Mapping[str, float],
    ) -> None:
        """Set up the margins from a built unit's expressions.

        `stages` holds what to put for each mechanism's variables, `changes` names the adjusters' variables, and
        `nominal` has the nominal value of everything that scatters.
        """
        spec = design.spec
        firm = _adjusted_margins(design, stages, changes) if changes else []
        firm += _own_margins(spec, service)
        margins = [*firm, *_service_margins(spec, service)]
        dense = np.linspace(spec.low, spec.high, _NOMINAL_POSITIONS)
        self.program = Program(margins)
        at_nominal = self.program({**nominal, **dict.fromkeys(changes, 0.0), **_inputs(spec, dense)})
        # A limit that the nominal design breaks is its own reason to fail, and would hide how units scatter.
        binding = [
            i
            for i, margin in enumerate(at_nominal)
            if np.min(margin) >= 0 and (i < len(firm) or np.min(margin) < _OUT_OF_REACH)
        ]
        self.binding = len(binding)
        if len(binding) < len(margins):
            self.program = Program([margins[i] for i in binding])
        tightest = [dense[np.argmin(at_nominal[i])] for i in binding]
        self.positions = np.union1d(np.linspace(spec.low, spec.high, _POSITIONS), tightest)
        self.inputs = _inputs(spec, self.positions)

    def kept(self, values: Mapping[str, Any]) -> Array:
        """Say for each unit, whose `values` include its adjusters' changes, whether it keeps the limits."""
        kept = np.ones(1, bool)
        for margin in self.program({**values, **{name: column[:, None] for name, column in self.inputs.items()}}):
            kept = kept & ~np.atleast_2d(margin < 0).any(axis=0)
        return kept


def _inputs(spec: Spec, x: Array) -> dict[str, Array]:
    inputs = inputs_at(spec, x)
    if spec.service.stated:
        inputs |= {SPRING_LOAD: spring_load(spec, x), _HYSTERESIS_LIMIT: hysteresis_limit(spec, x)}
    return inputs


def hysteresis_limit(spec: Spec, x: Array) -> Array:
    """Return the class's limit on hysteresis as a motion of the chain's output, which is infinite if it has none."""
    limit = spec.stated_envelope and spec.envelope.hysteresis
    if not limit:
        return np.full(x.shape, np.inf)
    return (spec.scale.continued(x + limit / 2)[0] - spec.scale.continued(x - limit / 2)[0]) / spec.gear


def _adjusted_margins(design: Design, stages: Sequence[Mapping[str, Node]], changes: Sequence[str]) -> list[Node]:
    spec, given = design.spec, design.spec.given.on(design.mechanisms)
    (least, greatest), steepest = spec.limits.arm, spec.limits.greatest_pressure_angle
    margins: list[Node] = []
    for place, (mechanism, values) in enumerate(zip(design.mechanisms, stages, strict=True)):
        margins += [steepest - call("abs", substitute(angle, values)) for angle in mechanism.pressure_angles]
        for name in sorted(mechanism.arms.keys() - given.free_arms(place, mechanism)):
            arm = substitute(mechanism.arms[name], values)
            if not set(variables(arm)).isdisjoint(changes):
                margins += [arm - (least - ARM_SLACK), greatest + ARM_SLACK - arm]
    return margins


def _own_margins(spec: Spec, service: InService) -> list[Node]:
    """Return the margin to each limit of a stage's own, in each condition of service."""
    margins = (
        substitute(margin, {KELVINS: kelvins, DIRECTION: direction})
        for margin in limit_margins(service.output)
        for kelvins, direction in (spec.conditions if spec.service.stated else [AT_THE_BENCH])
    )
    return list(dict.fromkeys(margins))


def _service_margins(spec: Spec, service: InService) -> list[Node]:
    """Return each margin as a share of its limit."""
    margins = [1 - service.loss] if spec.service.friction else []
    if spec.stated_envelope is None:
        return margins
    if spec.service.lags and spec.envelope.hysteresis:
        rising, falling = (substitute(service.output, {KELVINS: 0, DIRECTION: way}) for way in (RISING, FALLING))
        margins.append(1 - call("abs", falling - rising) / variable(_HYSTERESIS_LIMIT))
    if spec.service.spring and spec.envelope.measuring_force and spec.takes == "length":
        margins.append(1 - service.effort * (1 + service.loss) / spec.envelope.measuring_force)
    return margins
