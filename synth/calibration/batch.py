"""This module gives the units of one test sheet, each with a verdict of its own."""

from dataclasses import dataclass, replace
from typing import Any

from synth.accuracy.result import strict
from synth.calibration.result import Calibration
from synth.model.design import Design
from synth.model.findings import Finding, Judged, reasons_among


@dataclass(frozen=True, repr=False, eq=False)
class Batch(Judged):
    """This class holds several units of one design. The batch passes if every unit does.

    Attributes
    ----------
    units : tuple of Calibration
        Each unit's result, in the order of the sheet. Its `unit` is its label there.
    """

    units: tuple[Calibration, ...]

    def __repr__(self) -> str:
        return f"Batch(passes={self.passes}, units={[unit.unit for unit in self.units]})"

    @property
    def findings(self) -> tuple[Finding, ...]:  # type: ignore[override]
        """These are the reasons why units do not pass, each after its unit's label. Warnings stay with the units."""
        return tuple(
            replace(reason, wording=(f"{unit.unit}: ", *reason.wording))
            for unit in self.units
            for reason in reasons_among(unit.findings)
        )

    @property
    def design(self) -> Design:
        """This is the design to which all the units were built."""
        return self.units[0].design

    @property
    def notes(self) -> tuple[str, ...]:
        """These say what was read, each once."""
        return tuple(dict.fromkeys(note for unit in self.units for note in unit.notes))

    def to_dict(self) -> dict[str, Any]:
        """Return the result as --json prints it, with null for what is not finite."""
        units = [unit.to_dict() for unit in self.units]
        return strict(self.verdict_entries(self.design.spec.units) | {"rule": self.units[0].rule, "units": units})
