"""A tolerance analysis: chooses and runs a method, and adds what every method shares."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from synth.accuracy.result import strict
from synth.accuracy.service import with_service
from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.design import Design, FrozenDict
from synth.model.findings import METRIC, Finding, Judged, UnitSystem, warning
from synth.model.service import FALLING, RISING
from synth.model.study import Study
from synth.scatter.influence import variance_shares, worst_cases
from synth.scatter.methods import exact, moments
from synth.scatter.methods.estimate import Estimate, meets_yield, yield_shortfall
from synth.scatter.methods.importance import importance
from synth.scatter.methods.linear import HalfSpaces
from synth.scatter.methods.monte_carlo import monte_carlo
from synth.scatter.pointer import DesignResponse, response_of
from synth.scatter.response import Response
from synth.scatter.slots import Slots, needed_slots, why_useless
from synth.viewable import Viewable

Method = Literal["fosm", "second-order", "exact", "gram-charlier", "monte-carlo", "importance"]
METHODS: tuple[Method, ...] = ("fosm", "second-order", "exact", "gram-charlier", "monte-carlo", "importance")

MAX_SAMPLES = 10**9
_RARE = 1e-2  # a smaller pf takes too many units to count
_ROUGH_DRAWS, _IMPORTANCE_SAMPLES, _MONTE_CARLO_SAMPLES = 1000, 100_000, 1_000_000
_NOISE_SIGMAS = 6  # so that sampling noise raises no warning
_UNDERSTATED = 1.1  # how many times a method's pf the true one must be for a warning
_EXPANSIONS = ("fosm", "second-order", "gram-charlier")
_CHECK_SAMPLES = 32_768


@dataclass(frozen=True)
class Band:
    """This band holds a design's error along its range, in the envelope's unit."""

    x: Array
    nominal: Array
    mean: Array
    std: Array
    low: Array
    high: Array
    limit: Array
    middle: Array
    """The envelope runs from middle − limit to middle + limit."""


@dataclass(frozen=True, repr=False)
class Scatter(Judged, Viewable):
    """This analysis says how a study's output scatters, or a design's error at the `x` where it scatters most, in
    `unit`.
    """

    subject: Study | Design
    method: str
    unit: str
    nominal: float
    mean: float
    std: float
    bias: float
    confidence: float
    interval: tuple[float, float]
    worst_case: tuple[float, float]
    """These are the extremes with every variable anywhere in its tolerance band."""
    pf: float | None
    """This share of units is outside the limits; for a design, anywhere in its range."""
    pf_interval: tuple[float, float] | None
    pf_is_bound: bool
    """pf is an upper bound: no sampled unit failed, or it is too small for the method to resolve."""
    cpk: float | None
    required_yield: float
    shares: Mapping[str, float]
    sensitivities: Mapping[str, float]
    x: float | None
    built_utilisation: float | None
    worst_utilisation: float | None
    samples: int | None
    unassembled: int | None
    seed: int | None
    findings: tuple[Finding, ...]
    """A design's own check is among them, and the yield is judged with pf at the upper end of its interval."""
    band: Band | None
    density: tuple[Array, Array]
    """These are values of the output, and the density at each."""
    adjusters: Mapping[str, tuple[float, float]] = field(default_factory=FrozenDict)
    """Each adjuster's slot runs from its least to its greatest change from the nominal, in mm and degrees."""
    temperature: float | None = None
    """The band and the figures at `x` are at this temperature in °C, the worst of a range."""
    direction: str | None = None
    """The figures at `x` are of a "rising" or a "falling" reading, where those differ."""

    def __repr__(self) -> str:
        pf = "" if self.pf is None else f", pf {'< ' * self.pf_is_bound}{self.pf:.4g}"
        return f"Scatter({self.method}, mean {self.mean:.8g}, std {self.std:.5g} {self.unit}".strip() + f"{pf})"

    @property
    def x_unit(self) -> str:
        return self.subject.spec.unit if isinstance(self.subject, Design) else ""

    @property
    def _units(self) -> UnitSystem:
        return self.subject.spec.units if isinstance(self.subject, Design) else METRIC

    @property
    def ppm(self) -> float | None:
        return None if self.pf is None else 1e6 * self.pf

    def to_dict(self) -> dict[str, Any]:
        entries = {name: value for name, value in vars(self).items() if name not in ("subject", "band", "density")}
        band = self.band and {name: values.tolist() for name, values in vars(self.band).items()}
        entries |= self.verdict_entries(self._units)
        return strict(entries | {"ppm": self.ppm, "band": band, "notes": self.subject.source.notes})

    def confirming(self, answer: Judged, *keys: str) -> dict[str, Any]:
        """Return as JSON an answer that this analysis confirms: its fields, with pf and these keys of the analysis."""
        entries = {name: value for name, value in vars(answer).items() if name not in ("subject", "scatter")}
        shared = ("pf", "pf_interval", "pf_is_bound", "required_yield", "method", *keys)
        entries |= answer.verdict_entries(self._units)
        return strict(entries | {key: getattr(self, key) for key in shared} | {"notes": self.subject.source.notes})


