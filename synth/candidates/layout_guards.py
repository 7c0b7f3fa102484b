"""This module holds candidates to the spec's layout, by guards that the search treats as further pressure angles."""

from collections.abc import Sequence

import numpy as np

from synth.candidates.space import StageSpace
from synth.formula.expression import Array
from synth.model.layout.movement import Group, Movement
from synth.model.spec import Spec

_CASE_MARGIN = 1e-3
"""This share of the case is left free, since the search sees the parts at few poses."""


def guard_count(spec: Spec) -> int:
    """Return the number of guards: one for the case, and two for each coordinate of a shaft that the input settles."""
    layout = spec.layout
    if layout is None:
        return 0
    return (layout.case is not None) + (layout.at is not None) * (2 if spec.train.meshes else 4)


def layout_guards(spec: Spec, places: Sequence[Sequence[tuple[StageSpace, Array, Array]]], count: int) -> Array:
    """Return angles, by guard and candidate, that are all within the pressure-angle limit if a candidate fits.

    `places` has the groups at each place of the chain: their space, their members and those members' coordinates.
    """
    assert spec.layout
    stages = np.zeros(count, int)
    for _, members, _ in (group for groups in places for group in groups):
        stages[members] += 1
    excess = np.full((guard_count(spec), count), -spec.limits.arm[0])
    for length in np.unique(stages):
        chosen = stages == length
        movement = Movement(spec, [_among(groups, chosen) for groups in places[:length]])
        rows = [(movement.least_diameter() - spec.layout.case * (1 - _CASE_MARGIN)) / 2] if spec.layout.case else []
        rows += [] if movement.anchor is None else list(movement.gaps)
        excess[: len(rows), chosen] = rows
    share = excess / spec.limits.arm[0]
    return spec.limits.searched_pressure_angle * (1 + np.abs(share)) ** np.sign(share)


def _among(groups: Sequence[tuple[StageSpace, Array, Array]], chosen: Array) -> list[Group]:
    """Return the groups of the chosen candidates alone, which are numbered afresh."""
    numbers, kept = np.cumsum(chosen) - 1, []
    for space, members, coordinates in groups:
        if (own := chosen[members]).any():
            settings = space.settings(dict(zip(space.names, coordinates[:, own], strict=False)))
            kept.append(Group(space.mechanism, dict(zip(space.values, settings, strict=True)), numbers[members[own]]))
    return kept
