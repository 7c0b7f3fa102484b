"""Finds the finest accuracy class that a design meets: in theory, in service and as built."""

import math
from dataclasses import replace

import numpy as np

from synth.accuracy.check import assess
from synth.accuracy.result import Result
from synth.accuracy.service import service_check
from synth.accuracy.survey import survey_grid
from synth.model.curves.envelope import Envelope
from synth.model.design import Design
from synth.model.spec import Spec

_SURELY_INSIDE = 0.95  # a simulated utilisation is known to a few percent
_SURE_HYSTERESIS = 0.75
"""No unit was simulated against a finer class's limit on hysteresis, so the nominal design may use this share."""


def with_best_class(result: Result) -> Result:
    """Add the finest class of the spec's standard that the design meets, in service and as built too."""
    design = result.design
    if design is None or design.spec.standard is None:
        return result
    for envelope in design.spec.standard.classes:
        rival = Design(_in_class(design.spec, envelope), design.stages)
        if _is_met_as_built(result, rival) and (nominal := assess(rival)).passes:
            judged = not rival.spec.service.stated or (result.passes and envelope.label == design.spec.envelope.label)
            if judged or not service_check(rival, nominal).findings:
                return replace(result, best_class=envelope.label)
    return replace(result, best_class=None)


def _in_class(spec: Spec, envelope: Envelope) -> Spec:
    """Return the spec with another class, which brings its own allowance for temperature unless the file states one."""
    temperature = spec.service.temperature
    if temperature.varies and "allowed" not in spec.source.document.get("temperature", {}):
        temperature = replace(temperature, allowed=envelope.temperature_allowance)
    return replace(spec, stated_envelope=envelope, service=replace(spec.service, temperature=temperature))


def _is_met_as_built(result: Result, rival: Design) -> bool:
    """Say whether the simulation of the spec's own class shows that built units keep within the rival's too."""
    if result.design is None or result.pf is None:
        return True
    spec, envelope = result.design.spec, rival.spec.envelope
    limit, hysteresis = envelope.hysteresis or math.inf, (result.hysteresis or 0) * spec.envelope.unit_size
    if rival.scatters and limit < (spec.envelope.hysteresis or math.inf) and hysteresis > _SURE_HYSTERESIS * limit:
        return False
    x, kelvins = survey_grid(spec), np.array(spec.service.temperature.deciding)[:, None]
    own, other = spec.half_width(x, kelvins), rival.spec.half_width(x, kelvins)
    limited = np.isfinite(other) & (other > 0)
    tighter = float((own / np.where(limited, other, np.nan))[limited].max(initial=0))
    if tighter <= 1 + 1e-9 and result.passes:
        return True
    return (result.built_utilisation or math.inf) * tighter <= (_SURELY_INSIDE if rival.scatters else 1)
