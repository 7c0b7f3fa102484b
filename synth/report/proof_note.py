"""A chain's lower bound in a few words, for the ranking's table and its CSV file alike."""

from synth.accuracy.result import Result
from synth.model.rounding import rounded_down


def proof_note(row: Result) -> str:
    """Return a few words on the chain's lower bound, or none if it has none."""
    if not row.lower_bound:
        return ""
    if row.lower_bound > 1:
        return "proved: cannot pass"
    return "proved best within 1 %" if row.optimum_proved else f"proved: none under {shown_bound(row.lower_bound)}"


def shown_bound(bound: float) -> str:
    """Return the bound as text, rounded down so that it still holds."""
    return f"{rounded_down(bound, 3):.3g}"
