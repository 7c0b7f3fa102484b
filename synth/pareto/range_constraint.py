"""This module minimises the error among designs that are usable out to a given distance (the ε-constraint method)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from synth.candidates.family import Batch
from synth.candidates.locate import locate
from synth.formula.expression import Array
from synth.model.design import Design
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective, Rows
from synth.search.starts import appraised

_PENALTY = 10.0
"""The usable range is a constraint here, so leaving the envelope within it must cost more than any error saves."""
_MARGIN, _POLISH_ITERATIONS = 2e-3, 100


@dataclass(frozen=True, eq=False, kw_only=True)
class _RangeConstrained(Objective):
    whole: Objective
    held: Array = field(repr=False)
    """Each candidate must stay usable out to this distance."""

    def __call__(self, batch: Batch, points: Array, chosen: Array | slice = slice(None), slopes: bool = False) -> Rows:
        whole = self.whole(batch, points, chosen, slopes)
        widening = Objective(self.family, self.nodes, widening=True, margin=_MARGIN)
        inner = widening(batch, np.vstack([points, np.log(self.held[chosen] / self.spec.reach)]), chosen, slopes)
        values = np.concatenate([whole.values, _PENALTY * inner.values[inner.goals :]])
        bounds = np.concatenate([whole.bounds, _PENALTY * inner.bounds[inner.goals :]])
        if whole.slopes is None or inner.slopes is None:
            return Rows(values, bounds, whole.goals, None)
        stacked = np.concatenate([whole.slopes, _PENALTY * inner.slopes[:-1, inner.goals :]], axis=1)
        return Rows(values, bounds, whole.goals, stacked)


def least_error_within(objective: Objective, starts: Sequence[Design], reaches: Array) -> list[Design]:
    """Return for each reach the best design that a local search makes of the starts, which are all of one chain."""
    family = objective.family
    points = np.repeat(np.array([locate(family, 0, design) for design in starts]).T, len(reaches), axis=1)
    held = _RangeConstrained(family, objective.nodes, whole=objective, held=np.tile(reaches, len(starts)))
    pool = polish(held, appraised(held, Batch(family, np.zeros(points.shape[1], int)), points), _POLISH_ITERATIONS)
    best = pool.merit.reshape(len(starts), -1).argmin(axis=0) * len(reaches) + np.arange(len(reaches))
    return [family.design(0, pool.points[:, i]) for i in best if np.isfinite(pool.merit[i])]
