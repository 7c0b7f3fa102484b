"""Starting points are spread over each chain's coordinates, then fitted to the scale's swing."""

import zlib
from functools import cache

import numpy as np

from synth.candidates.family import Batch, Family
from synth.formula.expression import Array
from synth.model.kinematics.mechanism import Chain, chain_name

_LEAST_RISE = 0.25
"""The arms are fitted only where the scale rises by this share of its swing from end to end."""


def chain_random(chain: Chain, seed: int, purpose: str) -> np.random.Generator:
    """Return a random stream of the chain's own, so that its draws do not depend on which others are searched."""
    return np.random.default_rng([seed, zlib.crc32(f"{purpose} {chain_name(chain)}".encode())])


def scatter(family: Family, owners: Array, count: int, seed: int, purpose: str) -> tuple[Array, Array]:
    """Return the owners and coordinates of `count` quasi-random points for each of the owners.

    They come from a randomly shifted Kronecker sequence on the generalised golden ratio. With a chain's few starts,
    the sequence of synth/quasi_random.py misses an analytical solution more often.
    """
    shares = np.zeros((family.size, len(owners), count))
    for i, owner in enumerate(owners):
        used = family.used[:, owner]
        steps = _kronecker_steps(np.count_nonzero(used))
        shift = chain_random(family.chains[owner], seed, purpose).random(steps.shape)
        shares[used, i] = shift + steps * np.arange(count)
    shares -= np.floor(shares)
    owner = np.repeat(owners, count)
    signed = 2 * shares.reshape(family.size, -1) - 1
    # Most levers that start far from the middle break the pressure-angle limit, so fewer points go there.
    signed = np.where(family.role[:, owner] == "start", signed * (0.45 + 0.45 * signed**2), signed)
    low, high = family.low[:, owner], family.high[:, owner]
    return owner, (low + high) / 2 + signed * (high - low) / 2


@cache
def _kronecker_steps(size: int) -> Array:
    """Return as a column the inverse powers of the generalised golden ratio, for so many coordinates."""
    root = 2.0
    for _ in range(20):
        root = (1 + root) ** (1 / (size + 1))
    return root ** -np.arange(1.0, size + 1)[:, None]


def fit_swing(batch: Batch, points: Array, ends: Array, part: float = 1.0) -> Array:
    """Change the arms as little as will make the output turn that `part` of the scale between the two `ends`."""
    family, spec = batch.family, batch.family.spec
    arms = family.role[:, batch.owner] == "arm"
    low, high = family.low[:, batch.owner], family.high[:, batch.owner]
    travel = spec.travel(ends)
    rise = np.abs(np.diff(spec.scale(ends), axis=0)[0])
    if not spec.scale.direction:
        # Where a scale stands still or comes back to near its start, its ends say nothing of the arms.
        arms = arms & (rise > _LEAST_RISE * spec.scale.swing)
    wanted = part * rise / spec.gear
    # A small motion comes first, since a random design seldom assembles over the whole travel.
    for share in (1e-3, 1e-3, 1.0):
        motion = batch.move(points, share * travel, slopes=True, angles=False)
        with np.errstate(all="ignore"):
            swing = motion.output[1] - motion.output[0]
            miss = np.log(share * wanted / np.abs(swing))
            slope = arms * (motion.slopes[-1][:, 1] - motion.slopes[-1][:, 0]) / swing
            slope *= np.where(slope * miss > 0, points < high, points > low)
            step = np.nan_to_num(slope * miss / ((slope * slope).sum(axis=0) + 1e-3), posinf=0, neginf=0)
        points = np.where(arms, np.clip(points + step, low, high), points)
    return points
