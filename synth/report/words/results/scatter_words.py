"""This module describes a tolerance analysis, an allocation and the joint forces in plain words."""

import math
from typing import TYPE_CHECKING

import numpy as np

from synth.model.design import Design
from synth.model.findings import has_code
from synth.model.rounding import rounded_down
from synth.model.variation.tolerances import TOLERANCE_DIGITS
from synth.report.words.formats import (
    DIGITS,
    figure,
    percent,
    position,
    share_failing,
    telling_digits,
    utilisation,
)
from synth.report.words.glossary import explained
from synth.report.words.own_units import finding_facts, shown_forces, shown_scatter, shown_unit, spec_of
from synth.report.words.results.adjuster_words import adjuster_facts
from synth.report.words.results.result_words import objection

if TYPE_CHECKING:
    from synth.allocation.allocate import Allocation
    from synth.allocation.best_means import Optimum
    from synth.scatter.analysis import Scatter
    from synth.statics.forces import Forces, JointForce

Pairs = list[tuple[str, str]]
_FORCE_DIGITS = 4


def _against(value: float, scale: float, unit: str = "") -> str:
    """Format a value to the place at which its scatter shows three digits."""
    digits = 8
    if value and scale > 0 and math.isfinite(value + scale):
        digits = DIGITS + math.floor(math.log10(abs(value))) - math.floor(math.log10(scale))
    return figure(value, unit, min(max(digits, 2), 15))


def failure_fact(scatter: "Scatter") -> tuple[str, str]:
    """Return the probability of failure, with how well it is known."""
    label, pf, allowed = "Share failing, pf", scatter.pf or 0, 1 - scatter.required_yield
    if scatter.pf_is_bound:
        return label, f"under {pf:.2g}" + ": none of the sampled units failed" * bool(scatter.samples)

    def share(value: float) -> str:
        return figure(value, digits=telling_digits(value / allowed))

    text = f"{share(pf)} ({figure(1e6 * pf, 'ppm', telling_digits(pf / allowed))})"
    if scatter.pf_interval:
        text += f"; 95 % interval {' to '.join(map(share, scatter.pf_interval))}"
    return label, text


def scatter_verdict(scatter: "Scatter") -> str:
    return objection(spec_of(scatter.subject), scatter.findings, besides="yield") + _yield_verdict(scatter)


def _yield_verdict(scatter: "Scatter") -> str:
    if scatter.pf is None:
        low, high = (_against(end, scatter.std) for end in scatter.interval)
        return f"{percent(scatter.confidence)} of units lie between {low} and {high} {scatter.unit}".strip() + "."
    wanted = f"The yield of {percent(scatter.required_yield)}"
    failing = f"{share_failing(scatter.pf, scatter.pf_is_bound, scatter.required_yield)} of units fail"
    if not has_code(scatter.findings, "yield"):
        return f"{wanted} is met: {failing}."
    if scatter.pf <= 1 - scatter.required_yield or scatter.pf_is_bound:
        remedies = {"monte-carlo": "more samples, or the method importance,", "importance": "more samples"}
        remedy = remedies.get(scatter.method, "the method exact or importance")
        return f"{wanted} is not shown to be met: {failing} by this estimate, but it takes {remedy} to be sure."
    return f"{wanted} is not met: {failing}."


def scatter_findings(scatter: "Scatter", with_yield: bool = True) -> Pairs:
    """Return the labelled figures of a tolerance analysis.

    Without the yield, they follow a result's findings, which have explained the terms.
    """
    scatter = shown_scatter(scatter)
    unit, std = scatter.unit, scatter.std

    def span(ends: tuple[float, float]) -> str:
        return f"{_against(ends[0], std)} to {_against(ends[1], std, unit)}"

    sampled = f", {scatter.samples:,} samples, seed {scatter.seed}" if scatter.samples else ""
    facts = [("Method", scatter.method + sampled)]
    if with_yield and scatter.pf is not None:
        facts.append(failure_fact(scatter))
    if with_yield and scatter.built_utilisation is not None:
        level = explained(
            "utilisation", f"{utilisation(scatter.built_utilisation)} for {percent(scatter.required_yield)} of units"
        )
        worst = scatter.worst_utilisation
        at_worst = "a unit that cannot be built" if worst == math.inf else utilisation(worst)
        facts.append(("Utilisation", f"{level}; {at_worst} in the worst case"))
    if isinstance(scatter.subject, Design):
        facts += adjuster_facts(scatter.subject, scatter.adjusters) if with_yield else []
        place = position(scatter.subject.spec, scatter.x, scatter.x_unit)
        if scatter.temperature is not None:
            celsius = figure(scatter.temperature, "°C")
            facts.append(("Worst temperature", f"{celsius}; the band and the figures below are at that temperature"))
        place += f", {scatter.direction}" if scatter.direction else ""
        facts.append(("Scatters most at", f"x = {place}; the figures below are of the error there"))
    facts += [
        ("Nominal", _against(scatter.nominal, std, unit)),
        ("Mean", _against(scatter.mean, std, unit)),
        ("Bias", figure(scatter.bias, unit, DIGITS)),
        ("Standard deviation", figure(std, unit, DIGITS)),
        (f"{percent(scatter.confidence)} limits", span(scatter.interval)),
        ("Worst case", span(scatter.worst_case)),
    ]
    if scatter.cpk is not None:
        facts.append(("Cpk", explained("Cpk", figure(scatter.cpk, digits=DIGITS))))
    shares = [f"{name} {100 * share:.1f} %" for name, share in scatter.shares.items()]
    facts.append(("Shares of variance", ", ".join(shares[:12])))
    return facts + finding_facts(spec_of(scatter.subject), scatter.findings)


