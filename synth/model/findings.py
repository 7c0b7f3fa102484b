"""Defines reasons and warnings as typed values, and the one rule that turns them into a verdict."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

Severity: TypeAlias = Literal["fails", "not-shown", "warning"]
"""A limit is broken, a pass could not be shown, or there is something to know that cannot change the verdict."""

INCH = 25.4
POUND_FORCE = 4.4482216152605
_LEAST_CONVERTED_DIGITS = 6


class UnitSystem(NamedTuple):
    """A user reads lengths and forces in these units. The default is the one that programs get."""

    inches: bool = False
    pounds: bool = False


METRIC = UnitSystem()


@dataclass(frozen=True)
class Figure:
    """A figure is a length in mm or a force in N within a sentence, or the range from `value` to `upper`."""

    value: float
    unit: Literal["mm", "N"]
    digits: int = 6
    upper: float | None = None

    def text(self, units: UnitSystem = METRIC) -> str:
        """Return the figure and its unit, as a user of these `units` reads them."""
        unit, size, digits = str(self.unit), 1.0, self.digits
        if units.inches if self.unit == "mm" else units.pounds:
            unit, size = ("in", INCH) if self.unit == "mm" else ("lbf", POUND_FORCE)
            digits = max(digits, _LEAST_CONVERTED_DIGITS)
        ends = [self.value] if self.upper is None else [self.value, self.upper]
        return " to ".join(f"{end / size:.{digits}g}" for end in ends) + f" {unit}"

    def to_dict(self) -> dict[str, Any]:
        """Return the figure as JSON gives it, in mm or N."""
        ends = {"value": self.value} if self.upper is None else {"value": self.value, "upper": self.upper}
        return {name: float(end) if math.isfinite(end) else None for name, end in ends.items()} | {"unit": self.unit}


Wording: TypeAlias = str | Figure


@dataclass(frozen=True)
class Finding:
    """A finding is one reason for a verdict, or one warning beside it.

    Attributes
    ----------
    code : str
        The kind of finding, such as ``pressure-angle``. Programs tell findings apart by this, never by their words.
    severity : str
        ``fails`` and ``not-shown`` withhold a pass, and ``warning`` does not.
    wording : tuple
        The sentence in pieces: plain text, and the lengths and forces that follow the user's units.
    key : str
        The key of the file, or the flag, that the finding is about. It is empty if there is none.
    """

    code: str
    severity: Severity
    wording: tuple[Wording, ...]
    key: str = ""

    def text(self, units: UnitSystem = METRIC) -> str:
        """Return the sentence, with its lengths and forces in these `units`."""
        return "".join(piece if isinstance(piece, str) else piece.text(units) for piece in self.wording)

    def to_dict(self, units: UnitSystem = METRIC) -> dict[str, Any]:
        """Return the finding as JSON gives it: its text in these `units`, and its quantities in mm and N."""
        quantities = [piece.to_dict() for piece in self.wording if isinstance(piece, Figure)]
        head = {"code": self.code, "severity": self.severity, "key": self.key or None}
        return head | {"text": self.text(units), "quantities": quantities}


def failure(code: str, *wording: Wording, key: str = "") -> Finding:
    """Return the finding that a limit is broken."""
    return Finding(code, "fails", wording, key)


def not_shown(code: str, *wording: Wording, key: str = "") -> Finding:
    """Return the finding that a doubt remains which could turn a pass into a fail."""
    return Finding(code, "not-shown", wording, key)


def warning(code: str, *wording: Wording, key: str = "") -> Finding:
    """Return a finding that cannot change the verdict."""
    return Finding(code, "warning", wording, key)


def reasons_among(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Return the findings that withhold a pass."""
    return tuple(finding for finding in findings if finding.severity != "warning")


def warnings_among(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Return the findings that leave the verdict as it is."""
    return tuple(finding for finding in findings if finding.severity == "warning")


def has_code(findings: Iterable[Finding], code: str) -> bool:
    """Say whether any of the findings is of this kind."""
    return any(finding.code == code for finding in findings)


class Judged:
    """A judged result takes its verdict from its findings. Every command's result is one."""

    findings: tuple[Finding, ...]

    @property
    def passes(self) -> bool:
        """The result passes if none of its findings is more than a warning."""
        return not reasons_among(self.findings)

    @property
    def reasons(self) -> tuple[str, ...]:
        """These sentences say why the result does not pass, in mm and N."""
        return tuple(finding.text() for finding in reasons_among(self.findings))

    @property
    def warnings(self) -> tuple[str, ...]:
        """These sentences say what else to know, in mm and N."""
        return tuple(finding.text() for finding in warnings_among(self.findings))

    def verdict_entries(self, units: UnitSystem = METRIC) -> dict[str, Any]:
        """Return the JSON keys of the verdict, with each finding's text in these `units`."""
        findings = [finding.to_dict(units) for finding in self.findings]
        return {"passes": self.passes, "reasons": self.reasons, "warnings": self.warnings, "findings": findings}
