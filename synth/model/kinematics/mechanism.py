"""Describes one mechanism, as its catalog file defines it, and chains of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from synth.formula.derivative import derivative
from synth.formula.expression import Array, Node, Program, call, substitute, variable, variables, walk
from synth.model.kinematics.geometry import Geometry
from synth.model.kinematics.quantities import MOTIONS, Quantity, unit_of

_LIMIT_SLACK = 1e-9
_TRIALS, _TRIAL_START = 64, 0.2

DRIVE = "_drive"
"""This variable is the motion that enters a stage, counted from the zero point. No user's name begins with _."""
LINEARITY = "linearity"
"""A sensor's linearity is stated under this name, beside its dimensions."""


@dataclass(frozen=True)
class Dimension:
    name: str
    kind: str = "length"
    """This is "length" for one that the workshop makes, "angle", "number", or the unit of a bought part's figure."""
    signed: bool = False
    """A signed length may be zero or negative."""
    bounds: tuple[float, float] | None = None
    """The search looks for an angle or a number within these bounds."""


Symbol: TypeAlias = tuple[tuple[tuple[float, float], ...], ...]


@dataclass(frozen=True, eq=False)
class Sensor:
    """These formulas say what a data sheet's linearity is a share of, and over which stretch of the input it holds."""

    full_scale: Node
    position: Node
    """This runs from 0 to 1 over the sensor's whole range."""


@dataclass(frozen=True, eq=False)
class Mechanism:
    """A mechanism is one kind of stage. Its expressions are in the dimensions, `start`, `branch` and the DRIVE."""

    name: str
    title: str
    takes: Quantity
    dimensions: tuple[Dimension, ...]
    angle: Node
    """The output is the driven lever's angle β or, if the mechanism gives a length, that length in mm."""
    arms: Mapping[str, Node]
    """Each working arm's name maps to its formula, the driving arm first."""
    pressure_angles: tuple[Node, ...]
    """The stage's pressure angle γ is the largest of these in size."""
    start_range: tuple[float, float]
    linkage: bool = False
    """A linkage has no symmetric position, so its start angle is always free."""
    branched: bool = False
    basic: bool = False
    """A * in a pattern stands for any basic mechanism."""
    reconstructed: bool = False
    geometry: Geometry | None = None
    """A mechanism without a geometry has no forces and no drawing."""
    gives: Quantity = "angle"
    called: str = ""
    """These few words name a stage of this mechanism."""
    replaceable: bool = False
    """If true, a user's own mechanism may take this name, as one written before this joined the catalog may have."""
    limits: Mapping[str, Node] = field(default_factory=dict)
    """Each formula must not fall below zero, as a share of its range. Its key says in words what it asks for."""
    bought: bool = False
    """The stage is a bought part, so that no general tolerance applies to its dimensions."""
    sensor: Sensor | None = None
    symbol: Symbol = ()
    """A bought part is drawn as these lines, in a square from −1 to 1 whose input is on the left."""

    @property
    def lengths(self) -> list[str]:
        """Return the names of the dimensions that are lengths."""
        return [dimension.name for dimension in self.dimensions if dimension.kind == "length"]

    @property
    def figures(self) -> list[str]:
        """Return the names of a bought part's dimensions, which its data sheet gives. A made stage has none."""
        return [dimension.name for dimension in self.dimensions if self.bought]

    @property
    def between_angles(self) -> bool:
        """Return whether the mechanism takes and gives an angle. If either is a length, its size decides its motion."""
        return self.takes == self.gives == "angle"

    @cached_property
    def has_start(self) -> bool:
        """Return whether the start angle matters. A round wheel's does not."""
        return any("start" in variables(node) for node in (self.angle, *self.pressure_angles, *self.limits.values()))

    @property
    def scalable(self) -> bool:
        """Return whether the mechanism moves the same at any size, and has arms to show its size."""
        return self.between_angles and bool(self.arms)

    @property
    def ratios(self) -> int:
        """Return how many dimensions decide the motion: all, less one for a size that does not."""
        return len(self.dimensions) - (self.between_angles and bool(self.lengths))

    @cached_property
    def units(self) -> dict[str, str]:
        """Return the unit of each dimension, and of the start angle."""
        return {dimension.name: unit_of(dimension.kind) for dimension in self.dimensions} | {"start": "deg"}

    @cached_property
    def motion(self) -> Node:
        """Return the expression for the output's turn or travel from the zero point."""
        done: dict[Node, Node] = {}
        for node in walk([self.angle]):
            done[node] = call(node.op, *(done[arg] for arg in node.args)) if node.args else node
            if node.op == "atan2" and (rest := substitute(node, {DRIVE: 0})) is not node:
                # atan2 jumps by a full turn where the lever does not, so it is followed from its value at rest.
                done[node] = rest + call("wrap", done[node] - rest)
        return done[self.angle] - substitute(self.angle, {DRIVE: 0})

    def within_limits(self, motion: Node) -> Node:
        """Return a motion of this stage that has no value, like a linkage that cannot close, outside its own limits."""
        for margin in self.limits.values():
            motion = call("where", margin + _LIMIT_SLACK, motion, math.nan)
        return motion

    @property
    def is_mechanical(self) -> bool:
        """This is true if the stage takes a motion and gives one, and so passes a force."""
        return self.takes in MOTIONS and self.gives in MOTIONS

    @cached_property
    def skews(self) -> bool:
        """This is true of a bought part whose law is not odd, so that the best chain is not symmetric."""
        return self.bought and not _alike(self._tried(0.0, 1), -self._tried(0.0, -1))

    @cached_property
    def has_idle_start(self) -> bool:
        """This is true if the start angle only places the stage within its own limits, as a linear sensor's does."""
        return bool(self.limits) and self.has_start and _alike(self._tried(0.0, 1), self._tried(_TRIAL_START, 1))

    def _tried(self, start: float, side: int) -> Array:
        """Return the motion for random dimensions, always the same ones, and for drives of every size to one side."""
        random = np.random.default_rng(0)
        values = {
            size.name: np.interp(random.random(_TRIALS), (0, 1), size.bounds or (1, 10)) for size in self.dimensions
        }
        drive = side * np.geomspace(1e-4, 1, _TRIALS)
        return Program([self.motion])(values | {"start": start, "branch": 1.0, DRIVE: drive})[0]

    @cached_property
    def kinematics(self) -> Program:
        """Return a program that gives the motion, then the pressure angles."""
        return Program([self.within_limits(self.motion), *self.pressure_angles])

    @cached_property
    def ratio(self) -> Program:
        """Return a program that gives the output's speed over the input's."""
        return Program([derivative(self.angle, DRIVE)])

    @cached_property
    def arm_lengths(self) -> Program:
        return Program(list(self.arms.values()))

    @cached_property
    def arm_slopes(self) -> Program:
        """Return a program that gives, arm by arm, its derivative by each of the lengths."""
        return Program([derivative(arm, name) for arm in self.arms.values() for name in self.lengths])


