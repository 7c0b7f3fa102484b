"""A spec that names adjusters but no scatter is ranked on paper, and the best design on paper may be one that its
adjusters cannot set. So the likeliest chains are searched again, as an ordinary workshop would build them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from synth.accuracy.check import check
from synth.accuracy.result import Result, placed
from synth.model.design import Design
from synth.model.spec import Spec
from synth.model.variation.tolerances import Tolerance
from synth.search.effort import Effort
from synth.search.ranking import adopted
from synth.workshop.advice.estimate import with_estimates
from synth.workshop.advice.general_tolerance import changed
from synth.workshop.advice.near_limits import held_back
from synth.workshop.advice.rule import by_preference
from synth.workshop.ranking import for_production

_LIKELIEST = 3
_ON_LENGTHS, _ON_STARTS = Tolerance(0.05), Tolerance(math.radians(0.3))
"""These tolerances only steer the search. The tolerances that its designs can have are found afterwards."""


def made_adjustable(spec: Spec, rows: Sequence[Result], effort: Effort) -> list[Result]:
    """Return the rows, with the likeliest chains redesigned so that their adjusters can set them.

    Redesigned rows carry their estimated tolerances.
    """
    if not spec.production.adjust or spec.production.scatters:
        return list(rows)
    ordinary = changed(spec, production=replace(spec.production, tolerance=_ON_LENGTHS, start_tolerance=_ON_STARTS))
    preferred = islice(by_preference(spec, [row for row in rows if row.passes]), _LIKELIEST)
    likeliest = list({row.chain: row for row in (*held_back(spec, rows), *preferred)}.values())
    searched = for_production(
        ordinary, [adopted(ordinary, row, None) for row in likeliest], effort, 1, None, lambda _: None
    )
    redesigned = {row.chain: with_estimates(check(Design(spec, row.stages))) for row in searched if row.passes}
    return [
        placed(redesigned[row.chain], rank=row.rank, method=row.method) if row.chain in redesigned else row
        for row in rows
    ]
