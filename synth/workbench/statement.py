"""This module answers each change to a document at once, with all that needs no simulation."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from synth.accuracy.check import check
from synth.errors import InputError
from synth.files.documents.mechanism.mechanisms import catalog_mechanisms
from synth.model.dials import MARKS_IN_DIAL, dial_diameter
from synth.model.spec import Spec
from synth.report.assembly.dial import dial_for
from synth.report.illustration.dial_drawing import full_size
from synth.report.words.own_units import worded
from synth.report.words.results import result_words
from synth.report.words.results.headline_words import nominal_headline
from synth.workbench import charts
from synth.workbench.documents import Document, stamps
from synth.workbench.form import stage_fields, typed_values

_LETTERS_IN_RADIUS = 12


def fault(error: InputError) -> dict[str, str]:
    return {"key": error.key, "cause": error.cause}


def answer(document: Document) -> dict[str, Any]:
    """Return the form's values, the plots of the spec, and any design's check on paper, as far as the text allows."""
    view: dict[str, Any] = {"text": document.text, "stages": []}
    try:
        view["values"] = typed_values(document.entries)
        view["stages"] = stage_fields(document.entries, catalog_mechanisms())
        spec, design_error = _spec(document)
        view["stages"] = stage_fields(document.entries, spec.mechanisms)
        view |= _about(spec)
        view["spec_identity"], view["identity"] = document.identities(spec)
        if design_error:
            view["design_error"] = fault(design_error)
        elif view["stages"]:
            view["on_paper"] = _on_paper(document)
    except InputError as error:
        view["design_error" if "identity" in view else "error"] = fault(error)
    return view


def _spec(document: Document) -> tuple[Spec, InputError | None]:
    """Return the spec, and the fault that lies in the stages alone. A sound document is read only once."""
    try:
        return document.design.spec if "stage" in document.entries else document.spec, None
    except InputError as error:
        if "stage" not in document.entries:
            raise
        return document.spec, error


def _about(spec: Spec) -> dict[str, Any]:
    named = spec.source.inputs[1:]
    return {
        "scale": charts.scale_chart(spec),
        "envelope": charts.envelope_chart(spec),
        "name": spec.name,
        "about": result_words.about(spec),
        "notes": spec.source.notes,
        "warnings": worded(spec, spec.source.findings),
        "named": dict(zip(named, stamps(named), strict=True)),
    }


def _on_paper(document: Document) -> dict[str, Any]:
    """Return the nominal check. It is the whole verdict only if nothing scatters, drifts or bears a load."""
    design = document.design
    result = check(design)
    return {
        "verdict": nominal_headline(result)._asdict(),
        "is_whole": not design.beyond_theory and not design.spec.load.allowed,
        "facts": result_words.findings(result),
        "chart": charts.error_chart(design.spec, result) if result.sense else None,
        "chain": result.chain,
    }


def dial_picture(spec: Spec) -> str | None:
    """Return the scale as a dial or a straight rule, before any mechanism has settled its size."""
    diameter = dial_diameter(spec, 0.0) if spec.gives == "angle" else None
    radius = diameter and MARKS_IN_DIAL * diameter
    with suppress(InputError):
        if spec.gives in ("angle", "length") and (size := radius or spec.scale.swing / 2):
            dial = dial_for(spec, radius, size / _LETTERS_IN_RADIUS)
            return full_size(spec, replace(dial, rim=diameter / 2) if diameter else dial)[0] if dial else None
    return None
