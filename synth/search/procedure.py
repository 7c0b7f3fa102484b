"""This module searches a batch of chains in two passes, which are the units of work that go to other cores.

`explore` finds each chain's local minima. `refine` adds warm starts, restarts the leaders, finishes the design of
least error, and for a chain that cannot pass, finds the design with the widest usable range.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from synth.accuracy.result import Result, no_design, placed
from synth.candidates.family import Batch, Family
from synth.formula.expression import Array
from synth.model.findings import failure
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Spec
from synth.search.conflicts import cannot_fit, with_conflict, with_motion_fault
from synth.search.effort import ANALYTICAL_RESTART, RESTARTS, Effort, Plan, extra_restarts_for, plan_for
from synth.search.finalists import Finalist, least_error, least_error_near, polished_minima
from synth.search.polish.objective import Objective, Targets
from synth.search.polish.pool import Pool
from synth.search.progress import part_of, reached
from synth.search.restarts import until_agreed
from synth.search.starts import SAME_MINIMUM, appraised, refitted, restarted, successive_halving
from synth.search.widest_range import widest_range
from synth.series.matching import PATIENCE, solutions

_BEFORE_RESTARTS, _BEFORE_WIDENING = 0.2, 0.8
"""These shares of the second pass's time are over before the extra restarts and before the widest ranges."""
_SOLUTIONS = 4
"""Each contender starts from this many analytical solutions."""
_KEPT_MINIMA = 12
"""Each chain keeps this many local minima between the passes."""
_CURVE_POINTS = np.sin(np.linspace(-1.5, 1.55, 16))
"""Error curves are compared at these points, which are lopsided so that no two mirror each other."""


@dataclass(frozen=True)
class LocalMinimum:
    stages: list[Array]
    """Each stage has an array of coordinates."""
    merit: float = np.inf
    """The merit is that of the root mean square error."""
    restart_bits: int = 0
    offset: float = 0.0


@dataclass(frozen=True)
class Job:
    """A job holds one chain and what is known of it so far."""

    chain: Chain
    listed: bool
    """A chain that is not listed is searched only to seed and unmask the longer ones."""
    minima: Sequence[LocalMinimum] = ()
    warm_starts: Sequence[LocalMinimum] = ()
    """The search also starts from these optima of related chains."""
    contender: bool = False
    """A contender may be among the best, so it starts from its analytical solutions too."""
    leader: bool = False
    """A leader may well be built, so it is restarted until its restarts agree."""
    result: Result | None = None
    error_curve: Array | None = field(default=None, repr=False)
    """This is the error curve of the design of least utilisation."""


@dataclass(frozen=True)
class Run:
    spec: Spec
    effort: Effort
    chains: int
    widen: bool = True
    """If this is true, a chain that fails is searched again for its widest usable range."""


def explore(run: Run, jobs: Sequence[Job]) -> list[Job]:
    family = Family(run.spec, [job.chain for job in jobs])
    plan = plan_for(family, run.effort, run.chains)
    objective = Objective(family, plan.nodes)
    return with_minima(objective, jobs, restarted(objective, np.arange(len(jobs)), plan, range(RESTARTS)))


def with_minima(objective: Objective, jobs: Sequence[Job], pool: Pool) -> list[Job]:
    """Return the jobs, each with its chain's best distinct candidates in the pool as its local minima."""
    family, pool = objective.family, pool.best(_KEPT_MINIMA, same=SAME_MINIMUM)
    minima: list[list[LocalMinimum]] = [[] for _ in jobs]
    for owner, point, merit, restart_bits in zip(pool.owner, pool.points.T, pool.merit, pool.restart_bits, strict=True):
        minima[owner].append(
            LocalMinimum(family.split(owner, point), merit, int(restart_bits), point[-1] * objective.floating)
        )
    return [replace(job, minima=own_minima) for job, own_minima in zip(jobs, minima, strict=True)]


