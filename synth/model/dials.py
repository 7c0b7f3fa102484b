"""The size of a dial, and whether an eye can read the allowed error on it."""

import math

import numpy as np

from synth.model.findings import INCH, Figure, Finding, Wording, warning
from synth.model.spec import Spec

MARKS_IN_DIAL = 0.4
"""The radius of the dial's marks is this share of its outer diameter."""
LEAST_SEEN = 0.1
"""An unaided eye places a pointer against its marks to about so many mm."""
_METRIC_DIALS = (40, 50, 63, 80, 100, 125, 160, 200, 250)
_INCH_DIALS = (1.5, 2, 2.5, 3.5, 4.5, 6, 8.5)
"""These are the preferred numbers of the series R10, and the nominal sizes of gauges in ASME B40.100."""


def allowed_motion(spec: Spec) -> float | None:
    """Return how far the pointer may be off its mark, in radians or mm, or None if the spec does not say.

    This is the least along the range. An envelope that closes somewhere has no least, and gives its median.
    """
    if spec.stated_scale is None or spec.stated_envelope is None or spec.scale.constant:
        return None
    least, most = spec.band(np.linspace(spec.low, spec.high, 101))
    halves = np.abs(most - least) / 2
    halves = halves[np.isfinite(halves) & (halves > 0)]
    if not halves.size:
        return None
    return float(np.median(halves) if spec.envelope.pinches.size else halves.min())


def settled_dial(spec: Spec) -> float | None:
    """Return the dial's outer diameter if the spec settles it. A dial that is not stated fills the case."""
    return spec.dial or (spec.layout.case if spec.layout else None)


def ordinary_dials(spec: Spec) -> list[float]:
    """Return the ordinary diameters in mm, the smallest first."""
    return [INCH * size for size in _INCH_DIALS] if spec.inches else list(map(float, _METRIC_DIALS))


def dial_diameter(spec: Spec, clear: float) -> float:
    """Return the dial's outer diameter: as the spec settles it, or else an ordinary size.

    That is the least on which the marks have the radius `clear` and the allowed error can be seen, as far as any does.
    """
    if settled := settled_dial(spec):
        return settled
    sizes = ordinary_dials(spec)
    roomy = [size for size in sizes if MARKS_IN_DIAL * size >= clear] or sizes[-1:]
    allowed = allowed_motion(spec) or math.inf
    return next((size for size in roomy if MARKS_IN_DIAL * size * allowed >= LEAST_SEEN), roomy[0])


def too_fine_to_read(spec: Spec, radius: float | None) -> Finding | None:
    """Warn if the allowed error cannot be seen at marks of this `radius`. A straight scale has no radius."""
    allowed = allowed_motion(spec)
    if allowed is None or (seen := allowed * (radius or 1)) >= LEAST_SEEN:
        return None
    factor = math.ceil(10 * LEAST_SEEN / seen) / 10
    remedies: list[Wording] = [f"a gear that makes the swing {factor:.3g} times as large"]
    if radius:
        remedies += [", a pointer or a beam of light ", Figure(math.ceil(LEAST_SEEN / allowed), "mm"), " long"]
    return warning(
        "too-fine-to-read",
        *("the allowed error is only ", Figure(seen, "mm", 2), " at the marks, and no unaided eye reads less than "),
        *("about ", Figure(LEAST_SEEN, "mm", 1), "; it takes ", *remedies, ", or a sensor"),
        key="scale.dial" if radius else "scale",
    )
