"""This module solves an analytical method's conditions for a chain's dimensions, by Newton's
method from many starts.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from synth.accuracy.check import check
from synth.accuracy.result import Result, no_design, placed
from synth.candidates.family import Batch, Family
from synth.candidates.sampling import fit_swing, scatter
from synth.candidates.space import require_given_names
from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.findings import failure
from synth.model.given import in_words
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Spec
from synth.series.conditions import COMPLEX, Conditions, Frame, interpolation, matching, shape_of, size_of

Method = Literal["chebyshev", "legendre", "interpolation"]

_STARTS, _LINKAGE_STARTS = 40, 250
"""A chain gets this many starts for each of its coordinates."""
_NEWTON_STEPS = 60
PATIENCE, _GAIN = 5, 2 / 3
"""A start that gains too little in this many steps is dropped, since most chains of a ranking have no solution."""
_LONGEST_STEP = 0.5
_BEYOND_LIMITS = 20
_MOST_CHECKED = 40
_HIGHEST_DEGREE = 13


def analytical_design(spec: Spec, chain: Chain, method: Method, points: Sequence[float] | None = None) -> Result:
    require_given_names(spec, [chain])
    return analytical_designs(spec, [chain], method, points)[0]


def analytical_designs(
    spec: Spec, chains: Sequence[Chain], method: Method, points: Sequence[float] | None = None, hurried: bool = False
) -> list[Result]:
    """Return each chain's best solution, checked as any design is.

    One outside the limits is shown if there is no other.
    """
    require_level_middle(spec, method)
    least, greatest = spec.limits.arm
    wide = replace(spec.limits, arm=(least / _BEYOND_LIMITS, greatest * _BEYOND_LIMITS))
    results: dict[Chain, list[Result]] = {chain: [] for chain in chains}
    for limits in (spec.limits, wide):
        alike: dict[int, list[Chain]] = {}
        for chain, checked in results.items():
            # Within wider limits a linkage's starts fall elsewhere, and may reach another solution that is allowed.
            if _has_linkage(chain) or not any(result.keeps_limits for result in checked):
                starts = (_LINKAGE_STARTS if _has_linkage(chain) else _STARTS) * Family(spec, [chain], limits).size
                alike.setdefault(starts, []).append(chain)
        for starts, members in alike.items():
            family = Family(spec, members, limits)
            patience = PATIENCE if hurried and not family.rugged else None
            owners, solved = solutions(family, np.arange(len(members)), method, starts, _NEWTON_STEPS, points, patience)
            for owner, chain in enumerate(members):
                results[chain] += [check(family.design(owner, at)) for at in solved.T[owners == owner][:_MOST_CHECKED]]
    return [_best(spec, chain, method, results[chain]) for chain in chains]


def require_level_middle(spec: Spec, method: Method) -> None:
    """Refuse an uneven envelope unless a free pointer makes up for it, since the methods spread the error about the
    scale.
    """
    if not spec.envelope.uneven:
        return
    x = np.union1d(np.linspace(spec.low, spec.high, 257), spec.knots)
    middle = spec.band(x, 0.0)[0]
    middle = middle[np.isfinite(middle)]
    if not (spec.floating and np.allclose(middle, middle[0], rtol=1e-9, atol=0)):
        cause = (
            f"the method {method} spreads the error evenly about the scale, and cannot follow these uneven limits "
            "(envelope.lower and envelope.upper); use the search"
        )
        raise InputError(cause, "envelope", spec.source.file)


def _has_linkage(chain: Chain) -> bool:
    return any(mechanism.linkage for mechanism in chain)


def _best(spec: Spec, chain: Chain, method: Method, results: list[Result]) -> Result:
    results = [result for result in results if result.utilisation is not None] or results
    if not results:
        conditions = "interpolation" if method == "interpolation" else f"{method.capitalize()} match"
        keys = in_words([rule.key for rule in spec.given.on(chain).rules])
        subject = f"this chain with {keys}" if keys else "this chain"
        reason = f"the {conditions} has no solution for {subject}, as far as many starts can tell; try the search"
        return placed(no_design(spec, chain, failure("no-solution", reason)), method=method)

    def standing(result: Result) -> tuple[bool, float]:
        return not result.keeps_limits, np.inf if result.utilisation is None else result.utilisation

    return placed(min(results, key=standing), method=method)


def solutions(
    family: Family,
    owners: Array,
    method: Method,
    starts: int,
    steps: int,
    points: Sequence[float] | None = None,
    patience: int | None = None,
) -> tuple[Array, Array]:
    """Return the chain's index and the coordinates of each distinct solution, those that follow the scale best first.

    A start is given up if `patience` steps go by in which its residual does not fall by a third.
    """
    spec = family.spec
    shapes: dict[tuple[int, bool, bool], list[int]] = {}
    for owner in owners:
        shapes.setdefault(shape_of(spec, family.chains[owner], family.spaces[owner]), []).append(owner)
    converged = [(np.empty(0, int), np.empty((family.size, 0)))]
    for shape, members in shapes.items():
        frame = Frame.of(spec, *shape)
        if method == "interpolation":
            conditions = proof = interpolation(frame, points)
        elif frame.degree > _HIGHEST_DEGREE:
            continue  # rounding would swamp the last coefficients
        else:
            # A second circle exposes a false solution, whose series does not converge on the first.
            conditions, proof = matching(frame, method), matching(frame, method, 0.24)
        owner, start = scatter(family, np.array(members), starts, spec.search.seed, "series")
        batch = Batch(family, owner)
        start = fit_swing(batch, start, np.array([[spec.low], [spec.high]]))
        converged.append(_distinct(batch, _newton(batch, start, conditions, steps, patience or steps), proof))
    return np.concatenate([owner for owner, _ in converged]), np.hstack([point for _, point in converged])


def _residuals(batch: Batch, points: Array, conditions: Conditions) -> tuple[Array, Array]:
    """Return the residuals by candidate and condition, and their slopes by coordinate too."""
    spec = batch.family.spec
    motion = batch.move(points, conditions.travel[:, None], slopes=True, angles=False, operations=COMPLEX)
    scale = conditions.scale[:, None]
    falling = (motion.output * scale.conj()).real.sum(axis=0) < 0
    gear = np.where(falling if spec.search.sense == "either" else spec.search.sense == "falling", -1, 1) * spec.gear
    residuals = (conditions.weights @ (gear * motion.output - scale)).real
    return residuals.T, (conditions.weights @ (gear * motion.slopes[-1])).real.T


def _newton(batch: Batch, points: Array, conditions: Conditions, steps: int, patience: int) -> Array:
    family, points = batch.family, points.copy()
    low, high = family.box(batch.owner)
    live, last = np.arange(points.shape[1]), points.copy()
    least, gained_at = np.full(len(live), np.inf), np.zeros(len(live), int)
    for count in range(steps):
        with np.errstate(all="ignore"):
            residuals, slopes = _residuals(Batch(family, batch.owner[live]), points[:, live], conditions)
            sound = np.isfinite(residuals).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
            live, apart = live[sound], live[~sound]
            step = -(np.linalg.pinv(slopes[sound], 1e-11) @ residuals[sound, :, None])[..., 0].T
            step *= np.minimum(1, _LONGEST_STEP / (np.abs(step).max(axis=0, initial=0) + 1e-300))
        size = np.abs(residuals[sound]).max(axis=1, initial=0)
        gained = size < _GAIN * least[live]
        least[live[gained]], gained_at[live[gained]] = size[gained], count
        last[:, live] = points[:, live]
        points[:, live] = np.clip(last[:, live] + step, low[:, live], high[:, live])
        # A step that took the mechanism apart is cut short.
        points[:, apart] = 0.7 * last[:, apart] + 0.3 * points[:, apart]
        live = np.union1d(live, apart)
        live = live[np.abs(points[:, live] - last[:, live]).max(axis=0, initial=0) > 1e-10]
        live = live[count - gained_at[live] < patience]
        if not live.size:
            break
    return points


def _distinct(batch: Batch, points: Array, conditions: Conditions) -> tuple[Array, Array]:
    spec = batch.family.spec
    x = np.linspace(spec.low, spec.high, 17)[:, None]
    with np.errstate(all="ignore"):
        residuals, _ = _residuals(batch, points, conditions)
        output = spec.gear * batch.move(points, spec.travel(x), angles=False).output
    error = np.minimum(*(np.abs(side * output - spec.scale(x)).max(axis=0) for side in (1, -1)))
    noise = 2e-14 * np.abs(conditions.weights).sum(axis=1) + 1e-12
    solved = (np.abs(residuals) < noise * size_of(spec.scale)).all(axis=1) & np.isfinite(output[8])
    error = np.nan_to_num(error, nan=1e9)
    order = np.flatnonzero(solved)
    order = order[np.lexsort((error[order], batch.owner[order]))]
    fresh = (np.diff(batch.owner[order], prepend=-1) != 0) | (np.diff(np.log(error[order] + 1e-14), prepend=0) > 1e-6)
    return batch.owner[order[fresh]], points[:, order[fresh]]
