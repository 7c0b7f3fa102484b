"""This module writes a stage's dimensions as formulas in the coordinates of the search.

The coordinates are the logarithms of the working arms, so the arm limit is a box. Only the gain of a two-armed stage
between two angles decides the error, so such a stage has that one coordinate. A held or tied dimension has none, and
a bounded one has its own. A limit that is then no side of the box becomes a guard.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from synth.formula.derivative import derivative
from synth.formula.expression import ZERO, Array, Node, as_node, call, substitute, variable, variables
from synth.model.given import Given, Rule
from synth.model.kinematics.mechanism import Dimension, Mechanism
from synth.model.spec import Limits

Role = Literal["arm", "shape", "start", "turn", "branch"]

MARGIN = 1e-6
"""A guard keeps this share of a limit free, since the search meets a guard only to rounding."""
_LIMIT_MARGIN = 1e-5
"""A stage keeps this far inside its own limits, past which it has no output at all.

It is less than the pressure angle's slack, so that a lower bound covers every design that the check allows.
"""
_SHORTEST = 1e-3
"""A length that is no arm must be at least this share of the least arm."""
_FAR_OUTSIDE = 5
"""A guard is cut off here, where its exponential would swamp all else."""


@dataclass(frozen=True)
class Coordinate:
    role: Role
    """A turn is a start angle that may go all the way round."""
    low: float
    high: float


class Guard(NamedTuple):
    excess: Node
    """The constraint holds where this formula is under zero."""
    dimensions: tuple[str, ...]
    demand: str
    """This says in words what the constraint asks for."""


class Layout:
    """A layout holds one stage's values and guards. A tied dimension appears by its label until its tie is put in."""

    def __init__(
        self, mechanism: Mechanism, limits: Limits, coordinates: list[Coordinate], given: Given, place: int
    ) -> None:
        """Prepare a layout that will append the stage's coordinates to `coordinates`."""
        self.mechanism, self.limits, self.coordinates = mechanism, limits, coordinates
        self.given, self.place, self.rules = given, place, given.at(place)
        self.values: dict[str, Node] = {}
        self.guards: list[Guard] = []
        self.turns = False

    def lay_out(self, free_start: bool, sized: bool) -> None:
        """Write the values and guards. With `sized`, every arm has a coordinate, since tolerances need the size."""
        boxed = self._lay_lengths(sized)
        for dimension in self.mechanism.dimensions:
            if dimension.kind != "length" and dimension.name in self.rules:
                self.values[dimension.name] = self._given(self.rules[dimension.name])
            elif dimension.bounds:
                self.values[dimension.name] = self._between(dimension.kind, *dimension.bounds)
        self.values["start"] = self._start(free_start or self.mechanism.linkage)
        self.values["branch"] = as_node(self.rules["branch"].low if "branch" in self.rules else 1)
        if self.mechanism.branched and "branch" not in self.rules:
            self.values["branch"] = call("where", self._add("branch", -1, 1), 1, -1)
        for name in self.mechanism.arms:
            if name not in boxed:
                self._guard_arm(name)
        for demand, margin in self.mechanism.limits.items():
            self._guard(_LIMIT_MARGIN + self.limits.room - substitute(margin, self.values), variables(margin), demand)

    def _add(self, role: Role, low: float, high: float) -> Node:
        self.coordinates.append(Coordinate(role, low, high))
        return variable(f"_{len(self.coordinates) - 1}")

    def _given(self, rule: Rule) -> Node:
        if not rule.bounded:
            return as_node(rule.low) if rule.held else variable(rule.slot.label)
        return self._between(rule.slot.kind, rule.low, rule.high)

    def _between(self, kind: str, low: float, high: float) -> Node:
        """Return a value within these bounds. One that has a size is searched by its logarithm, where it can be."""
        if kind in ("angle", "number"):
            return self._add("shape", low, high)
        if low > 0:
            return call("exp", self._add("arm", math.log(low), math.log(high)))
        size = max(-low, high)
        return size * self._add("shape", low / size, high / size)

    def _is_operand(self, names: list[str]) -> bool:
        operands = (slot for rule in self.given.rules for slot in rule.operands)
        return any(slot.place == self.place and slot.name in names for slot in operands)

    def _start(self, free: bool) -> Node:
        low, high = self.mechanism.start_range
        full_turn = high - low > 2 * math.pi - 1e-9
        if rule := self.rules.get("start"):
            if rule.bounded and not full_turn and max(low, rule.low) < min(high, rule.high):
                return self._add("shape", max(low, rule.low), min(high, rule.high))
            start = self._given(rule)
            if not full_turn:
                demand = f"the start angle between {math.degrees(low):g}° and {math.degrees(high):g}°"
                self._guard(call("max", low - start, start - high) + MARGIN, ["start"], demand)
            return start
        if not (free and self.mechanism.has_start):
            return as_node(min(max(0, low), high))
        # A tie may tell a start angle from the same one a turn further on.
        self.turns = full_turn and not self._is_operand(["start"])
        return self._add("turn" if self.turns else "shape" if full_turn else "start", low, high)

    def _lay_lengths(self, sized: bool) -> set[str]:
        """Write the lengths' formulas, and return the arms whose limits are sides of the box."""
        mechanism, (least, greatest) = self.mechanism, self.limits.arm
        lengths = [dimension for dimension in mechanism.dimensions if dimension.kind == "length"]
        arms = _arm_matrix(mechanism)
        settled = any(name in self.rules for name in mechanism.lengths) or self._is_operand(mechanism.lengths)
        if len(arms) == len(lengths) == 2 and mechanism.scalable and not sized and not settled:
            widest = math.log(greatest / least)
            matrix, sizes = arms, [call("exp", self._add("arm", -widest, widest)), as_node(1)]
            boxed = set(mechanism.arms)
        else:
            matrix, sizes, boxed = self._sizes(lengths, arms)
        for length, row in zip(lengths, np.linalg.inv(matrix), strict=True):
            value = sum((float(weight) * size for weight, size in zip(row, sizes, strict=True)), ZERO)
            self.values[length.name] = value
            rule, demand = self.rules.get(length.name), f"{length.name} above zero"
            if length.signed or (rule and rule.low > 0):
                continue
            if settled and (rule or np.count_nonzero(row) > 1):
                self._guard(_SHORTEST - value / least, mechanism.lengths if rule is None else [length.name], demand)
            elif (row < 0).any():
                excess = _SHORTEST * least / greatest - value / sum(sizes, ZERO)
                self.guards.append(Guard(excess, tuple(mechanism.lengths), demand))
        return boxed

    def _sizes(self, lengths: list[Dimension], arms: Array) -> tuple[Array, list[Node], set[str]]:
        """Return the linear map from the lengths to sizes that decide them, the sizes, and the arms among those."""
        (least, greatest), each_length = self.limits.arm, np.eye(len(lengths))
        rules = [self.rules.get(length.name) for length in lengths]
        rows = [row for rule, row in zip(rules, each_length, strict=True) if rule]
        sizes, boxed = [self._given(rule) for rule in rules if rule], set()
        tied = np.array([bool(rule and rule.tie) for rule in rules], bool)

        def is_new(row: Array) -> bool:
            return bool(np.linalg.matrix_rank(np.array([*rows, row])) > len(rows))

        for name, row in zip(self.mechanism.arms, arms, strict=False):
            # A length that followed from a tied one could be that tie's own operand.
            if not row[tied].any() and is_new(row):
                rows.append(row)
                sizes.append(call("exp", self._add("arm", math.log(least), math.log(greatest))))
                boxed.add(name)
        longest = max([greatest, *(max(-rule.low, rule.high) for rule in rules if rule and not rule.tie)])
        for length, row in zip(lengths, each_length, strict=True):
            if is_new(row):
                rows.append(row)
                if length.signed:
                    sizes.append(longest * self._add("shape", -2, 2))
                else:
                    sizes.append(call("exp", self._add("arm", math.log(least / 4), math.log(2 * longest))))
        return np.reshape(rows, each_length.shape), sizes, boxed

    def _guard_arm(self, name: str) -> None:
        (least, greatest), arm = self.limits.arm, self.mechanism.arms[name]
        size, names = substitute(arm, self.values), variables(arm)
        if name not in self.given.free_arms(self.place, self.mechanism):
            demand = f"arm {name} within limits.arm, {least:g} to {greatest:g} mm"
            over = size / (greatest * (1 - MARGIN))
            # A tie can put an arm at many times its limit, from where the logarithm still leads back.
            excess = call("log", call("max", over, MARGIN)) if self.rules else over - 1
            self.guards.append(Guard(excess, tuple(names), demand))
            self._guard(1 - size / (least * (1 + MARGIN)), names, demand)
        elif arm.op != "variable" or not self.rules[arm.value].low > 0:
            self._guard(_SHORTEST - size / least, names, f"arm {name} above zero")

    def _guard(self, excess: Node, dimensions: list[str], demand: str) -> None:
        self.guards.append(Guard(call("min", excess, _FAR_OUTSIDE), tuple(dimensions), demand))


def _arm_matrix(mechanism: Mechanism) -> Array:
    """Return the arms as a linear map of the lengths. It has no rows if they are not linear, or not independent."""
    lengths = mechanism.lengths
    slopes = [[derivative(arm, name) for name in lengths] for arm in mechanism.arms.values()]
    if slopes and lengths and all(slope.op == "constant" for row in slopes for slope in row):
        matrix = np.array([[slope.value for slope in row] for row in slopes])
        if np.linalg.matrix_rank(matrix) == len(matrix):
            return matrix
    return np.empty((0, len(lengths)))