def _alike(first: Array, second: Array) -> bool:
    return np.allclose(first, second, rtol=1e-7, atol=1e-12, equal_nan=True)


Chain: TypeAlias = tuple[Mechanism, ...]


def limit_margins(motion: Node) -> list[Node]:
    """Return the margin of each limit that `Mechanism.within_limits` has put into a motion."""
    choices = (node.args for node in walk([motion]) if node.op == "where")
    return [margin for margin, _, outside in choices if outside.op == "constant" and math.isnan(outside.value)]


def chain_name(chain: Chain) -> str:
    return "+".join(mechanism.name for mechanism in chain)


def figure_names(chain: Chain) -> list[str]:
    """Return each bought part's figures and each sensor's linearity, with its stage's number and without."""
    return [
        label
        for number, mechanism in enumerate(chain, 1)
        for name in (*mechanism.figures, *[LINEARITY] * bool(mechanism.sensor))
        for label in (numbered(name, number), name)
    ]


def has_own_limits(chain: Chain) -> bool:
    """Say whether any stage of the chain has limits of its own, as a wiper's track is."""
    return any(mechanism.limits for mechanism in chain)


def passes_force(chain: Chain) -> bool:
    """Say whether a load on the chain's output reaches its input."""
    return all(mechanism.is_mechanical for mechanism in chain)


def numbered(name: str, number: int) -> str:
    """Return a dimension's name with its stage's number, as in r2."""
    return f"{name}_{number}" if name[-1].isdigit() else f"{name}{number}"


def driver(takes: Quantity) -> tuple[str, Node]:
    """Return the name that a mechanism's formulas give its input, and what that name stands for."""
    if takes == "angle":
        return "alpha", variable("start") + variable(DRIVE)
    return "z" if takes == "length" else "u", variable(DRIVE)