def own_seed(subject: Study | Design) -> int:
    return 0 if isinstance(subject, Study) else subject.spec.search.seed


def choose_method(response: Response) -> Method:
    """Choose the exact law where there is one, and else counting, unless failures are too rare to count."""
    if exact.applies(response):
        return "exact"
    if not response.has_limits or not np.isfinite(response.jet.gradient).all():
        return "monte-carlo"
    return "importance" if HalfSpaces.of(response).pf(_ROUGH_DRAWS) < _RARE else "monte-carlo"


def search_pf(response: Response, seed: int) -> float:
    """Return pf for a search: on the nonlinear model, at the upper end of its interval, and 0 if no unit fails."""
    if exact.applies(response):
        return exact.exact_pf(response)
    figures = importance(response, _CHECK_SAMPLES, seed)
    return 0.0 if figures.pf_is_bound else figures.pf_at_most


def estimate(response: Response, method: Method, samples: int | None = None, seed: int = 0) -> Estimate:
    if response.x is not None and method in ("exact", "gram-charlier"):
        cause = f"{method} gives the law of one output, but a design can fail anywhere in its range"
        raise InputError(f"{cause}; use monte-carlo or importance", "method")
    match method:
        case "fosm" | "second-order":
            return moments.normal_theory(response, 1 if method == "fosm" else 2)
        case "gram-charlier":
            return moments.gram_charlier(response)
        case "exact":
            return exact.exact(response)
        case "importance":
            return importance(response, samples or _IMPORTANCE_SAMPLES, seed)
    return monte_carlo(response, samples or _MONTE_CARLO_SAMPLES, seed)


def require_scatter(response: Response, subject: Study | Design) -> None:
    if not response.joint.size:
        if isinstance(subject, Study):
            raise InputError("none of them scatters; give one a sigma or a tolerance", "variables", subject.source.file)
        cause = 'is missing, so nothing scatters; add a [production] table with, say, tolerance = "0.02 mm"'
        raise InputError(cause, "production.tolerance", subject.spec.source.file)
    adjustment = response.built.adjustment if isinstance(response, DesignResponse) else None
    if adjustment and (useless := why_useless(adjustment)):
        key = "production.adjust" if response.production.adjust else "production.trim"
        raise InputError(f"{useless}, so no unit can be adjusted; choose another adjuster", key, subject.source.file)


def analyse(subject: Study | Design, method: Method | None, samples: int | None, seed: int) -> Scatter:
    response = response_of(subject)
    require_scatter(response, subject)
    method = method or ("monte-carlo" if samples and exact.applies(response) else choose_method(response))
    figures = estimate(response, method, samples, seed)
    check = _on_full_model(response, seed) if method in _EXPANSIONS else figures
    worst = _at_worst_temperature(response, figures) if isinstance(response, DesignResponse) else np.True_
    at = response.most_scattered(np.where(worst, figures.std, -1))
    taylor = moments.Taylor.of(response.jet, response.joint)
    nominal = response.errors(response.nominal[:, None])[:, 0]
    sensitivities = response.error_slope[at] * response.jet.gradient[:, at]
    misleads = bool(taylor.misleads[at]) or _differs(float(response.joint.std_of(sensitivities)), check, at)
    corners = worst_cases(response)
    extremes = np.append(response.errors(corners)[at], nominal[at])
    band = _band(response, nominal, figures, worst) if isinstance(response, DesignResponse) else None
    warnings = _method_warnings(method, figures, check, misleads) + _subject_warnings(
        response, method, figures, corners
    )
    slots = needed_slots(response, seed) if isinstance(response, DesignResponse) else Slots()
    nominal_findings = (
        with_service(response.assessment.result(), response.assessment, response.built).findings
        if isinstance(response, DesignResponse)
        else subject.source.findings
    )
    shortfall = [
        yield_shortfall(response, estimated) for estimated in (check, figures) if not meets_yield(response, estimated)
    ]
    return Scatter(
        subject=subject,
        method=method,
        unit=response.unit,
        nominal=float(nominal[at]),
        mean=float(figures.mean[at]),
        std=float(figures.std[at]),
        bias=float(figures.mean[at] - nominal[at]),
        confidence=response.production.confidence,
        interval=(float(figures.interval[0, at]), float(figures.interval[1, at])),
        worst_case=(float(np.nanmin(extremes)), float(np.nanmax(extremes))),
        pf=figures.pf,
        pf_interval=figures.pf_interval,
        pf_is_bound=figures.pf_is_bound,
        cpk=_cpk(response, figures),
        required_yield=response.production.required_yield,
        shares=FrozenDict(variance_shares(response, taylor, at, misleads)),
        sensitivities=FrozenDict(zip(response.joint.names, sensitivities.tolist(), strict=True)),
        x=None if response.x is None else float(response.x[at]),
        built_utilisation=figures.built_utilisation,
        worst_utilisation=float(response.utilisation(corners).max()) if band else None,
        samples=figures.samples,
        unassembled=figures.unassembled,
        seed=seed if figures.samples else None,
        findings=(*nominal_findings, *shortfall[:1], *slots.findings, *figures.findings, *warnings),
        band=band,
        **_condition(response, at),
        density=figures.density(),
        adjusters=slots.ends,
    )


