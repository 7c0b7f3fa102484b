"""Finds the setting of its adjusters that brings a failing design inside its envelope."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from synth.accuracy.check import Assessment, assess
from synth.accuracy.error import deviation, pose
from synth.formula.expression import Array
from synth.model.built.adjusters import Adjuster, adjusters_of, readings_of
from synth.model.design import Design
from synth.model.findings import Figure, Finding, Wording, warning

_NEWTON_STEPS, _PROBE, _LONGEST_STEP = 12, 1e-6, 0.2
"""Newton's method takes so many steps. Its probe and its longest step are shares of an adjuster's reach."""
_FIRST_STEP = 0.05
"""Nelder and Mead's first simplex spans this share of each adjuster's reach."""
_CHECKS = 120
"""The search for a setting may run the check so often for each adjuster."""
_BREAKS_A_LIMIT = 1e3
"""This is added to the logarithm of the utilisation of a setting that breaks a limit."""
_NEARLY, _UNNOTICED = 1.05, 0.02
"""A rounded setting may raise the least utilisation by this factor, and by this share of the envelope."""
_MOST_DECIMALS = 7


def setting_findings(design: Design) -> list[Finding]:
    """Return a warning with the setting that brings a design in, if it fails as it stands and its adjusters have one.

    Built units are adjusted to follow the nominal design, so they all fail with it, and the cure is a new nominal.
    A fitter's setting, which makes the pointer true at the readings of the adjustment, is given first. The setting of
    least error is given where that one fails, on paper or as built. Each has passed the check in the digits shown.
    """
    adjusters = adjusters_of(design.spec, design.stages)
    if not adjusters or (standing := assess(design)).passes:
        return []
    wording: list[Wording] = []
    for solved in (_true_at_readings, _least_error):
        setting = _rounded(design, adjusters, solved(standing, adjusters))
        if setting is None:
            continue
        named, meets_yield = _named(setting.design, adjusters), _meets_yield(setting)
        if not wording:
            verb = "brings" if len(adjusters) == 1 else "bring"
            wording = [*named, f" {verb} it in, with a utilisation of {setting.utilisation:.3g}"]
        elif meets_yield:
            wording += ["; built units meet the yield with ", *named]
        if meets_yield:
            break
    else:
        wording += [", though built units would still miss the yield"] * bool(wording)
    key = "production.adjust" if design.spec.production.adjust else "production.trim"
    return [warning("setting", *wording, key=key)] if wording else []


def _true_at_readings(standing: Assessment, adjusters: Sequence[Adjuster]) -> Array:
    """Return the changes that make the error alike at each reading of the adjustment, by Newton's method."""
    design, x = standing.design, readings_of(standing.spec, len(adjusters))
    low, high = np.array([adjuster.bounds for adjuster in adjusters]).T
    probes = _PROBE * np.array([adjuster.reach for adjuster in adjusters])

    def misses(changes: Array) -> Array:
        output = pose(_set(design, adjusters, changes), x).output
        return np.nan_to_num(np.diff(deviation(design, standing.survey.sense, x, output)))

    changes = np.zeros(len(adjusters))
    for _ in range(_NEWTON_STEPS):
        here = misses(changes)
        effects = np.column_stack([misses(changes + probe) - here for probe in np.diag(probes)])
        step = -np.linalg.lstsq(effects, here, rcond=None)[0]
        step /= max(np.abs(step).max() * _PROBE / _LONGEST_STEP, 1)
        changes = np.clip(changes + step * probes, low, high)
    return changes


