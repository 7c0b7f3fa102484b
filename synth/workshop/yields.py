"""A design's verdict as built, from a simulation of the nonlinear model that no search has seen."""

from dataclasses import replace

import numpy as np

from synth.accuracy.check import Assessment
from synth.accuracy.result import Result, on_paper
from synth.accuracy.result_parts import BuiltCheck
from synth.accuracy.service import with_service
from synth.model.findings import Finding
from synth.model.kinematics.mechanism import has_own_limits
from synth.scatter.budget import error_budget
from synth.scatter.methods.estimate import Estimate, Failures, meets_yield, yield_shortfall
from synth.scatter.methods.importance import failures_of_design, importance
from synth.scatter.methods.linear import band_level, interpolated_level
from synth.scatter.pointer import DesignResponse, Detail
from synth.scatter.slots import Slots, needed_slots
from synth.workshop.compensation import compensated
from synth.workshop.loads import overload_findings

_UNITS: dict[Detail, int] = {"sketch": 512, "rough": 1024, "full": 8192}
_CLOSE_CALL_UNITS = 100_000
_FAR, _CLEAR = 10.0, 1.3
"""The interval of pf must clear the share that may fail by these factors, for the rough and the usual sample."""
_LEVEL_DRAWS, _COMPARED_UNITS = 2000, 4096


def expected_level(nominal: Assessment, rough: bool = False) -> float:
    """Return the utilisation as built, roughly: for choosing among designs, never for reporting."""
    response = DesignResponse(
        compensated(nominal.design, nominal), detail="sketch" if rough else "rough", nominal=nominal, worst_only=True
    )
    if not response.joint.size:
        return float(np.nan_to_num(response.utilisation(response.nominal[:, None])[0], nan=np.inf, posinf=np.inf))
    if response.production.adjust or has_own_limits(nominal.design.mechanisms):
        # The first order knows nothing of units that break a limit. Every design meets the same random numbers.
        units = _UNITS["rough"] if rough else _COMPARED_UNITS
        return failures_of_design(response, units, nominal.spec.search.seed + 1, rough).built_utilisation or 0
    return band_level(response) if rough else interpolated_level(response, draws=_LEVEL_DRAWS)


def with_yield(
    result: Result,
    rough: bool = False,
    nominal: Assessment | None = None,
    close_calls: bool = True,
    explained: bool = True,
) -> Result:
    """Add the verdict in service and as built. The yield must be met at the upper end of pf's interval.

    With `rough`, a small sample will do where it leaves no doubt of the verdict. `nominal` is the design's check.
    Without `close_calls`, a design fails where some units did, and only a far larger sample could pass it.
    Without `explained`, the verdict has no error budget and no slots, as a rough one has none.
    """
    design, result = result.design, on_paper(result)
    if design is None or result.utilisation is None:
        return replace(result, built=BuiltCheck(pf=1.0 if design else None))
    design, explained = compensated(design, nominal), explained and not rough
    detail: Detail = "full" if not rough else "rough" if result.nominal_passes else "sketch"
    response = DesignResponse(design, detail=detail, nominal=nominal, worst_only=True)
    result = with_service(replace(result, design=design), response.assessment, response.built)
    if not response.joint.size:
        overload = overload_findings(design) if result.passes else ()
        level = result.service_utilisation or result.utilisation or 0.0
        budget = error_budget(response) if explained else None
        return replace(result, built=BuiltCheck(overload, level, float(level > 1), budget=budget))
    seed = design.spec.search.seed
    failures: Failures | Estimate = failures_of_design(response, _UNITS[detail], seed, rough)
    decided = _decides(failures, 1 - design.spec.production.required_yield, _FAR if rough else _CLEAR)
    if result.passes and not decided and (close_calls or failures.pf_is_bound):
        if rough:
            return with_yield(result, nominal=response.assessment)
        failures, decided = importance(response, _CLOSE_CALL_UNITS, seed), True
    reasons: tuple[Finding, ...] = ()
    if result.passes:
        met = decided and meets_yield(response, failures)
        reasons = overload_findings(design, rough) if met else (yield_shortfall(response, failures),)
    slots = needed_slots(response, seed) if explained else Slots()
    findings, budget = (*reasons, *slots.findings), error_budget(response) if explained else None
    built = BuiltCheck(
        findings, failures.built_utilisation, failures.pf, failures.pf_is_bound, slots.ends or None, budget
    )
    return replace(result, built=built)


def _decides(failures: Estimate | Failures, allowed: float, factor: float) -> bool:
    least, most = failures.pf_interval or (0, 1)
    return most * factor <= allowed or least >= allowed * factor
