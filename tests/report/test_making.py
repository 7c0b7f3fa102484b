"""What the page tells a workshop is what was checked and simulated."""

import html
import math
import re

import numpy as np
import pytest
import reference
from instruments import PASSING, instrument, stage
from scipy.optimize import fsolve

import synth
from synth.report.assembly.assembling import assembly_of
from synth.report.pages.making import making_sections
from synth.report.words.callouts import callouts
from synth.report.words.making.making_words import allowed_error, dimension_rows, duty_facts

GAUGE = {
    "input": {"range": "0 to 10 bar", "travel": "4 mm", "characteristic": "x - 0.002*x^2"},
    "scale": {"swing": "270 deg", "gear": 10},
    "envelope": {"E": "0.25 %"},
}
CRANK = {"crank": 8.6, "rod": 25, "offset": 8.5}
WORKSHOP = {"tolerance": "0.1 mm", "travel_tolerance": "10 %", "adjust": ["crank1", "start1"], "yield": "99 %"}


def section(*stages, **tables):
    result = synth.check(instrument(*stages, **tables))
    (found,) = making_sections(result, assembly_of(result))
    return html.unescape(re.sub(r"\s+", " ", re.sub(r"<[^>]*>", " ", found.html)))


def rows(*stages, **tables):
    result = synth.check(instrument(*stages, **tables))
    return {row.name: row for row in dimension_rows(result, callouts(result, every_start=True))}


def pointer(sizes, start, travel, x):
    """A gauge's, in degrees, by the separate kinematics."""
    drive = travel * (x - 0.002 * x**2) / 9.8
    turn = reference.angle("slidercrank", sizes, drive, math.radians(start), 1)[0]
    return 10 * np.degrees(turn - turn[0])


def test_a_unit_that_is_set_by_the_steps_meets_its_class():
    text = section(stage("slidercrank", -7.96, 1, **CRANK), **GAUGE, production=WORKSHOP)
    step = re.search(r"Set crank1 and start1 .* at 0 bar, has turned ([\d.]+)° at 5 bar and ([\d.]+)° at 10 bar", text)
    targets, readings, x = np.array(step.groups(), float), np.array([0, 5, 10]), np.linspace(0, 10, 41)
    assert targets == pytest.approx(pointer(CRANK, -7.96, 4, readings)[1:], abs=1e-3)

    made = {"rod": 25.1, "offset": 8.4}
    crank, start = fsolve(lambda v: pointer(made | {"crank": v[0]}, v[1], 4.3, readings)[1:] - targets, [8.6, -7.96])
    assert np.abs(pointer(made | {"crank": crank}, start, 4.3, x) - 27 * x).max() < 0.0025 * 270
    slot = re.search(r"crank1 8.6 mm set at assembly, least slot (\S+) to (\S+) mm", text)
    assert float(slot[1]) < crank - 8.6 < float(slot[2])

    guide = re.search(r"making crank1 0.1 mm longer changes those by (\S+)° and (\S+)°", text).groups()
    change = pointer(CRANK | {"crank": 8.7}, -7.96, 4, readings)[1:] - targets
    assert np.array(guide, float) == pytest.approx(change, rel=0.05)
    assert text.index("Set crank1") < text.index("fit the pointer")
    assert "4 ±0.4 mm of the input" in text
    assert "Gear 10 : 1" in text


def test_named_readings_are_those_of_the_steps():
    text = section(*PASSING, production={"trim": True, "adjust_at": ["-1 mm", "1.5 mm"]})
    turn = re.search(r"stands at -1 mm, has turned ([\d.]+)° at 1.5 mm", text)[1]
    # 15° to the mm, but for the design's own error of under 1 µm at each.
    assert float(turn) == pytest.approx(37.5, abs=0.002 * 15)


def test_a_free_pointer_is_set_off_its_mark_by_half_the_error():
    # A sine lever alone reads ever higher, so its pointer must start low.
    tables = {
        "input": {"range": "0 to 2 mm"},
        "scale": {"swing": "10 deg", "zero": "free"},
        "envelope": {"E": "0.2 mm"},
    }
    offset = re.search(
        r"stands ([\d.]+)° off its mark, towards the lower figures", section(stage("sine", k=10), **tables)
    )
    assert float(offset[1]) == pytest.approx((math.degrees(math.asin(0.2)) - 10) / 2, abs=0.01)


def test_no_tolerance_is_made_up():
    text = section(*PASSING)
    assert "states no tolerances" in text
    assert not re.search(r"±(?!1 µm)", text)


