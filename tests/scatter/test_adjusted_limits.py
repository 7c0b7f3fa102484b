"""An adjusted unit that breaks a limit has failed. A trimmed sine lever gives the share in closed form.

Its trim makes k proportional to the element's travel, whose standard deviation is 2 %.
"""

from statistics import NormalDist

import numpy as np
import pytest
import reference
from adjusted import MOVEMENT, gauge, simulated
from instruments import instrument, stage

import synth

LEVER = {
    "input": {"range": "±1 bar", "travel": "2 mm"},
    "scale": {"swing": "11.478 deg"},
    "envelope": {"E": "1 %"},
    "production": {"travel_tolerance": "6 %", "trim": True},
}


@pytest.mark.parametrize(("arm", "sigmas"), [("4 to 10.3 mm", 1.5), ("9.5 to 60 mm", 2.5), ("4 to 10.8 mm", 4)])
def test_a_trim_past_the_arm_limit_fails_the_unit(arm, sigmas):
    result = synth.check(instrument(stage("sine", k=10), limits={"arm": arm}, **LEVER))
    assert result.pf == pytest.approx(NormalDist().cdf(-sigmas), rel=0.1)
    assert (result.nominal_passes, result.passes) == (True, sigmas > 3)


def test_an_adjustment_past_the_pressure_angle_fails_the_unit():
    adjust, limits = ["crank1", "start1"], {"arm": "6 to 25 mm", "pressure_angle": "21 deg"}
    units = simulated([MOVEMENT], adjust)
    sizes = {name: units.values[f"{name}1"] for name in MOVEMENT["dimensions"]}
    angles = [
        reference.angle("slidercrank", sizes, units.values["travel"] * share, np.radians(units.values["start1"]))[1]
        for share in np.linspace(0, 1, 21)
    ]
    steep = float(np.mean(np.max(angles, axis=0) > np.radians(21)))
    assert steep > 0.1
    assert synth.check(gauge(MOVEMENT, adjust=adjust, limits=limits)).pf == pytest.approx(steep, abs=0.02)


def test_the_search_leaves_room_for_the_trim():
    """With a gear, the longest arm is the best on paper, and half of its units would be trimmed past the limit."""
    tables = LEVER | {"limits": {"arm": "4 to 30 mm"}, "envelope": {"E": "0.1 %"}}
    tables["production"] = tables["production"] | {"tolerance": "0.1 mm", "start_tolerance": "0.3 deg"}
    result = synth.design(instrument(**tables), "sine+3", effort="quick")
    assert result.passes
    assert 4 * 1.05 < result.stages[0].dimensions["k"] < 30 / 1.05
