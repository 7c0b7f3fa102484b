"""One mechanism, as its catalog file defines it, and chains of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from synth.formula.derivative import derivative
from synth.formula.expression import Node, Program, call, substitute, variable, variables, walk
from synth.model.kinematics.geometry import Geometry

Quantity: TypeAlias = Literal["length", "angle"]

UNIT_NAMES = {"length": "mm", "angle": "deg", "number": ""}
"""The unit in which each kind of dimension is shown and written."""

DRIVE = "_drive"
"""The variable for the motion that enters a stage, counted from the zero point. No user's name begins with _."""


@dataclass(frozen=True)
class Dimension:
    name: str
    kind: Literal["length", "angle", "number"] = "length"
    signed: bool = False
    """A signed length may be zero or negative."""
    bounds: tuple[float, float] | None = None
    """Where the search looks, for an angle or a number."""


@dataclass(frozen=True, eq=False)
class Mechanism:
    """Its expressions are in the dimensions, `start`, `branch` and the DRIVE."""

    name: str
    title: str
    takes: Quantity
    dimensions: tuple[Dimension, ...]
    angle: Node
    """The output: the driven lever's angle β or, if the mechanism gives a length, that length in mm."""
    arms: Mapping[str, Node]
    """The working arms by their formulas, the driving arm first."""
    pressure_angles: tuple[Node, ...]
    """γ is the largest of their sizes."""
    start_range: tuple[float, float]
    linkage: bool = False
    """A linkage has no symmetric position, so its start angle is always free."""
    branched: bool = False
    basic: bool = False
    """Whether * stands for it in a pattern."""
    reconstructed: bool = False
    geometry: Geometry | None = None
    """Without it there are no forces and no drawing."""
    gives: Quantity = "angle"
    """A mechanism that gives a length ends its chain."""
    called: str = ""
    """What a stage of it is called, in a few words."""
    replaceable: bool = False
    """Whether a user's own mechanism may take its name, as one written before it joined the catalog may have."""

    @property
    def lengths(self) -> list[str]:
        """The names of the dimensions that are lengths."""
        return [each.name for each in self.dimensions if each.kind == "length"]

    @property
    def between_angles(self) -> bool:
        """Whether it takes and gives an angle. If either is a length, its size decides its motion."""
        return self.takes == self.gives == "angle"

    @cached_property
    def has_start(self) -> bool:
        """Whether the start angle matters. A round wheel's does not."""
        return any("start" in variables(node) for node in (self.angle, *self.pressure_angles))

    @property
    def scalable(self) -> bool:
        """Whether it moves the same at any size, as a stage between two angles does, and has arms to show its size."""
        return self.between_angles and bool(self.arms)

    @property
    def ratios(self) -> int:
        """How many of its dimensions decide the motion: all, less one for a size that does not."""
        return len(self.dimensions) - (self.between_angles and bool(self.lengths))

    @property
    def units(self) -> dict[str, str]:
        """The unit of each dimension, and of the start angle."""
        return {each.name: UNIT_NAMES[each.kind] for each in self.dimensions} | {"start": "deg"}

    @cached_property
    def motion(self) -> Node:
        """The output's turn or travel from the zero point."""
        done: dict[Node, Node] = {}
        for node in walk([self.angle]):
            done[node] = call(node.op, *(done[arg] for arg in node.args)) if node.args else node
            if node.op == "atan2" and (rest := substitute(node, {DRIVE: 0})) is not node:
                # atan2 jumps by a full turn where the lever does not, so it is followed from its value at rest.
                done[node] = rest + call("wrap", done[node] - rest)
        return done[self.angle] - substitute(self.angle, {DRIVE: 0})

    @cached_property
    def kinematics(self) -> Program:
        """Gives the motion, then the pressure angles."""
        return Program([self.motion, *self.pressure_angles])

    @cached_property
    def ratio(self) -> Program:
        """Gives the output's speed over the input's."""
        return Program([derivative(self.angle, DRIVE)])

    @cached_property
    def arm_lengths(self) -> Program:
        return Program(list(self.arms.values()))

    @cached_property
    def arm_slopes(self) -> Program:
        """Gives, arm by arm, its derivative by each of the lengths."""
        return Program([derivative(arm, name) for arm in self.arms.values() for name in self.lengths])


Chain: TypeAlias = tuple[Mechanism, ...]


def chain_name(chain: Chain) -> str:
    return "+".join(mechanism.name for mechanism in chain)


def numbered(name: str, number: int) -> str:
    """A dimension's name with its stage's number, as in r2."""
    return f"{name}_{number}" if name[-1].isdigit() else f"{name}{number}"


def driver(takes: Quantity) -> tuple[str, Node]:
    """The name that a mechanism's formulas give its input, and what that name stands for."""
    return ("z", variable(DRIVE)) if takes == "length" else ("alpha", variable("start") + variable(DRIVE))
