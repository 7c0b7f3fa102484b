"""These functions rank chains, design one, and trade the error for something else."""

import math
from collections.abc import Callable, Sequence
from numbers import Real
from typing import TYPE_CHECKING

from synth.accuracy.result import Result, placed
from synth.api.arguments import Subject, as_asked, option, seeded
from synth.api.ranking import Ranking
from synth.errors import InputError, quoted
from synth.model.built.adjusters import require_names
from synth.model.chains import chain_of, chains_of
from synth.report.front import Front
from synth.search.algorithms import ALGORITHMS, Algorithm
from synth.search.effort import EFFORTS
from synth.search.progress import part_of
from synth.workshop.analytical import rows_by_method
from synth.workshop.optimality import with_lower_bounds
from synth.workshop.synthesis import METHODS, designed, ranked_rows

if TYPE_CHECKING:
    from synth.search.problem import ChainProblem

_PROVE_SECONDS = 60.0
_SHARE_OF_SEARCH = 0.1
"""The search takes this share of the time of a ranking with proofs."""


def rank(
    spec: Subject,
    chains: str | Sequence[str] | None = None,
    *,
    method: str = "search",
    effort: str = "normal",
    seed: int | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
    algorithm: str | None = None,
    prove: bool = False,
    prove_seconds: float | None = None,
) -> Ranking:
    """Find each chain's best design, and rank the chains by their error.

    Parameters
    ----------
    spec : Spec or Design
        What `load` or `example` returned. A design's stages are set aside.
    chains : str or sequence of str, optional
        Names such as ``"sine+3"``, or patterns such as ``"*+*"``, in place of the spec's.
    method : {"search", "chebyshev", "legendre", "interpolation"}
        How dimensions are found: by numerical search, by matching the series of the error to a polynomial, or
        by making the error vanish at precision points.
    effort : {"normal", "quick", "thorough"}
        How hard to search.
    seed : int, optional
        The random seed, in place of the file's.
    jobs : int or None
        The number of cores to use: -1 for all, or None for all where that saves time. It changes no result.
    scheduler : str, optional
        The address of a dask cluster to run on. It changes no result.
    progress : callable, optional
        A function that is called with the share of the work that is done, from 0 to 1.
    algorithm : {"de", "ga", "pso", "cmaes"}, optional
        One of pymoo's algorithms as the global search, in place of the default. The polish and the check follow.
    prove : bool
        Whether to prove a `lower_bound` on the theoretical utilisation of each chain.
    prove_seconds : float, optional
        The time that the proofs may take, 60 s by default. Giving it implies `prove`.

    Returns
    -------
    Ranking
        A result for each chain, the best first, with the design to build in `advice`.

    Examples
    --------
    >>> ranking = synth.rank(synth.example("comparator"), ["sine", "sine+3"], effort="quick")
    >>> [(row.chain, row.passes) for row in ranking]
    [('sine+3', True), ('sine', False)]
    """
    from synth.workshop.advice.estimate import with_estimates

    spec, level = seeded(spec, seed), option("effort", effort, EFFORTS)
    chosen, told = option("method", method, METHODS), progress or (lambda _: None)
    listed = chains_of(spec, chains)
    require_names(spec, listed)
    solver, seconds = _search_options(chosen, algorithm, prove, prove_seconds)
    searching = _SHARE_OF_SEARCH if seconds else 1.0
    if chosen == "search":
        rows = ranked_rows(spec, listed, level, jobs, scheduler, part_of(told, 0, searching), solver)
    else:
        rows = rows_by_method(spec, listed, chosen, level, jobs, scheduler, told)
    rows = tuple(map(with_estimates, rows))
    if seconds:
        rows = with_lower_bounds(spec, rows, level, seconds, jobs, scheduler, part_of(told, searching, 1))
    return Ranking(spec, rows, level, as_asked(chains), chosen, solver)


def _search_options(
    method: str, algorithm: str | None, prove: bool, seconds: float | None
) -> tuple[Algorithm | None, float]:
    """Return the algorithm, and the seconds for proofs, which are 0 if none is wanted."""
    for name, asked in (("algorithm", algorithm), ("prove", prove or seconds is not None)):
        if asked and method != "search":
            raise InputError(f"belongs to the search, and cannot go with the method {method}", name)
    if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < math.inf):
        raise InputError(f"must be a number of seconds above zero, not {quoted(seconds)}", "prove_seconds")
    solver = None if algorithm is None else option("algorithm", algorithm, ALGORITHMS)
    return solver, seconds or _PROVE_SECONDS * bool(prove)


