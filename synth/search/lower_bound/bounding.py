"""Bounds the utilisation over boxes of a chain's coordinates, and cuts away the parts that cannot reach a target.

A linear program at each box's centre picks a few values of x, and a weight for each. Any such weighted sum of errors,
plus multiples of the broken limits, is a lower bound. Its Taylor model is tight because the steep terms cancel in it.
The program only steers: a poor choice of weights gives a poor bound, and never a wrong one.
"""

from dataclasses import dataclass

import numpy as np

from synth.candidates.family import Batch, Family
from synth.formula.expression import Array, Program, substitute, variable
from synth.model.kinematics.mechanism import DRIVE
from synth.search.lower_bound.boxes import Boxes
from synth.search.lower_bound.model_arithmetic import TAYLOR_MODELS, as_model
from synth.search.lower_bound.taylor_models import ROUNDING, Model, monomials
from synth.search.polish.simplex import MinimaxPrograms

_LIMIT_SLACK = 5e-5
"""The limit on angles is eased by this share, which covers the margins that the search's guards keep."""
_SPEC_ROUNDING = 1e-13
"""The travel and the scale, as NumPy evaluates them, are taken to be right to this share of their swing."""
_PENALTY = 100.0
_NEAR_LIMIT = 0.6  # radians
_GENTLENESS, _FAR_OFF = 8, 3.0
"""An error is trusted as this power of its pressure angle's cosine, where it is still so many times the target."""
_THINNEST = 2e-3
"""A box is not cut across a side that is shorter than this share of its longest."""
_BY_WIDTH = 0.1
"""A box is cut where that most tightens its bound, but its width counts this much too, so that no side stays long."""
_ANY_ROW = 1e-9
"""A row without weight takes this much of the blame, which decides where no row has any."""


@dataclass(frozen=True)
class Outcome:
    """The boxes as they are left, with what their centres showed."""

    boxes: Boxes
    alive: Array
    """This is true of a box that may hold a design which beats the target."""
    cut: Array
    """Each box is best cut across this coordinate."""
    centre_share: Array
    """The centre's largest error on the grid is this share of the target, or infinite if it breaks a limit."""


@dataclass(frozen=True)
class _Witnesses:
    """The rows that bound each box, by row and box."""

    place: Array
    """This is the index of the row's x."""
    output: Array
    """This is 0 for the error, or the number of a bounded angle from 1."""
    weight: Array
    """The weight's sign is that of the limit which the row is nearest to."""


