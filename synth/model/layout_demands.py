"""This module holds what a spec demands of the layout, and says which chains can be laid out."""

from collections.abc import Iterable
from dataclasses import dataclass

from synth.errors import InputError
from synth.formula.expression import ZERO
from synth.model.kinematics.mechanism import Chain, Mechanism, chain_name

CENTRE_SLACK = 0.01
"""The pointer's shaft may be so many mm from the centre, which lets a design be written in round figures."""


@dataclass(frozen=True)
class Layout:
    """A layout binds the movement to its case, to the place of its input, or to both."""

    case: float | None = None
    """Every part but the input and the pointer stays within this diameter about the pointer's shaft, in mm."""
    at: complex | None = None
    """This is the place of the input's tip at the zero point or, if the input turns, that of its shaft."""
    direction: float | None = None
    """The tip moves in this direction as the reading rises, in radians counter-clockwise from the right."""


def obstacle(chain: Chain) -> str | None:
    """Say why a chain cannot be laid out, or return None if it can."""
    for mechanism in chain:
        if mechanism.geometry is None and mechanism.bought:
            return f"{mechanism.name} is a bought part, whose size is not known"
        if mechanism.geometry is None:
            return f"{mechanism.name} has no [points] that say where its parts are"
        if mechanism.gives != "angle" or mechanism.geometry.turns_coupler:
            return f"{mechanism.name} turns no shaft"
        if not _is_plane(mechanism):
            return f"{mechanism.name} is a spatial mechanism"
    return None


def _is_plane(mechanism: Mechanism) -> bool:
    geometry = mechanism.geometry
    assert geometry
    shafts = [link.axis for link in (geometry.driver, geometry.driven) if link.axis and not link.slides]
    return geometry.plane and all(axis[0] is ZERO and axis[1] is ZERO for axis in shafts)


def require_plane(chains: Iterable[Chain], file: str = "") -> None:
    """Refuse the first of these chains that cannot be laid out."""
    for chain in chains:
        if cause := obstacle(chain):
            remedy = "choose a plane chain, or leave [layout] out"
            raise InputError(f"{chain_name(chain)} cannot be laid out, since {cause}; {remedy}", "layout", file)
