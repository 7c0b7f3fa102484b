"""Finds the usable range x₀: how far from the zero point a design keeps its envelope and limits."""

import numpy as np

from synth.accuracy.survey import Survey
from synth.formula.expression import Array
from synth.model.spec import Spec

_ZOOM = np.linspace(0, 1, 129)
_ROUNDS = 3


def usable_reach(survey: Survey) -> float:
    """Return the largest distance from the zero point within which nothing fails. It errs on the short side."""
    spec = survey.spec
    if spec.floating:
        survey.refine(lambda x, rows: _clearances(survey, x, rows))
    x, rows = survey.x, survey.rows
    reach = 0.0
    for rounds_left in range(_ROUNDS, -1, -1):
        distance = np.abs(x - spec.zero)
        order = np.argsort(distance, kind="stable")
        faults = _faults(survey, x[order], rows[:, order])
        if not faults.any():
            return spec.reach
        limit = distance[order[np.argmax(faults)]]
        reach = _covered_reach(spec, x[distance < limit])
        if limit == 0 or not rounds_left:
            break
        steps = reach + (limit - reach) * _ZOOM[1:-1]
        closer = np.concatenate([spec.zero + steps, spec.zero - steps])
        closer = closer[(closer >= spec.low) & (closer <= spec.high)]
        # A fixed pointer needs no memory of the samples that passed, but for an end of the range.
        keep = (distance <= limit) & (spec.floating | (distance >= reach) | (x == spec.low) | (x == spec.high))
        x, rows = np.concatenate([x[keep], closer]), np.concatenate([rows[:, keep], survey.sample(closer)], axis=1)
    return 0.0 if reach < 1e-9 * spec.span else reach


def _covered_reach(spec: Spec, passed: Array) -> float:
    """Return the reach that these samples cover on both sides. One on the far side says nothing of the near side."""
    first, last = passed.min(initial=spec.zero), passed.max(initial=spec.zero)
    sides = [abs(x - spec.zero) for x, end in ((first, spec.low), (last, spec.high)) if x != end]
    return float(min(sides, default=spec.reach))


def _clearances(survey: Survey, x: Array, rows: Array) -> list[Array]:
    """Return the least pointer offset that each sample allows, and the greatest, negated."""
    least, greatest = survey.spec.offsets(x, rows[0])
    return [least, -greatest]


def _faults(survey: Survey, x: Array, rows: Array) -> Array:
    """Return whether the range out to each sample fails. The samples are in order of distance from the zero point."""
    spec = survey.spec
    sound = np.isfinite(rows[0]) & (rows[1:] <= spec.limits.greatest_pressure_angle).all(axis=0)
    if not spec.floating:
        return ~(sound & (np.abs(survey.share(x, rows, 0.0)) <= 1))
    least, negated_greatest = (np.maximum.accumulate(bound) for bound in _clearances(survey, x, rows))
    return ~(sound & (least + negated_greatest <= 0))
