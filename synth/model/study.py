"""Describes a tolerance study of any formula."""

from collections.abc import Mapping
from dataclasses import dataclass

from synth.formula.expression import Node
from synth.model.spec import Source
from synth.model.variation.tolerances import Production, Variable


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A study asks how the value of a formula scatters when its variables do.

    `load` reads one from a file with a ``[model]`` table, for `tolerance`, `allocate` and `optimise`.

    Attributes
    ----------
    name, unit : str
        The study's title, and the unit of its output.
    limits : tuple of float
        The least and the greatest acceptable output, in `unit`.
    variables : tuple of Variable
        The formula's inputs, each with its distribution.
    correlations : mapping
        The correlation coefficient of each pair of variables that has one.
    free_means : mapping
        The bounds of the nominal values that `optimise` may change.

    Examples
    --------
    >>> study = synth.example("sine-scatter")
    >>> [variable.name for variable in study.variables], study.unit
    (['x', 'r'], 'rad')
    """

    name: str
    output: Node
    """The output is a function of the variables, in `unit`."""
    unit: str
    limits: tuple[float, float]
    """An end that is not limited is infinite."""
    variables: tuple[Variable, ...]
    """A constant is a variable whose law has no width."""
    correlations: Mapping[tuple[str, str], float]
    production: Production
    objective: Node | None
    free_means: Mapping[str, tuple[float, float]]
    """A synthesis may move these variables' nominal values within these bounds."""
    source: Source

    def __repr__(self) -> str:
        return f"Study({self.name!r}, {len(self.variables)} variables)"
