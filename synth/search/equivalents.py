"""This module finds the chains that generate the same function, as sine+7 and tangent+8 do."""

from collections.abc import Sequence

import numpy as np

from synth.model.kinematics.mechanism import chain_name
from synth.search.procedure import Job

_SAME = 1e-4
"""Two error curves are the same if they differ by less than this share of their height."""


def equivalent_chains(jobs: Sequence[Job]) -> dict[str, str]:
    """Map each chain whose best error curve is another's to the shortest such chain, or the first of those."""
    known = [
        (np.abs(job.error_curve).max(), i, job.error_curve) for i, job in enumerate(jobs) if job.error_curve is not None
    ]
    groups: list[list[tuple[float, int, np.ndarray]]] = []
    for size, i, curve in sorted(known, key=lambda entry: entry[:2]):
        for group in reversed(groups):
            if group[0][0] < size * (1 - _SAME) - 1e-9:
                groups.append([(size, i, curve)])
                break
            if np.abs(group[0][2] - curve).max() <= _SAME * size + 1e-9:
                group.append((size, i, curve))
                break
        else:
            groups.append([(size, i, curve)])
    same: dict[str, str] = {}
    for group in groups:
        first, *rest = sorted((i for _, i, _ in group), key=lambda i: (len(jobs[i].chain), i))
        same |= {chain_name(jobs[i].chain): chain_name(jobs[first].chain) for i in rest}
    return same
