"""Proposes tolerances on the angles that a bench can measure, in place of each start angle from the frame.

Those are the angle between two arms on one shaft, and the squareness of the frame about that shaft. The start that the
levers then have in common matters little, and can be loose.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from synth.model.built.adjusters import adjusters_of
from synth.model.built.fixed_levers import why_not_fixed
from synth.model.built.sources import SHAFT_ANGLES
from synth.model.design import Design
from synth.model.kinematics.mechanism import numbered
from synth.workshop.advice.bench import room_taken, round_band
from synth.workshop.advice.general_tolerance import with_general_tolerance

_AMPLE_START, _AMPLE_ANGLE = 1.0, 0.2
"""No workshop gains from more than so many degrees on the common start, and on an angle that is made."""
_LEAST_SHARE, _USABLE = 0.4, 0.9
"""Together the angles take at least the first share of the room, and with the lengths at most the second."""


def measurable_angles(design: Design, tolerance: float, strictness: float) -> tuple[dict[str, float], float]:
    """Return the bands of the measurable angles in radians, by name, and the tolerance that they leave the lengths.

    Parameters
    ----------
    design : Design
        The design, with its adjusters and the bench's bands. It gets no angles if no two of its arms can be fixed.
    tolerance : float
        The widest tolerance in mm that is wanted on the lengths.
    strictness : float
        The angles get so many times less than their usual share of the room.
    """
    ample = _ample_bands(design)
    if not ample:
        return {}, tolerance
    trial = with_angles(with_general_tolerance(design, tolerance), ample, exactly=True)
    lengths, *shares = room_taken(trial, ["lengths", *ample])
    for_each = math.sqrt(max(_USABLE**2 - lengths**2, _LEAST_SHARE**2) / len(ample)) / strictness
    bands, left = {}, _USABLE**2
    for (name, widest), share in zip(ample.items(), shares, strict=True):
        bands[name] = math.radians(round_band(math.degrees(widest) * for_each / max(share, for_each)))
        left -= (share * bands[name] / widest) ** 2
    return bands, tolerance * min(math.sqrt(max(left, _LEAST_SHARE**2)) / max(lengths, 1e-9), 1)


def _ample_bands(design: Design) -> dict[str, float]:
    adjusters = adjusters_of(design.spec, design.stages)
    adjusted, bands = {adjuster.name for adjuster in adjusters}, {}
    for number, stage in enumerate(design.stages, 1):
        is_free = numbered("start", number) not in adjusted and stage.mechanism.units.keys().isdisjoint(SHAFT_ANGLES)
        if is_free and not why_not_fixed(design.stages, number, adjusters):
            before = numbered("start", number - 1)
            if numbered(SHAFT_ANGLES[0], number - 1) not in bands:
                bands[before] = math.radians(_AMPLE_START)
            bands |= {numbered(name, number): math.radians(_AMPLE_ANGLE) for name in SHAFT_ANGLES}
    return bands


def with_angles(design: Design, bands: Mapping[str, float], exactly: bool = False) -> Design:
    """Return a design that has a general tolerance, with these bands in place of those of its start angles.

    Unless they are to be taken `exactly`, none is closer than the general tolerance is at its arm's end.
    """
    stages = []
    for number, stage in enumerate(design.stages, 1):
        own = {name: bands[key] for name in ("start", *SHAFT_ANGLES) if (key := numbered(name, number)) in bands}
        tolerances = dict(stage.tolerances)
        if own:
            general = tolerances.pop("start")
            least = 0.0 if exactly else general.width(0)
            tolerances |= {name: replace(general, half=max(half, least)) for name, half in own.items()}
        stages.append(replace(stage, tolerances=tolerances))
    return Design(design.spec, tuple(stages))
