"""This module compiles a stage's motion and limits into programs in the coordinates of the search.

Stages that are tied to each other share their coordinates, which stand in the columns of the first of them.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from synth.candidates.coordinates import MARGIN, Coordinate, Layout
from synth.errors import blame
from synth.formula.derivative import derivative
from synth.formula.expression import Array, Node, Program, call, substitute
from synth.model.chains import chains_of, place_along_line, require_traced_point
from synth.model.design import Stage
from synth.model.given import Given
from synth.model.kinematics.mechanism import DRIVE, Chain, Mechanism, numbered
from synth.model.spec import Limits, Spec

_NOTHING_GIVEN = Given()
_INDEPENDENT = 1e-9
"""A direction of the coordinates counts if it changes the stages by this share of what the steepest does."""


class StageSpace:
    def __init__(self, layout: Layout, lag: int, freedom: int, sized: bool) -> None:
        mechanism, limits = layout.mechanism, layout.limits
        self.mechanism, self.limits, self.values, self.turns = mechanism, limits, layout.values, layout.turns
        self.lag = lag
        """The stage's coordinates stand this many places earlier in the chain."""
        self.inputs = layout.coordinates
        """The stage reads these coordinates."""
        self.coordinates = [] if lag else self.inputs
        """These coordinates stand in the stage's own columns."""
        self.freedom = freedom
        """This many coordinates decide the motion. A branch does not, nor the size of a stage between two angles."""
        self.plain = not layout.given
        self._given, self._place = layout.given, layout.place
        unbounded = Given(tuple(rule for rule in layout.given.rules if not rule.bounded))
        self._grows = not sized and unbounded.lets_scale(layout.place, mechanism)
        self.names = [f"_{i}" for i in range(len(self.inputs))]
        # A guard on held values alone needs no margin, and if it is met, no watching.
        self.guards = [
            guard
            for guard in layout.guards
            if guard.excess.op != "constant" or not guard.excess.value <= 1.001 * MARGIN
        ]
        self.motion = substitute(mechanism.motion, self.values)
        self.bounded = [substitute(angle, self.values) for angle in mechanism.pressure_angles]
        # A guard must stay under zero. In this form it is one more angle that must stay under the limit.
        self.bounded += [limits.pressure_angle * call("exp", guard.excess) for guard in self.guards]

    @property
    def rugged(self) -> bool:
        """Say whether the error has many local minima, as it does with any coordinate but an arm."""
        return any(coordinate.role != "arm" for coordinate in self.inputs)

    @cached_property
    def odd(self) -> bool:
        """Say whether reversing the drive only reverses the motion, whatever the coordinates."""
        shares = np.random.default_rng(0).random((len(self.names), 200))
        values = {
            name: coordinate.low + share * (coordinate.high - coordinate.low)
            for name, coordinate, share in zip(self.names, self.inputs, shares, strict=True)
        }
        drive = 0.05 * (self.limits.arm[0] if self.mechanism.takes == "length" else 1)
        (forth, *ahead), (back, *behind) = (self.pose(values | {DRIVE: side * drive}) for side in (1, -1))
        pairs = [(forth, -back), *zip(map(np.abs, ahead), map(np.abs, behind), strict=True)]
        alike = all(np.allclose(a, b, rtol=1e-12, atol=1e-15, equal_nan=True) for a, b in pairs)
        return alike and bool(np.isfinite(forth).any())

    @cached_property
    def turn(self) -> Program:
        return Program([self.motion])

    @cached_property
    def turn_slopes(self) -> Program:
        return Program([self.motion, *self._slopes(self.motion)])

    @cached_property
    def pose(self) -> Program:
        """This program gives the motion, then the bounded angles."""
        return Program([self.motion, *self.bounded])

    @cached_property
    def pose_slopes(self) -> Program:
        """This program gives what `pose` does, then the motion's slopes by the drive and by each coordinate."""
        return Program([self.motion, *self.bounded, *self._slopes(self.motion)])

    @cached_property
    def bounded_slopes(self) -> list[Program]:
        """Each bounded angle has a program that gives its slopes by the drive and by each coordinate."""
        return [Program(self._slopes(angle)) for angle in self.bounded]

    @cached_property
    def along_line(self) -> Program:
        """This program gives the place of the stage's traced point along its line."""
        return Program([substitute(place_along_line(self.mechanism), self.values)])

    def _slopes(self, node: Node) -> list[Node]:
        return [derivative(node, name) for name in (DRIVE, *self.names)]

    @cached_property
    def settings(self) -> Program:
        """This program gives the values of the dimensions, the start and the branch."""
        return Program(list(self.values.values()))

    def stage(self, point: Array) -> Stage:
        """Return the stage at a point. One between two angles is made as large as allowed, so tolerances hurt least."""
        mechanism = self.mechanism
        settings = self.settings(dict(zip(self.names, point, strict=False)))
        values = dict(zip(self.values, map(float, settings), strict=True))
        growth = self._room(values) if self._grows else 1.0
        # Rounding to 15 digits lets a length at its limit read 60, not 59.99999999999999.
        dimensions = {
            dimension.name: float(f"{values[dimension.name] * (growth if dimension.kind == 'length' else 1):.15g}")
            for dimension in mechanism.dimensions
        }
        start = math.remainder(values["start"], 2 * math.pi) if self.turns else values["start"]
        return Stage(mechanism, dimensions, start, int(values["branch"]))

    def _room(self, values: dict[str, float]) -> float:
        """Return the factor on the lengths that takes the first of them to the arm limit, or to a given bound."""
        mechanism, free = self.mechanism, self._given.free_arms(self._place, self.mechanism)
        arms = zip(mechanism.arms, mechanism.arm_lengths(values), strict=True)
        factors = [self.limits.arm[1] / float(arm) for name, arm in arms if arm > 0 and name not in free]
        for name, rule in self._given.at(self._place).items():
            if rule.bounded and rule.slot.kind == "length" and values[name]:
                factors.append((rule.high if values[name] > 0 else rule.low) / values[name])
        return min((factor for factor in factors if factor > 0), default=1.0)


