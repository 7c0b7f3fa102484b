"""This module checks what a caller passes to the public functions."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from synth.errors import InputError, blame, quoted
from synth.files.edits.service import with_open_compensation
from synth.files.section import choose
from synth.model.chains import listed_patterns
from synth.model.design import Design
from synth.model.findings import reasons_among, warning
from synth.model.spec import Spec
from synth.model.study import Study

Subject = Spec | Design | Study

_AFRESH = warning(
    "stages-set-aside",
    "the file's stages are set aside, and the search starts afresh; to keep a dimension, put it under [given]",
    key="stage",
)


def as_spec(subject: object) -> Spec:
    if isinstance(subject, Design):
        return _without_stages(subject.spec)
    if isinstance(subject, Spec):
        return subject
    if isinstance(subject, Study):
        cause = "makes this a study, which only tolerance, allocate and optimise take"
        raise InputError(cause, "model", subject.source.file)
    hint = "; pass its .design" if hasattr(subject, "design") else ""
    raise InputError(f"needs what synth.load gives, not {type(subject).__name__}{hint}")


def _without_stages(spec: Spec) -> Spec:
    """Return the spec without a design's stages, since a search starts afresh."""
    document = {key: value for key, value in spec.source.document.items() if key != "stage"}
    kept = [finding for finding in spec.source.findings if not finding.key.startswith("stage")]
    return replace(spec, source=replace(spec.source, document=document, findings=(*kept, _AFRESH)))


def as_design(subject: object) -> Design:
    """Return the design, with an expansion chosen for each length that compensates and has none stated."""
    if isinstance(subject, Design):
        if not subject.spec.service.temperature.compensate:
            return subject
        from synth.workshop.compensation import compensated  # it loads scipy

        return compensated(subject)
    cause = "is missing, so this is a spec and no design; 'synth rank' or 'synth design' writes one"
    raise InputError(cause, "stage", as_spec(subject).source.file)


def as_design_or_study(subject: object) -> Design | Study:
    return subject if isinstance(subject, Study) else as_design(subject)


def whole(name: str, value: object, least: int = 0, most: int | None = None) -> int:
    """Return an argument as a whole number within its bounds. It may be written as 1e6."""
    if not isinstance(value, Real) or not (isinstance(value, int) or float(value).is_integer()):
        raise InputError(f"must be a whole number, not {quoted(value)}", name)
    number = int(value if isinstance(value, int) else float(value))
    if most is not None and not least <= number <= most:
        raise InputError(f"must be from {least} to {most:,}, not {number:,}", name)
    if number < 0:
        raise InputError("must not be negative", name)
    return number


def option(name: str, word: str, options: Sequence[Any]) -> Any:
    with blame(name):
        return choose(str(word), options)


def as_study(subject: object) -> Study:
    if isinstance(subject, Study):
        return subject
    cause = "is missing, so this is no study; for a mechanism, use 'synth rank'"
    raise InputError(cause, "model", as_spec(subject).source.file)


def as_asked(chains: str | Sequence[str] | None) -> str | None:
    """Return the chains that were named in place of the spec's, as the command line takes them."""
    return None if chains is None else ",".join(listed_patterns(chains))


def seeded(subject: Subject, seed: int | None) -> Spec:
    """Return the spec to search, with this seed. A doubt about the file is asked now, since no design could pass."""
    spec = with_open_compensation(as_spec(subject))
    for doubt in reasons_among(spec.source.findings):
        raise InputError(doubt.text(spec.units), file=spec.source.file)
    return spec if seed is None else replace(spec, search=replace(spec.search, seed=whole("seed", seed)))