def _least_error(standing: Assessment, adjusters: Sequence[Adjuster]) -> Array:
    """Return the changes within the slots that give the least utilisation, by Nelder and Mead's method."""
    from scipy.optimize import minimize

    design, reach = standing.design, np.array([adjuster.reach for adjuster in adjusters])
    low, high = np.array([adjuster.bounds for adjuster in adjusters]).T / reach

    def merit(shares: Array) -> float:
        trial = assess(_set(design, adjusters, shares * reach))
        size = math.inf if trial.utilisation is None else math.log(trial.utilisation + _UNNOTICED)
        return min(size, _BREAKS_A_LIMIT) + _BREAKS_A_LIMIT * (not trial.keeps_limits)

    steps = np.clip(np.where(high >= -low, _FIRST_STEP, -_FIRST_STEP), low, high)
    simplex = np.clip(np.vstack([0 * steps, np.diag(steps)]), low, high)
    options = {"initial_simplex": simplex, "maxfev": _CHECKS * len(reach), "xatol": 1e-6, "fatol": 1e-3}
    # Clipping to bounds would flatten the simplex against a slot's end, so what lies outside is only made dearer.
    solution = minimize(
        lambda shares: merit(np.clip(shares, low, high)) + np.abs(shares - np.clip(shares, low, high)).sum(),
        simplex[0],
        method="Nelder-Mead",
        options=options,
    )
    return np.asarray(np.clip(solution.x, low, high) * reach)


def _set(design: Design, adjusters: Sequence[Adjuster], changes: Array) -> Design:
    values = [dict(stage.values) for stage in design.stages]
    for adjuster, change in zip(adjusters, changes.tolist(), strict=True):
        for name, weight in adjuster.direction.items():
            values[adjuster.stage - 1][name] += weight * change
    stages = (
        replace(stage, dimensions={name: own[name] for name in stage.dimensions}, start=own["start"])
        for stage, own in zip(design.stages, values, strict=True)
    )
    return Design(design.spec, tuple(stages))


def _value(design: Design, adjuster: Adjuster) -> float:
    stage = design.stages[adjuster.stage - 1]
    return {**stage.arms, **stage.values}[adjuster.part]


def _rounded(design: Design, adjusters: Sequence[Adjuster], changes: Array) -> Assessment | None:
    """Return the check of the roundest setting that passes nearly as well as this one, or None if this one fails."""
    exact = assess(_set(design, adjusters, changes))
    if not exact.passes:
        return None
    most = _NEARLY * (exact.utilisation or 0) + _UNNOTICED
    settings = (assess(_set(design, adjusters, rounded)) for rounded in _roundings(design, adjusters, changes))
    return next((setting for setting in settings if setting.passes and (setting.utilisation or 0) <= most), None)


def _roundings(design: Design, adjusters: Sequence[Adjuster], changes: Array) -> Iterator[Array]:
    """Yield changes within the slots that give round settings in the user's units, the roundest first."""
    nominal = np.array([_value(design, adjuster) for adjuster in adjusters])
    length = 1 / design.spec.shown_length(1.0)
    unit = np.array([length if adjuster.unit == "mm" else adjuster.unit_size for adjuster in adjusters])
    low, high = (nominal + np.array([adjuster.bounds for adjuster in adjusters]).T) / unit
    for decimals in range(2, _MOST_DECIMALS + 1):
        scale = 10.0**decimals
        steps = np.round((nominal + changes) / unit * scale)
        yield np.clip(steps, np.ceil(low * scale - 1e-6), np.floor(high * scale + 1e-6)) / scale * unit - nominal


def _meets_yield(setting: Assessment) -> bool:
    if not setting.design.beyond_theory:
        return True
    from synth.workshop.yields import with_yield  # it loads scipy

    return with_yield(setting.result(), nominal=setting).passes


def _named(design: Design, adjusters: Sequence[Adjuster]) -> list[Wording]:
    wording: list[Wording] = []
    for adjuster in adjusters:
        value = _value(design, adjuster)
        plain = f"{value / adjuster.unit_size:.10g}" + "°" * (adjuster.unit == "deg")
        wording.append(f"{' and ' * bool(wording)}{adjuster.name} set to ")
        wording.append(Figure(value, "mm", digits=10) if adjuster.unit == "mm" else plain)
    return wording
