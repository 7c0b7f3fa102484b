"""This module checks a design. It stands apart from the search, so that it starts without loading that."""

from synth.accuracy.result import Result
from synth.api.arguments import Subject, as_design
from synth.workshop.verdict import full_verdict


def check(design: Subject, *, prove: bool = False) -> Result:
    """Check a design against its allowed error and its limits, over the whole continuous range.

    A design that has tolerances is also checked as built, against the required yield.

    Parameters
    ----------
    design : Design
        The design to check.
    prove : bool
        Whether the design may pass only if ball arithmetic proves its nominal verdict.

    Returns
    -------
    Result
        The verdict in `passes`, its `reasons`, and figures such as `utilisation` and `max_error`.

    Examples
    --------
    >>> result = synth.check(synth.example("built-comparator"))
    >>> round(result.max_error, 1), result.error_unit
    (0.2, 'um')
    """
    return full_verdict(as_design(design), prove)
