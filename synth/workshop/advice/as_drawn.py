"""Adds tolerances and a verdict as built to a result, since its page or drawing goes to a workshop."""

from synth.accuracy.result import Result
from synth.workshop.advice.confirm import confirmed
from synth.workshop.advice.general_tolerance import states_tolerances
from synth.workshop.yields import with_yield


def as_drawn(result: Result) -> Result:
    """Return the result with its verdict as built, and with the tolerances it needs if it passes and states none."""
    design = result.design
    if design is None:
        return result
    if result.passes and not states_tolerances(design):
        return confirmed(result)
    return with_yield(result) if design.beyond_theory and result.built_utilisation is None else result