def test_a_failing_design_must_not_be_made():
    text = section(stage("sine", k=5.8), PASSING[1])
    assert "must not be made" in text
    assert "fit the pointer" not in text


def test_held_tied_and_graded_dimensions_read_properly():
    found = rows(
        stage("sine", k=5.8183),
        stage(3, r=45.714, l=45.714 / 2.9091)
        | {"tolerance": {"r": "IT7", "l": "+0.2/-0.1 mm"}, "clearance": {"r": "5 um"}},
        given={"k1": "5.8183 mm", "l2": "r2/2.9091"},
        envelope={"E": "5 um"},
    )
    assert found["k1"][1:3] == ("5.8183 mm", "not stated (taken as exact)")
    assert found["k1"].measured == "from pivot A to the centre of the ball on lever A; the spec holds it at this size"
    # IT7 is 25 µm wide from 30 to 50 mm.
    assert found["r2"].tolerance == "±0.0125 mm (IT7)"
    assert "0.005 mm off centre" in found["r2"].measured
    assert found["l2"][1:] == (
        "15.7141 mm",
        "+0.2/-0.1 mm",
        "from pivot A to pivot B; the spec ties its size to r2/2.9091",
    )


def test_a_trimmed_arm_takes_the_other_pivot_with_it():
    tables = {"input": {"range": "±10 deg"}, "envelope": {"E": "10 deg"}, "scale": {"swing": "27 deg"}}
    found = rows(stage(1, r=30, l=52), **tables, production={"tolerance": "0.02 mm", "trim": True})
    assert found["r1"].tolerance.startswith("±0.02 mm as made, then set at assembly")
    assert found["l1"].measured.endswith("it changes with r1, by as much")


def test_the_slot_of_a_negative_length_is_of_its_size():
    tables = {"input": {"range": "±10 deg"}, "envelope": {"E": "10 deg"}, "scale": {"swing": "15 deg"}}
    found = rows(stage(4, r=40, l=-10), **tables, production={"adjust": {"l1": ["-1 mm", "2 mm"]}})
    assert found["l1"].tolerance == "set at assembly, slot -2 to +1 mm"


@pytest.mark.parametrize(
    ("envelope", "words"),
    [
        ({"E": "0.5 %"}, "±0.5 % of the span"),
        ({"lower": "-1", "upper": "3", "unit": "um"}, "lower limit -1 µm; upper limit 3 µm"),
        ({"h": "1 + x", "unit": "um"}, "±1 µm to ±3 µm, depending on the reading"),
    ],
)
def test_the_allowed_error_is_the_envelope(envelope, words):
    assert allowed_error(instrument(envelope=envelope)) == words


def test_tolerances_that_miss_the_yield_must_not_be_worked_to():
    text = section(*PASSING, production={"tolerance": "0.5 mm", "yield": "99 %"})
    assert "must not be made to these tolerances" in text


def test_the_notes_give_the_elements_bend_and_a_slot_that_allows_for_the_parts_own_error():
    element = {"range": ["0 bar", "10 bar"], "travel": "2 mm", "characteristic": "x - 0.002*x^2"}
    production = {"tolerance": "0.05 mm", "start_tolerance": "0.01 deg", "trim": True, "yield": "99 %"}
    tables = {"input": element, "scale": {"swing": "20 deg"}, "envelope": {"E": "2 %"}, "production": production}
    result = synth.check(instrument(stage("sine", k=5.8), **tables))
    facts = dict(duty_facts(result))
    # At midrange the parabola is 0.002·25 above its chord, of a travel of 9.8.
    assert "x - 0.002*x^2, which departs from a straight line by up to 0.51 %" in facts["Travel"]
    # A lone lever's trim has nothing to take up but its own error.
    assert callouts(result)[0].cut == (-0.5, 0.5), "a shorter slot cannot be cut"
    production["tolerance"] = "0.6 mm"
    rough = synth.check(instrument(stage("sine", k=5.8), **tables))
    assert callouts(rough)[0].cut == pytest.approx((-0.6, 0.6), abs=0.02)


@pytest.mark.parametrize(("swing", "gear"), [("60 deg", 1), ("270 deg", 4.5)])
def test_a_dial_has_the_diameter_that_the_spec_states(swing, gear):
    result = synth.check(instrument(*PASSING, scale={"swing": swing, "gear": gear, "dial": "4 in"}))
    indicator = assembly_of(result).indicator
    assert np.linalg.norm(indicator.outline - indicator.origin, axis=1).max() == pytest.approx(50.8, rel=1e-6)
    with pytest.raises(synth.InputError, match=r"scale\.dial"):
        instrument(scale={"swing": swing, "dial": "100 m"})
