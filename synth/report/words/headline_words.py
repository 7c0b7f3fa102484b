"""The two verdicts that head a page: on the design as it is drawn, and on built units."""

from typing import NamedTuple

from synth.accuracy.result import Result, on_paper
from synth.model.given import in_words
from synth.model.spec import Spec
from synth.report.words.formats import percent, share_failing
from synth.report.words.result_words import verdict
from synth.workshop.advice.general_tolerance import exact_dimensions

PROPOSED = "The design states no tolerances. Those given here are proposed, and were confirmed by simulation."


class Headline(NamedTuple):
    text: str
    met: bool


def nominal_headline(result: Result, spec: Spec | None = None) -> Headline:
    nominal = on_paper(result)
    return Headline(verdict(nominal, spec), nominal.passes)


def built_headline(result: Result) -> Headline | None:
    """None where no units were simulated."""
    if result.design is None or result.pf is None:
        return None
    required = result.design.spec.production.required_yield
    wanted = f"the yield of {percent(required)}"
    share = f"{share_failing(result.pf, result.pf_is_bound, required)} of units"
    if result.passes:
        exact = exact_dimensions(result.design)
        proviso = f", with {in_words(exact)} taken as exact" if exact else ""
        return Headline(f"It passes{proviso}: {share} fail, so {wanted} is met.", True)
    if on_paper(result).passes:
        return Headline(f"It does not pass: {share} fail, so {wanted} is not assured.", False)
    return Headline(f"It fails, and {share} exceed the allowed error.", False)
