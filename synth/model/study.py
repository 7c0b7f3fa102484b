"""A tolerance study of any formula."""

from collections.abc import Mapping
from dataclasses import dataclass

from synth.formula.expression import Node
from synth.model.spec import Source
from synth.model.variation.tolerances import Production, Variable


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    name: str
    output: Node
    """In `unit`, as a function of the variables."""
    unit: str
    limits: tuple[float, float]
    """An end that is not limited is infinite."""
    variables: tuple[Variable, ...]
    """A constant is a variable whose law has no width."""
    correlations: Mapping[tuple[str, str], float]
    production: Production
    objective: Node | None
    free_means: Mapping[str, tuple[float, float]]
    """The bounds within which a synthesis may move these variables' nominal values."""
    source: Source

    def __repr__(self) -> str:
        return f"Study({self.name!r}, {len(self.variables)} variables)"
