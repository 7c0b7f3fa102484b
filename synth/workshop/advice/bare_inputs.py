"""An input lever alone has no row in a ranking of the default chains, but is the simplest instrument of all."""

from synth.accuracy.result import Result, placed
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Spec
from synth.search.effort import Effort
from synth.search.ranking import search_chains
from synth.workshop.ranking import for_production, is_for_production


def bare_inputs(spec: Spec, listed: set[str], effort: Effort) -> list[Result]:
    """Return the best design, unranked, of each basic input lever that is not among the listed chains."""
    able = spec.gives == "angle" and spec.takes == "length" and spec.scale.direction
    chains: list[Chain] = [
        (mechanism,)
        for mechanism in spec.mechanisms.values()
        if able
        and mechanism.basic
        and (mechanism.takes, mechanism.gives) == ("length", "angle")
        and mechanism.name not in listed
    ]
    rows = search_chains(spec, chains, effort, 1, None, lambda _: None, widen=False) if chains else []
    if any(row.passes for row in rows) and is_for_production(spec):
        rows = for_production(spec, rows, effort, 1, None, lambda _: None)
    return [placed(row, rank=None) for row in rows]
