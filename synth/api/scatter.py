"""These functions find scatter, tolerances and forces."""

from dataclasses import replace

from synth.accuracy.service import service_check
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


def _other_reasons(subject: Study | Design) -> tuple[Finding, ...]:
    """Return the reasons to fail that no share of units shows: those of the nominal design in service, and overload."""
    if isinstance(subject, Study):
        return ()
    in_service = service_check(subject).findings if subject.spec.service.stated else ()
    return (*in_service, *overload_findings(subject))


def tolerance(
    subject: Subject, method: str | None = None, *, samples: int | None = None, seed: int | None = None
) -> Scatter:
    """Predict how a design's built units, or a study's output, scatter, and what share of them fail.

    Parameters
    ----------
    subject : Design or Study
        A design with tolerances, or a study of a formula.
    method : {"fosm", "second-order", "exact", "gram-charlier", "monte-carlo", "importance"}, optional
        How the distribution is found: by a Taylor expansion of first or second order, by transforming the
        distributions, by a Gram-Charlier series, by plain simulation, or by importance sampling for rare
        failures. By default, one that suits the subject is chosen.
    samples : int, optional
        The number of units to simulate, at least 100.
    seed : int, optional
        The random seed, in place of the file's.

    Returns
    -------
    Scatter
        It has the `nominal` value, the `mean`, the `std` and the `interval` at the file's confidence, all in
        `unit`; for a design these are of the error where it scatters most. `pf` is the share of units that
        fail, `passes` says whether the required yield is met, and `shares` gives each variable's share of the
        variance.

    Examples
    --------
    >>> scatter = synth.tolerance(synth.example("sine-scatter"), "fosm")
    >>> round(scatter.mean, 4), round(scatter.std, 5), scatter.unit
    (0.3566, 0.00113, 'rad')
    """
    checked = as_design_or_study(subject)
    count = None if samples is None else whole("samples", samples, 100, MAX_SAMPLES)
    scatter = analyse(checked, option("method", method, METHODS) if method else None, count, _seed(checked, seed))
    return replace(scatter, findings=(*scatter.findings, *_other_reasons(checked)))


def allocate(subject: Subject, *, grades: bool = False, seed: int | None = None) -> Allocation:
    """Find the cheapest tolerances that meet the required yield.

    Parameters
    ----------
    subject : Design or Study
        The design or study whose tolerances are to be chosen.
    grades : bool
        Whether the lengths get whole grades of ISO 286.
    seed : int, optional
        The random seed, in place of the file's.

    Returns
    -------
    Allocation
        If it `passes`, `tolerances` has each variable's ± tolerance in mm or degrees, `cost` their cost, and
        `subject` the design or study with them, ready for `save`. Otherwise `reasons` says why there are
        none.

    Examples
    --------
    >>> allocation = synth.allocate(synth.example("slider-crank"))
    >>> allocation.passes, allocation.tolerances["R1"] > 0
    (True, True)
    """
    checked = as_design_or_study(subject)
    allocation = cheapest_tolerances(checked, grades, _seed(checked, seed))
    if allocation.passes and (reasons := _other_reasons(allocation.subject)):
        return without_answer(replace(allocation, findings=(*allocation.findings, *reasons)))
    return allocation


def optimise(study: Subject, *, seed: int | None = None) -> best_means.Optimum:
    """Find the nominal values of a study's free variables that minimise its objective and meet its yield.

    Parameters
    ----------
    study : Study
        A study with an objective, and with bounds on the variables that may move.
    seed : int, optional
        The random seed, in place of the file's.

    Returns
    -------
    Optimum
        It has the new nominal values in `means`, in mm or degrees, the `objective` there, the share `pf` of
        units that fail, and in `subject` the study with those values.

    Examples
    --------
    >>> optimum = synth.optimise(synth.example("shortest-slider-crank"))
    >>> optimum.passes, sorted(optimum.means)
    (True, ['R1', 'R2'])
    """
    checked = as_study(study)
    return best_means.optimise(checked, _seed(checked, seed))


def forces(
    design: Subject,
    method: str = "taylor",
    *,
    positions: int = 101,
    samples: int = 100_000,
    allowed: float | None = None,
    seed: int | None = None,
) -> statics.Forces:
    """Find each joint's force along the range, and how it scatters.

    Parameters
    ----------
    design : Design
        A design whose file states a load, a spring, or both.
    method : {"taylor", "monte-carlo", "both"}
        How the scatter is found: by Taylor expansion, by simulation, or by both side by side.
    positions : int
        The number of positions along the range, at least 2.
    samples : int
        The number of units to simulate, at least 100.
    allowed : float, optional
        The largest force that a joint may carry, in N, in place of the file's.
    seed : int, optional
        The random seed, in place of the file's.

    Returns
    -------
    Forces
        Each of its `joints`, and the `drive`, has a `force` at each of the `positions`. `exceedance` is the
        probability that some joint exceeds the allowed force, and `passes` is the verdict.

    Examples
    --------
    >>> forces = synth.forces(synth.example("wiper"), positions=11)
    >>> forces.joints[0].force.shape, forces.joints[0].unit
    ((11,), 'N')
    """
    checked, chosen = as_design(design), option("method", method, statics.METHODS)
    positions = whole("positions", positions, 2, statics.MAX_POSITIONS)
    samples, seed = whole("samples", samples, 100, MAX_SAMPLES), _seed(checked, seed)
    if allowed is not None and not allowed > 0:
        raise InputError("must be greater than zero", "allowed")
    with blame(file=checked.spec.source.file):
        joints = statics.joint_forces(checked, chosen, positions, samples, seed, allowed or checked.spec.load.allowed)
    return replace(joints, findings=with_design_verdict(joints.findings, checked))
