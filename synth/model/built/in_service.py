"""A unit in service, as expressions: its reading at any temperature and in both directions, and its measuring force."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from synth.formula.derivative import derivative
from synth.formula.expression import ONE, ZERO, Array, Node, as_node, call, substitute, variable, variables
from synth.model.built.expansion import FRAME_GROWTH, expanded, growth
from synth.model.built.friction import gear_loss, stage_loss
from synth.model.built.sources import POSITION, TRAVEL, motion_with
from synth.model.design import Design
from synth.model.kinematics.mechanism import DRIVE, Mechanism, numbered, passes_force
from synth.model.service import Condition
from synth.model.spec import Spec

KELVINS, DIRECTION = "_kelvins", "_direction"
"""These variables hold the two fields of a `Condition`."""
SPRING_LOAD = "_spring load"
"""This variable holds the spring's torque or force on the chain's output."""


@dataclass(frozen=True)
class InService:
    """The expressions are in those of the unit, and in the variables that `service_inputs` gives."""

    output: Node
    """The chain's motion, from where it stood at the zero point when the unit was set."""
    effort: Node
    """The force or torque with which the input holds the spring, if there is no friction."""
    loss: Node
    """Friction adds this share to the effort as the reading rises, and takes it off as the reading falls."""


def spring_load(spec: Spec, x: Array) -> Array:
    """Return the spring's torque in N·mm, or force in N, on the chain's output and against a rising reading."""
    spring = spec.service.spring
    if spring is None:
        return np.zeros(x.shape)
    return spec.gear * (spring.preload + spring.rate * (spec.scale.direction or 1) * spec.scale(x))


def service_inputs(spec: Spec, x: Array, conditions: Sequence[Condition]) -> dict[str, Array]:
    """Return the inputs with which expressions give their values by condition, and then by the axes of x."""
    kelvins, directions = np.reshape(np.transpose(conditions), (2, -1, *[1] * x.ndim))
    return {KELVINS: kelvins, DIRECTION: directions, SPRING_LOAD: spring_load(spec, x)}


def nominal_stages(design: Design) -> list[dict[str, Node]]:
    """Return what to put for the variables of each stage's mechanism, in a unit whose dimensions are exact."""
    drive, stages = variable(DRIVE), []
    for stage in design.stages:
        stages.append({name: as_node(value) for name, value in stage.values.items()} | {DRIVE: drive})
        drive = substitute(stage.mechanism.motion, stages[-1])
    return stages


def in_service(
    design: Design, stages: Sequence[Mapping[str, Node]], expansions: Mapping[str, Node | float] | None = None
) -> InService:
    """Return a unit's expressions in service, from those of its `stages` at the bench.

    `expansions` take the place of the design's own coefficients for the lengths that they name.
    """
    forces = _effort_and_loss(design, stages)
    return InService(output_in_service(design, stages, input_lag(design, stages, forces), expansions), *forces)


def input_lag(design: Design, stages: Sequence[Mapping[str, Node]], forces: tuple[Node, Node] | None = None) -> Node:
    """Return how far the input trails a rising reading. `forces` are the effort and the loss, if those are at hand."""
    spec, (effort, loss) = design.spec, forces or _effort_and_loss(design, stages)
    lag = element_lag(spec, variable(TRAVEL) if TRAVEL in variables(stages[0][DRIVE]) else spec.travel.total)
    return lag + effort * loss / spec.service.stiffness if spec.service.stiffness else lag


def output_in_service(
    design: Design,
    stages: Sequence[Mapping[str, Node]],
    lag: Node,
    expansions: Mapping[str, Node | float] | None = None,
) -> Node:
    """Return the chain's motion in any condition, where its input trails by `lag`. The rest is as for `in_service`."""
    temperature, kelvins, drive = design.spec.service.temperature, variable(KELVINS), stages[0][DRIVE]
    if temperature.varies:
        drive = drive * (1 + temperature.travel * kelvins) + temperature.zero * kelvins
    drive, coefficients = drive - variable(DIRECTION) * lag, design.expansions | dict(expansions or {})
    for number, (mechanism, values) in enumerate(zip(design.mechanisms, stages, strict=True), 1):
        motion = mechanism.within_limits(motion_with(mechanism, values))
        names = (*mechanism.lengths, *mechanism.figures)
        grown = {growth(name): coefficients[numbered(name, number)] * kelvins for name in names}
        grown[FRAME_GROWTH] = temperature.frame * kelvins
        # A stage between two angles that grows as a whole moves as it did.
        unchanged = {grown[FRAME_GROWTH] if mechanism.between_angles and not mechanism.bought else ZERO}
        if temperature.varies and set(grown.values()) != unchanged:
            motion = expanded(motion, mechanism)
        drive = substitute(motion, {**values, **grown, DRIVE: drive})
    return drive


def element_lag(spec: Spec, travel: Node | float) -> Node:
    """Return half the width of the loop of an element with this whole `travel`, in terms of x."""
    share = (variable(POSITION) - spec.low) / spec.span
    return 2 * spec.service.loop * share * (1 - share) * travel


def _effort_and_loss(design: Design, stages: Sequence[Mapping[str, Node]]) -> tuple[Node, Node]:
    spec, friction = design.spec, design.spec.service.friction
    if spec.service.spring is None:
        return ZERO, ZERO
    # The spring's load does not reach the input through a stage that passes no force.
    ratio = ONE if passes_force(design.mechanisms) else ZERO
    loss = as_node(gear_loss(friction, spec.train) if friction else 0.0)
    for place, (mechanism, values) in enumerate(zip(design.mechanisms, stages, strict=True)):
        ratio = ratio * substitute(_ratio(mechanism), values)
        if friction:
            guided = bool(place or not spec.service.stiffness)
            loss = loss + substitute(stage_loss(mechanism, friction, guided), values)
    return call("abs", variable(SPRING_LOAD) * ratio), loss


@cache
def _ratio(mechanism: Mechanism) -> Node:
    return derivative(mechanism.angle, DRIVE)