def refine(run: Run, jobs: Sequence[Job]) -> list[Job]:
    family = Family(run.spec, [job.chain for job in jobs])
    plan = plan_for(family, run.effort, run.chains)
    objective = Objective(family, plan.nodes)
    contenders = np.flatnonzero([job.contender for job in jobs])
    leaders = np.flatnonzero([job.leader for job in jobs])

    minima = _pool(objective, [job.minima for job in jobs])
    minima += _from_warm_starts(objective, jobs, contenders, plan)
    minima = minima.best(_KEPT_MINIMA, same=SAME_MINIMUM)
    pool = polished_minima(objective, minima.reopened(), leaders)
    reached(_BEFORE_RESTARTS)
    pool, restarts = until_agreed(
        objective,
        pool,
        leaders,
        extra_restarts_for(family, run.effort, run.chains),
        part_of(reached, _BEFORE_RESTARTS, _BEFORE_WIDENING),
    )
    best = least_error(objective, pool)
    reached(_BEFORE_WIDENING)

    failing = [i for i, job in enumerate(jobs) if job.listed and not (i in best and best[i].assessment.passes)]
    failing = [i for i in failing if i in best or not cannot_fit(family, pool.of_chains(np.array([i])))]
    widest = widest_range(objective, minima, np.array(failing), plan) if failing and run.widen else {}
    best |= least_error_near(objective, widest, best)
    done, agreed = [], pool.agreement(len(jobs))
    for i, (job, curve) in enumerate(zip(jobs, _error_curves(objective, best), strict=True)):
        row = _row(run.spec, job, best.get(i), widest.get(i))
        if row and i not in best:
            row = with_motion_fault(row, family, pool.of_chains(np.array([i]))) or with_conflict(row, family, i)
        if row and i in best:
            row = placed(row, restarts=int(restarts[i]) + job.contender, restarts_agreed=int(agreed[i]))
        done.append(replace(job, minima=(), warm_starts=(), result=row, error_curve=curve))
    return done


def _from_warm_starts(objective: Objective, jobs: Sequence[Job], contenders: Array, plan: Plan) -> Pool:
    family = objective.family
    starts = refitted(replace(objective, nodes=plan.coarse_nodes), _pool(objective, [job.warm_starts for job in jobs]))
    # The deepest basins are too narrow for a sample to hit, but an analytical solution lies in each.
    tries = plan.starts + _SOLUTIONS
    owner, points = solutions(family, contenders, "interpolation", tries, plan.newton_steps, patience=PATIENCE)
    solved = appraised(objective, Batch(family, owner), points).best(_SOLUTIONS)
    starts += replace(solved, restart_bits=solved.restart_bits + (1 << ANALYTICAL_RESTART))
    return successive_halving(objective, starts, replace(plan, starts=min(plan.starts, _KEPT_MINIMA)))


def _pool(objective: Objective, minima: list[Sequence[LocalMinimum]]) -> Pool:
    family = objective.family
    flat = [minimum for own_minima in minima for minimum in own_minima]
    points = np.array([[*family.join(minimum.stages), *[minimum.offset] * objective.floating] for minimum in flat])
    return Pool(
        np.repeat(np.arange(len(minima)), [len(own_minima) for own_minima in minima]),
        points.reshape(len(flat), family.size + objective.floating).T,
        np.array([minimum.merit for minimum in flat]),
        np.zeros(len(flat)),
        np.array([minimum.restart_bits for minimum in flat], np.int64),
    )


def _row(spec: Spec, job: Job, best: Finalist | None, widest: Finalist | None) -> Result | None:
    if not job.listed:
        return None
    assessments = [finalist.assessment for finalist in (widest, best) if finalist]
    least = min(
        (
            assessment.utilisation
            for assessment in assessments
            if assessment.keeps_limits and assessment.utilisation is not None
        ),
        default=None,
    )
    if len(assessments) == 2 and assessments[1].fails_within(assessments[0].reach):
        assessments.pop()
    shown = max(reversed(assessments), key=lambda assessment: (assessment.passes, assessment.reach), default=None)
    if shown is None or not shown.reach:
        reason = "no dimensions within the limits follow the scale, even next to the zero point"
        return placed(no_design(spec, job.chain, failure("no-design", reason)), best_utilisation=least, method="search")
    return placed(shown.result(), best_utilisation=least, method="search")


def _error_curves(objective: Objective, best: dict[int, Finalist]) -> list[Array | None]:
    family, spec = objective.family, objective.spec
    curves = {}
    if best:
        targets = Targets.at(spec, (spec.low + spec.high + spec.span * _CURVE_POINTS[:, None]) / 2)
        points = np.array([finalist.point for finalist in best.values()]).T
        motion = Batch(family, np.array(list(best))).move(points, targets.travel, angles=False)
        with np.errstate(all="ignore"):
            curves = dict(zip(best, np.nan_to_num(objective.shares(motion.output, targets, points)[0].T), strict=True))
    return [curves.get(owner) for owner in range(len(family.chains))]
