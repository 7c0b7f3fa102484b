"""This module chooses the layout of one design, from its dimensions alone, so that a saved design has it again.

Of the layouts that fit the case, it takes those in which the fewest shafts are crossed, and of these the most compact.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from synth.formula.expression import Array
from synth.model.design import Design
from synth.model.layout.footprints import Bar
from synth.model.layout.movement import FINE_POSES, Movement, swung

_MOST_TRIED = 200
"""So many of the layouts that fit, spread from the most compact to the least, are searched for crossings."""
_EVERY = 8
"""Crossings are sought at one pose in so many."""


class Placement(NamedTuple):
    """A stage or a mesh is mirrored in its own x axis or not, turned about its driven shaft, and moved with that."""

    mirrored: bool
    turn: float
    shaft: complex


@dataclass(frozen=True)
class Arrangement:
    """An arrangement says where each stage and each mesh of a design stands."""

    placements: tuple[Placement, ...]
    pivots: tuple[complex, ...]
    """These are the fixed pivots from the input on. The last is the pointer's."""
    diameter: float
    """Every part but the input and the pointer stays within this diameter about the centre."""


def movement_of(design: Design, poses: int = FINE_POSES) -> Movement:
    """Return the movement of a design whose chain is plane, at so many `poses` over its whole travel."""
    with np.errstate(all="ignore"):
        return Movement.of_chain(design.spec, design.mechanisms, [stage.values for stage in design.stages], poses)


def arrangement_of(design: Design, case: float | None) -> Arrangement | None:
    """Return the layout of a plane chain for a `case` of this diameter, or None if the chain does not assemble."""
    movement = movement_of(design)
    if not all(np.isfinite(footprint.centres[:, 0]).all() for footprint in movement.footprints):
        return None
    bends, diameters = _layouts(movement)
    order = np.argsort(np.round(diameters, 6), kind="stable")
    order = order[: max(int((diameters <= (case or math.inf)).sum()), 1)]
    order = order[:: 1 + len(order) // _MOST_TRIED]
    shafts, turns = _placed(movement, bends[:, order])
    entry = shafts[0] + turns[0] * movement.footprints[0].entry
    best = int(np.argmin(_crossed_shafts(movement, entry, shafts, turns)))
    placements = (
        Placement(bool(mirrored[0]), float(np.angle(turn[best])), complex(shaft[best]))
        for mirrored, turn, shaft in zip(movement.mirrored, turns, shafts, strict=True)
    )
    pivots = [entry[best]] * (not movement.slides) + [shaft[best] for shaft in shafts]
    return Arrangement(tuple(placements), tuple(map(complex, pivots)), float(diameters[order[best]]))


def _layouts(movement: Movement) -> tuple[Array, Array]:
    """Return the signed bends of every layout, by link and layout, and the diameter that each layout needs."""
    options = movement.bends(fine=True)
    reaches, held = movement.reaches(options), movement.held_reach
    if not options:
        return np.zeros((0, 1)), 2 * held
    bends, diameters = [], []
    for sides in product((0, 1), repeat=len(options) - 1):
        chosen = list(zip((*sides, 0), options, reaches, strict=True))
        bends.append([(1 - 2 * side) * bend[:, 0] for side, (_, bend), _ in chosen])
        diameters.append(2 * np.maximum(held, np.max([reach[side, :, 0] for side, _, reach in chosen], axis=0)))
    return np.hstack(bends), np.concatenate(diameters)


def _placed(movement: Movement, bends: Array) -> tuple[list[Array], list[Array]]:
    """Return each footprint's driven shaft and the factor that turns it, by layout."""
    shaft, shafts, turns = np.zeros(bends.shape[1], complex), list[Array](), list[Array]()
    for footprint, bend in zip(movement.footprints[::-1], bends[::-1], strict=False):
        shafts.insert(0, shaft)
        turns.insert(0, swung(footprint, np.angle(shaft) + bend))
        shaft = shaft + turns[0] * footprint.entry
    anchor, outward = movement.anchor, movement.footprints[0].outward
    if anchor is None:
        # With no place of its own, the input comes from below.
        whole, shift = -1j * np.exp(-1j * np.angle(shaft if outward is None else turns[0] * outward)), 0 * shaft
    else:
        # The input is exactly in its place, so any gap shows at the pointer's shaft and changes no reading.
        whole = np.exp(1j * (np.angle(anchor) - np.angle(shaft)))
        shift = anchor - whole * shaft
    shafts, turns = [whole * place + shift for place in shafts], [whole * turn for turn in turns]
    if movement.held:
        return [whole * shaft + shift, *shafts], [movement.held_turn + 0 * shaft, *turns]
    return shafts, turns


def _crossed_shafts(movement: Movement, entry: Array, shafts: Sequence[Array], turns: Sequence[Array]) -> Array:
    """Return how many pairs there are in each layout of a shaft and a stage or mesh that passes across it."""
    crossings = np.zeros(len(entry), int)
    for number, shaft in list(enumerate([entry, *shafts]))[movement.slides :]:
        for place, footprint in enumerate(movement.footprints):
            seen = (shaft - shafts[place]) / turns[place]
            bars = [bar for bar in footprint.bars if bar.body is None or place + bar.body != number]
            crossings += np.any([_distance(seen, bar) < bar.half_width + movement.ball for bar in bars], axis=0)
    return crossings


def _distance(places: Array, bar: Bar) -> Array:
    """Return the least distance of each place from the bar's centre line, over the travel."""
    first, along = bar.first[1::_EVERY], (bar.last - bar.first)[1::_EVERY]
    share = np.clip(((places - first) * np.conj(along)).real / np.maximum(np.abs(along) ** 2, 1e-18), 0, 1)
    return np.asarray(np.fmin.reduce(np.abs(places - first - share * along), axis=0))
