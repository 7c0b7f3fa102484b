"""This module gives what one unit's test sheet shows, and what to do about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from synth.accuracy.result import strict
from synth.calibration.conformity import Rule
from synth.formula.expression import Array
from synth.model.built.adjusters import Adjuster
from synth.model.design import Design
from synth.model.findings import Finding, Judged, failure, has_code, reasons_among, warning, warnings_among
from synth.model.readings import Readings
from synth.viewable import Viewable


@dataclass(frozen=True, eq=False)
class Errors:
    """These errors are in the envelope's unit."""

    single: Array
    """This holds the error of each reading."""
    lower: Array
    upper: Array
    """The readings lie between `lower` and `upper`, along the range."""


@dataclass(frozen=True, eq=False)
class Evidence:
    readings: Readings
    shares: Array
    """This is each reading's share of the envelope as found, or NaN for one that the class holds only to its
    hysteresis.
    """
    indication_after: Array
    x: Array
    """The error band is given at these readings."""
    found: Errors
    after: Errors
    guarded_shares: Array | None = None
    """This is the share that each reading takes up together with its uncertainty, if that is stated."""


class _VerdictFields:
    """This class hides two of `Judged`'s properties, which `Calibration` also takes as arguments and so must store."""

    passes: Any = None
    warnings: Any = None


@dataclass(frozen=True, repr=False, eq=False)
class Calibration(_VerdictFields, Judged, Viewable):
    """A calibration holds one built unit's verdict as found, and how to adjust the unit.

    `calibrate` returns one. `passes` and `warnings` follow from the findings. As arguments, they add a finding
    where none says as much.

    Attributes
    ----------
    passes, passes_after : bool
        Whether the unit passes as found, and whether it is expected to once it is adjusted.
    utilisation, utilisation_after : float
        The largest ratio of the error to the allowed error, as found and once adjusted.
    max_error, x_m : float
        The worst reading's error in `error_unit`, and its reference value in `x_unit`.
    hysteresis : float or None
        The largest difference between rising and falling readings, in `x_unit`.
    adjustments : mapping of str to float
        Each adjuster's change in mm or degrees, and under "pointer" the change of the reading at the zero
        point.

    Examples
    --------
    >>> design_file, sheet = synth.init("gauge.toml", example="test-gauge")
    >>> calibration = synth.calibrate(synth.load(design_file), sheet)
    >>> sorted(calibration.adjustments)
    ['crank1', 'pointer', 'start1']
    """

    design: Design
    passes: bool = field()
    utilisation: float
    """This is the share of the envelope that the worst single reading takes up."""
    max_error: float
    """This is that reading's error, in `error_unit`."""
    x_m: float
    """This is its reference value."""
    hysteresis: float | None
    """This is the largest difference between the mean rising and the mean falling reading at one test point."""
    tested_range: tuple[float, float]
    covers_range: bool
    """This tells whether the sheet covers enough of the range for a pass."""
    adjustments: Mapping[str, float]
    """This holds each adjuster's change in mm or degrees, and `pointer`: the change of the reading at the
    zero point.
    """
    zero_reading: float
    """This is what the pointer is to read at the zero point, midway between rising and falling."""
    utilisation_after: float
    """This is the utilisation expected after adjustment, with the hysteresis, and between the test points too."""
    utilisation_after_at_most: float
    """This is `utilisation_after` plus two standard deviations of doubt about what the adjusters do to this unit."""
    at_slot_end: tuple[str, ...]
    warnings: tuple[str, ...] = field()
    adjusters: tuple[Adjuster, ...]
    evidence: Evidence
    findings: tuple[Finding, ...] = ()
    unit: str | None = None
    """This is the unit's label, in a sheet of several."""
    rule: Rule = "simple"
    uncertainty: float | None = None
    """This is the largest expanded uncertainty of any reading, if one is stated."""
    guarded_utilisation: float | None = None
    """This is the largest share of the envelope that a reading's error and uncertainty take up together."""
    guarded_utilisation_after: float | None = None

    def __post_init__(self) -> None:
        worded = {finding.text() for finding in self.findings}
        findings = [*self.findings, *(warning("stated", text) for text in self.warnings if text not in worded)]
        if not self.passes and not reasons_among(findings):
            findings.append(failure("stated", "the unit is stated not to pass"))
        object.__setattr__(self, "findings", tuple(findings))
        object.__setattr__(self, "passes", not reasons_among(findings))
        object.__setattr__(self, "warnings", tuple(finding.text() for finding in warnings_among(findings)))

    def __repr__(self) -> str:
        return f"Calibration(passes={self.passes}, utilisation={self.utilisation}, adjustments={self.adjustments})"

    @property
    def passes_after(self) -> bool:
        """The adjusted unit is expected to pass under the same rule. No adjustment lessens its hysteresis."""
        if not any(self.adjustments.values()):
            return self.passes
        guarded = self.guarded_utilisation_after if self.rule == "guarded" else None
        return max(self.utilisation_after, guarded or 0) <= 1 and not has_code(self.findings, "hysteresis")

    @property
    def hysteresis_limit(self) -> float | None:
        """This is the most hysteresis that the class allows, if it has such a limit."""
        limit = self.design.spec.envelope.hysteresis
        return limit and float(f"{limit:.12g}")

    @property
    def x_unit(self) -> str:
        return self.design.spec.unit

    @property
    def error_unit(self) -> str:
        return self.design.spec.envelope.unit

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.design.source.notes, *self.evidence.readings.source.notes)

    def to_dict(self) -> dict[str, Any]:
        """Return the calibration as ``synth calibrate --json`` prints it.

        Returns
        -------
        dict
            Plain values that JSON can hold, with lengths in mm, angles in degrees, and None for what is not
            finite.

        Examples
        --------
        >>> design_file, sheet = synth.init("gauge.toml", example="test-gauge")
        >>> synth.calibrate(synth.load(design_file), sheet).to_dict()["x_unit"]
        'bar'
        """
        names = [name for name in self.__dataclass_fields__ if name not in ("design", "adjusters", "evidence")]
        names += ["passes_after", "hysteresis_limit", "x_unit", "error_unit", "notes"]
        return strict({name: getattr(self, name) for name in names} | self.verdict_entries(self.design.spec.units))
