"""Where a mechanism's parts are: what its drawing shows and its statics balance. And the loads on those parts."""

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
    """Its outline. A lever's begins at its pivot, and a coupler's at its joint with the driver."""
    axis: Vector | None
    """The direction about which a rising angle turns it, or in which a rising length slides it."""
    joint: str
    """Where it meets the next link towards the other end of the mechanism."""
    ball: bool = False
    """Whether it touches with a ball or a pin, and not with a flat or a rod."""
    slides: bool = False
    wheel: bool = False
    """Whether it is round, with its joint on its rim."""
    light: bool = False
    """Whether it is a beam of light, which bears no force."""


@dataclass(frozen=True, eq=False)
class Tracer:
    """A point on the coupler, whose travel along `axis` is the output."""

    point: str
    axis: Vector


@dataclass(frozen=True, eq=False)
class Geometry:
    """A driver that moves a driven link, through a contact or through a coupler."""

    points: Mapping[str, Vector]
    driver: Link
    coupler: Link | None
    driven: Link
    normal: Vector | None
    """Of the contact."""
    marks: Mapping[str, tuple[str, str]]
    """For a drawing, the two points between which each length is measured."""
    tracer: Tracer | None = None
    couple: Vector | None = None
    """The axis of the pure couple that the coupler passes, where it passes no force."""

    @property
    def links(self) -> tuple[Link, ...]:
        return (self.driver, self.coupler, self.driven) if self.coupler else (self.driver, self.driven)

    @property
    def plane(self) -> bool:
        return all(point[2] is ZERO for point in self.points.values())

    @cached_property
    def positions(self) -> Program:
        """Gives x, y and z of each point in turn."""
        return Program([coordinate for point in self.points.values() for coordinate in point])


@dataclass(frozen=True)
class PointForce:
    key: str
    """Where the file states it."""
    stage: int | None
    """From 1; the last if it is not given."""
    link: str
    at: tuple[float, float] | None
    """Along the link from its first point, and to the left of that; by default at its far end."""
    size: float
    direction: float
    follows: bool
    """Whether the direction counts from the link, and turns with it, or from the stage's x axis."""


@dataclass(frozen=True)
class Load:
    torque: float = 0.0
    """On the chain's output, in N·mm, positive in the sense of its rising angle."""
    forces: tuple[PointForce, ...] = ()
    allowed: float | None = None
    """The force that no joint should exceed."""
    thrust: float = 0.0
    """On an output that is a length, in N, positive in the sense in which that length rises."""
    pounds: bool = False
    """Whether it is written in pounds or ounces, and forces are therefore shown in pounds."""
