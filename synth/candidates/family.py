"""A family is a set of chains that share one layout of coordinates, so that their candidates share arrays.

A candidate is a column of `points`, and `owner` says which chain each belongs to. The candidates run along the last
axis of every array, where NumPy is fastest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from synth.candidates.centring import centred
from synth.candidates.imposing import imposed
from synth.candidates.layout_guards import guard_count, layout_guards
from synth.candidates.space import StageSpace, chain_spaces
from synth.formula.expression import NUMPY, Array, Operations
from synth.model.chains import traces_a_point
from synth.model.design import Design
from synth.model.kinematics.mechanism import DRIVE, Chain
from synth.model.spec import Limits, Spec

_OVERRUN = 20
"""A crank may turn this many radians, about three turns, past either bound."""
_STROKE_POINTS, _STROKE_MARGIN = 17, 2e-3
"""A stroke is measured at so many positions, and kept this share over its limit."""
_GUARD_STEP = 1e-6
"""A guard on the whole chain is differenced over this step."""


class Family:
    def __init__(self, spec: Spec, chains: Sequence[Chain], limits: Limits | None = None, sized: bool = False) -> None:
        self.spec, self.chains = spec, list(chains)
        self.spaces = [chain_spaces(spec, chain, limits, sized) for chain in chains]
        places = [[row[i] for row in self.spaces if i < len(row)] for i in range(max(map(len, chains)))]
        self.kinds = [list(dict.fromkeys(spaces)) for spaces in places]
        self.kind_of = [
            np.array([kinds.index(row[i]) if i < len(row) else -1 for row in self.spaces])
            for i, kinds in enumerate(self.kinds)
        ]
        self.first = [0, *accumulate(max(len(space.coordinates) for space in kinds) for kinds in self.kinds)]
        self.first_angle = [0, *accumulate(max(len(space.bounded) for space in kinds) for kinds in self.kinds)]
        self.least_stroke = (limits or spec.limits).stroke
        self.chain_guards = (self.least_stroke is not None) + guard_count(spec)
        """The stroke and the layout belong to the whole chain. Their guards follow the last stage's angles."""
        if self.chain_guards:
            self.first_angle.append(self.first_angle[-1] + self.chain_guards)
        self.size = int(self.first[-1])
        self.low, self.high = np.zeros((2, self.size, len(chains)))
        self.role = np.full((self.size, len(chains)), "", dtype="U6")
        for owner, row in enumerate(self.spaces):
            for first, space in zip(self.first, row, strict=False):
                for i, coordinate in enumerate(space.coordinates, first):
                    self.low[i, owner], self.high[i, owner] = coordinate.low, coordinate.high
                    self.role[i, owner] = coordinate.role
        self.used = self.role != ""
        beyond = _OVERRUN * (self.role == "turn")
        self._box = self.low - beyond, self.high + beyond
        self.movable = self.used & (self.role != "branch")
        self.rugged = any(space.rugged for kinds in self.kinds for space in kinds)

    @cached_property
    def angle_formulas(self) -> list[tuple[StageSpace, int]]:
        """Each formula of a bounded angle is given by its stage's space and its number there."""
        spaces = dict.fromkeys(space for kinds in self.kinds for space in kinds)
        return [(space, number) for space in spaces for number in range(len(space.bounded))]

    @cached_property
    def sources_of_angles(self) -> Array:
        """Each angle of each chain has an index in `angle_formulas`, or −1, and a first column of its coordinates."""
        index = {formula: i for i, formula in enumerate(self.angle_formulas)}
        sources = np.full((2, self.first_angle[-1], len(self.chains)), -1)
        for owner, row in enumerate(self.spaces):
            for place, space in enumerate(row):
                for number in range(len(space.bounded)):
                    sources[:, self.first_angle[place] + number, owner] = (
                        index[space, number],
                        self.column(place, space),
                    )
        return sources

    def box(self, owner: Array) -> tuple[Array, Array]:
        """Return the bounds for a local solver, in which a turn goes on past ±180°."""
        return self._box[0].take(owner, axis=1), self._box[1].take(owner, axis=1)

    def design(self, owner: int, point: Array) -> Design:
        stages = (space.stage(point[self.column(place, space) :]) for place, space in enumerate(self.spaces[owner]))
        return centred(imposed(Design(self.spec, tuple(stages))))

    def column(self, place: int, space: StageSpace) -> int:
        """Return the index at which the coordinates that a stage reads begin."""
        return self.first[place - space.lag]

    def split(self, owner: int, point: Array) -> list[Array]:
        """Return a point's coordinates stage by stage, a form that does not depend on the family."""
        return [point[i:][: len(space.coordinates)] for i, space in zip(self.first, self.spaces[owner], strict=False)]

    def join(self, stages: Sequence[Array]) -> Array:
        point = np.zeros(self.size)
        for first, values in zip(self.first, stages, strict=False):
            point[first : first + len(values)] = values
        return point


