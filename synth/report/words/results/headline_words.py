"""This module gives the two verdicts that head a page: on the design as it is drawn, and on built units."""

import math
from typing import NamedTuple

from synth.accuracy.result import Result, on_paper
from synth.model.given import in_words
from synth.model.spec import Spec
from synth.report.words.formats import percent, share_failing
from synth.report.words.results.result_words import has_yield, objection, outcome, verdict
from synth.workshop.advice.general_tolerance import exact_dimensions

_NEGLIGIBLE = 0.01  # of the share of units that may fail
PROPOSED = "The design states no tolerances. Those given here are proposed, and were confirmed by simulation."


class Headline(NamedTuple):
    text: str
    met: bool


def nominal_headline(result: Result, spec: Spec | None = None) -> Headline:
    """Return the verdict with exact dimensions, which is the whole verdict where units do not scatter."""
    nominal = on_paper(result) if has_yield(result) else result
    return Headline(verdict(nominal, spec), nominal.passes)


def built_headline(result: Result) -> Headline | None:
    """Return the verdict on built units, or None where none were simulated."""
    if result.design is None or result.pf is None or not has_yield(result):
        return None
    spec = result.design.spec
    required = spec.production.required_yield
    share = f"{share_failing(result.pf, result.pf_is_bound, required)} of units"
    if not on_paper(result).passes:
        return Headline(f"It {outcome(result.findings)}, and {share} exceed the allowed error.", False)
    expected = (
        f"expected yield {expected_yield(result.pf, result.pf_is_bound, required)} (required: {percent(required)})"
    )
    if result.passes:
        exact = exact_dimensions(result.design)
        return Headline(f"It passes{f', with {in_words(exact)} taken as exact' if exact else ''}: {expected}.", True)
    others = objection(spec, result.findings, besides="yield")
    return Headline(others.strip() or f"It {outcome(result.findings)}: {expected}.", False)


def expected_yield(pf: float, is_bound: bool, required: float) -> str:
    """Return the share of units that pass, to as many places as tell it from the required share and from 100 %."""
    if is_bound and pf < _NEGLIGIBLE * (1 - required):
        pf = _NEGLIGIBLE * (1 - required)
    gap = min(max(pf, _NEGLIGIBLE * (1 - required)), abs(1 - required - pf) or 1)
    places = min(max(1 - math.floor(math.log10(100 * gap)), 1), 12)
    shown = math.floor(100 * (1 - pf) * 10**places + 1e-6) / 10**places
    return "over " * is_bound + f"{shown:.{places}f}".rstrip("0").rstrip(".") + " %"