class Bounder:
    """Bounds boxes of one chain against a target utilisation, at the positions x."""

    def __init__(self, family: Family, x: Array, target: float) -> None:
        spec, self.family, self.target = family.spec, family, target
        low, high = spec.band(x, target)
        limited = np.isfinite(high - low) & (high > low)
        self.x, low, high = x[limited], low[limited], high[limited]
        self._travel, self._middle = spec.travel(self.x), spec.scale(self.x) + (low + high) / 2
        self._half = (high - low) / 2 * (1 + ROUNDING) + _SPEC_ROUNDING * (spec.scale.swing or 1.0)
        self._limit = spec.limits.greatest_pressure_angle * (1 + _LIMIT_SLACK)
        self._free = np.flatnonzero(family.movable[:, 0] & (family.high[:, 0] > family.low[:, 0]))
        self._varying = np.append(self._free, family.size) if spec.floating else self._free
        self._basis = monomials(max(len(self._free), 1))
        self._program, self._angle_rows = _chain_program(family)
        stages = zip(family.first_angle, family.chains[0], strict=False)
        self._pressure_rows = [first + i for first, mechanism in stages for i in range(len(mechanism.pressure_angles))]

    def __call__(self, boxes: Boxes) -> Outcome:
        with np.errstate(all="ignore"):
            witnesses, centre_share = self._witnesses(boxes)
            rows, hopeless = self._rows(boxes, witnesses)
            bound, contracted, lost = self._bounded(boxes, rows, witnesses)
            alive = ~hopeless & ~(bound > 1) & (contracted.low <= contracted.high).all(axis=0)
            cut = self._best_cut(contracted, lost / np.maximum(boxes.radius[self._free], 1e-300))
        proved = np.fmax(boxes.bound, self.target * np.minimum(bound, 1))
        return Outcome(Boxes(contracted.low, contracted.high, proved), alive, cut, centre_share)

    def _witnesses(self, boxes: Boxes) -> tuple[_Witnesses, Array]:
        """Return the rows that decide the linearised problem, and the size of the error at the centres."""
        family, centre, count = self.family, boxes.centre, len(boxes)
        points, offset, gain = centre[: family.size], centre[-2], centre[-1] * family.spec.gear
        batch, half = Batch(family, np.zeros(count, int)), self._half[:, None]
        motion = batch.move(points, self._travel[:, None], slopes=True)
        shares = (gain * motion.output - offset - self._middle[:, None]) / half
        sizes, middle = np.nan_to_num(np.abs(motion.angles), nan=-1), len(self.x) // 2
        where = np.stack([sizes[:, :middle].argmax(axis=1), middle + sizes[:, middle:].argmax(axis=1)], axis=1)
        angles = np.take_along_axis(motion.angles, where, axis=1)
        angle_slopes, _ = batch.angle_slopes(points, motion, where, np.abs(angles) > self._limit - _NEAR_LIMIT)
        where, angles, angle_slopes = (
            where[self._angle_rows],
            angles[self._angle_rows],
            angle_slopes[:, self._angle_rows],
        )

        values = np.concatenate([shares, _PENALTY * angles.reshape(-1, count)])
        slopes = np.zeros((family.size + 1, *values.shape))
        slopes[:-1, : len(shares)], slopes[-1, : len(shares)] = motion.slopes[-1] * (gain / half), -1 / half
        slopes[:-1, len(shares) :] = _PENALTY * angle_slopes.reshape(family.size, -1, count)
        bounds = np.where(np.arange(len(values)) < len(shares), 0, _PENALTY * self._limit)
        sound = np.isfinite(values) & np.isfinite(slopes).all(axis=0)
        keeps_limits = sound.all(axis=0) & (np.abs(angles) <= self._limit).all(axis=(0, 1))
        trust = np.ones(values.shape)
        trust[: len(shares)] = _trust(shares, sizes[self._pressure_rows])
        values, slopes = np.where(sound, trust * values, 0), np.where(sound, trust * slopes, 0)[self._varying]
        programs = MinimaxPrograms(slopes * boxes.radius[self._varying, None], bounds, len(shares), values)
        programs.solve(values)

        prices = np.where(programs.basis < len(values), programs.prices, 0)
        slots = np.argsort(-prices, axis=0)[: len(self._varying) + 1]
        row, sign, price = (
            np.take_along_axis(part, slots, axis=0) for part in (programs.basis, programs.signs, prices)
        )
        row, is_angle = np.minimum(row, len(values) - 1), (row >= len(shares)) & (price > 0)
        places = np.concatenate([np.repeat(np.arange(len(shares))[:, None], count, axis=1), where.reshape(-1, count)])
        # A row without weight looks at an end of the range, where a design most often fails to assemble.
        spare = np.resize([len(shares) - 1, 0, middle], len(row))[:, None]
        place = np.where(price > 0, np.take_along_axis(places, row, axis=0), spare)
        output = np.where(is_angle, 1 + (row - len(shares)) // 2, 0)
        witnesses = _Witnesses(
            place,
            output,
            np.nan_to_num(sign * price * np.where(is_angle, _PENALTY, np.take_along_axis(trust, row, axis=0))),
        )
        return witnesses, np.where(keeps_limits, np.abs(shares).max(axis=0), np.inf)

    def _rows(self, boxes: Boxes, witnesses: _Witnesses) -> tuple[Model, Array]:
        """Return the model of each witness, and whether all of a box surely fails at one of their positions."""
        family, basis, place = self.family, self._basis, witnesses.place
        centre, radius = boxes.centre[:, None], boxes.radius[:, None]
        values = {f"_c{i}": Model.linear(basis, centre[i]) for i in range(family.size) if i not in self._free}
        values |= {f"_c{i}": Model.linear(basis, centre[i], radius[i], k) for k, i in enumerate(self._free)}
        travel, blur = self._travel[place], _SPEC_ROUNDING * abs(family.spec.travel.total)
        values[DRIVE] = drive = Model.linear(basis, travel, blur=blur)
        output, *angles = (as_model(model, drive) for model in self._program(values, TAYLOR_MODELS))
        half = self._half[place]
        rows = output.affine(centre[-1] * family.spec.gear, -self._middle[place]).affine(1 / half, -centre[-2] / half)
        hopeless = rows.void | (np.maximum(rows.low, -rows.high) - radius[-2] / half > 1 + ROUNDING)
        for number, angle in enumerate(angles, 1):
            hopeless = hopeless | angle.void | (np.maximum(angle.low, -angle.high) > self._limit)
            if (its_own := witnesses.output == number).any():
                rows = angle.chosen(its_own, rows)
        return rows, hopeless.any(axis=0)

    def _bounded(self, boxes: Boxes, rows: Model, witnesses: _Witnesses) -> tuple[Array, Boxes, Array]:
        """Return the bounds as shares of the target, the contracted boxes, and the loss that each coordinate causes."""
        basis, is_error = self._basis, witnesses.output == 0
        weights = np.where(np.isfinite(rows.remainder), witnesses.weight, 0)
        weights = weights / (np.abs(weights * is_error).sum(axis=0) * (1 + ROUNDING) + 1e-30)
        blamed = np.abs(witnesses.weight) / (np.abs(witnesses.weight * is_error).sum(axis=0) + 1e-30) + _ANY_ROW
        by_offset = -(is_error * boxes.radius[-2]) / self._half[witnesses.place]
        terms = np.concatenate([rows.coefficients, by_offset[None]])
        remainders = np.nan_to_num(rows.remainder, posinf=1e300) + ROUNDING * np.abs(terms).sum(axis=0)
        total = (terms * weights).sum(axis=1)
        eased = (np.abs(weights) * (remainders + ~is_error * self._limit * (1 + ROUNDING))).sum(axis=0)

        # Each of these sums must stay under its limit: the weighted one, and each row in both senses.
        sums = np.concatenate([total[:, None], terms, -terms], axis=1)
        limits = np.where(is_error, 1, self._limit) + remainders
        curved = sums[basis.linear.stop : -1]
        losses = np.where(basis.even[basis.linear.stop :, None, None], np.maximum(-curved, 0), np.abs(curved))
        linear = np.concatenate([sums[1 : 1 + len(self._free)], sums[-1:]])[: len(self._varying)]
        least = sums[0] - np.abs(linear).sum(axis=0) - losses.sum(axis=0) - ROUNDING * np.abs(sums).sum(axis=0)
        room = np.vstack([1 + eased, limits, limits]) - least

        # A variable can leave the end that is best for a sum only as far as that sum has room.
        centre, radius = boxes.centre[self._varying], boxes.radius[self._varying]
        reach = np.nan_to_num(room / np.abs(linear) - 1, nan=1) + 4 * ROUNDING
        low, high = boxes.low.copy(), boxes.high.copy()
        blur = 2.0**-51 * np.abs(centre)
        upper, lower = (np.where(side * linear > 0, np.clip(reach, -2, 1), 1).min(axis=1) for side in (1, -1))
        high[self._varying] = np.minimum(high[self._varying], centre + radius * upper + blur)
        low[self._varying] = np.maximum(low[self._varying], centre - radius * lower - blur)
        bound = np.where((room[1:] < 0).any(axis=0), np.inf, least[0] - eased)
        lost = basis.powers[: len(self._free), basis.linear.stop :] @ losses[:, 0]
        lost += (blamed * np.nan_to_num(rows.blame[: len(self._free)])).sum(axis=1)
        return bound, Boxes(low, high, boxes.bound), lost

    def _best_cut(self, boxes: Boxes, loss_per_radius: Array) -> Array:
        if not len(self._free):
            return np.zeros(len(boxes), int)
        radius = boxes.radius[self._free]
        width = radius / np.maximum(radius.max(axis=0), 1e-300)
        # A formula may be singular along a whole face, and cutting towards that face would never end.
        loss = np.where(width > _THINNEST, np.nan_to_num(loss_per_radius * radius), 0)
        loss = loss / np.maximum(loss.max(axis=0), 1e-300)
        return self._free[(loss + _BY_WIDTH * width).argmax(axis=0)]


def _trust(shares: Array, pressure: Array) -> Array:
    """Return a factor on each position's error, by position and box.

    A Taylor model is poor near a dead point. Where the error is far too large, a gentler position shows that as well.
    """
    gentleness = np.cos(np.minimum(pressure.max(axis=0, initial=0), np.pi / 2)) ** _GENTLENESS
    far_off = np.nan_to_num(np.abs(shares) * gentleness).max(axis=0) > _FAR_OFF
    return np.where(far_off, gentleness, 1.0)


def _chain_program(family: Family) -> tuple[Program, list[int]]:
    """Return the program for the chain's output and its bounded angles, and those angles' rows in a `Motion`."""
    drive, angles, rows = variable(DRIVE), [], list[int]()
    for place, space in enumerate(family.spaces[0]):
        values = {name: variable(f"_c{i}") for i, name in enumerate(space.names, family.column(place, space))}
        angles += [substitute(angle, values | {DRIVE: drive}) for angle in space.bounded]
        rows += range(family.first_angle[place], family.first_angle[place] + len(space.bounded))
        drive = substitute(space.motion, values | {DRIVE: drive})
    return Program([drive, *angles]), rows
