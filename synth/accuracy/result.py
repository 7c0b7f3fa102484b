"""What is known of one chain against one spec."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

from synth.accuracy.flat_arguments import FLAT_NAMES, composed, flat_signature
from synth.accuracy.layout import pivots
from synth.accuracy.result_parts import (
    BudgetLine,
    BuiltCheck,
    CoefficientMatch,
    NominalCheck,
    Peak,
    ProofOutcome,
    ServiceCheck,
    Standing,
    WidestTolerances,
)
from synth.accuracy.stroke import stroke
from synth.accuracy.working import Working
from synth.model.design import Design, Stage
from synth.model.findings import METRIC, Finding, Judged, reasons_among
from synth.model.kinematics.mechanism import Chain, chain_name
from synth.model.spec import Spec
from synth.viewable import Viewable

_Value = TypeVar("_Value")


class _FromPart(Generic[_Value]):
    """This attribute reads the figure of the same name from one of a result's parts."""

    def __init__(self, part: str) -> None:
        self.part = part

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self.__doc__ = name, f"This is `{self.part}.{name}`."

    def __get__(self, result: "Result | None", owner: type) -> _Value:
        value: Any = self if result is None else getattr(getattr(result, self.part), self.name)
        return value


@dataclass(frozen=True, repr=False, init=False)
class Result(Judged, Viewable):
    """A result holds the verdict on one chain's design, with its evidence.

    `check` and `design` return one, and each row of a `Ranking` is one. It is composed of one part for each job,
    and every figure of a part is an attribute of the result too. A figure that does not exist is None.

    Attributes
    ----------
    chain : str
        The names of the mechanisms, such as ``"sine+3"``.
    design : Design or None
        The dimensions, unless none were found.
    passes : bool
        Whether the design meets the spec, as built if the spec has tolerances.
    reasons, warnings : tuple of str
        Why the design does not pass, and what else its maker should know.
    utilisation : float
        The largest ratio of the nominal error to the allowed error. Up to 1 is within the envelope.
    max_error, x_m : float
        The largest error in `error_unit`, and the input at which it occurs in `x_unit`.
    x0 : float
        The input, in `x_unit`, out to which the nominal design is usable.
    pressure_angle : float
        The largest pressure angle, in radians.
    built_utilisation, pf : float
        The utilisation that built units keep at the required yield, and the share of them that fail.
    proof : str
        The outcome of a proof, if one was asked for: "proved", "refuted" or "undecided".

    Examples
    --------
    >>> result = synth.check(synth.example("built-comparator"))
    >>> result.chain, result.utilisation < 1, result.error_unit
    ('sine+3', True, 'um')
    """

    chain: str
    design: Design | None
    error_unit: str
    x_unit: str
    nominal: NominalCheck
    service: ServiceCheck
    built: BuiltCheck
    proved: ProofOutcome
    standing: Standing
    match: CoefficientMatch
    widest: WidestTolerances
    remarks: tuple[Finding, ...]
    """These findings belong to no single part: the reader's, the search's, and those on joint forces."""
    best_class: str | None

    utilisation = _FromPart[float | None]("nominal")
    max_error = _FromPart[float | None]("nominal")
    x_m = _FromPart[float | None]("nominal")
    x0 = _FromPart[float | None]("nominal")
    usable = _FromPart[bool]("nominal")
    keeps_limits = _FromPart[bool]("nominal")
    sense = _FromPart[str | None]("nominal")
    pointer_offset = _FromPart[float]("nominal")
    error_spread = _FromPart[float | None]("nominal")
    pressure_angle = _FromPart[float | None]("nominal")
    peaks = _FromPart[tuple[Peak, ...]]("nominal")
    equioscillates = _FromPart[bool]("nominal")
    service_utilisation = _FromPart[float | None]("service")
    hysteresis = _FromPart[float | None]("service")
    measuring_force = _FromPart[Mapping[str, tuple[float, float]] | None]("service")
    compensation = _FromPart[Mapping[str, float] | None]("service")
    built_utilisation = _FromPart[float | None]("built")
    pf = _FromPart[float | None]("built")
    pf_is_bound = _FromPart[bool]("built")
    adjusters = _FromPart[Mapping[str, tuple[float, float]] | None]("built")
    proof = _FromPart[str | None]("proved")
    proved_utilisation = _FromPart[float | None]("proved")
    refuted_at = _FromPart[float | None]("proved")
    rank = _FromPart[int | None]("standing")
    best_utilisation = _FromPart[float | None]("standing")
    same_as = _FromPart[str | None]("standing")
    method = _FromPart[str | None]("standing")
    restarts = _FromPart[int | None]("standing")
    restarts_agreed = _FromPart[int | None]("standing")
    search_utilisation = _FromPart[float | None]("standing")
    search_max_error = _FromPart[float | None]("standing")
    lower_bound = _FromPart[float | None]("standing")
    optimum_proved = _FromPart[bool]("standing")
    polynomial = _FromPart[str | None]("match")
    conditions = _FromPart[tuple[str, ...] | None]("match")
    working = _FromPart[Working | None]("match")
    tolerance_untrimmed = _FromPart[float | None]("widest")
    tolerance_trimmed = _FromPart[float | None]("widest")

    __signature__ = flat_signature()

    def __init__(self, *values: Any, **named: Any) -> None:
        entries = composed(*values, **named)
        if wrong := entries.keys() ^ {field.name for field in fields(self)}:
            raise TypeError(f"Result() lacks or does not know: {', '.join(sorted(wrong))}")
        vars(self).update(entries)

    def __repr__(self) -> str:
        return f"Result({self.chain!r}, passes={self.passes}, utilisation={self.utilisation}, x0={self.x0})"

    @cached_property
    def findings(self) -> tuple[Finding, ...]:  # type: ignore[override]
        """These are all the reasons and warnings, from which the verdict follows."""
        return (
            *self.nominal.findings,
            *self.remarks,
            *self.proved.findings,
            *self.service.findings,
            *self.built.findings,
            *self.match.findings,
        )

    @property
    def nominal_passes(self) -> bool:
        """The design passes with exact dimensions, and any proof that was asked for holds."""
        return not reasons_among((*self.nominal.findings, *self.proved.findings))

    @property
    def budget(self) -> tuple[BudgetLine, ...] | None:
        """These lines give each source of error, the largest first. A ranking's rough simulation gives none."""
        if self.design is None or self.design.beyond_theory or self.utilisation is None:
            return self.built.budget
        return (BudgetLine("theoretical", self.max_error or 0.0, self.utilisation),)

    @property
    def active_limits(self) -> tuple[str, ...]:
        """These sentences name the limits that the design presses against, in mm."""
        return tuple(limit.text() for limit in self.nominal.limits_reached)

    @property
    def stages(self) -> tuple[Stage, ...]:
        return self.design.stages if self.design else ()

    @property
    def usable_range(self) -> tuple[float, float] | None:
        """These are both ends of the stretch about the zero point over which the nominal design passes."""
        if self.design is None or self.x0 is None:
            return None
        spec = self.design.spec
        if self.keeps_limits and self.utilisation is not None and self.utilisation <= 1:
            return spec.low, spec.high
        below, above = spec.within(abs(self.x0 - spec.zero))
        return (self.x0, above) if self.x0 < spec.zero else (below, self.x0)

    @property
    def stroke(self) -> float | None:
        """A traced point moves this far square to the direction in which it is seen, in mm."""
        return stroke(self.design) if self.design else None

    @property
    def pivots(self) -> list[list[float]] | None:
        """A design with a layout has its fixed pivots at these places, in mm, from the input on to the pointer's."""
        return pivots(self.design) if self.design else None

    def to_dict(self) -> dict[str, Any]:
        """Return the result as ``--json`` prints it.

        Returns
        -------
        dict
            Plain values that JSON can hold, with lengths in mm, angles in degrees, and None for what is not
            finite.

        Examples
        --------
        >>> synth.check(synth.example("built-comparator")).to_dict()["chain"]
        'sine+3'
        """
        entries = {name: getattr(self, name) for name in FLAT_NAMES if name != "design"}
        entries |= self.verdict_entries(self.design.spec.units if self.design else METRIC) | {
            "nominal_passes": self.nominal_passes,
            "stages": [stage.to_dict() for stage in self.stages],
            "pointer_offset": self.design.spec.shown_output(self.pointer_offset) if self.design else 0.0,
            **{name: value for name, value in vars(self.service).items() if name != "findings"},
            "budget": self.budget and [vars(line) for line in self.budget],
            "lower_bound": self.lower_bound,
            "optimum_proved": self.optimum_proved,
            "stroke": self.stroke,
            "pivots": self.pivots,
            "pressure_angle": self.pressure_angle and math.degrees(self.pressure_angle),
            "peaks": [vars(peak) for peak in self.peaks],
            "working": self.working and self.working.to_dict(),
            "usable_range": self.usable_range,
            "notes": self.design.source.notes if self.design else (),
            "reason": "; ".join(self.reasons) or None,
        }
        return strict(entries)


def reach_of(result: Result) -> float:
    """Return how far from the zero point the usable range goes."""
    if result.design is None or result.usable_range is None:
        return 0.0
    return max(abs(end - result.design.spec.zero) for end in result.usable_range)


def no_design(spec: Spec, chain: Chain, reason: Finding) -> Result:
    """Return the result of a chain for which no dimensions were found."""
    return Result(
        chain=chain_name(chain),
        design=None,
        error_unit=spec.envelope.unit,
        x_unit=spec.unit,
        nominal=NominalCheck((reason,), x0=spec.zero),
        remarks=spec.source.findings,
    )


def placed(result: Result, **standing: Any) -> Result:
    """Return the result with these fields of its `Standing` changed."""
    return replace(result, standing=replace(result.standing, **standing))


def with_remarks(result: Result, *remarks: Finding) -> Result:
    """Return the result with these findings too."""
    return replace(result, remarks=(*result.remarks, *(new for new in remarks if new not in result.remarks)))


def on_paper(result: Result) -> Result:
    """Return the result without its verdict as built."""
    return replace(result, built=BuiltCheck())


def strict(value: Any) -> Any:
    """Return the value as strict JSON can hold it."""
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
