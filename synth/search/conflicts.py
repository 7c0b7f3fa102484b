"""This module says why a chain has no design: it moves too little, it does not fit, or keys conflict."""

import math
from dataclasses import replace

import numpy as np

from synth.accuracy.layout import layout_faults
from synth.accuracy.result import Result, with_remarks
from synth.accuracy.stroke import stroke_findings
from synth.candidates.family import Batch, Family
from synth.candidates.sampling import scatter
from synth.model.findings import failure
from synth.model.given import in_words, kinds_of
from synth.search.polish.pool import Pool

_SAMPLES = 4000


def with_motion_fault(row: Result, family: Family, minima: Pool) -> Result | None:
    """Return a row that has no design with its true reason, if its best moves too little or does not fit."""
    best = minima.best(1)
    if row.design or not np.isfinite(best.merit).any():
        return None
    design = family.design(int(best.owner[0]), best.points[:, 0])
    faults = stroke_findings(design) + layout_faults(design)
    nearest = tuple(replace(fault, wording=("in the nearest design, ", *fault.wording)) for fault in faults)
    return replace(row, nominal=replace(row.nominal, findings=nearest)) if nearest else None


def cannot_fit(family: Family, minima: Pool) -> bool:
    """Say whether a chain's best candidate breaks the layout, which holds for the whole travel."""
    if family.spec.layout is None or not np.isfinite((best := minima.best(1)).merit).any():
        return False
    return bool(layout_faults(family.design(int(best.owner[0]), best.points[:, 0])))


def with_conflict(row: Result, family: Family, owner: int) -> Result:
    """Return the row with the keys of [given] to blame, if no design keeps the limits over the whole range."""
    given = family.spec.given.on(family.chains[owner])
    if not given or row.keeps_limits:
        return row
    keys = in_words([rule.key for rule in given.rules])
    if row.design is None:
        reason = _at_zero(family, owner) or f"with {keys}, {row.reasons[0]}"
        return replace(row, nominal=replace(row.nominal, findings=(failure("given-conflict", reason, key="given"),)))
    reason = f"with {keys}, nothing was found that assembles within limits.pressure_angle over the whole range"
    return with_remarks(row, failure("given-conflict", reason, key="given"))


def _at_zero(family: Family, owner: int) -> str | None:
    """Describe the first demand that none of many candidates meets, even at the zero point."""
    spec, chain = family.spec, family.chains[owner]
    given = spec.given.on(chain)
    owners, points = scatter(family, np.array([owner]), _SAMPLES, spec.search.seed, "conflict")
    motion = Batch(family, owners).move(points, np.zeros((1, 1)))
    outputs, limit = [*motion.drives[1:], motion.output], spec.limits.greatest_pressure_angle
    for place, space in enumerate(family.spaces[owner]):
        stage, count = f"stage {place + 1}", len(space.mechanism.pressure_angles)
        angles = np.abs(motion.angles[family.first_angle[place] :, 0][: len(space.bounded)])
        for guard, angle in zip(space.guards, angles[count:], strict=True):
            if not (angle <= limit).any() and (keys := given.behind(place, guard.dimensions)):
                return f"with {in_words(keys)}, {stage} cannot have {guard.demand}"
        keys = given.behind(place, kinds_of(space.mechanism))
        bound = space.mechanism.arms.keys() - given.free_arms(place, space.mechanism)
        causes = in_words(keys + ["limits.arm"] * bool(bound))
        assembles = np.isfinite(outputs[place][0]) & np.asarray((angles[count:] <= limit).all(axis=0))
        if keys and not assembles.any():
            return f"with {causes}, {stage} cannot assemble"
        if keys and not (angles[:count, assembles] <= limit).all(axis=0).any():
            stated = math.degrees(spec.limits.pressure_angle)
            return f"with {causes}, {stage} breaks limits.pressure_angle, {stated:g}°, even at the zero point"
    return None
