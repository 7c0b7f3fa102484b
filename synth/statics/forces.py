"""Finds joint forces along the range, and their scatter by Taylor expansion or Monte Carlo (Harl, Gubeljak, Kegl)."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from synth.accuracy.faults import arm_faults
from synth.accuracy.layout import layout_faults
from synth.accuracy.result import strict
from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.balance import loaded_stages
from synth.model.design import Design
from synth.model.findings import Figure, Finding, Judged, failure, not_shown, warning
from synth.scatter.methods.estimate import Estimate
from synth.scatter.methods.importance import importance
from synth.statics.loaded import LoadedDesign
from synth.statics.overload import Overload
from synth.statics.spread import Expansion, Risk, Simulation, Spread, simulate
from synth.statics.sweep import Sweep, x_span
from synth.viewable import Viewable

Method = Literal["taylor", "monte-carlo", "both"]
METHODS: tuple[Method, ...] = ("taylor", "monte-carlo", "both")

MAX_POSITIONS = 10_001
_COUPLE = "passes a couple, whose forces on its pins and bearings depend on sizes that the design does not give"


@dataclass(frozen=True)
class JointForce:
    """A joint's force is given in newtons, by position. The driving torque of an angular input is in N·m."""

    name: str
    unit: str
    force: Array
    components: Array | None
    """The components are x, y and z, in the stage's own axes."""
    taylor: Spread | None
    monte_carlo: Spread | None
    worst_position: float
    """Here the mean plus three standard deviations is greatest."""
    main_contributor: str | None
    """This dimension has the largest share of the variance at the worst position."""

    @property
    def spread(self) -> Spread:
        spread = self.taylor or self.monte_carlo
        assert spread is not None
        return spread

    @property
    def mean(self) -> Array:
        return self.spread.mean

    @property
    def std(self) -> Array:
        return self.spread.std

    def to_dict(self) -> dict[str, Any]:
        entries = _plain(self) | _plain(self.spread)
        del entries["taylor"]
        return entries | {"monte_carlo": _plain(self.monte_carlo) if self.taylor and self.monte_carlo else None}


def _plain(fields: object) -> dict[str, Any]:
    return {name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in vars(fields).items()}


@dataclass(frozen=True)
class Forces(Judged, Viewable):
    design: Design = field(repr=False)
    method: str
    positions: Array = field(repr=False)
    joints: tuple[JointForce, ...] = field(repr=False)
    drive: JointForce = field(repr=False)
    """The input must supply this, with its sign: a torque, or an instrument's measuring force."""
    allowed: float | None
    exceedance: float | None
    """This is the probability that some joint exceeds the allowed force somewhere in the range."""
    exceedance_is_bound: bool
    samples: int | None
    unassembled: int | None
    findings: tuple[Finding, ...]

    def to_dict(self) -> dict[str, Any]:
        entries = _plain(self) | {"x_unit": self.design.spec.unit, "drive": self.drive.to_dict()}
        del entries["design"]
        entries |= self.verdict_entries(self.design.spec.units)
        entries["notes"] = self.design.source.notes
        return strict(entries | {"joints": [joint.to_dict() for joint in self.joints]})


def joint_forces(
    design: Design, method: Method, positions: int, samples: int, seed: int, allowed: float | None
) -> Forces:
    spec, numbers = design.spec, loaded_stages(design)
    if not (spec.load.torque or spec.load.thrust or spec.load.forces or spec.service.spring):
        example = 'thrust = "2 N"' if design.mechanisms[numbers[-1] - 1].gives == "length" else 'torque = "2 N*m"'
        raise InputError(
            f"is missing; add a [load] table with, say, {example}" + ", or a [spring]" * (not spec.is_signal), "load"
        )
    loaded = LoadedDesign(design)
    couples = [
        i for i, mechanism in enumerate(design.mechanisms, 1) if mechanism.geometry and mechanism.geometry.couple
    ]
    if couples and allowed is not None:
        raise InputError(f"cannot be judged: stage {couples[0]} {_COUPLE}", "load.allowed")
    sweep, shown = Sweep(loaded), np.linspace(spec.low, spec.high, positions)
    # The verdict must not depend on the positions that are shown, so the forces' peaks are judged with them.
    overload = None if allowed is None else Overload(loaded, sweep.peaks(), allowed)
    x = np.concatenate([shown, overload.positions]) if overload else shown
    expansion = Expansion(loaded, x, allowed)
    simulation, risk, unassembled = _sampled(loaded, x, overload, method, samples, seed)

    findings = [
        *spec.source.findings,
        *arm_faults(design),
        *layout_faults(design),
        *sweep.faults,
        *sweep.findings(shown, allowed),
    ]
    findings += [warning("couple", f"stage {number} {_COUPLE}") for number in couples]
    findings += _where_forces_stop(design, numbers)
    if spec.service.friction:
        text = "these forces leave out friction, which adds to them as the reading rises"
        findings.append(warning("frictionless", text, key="friction"))
    if method != "monte-carlo" and (rough := x[expansion.fails]).size:
        text = f"the Taylor expansion fails {x_span(spec, rough)}; use the method monte-carlo there"
        findings.append(warning("first-order-misleads", text))
    if unassembled:
        text = f"{unassembled:,} of the sampled units cannot close, and count as over any allowed force"
        findings.append(warning("some-cannot-assemble", text))
    if risk and allowed and risk.at_most > 1 - spec.production.required_yield:
        findings.append(_overloaded(risk, allowed, spec.production.required_yield, design.scatters))

    *joints, drive = _described(loaded, shown, method, expansion, simulation)
    return Forces(
        design=design,
        method=method,
        positions=shown,
        joints=tuple(joints),
        drive=drive,
        allowed=allowed,
        exceedance=risk.probability if risk else None,
        exceedance_is_bound=bool(risk and risk.is_bound),
        samples=None if unassembled is None else samples,
        unassembled=unassembled,
        findings=tuple(findings),
    )


