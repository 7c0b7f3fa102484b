"""Repeats the brief search with the fast model of a built unit."""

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
"""The grid has as many nodes as in a ranking as built. The band of the built units is smooth."""
_FROM_THEORY = 3


def best_as_built(spec: Spec, theory: Sequence[Candidate], known: Sequence[Design]) -> list[Candidate]:
    """Return the best candidates as built, starting from the known designs and those that pass in theory.

    The latter are made as large as may be, since tolerances then hurt least.
    """
    designs = [
        *(resized(candidate.design, math.inf) for candidate in theory[:_FROM_THEORY] if candidate.merit < 0),
        *known,
    ]
    candidates = []
    for alike in by_adjusters([Design(spec, design.stages) for design in designs]):
        objective = BuiltObjective(family_of(spec, alike), _NODES, penalty=STRICT_PENALTY)
        candidates += polished(objective, located(objective, alike))
    return sorted(candidates, key=lambda candidate: candidate.merit)[:KEPT]
