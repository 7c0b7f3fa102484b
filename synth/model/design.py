"""A spec with a chain and its dimensions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from synth.model.kinematics.mechanism import Chain, Mechanism, chain_name, numbered
from synth.model.spec import Source, Spec
from synth.model.variation.tolerances import Tolerance


class FrozenDict(dict[str, Any]):
    """This mapping cannot change, and still pickles and converts to JSON."""

    def _refuse(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("these values are frozen; use dataclasses.replace to make a changed copy")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


@dataclass(frozen=True, repr=False)
class Stage:
    """A stage is one mechanism of a chain, with its dimensions.

    Parameters
    ----------
    mechanism : Mechanism
        The kind of stage, from a spec's `mechanisms`.
    dimensions : mapping of str to float
        Each dimension by its name, in mm or radians.
    start : float
        The driving lever's angle at the zero point, in radians.
    branch : {1, -1}
        Which of its two ways a linkage is assembled in.
    tolerances : mapping of str to Tolerance, optional
        The tolerances that differ from the spec's, by dimension or for "start".
    clearances : mapping of str to float, optional
        The play that goes with a dimension, in mm.
    linearity : float, optional
        A sensor's stated linearity, as a share of its full scale, if it differs from the spec's.

    Examples
    --------
    >>> sine = synth.example("comparator").mechanisms["sine"]
    >>> synth.Stage(sine, {"k": 6.0}).arms
    {'k': 6.0}
    """

    mechanism: Mechanism
    dimensions: Mapping[str, float]
    start: float = 0.0
    branch: int = 1
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    """These tolerances, by dimension or for "start", take the place of the production's."""
    clearances: Mapping[str, float] = field(default_factory=dict)
    expansions: Mapping[str, float] = field(default_factory=dict)
    """The search chose these coefficients, per kelvin, for the lengths that compensate for temperature."""
    linearity: float | None = None

    def __post_init__(self) -> None:
        for name in ("dimensions", "tolerances", "clearances", "expansions"):
            object.__setattr__(self, name, FrozenDict(getattr(self, name)))

    def __repr__(self) -> str:
        return f"Stage({self.mechanism.name!r}, {dict(self.dimensions)}, start={self.start}, branch={self.branch})"

    @cached_property
    def values(self) -> Mapping[str, float]:
        """These are the values of every variable of the mechanism's expressions but the drive."""
        return FrozenDict(self.dimensions, start=self.start, branch=float(self.branch))

    @property
    def arms(self) -> dict[str, float]:
        return dict(zip(self.mechanism.arms, self._arm_lengths, strict=True))

    @cached_property
    def _arm_lengths(self) -> list[float]:
        return [float(length) for length in self.mechanism.arm_lengths(self.values)]

    def to_dict(self) -> dict[str, Any]:
        """Return the stage as ``--json`` prints it.

        Returns
        -------
        dict
            The mechanism's name, the dimensions and the start angle, in mm and degrees.

        Examples
        --------
        >>> synth.example("built-comparator").stages[0].to_dict()
        {'mechanism': 'sine', 'dimensions': {'k': 5.8183}, 'start': 0.0}
        """
        dimensions = {
            dimension.name: math.degrees(value) if dimension.kind == "angle" else value
            for dimension in self.mechanism.dimensions
            for value in [self.dimensions[dimension.name]]
        }
        entry = {"mechanism": self.mechanism.name, "dimensions": dimensions, "start": math.degrees(self.start)}
        return entry | ({"branch": self.branch} if self.mechanism.branched else {})


@dataclass(frozen=True)
class Design:
    """A design is a spec together with a chain of mechanisms and their dimensions.

    Parameters
    ----------
    spec : Spec
        What the design has to meet.
    stages : tuple of Stage
        The mechanisms, from the input to the pointer.

    Examples
    --------
    >>> spec = synth.example("comparator")
    >>> design = synth.Design(spec, (synth.Stage(spec.mechanisms["sine"], {"k": 4.0}),))
    >>> design.chain, synth.check(design).passes
    ('sine', False)
    """

    spec: Spec
    stages: tuple[Stage, ...]

    @property
    def source(self) -> Source:
        return self.spec.source

    @property
    def mechanisms(self) -> Chain:
        return tuple(stage.mechanism for stage in self.stages)

    @property
    def scatters(self) -> bool:
        """This is true if built units differ from one another, by the spec's word or by a stage's."""
        return self.spec.production.scatters or any(
            stage.tolerances or stage.clearances or stage.linearity for stage in self.stages
        )

    @property
    def beyond_theory(self) -> bool:
        """This is true if a verdict needs more than the theoretical error, since units scatter or are judged in
        service.
        """
        return self.scatters or self.spec.service.stated

    @property
    def expansions(self) -> dict[str, float]:
        """Each length or bought part's figure, named as in a ranking, grows by this share for each kelvin."""
        temperature = self.spec.service.temperature
        return {
            numbered(name, number): stage.expansions.get(name, coefficient)
            for number, stage in enumerate(self.stages, 1)
            for name, coefficient in temperature.of_stage(stage.mechanism, number).items()
        }

    @property
    def chain(self) -> str:
        return chain_name(self.mechanisms)
