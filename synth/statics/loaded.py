"""Gives a loaded design's forces as functions of the position and of whatever scatters."""

from typing import Any

import numpy as np

from synth.accuracy.error import sense_of
from synth.formula.expression import ZERO, Array, Node, Program, variable
from synth.formula.jets import Jet
from synth.model.balance import balance, loaded_stages
from synth.model.built.built_unit import as_built
from synth.model.built.in_service import SPRING_LOAD, spring_load
from synth.model.design import Design
from synth.model.kinematics.vectors import norm
from synth.scatter.laws import JointLaw

_MM_PER_M = 1000


def _spring(design: Design) -> Node:
    """Return the spring's load on the chain's output, with the sign that opposes a rising reading."""
    if design.spec.service.spring is None:
        return ZERO
    return -sense_of(design) * (design.spec.scale.direction or 1) * variable(SPRING_LOAD)


class LoadedDesign:
    def __init__(self, design: Design) -> None:
        self.built = built = as_built(design)
        self.design, self.spec = design, design.spec
        self.variables, self.law = built.variables, JointLaw(built.variables, {})
        self._nominal = built.adjusted({part.name: part.nominal for part in built.variables})
        self.joints, effort = balance(design, built.stages, _spring(design))
        self._turns = design.mechanisms[loaded_stages(design)[0] - 1].takes == "angle"
        effort = effort / _MM_PER_M if self._turns else effort
        self._roots = [*(norm(joint.force) for joint in self.joints), effort]
        self._sizes = Program(self._roots)

    def _inputs(self, x: Array) -> dict[str, Array]:
        return self.built.at(x) | {SPRING_LOAD: spring_load(self.spec, x)}

    def sizes(self, values: dict[str, Any], x: Array) -> list[Array]:
        """Return the size of each joint's force in these built units, and last the driving effort with its sign."""
        return self._sizes(self.built.adjusted(values) | self._inputs(x))

    def jets(self, x: Array) -> list[Jet]:
        """Return the forces' sizes with their derivatives, at the means."""
        return self.built.jets(self._roots, self.law.named(self.law.mean) | self._inputs(x), self.law.names, x)

    @property
    def labels(self) -> list[tuple[str, str]]:
        """Return the name and the unit of each of the forces' sizes."""
        prefix = "{}." if len(self.design.stages) > 1 else ""
        joints = [
            (f"{prefix.format(joint.stage)}{joint.point} {joint.source}-{joint.target}", "N") for joint in self.joints
        ]
        return [*joints, ("driving torque", "N*m") if self._turns else ("driving force", "N")]

    def nominal(self, x: Array) -> Array:
        """Return the sizes of the nominal design's forces, by position."""
        return self._evaluate(self._sizes, x)

    def components(self, x: Array) -> Array:
        """Return the nominal forces' components, by joint, axis and position."""
        program = Program([part for joint in self.joints for part in joint.force])
        return self._evaluate(program, x).reshape(-1, 3, len(x))

    def _evaluate(self, program: Program, x: Array) -> Array:
        rows = program(self._nominal | self._inputs(x))
        return np.array([np.broadcast_to(row, x.shape) for row in rows])
