"""The error budget: what each source of error would do to the reading by itself."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from synth.accuracy.result_parts import BudgetLine
from synth.formula.expression import Array, Program
from synth.model.built.in_service import in_service, nominal_stages, service_inputs
from synth.model.design import Design
from synth.model.service import AT_THE_BENCH, Condition, Service
from synth.scatter.along_range import peak_share
from synth.scatter.methods.estimate import sigmas
from synth.scatter.methods.mixture import Mixture, exceeded_by, width_to_reach
from synth.scatter.pointer import DesignResponse

_UNITS = 1024
_NEGLIGIBLE = 1e-9  # of the envelope: less is rounding
_NOTICED = 1e-3  # of the envelope: every unit drifts a little differently, which is seldom worth a line


def error_budget(response: DesignResponse) -> tuple[BudgetLine, ...]:
    """Return a line for each source, the largest first.

    A source that scatters gets the figures that the required share of adjusted units stays under.
    """
    nominal = response.assessment.result()
    lines = [BudgetLine("theoretical", nominal.max_error or 0.0, nominal.utilisation or 0.0)]
    lines += [line for line in (*_in_service(response), *_as_built(response)) if line.utilisation > _NEGLIGIBLE]
    return tuple(sorted(lines, key=lambda line: -line.utilisation))


def _in_service(response: DesignResponse) -> Iterator[BudgetLine]:
    design, service, x = response.design, response.spec.service, response.positions[:, None]
    alone = {
        "temperature": Service(temperature=service.temperature),
        "hysteresis": Service(loop=service.loop),
        "friction": Service(stiffness=service.stiffness, spring=service.spring, friction=service.friction),
    }
    for source, part in alone.items():
        if part.temperature.varies or part.lags:
            own = Design(replace(response.spec, service=part), design.stages)
            conditions = [AT_THE_BENCH, *own.spec.conditions]
            program = Program([in_service(own, nominal_stages(own)).output])
            output = program(response.built.at(x) | service_inputs(own.spec, x, conditions))[0]
            output = np.broadcast_to(output, (len(conditions), *x.shape))
            error, utilisation = _effect(response, output[1:] - output[0], conditions[1:])
            yield BudgetLine(source, float(error[0]), float(utilisation[0]))


def _as_built(response: DesignResponse) -> Iterator[BudgetLine]:
    built, joint, temperature = response.built, response.joint, response.spec.service.temperature
    x, exact = response.positions[:, None], {variable.name: variable.nominal for variable in built.variables}

    def pointer(program: Program, values: Mapping[str, Array | float], inputs: Mapping[str, Array]) -> Array:
        values = {**exact, **values}
        changes = built.adjustment and dict(zip(built.adjustment.keys, built.adjustment.changes(values), strict=True))
        return program({**values, **(changes or {}), **inputs})[0]

    def moves(program: Program, values: Mapping[str, Array], inputs: Mapping[str, Array], rows: int) -> Array:
        difference = pointer(program, values, inputs) - pointer(program, {}, inputs)
        return np.broadcast_to(difference, (rows, len(x), _UNITS))

    def line(source: str, moved: Array, conditions: list[Condition], weights: Array) -> BudgetLine:
        failing = 1 - response.production.required_yield
        figures = _effect(response, moved, conditions)
        return BudgetLine(source, *(exceeded_by(failing, figure, weights) for figure in figures))

    at_the_bench = Program([built.output])
    for source in dict.fromkeys(variable.source for variable in joint.variables):
        values, weights = _units(response, [i for i, member in enumerate(joint.variables) if member.source == source])
        yield line(source, moves(at_the_bench, values, built.at(x), 1), [AT_THE_BENCH], weights)
    if temperature.varies and joint.size:
        # A bimetal suits the nominal unit. One that is made or adjusted far from it drifts otherwise.
        ends = [Condition(kelvins) for kelvins in temperature.deciding if kelvins]
        values, weights = _units(response, list(range(joint.size)))
        inputs = built.in_conditions(x, [AT_THE_BENCH, *ends])
        moved = moves(Program([built.service.output]), values, inputs, 1 + len(ends))
        if (drift := line("drift", moved[1:] - moved[0], ends, weights)).utilisation > _NOTICED:
            yield drift


def _units(response: DesignResponse, scattering: list[int]) -> tuple[dict[str, Array], Array]:
    """Return values of these variables, drawn wide enough to reach the required yield, and each unit's weight."""
    joint, size = response.joint, len(scattering)
    width = width_to_reach(sigmas(response.production.required_yield), size)
    wide, u = Mixture(np.zeros((1, size)), np.array([width]), np.array([_UNITS])), np.zeros((joint.size, _UNITS))
    u[scattering], weights = wide.sample(np.random.default_rng(0))
    drawn = joint.from_normal(u)
    return {joint.names[i]: drawn[i] for i in scattering}, weights


def _effect(response: DesignResponse, moves: Array, conditions: list[Condition]) -> tuple[Array, Array]:
    """Return each unit's largest error and its utilisation, if the chain's output `moves` so from a true reading.

    The moves run by condition, position and unit.
    """
    spec, x = response.spec, response.positions[:, None]
    kelvins = np.reshape([condition.kelvins for condition in conditions], (-1, 1, 1))
    error, half_width = (
        spec.error(x, response.assessment.survey.sense * spec.gear * moves, 2),
        spec.half_width(x, kelvins),
    )
    with np.errstate(all="ignore"):
        shares = np.where(error == 0, 0, error / half_width).reshape(-1, moves.shape[-1])
    limited = np.where(np.isfinite(half_width), error, 0).reshape(shares.shape) / spec.envelope.unit_size
    temperatures = len(np.unique(kelvins))
    return peak_share(limited, temperatures, response.centred), peak_share(shares, temperatures, response.centred)
