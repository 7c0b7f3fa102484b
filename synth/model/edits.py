"""Describes changes to a spec, as its author would write them."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

Kind: TypeAlias = Literal[
    "gear", "longer arms", "shorter arms", "both arms", "pressure angle", "case", "chains",
    "adjuster", "tolerance", "step", "swing", "range", "accuracy",
    "materials", "compensation", "temperature range", "spring", "pins", "setting",
]  # fmt: skip


@dataclass(frozen=True)
class Line:
    """A line of a spec is, say, scale.gear = 3. Its value is as TOML has it, with the units spelled out."""

    key: str
    value: Any


Edit: TypeAlias = tuple[Line, ...]


@dataclass(frozen=True)
class Ladder:
    """A ladder is a series of edits of one kind, its `rungs`, in round figures and with the smallest change first."""

    kind: Kind
    rungs: tuple[Edit, ...]
    probes: int = 1
    """So many edits are tried first. The last alone will do, unless too great a change fails again."""
    ordered: bool = True
    """If ordered, each edit goes further than the last. If not, they are alternatives, the simplest first."""
