"""This module gives study files, written again with their variables as they now are."""

import math
from dataclasses import replace
from typing import Any

from synth.model.design import Design
from synth.model.study import Study
from synth.model.variation.tolerances import Terms, Variable
from synth.report.exports.design_file import design_text, document_text, quantity, terms_entries

_KEPT = ("clearance", "pin")


def subject_text(subject: Design | Study) -> str:
    return study_text(subject) if isinstance(subject, Study) else design_text(subject)


def study_text(study: Study) -> str:
    document = {"format": 1, "name": study.name, **study.source.document}
    entries = dict(document["variables"])
    for variable in study.variables:
        written = entries.get(variable.name)
        # A value that was written with its tolerance, as "12 H7" is, scatters too.
        if isinstance(written, dict) or (written is not None and variable.law.scale):
            kept = {key: written[key] for key in _KEPT if isinstance(written, dict) and key in written}
            entries[variable.name] = _variable(variable, study.free_means.get(variable.name)) | kept
    return document_text(document | {"variables": entries}, "a study")


def _variable(variable: Variable, free: tuple[float, float] | None) -> dict[str, Any]:
    law = variable.law

    def size(value: float) -> str | float:
        return quantity(value / variable.unit_size, f" {variable.unit}") if variable.unit else value

    def at(standard: float) -> str | float:
        return size(law.location + law.scale * standard)

    entries: dict[str, Any] = {"distribution": law.kind}
    match law.kind:
        case "normal":
            entries |= {"mean": at(0), "tolerance": size(law.tolerance)}
        case "truncated-normal":
            entries |= {"mean": at(0), "sigma": size(law.scale)}
            entries |= {key: at(end) for key, end in zip(("low", "high"), law.shape, strict=True) if math.isfinite(end)}
        case "folded-normal":
            entries |= {"mean": at(law.shape[0]), "sigma": size(law.scale)}
        case "rayleigh":
            entries |= {"low": at(0), "sigma": size(law.scale)}
        case "lognormal" | "weibull":
            entries |= {"mean": at(0), "sigma": size(law.scale)} | ({"low": size(law.shape[0])} if law.shape[0] else {})
        case "gumbel":
            entries |= {"mean": at(0), "sigma": size(law.scale)}
        case "student-t":
            entries |= {"mean": at(0), "scale": size(law.scale), "dof": law.shape[0]}
        case "measured":
            entries["values"] = [at(value) for value in law.shape]
        case _:
            entries |= {"low": at(-1), "high": at(1)} | ({"mode": at(law.shape[0])} if law.shape else {})
    if law.relative:
        key = next((key for key in ("sigma", "scale") if key in entries), "tolerance")
        if key == "tolerance":
            entries = {"distribution": law.kind, "mean": at(0)}
        width = law.tolerance if key == "tolerance" else law.scale
        entries[key] = quantity(100 * width / abs(variable.nominal), " % of nominal")
    if law.kind != "normal" or variable.nominal != law.location:
        entries["nominal"] = size(variable.nominal)
    if free:
        entries["free"] = list(map(size, free))
    terms = variable.terms
    if terms.greatest >= law.widest:
        terms = replace(terms, greatest=math.inf)
    return entries | terms_entries(terms, size, Terms(fixed=law.kind == "measured" or not law.scale))
