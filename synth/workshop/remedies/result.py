"""Holds the remedies: the edits with which a design would pass, where none does."""

from dataclasses import dataclass
from typing import Any

from synth.accuracy.result import Result
from synth.model.edits import Edit, Kind


@dataclass(frozen=True)
class Remedy:
    kinds: tuple[Kind, ...]
    """A remedy has one kind of edit, or the two of a pair."""
    lines: Edit
    """All of these lines are to be written into the spec."""
    result: Result
    """This design passed under the spec with those lines."""

    def to_dict(self) -> dict[str, Any]:
        fields = self.result.to_dict()
        return {
            "kind": " and ".join(self.kinds),
            "lines": [{"key": line.key, "value": line.value} for line in self.lines],
            **{key: fields[key] for key in ("chain", "utilisation", "built_utilisation", "stages")},
        }


@dataclass(frozen=True)
class Remedies:
    found: tuple[Remedy, ...] = ()
    """Each of these remedies is enough alone."""
    in_vain: tuple[Kind, ...] = ()
    """These kinds of edit were tried, and none was enough."""
    chains_overridden: bool = False
    """This is true if the caller named chains, which would replace those that a remedy writes into the spec."""

    def to_dict(self) -> dict[str, Any]:
        return {"remedies": [remedy.to_dict() for remedy in self.found]}


NOT_SOUGHT = Remedies()
