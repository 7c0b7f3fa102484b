"""The whole verdict on a given design: its check, its class, its proof and its yield."""

from synth.accuracy.check import check, with_best_class
from synth.accuracy.result import Result
from synth.model.design import Design


def full_verdict(design: Design, prove: bool) -> Result:
    result = with_best_class(check(design))
    if prove:
        from synth.proof.verdict import with_proof

        result = with_proof(result)
    return as_built(result) if design.scatters else result


def as_built(result: Result) -> Result:
    from synth.workshop.yields import with_yield

    return with_yield(result)