def design(
    spec: Subject,
    chain: str,
    method: str = "search",
    *,
    points: Sequence[float] | None = None,
    effort: str = "normal",
    seed: int | None = None,
    algorithm: str | None = None,
    prove: bool = False,
    prove_seconds: float | None = None,
) -> Result:
    """Find one chain's dimensions, and check their true error.

    Parameters
    ----------
    spec : Spec or Design
        What `load` or `example` returned. A design's stages are set aside.
    chain : str
        The chain's mechanisms from the input on, such as ``"sine+3"``.
    method : {"search", "chebyshev", "legendre", "interpolation"}
        How dimensions are found: by numerical search, by matching the series of the error to a polynomial, or
        by making the error vanish at precision points.
    points : sequence of float, optional
        The precision points of an interpolation, in the range's unit. Chebyshev's are the default.
    effort : {"normal", "quick", "thorough"}
        How hard to search.
    seed : int, optional
        The random seed, in place of the file's.
    algorithm : {"de", "ga", "pso", "cmaes"}, optional
        One of pymoo's algorithms as the global search, in place of the default. The polish and the check follow.
    prove : bool
        Whether to prove a `lower_bound` on the theoretical utilisation of the chain.
    prove_seconds : float, optional
        The time that the proofs may take, 60 s by default. Giving it implies `prove`.

    Returns
    -------
    Result
        The verdict and its figures. Its `design` has the dimensions, or is None if none were found.

    Examples
    --------
    >>> result = synth.design(synth.example("comparator"), "sine+3", effort="quick")
    >>> result.passes, sorted(result.design.stages[1].dimensions)
    (True, ['l', 'r'])
    """
    from synth.workshop.advice.estimate import with_estimates

    spec, chosen = seeded(spec, seed), option("method", method, METHODS)
    level = option("effort", effort, EFFORTS)
    named = chain_of(spec, chain)
    require_names(spec, [named])
    solver, seconds = _search_options(chosen, algorithm, prove, prove_seconds)
    result = with_estimates(designed(spec, named, None if chosen == "search" else chosen, points, level, solver))
    if not seconds:
        return result
    return placed(with_lower_bounds(spec, [result], level, seconds, 1, None, lambda _: None)[0], rank=None)


def problem(spec: Subject, chain: str) -> "ChainProblem":
    """Return the design of one chain as a pymoo problem, for an optimiser of your own.

    Parameters
    ----------
    spec : Spec or Design
        What `load` or `example` returned. A design's stages are set aside.
    chain : str
        The chain's mechanisms from the input on, such as ``"sine+3"``.

    Returns
    -------
    pymoo.core.problem.Problem
        Its objective F is the theoretical utilisation: of exact dimensions, at the reference temperature, and
        with no hysteresis. Tolerances, service and `limits.step` are not in it, so give its optimum to `check`.
        Each constraint G is at most zero within the limits.
        Its method ``design(x)`` turns a point into a `Design`.

    Examples
    --------
    >>> problem = synth.problem(synth.example("comparator"), "sine+3")
    >>> problem.design((problem.xl + problem.xu) / 2).chain
    'sine+3'
    """
    from synth.search.problem import ChainProblem

    checked = seeded(spec, None)
    named = chain_of(checked, chain)
    require_names(checked, [named])
    return ChainProblem(checked, named)


def tradeoff(
    spec: Subject,
    against: str = "size",
    chains: str | Sequence[str] | None = None,
    *,
    seed: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Front:
    """Find the Pareto front of the error against another criterion, across the five leading chains.

    Parameters
    ----------
    spec : Spec or Design
        What `load` or `example` returned. A design's stages are set aside.
    against : {"size", "pressure-angle", "range", "cost"}
        What to trade the error for: the longest arm, the largest pressure angle, the usable range, or the
        cost of the tolerances. The usable range is a theoretical figure, and is refused for a spec in service.
    chains : str or sequence of str, optional
        Names such as ``"sine+3"``, or patterns such as ``"*+*"``, in place of the spec's.
    seed : int, optional
        The random seed, in place of the file's.
    progress : callable, optional
        A function that is called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    Front
        The designs that no other beats in both, from the least error to the greatest.

    Examples
    --------
    >>> front = synth.tradeoff(synth.example("dial-indicator"), "size", "sine")
    >>> front.against, front.points[0].result.chain
    ('size', 'sine')
    """
    from synth.pareto.front import CRITERIA, pareto_front, require_criterion

    criterion, told = option("against", against, CRITERIA), progress or (lambda _: None)
    spec = seeded(spec, seed)
    require_criterion(spec, criterion)
    listed = chains_of(spec, chains)
    require_names(spec, listed)
    rows = ranked_rows(spec, listed, "normal", 1, None, lambda share: told(share / 2))
    return Front(spec, criterion, pareto_front(spec, rows, criterion), as_asked(chains))
