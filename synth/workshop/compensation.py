"""Chooses the expansion of the lengths that compensate for temperature, as a bimetal does."""

from dataclasses import replace

import numpy as np

from synth.accuracy.check import Assessment, assess
from synth.formula.expression import Array, Program, variable
from synth.formula.jets import differentiate
from synth.model.built.in_service import in_service, nominal_stages
from synth.model.design import Design
from synth.model.kinematics.mechanism import numbered
from synth.scatter.methods.estimate import sigmas
from synth.scatter.pointer import DesignResponse
from synth.workshop.fast_model.least_peak import GREATEST_EXPANSION, least_peak

_PPM = 1e-6
_POWERS = (2, 4, 8, 16, 32, 64, 128, 256)


def compensated(design: Design, nominal: Assessment | None = None) -> Design:
    """Return the design with the best expansion for each length in `temperature.compensate` that has none yet.

    `nominal` is the design's check in theory, if that is at hand.
    """
    spec, temperature = design.spec, design.spec.service.temperature
    open_lengths = {
        label: (place, name)
        for place, stage in enumerate(design.stages)
        for name in stage.mechanism.lengths
        if (label := numbered(name, place + 1)) in temperature.compensate
        if label not in temperature.expansion and name not in stage.expansions
    }
    if not open_lengths or not temperature.varies:
        return design
    nominal = nominal or assess(design)
    if not nominal.assembles:
        return design
    response = DesignResponse(design, detail="sketch", nominal=nominal)
    with np.errstate(all="ignore"):
        weight = np.nan_to_num(2 / (response.high - response.low), posinf=0)
    spread = sigmas(spec.production.required_yield) * weight * response.joint.std_of(response.tangent.gradient)
    centre = np.nan_to_num((response.high + response.low) / 2) + response.mark
    output = in_service(design, nominal_stages(design), {label: variable(label) for label in open_lengths}).output
    program = Program([response.assessment.survey.sense * spec.gear * output])
    inputs, coefficients = (
        response.stations.flat_inputs(np.empty(0)),
        np.full(len(open_lengths), temperature.frame),
    )
    # The error is nearly linear in the coefficients, so a second round leaves nothing to gain.
    for _ in range(2):
        values = inputs | dict(zip(open_lengths, coefficients, strict=True))
        pointer = differentiate(program, values, list(open_lengths), len(centre), order=1)[0]
        shares, slopes = (weight * part for part in (pointer.value - centre, pointer.gradient))
        if spec.envelope.spread:
            shares, slopes = (_centred(part, response.temperatures) for part in (shares, slopes))
        shares, slopes = (np.nan_to_num(part)[..., None] for part in (shares, slopes))
        change = least_peak(shares, slopes, np.nan_to_num(spread)[:, None], _POWERS * 3)
        coefficients = np.clip(coefficients + change[:, 0], -GREATEST_EXPANSION, GREATEST_EXPANSION)
    stages = list(design.stages)
    for (place, name), coefficient in zip(open_lengths.values(), coefficients, strict=True):
        chosen = {name: float(f"{round(coefficient / _PPM, 1 if abs(coefficient) < 100 * _PPM else 0)}e-6") + 0.0}
        stages[place] = replace(stages[place], expansions={**stages[place].expansions, **chosen})
    return Design(spec, tuple(stages))


def _centred(rows: Array, temperatures: int) -> Array:
    """Return the rows less their mean at each temperature, where only the spread of the errors counts."""
    by_temperature = rows.reshape(*rows.shape[:-1], temperatures, -1)
    return (by_temperature - by_temperature.mean(axis=-1, keepdims=True)).reshape(rows.shape)