def optimum_verdict(optimum: "Optimum") -> str:
    wanted = f"the yield of {percent(optimum.scatter.required_yield)}"
    doubts = objection(None, optimum.findings, besides="yield")
    if not has_code(optimum.findings, "yield"):
        return f"{doubts}The least objective that meets {wanted} is {figure(optimum.objective, digits=7)}."
    return f"{doubts}No means within the bounds meet {wanted}. These come nearest."


def optimum_means(optimum: "Optimum") -> Pairs:
    return [(name, figure(mean, optimum.units[name], 8)) for name, mean in optimum.means.items()]


def allocation_verdict(allocation: "Allocation") -> str:
    wanted = percent(allocation.scatter.required_yield)
    if allocation.passes:
        return f"These tolerances meet the yield of {wanted} at a cost of {figure(allocation.cost)}."
    faults = objection(spec_of(allocation.subject), allocation.findings, besides="yield")
    if not has_code(allocation.findings, "yield"):
        return f"{faults}No tolerances are given for it."
    return f"{faults}No tolerances meet the yield of {wanted}: {allocation.obstacle}."


def _allowed(allocation: "Allocation", name: str) -> str:
    unit, factor = shown_unit(spec_of(allocation.subject), allocation.units[name])
    tolerance = allocation.tolerances[name] * factor
    # A grade, or a fixed tolerance, is no round figure in another unit.
    return f"±{figure(tolerance if factor == 1 else rounded_down(tolerance, TOLERANCE_DIGITS), unit, 6)}"


def allocation_rows(allocation: "Allocation") -> tuple[list[str], list[list[str]]]:
    return ["dimension", "tolerance", "variance", "note"], [
        [
            name,
            _allowed(allocation, name),
            f"{100 * allocation.scatter.shares.get(name, 0):.1f} %",
            allocation.grades.get(name) or allocation.held.get(name, ""),
        ]
        for name in allocation.tolerances
    ]


def _worst_index(forces: "Forces", joint: "JointForce") -> int:
    return int(np.argmin(np.abs(forces.positions - joint.worst_position)))


def _force(forces: "Forces", size: float, unit: str = "") -> str:
    """Format a force so that it never reads as allowed if it is not."""
    return figure(size, unit, telling_digits(forces.allowed and size / forces.allowed, _FORCE_DIGITS))


def forces_verdict(forces: "Forces") -> str:
    forces = shown_forces(forces)
    spec = forces.design.spec
    joint = max(forces.joints, key=lambda joint: np.nan_to_num(joint.mean + 3 * joint.std, nan=np.inf).max())
    at, unit = _worst_index(forces, joint), joint.unit
    place = f"in {joint.name} at x = {position(spec, joint.worst_position, spec.unit)}"
    text = objection(spec, forces.findings, besides="overload")
    text += (
        f"The worst force at {len(forces.positions):,} positions is {_force(forces, joint.force[at], unit)}, {place}"
    )
    if joint.std[at] > joint.force[at]:
        text += "; it scatters by more than its own size"
    elif joint.main_contributor:
        std = figure(joint.std[at], unit, DIGITS)
        text += f"; its standard deviation is {std}, most of all from {joint.main_contributor}"
    if forces.exceedance is None:
        return text + "."
    required = spec.production.required_yield
    chance = "under " * forces.exceedance_is_bound + figure(
        forces.exceedance, digits=telling_digits(forces.exceedance / (1 - required))
    )
    outcome = f"the yield of {percent(required)} is {'not assured' if has_code(forces.findings, 'overload') else 'met'}"
    return f"{text}. The probability of exceeding {figure(forces.allowed, unit, 6)} is {chance}, so {outcome}."


def force_rows(forces: "Forces") -> tuple[list[str], list[list[str]]]:
    """Return headings, and for each joint a row about its worst position."""
    forces = shown_forces(forces)
    both, rows = forces.method == "both", []
    headings = ["joint", "worst x", "force", "mean", "std", *["mean (MC)", "std (MC)"] * both, "most from"]
    for joint in (*forces.joints, forces.drive):
        at = _worst_index(forces, joint)
        spreads = [estimate for estimate in (joint.taylor, joint.monte_carlo) if estimate]
        cells = [
            text
            for spread in spreads
            for text in (_force(forces, spread.mean[at]), figure(spread.std[at], digits=DIGITS))
        ]
        rows.append(
            [
                f"{joint.name} ({joint.unit})",
                position(forces.design.spec, joint.worst_position),
                _force(forces, joint.force[at]),
                *cells,
                joint.main_contributor or "-",
            ]
        )
    return headings, rows
