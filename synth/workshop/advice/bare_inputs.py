"""An input lever alone has no row in a ranking of the default chains, but is the simplest instrument of all."""

from synth.accuracy.result import Result, placed
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Spec
from synth.search.effort import Effort
from synth.search.ranking import search_chains
from synth.workshop.ranking import for_production, is_for_production


def bare_inputs(spec: Spec, listed: set[str], effort: Effort) -> list[Result]:
    """The best design of each basic input that is not among the listed chains. None has a rank."""
    able = spec.gives == "angle" and spec.takes == "length" and spec.scale.direction
    chains: list[Chain] = [
        (each,)
        for each in spec.mechanisms.values()
        if able and each.basic and (each.takes, each.gives) == ("length", "angle") and each.name not in listed
    ]
    rows = search_chains(spec, chains, effort, 1, None, lambda _: None, widen=False) if chains else []
    if any(row.passes for row in rows) and is_for_production(spec):
        rows = for_production(spec, rows, effort, 1, None, lambda _: None)
    return [placed(row, rank=None) for row in rows]
