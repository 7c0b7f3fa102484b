"""This module gives what a ranking concludes, in plain words."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from synth.accuracy.result import Result
from synth.model.built.adjusters import adjusters_of
from synth.model.design import Design
from synth.model.findings import reasons_among
from synth.model.given import in_words
from synth.model.kinematics.mechanism import figure_names
from synth.model.spec import Spec
from synth.report.words.callouts import plain_number
from synth.report.words.formats import length, percent, utilisation
from synth.report.words.making.bench_words import bands_in_words, beyond_the_bench
from synth.report.words.own_units import worded
from synth.report.words.results.optimum_words import simpler_chains
from synth.report.words.results.remedy_words import outlook
from synth.report.words.results.result_words import (
    chain_words,
    has_yield,
    is_analytical,
    search_failed,
    usable_range,
    whole_range,
)
from synth.workshop.advice.general_tolerance import (
    exact_dimensions,
    for_drawing,
    has_nothing_to_make,
    is_adjusted,
    unstated_linearity,
    with_adjustment,
)
from synth.workshop.advice.rule import can_be_made, nearest_utilisation, stage_count
from synth.workshop.remedies.result import NOT_SOUGHT, Remedies

if TYPE_CHECKING:
    from synth.workshop.advice.procedure import Advice

_NOTICED = 0.05
"""A change of utilisation by this share of the envelope needs a word of explanation."""


def recommendation(spec: Spec, rows: Sequence[Result], build: Result | None, remedies: Remedies = NOT_SOUGHT) -> str:
    # Such rows come last, where nobody would see that the best chain may be among them.
    failed = sum(map(search_failed, rows))
    doubt = f" The search failed for {failed} of the chains; ranking.csv says why." if failed else ""
    return (
        (_choice(spec, rows, build) if build else _failure(spec, rows, outlook(spec, remedies)))
        + simpler_chains(spec, rows, build)
        + _by_method(rows)
        + doubt
    )


def _by_method(rows: Sequence[Result]) -> str:
    """Name the analytical method, since its failure does not show that the spec cannot be met."""
    if not is_analytical(rows[0]):
        return ""
    able = any(row.search_utilisation is not None and row.search_utilisation <= 1 for row in rows)
    remedy = " The search meets the envelope: rank without --method." * (able and not rows[0].passes)
    return f" This ranking is by the {rows[0].method} method alone.{remedy}"


def _choice(spec: Spec, rows: Sequence[Result], build: Result) -> str:
    name = chain_words(build) + " alone" * (build.rank is None)
    passing = sum(row.passes for row in rows)
    count = f" {passing} of {len(rows)} chains pass{'es' * (passing == 1)}." if len(rows) > 1 else ""
    if not can_be_made(spec, build):
        reason = "it is the most tolerant" if passing > 1 else "it passes"
        return f"Build {name}: {reason}, but it needs closer work than an ordinary shop holds.{count}"
    if passing + (build.rank is None) == 1:
        reason = "it meets the yield" if spec.production.scatters else "it passes, and a workshop can make it"
        return f"Build {name}: {reason}.{count}"
    made = "meets the yield" if spec.production.scatters else "a workshop can make"
    return f"Build {name}: the simplest design that {made}.{count}"


def _failure(spec: Spec, rows: Sequence[Result], remedies: str) -> str:
    """Say that no chain passes. `remedies` is the sentence on what would pass, if anything was found."""
    best = rows[0]
    if best.passes and not spec.production.states_tolerances:
        cause = "passes on paper, but leaves no room for any tolerance"
        return f"{chain_words(best)} {cause}: it cannot be built as it is, and nothing is advised."
    if best.passes:
        return f"{best.chain} passes a first simulation, but not the full one. Tighten the tolerances and rank again."
    if best.design is None:
        reason = worded(spec, reasons_among(best.findings))[0]
        return f"No chain meets the spec, and none has a usable range: {reason}.{remedies}"
    if best.built_utilisation is not None and best.best_utilisation is not None and best.best_utilisation <= 1:
        nearest = f"{best.chain} comes nearest, with a utilisation of {utilisation(best.built_utilisation)}"
        if not has_yield(best):
            return f"No chain meets the spec in service. {nearest}.{remedies}"
        # Dimensions that were bent to suit wide tolerances may fail in theory, and then no allocation saves them.
        then = ", or see 'synth allocate'" if whole_range(best) else " and rank again"
        return f"No chain meets the yield. {nearest} as built." + (remedies or f" Tighten the tolerances{then}.")
    least = min((row.best_utilisation for row in rows if row.best_utilisation is not None), default=None)
    wider = f" The envelope would have to be {utilisation(least)} times as wide." if least and 1 < least < 1e6 else ""
    short = "" if best.usable else ", which is less than limits.least_range"
    nearest = f"{best.chain} comes nearest, and can be used over {usable_range(best)}{short}"
    return f"No chain meets the spec. {nearest}.{remedies or wider}"


def rounding_note(rows: Sequence[Result], build: Result) -> str:
    """Return why the advice's utilisation is not its row's, or nothing if the difference would not be noticed."""
    row = next((row for row in rows if row.chain == build.chain), build)
    same = abs((row.utilisation or 0) - (build.utilisation or 0)) < _NOTICED
    return (
        "" if same else f"It was rounded and checked afresh; its row's utilisation is {utilisation(row.utilisation)}."
    )


def side_by_side(spec: Spec) -> str:
    """Return the sentence that stands over the table of `stage_rows`."""
    if spec.production.states_tolerances:
        return "What one more lever buys at the spec's tolerances."
    return "What one more lever buys: the tolerance that the workshop must hold, without and with trimming."


def stage_rows(spec: Spec, advice: "Advice") -> tuple[list[str], list[list[str]]]:
    """Return the headings and the cells of the table that has the best design of each number of stages."""
    built, served = spec.production.states_tolerances, spec.service.stated
    headings = ["stages", "chain", *["as built"] * built, *["in service"] * served, "utilisation"]
    return [*headings, *["untrimmed", "trimmed"] * (not built), ""], [
        [
            *(str(stage_count(row)), row.chain),
            *[utilisation(row.built_utilisation if whole_range(row) else None)] * built,
            *[utilisation(row.service_utilisation)] * served,
            utilisation(row.utilisation if row.passes or (built and whole_range(row)) else nearest_utilisation(row)),
            *(
                _tolerance(spec, tolerance)
                for tolerance in (row.tolerance_untrimmed, row.tolerance_trimmed)
                if not built
            ),
            "advised" if row is advice.build else _standing(spec, row),
        ]
        for row in advice.by_stages
    ]


def _standing(spec: Spec, row: Result) -> str:
    if row.passes:
        return "" if can_be_made(spec, row) else "too fine to make"
    if row.built_utilisation and whole_range(row):
        return "fails as built" if has_yield(row) else "fails in service"
    return "fails"


def _tolerance(spec: Spec, tolerance: float | None) -> str:
    if not tolerance:
        return "-" if tolerance is None else "none will do"
    return f"±{plain_number(spec.shown_length(for_drawing(spec, tolerance)))} {spec.length_unit}"


def needs(spec: Spec, result: Result, confirmed: bool = True) -> str:
    """Return the widest general tolerances that a design can have, or nothing if they were not sought.

    A spec that has tolerances of its own is told only which dimensions it has left without one.
    """
    if result.design and has_nothing_to_make(result.design):
        return _exact_figures(result.design)
    if result.design is None or result.tolerance_untrimmed is None:
        return ""
    if spec.production.states_tolerances:
        return _exact(result.design)
    return f"{_to_hold(spec, result, confirmed)} {_exact_figures(result.design)}".strip()


def _exact_figures(design: Design) -> str:
    """Say which figures of bought parts were taken as exact, since a general tolerance does not reach them."""
    bought = figure_names(design.mechanisms)
    exact = [name for name in (*exact_dimensions(design), *unstated_linearity(design)) if name in bought]
    if not exact:
        return ""
    return f"Of the bought parts, {in_words(exact)} count{'s' * (len(exact) == 1)} as exact: see production.bought."


def _to_hold(spec: Spec, result: Result, confirmed: bool) -> str:
    assert result.design and result.tolerance_untrimmed is not None
    ways = {"untrimmed": result.tolerance_untrimmed}
    # A trim that buys nothing is only mentioned to those who asked for one.
    asked = is_adjusted(Design(spec, result.stages))
    if result.tolerance_trimmed is not None and (asked or result.tolerance_trimmed > result.tolerance_untrimmed):
        design = with_adjustment(result.design, trimmed=True)
        names = " and ".join(adjuster.name for adjuster in adjusters_of(design.spec, design.stages))
        verb = "adjusted" if is_adjusted(result.design) and spec.production.adjust else "trimmed"
        ways[f"with {names} {verb} on each unit"] = result.tolerance_trimmed
    share, about = percent(spec.production.required_yield), "" if confirmed else "about "
    held = ", or ".join(f"{about}{_tolerance(spec, tolerance)} {way}" for way, tolerance in ways.items() if tolerance)
    if not held:
        return f"No one tolerance for all lengths is close enough for {share} of units to pass."
    scope, drawn = _scope(result.design), result.design.spec.production.tolerance
    text = f"For {share} of units to pass, hold {held}: that is {scope}."
    text += "".join(f" No tolerance will do {way}." for way, tolerance in ways.items() if not tolerance)
    if not drawn or all(mechanism.bought for mechanism in result.design.mechanisms):
        return text
    bands = [f"lengths to {_tolerance(spec, drawn.width(0))}", *bands_in_words(result.design)]
    text += f" Those figures allow for no other error. The drawing holds {in_words(bands)}." * (len(bands) > 1)
    if len(bands) == 1 and not any(math.isclose(drawn.width(0), tolerance) for tolerance in ways.values()):
        text += f" The drawing holds {bands[0]}."
    return f"{text} {beyond_the_bench(result.design)}".strip()


def _scope(design: Design) -> str:
    """Say what the tolerances cover.

    A start angle's tolerance is often what limits the others, so it must not go unsaid.
    """
    if any(stage.arms for stage in design.stages):
        return "on every length and on where each arm's end is set"
    return f"on each angle, as measured {length(design.spec, design.spec.limits.arm[1])} from its shaft"


def _exact(design: Design) -> str:
    exact = exact_dimensions(design) + unstated_linearity(design)
    if not exact:
        return ""
    return f"The spec gives no tolerance for {in_words(exact)}, so the yield does not allow for any error there."


def estimated_needs(spec: Spec, result: Result) -> str:
    """Return the tolerances that one chain's design needs as it was found, before any rounding."""
    text = needs(spec, result, confirmed=False)
    if not text or spec.production.states_tolerances or result.tolerance_untrimmed is None:
        return text
    return f"{text} 'synth rank --chains {result.chain}' rounds the figures and confirms the tolerances."
