"""This module runs the further analyses that a design's page shows, so that the report need start none."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from synth.accuracy.result import Result
from synth.errors import InputError
from synth.model.built.sources import SET_BACK
from synth.series.matching import analytical_design

if TYPE_CHECKING:
    from synth.scatter.analysis import Scatter

_SAMPLES = 65_536
_IF_SLOW = 16_384
"""A unit in service, or with errors of set-back, is slow to judge, and this many still fill the plots."""


@dataclass(frozen=True)
class Supplement:
    """A supplement holds what a page shows of a design beyond its verdict."""

    theory: Result | None = None
    """This is the design as it was found, before it was rounded or given tolerances."""
    scatter: "Scatter | None" = None
    analytical: tuple[Result, ...] = ()
    """These are the Chebyshev and the Legendre design of the same chain, where those methods apply."""


def supplement_of(shown: Result, theory: Result | None) -> Supplement:
    """Simulate built units of the `shown` design, and design its chain analytically if a search gave `theory`."""
    if shown.design is None:
        return Supplement()
    spec, scatter = shown.design.spec, None
    if spec.production.scatters and shown.built_utilisation is not None and shown.pf not in (0, 1):
        from synth.scatter.analysis import analyse

        samples = _IF_SLOW if SET_BACK in spec.production.bands or spec.service.stated else _SAMPLES
        scatter = analyse(shown.design, "importance", samples, spec.search.seed)
    return Supplement(theory, scatter, _analytical_designs(theory) if theory and theory.method == "search" else ())


def _analytical_designs(theory: Result) -> tuple[Result, ...]:
    if (design := theory.design) is None:
        return ()
    try:
        return tuple(analytical_design(design.spec, design.mechanisms, basis) for basis in ("chebyshev", "legendre"))
    except InputError:
        return ()
