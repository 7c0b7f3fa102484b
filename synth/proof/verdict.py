"""This module gives the verdict of `check --prove`: the sampled result, confirmed or overturned in ball arithmetic."""

from dataclasses import replace

import numpy as np

from synth.accuracy.check import Assessment, assess
from synth.accuracy.faults import spec_x
from synth.accuracy.result import Result
from synth.accuracy.result_parts import ProofOutcome
from synth.model.findings import failure, not_shown
from synth.proof.subdivision import LEAST_BOUND, MOST_CELLS, Outcome, subdivide

_MISSED_PEAK = 1.01  # a bound this far above the samples shows that they missed a peak


def with_proof(result: Result, most_cells: int = MOST_CELLS) -> Result:
    """Return the result with its proof's outcome: proved, refuted or undecided. Only the first passes."""
    assert result.design
    sampled = assess(result.design)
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
