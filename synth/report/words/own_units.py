"""This module puts results into the user's own units.

They are kept in mm and newtons, as programs get them, and turned only here.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from synth.files.values.units import read_unit
from synth.model.design import Design
from synth.model.findings import METRIC, Finding, warnings_among
from synth.model.spec import Spec
from synth.model.study import Study
from synth.report.words.formats import DIGITS, figure

if TYPE_CHECKING:
    from synth.scatter.analysis import Scatter
    from synth.statics.forces import Forces, JointForce
    from synth.statics.spread import Spread

_IN_INCHES = {"nm": "uin", "um": "uin", "mm": "in", "cm": "in", "m": "in"}
_IN_POUNDS = {"N": "lbf", "N*m": "lbf*in"}


class ShownUnit(NamedTuple):
    name: str
    factor: float
    """This factor converts to it from the unit in which the figure is kept."""


def spec_of(subject: Spec | Design | Study) -> Spec | None:
    """Return the subject's spec. A study has none: it is answered in the units of its own variables."""
    return subject.spec if isinstance(subject, Design) else subject if isinstance(subject, Spec) else None


def shown_unit(spec: Spec | None, unit: str) -> ShownUnit:
    """Return inches for a spec in inches, and pounds for a load in pounds. Any other unit stays."""
    if spec and spec.inches and unit in _IN_INCHES:
        shown = _IN_INCHES[unit]
    elif spec and spec.load.pounds and unit in _IN_POUNDS:
        shown = _IN_POUNDS[unit]
    else:
        return ShownUnit(unit, 1.0)
    return ShownUnit(shown, read_unit(unit).size / read_unit(shown).size)


def error_unit(spec: Spec) -> ShownUnit:
    """Return the unit in which errors are shown.

    The error of a metric reading stays metric, even if the element's travel is in inches.
    """
    envelope = spec.envelope
    of_metric_reading = envelope.on == "input" and spec.unit in _IN_INCHES
    return shown_unit(None if of_metric_reading else spec, envelope.unit)


def error_size(spec: Spec, error: float, digits: int = DIGITS) -> str:
    """Format an error that is kept in the envelope's unit."""
    unit, factor = error_unit(spec)
    return figure(error * factor, unit, digits)


def worded(spec: Spec | None, findings: Iterable[Finding]) -> list[str]:
    """Return the findings' sentences in the units of the spec. A study has none."""
    return [finding.text(spec.units if spec else METRIC) for finding in findings]


def finding_facts(spec: Spec | None, findings: Iterable[Finding]) -> list[tuple[str, str]]:
    """Return a labelled line for each warning. The reasons stand in the verdict's own sentence."""
    warnings = warnings_among(findings)
    labels = ("Setting" if warning.code == "setting" else "Warning" for warning in warnings)
    return list(zip(labels, worded(spec, warnings), strict=True))


def shown_scatter(scatter: "Scatter") -> "Scatter":
    """Return the analysis with its errors in the unit that is shown. One that is so already comes back as it is."""
    spec = spec_of(scatter.subject)
    if spec is None or scatter.unit == error_unit(spec).name:
        return scatter
    unit, factor = error_unit(spec)
    band, (values, density) = scatter.band, scatter.density
    return replace(
        scatter,
        unit=unit,
        **{name: getattr(scatter, name) * factor for name in ("nominal", "mean", "std", "bias")},
        interval=(scatter.interval[0] * factor, scatter.interval[1] * factor),
        worst_case=(scatter.worst_case[0] * factor, scatter.worst_case[1] * factor),
        band=band and replace(band, **{name: value * factor for name, value in vars(band).items() if name != "x"}),
        density=(values * factor, density / factor),
    )


def shown_forces(forces: "Forces") -> "Forces":
    """Return the joint forces in the unit that is shown. Any that are so already come back as they are."""
    spec = forces.design.spec
    return replace(
        forces,
        joints=tuple(_shown_joint(spec, joint) for joint in forces.joints),
        drive=_shown_joint(spec, forces.drive),
        allowed=forces.allowed and forces.allowed * shown_unit(spec, forces.joints[0].unit).factor,
    )


def _shown_joint(spec: Spec, joint: "JointForce") -> "JointForce":
    unit, factor = shown_unit(spec, joint.unit)

    def scaled(spread: "Spread | None") -> "Spread | None":
        return spread and replace(spread, mean=spread.mean * factor, std=spread.std * factor)

    return replace(
        joint,
        unit=unit,
        force=joint.force * factor,
        components=None if joint.components is None else joint.components * factor,
        taylor=scaled(joint.taylor),
        monte_carlo=scaled(joint.monte_carlo),
    )
