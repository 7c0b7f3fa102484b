"""Checking a design. It stands apart from the search, so that it starts without loading that."""

from synth.accuracy.result import Result
from synth.api.arguments import Subject, as_design
from synth.workshop.verdict import full_verdict


def check(design: Subject, *, prove: bool = False) -> Result:
    """A design against its envelope and limits, over the continuous range, and as built if it scatters.

    With `prove`, it passes only if ball arithmetic proves that it does.
    """
    return full_verdict(as_design(design), prove)