def _on_full_model(response: Response, seed: int) -> Estimate:
    """Estimate on the nonlinear model, since an expansion knows nothing of corners, far tails or dead points."""
    return estimate(response, "exact" if exact.applies(response) else "importance", _CHECK_SAMPLES, seed)


def _differs(first_order_std: float, true: Estimate, at: int) -> bool:
    noise = _NOISE_SIGMAS / math.sqrt(true.samples) if true.samples else 0
    return not abs(first_order_std - true.std[at]) <= (moments.MISLEADING + noise) * true.std[at]


def _at_worst_temperature(response: DesignResponse, figures: Estimate) -> Any:
    """Return a mask of the stations at the temperature at which built units take the most of the envelope."""
    envelope, kelvins = response.spec.envelope, response.stations.kelvins.ravel()
    limit, middle = response.half_width / envelope.unit_size, envelope.middle(response.x) / envelope.unit_size
    with np.errstate(all="ignore"):
        used = np.nan_to_num(np.abs(figures.interval - middle).max(axis=0) / limit, posinf=0)
    return kelvins == kelvins[used.argmax()]


def _condition(response: Response, at: int) -> dict[str, Any]:
    """Return the temperature and the direction of one output, where a design's service makes them matter."""
    if not isinstance(response, DesignResponse):
        return {}
    temperature, stations = response.spec.service.temperature, response.stations
    return {
        "temperature": temperature.reference + float(stations.kelvins.flat[at]) if temperature.varies else None,
        "direction": {RISING: "rising", FALLING: "falling"}.get(int(stations.directions.flat[at])),
    }


def _band(response: DesignResponse, nominal: Array, figures: Estimate, worst: Any) -> Band:
    """Return the band over both directions, at the stations of the `worst` temperature."""
    envelope, shape = response.spec.envelope, (-1, len(response.positions))
    limit, middle = response.half_width / envelope.unit_size, envelope.middle(response.x) / envelope.unit_size
    nominal, mean, std, low, high, limit, middle = (
        rows[worst].reshape(shape) for rows in (nominal, figures.mean, figures.std, *figures.interval, limit, middle)
    )
    centre = nominal.mean(axis=0), mean.mean(axis=0), std.max(axis=0)
    return Band(response.positions, *centre, low.min(axis=0), high.max(axis=0), limit[0], middle[0])


def _cpk(response: Response, figures: Estimate) -> float | None:
    """Return the process capability index, which for a design is the least along its range."""
    low, high = response.low, response.high
    if isinstance(response, DesignResponse):
        envelope = response.spec.envelope
        low, high = (envelope.middle(response.x) + np.outer([-1, 1], response.half_width)) / envelope.unit_size
    with np.errstate(all="ignore"):
        indices = np.minimum(high - figures.mean, figures.mean - low) / (3 * figures.std)
    cpk = float(np.where(np.isnan(indices), np.inf, indices).min())
    return cpk if math.isfinite(cpk) else None


def _method_warnings(method: Method, figures: Estimate, check: Estimate, misleads: bool) -> list[Finding]:
    findings = []
    if misleads:
        cause = "the first-order model misleads here: the output is near a stationary point or a corner, or is curved"
        remedy = "use exact or monte-carlo" if method in _EXPANSIONS else "this method is not affected"
        findings.append(warning("first-order-misleads", f"{cause}; {remedy}"))
    least = check.pf_interval[0] if check.pf_interval else check.pf
    if least and not check.pf_is_bound and least > _UNDERSTATED * figures.pf_at_most:
        findings.append(warning("pf-understated", f"{method} understates pf: on the full model it is {check.pf:.3g}"))
    return findings


def _subject_warnings(response: Response, method: Method, figures: Estimate, corners: Array) -> list[Finding]:
    findings = []
    adjusted = " or be adjusted within the limits" * bool(response.production.adjust or response.production.trim)
    if figures.unassembled:
        drawn = ", most of them drawn near failure," if method == "importance" else ""
        findings.append(
            warning(
                "some-cannot-assemble",
                f"{figures.unassembled:,} of the sampled units{drawn} cannot assemble{adjusted}, and count as failed",
            )
        )
    elif np.isnan(corners).any():
        findings.append(warning("some-cannot-assemble", f"some units within the tolerances cannot assemble{adjusted}"))
    if any(variable.law.kind == "measured" for variable in response.joint.variables) and response.has_limits:
        findings.append(
            warning(
                "measured-values",
                "measured values are drawn as they are, so pf knows nothing of parts beyond those measured",
            )
        )
    return findings
