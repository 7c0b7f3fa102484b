"""Rounds lengths to a step, for a drawing. Many roundings are judged on a grid, and the best few by the exact check."""

import math

import numpy as np

from synth.accuracy.check import Assessment, assess
from synth.accuracy.result import Result, no_design, placed, with_remarks
from synth.formula.expression import Array
from synth.model.design import Design
from synth.model.findings import Figure, failure, warning
from synth.model.spec import Spec
from synth.workshop.lattice import Lattice

DRAWS, LEADER_DRAWS = 4000, 40_000
"""This many roundings are tried for a chain, and for one that may well be built."""
_COARSE, _FINE = 17, 201
_SHORTLIST = 150
_CHECKED = 4
_INSIDE = 0.9995
"""This share of the envelope leaves room for a peak between two points of the fine grid."""


def on_step(result: Result, draws: int, keep_shape: bool = False) -> Result:
    """Return the best design near this one whose lengths are multiples of limits.step.

    With `keep_shape` that is one whose error curve differs least, as for a design that is best as built.
    """
    design = result.design
    if (
        design is None
        or design.spec.limits.step is None
        or not any(mechanism.lengths for mechanism in design.mechanisms)
    ):
        return result
    lattice = Lattice(assess(design), design.spec.limits.step)
    return _with_lengths_off_step(_rounded(result, lattice, draws, keep_shape) if lattice.is_length.any() else result)


def alike_on_step(centre: Assessment, step: float, draws: int, shrink: float) -> Design | None:
    """Return the design on `step` whose error curve differs least, or None if none keeps the limits on a grid."""
    lattice = Lattice(centre, step)
    if not lattice.is_length.any():
        return centre.design
    with np.errstate(all="ignore"):
        points, distance, _ = _drawn(lattice, draws, lattice.spec.reach, shrink)
    return lattice.design(points[:, distance.argmin()]) if np.isfinite(distance.min()) else None


def _rounded(result: Result, lattice: Lattice, draws: int, keep_shape: bool) -> Result:
    design = lattice.centre.design
    with np.errstate(all="ignore"):
        points = _most_alike(lattice, draws) if keep_shape else _most_useful(lattice, draws)
    roundings = [assess(lattice.design(point)) for point in (*points.T, lattice.plain())]
    least = result.best_utilisation
    if keep_shape:
        best = _alike(roundings, result)
    else:
        best = max(roundings, key=lambda rounding: (rounding.passes, rounding.reach, -(rounding.utilisation or 0)))
        if least is not None and (result.passes or best.passes):
            least = min((rounding.utilisation or 0 for rounding in roundings if rounding.keeps_limits), default=None)
    if not best.reach and result.method == "search":
        reason = "no lengths on limits.step near its best design follow the scale within the limits"
        return placed(
            no_design(design.spec, design.mechanisms, failure("no-design", reason, key="limits.step")), method="search"
        )
    return placed(best.result(), best_utilisation=least, method=result.method, same_as=result.same_as)


def _with_lengths_off_step(result: Result) -> Result:
    """Warn of tied or narrowly bounded lengths that are no multiples of the step. A held one is as it was given."""
    design = result.design
    if design is None or not (step := design.spec.limits.step):
        return result
    off = [
        warning(
            "off-step",
            f"limits.step: {rule.key} {'ties' if rule.tie else 'bounds'} {rule.slot.name} to ",
            *(Figure(value, "mm", 10), ", which is off the step of ", Figure(step, "mm"), " and is not rounded"),
            key="limits.step",
        )
        for rule in design.spec.given.on(design.mechanisms).rules
        for value in [design.stages[rule.slot.place].values[rule.slot.name]]
        if rule.slot.kind == "length" and not rule.held and abs(math.remainder(value, step)) > 1e-6 * step
    ]
    return with_remarks(result, *off)


def _alike(roundings: list[Assessment], original: Result) -> Assessment:
    """Return the first rounding that keeps the original's verdict or, in a search for production, the best as built."""
    sound = [rounding for rounding in roundings if rounding.keeps_limits]
    sound = [rounding for rounding in sound if rounding.passes or not original.passes] or sound
    if sound and original.method == "search" and sound[0].spec.beyond_theory:
        from synth.workshop.yields import expected_level

        return min(sound, key=lambda rounding: expected_level(rounding, rough=True))
    return (sound or roundings)[0]


def _most_alike(lattice: Lattice, draws: int) -> Array:
    points, distance, _ = _drawn(lattice, draws, lattice.spec.reach, shrink=0)
    return points[:, np.argsort(distance)[:_CHECKED]]


def _most_useful(lattice: Lattice, draws: int) -> Array:
    """Return the roundings with the widest usable range, and the one with the least error."""
    spec = lattice.spec
    reach = lattice.centre.reach or spec.reach
    points, distance, height = _drawn(lattice, draws, reach, shrink=None)
    points = points[:, np.union1d(np.argsort(distance)[:_SHORTLIST], np.argsort(height)[:_SHORTLIST])]
    x = _grid(spec, _FINE, min(1.02 * reach, spec.reach))
    shares, sound = lattice.shares(points, x)
    inside = sound & (np.abs(shares) <= _INSIDE)
    usable = np.where(inside, np.inf, np.abs(x - spec.zero)[:, None]).min(axis=0)
    error = _largest(shares)
    widest, least = np.lexsort((error, -usable)), np.lexsort((error, ~sound.all(axis=0)))
    return points[:, np.union1d(widest[:_CHECKED], least[:1])]


def _drawn(lattice: Lattice, draws: int, reach: float, shrink: float | None) -> tuple[Array, Array, Array]:
    """Draw roundings, and return them with each error curve's distance from the centre's and its peak.

    Both figures are infinite for a rounding that breaks a limit.
    """
    spec = lattice.spec
    x = _grid(spec, _COARSE, reach)
    points = lattice.draw(draws, x, shrink)
    shares, sound = lattice.shares(np.column_stack([lattice.point, points]), x)
    # A range that ends at a limit may end a little sooner, and a centre that breaks one cannot hold others to it.
    inner = np.abs(x - spec.zero) <= (1.0 if lattice.centre.keeps_limits else 0.9) * reach
    keeps = np.asarray(sound[inner].all(axis=0))
    penalty = np.where(keeps[1:] | ~keeps[0], 0, np.inf)
    return points, _largest(shares[:, 1:] - shares[:, :1]) + penalty, _largest(shares[:, 1:]) + penalty


def _largest(shares: Array) -> Array:
    return np.nan_to_num(np.abs(shares).max(axis=0), nan=np.inf, posinf=np.inf)


def _grid(spec: Spec, count: int, reach: float) -> Array:
    """Return Chebyshev's points and the envelope's steps, within the reach.

    None is at the zero point, where the envelope may vanish.
    """
    low, high = max(spec.low, spec.zero - reach), min(spec.high, spec.zero + reach)
    x = (low + high + (high - low) * np.cos(np.linspace(0, np.pi, count))) / 2
    beside = 1e-4 * reach
    x[np.abs(x - spec.zero) < beside] = spec.zero + (beside if high > spec.zero else -beside)
    breaks = spec.envelope.breaks
    return np.union1d(np.clip(x, low, high), breaks[(breaks > low) & (breaks < high) & (breaks != spec.zero)])
