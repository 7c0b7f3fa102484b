"""A design as the workshop builds it: its dimensions and motions as expressions in random variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from synth.errors import blame
from synth.formula.expression import ZERO, Array, Node, Program, as_node, substitute, variable
from synth.formula.jets import Jet, differentiate
from synth.model.built.adjusters import Adjuster, adjusters_of, readings_of
from synth.model.built.adjustment import Adjustment
from synth.model.built.in_service import InService, in_service, service_inputs
from synth.model.built.sources import (
    ON_DIMENSIONS,
    Part,
    carried_turn,
    inputs_at,
    inputs_at_readings,
    motion_with,
    part_names,
    pointer_error,
    start_follows,
    travel_error,
)
from synth.model.built.unit_limits import UnitLimits
from synth.model.design import Design, Stage
from synth.model.kinematics.mechanism import DRIVE, has_own_limits
from synth.model.service import Condition
from synth.model.spec import Spec
from synth.model.variation.tolerances import Production, Tolerance, Variable

_ADJUSTED = "_is adjusted"


@dataclass(frozen=True, eq=False)
class Built:
    """A built unit's expressions are in its variables, the adjusters' changes, and the inputs that `at` gives."""

    spec: Spec
    made: tuple[Variable, ...]
    """These variables are the chain's dimensions and pins."""
    bought: tuple[Variable, ...]
    """These variables belong to the sensing element, the pinion, the dial and the setting."""
    stages: tuple[Mapping[str, Node], ...]
    """Each stage has what to put for the variables of its mechanism's expressions, the DRIVE included."""
    output: Node
    """This is the chain's motion from the zero point, as the pointer shows it at the bench."""
    service: InService
    """This is the same motion in any condition of service, with the measuring force."""
    adjustment: Adjustment | None = None
    limits: UnitLimits | None = None

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.made + self.bought

    @property
    def exact(self) -> dict[str, float]:
        """These values make it the nominal design: nothing is off its nominal, and no adjuster has moved."""
        changes = dict.fromkeys(self.adjustment.keys if self.adjustment else (), 0.0)
        return {scattering.name: scattering.nominal for scattering in self.variables} | changes

    def at(self, x: Array) -> dict[str, Array]:
        return inputs_at(self.spec, x)

    def in_conditions(self, x: Array, conditions: Sequence[Condition]) -> dict[str, Array]:
        """Return the inputs with which the `service` expressions are read at x in each of these conditions."""
        return self.at(x) | service_inputs(self.spec, x, conditions) if self.spec.service.stated else self.at(x)

    def adjusted(self, values: dict[str, Any]) -> dict[str, Any]:
        """Add the adjusters' changes to these units' values. A unit that would break a limit gets NaN for all."""
        if self.limits is None or _ADJUSTED in values:
            return values
        changes = self.adjustment.solved(values) if self.adjustment else {}
        kept = self.limits.kept(values | changes)
        marked = {name: np.where(kept, value, np.nan) for name, value in (changes or values).items()}
        return values | marked | {_ADJUSTED: 1.0}

    def jets(self, roots: Sequence[Node], values: dict[str, Any], names: Sequence[str], x: Array) -> list[Jet]:
        """Return expressions with their derivatives at one unit, each unit near it being adjusted afresh."""
        changes = (
            self.adjustment.about({scattering.name: values[scattering.name] for scattering in self.variables})
            if self.adjustment
            else {}
        )
        program = Program([substitute(root, changes) for root in roots] if changes else roots)
        return differentiate(program, self.at(x) | values, names, len(x))


def part_of_stage(stage: Stage, name: str, number: int = 1) -> Part:
    """Return a dimension of the stage with this number, or its start angle."""
    return Part(
        stage.mechanism, name, stage.values.get(name, 0.0), number, stage.tolerances, stage.clearances, stage.linearity
    )


def tolerance_of(stage: Stage, name: str, production: Production, number: int) -> Tolerance | None:
    """Return the tolerance of a dimension or the start of the stage with this number: its own, or else the spec's."""
    return part_of_stage(stage, name, number).tolerance(production)


def follows(stage: Stage) -> bool:
    """Say whether a stage's start angle follows from the stage before, and is not set from the frame."""
    return start_follows(stage.mechanism, stage.tolerances)


def as_built(design: Design, adjusters_to_come: int = 0) -> Built:
    """Return the design's built unit. One with no adjusters of its own gets errors of setting for so many."""
    spec, adjusters = design.spec, adjusters_of(design.spec, design.stages)
    made: list[Variable] = []
    stages: list[dict[str, Node]] = []
    for number, stage in enumerate(design.stages, 1):
        own = [adjuster for adjuster in adjusters if adjuster.stage == number]
        # Whatever error a dimension is made with, adjusting it takes that out.
        with blame("production.tolerance", spec.source.file):
            values = _dimensions(
                stage, number, spec.production, {adjuster.part for adjuster in own if adjuster.hides_error}, made
            )
        if follows(stage) and all(adjuster.part != "start" for adjuster in own):
            before = design.stages[number - 2]
            values["start"] += carried_turn(before.mechanism, stages[-1], before.values)
        stages.append(_with_changes(values, stage, own))

    element, pointer = travel_error(spec), pointer_error(spec, len(adjusters) or adjusters_to_come)
    drive = unbound = element.motion
    for values, stage in zip(stages, design.stages, strict=True):
        values[DRIVE], motion = drive, motion_with(stage.mechanism, values)
        drive = substitute(stage.mechanism.within_limits(motion), values)
        # A unit may be past a stage's own limits until it is adjusted.
        unbound = substitute(motion, values | {DRIVE: unbound}) if has_own_limits(design.mechanisms) else drive
    output = pointer.of(drive)
    service = InService(output, ZERO, ZERO)
    if spec.service.stated:
        service = in_service(design, stages)
        service = replace(service, output=pointer.of(service.output))
    built = Built(spec, tuple(made), (*element.variables, *pointer.variables), tuple(stages), output, service)
    if not (adjusters or spec.service.stated or has_own_limits(design.mechanisms)):
        return built
    nominal = {scattering.name: scattering.nominal for scattering in built.variables}
    if adjusters:
        readings = inputs_at_readings(spec, np.empty(0), readings_of(spec, len(adjusters)))
        built = replace(built, adjustment=Adjustment(adjusters, pointer.of(unbound), readings, nominal))
    limits = UnitLimits(design, stages, service, [adjuster.key for adjuster in adjusters], nominal)
    return replace(built, limits=limits if adjusters or limits.binding else None)


def _with_changes(made: Mapping[str, Node], stage: Stage, adjusters: Sequence[Adjuster]) -> dict[str, Node]:
    values = dict(made)
    for adjuster in adjusters:
        change = variable(adjuster.key)
        if not adjuster.alone:
            # The change is counted from the nominal arm, not from the arm as its lengths were made.
            change = change - (substitute(stage.mechanism.arms[adjuster.part], made) - stage.arms[adjuster.part])
        values |= {name: values[name] + weight * change for name, weight in adjuster.direction.items()}
    return values


def _dimensions(
    stage: Stage, number: int, production: Production, exempt: set[str], made: list[Variable]
) -> dict[str, Node]:
    """Return the stage's values in a built unit, and append their random variables to `made`."""
    values = {name: as_node(value) for name, value in stage.values.items()}
    for source in ON_DIMENSIONS:
        for name in (name for name in part_names(stage.mechanism, production) if name not in exempt):
            values[name], added = source.exact(values.get(name, ZERO), part_of_stage(stage, name, number), production)
            made += added
    return values
