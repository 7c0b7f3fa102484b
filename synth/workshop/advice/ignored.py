"""Finds the keys of a spec that a chain has no use for."""

from synth.model.built.adjusters import dimension_names
from synth.model.design import Design
from synth.model.findings import Finding, warning
from synth.model.given import in_words
from synth.model.kinematics.mechanism import figure_names


def ignored_keys(design: Design) -> list[str]:
    """Return the keys of [given] and `production.bought`, and the adjusters, that name what this chain lacks."""
    spec, chain = design.spec, design.mechanisms
    names = dimension_names(chain)
    given = [rule.key for rule in spec.given.rules if not rule.applies_to(chain)]
    bought = [f"production.bought.{name}" for name in spec.production.bought if name not in figure_names(chain)]
    return given + bought + [f"{name} of production.adjust" for name in spec.production.adjust if name not in names]


def ignored_findings(design: Design) -> list[Finding]:
    """Return a warning that names each key of its spec which a design's chain ignores."""
    keys = ignored_keys(design)
    if not keys:
        return []
    key = keys[0] if keys[0].startswith(("given.", "production.bought.")) else "production.adjust"
    return [warning("key-ignored", f"{design.chain} ignores {in_words(keys)}: it has no such dimension", key=key)]
