"""Holds the derivation of a coefficient match, as a result carries it. series/working.py fills it in."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Equation:
    """An equation has sympy expressions as its sides."""

    left: Any
    right: Any
    value: float | None = None
    """This is the equation's value at the solution."""


@dataclass(frozen=True)
class Paragraph:
    text: str
    equations: tuple[Equation, ...] = ()


@dataclass(frozen=True)
class Step:
    title: str
    paragraphs: tuple[Paragraph, ...]


@dataclass(frozen=True, repr=False)
class Working:
    steps: tuple[Step, ...]
    """These are the five steps of Kaposvári (1973), for a reader. The other fields are for a program."""
    definitions: tuple[tuple[str, str], ...]
    """Each name is paired with what it stands for, before its first use."""
    conditions: tuple[str, ...]
    """The conditions are written in the names of `definitions`."""
    solution: tuple[tuple[str, float], ...]
    """The values are in mm and radians, before any rounding to a step."""

    def to_dict(self) -> dict[str, Any]:
        return {"definitions": dict(self.definitions), "conditions": self.conditions, "solution": dict(self.solution)}
