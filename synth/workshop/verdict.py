"""The whole verdict on a design: its check, its yield, its joint forces, its class and its proof."""

from collections.abc import Sequence
from dataclasses import replace

from synth.accuracy.check import check
from synth.accuracy.classes import with_best_class
from synth.accuracy.result import Result, with_remarks
from synth.model.design import Design
from synth.model.findings import Finding, has_code
from synth.workshop.loads import overload_findings
from synth.workshop.setting import setting_findings


def full_verdict(design: Design, prove: bool) -> Result:
    """Return all that `check` says of a design. With `prove`, it passes only if ball arithmetic confirms that."""
    result = with_best_class(as_built(check(design)))
    if not result.passes:
        result = with_remarks(result, *setting_findings(design))
    if prove:
        from synth.proof.verdict import with_proof

        result = with_proof(result)
    return result


def as_built(result: Result, rough: bool = False) -> Result:
    """Add to a nominal check the verdict on built units, if they scatter, and on the joint forces.

    With `rough`, a small sample will do where it leaves no doubt.
    """
    if result.design and result.design.beyond_theory:
        from synth.workshop.yields import with_yield  # it loads scipy

        return with_yield(result, rough)
    return with_remarks(result, *overload_findings(result.design)) if result.design and result.passes else result


def with_design_verdict(findings: Sequence[Finding], design: Design) -> tuple[Finding, ...]:
    """Join the findings on a design's joint forces with its verdict as an instrument, if its spec describes one."""
    spec = design.spec
    if spec.stated_scale is None or spec.stated_envelope is None:
        return tuple(findings)
    unloaded = Design(replace(spec, load=replace(spec.load, allowed=None)), design.stages)
    verdict = as_built(check(unloaded)).findings
    return (*verdict, *(finding for finding in findings if not has_code(verdict, finding.code)))
