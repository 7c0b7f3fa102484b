"""Holds a design's joint forces to `load.allowed`, in every command that judges a design."""

from synth.errors import InputError
from synth.model.design import Design
from synth.model.findings import Finding, not_shown, reasons_among

_SAMPLES, _ROUGH_SAMPLES = 100_000, 8192


def overload_findings(design: Design, rough: bool = False) -> tuple[Finding, ...]:
    """Return the reasons for which the command forces would not pass this design's joints.

    With `rough`, fewer units are sampled.
    """
    spec = design.spec
    if spec.load.allowed is None:
        return ()
    from synth.statics.forces import joint_forces

    samples = _ROUGH_SAMPLES if rough else _SAMPLES
    try:
        forces = joint_forces(design, "taylor", 2, samples, spec.search.seed, spec.load.allowed)
    except InputError as error:
        return (not_shown("overload", f"the joint forces are not known: {error.at('load')}", key="load.allowed"),)
    return tuple(reason for reason in reasons_among(forces.findings) if reason.key == "load.allowed")
