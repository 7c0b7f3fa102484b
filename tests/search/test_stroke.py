"""A stroke that is asked for, and outputs that do not move. Paths are traced by separate kinematics."""

import numpy as np
import pytest
from instruments import HOEKEN, STRAIGHT_LINE, instrument, stage

import synth
from synth.accuracy.stroke import stroke_findings

CRANE = {
    "input": {"range": ["0 deg", "35 deg"]},
    "scale": {"function": "0", "unit": "mm", "zero": "free"},
    "envelope": {"E": "150 mm"},
    "limits": {"arm": ["2 m", "30 m"], "pressure_angle": "70 deg"},
    "given": {
        "crank1": "22 m",
        "along1": ["-12 m", "-8 m"],
        "across1": ["-1 m", "1 m"],
        "frame1": ["6 m", "10 m"],
        "coupler1": ["3 m", "6 m"],
    },
}


def asking(tables, stroke):
    return tables | {"limits": tables["limits"] | {"stroke": stroke}}


def traced(result, degrees):
    """Return the stroke and the sideways error of a coupler point, from the meeting of two circles."""
    size = result.stages[0].values
    pin = size["crank"] * np.exp(1j * (size["start"] + np.radians(np.linspace(0, degrees, 501))))
    diagonal = pin - size["frame"]
    cosine = (size["rocker"] ** 2 + abs(diagonal) ** 2 - size["coupler"] ** 2) / (2 * size["rocker"] * abs(diagonal))
    joint = size["frame"] + size["rocker"] * diagonal / abs(diagonal) * np.exp(1j * size["branch"] * np.arccos(cosine))
    point = pin + (size["along"] + 1j * size["across"]) * (joint - pin) / size["coupler"]
    seen = point * np.exp(-1j * size["direction"])
    return np.ptp(seen.imag), np.ptp(seen.real) / 2


def test_the_search_keeps_a_stroke_that_its_free_optimum_lacks():
    free = synth.design(instrument(**CRANE), "couplerpoint", effort="quick")
    ranking = synth.rank(instrument(**asking(CRANE, "15 m")), effort="quick")
    assert [row.chain for row in ranking] == ["couplerpoint"]
    for result in (ranking.best, ranking.advice):
        stroke, error = traced(result, 35)
        assert traced(free, 35)[0] < 15_000 <= stroke and error == pytest.approx(result.max_error, rel=1e-3)


@pytest.mark.parametrize(("stroke", "codes"), [("39.9 mm", []), ("40.1 mm", ["stroke"])])
def test_hoekens_linkage_has_a_stroke_of_four_cranks(stroke, codes):
    design = instrument(HOEKEN, **asking(STRAIGHT_LINE, stroke))
    assert [finding.code for finding in stroke_findings(design)] == codes


@pytest.mark.parametrize("command", [synth.rank, synth.design, synth.problem])
def test_a_chain_with_no_traced_point_refuses_a_stroke(command):
    with pytest.raises(synth.InputError, match=r"limits\.stroke: .* crankslider traces none"):
        command(instrument(**asking(STRAIGHT_LINE, "30 mm")), "crankslider")


def test_a_spec_whose_chains_trace_no_point_refuses_a_stroke():
    with pytest.raises(synth.InputError, match=r"limits\.stroke"):
        synth.rank(instrument(limits={"stroke": "30 mm"}))


DWELL = STRAIGHT_LINE | {"input": {"range": ["0 deg", "10 deg"]}}


@pytest.mark.parametrize(("rod", "codes"), [(20, ["no-motion"]), (40, [])], ids=["stands still", "dwells"])
def test_a_slider_that_never_moves_is_told_from_one_that_dwells(rod, codes):
    """A rod as long as its crank, folded back on it, holds the slider on the crank's pivot."""
    design = instrument(stage("crankslider", -95, 1, crank=20, rod=rod, offset=0), **DWELL)
    assert synth.check(design).utilisation < 1
    assert [finding.code for finding in stroke_findings(design)] == codes


def test_a_crane_gets_the_linkage_whose_hook_moves():
    ranking = synth.rank(instrument(**CRANE), effort="quick")
    assert ranking.best.chain == ranking.advice.chain == "couplerpoint"
    assert traced(ranking.best, 35)[1] == pytest.approx(1.25, abs=0.05)
