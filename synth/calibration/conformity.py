"""This module tells whether a unit's readings keep the limits: on the error, under a decision rule, and on the
hysteresis.
"""

from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np

from synth.accuracy.faults import spec_x
from synth.calibration.points import Points
from synth.formula.expression import Array
from synth.model.findings import Finding, failure, not_shown, warning
from synth.model.readings import UNKNOWN, Dial
from synth.model.spec import Spec

Rule: TypeAlias = Literal["simple", "guarded"]
"""Simple acceptance holds the error to the limit, and guarded acceptance the error plus its uncertainty."""
RULES: tuple[Rule, ...] = ("simple", "guarded")

DECIMALS = 9
"""A share or a reading is kept to this many decimals, so that arithmetic cannot fail a reading on its limit."""


def envelope_shares(spec: Spec, points: Points, errors: Array) -> Array:
    """Return the signed share of the envelope that each reading's error takes up, or NaN if it is not judged."""
    envelope = spec.envelope
    if envelope.spread:
        errors = errors - (errors[points.judged].max() + errors[points.judged].min()) / 2
    size = spec.span if envelope.on == "input" else spec.scale.swing
    # Where the envelope closes, only rounding may be taken for no error.
    middle = envelope.middle(points.at)
    errors = np.where(np.abs(errors - middle) < 1e-12 * size, middle, errors)
    return np.where(points.judged, envelope.share(points.at, errors, _limits(spec, points)).round(DECIMALS), np.nan)


def _limits(spec: Spec, points: Points) -> Array:
    """Return each reading's half-width.

    A class may begin part of the way up the range. A reading that is indicated within it is held to it, although the
    error has put the reference outside.
    """
    half_width, indicated = np.array(spec.envelope(points.at)), points.readings.indication
    for piece in spec.envelope.pieces:
        beside = np.isinf(half_width) & (indicated >= piece.low) & (indicated <= piece.high)
        half_width[beside] = piece.half_width(points.at[beside])
    return half_width


def guarded_shares(spec: Spec, points: Points, shares: Array) -> Array | None:
    """Return the share that each reading's error and uncertainty take up together, if the uncertainty is known."""
    uncertainty = points.readings.uncertainty
    if uncertainty is None:
        return None
    if spec.envelope.on == "output":
        dial = Dial(spec)
        uncertainty = np.abs(dial.place(points.at + uncertainty) - dial.place(points.at))
    with np.errstate(all="ignore"):
        guard = np.where(uncertainty == 0, 0.0, uncertainty / _limits(spec, points))
    return (np.abs(shares) + guard).round(DECIMALS)


def error_findings(spec: Spec, points: Points, shares: Array, rule: Rule) -> Iterator[Finding]:
    """Yield the failure of the limit of error or, for a unit within it, what the uncertainty makes of that."""
    guarded = guarded_shares(spec, points, shares)
    if np.nanmax(np.abs(shares)) > 1:
        subject = "the largest less the smallest error" if spec.envelope.spread else "the error"
        yield failure("error", _excess(spec, points, subject, np.abs(shares)), key="envelope")
    elif guarded is not None and np.nanmax(guarded) > 1:
        subject = "the spread of the errors" if spec.envelope.spread else "the error"
        excess = _excess(spec, points, f"{subject} with its uncertainty", guarded)
        if rule == "guarded":
            yield failure("guard-band", excess, key="--rule")
        else:
            yield warning("uncertainty", f"{excess}, so the unit would fail under --rule guarded", key="--rule")


def _excess(spec: Spec, points: Points, subject: str, shares: Array) -> str:
    worst = np.nanargmax(shares)
    where = "" if spec.envelope.spread else f" at {spec_x(spec, points.readings.reference[worst])}"
    if np.isinf(shares[worst]):
        return f"{subject}{where} is not zero, and the envelope closes there"
    digits = next(digits for digits in range(3, DECIMALS + 2) if float(f"{shares[worst]:.{digits}g}") > 1)
    return f"{subject}{where} is {shares[worst]:.{digits}g} times what is allowed"


def hysteresis_findings(spec: Spec, points: Points, within_limits: bool) -> Iterator[Finding]:
    """Yield the failure of a class's limit on hysteresis. Without such a limit, a wide loop is only remarked on.

    Readings of unknown direction may hide a loop. That matters only if their errors are `within_limits`.
    """
    envelope, x, hysteresis = spec.envelope, points.x, np.nan_to_num(points.hysteresis())
    if envelope.hysteresis is None:
        if envelope.on == "input" and (wide := hysteresis > envelope(x) * (1 + 1e-9)).any():
            where = spec_x(spec, x[wide.argmax()])
            text = f"the hysteresis at {where} is more than the limit of error; no adjuster lessens it"
            yield warning("wide-hysteresis", text)
        return
    limit = f"{envelope.label} allows {amount(spec, envelope.hysteresis)}"
    lowest, highest = points.extremes_of(points.readings.error, points.readings.direction == UNKNOWN)
    undirected = np.nan_to_num(highest - lowest)
    undirected[[0, -1]] = 0  # runs that differ only at an end show no loop
    if hysteresis.max() > envelope.hysteresis * (1 + 1e-9):
        text = f"the hysteresis at {spec_x(spec, x[hysteresis.argmax()])} is {amount(spec, hysteresis.max())}"
        yield failure("hysteresis", f"{text}, and {limit}", key="envelope.class")
    elif within_limits and undirected.max() > envelope.hysteresis * (1 + 1e-9):
        yield not_shown(
            "direction-unknown",
            f"the readings at {spec_x(spec, x[undirected.argmax()])} differ by {amount(spec, undirected.max())}, and "
            f"{limit} of hysteresis; name the direction of each column with --rising or --falling",
            key="--falling",
        )


def amount(spec: Spec, value: float) -> str:
    """Return a reading, or a difference of readings, with the range's unit."""
    return f"{value:.6g} {spec.unit}".strip()
