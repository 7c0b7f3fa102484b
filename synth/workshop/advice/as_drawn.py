"""A result as a page or a drawing shows it. Those go to a workshop, so they need tolerances and a verdict as built."""

from synth.accuracy.result import Result
from synth.workshop.advice.confirm import confirmed
from synth.workshop.advice.general_tolerance import states_tolerances
from synth.workshop.yields import with_yield


def as_drawn(result: Result) -> Result:
    """A passing design that states no tolerances gets those that it needs, if any will do."""
    design = result.design
    if design is None:
        return result
    if result.passes and not states_tolerances(design):
        return confirmed(result)
    return with_yield(result) if design.scatters and result.built_utilisation is None else result
