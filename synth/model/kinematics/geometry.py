"""Describes where a mechanism's parts are, for its drawing and its statics, and the loads on those parts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from synth.formula.expression import ZERO, Node, Program

Vector: TypeAlias = tuple[Node, Node, Node]


@dataclass(frozen=True, eq=False)
class Link:
    name: str
    points: tuple[str, ...]
    """These points outline the link. A lever's begin at its pivot, and a coupler's at its joint with the driver."""
    axis: Vector | None
    """A rising angle turns the link about this direction, or a rising length slides it along it."""
    joint: str
    """At this point the link meets the next one towards the other end of the mechanism."""
    ball: bool = False
    """This is true if the link touches with a ball or a pin, and not with a flat or a rod."""
    slides: bool = False
    wheel: bool = False
    """This is true if the link is round, with its joint on its rim."""
    light: bool = False
    """This is true if the link is a beam of light, which bears no force."""
    output: bool = False
    """This is true of a coupler whose own turn, about the driven link's axis, is the mechanism's output."""


@dataclass(frozen=True, eq=False)
class Tracer:
    """A tracer is a point on the coupler, whose travel along `axis` is the output."""

    point: str
    axis: Vector


@dataclass(frozen=True, eq=False)
class Geometry:
    """A mechanism's driver moves a driven link through a contact or through a coupler."""

    points: Mapping[str, Vector]
    driver: Link
    coupler: Link | None
    driven: Link
    normal: Vector | None
    """This is the normal to the surfaces at their contact."""
    marks: Mapping[str, tuple[str, str]]
    """A drawing measures each length between these two points."""
    tracer: Tracer | None = None
    couple: Vector | None = None
    """The coupler passes a pure couple about this axis, where it passes no force."""

    @property
    def links(self) -> tuple[Link, ...]:
        return (self.driver, self.coupler, self.driven) if self.coupler else (self.driver, self.driven)

    @property
    def turns_coupler(self) -> bool:
        """This is true if the output is the coupler's turn."""
        return bool(self.coupler and self.coupler.output)

    @property
    def driven_is_output(self) -> bool:
        """This is false if the output is taken from the coupler, and the driven link only guides it."""
        return not (self.tracer or self.turns_coupler)

    @property
    def plane(self) -> bool:
        return all(point[2] is ZERO for point in self.points.values())

    @cached_property
    def positions(self) -> Program:
        """Return a program that gives x, y and z of each point in turn."""
        return Program([coordinate for point in self.points.values() for coordinate in point])


@dataclass(frozen=True)
class PointForce:
    key: str
    """The file states the force under this key."""
    stage: int | None
    """Stages are numbered from 1, and None means the last."""
    link: str
    at: tuple[float, float] | None
    """The force acts so far along the link from its first point, and so far to the left. None means its far end."""
    size: float
    direction: float
    follows: bool
    """If true, the direction counts from the link and turns with it. If not, it counts from the stage's x axis."""


@dataclass(frozen=True)
class Load:
    torque: float = 0.0
    """The torque acts on the chain's output, in N·mm, positive in the sense of its rising angle."""
    forces: tuple[PointForce, ...] = ()
    allowed: float | None = None
    """No joint should carry more than this force."""
    thrust: float = 0.0
    """The thrust acts on an output that is a length, in N, positive in the sense in which that length rises."""
    pounds: bool = False
    """This is true if the load or the spring is written in pounds or ounces, and so forces are shown in pounds."""
