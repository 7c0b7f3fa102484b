"""Lets programs build and replace a Result by its figures' own names, although it is composed of parts."""

from dataclasses import fields, replace
from inspect import Parameter, Signature
from typing import Any

from synth.accuracy import result_parts
from synth.model.findings import Finding, failure, reasons_among, warning, warnings_among

_PARTS: dict[str, Any] = {
    "nominal": result_parts.NominalCheck(),
    "service": result_parts.ServiceCheck(),
    "built": result_parts.BuiltCheck(),
    "proved": result_parts.ProofOutcome(),
    "standing": result_parts.Standing(),
    "match": result_parts.CoefficientMatch(),
    "widest": result_parts.WidestTolerances(),
}
_PART_OF = {field.name: name for name, part in _PARTS.items() for field in fields(part) if field.name != "findings"}
_REQUIRED = ("chain", "passes", "design", "error_unit", "x_unit")
FLAT_NAMES = (
    *_REQUIRED,
    *("utilisation", "max_error", "x_m", "x0", "usable", "keeps_limits", "reasons", "warnings", "sense"),
    *("pointer_offset", "error_spread", "pressure_angle", "peaks", "equioscillates", "active_limits", "best_class"),
    *("rank", "best_utilisation", "same_as", "method", "built_utilisation", "pf", "pf_is_bound", "proof"),
    *("proved_utilisation", "refuted_at", "restarts", "restarts_agreed", "polynomial", "conditions", "working"),
    *("search_utilisation", "search_max_error", "adjusters", "tolerance_untrimmed", "tolerance_trimmed"),
)
"""These are the public attributes, in the order in which the constructor has always taken them."""
_DEFAULTS: dict[str, Any] = _PARTS | {"remarks": (), "best_class": None}


def flat_signature() -> Signature:
    """Return the constructor's signature as programs know it."""
    defaults = {name: getattr(_PARTS[part], name) for name, part in _PART_OF.items()} | _DEFAULTS
    defaults |= dict.fromkeys(_REQUIRED, Parameter.empty)
    kind = Parameter.POSITIONAL_OR_KEYWORD
    return Signature([Parameter(name, kind, default=defaults.get(name, ())) for name in FLAT_NAMES])


def composed(*values: Any, **named: Any) -> dict[str, Any]:
    """Return a Result's fields, given any mix of whole parts and single figures."""
    entries = _DEFAULTS | dict(zip(FLAT_NAMES[: len(values)], values, strict=True)) | named
    if "active_limits" in entries:
        entries["limits_reached"] = tuple(warning("stated", text) for text in entries.pop("active_limits"))
    for name in entries.keys() & _PART_OF:
        part, figure = _PART_OF[name], entries.pop(name)
        entries[part] = replace(entries[part], **{name: figure})
    stated: dict[str, Any] = {name: entries.pop(name) for name in ("passes", "reasons", "warnings") if name in entries}
    if stated:
        judged = [name for name, part in _PARTS.items() if hasattr(part, "findings")]
        before = [*entries["remarks"], *(finding for name in judged for finding in entries[name].findings)]
        entries |= {name: replace(entries[name], findings=()) for name in judged} | {"remarks": ()}
        entries["nominal"] = replace(entries["nominal"], findings=_restated(before, stated))
    return entries


def _restated(findings: list[Finding], stated: dict[str, Any]) -> tuple[Finding, ...]:
    """Return findings that give the verdict, the reasons and the warnings that a program has stated."""
    reasons, warnings = reasons_among(findings), warnings_among(findings)
    if "reasons" in stated:
        reasons = tuple(failure("stated", text) for text in stated["reasons"])
    if "warnings" in stated:
        warnings = tuple(warning("stated", text) for text in stated["warnings"])
    if "passes" in stated:
        reasons = () if stated["passes"] else reasons or (failure("stated", "no reason is given"),)
    return (*reasons, *warnings)