@dataclass(frozen=True)
class Motion:
    output: Array
    """The chain's output runs by position and candidate."""
    angles: Array
    """These are all the angles that the pressure-angle limit bounds, by angle, position and candidate."""
    drives: list[Array]
    """Each stage is driven by one of these motions."""
    slopes: list[Array]
    """Each stage's output has these derivatives, by coordinate, position and candidate."""
    ratios: list[Array]
    """Each stage's output has this derivative by its drive. Like the slopes, it is found only on request."""


class Batch:
    """A batch groups candidates by their mechanism at each place in the chain, and evaluates them together."""

    def __init__(self, family: Family, owner: Array) -> None:
        self.family, self.owner = family, owner
        self.groups: list[list[tuple[StageSpace, Array | slice]]] = []
        for kinds, kind_of in zip(family.kinds, family.kind_of, strict=True):
            kind = kind_of[owner]
            present = np.bincount(kind + 1, minlength=len(kinds) + 1)[1:].nonzero()[0].tolist()
            self.groups.append([(kinds[i], _compact((kind == i).nonzero()[0])) for i in present])

    def _values(
        self, place: int, space: StageSpace, rows: Array | slice, points: Array, drive: Array
    ) -> dict[str, Array]:
        values = dict(zip(space.names, points[self.family.column(place, space) :, rows], strict=False))
        values[DRIVE] = drive[:, rows] if isinstance(rows, slice) else drive.take(rows, axis=1)
        return values

    def move(
        self, points: Array, travel: Array, slopes: bool = False, angles: bool = True, operations: Operations = NUMPY
    ) -> Motion:
        """Drive every candidate through the travel, which is given by position, and perhaps by candidate."""
        family = self.family
        drive = np.broadcast_to(travel, (len(travel), len(self.owner)))
        bounded = np.zeros((family.first_angle[-1] if angles else 0, *drive.shape))
        drives, ratios, chained = [], [], [np.zeros((0, *drive.shape))]
        for place, groups in enumerate(self.groups):
            first, last = family.first[place : place + 2]
            output = drive.copy()
            if slopes:
                ratio, total = np.ones_like(output), np.zeros((last, *drive.shape), output.dtype)
            for space, rows in groups:
                program = ((space.turn, space.turn_slopes), (space.pose, space.pose_slopes))[angles][slopes]
                results = iter(program(self._values(place, space, rows, points, drive), operations))
                output[:, rows] = next(results)
                for i in range(len(space.bounded) if angles else 0):
                    bounded[family.first_angle[place] + i][:, rows] = next(results)
                if slopes:
                    ratio[:, rows] = next(results)
                    for i, slope in enumerate(results, family.column(place, space)):
                        total[i][:, rows] = slope
            if slopes:
                if any(space.lag for space, _ in groups):
                    total[:first] += chained[-1] * ratio
                else:
                    np.multiply(chained[-1], ratio, out=total[:first])
                chained.append(total)
                ratios.append(ratio)
            drives.append(drive)
            drive = output
        if angles and family.chain_guards:
            bounded[-family.chain_guards :] = self._chain_guards(points)[:, None]
        return Motion(drive, bounded, drives, chained[1:], ratios)

    def _chain_guards(self, points: Array) -> Array:
        """Return the guards on the whole chain as angles, by guard and candidate."""
        family, everyone = self.family, np.arange(len(self.owner))
        guards = [] if family.least_stroke is None else [self._stroke_guard(points)]
        if family.spec.layout:
            places = [
                [(space, everyone[rows], points[family.column(place, space) :, rows]) for space, rows in groups]
                for place, groups in enumerate(self.groups)
            ]
            with np.errstate(all="ignore"):
                guards += list(layout_guards(family.spec, places, len(everyone)))
        return np.array(guards)

    def _stroke_guard(self, points: Array) -> Array:
        """Return an angle for each candidate, which is under the pressure-angle limit if its stroke is long enough."""
        family, spec = self.family, self.family.spec
        assert family.least_stroke is not None
        travel = spec.travel(np.linspace(spec.low, spec.high, _STROKE_POINTS))[:, None]
        drives, strokes = self.move(points, travel, angles=False).drives, np.zeros(len(self.owner))
        for place, groups in enumerate(self.groups):
            for space, rows in groups:
                if traces_a_point(space.mechanism):
                    (along,) = space.along_line(self._values(place, space, rows, points, drives[place]))
                    strokes[rows] = np.fmax.reduce(along, axis=0) - np.fmin.reduce(along, axis=0)
        share = strokes / (family.least_stroke * (1 + _STROKE_MARGIN))
        return np.asarray(2 * spec.limits.pressure_angle / (1 + share))

    def angle_slopes(self, points: Array, motion: Motion, where: Array, wanted: Array) -> tuple[Array, Array]:
        """Return the slopes of the `wanted` bounded angles at the positions `where`, by coordinate and by the travel.

        The positions run by angle, by any number for each angle, and by candidate.
        """
        family, everyone = self.family, np.arange(len(self.owner))
        slopes, by_travel = self._own_angle_slopes(points, motion, where, wanted)
        for place in range(1, len(self.groups)):
            own, before = slice(*family.first_angle[place : place + 2]), motion.slopes[place - 1]
            at = where[own] * len(everyone) + everyone
            slopes[: len(before), own] += by_travel[own] * before.reshape(len(before), motion.output.size).take(
                at, axis=1
            )
            for ratio in motion.ratios[:place]:
                by_travel[own] *= ratio.take(at)
        count = family.chain_guards
        if count and (near := np.flatnonzero(wanted[-count:].any(axis=(0, 1)))).size:
            nudged = points[:, None, near] + _GUARD_STEP * np.eye(len(points), family.size)[..., None]
            guards = Batch(family, np.tile(self.owner[near], family.size))._chain_guards(
                nudged.reshape(len(points), -1)
            )
            changes = guards.reshape(count, family.size, -1).swapaxes(0, 1) - motion.angles[-count:, 0][:, near]
            slopes[:, -count:, :, near] = changes[:, :, None] / _GUARD_STEP
        return slopes, by_travel

    def _own_angle_slopes(self, points: Array, motion: Motion, where: Array, wanted: Array) -> tuple[Array, Array]:
        """Return the slopes of the `wanted` angles by their own stage's coordinates, and by that stage's drive.

        Few angles are wanted, so all those of one mechanism are evaluated together, whatever its place in a chain.
        """
        family = self.family
        slopes, by_drive = np.zeros((family.size, *where.shape)), np.zeros(where.shape)
        entries = np.nonzero(wanted)
        sources = family.sources_of_angles[:, entries[0], self.owner[entries[2]]]
        order = sources[0].argsort(kind="stable")[np.count_nonzero(sources[0] < 0) :]
        angle, part, candidate, formula, column = np.vstack([*entries, sources]).take(order, axis=1)
        place = np.searchsorted(family.first_angle, angle, side="right") - 1
        drive = np.array(motion.drives)[place, where[angle, part, candidate], candidate]
        # A stage with fewer coordinates than the widest reads others that it does not use, and has no slopes by them.
        widest = max((len(space.names) for space, _ in family.angle_formulas), default=0)
        columns = (column + np.arange(widest)[:, None]) % family.size
        inputs, partials = points[columns, candidate], np.zeros((1 + len(columns), len(angle)))
        ends = np.searchsorted(formula, np.arange(len(family.angle_formulas) + 1)).tolist()
        for (space, number), first, last in zip(family.angle_formulas, ends, ends[1:], strict=False):
            if first < last:
                values = dict(zip(space.names, inputs[:, first:last], strict=False)) | {DRIVE: drive[first:last]}
                for partial, result in zip(partials, space.bounded_slopes[number](values), strict=False):
                    partial[first:last] = result
        by_drive[angle, part, candidate], slopes[columns, angle, part, candidate] = partials[0], partials[1:]
        return slopes, by_drive


def _compact(rows: Array) -> Array | slice:
    first, last = rows.item(0), rows.item(-1)
    return slice(first, last + 1) if last - first + 1 == len(rows) else rows
