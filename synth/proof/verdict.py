"""This module gives the verdict of `check --prove`: the sampled result, confirmed or overturned in ball arithmetic."""

from dataclasses import replace

import numpy as np

from synth.accuracy.check import Assessment, assess
from synth.accuracy.faults import spec_x
from synth.accuracy.result import Result
from synth.accuracy.result_parts import ProofOutcome
from synth.model.findings import Finding, failure, not_shown, warning
from synth.model.spec import Spec
from synth.proof.service import bound_in_service
from synth.proof.subdivision import LEAST_BOUND, MOST_CELLS, Outcome, subdivide

_MISSED_PEAK = 1.01  # a bound this far above the samples shows that they missed a peak


def with_proof(result: Result, most_cells: int = MOST_CELLS) -> Result:
    """Return the result with its proof's outcome: proved, refuted or undecided. Only the first passes."""
    assert result.design
    sampled = assess(result.design)
    result = _in_theory(result, sampled, most_cells)
    return _in_service(result, sampled, most_cells) if sampled.spec.service.stated else result


def _in_service(result: Result, sampled: Assessment, most_cells: int) -> Result:
    """Carry the proof in theory on to every temperature and both directions. Its bound then holds for all of them."""
    spec, in_theory = sampled.spec, result.proved
    if in_theory.proof != "proved":
        return replace(result, proved=replace(in_theory, proved_utilisation=None))
    closes = len(spec.envelope.pinches) > 0
    outcome = Outcome(None, False, None, None, 0) if closes else bound_in_service(sampled, most_cells)
    bound = outcome.bound and max(outcome.bound, in_theory.proved_utilisation or 0)
    service, at = result.service, outcome.refuted_at
    if outcome.bound and outcome.bound > max(_MISSED_PEAK * (service.service_utilisation or 0), LEAST_BOUND):
        result, service = replace(result, best_class=None), replace(service, service_utilisation=outcome.bound)
    if at is not None:
        proof, findings = "refuted", [failure("refuted", f"in service it is refuted at {spec_x(spec, at)}")]
    elif any(finding.severity == "fails" for finding in service.findings):
        proof, findings = "refuted", []
    elif bound is not None and bound <= 1 and not service.findings:
        proof, findings = "proved", _left_out(spec)
    else:
        where = "" if outcome.stuck_at is None else f" near {spec_x(spec, outcome.stuck_at)}"
        cause = ", since the envelope closes to nothing" if closes else where
        text = f"it is proved at the reference temperature and without hysteresis, but undecided in service{cause}"
        proof, findings = "undecided", [not_shown("proof-undecided", text)]
    if at is not None and result.passes:
        result = replace(result, best_class=None)
    service = replace(service, findings=(*service.findings, *findings))
    return replace(result, service=service, proved=ProofOutcome((), proof, bound, at))


def _left_out(spec: Spec) -> list[Finding]:
    """Return a warning that names the limits in service which were checked at samples only."""
    service, envelope = spec.service, spec.envelope
    sampled = {
        "the class's limit on hysteresis": service.lags and envelope.hysteresis,
        "the class's limit on the measuring force": service.spring and envelope.measuring_force,
        "that the spring stays taut": service.spring,
        "that friction does not lock the chain": service.friction,
    }
    names = [name for name, applies in sampled.items() if applies]
    text = f"the proof covers the error in service; checked at samples only: {'; '.join(names)}"
    return [warning("proof-left-out", text)] if names else []


def _in_theory(result: Result, sampled: Assessment, most_cells: int) -> Result:
    outcome = subdivide(sampled, most_cells)
    bound = outcome.bound
    if bound and result.utilisation is not None and bound > max(_MISSED_PEAK * result.utilisation, LEAST_BOUND):
        result = replace(result, nominal=replace(result.nominal, utilisation=bound), best_class=None)
    if result.nominal_passes and outcome.within_limits and bound is not None and bound <= 1:
        return replace(result, proved=ProofOutcome((), "proved", bound))
    return _not_proved(result, sampled, outcome, most_cells)


def _not_proved(result: Result, sampled: Assessment, outcome: Outcome, most_cells: int) -> Result:
    """Return the result as refuted where a fault was found, and otherwise as undecided."""
    at, spec = outcome.refuted_at, sampled.spec
    if at is None and not sampled.keeps_limits and not sampled.unbuildable:
        at = float(sampled.x[np.argmax(np.nan_to_num(sampled.rows[1:], nan=np.inf).max(axis=0))])
    if at is None and sampled.keeps_limits:
        where = "" if outcome.stuck_at is None else f" near {spec_x(spec, outcome.stuck_at)}"
        reason = f"the proof is undecided{where}, after {outcome.cells:,} cells of the {most_cells:,} allowed"
        return replace(result, proved=ProofOutcome((not_shown("proof-undecided", reason),), "undecided", outcome.bound))

    findings = () if at is None else (failure("refuted", f"it is refuted at x = {at:.10g} {spec.unit}".strip()),)
    if result.nominal_passes and at is not None:
        # The samples missed this fault, so the usable range that they gave is too long.
        nominal = replace(result.nominal, x0=None, usable=False, utilisation=outcome.bound)
        result = replace(result, nominal=nominal, best_class=None)
    return replace(result, proved=ProofOutcome(findings, "refuted", outcome.bound, at))
