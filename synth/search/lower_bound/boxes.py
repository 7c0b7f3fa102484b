"""Boxes of a chain's coordinates, each with the lower bound that is proved for it so far."""

from dataclasses import dataclass

import numpy as np

from synth.formula.expression import Array


@dataclass(frozen=True)
class Boxes:
    """The ends run by coordinate and box. After the chain's coordinates come the pointer's offset and the sense."""

    low: Array
    high: Array
    bound: Array
    """No design in the box, within the limits, has a smaller utilisation."""

    def __len__(self) -> int:
        return len(self.bound)

    def __getitem__(self, chosen: Array | slice) -> "Boxes":
        return Boxes(self.low[:, chosen], self.high[:, chosen], self.bound[chosen])

    @classmethod
    def joined(cls, parts: list["Boxes"]) -> "Boxes":
        return cls(
            *(np.concatenate(arrays, axis=-1) for arrays in zip(*(vars(part).values() for part in parts), strict=True))
        )

    @property
    def centre(self) -> Array:
        return (self.low + self.high) / 2

    @property
    def radius(self) -> Array:
        """This reaches from the centre, as it is rounded, to both ends."""
        return np.maximum(self.high - self.centre, self.centre - self.low) * (1 + 2.0**-50)

    def halved(self, coordinates: Array) -> "Boxes":
        """Return the two halves of each box, which is cut across its own one of the `coordinates`."""
        cut = np.arange(len(self.low))[:, None] == coordinates
        lower, upper = np.where(cut, self.centre, self.high), np.where(cut, self.centre, self.low)
        return Boxes(np.hstack([self.low, upper]), np.hstack([lower, self.high]), np.tile(self.bound, 2))
