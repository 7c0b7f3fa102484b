"""Proposes the bands of the setting, the dial's centring and the flats' set-back, and the dial that they assume.

Each gets the widest round figure that takes a small share of the room in the envelope, to first order.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth.model.built.sources import SET_BACK, has_flat
from synth.model.design import Design, FrozenDict
from synth.model.dials import LEAST_SEEN, MARKS_IN_DIAL, dial_diameter, ordinary_dials, settled_dial
from synth.model.rounding import rounded_down
from synth.model.spec import Spec
from synth.workshop.advice.general_tolerance import changed


class Reach(NamedTuple):
    """A bench holds a band between these half-widths, in mm: the finest with care, and the ample one with none."""

    finest: float
    ample: float


BENCH = {"setting": Reach(0.02, LEAST_SEEN), "centring": Reach(0.01, 0.1), SET_BACK: Reach(0.005, 0.05)}
"""The setting is measured at the marks: by eye to 0.1 mm, and under a lens to 0.02 mm."""
_SHARE, _MOST_SHARE = 0.3, 0.55
"""A band takes the first share of the room, or up to the second where a bench could not hold it otherwise."""
_LEAST_FREE = 0.2
"""At least this share of the room counts as left by the scatter that the spec states."""
_STEPS = (1, 1.5, 2, 3, 5, 7)
"""A band is one of these figures times a power of ten."""
_NOISE = 1e-9


def has_dial(spec: Spec) -> bool:
    return spec.gives == "angle" and has_scale(spec)


def has_scale(spec: Spec) -> bool:
    return spec.stated_scale is not None and not spec.scale.constant


def bands_that_apply(design: Design) -> list[str]:
    """Return the keys of those bands that can move this design's reading."""
    spec = design.spec
    # A signal is set against a meter, and not by eye at marks.
    applies = {
        "setting": has_scale(spec) and not spec.is_signal,
        "centring": has_dial(spec),
        SET_BACK: any(map(has_flat, design.mechanisms)),
    }
    return [key for key in BENCH if applies[key]]


def at_the_marks(spec: Spec) -> float | None:
    """Return how many mm the pointer passes at the marks for a unit of its motion, or None for an unknown dial."""
    return spec.dial and MARKS_IN_DIAL * spec.dial if spec.gives == "angle" else 1.0


def with_bench_bands(design: Design, strictness: float = 1.0) -> tuple[Design, float]:
    """Return the design with each band that its spec leaves open, and the share of the room that those take together.

    Parameters
    ----------
    design : Design
        The design, with the adjusters that its units will have.
    strictness : float
        Each band gets so many times less than its usual share of the room.
    """
    spec = design.spec
    stated = spec.source.document.get("production", {})
    # Where the allowed error shrinks to nothing, no error of the pointer's setting is small enough.
    keys = [key for key in bands_that_apply(design) if key not in stated]
    keys = [key for key in keys if not (key == "setting" and spec.envelope.pinches.size)]
    if not keys:
        return design, 0.0
    dials = _dials(design)
    trial = _with_bands(design, {key: BENCH[key].ample for key in keys}, dials[0])
    shares = room_taken(trial, [key.replace("_", "-") for key in keys])
    for dial in dials:
        shrink = dials[0] / dial if dial and dials[0] else 1.0
        per_mm = {
            key: share / BENCH[key].ample * (1 if key == SET_BACK else shrink)
            for key, share in zip(keys, shares, strict=True)
        }
        if all(per_mm[key] * BENCH[key].finest <= _SHARE for key in keys if key != SET_BACK):
            break
    bands = {key: _band(spec, BENCH[key], strictness * per_mm[key]) for key in keys if math.isfinite(per_mm[key])}
    return _with_bands(design, bands, dial), math.hypot(*(per_mm[key] * band for key, band in bands.items()))


def _dials(design: Design) -> list[float | None]:
    """Return the diameters in mm to choose from, the smallest first. Their marks lie clear of the levers."""
    spec = design.spec
    if settled_dial(spec) or not has_dial(spec):
        return [settled_dial(spec) if has_dial(spec) else spec.dial]
    least = dial_diameter(spec, sum(max(map(abs, stage.arms.values()), default=0.0) for stage in design.stages))
    return [size for size in ordinary_dials(spec) if size >= least]


def room_taken(design: Design, sources: list[str]) -> list[float]:
    """Return the greatest share that each source takes of the room which all others leave, to first order.

    The name of one variable counts as a source too.
    """
    from synth.scatter.methods.estimate import sigmas  # it loads scipy
    from synth.scatter.pointer import DesignResponse

    response = DesignResponse(design, detail="sketch")
    joint, tangent = response.joint, response.tangent
    (modes, limits), (side_slopes, side_room) = response.modes(), response.side_conditions()
    slopes = np.vstack([modes @ tangent.gradient.T, side_slopes])
    room = np.append(limits - modes @ tangent.value, side_room)
    squares = np.nan_to_num(sigmas(response.production.required_yield) * slopes * joint.std) ** 2
    names = np.array([variable.name if variable.name in sources else variable.source for variable in joint.variables])
    others = squares[:, ~np.isin(names, sources)].sum(axis=1)
    free = np.maximum(room**2 - others, (_LEAST_FREE * room) ** 2)
    with np.errstate(all="ignore"):
        return [math.sqrt(np.fmax.reduce(squares[:, names == name].sum(axis=1) / free, initial=0)) for name in sources]


def _band(spec: Spec, reach: Reach, share_per_mm: float) -> float:
    """Return a half-band in mm, which is a round figure in the spec's unit of length."""
    usual, utmost = (share / max(share_per_mm, _NOISE) for share in (_SHARE, _MOST_SHARE))
    unit = spec.shown_length(1.0)
    band = round_band(unit * min(usual, reach.ample)) / unit
    if band < reach.finest:
        finest = round_band(unit * reach.finest, up=True) / unit
        band = min(finest, round_band(unit * utmost) / unit)
    return band


def round_band(half: float, up: bool = False) -> float:
    """Return the next round figure below a half-band or, with `up`, above it."""
    power = math.floor(math.log10(half) + _NOISE)
    figures = [float(f"{step}e{power}") for step in (*_STEPS, 10)]
    if up:
        return min(figure for figure in figures if figure >= half * (1 - _NOISE))
    return max((figure for figure in figures if figure <= half * (1 + _NOISE)), default=figures[0])


def _with_bands(design: Design, in_mm: Mapping[str, float], dial: float | None) -> Design:
    """Return the design with these bands and this dial, in its model and in the tables that are saved."""
    spec, bands = changed(design.spec, dial=dial), dict(in_mm)
    written = {key: _written(spec, half) for key, half in bands.items()}
    if "setting" in bands:
        per_reading = spec.scale.swing / spec.span
        in_reading = rounded_down(bands["setting"] / (at_the_marks(spec) or 1) / per_reading, 2)
        bands["setting"], written["setting"] = in_reading * per_reading, f"{in_reading:.12g} {spec.unit}".strip()
    document = dict(spec.source.document)
    document["production"] = document.get("production", {}) | written
    if dial and dial != design.spec.dial:
        document["scale"] = document["scale"] | {"dial": _written(spec, dial)}
    production = replace(spec.production, bands=FrozenDict(spec.production.bands, **bands))
    return Design(changed(spec, production=production, source=replace(spec.source, document=document)), design.stages)


def _written(spec: Spec, millimetres: float) -> str:
    return f"{spec.shown_length(millimetres):.12g} {spec.length_unit}"
