"""The search's first-order model and the exact model derive from one list of sources, and must agree."""

import numpy as np
import pytest
from instruments import instrument, stage

from synth.candidates.family import Batch, Family
from synth.candidates.locate import locate
from synth.scatter.methods.estimate import sigmas
from synth.scatter.pointer import DesignResponse
from synth.workshop.fast_model import built_band

GAUGE = {
    "input": {"range": "0 to 10 bar", "travel": "2 mm", "characteristic": "x - c*x^2"},
    "scale": {"swing": "270 deg", "gear": 6, "pinion": "1.5 mm"},
    "envelope": {"E": "2 %"},
}
SOURCES = [
    {"tolerance": "0.02 mm"},
    {"tolerance": "IT7", "distribution": "uniform"},
    {"start_tolerance": "0.5 deg"},
    {"clearance": "0.02 mm"},
    {"clearance": "0.02 mm", "pin": "uniform"},
    {"travel_tolerance": "1 %"},
    {"eccentricity": "0.01 mm"},
    {},
]


@pytest.mark.parametrize("trim", [False, True])
@pytest.mark.parametrize("production", SOURCES, ids=lambda keys: "+".join(keys) or "characteristic")
def test_each_source_scatters_alike_in_both_models(production, trim):
    curvature = {"c": {"nominal": 0.002, "tolerance": 0 if production else 0.001}}
    stages = stage("sine", k=8, start=-5), stage("3", r=30, l=20, start=-7)
    design = instrument(*stages, **GAUGE, variables=curvature, production=production | {"trim": trim})
    x = np.linspace(1, 9, 5)
    exact = DesignResponse(design, x, detail="sketch")
    family = Family(design.spec, [design.mechanisms], sized=True)
    adjusters = exact.built.adjustment.adjusters if trim else ()
    band = built_band.built_band(
        Batch(family, np.zeros(1, int)), locate(family, 0, design)[:, None], x[:, None], adjusters
    )
    std = band.spread[:, 0] * design.spec.gear / (built_band._WIDTH * sigmas(0.9973))
    assert std == pytest.approx(exact.joint.std_of(exact.jet.gradient), rel=1e-3, abs=1e-9)
    assert std.max() > 1e-5 or (trim and "travel_tolerance" in production)
