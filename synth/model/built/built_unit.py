"""A design as the workshop builds it: its dimensions and motions as expressions in random variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from synth.errors import blame
from synth.formula.expression import Array, Node, Program, as_node, substitute, variable
from synth.formula.jets import Jet, differentiate
from synth.model.built.adjusted_limits import AdjustedLimits
from synth.model.built.adjusters import Adjuster, adjusters_of, readings_of
from synth.model.built.adjustment import Adjustment
from synth.model.built.sources import ON_DIMENSIONS, Part, inputs_at, pointer_error, travel_error
from synth.model.design import Design, Stage
from synth.model.kinematics.mechanism import DRIVE
from synth.model.spec import Spec
from synth.model.variation.tolerances import Production, Tolerance, Variable


@dataclass(frozen=True, eq=False)
class Built:
    """Its expressions are in the variables, the adjusters' changes, and the inputs that `at` gives."""

    spec: Spec
    made: tuple[Variable, ...]
    """The chain's dimensions and pins."""
    bought: tuple[Variable, ...]
    """What scatters in the sensing element and the pinion."""
    stages: tuple[Mapping[str, Node], ...]
    """For each stage, what to put for the variables of its mechanism's expressions, the DRIVE included."""
    output: Node
    """The chain's motion from the zero point, as the pointer shows it."""
    adjustment: Adjustment | None = None
    limits: AdjustedLimits | None = None

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.made + self.bought

    def at(self, x: Array) -> dict[str, Array]:
        return inputs_at(self.spec, x)

    def adjusted(self, values: dict[str, Any]) -> dict[str, Any]:
        """Add the adjusters' changes to these units' values. They are NaN for a unit that would break a limit."""
        if not (self.adjustment and self.limits) or self.adjustment.keys[0] in values:
            return values
        changes = self.adjustment.solved(values)
        kept = self.limits.kept(values | changes)
        return values | {key: np.where(kept, change, np.nan) for key, change in changes.items()}

    def jets(self, roots: Sequence[Node], values: dict[str, Any], names: Sequence[str], x: Array) -> list[Jet]:
        """Expressions with their derivatives at one unit, each unit near it being adjusted afresh."""
        changes = self.adjustment.about(values) if self.adjustment else {}
        program = Program([substitute(root, changes) for root in roots] if changes else roots)
        return differentiate(program, values | self.at(x), names, len(x))


def part_of_stage(stage: Stage, name: str, number: int = 1) -> Part:
    """Return a dimension of the stage with this number, or its start angle."""
    return Part(stage.mechanism, name, stage.values[name], number, stage.tolerances, stage.clearances)


def tolerance_of(stage: Stage, name: str, production: Production) -> Tolerance | None:
    """Return a stage's own tolerance for a dimension or its start, or else the general one."""
    return part_of_stage(stage, name).tolerance(production)


def as_built(design: Design) -> Built:
    spec, adjusters = design.spec, adjusters_of(design.spec, design.stages)
    made: list[Variable] = []
    stages = []
    for number, stage in enumerate(design.stages, 1):
        own = [each for each in adjusters if each.stage == number]
        # Whatever error a dimension is made with, adjusting it takes that out.
        with blame("production.tolerance", spec.source.file):
            values = _dimensions(stage, number, spec.production, {each.part for each in own if each.alone}, made)
        stages.append(_with_changes(values, stage, own))

    element, pointer = travel_error(spec), pointer_error(spec)
    drive = element.motion
    for values, stage in zip(stages, design.stages, strict=True):
        values[DRIVE] = drive
        drive = substitute(stage.mechanism.motion, values)
    output = pointer.of(drive)
    built = Built(spec, tuple(made), (*element.variables, *pointer.variables), tuple(stages), output)
    if not adjusters:
        return built
    readings, nominal = built.at(readings_of(spec, len(adjusters))), {v.name: v.nominal for v in built.variables}
    adjustment = Adjustment(adjusters, output, readings, nominal)
    return replace(built, adjustment=adjustment, limits=AdjustedLimits(design, stages, adjustment.keys, nominal))


def _with_changes(made: Mapping[str, Node], stage: Stage, adjusters: Sequence[Adjuster]) -> dict[str, Node]:
    values = dict(made)
    for each in adjusters:
        change = variable(each.key)
        if not each.alone:
            # The change is counted from the nominal arm, not from the arm as its lengths were made.
            change = change - (substitute(stage.mechanism.arms[each.part], made) - stage.arms[each.part])
        values |= {name: values[name] + weight * change for name, weight in each.direction.items()}
    return values


def _dimensions(
    stage: Stage, number: int, production: Production, exempt: set[str], made: list[Variable]
) -> dict[str, Node]:
    """Return the stage's values in a built unit, and append their random variables to `made`."""
    values = {name: as_node(value) for name, value in stage.values.items()}
    for source in ON_DIMENSIONS:
        for name in (name for name in stage.mechanism.units if name not in exempt):
            values[name], added = source.exact(values[name], part_of_stage(stage, name, number), production)
            made += added
    return values
