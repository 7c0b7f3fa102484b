"""The gear train between a chain and its pointer, and the choice of whole teeth for a ratio."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import TypeAlias

MODULES = (0.1, 0.12, 0.16, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0)
"""These are the modules of the first series of DIN 780, in mm, over the sizes that instruments use."""
USUAL_MODULE = 0.2
USUAL_TEETH = 12
FEWEST_TEETH = 6
MOST_MESHES = 4
GREATEST_STEP = 20
"""A ratio above this is shared between several meshes."""
_PINIONS = (12, 10, 14, 15, 16, 11, 13, 18, 20, 17, 19, 21, 22, 23, 24, 25)
"""A chosen pinion has one of these numbers of teeth, and the earlier the better."""
_MOST_TEETH = 300
_SAME = 1e-9

Teeth: TypeAlias = tuple[tuple[int, int], ...]
"""Each mesh has the teeth of its driving wheel and of its driven pinion, from the chain to the pointer."""


@dataclass(frozen=True)
class Mesh:
    """A wheel or a sector drives a pinion from outside. Both are given by their pitch radii, in mm."""

    wheel: float
    pinion: float
    module: float | None = None
    """The module is None where no whole teeth give these radii, so that the mesh is only two pitch circles."""

    @property
    def teeth(self) -> tuple[int, int] | None:
        """The wheel and the pinion have so many teeth. A sector's are counted round its whole circle."""
        return (round(2 * self.wheel / self.module), round(2 * self.pinion / self.module)) if self.module else None

    @property
    def ratio(self) -> float:
        return self.wheel / self.pinion

    @property
    def centre_distance(self) -> float:
        return self.wheel + self.pinion


@dataclass(frozen=True)
class Train:
    """The meshes run from the chain's last shaft to the pointer's. Each pinion shares a shaft with the next wheel.

    A pointer that sits on the chain's last shaft has a train with no meshes.
    """

    meshes: tuple[Mesh, ...] = ()
    sized: bool = False
    """The spec states the module or the pinion. Only then do the run-out and the friction of the train count."""

    @property
    def ratio(self) -> float:
        return math.prod(mesh.ratio for mesh in self.meshes)

    @property
    def sense(self) -> int:
        """The sense is 1 if the pointer turns as the chain's last shaft does, and −1 if it turns the other way."""
        return -1 if len(self.meshes) % 2 else 1

    @property
    def has_teeth(self) -> bool:
        return all(mesh.module for mesh in self.meshes)

    @property
    def turns(self) -> tuple[float, ...]:
        """Each pinion turns so often for one turn of the chain's last shaft."""
        return tuple(math.prod(mesh.ratio for mesh in self.meshes[: i + 1]) for i in range(len(self.meshes)))


def ratio_of(teeth: Teeth) -> float:
    return math.prod(wheel for wheel, _ in teeth) / math.prod(pinion for _, pinion in teeth)


def train_for(ratio: float, teeth: Teeth, module: float | None, pinion: float | None, usual: float) -> Train:
    """Return the train that has exactly this ratio, with whatever the spec leaves open chosen.

    `teeth`, `module` and the pitch radius of the pointer's `pinion` are as stated. The module is the `usual` one if
    nothing settles it. A pinion that is stated with neither teeth nor module is that of a single mesh.
    """
    sized = bool(module or pinion)
    if ratio == 1 and not teeth and not sized:
        return Train()
    if teeth and math.isclose(ratio_of(teeth), ratio, rel_tol=_SAME):
        module = module or (2 * pinion / teeth[-1][1] if pinion else usual)
    elif pinion and not module:
        teeth, module = next(_single_meshes(ratio, pinion), ((), None))
    else:
        module = module or usual
        teeth = whole_teeth(ratio, round(2 * pinion / module) if pinion else None)
    if teeth and module:
        return Train(tuple(Mesh(module * wheel / 2, module * driven / 2, module) for wheel, driven in teeth), sized)
    count = 1 if pinion else min(_fewest_meshes(ratio), MOST_MESHES)
    step = ratio ** (1 / count)
    radius = pinion or (module or usual) * USUAL_TEETH / 2 / min(step, 1)
    return Train((Mesh(step * radius, radius),) * count, sized)


def is_whole(number: float) -> bool:
    return math.isclose(number, round(number), rel_tol=_SAME)


def _single_meshes(ratio: float, pinion: float) -> Iterator[tuple[Teeth, float]]:
    """Yield the teeth and the standard module of each mesh that has this pinion, the nearest to the usual first."""
    fewer = 2 * pinion * min(ratio, 1)
    for module in sorted(MODULES, key=lambda module: abs(math.log(fewer / module / (USUAL_TEETH + 1)))):
        driven = 2 * pinion / module
        if is_whole(driven) and is_whole(ratio * driven) and round(fewer / module) >= min(_PINIONS):
            yield ((round(ratio * driven), round(driven)),), module


def _fewest_meshes(ratio: float) -> int:
    return max(math.ceil(abs(math.log(ratio, GREATEST_STEP)) - _SAME), 1)


@lru_cache(maxsize=64)
def whole_teeth(ratio: float, last: int | None = None) -> Teeth:
    """Return teeth that give the ratio exactly in as few meshes as will do, or none if there are none.

    `last` is the number of teeth on the pointer's pinion, if that is settled.
    """
    if ratio < 1 and last:
        return ((round(ratio * last), last),) if is_whole(ratio * last) and ratio * last >= FEWEST_TEETH else ()
    if ratio < 1:
        return tuple((pinion, wheel) for wheel, pinion in whole_teeth(1 / ratio))
    fewest = _fewest_meshes(ratio)
    for count in range(fewest, min(fewest + 1, MOST_MESHES) + 1):
        free = combinations_with_replacement(_PINIONS, count - bool(last))
        for chosen in sorted(free, key=lambda pinions: sum(map(_PINIONS.index, pinions))):
            pinions = (*chosen, last) if last else chosen
            product = ratio * math.prod(pinions)
            if is_whole(product) and (wheels := _even_factors(round(product), count, max(pinions))):
                return tuple(zip(wheels, pinions, strict=True))
    return ()


def _even_factors(product: int, count: int, least: int, most: int = _MOST_TEETH) -> Sequence[int]:
    """Return `count` falling factors of the product within these bounds, with the first as small as it can be."""
    if count == 1:
        return [product] if least <= product <= most else []
    for first in range(max(math.ceil(product ** (1 / count) - _SAME), least), most + 1):
        if product % first == 0 and (rest := _even_factors(product // first, count - 1, least, first)):
            return [first, *rest]
    return []


def nearest_teeth(ratio: float) -> Teeth:
    """Return whole teeth whose ratio is near one that none give exactly, or none if it is beyond any train."""
    if ratio < 1:
        return tuple((pinion, wheel) for wheel, pinion in nearest_teeth(1 / ratio))
    near = {Fraction(round(ratio * pinion), pinion) for pinion in _PINIONS}
    trains = (whole_teeth(float(fraction)) for fraction in sorted(near, key=lambda fraction: abs(fraction - ratio)))
    return next(filter(None, trains), ())
