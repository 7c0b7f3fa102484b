"""The brief search again, by the fast model of a built unit."""

import math
from collections.abc import Sequence

from synth.model.design import Design
from synth.model.spec import Spec
from synth.search.finalists import STRICT_PENALTY
from synth.workshop.fast_model.objective import BuiltObjective
from synth.workshop.ranking import by_adjusters
from synth.workshop.remedies.brief_search import KEPT, Candidate, family_of, located, polished
from synth.workshop.resize import resized

_NODES = 25
"""As in a ranking as built. The band of the built units is smooth."""
_FROM_THEORY = 3


def best_as_built(spec: Spec, theory: Sequence[Candidate], known: Sequence[Design]) -> list[Candidate]:
    """From the known designs, and those that pass in theory, made as large as may be: tolerances then hurt least."""
    designs = [*(resized(each.design, math.inf) for each in theory[:_FROM_THEORY] if each.merit < 0), *known]
    found = []
    for alike in by_adjusters([Design(spec, design.stages) for design in designs]):
        objective = BuiltObjective(family_of(spec, alike), _NODES, penalty=STRICT_PENALTY)
        found += polished(objective, located(objective, alike))
    return sorted(found, key=lambda each: each.merit)[:KEPT]