def chain_spaces(spec: Spec, chain: Chain, limits: Limits | None = None, sized: bool = False) -> list[StageSpace]:
    """Return each stage's space. With `sized`, every arm has a coordinate, as when tolerances make size matter."""
    limits, given = limits or spec.limits, spec.given.on(chain)
    # A layout makes the size of every stage matter too.
    sized = sized or spec.layout is not None
    free_starts = spec.frees_starts(chain)
    spaces = [stage_space(mechanism, limits, free_starts, sized) for mechanism in chain]
    for places in _tied_together(given):
        rules = Given(tuple(rule for rule in given.rules if rule.slot.place in places))
        stages = tuple((place, chain[place]) for place in places)
        for place, space in zip(places, _spaces(stages, rules, limits, free_starts, sized), strict=True):
            spaces[place] = space
    return spaces


def require_given_names(spec: Spec, chains: Sequence[Chain]) -> None:
    """Refuse a key of [given] that neither these chains nor the spec's own have, and a stroke that one cannot have."""
    require_traced_point(spec, chains)
    if spec.given:
        with blame(file=spec.source.file):
            spec.given.require_in([*chains, *chains_of(spec, None)])


def stage_space(mechanism: Mechanism, limits: Limits, free_start: bool, sized: bool = False) -> StageSpace:
    """Return the space of a stage that [given] does not mention."""
    return _spaces(((0, mechanism),), _NOTHING_GIVEN, limits, free_start, sized)[0]


def _tied_together(given: Given) -> list[list[int]]:
    """Return the places that the rules name, in groups between which there is no tie."""
    groups: list[set[int]] = []
    for rule in given.rules:
        places = {slot.place for slot in rule.slots}
        joined = places.union(*(group for group in groups if group & places))
        groups = [*(group for group in groups if not group & places), joined]
    return [sorted(group) for group in groups]


@lru_cache(maxsize=2048)
def _spaces(
    stages: tuple[tuple[int, Mechanism], ...], given: Given, limits: Limits, free_start: bool, sized: bool
) -> list[StageSpace]:
    """Return the spaces of one stage, or of several that are tied together. Each stage comes with its place."""
    coordinates: list[Coordinate] = []
    layouts = [Layout(mechanism, limits, coordinates, given, place) for place, mechanism in stages]
    for layout in layouts:
        layout.lay_out(free_start, sized)
    if not coordinates:
        # With nothing to search, one pinned coordinate keeps the arrays from being empty.
        coordinates.append(Coordinate("arm", 0, 0))
    first, *others = layouts
    if given:
        _put_in_ties(layouts, given)
    freedom = _freedom(layouts) if given else first.mechanism.ratios + (first.values["start"].op != "constant")
    later = (StageSpace(layout, layout.place - first.place, 0, sized) for layout in others)
    return [StageSpace(first, 0, freedom, sized), *later]


def _put_in_ties(layouts: Sequence[Layout], given: Given) -> None:
    known = {numbered(name, layout.place + 1): value for layout in layouts for name, value in layout.values.items()}
    for rule in given.rules:
        if rule.tie is not None:
            known[rule.slot.label] = substitute(rule.tie, known)
    for layout in layouts:
        layout.values = {name: substitute(value, known) for name, value in layout.values.items()}
        layout.guards = [guard._replace(excess=substitute(guard.excess, known)) for guard in layout.guards]


def _freedom(layouts: Sequence[Layout]) -> int:
    """Count the independent coordinates: the rank of the Jacobian of all that decides the stages' motion."""
    deciding: list[Node] = []
    for layout in layouts:
        mechanism, values = layout.mechanism, dict(layout.values)
        if mechanism.ratios < len(mechanism.dimensions):
            size = call("sqrt", sum(values[name] * values[name] for name in mechanism.lengths))
            values |= {name: values[name] / size for name in mechanism.lengths}
        deciding += values.values()
    coordinates, random = layouts[0].coordinates, np.random.default_rng(0)
    points = {f"_{i}": random.uniform(coordinate.low, coordinate.high, 50) for i, coordinate in enumerate(coordinates)}
    slopes = Program([derivative(value, name) for value in deciding for name in points])(points)
    matrices = np.reshape(np.broadcast_arrays(points["_0"], *slopes)[1:], (len(deciding), len(points), -1)).T
    sizes = np.linalg.svd(np.nan_to_num(matrices, posinf=0, neginf=0), compute_uv=False)
    return int((sizes > _INDEPENDENT * np.maximum(sizes[:, :1], 1)).sum(axis=1).max())
