"""Finds how far each adjuster must go, and whether it is fit for its job."""

from dataclasses import dataclass, field

import numpy as np

from synth.formula.expression import Array
from synth.model.built.adjusters import Adjuster
from synth.model.built.adjustment import Adjustment, share_past_slot_end, slot_sigmas
from synth.model.design import FrozenDict
from synth.model.findings import Finding, warning
from synth.scatter.methods.mixture import Mixture, exceeded_by
from synth.scatter.pointer import DesignResponse

_UNITS_PER_LAW = 4096
_NO_EFFECT = 1e-7
"""An adjuster's effect under this share of the swing is lost in rounding."""
_ALIKE, _SAME = 0.2, 1e-4
"""An adjuster is like the others, or the same, if they match all but this share of its effect."""
_LONG = 0.35  # of an adjuster's reach: a third of a length, or about 30°
_NOTABLE = 0.1  # of the units that may fail


@dataclass(frozen=True)
class Slots:
    ends: dict[str, tuple[float, float]] = field(default_factory=FrozenDict)
    """Each adjuster's name maps to its least and greatest change from the nominal, in mm and degrees."""
    findings: tuple[Finding, ...] = ()


def needed_slots(response: DesignResponse, seed: int) -> Slots:
    """Return the slots needed by the units that can be adjusted at all, whatever slots the designer allows."""
    adjustment, wanted = response.built.adjustment, response.production.required_yield
    if adjustment is None or not response.joint.size:
        return Slots()
    if cause := why_useless(adjustment):
        return Slots(findings=(_about_adjusters("useless-adjuster", f"{cause}, so no unit can be adjusted"),))
    changes, weights = _sampled_changes(response, adjustment, seed)
    able = np.isfinite(changes).all(axis=0)
    lost, outside = float(weights[~able].sum()), share_past_slot_end(wanted, len(changes))
    ends = np.array([_ends(row[able], weights[able], outside) for row in changes]) if able.any() else changes[:, :2]
    findings = _weakness(adjustment, ends, lost if lost > _NOTABLE * (1 - wanted) else 0)
    for adjuster, row, (least, greatest) in zip(adjustment.adjusters, changes, ends, strict=True):
        if least < adjuster.slot[0] or greatest > adjuster.slot[1]:
            past = float(weights[(row < adjuster.slot[0]) | (row > adjuster.slot[1])].sum())
            text = f"{100 * past:.3g} % of units need more of {adjuster.name} than its slot"
            findings.append(_about_adjusters("short-slot", text))
    shown = {
        adjuster.name: (float(least / adjuster.unit_size), float(greatest / adjuster.unit_size))
        for adjuster, (least, greatest) in zip(adjustment.adjusters, ends, strict=True)
    }
    return Slots(FrozenDict(shown), tuple(findings))


def _about_adjusters(code: str, text: str) -> Finding:
    """Return a warning. The units that it speaks of are already counted as failed in pf."""
    return warning(code, f"production.adjust: {text}", key="production.adjust")


def _sampled_changes(response: DesignResponse, adjustment: Adjustment, seed: int) -> tuple[Array, Array]:
    """Return the sampled changes, by adjuster and unit, and each unit's weight.

    Units are drawn about the mean, and about each slot's two ends.
    """
    joint = response.joint
    slopes = np.nan_to_num(response.changes.gradient.T * joint.std) @ joint.mixing
    towards = slopes / np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1e-300)
    towards *= slot_sigmas(response.production.required_yield, len(slopes))
    centres = np.vstack([np.zeros(joint.size), towards, -towards])
    mixture = Mixture(centres, np.ones(len(centres)), np.full(len(centres), _UNITS_PER_LAW))
    u, weights = mixture.sample(np.random.default_rng([seed, 4]))
    parts = (adjustment.changes(joint.named(joint.from_normal(units))) for units in np.hsplit(u, len(centres)))
    return np.hstack(list(parts)), weights


def _ends(values: Array, weights: Array, outside: float) -> list[float]:
    return sorted(side * exceeded_by(outside, side * values, weights) for side in (-1, 1))


def why_useless(adjustment: Adjustment) -> str | None:
    """Return why the adjusters cannot take up even the least change in a unit, or None if they can."""
    for i, adjuster in enumerate(adjustment.adjusters):
        if np.abs(adjustment.effects[i]).max() <= _NO_EFFECT * adjustment.swing:
            return f"{adjuster.name} has no effect at the readings at which units are adjusted"
    for i in reversed(range(len(adjustment.adjusters))):
        own, likest = _own_effect(adjustment, i)
        if own <= _SAME:
            return f"{adjustment.adjusters[i].name} does the same as {likest}"
    return None


def _weakness(adjustment: Adjustment, ends: Array, lost: float) -> list[Finding]:
    """Warn of the adjuster that must go farthest, if that is far, or if the share `lost` cannot be adjusted."""
    used = np.nan_to_num(np.abs(ends).max(axis=1), nan=np.inf) / [adjuster.reach for adjuster in adjustment.adjusters]
    if not lost and used.max() <= _LONG:
        return []
    i = int(used.argmax())
    own, likest = _own_effect(adjustment, i)
    fault = (
        f"does nearly the same as {likest}, and so has too little effect of its own"
        if own < _ALIKE
        else "has too little effect"
    )
    result = f"no setting adjusts {100 * min(lost, 1):.3g} % of units" if lost else "it must go very far"
    text = f"{adjustment.adjusters[i].name} {fault}: {result}; choose another adjuster or design"
    return [_about_adjusters("weak-adjuster", text)]


def _own_effect(adjustment: Adjustment, i: int) -> tuple[float, str]:
    """Return the share of this adjuster's effect that the others cannot match, and which of them come nearest."""
    # About their mean, so that the first reading counts for no more than the rest.
    effects = np.pad(adjustment.effects, ((0, 0), (1, 0)))
    effects -= effects.mean(axis=1, keepdims=True)
    effects /= np.linalg.norm(effects, axis=1, keepdims=True)
    others: list[Adjuster] = [adjuster for j, adjuster in enumerate(adjustment.adjusters) if j != i]
    if not others:
        return 1.0, ""
    rest = np.delete(effects, i, axis=0).T
    mix = np.linalg.lstsq(rest, effects[i], rcond=None)[0]
    names = [other.name for other, part in zip(others, np.abs(mix), strict=True) if part >= _ALIKE * np.abs(mix).max()]
    return float(np.linalg.norm(effects[i] - rest @ mix)), " and ".join(names)
