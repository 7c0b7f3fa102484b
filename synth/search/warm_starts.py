"""Each chain also starts from the optima of the chains that are like it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from synth.candidates.space import StageSpace, chain_spaces
from synth.formula.expression import Array
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Spec
from synth.search.procedure import Job, LocalMinimum

_MOST_SIBLINGS = 16


def shorter(chain: Chain) -> Iterator[tuple[int, Chain]]:
    """Yield the chain without each of its levers in turn, with the lever's place."""
    for place, mechanism in enumerate(chain):
        if mechanism.between_angles and not mechanism.linkage and len(chain) > 1:
            yield place, chain[:place] + chain[place + 1 :]


def with_shorter(chains: Sequence[Chain]) -> list[Job]:
    """Return a job for each chain, and an unlisted one for each shorter chain that is not among them."""
    jobs = {chain: Job(chain, listed=True) for chain in chains}
    for chain in chains:
        for _, short in shorter(chain):
            jobs.setdefault(short, Job(short, listed=False))
    return list(jobs.values())


def with_warm_starts(spec: Spec, jobs: Sequence[Job], siblings: bool) -> list[Job]:
    """Start each chain from the optima of its shorter ones, and of those that differ from it in one mechanism."""

    layouts = {job.chain: [_layout(space) for space in chain_spaces(spec, job.chain)] for job in jobs}

    def pattern(chain: Chain, place: int) -> tuple[object, ...]:
        return *chain[:place], *chain[place + 1 :], place, *layouts[chain]

    def fits(short: Chain, chain: Chain, place: int) -> bool:
        """Say whether the shorter chain's coordinates carry over. They may not, since [given] goes by place."""
        return short in best and layouts[short] == layouts[chain][:place] + layouts[chain][place + 1 :]

    best = {job.chain: job.minima[0] for job in jobs if job.minima}
    alike: dict[tuple[object, ...], list[Chain]] = {}
    for chain in best if siblings else ():
        for place in range(len(chain)):
            alike.setdefault(pattern(chain, place), []).append(chain)

    def warm_starts(chain: Chain) -> list[LocalMinimum]:
        starts = [
            [*best[short].stages[:place], _neutral(chain_spaces(spec, chain)[place]), *best[short].stages[place:]]
            for place, short in shorter(chain)
            if fits(short, chain, place)
        ]
        others = [other for i in range(len(chain)) for other in alike.get(pattern(chain, i), []) if other != chain]
        starts += [best[other].stages for other in sorted(others, key=lambda c: best[c].merit)[:_MOST_SIBLINGS]]
        return [LocalMinimum(stages) for stages in starts]

    return [replace(job, warm_starts=warm_starts(job.chain)) for job in jobs]


def _layout(space: StageSpace) -> tuple[object, ...]:
    """Return a key that is equal for two stages if the coordinates of one can stand for those of the other."""
    return tuple(coordinate.role if space.plain else coordinate for coordinate in space.coordinates)


def _neutral(space: StageSpace) -> Array:
    """Return the coordinates at which a lever changes the motion least. Zero gives a gain of 1."""
    return np.array(
        [0.0 if space.plain else (coordinate.low + coordinate.high) / 2 for coordinate in space.coordinates]
    )
