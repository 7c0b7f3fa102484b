"""A pool holds the candidates that a search has in hand."""

from dataclasses import dataclass, replace

import numpy as np

from synth.formula.expression import Array

FIRST_RADIUS = 0.25
_SAME_POLISHED_MINIMUM = 1e-4
_AGREES = 0.01
"""A restart agrees with the best if its error is greater by less than this share."""
_EXACT = np.log(1e-7)
"""Errors under this share of the envelope are all as good as none."""


@dataclass(frozen=True)
class Pool:
    owner: Array
    """Each candidate belongs to the chain with this index in the family."""
    points: Array
    merit: Array
    """The merit is the logarithm of the goal, plus the penalty for broken limits. Lower is better."""
    radius: Array
    """Each candidate is polished in a trust region of this radius, which is zero once it has converged."""
    restart_bits: Array
    """A bit is set for each independent restart that led to the candidate. A warm start has none."""

    @classmethod
    def of(cls, owner: Array, points: Array, merit: Array | None = None) -> "Pool":
        merit = np.full(len(owner), np.inf) if merit is None else merit
        return cls(owner, points, merit, np.full(len(owner), FIRST_RADIUS), np.zeros(len(owner), np.int64))

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, chosen: Array | slice) -> "Pool":
        return Pool(*(part[..., chosen] for part in vars(self).values()))

    def __add__(self, other: "Pool") -> "Pool":
        parts = zip(vars(self).values(), vars(other).values(), strict=True)
        return Pool(*(np.concatenate(pair, axis=-1) for pair in parts))

    def of_chains(self, owners: Array) -> "Pool":
        return self[np.isin(self.owner, owners)]

    def ranked(self, by_restart: bool = False) -> tuple["Pool", Array]:
        """Return the pool sorted by chain and merit, and each candidate's place within its chain or its restart."""
        pool = self[np.lexsort((self.merit, self.restart_bits * by_restart, self.owner))]
        first = (np.diff(pool.owner, prepend=-1) != 0) | (np.diff(pool.restart_bits * by_restart, prepend=-1) != 0)
        index = np.arange(len(pool))
        return pool, index - np.maximum.accumulate(index * first)

    def best(
        self, count: int, within: float = np.inf, by_restart: bool = False, same: float = _SAME_POLISHED_MINIMUM
    ) -> "Pool":
        """Return up to `count` candidates of each chain, or restart, whose merit is `within` that of the best.

        Candidates whose merits differ by less than `same` are merged, with their restart bits.
        """
        pool, place = self[np.isfinite(self.merit)].ranked(by_restart)
        if not len(pool):
            return pool
        twin = (
            (place > 0)
            & (np.diff(pool.merit, prepend=0) < same)
            & ((np.roll(pool.radius, 1) == 0) | (same > _SAME_POLISHED_MINIMUM))
        )
        restart_bits = np.bitwise_or.reduceat(pool.restart_bits, np.flatnonzero(~twin))
        pool, place = replace(pool[~twin], restart_bits=restart_bits).ranked(by_restart)
        return pool[(place < count) & (pool.merit <= pool.merit[np.arange(len(pool)) - place] + within)]

    def agreement(self, chains: int) -> Array:
        """Return, for each chain, how many restarts have done as well as its best candidate."""
        least, restart_bits = np.full(chains, np.inf), np.zeros(chains, np.int64)
        np.minimum.at(least, self.owner, self.merit)
        near = np.isfinite(self.merit) & (self.merit <= np.maximum(least[self.owner] + _AGREES, _EXACT))
        np.bitwise_or.at(restart_bits, self.owner[near], self.restart_bits[near])
        return np.bitwise_count(restart_bits)

    def reopened(self, radius: float = FIRST_RADIUS) -> "Pool":
        return replace(self, radius=np.full(len(self), radius))