def _where_forces_stop(design: Design, numbers: range) -> list[Finding]:
    """Return a warning for each stage that passes no force, at either end of the loaded stages with these `numbers`."""
    stops = {numbers[0] - 1: "the driving force is what it must supply", numbers[-1] + 1: "the load acts at its input"}
    if design.mechanisms[numbers[0] - 1].takes == "angle":
        stops[numbers[0] - 1] = "the driving torque is what it must supply"
    return [
        warning(
            "forces-stop", f"the forces stop at stage {number}, '{mechanism.name}', which passes none: {stops[number]}"
        )
        for number, mechanism in enumerate(design.mechanisms, 1)
        if number in stops
    ]


def _overloaded(risk: Risk, allowed: float, required_yield: float, scatters: bool) -> Finding:
    """Return the reason to give where too many units may exceed the allowed force."""
    share = f", in {'under ' * risk.is_bound}{100 * risk.probability:.3g} % of units" * scatters
    certain = risk.probability > 1 - required_yield and not risk.is_bound
    wording = f"a joint {'carries' if certain else 'may carry'} more than the allowed ", Figure(allowed, "N"), share
    return (failure if certain else not_shown)("overload", *wording, key="load.allowed")


def _sampled(
    loaded: LoadedDesign, x: Array, overload: Overload | None, method: Method, samples: int, seed: int
) -> tuple[Simulation | None, Risk | None, int | None]:
    """Sample units where any are needed, and return the forces, the risk of overload, and how many cannot close."""
    rare = importance(overload, samples, seed) if overload and overload.joint.size and method == "taylor" else None
    # Importance sampling draws most units near failure, so those that cannot close are counted among plain ones.
    counts = method != "taylor" or (rare and rare.unassembled)
    simulation = simulate(loaded, x, samples, seed, overload) if counts else None
    risk = _risk(overload, rare, simulation) if overload else None
    return simulation, risk, simulation.unassembled if simulation else 0 if rare else None


def _risk(overload: Overload, rare: Estimate | None, simulation: Simulation | None) -> Risk | None:
    """Return the risk of overload, always from sampled units: a normal law knows nothing of a force's long tail."""
    if not overload.joint.size:
        certain = float(overload.judged(np.empty((0, 1)))[1][0] > 1)
        return Risk(certain, certain)
    if rare and not (simulation and simulation.unassembled):
        return Risk(rare.pf or 0.0, rare.pf_at_most, rare.pf_is_bound)
    return simulation.risk if simulation else None


def _described(
    loaded: LoadedDesign, x: Array, method: Method, expansion: Expansion, simulation: Simulation | None
) -> list[JointForce]:
    """Return the force of each joint, and then of the drive."""
    forces = []
    nominal, components = loaded.nominal(x), [*loaded.components(x), None]
    for i, (name, unit) in enumerate(loaded.labels):
        taylor = expansion.spreads[i].first(len(x)) if method != "monte-carlo" else None
        sampled = simulation.spreads[i].first(len(x)) if simulation and method != "taylor" else None
        spread = taylor or sampled
        assert spread is not None
        worst = int(np.argmax(np.nan_to_num(np.abs(spread.mean) + 3 * spread.std, nan=np.inf)))
        main = expansion.main_contributor(i, worst)
        forces.append(JointForce(name, unit, nominal[i], components[i], taylor, sampled, float(x[worst]), main))
    return forces
