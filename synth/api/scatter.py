"""Scatter, tolerances and forces."""

from dataclasses import replace

from synth.allocation import best_means
from synth.allocation.allocate import Allocation, cheapest_tolerances, without_answer
from synth.api.arguments import Subject, as_design, as_design_or_study, as_study, option, whole
from synth.errors import InputError, blame
from synth.model.design import Design
from synth.model.findings import Finding
from synth.model.study import Study
from synth.scatter.analysis import MAX_SAMPLES, METHODS, Scatter, analyse, own_seed
from synth.statics import forces as statics
from synth.workshop.loads import overload_findings
from synth.workshop.verdict import with_design_verdict


def _seed(subject: Study | Design, seed: int | None) -> int:
    return own_seed(subject) if seed is None else whole("seed", seed)


def _overload(subject: Study | Design) -> tuple[Finding, ...]:
    return overload_findings(subject) if isinstance(subject, Design) else ()


def tolerance(
    subject: Subject, method: str | None = None, *, samples: int | None = None, seed: int | None = None
) -> Scatter:
    """How a design's built units, or a study's output, scatter. With no method, one that suits is chosen."""
    found = as_design_or_study(subject)
    count = None if samples is None else whole("samples", samples, 100, MAX_SAMPLES)
    scatter = analyse(found, option("method", method, METHODS) if method else None, count, _seed(found, seed))
    return replace(scatter, findings=(*scatter.findings, *_overload(found)))


def allocate(subject: Subject, *, grades: bool = False, seed: int | None = None) -> Allocation:
    """The cheapest tolerances that meet the yield; with `grades`, in whole grades of ISO 286."""
    found = as_design_or_study(subject)
    allocation = cheapest_tolerances(found, grades, _seed(found, seed))
    if allocation.passes and (overload := _overload(allocation.subject)):
        return without_answer(replace(allocation, findings=(*allocation.findings, *overload)))
    return allocation


def optimise(study: Subject, *, seed: int | None = None) -> best_means.Optimum:
    """The nominal values of a study's free variables that minimise its objective and meet its yield."""
    found = as_study(study)
    return best_means.optimise(found, _seed(found, seed))


def forces(
    design: Subject,
    method: str = "taylor",
    *,
    positions: int = 101,
    samples: int = 100_000,
    allowed: float | None = None,
    seed: int | None = None,
) -> statics.Forces:
    """Every joint's force along the range, with its scatter by taylor, monte-carlo or both. `allowed` is in N."""
    found, chosen = as_design(design), option("method", method, statics.METHODS)
    positions = whole("positions", positions, 2, statics.MAX_POSITIONS)
    samples, seed = whole("samples", samples, 100, MAX_SAMPLES), _seed(found, seed)
    if allowed is not None and not allowed > 0:
        raise InputError("must be greater than zero", "allowed")
    with blame(file=found.spec.source.file):
        joints = statics.joint_forces(found, chosen, positions, samples, seed, allowed or found.spec.load.allowed)
    return replace(joints, findings=with_design_verdict(joints.findings, found))
