"""Finds signs that a design is optimal: equal peaks of alternating sign (Chebyshev), and the limits that hold it."""

import math

import numpy as np

from synth.accuracy.contradictions import shown
from synth.accuracy.result_parts import Peak
from synth.accuracy.survey import local_peaks
from synth.candidates.space import chain_spaces
from synth.formula.expression import Array
from synth.model.design import Design
from synth.model.findings import Figure, Finding, Wording, warning

_LEVEL, _RIPPLE = 0.995, 0.01  # shares of the highest peak: as high as it, and too low to count
_MOST_PEAKS = 24
_AT_ARM_LIMIT, _AT_ANGLE_LIMIT = 1e-4, math.radians(0.01)


def error_peaks(x: Array, share: Array) -> tuple[Peak, ...]:
    """Return the highest point of each swing of the error, in order of x."""
    size = np.abs(share)
    peaks = local_peaks(size)
    peaks = peaks[np.isfinite(size[peaks])]
    kept: list[int] = []
    for i in peaks[size[peaks] > _RIPPLE * size[peaks].max(initial=0)]:
        # Rounding puts ripples on a summit, and a closed envelope a hole in it.
        between = share[kept[-1] : i] if kept else share[:0]
        dip = np.abs(between[between != 0]).min(initial=np.inf)
        if not kept or share[i] * share[kept[-1]] < 0 or dip < _LEVEL * min(size[i], size[kept[-1]]):
            kept.append(i)
        elif size[i] > size[kept[-1]]:
            kept[-1] = i
    highest = sorted(sorted(kept, key=lambda i: -size[i])[:_MOST_PEAKS])
    return tuple(Peak(float(x[i]), float(share[i])) for i in highest)


def equioscillates(design: Design, peaks: tuple[Peak, ...]) -> bool:
    """Return whether the highest peaks are level and alternate in sign: all, or one more than the parameters."""
    spec = design.spec
    mirrored = spec.symmetric and not any(stage.start for stage in design.stages)
    top = max((abs(peak.share) for peak in peaks), default=0)
    level = [peak for peak in peaks if abs(peak.share) >= _LEVEL * top]
    enough = 2 if len(level) == len(peaks) else max(2, free_parameters(design) + spec.floating + 1)
    if mirrored:
        level = [peak for peak in level if peak.x >= spec.zero - 1e-3 * spec.span]
    # An error that is pinned to zero changes its sign there for nothing.
    signs = [np.sign(peak.share) * (1 if spec.floating or mirrored or peak.x >= spec.zero else -1) for peak in level]
    swings = 1 + np.count_nonzero(np.diff(signs))
    return bool(swings >= enough)


def free_parameters(design: Design) -> int:
    """Return how many numbers decide the error: the ratios within each stage, and the start angles that are in use."""
    if design.spec.given.on(design.mechanisms):
        return sum(space.freedom for space in chain_spaces(design.spec, design.mechanisms))
    return sum(stage.mechanism.ratios + bool(stage.start or stage.mechanism.linkage) for stage in design.stages)


def active_limits(design: Design, pressure: Array) -> tuple[Finding, ...]:
    """Return the limits that the design presses against. `pressure` is each stage's largest pressure angle."""
    limits, given = design.spec.limits, design.spec.given.on(design.mechanisms)
    least, greatest = limits.arm
    findings: list[Finding] = []
    for number, (stage, angle) in enumerate(zip(design.stages, pressure, strict=True), 1):
        free = given.free_arms(number - 1, stage.mechanism)
        arms = {name: arm for name, arm in stage.arms.items() if name not in free}
        short = [name for name, arm in arms.items() if math.isclose(arm, least, rel_tol=_AT_ARM_LIMIT)]
        long = [name for name, arm in arms.items() if math.isclose(arm, greatest, rel_tol=_AT_ARM_LIMIT)]
        if not given.lets_scale(number - 1, stage.mechanism):
            findings += [_at_arm_limit(number, f"arm {name} is at the least, ", Figure(least, "mm")) for name in short]
            findings += [
                _at_arm_limit(number, f"arm {name} is at the greatest, ", Figure(greatest, "mm")) for name in long
            ]
        elif short and long:
            # Such a stage can be scaled, so one arm at a limit holds nothing back.
            both = Figure(least, "mm", upper=greatest)
            findings.append(_at_arm_limit(number, f"arms {short[0]} and {long[0]} span the limits, ", both))
        if abs(angle - limits.pressure_angle) < _AT_ANGLE_LIMIT:
            text = f"stage {number}: pressure angle is at the limit, {math.degrees(limits.pressure_angle):g}°"
            findings.append(warning("at-limit", text, key="limits.pressure_angle"))
    return (*findings, *_active_bounds(design))


def _at_arm_limit(number: int, *wording: Wording) -> Finding:
    return warning("at-limit", f"stage {number}: ", *wording, key="limits.arm")


def _active_bounds(design: Design) -> list[Finding]:
    return [
        warning("at-limit", f"{rule.key} is at its {side}, ", shown(bound, rule.slot.kind), key=rule.key)
        for rule in design.spec.given.on(design.mechanisms).rules
        for side, bound in (("least", rule.low), ("greatest", rule.high))
        if rule.bounded
        and abs(design.stages[rule.slot.place].values[rule.slot.name] - bound) < _AT_ARM_LIMIT * (rule.high - rule.low)
    ]
