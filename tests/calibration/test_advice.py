"""The advice, carried out on units that separate code simulates."""

import re
from dataclasses import replace

import numpy as np
import pytest
from bench_units import BOURDON, WORKSHOP, BellowsGauge, Gauge, Unit, bourdon
from instruments import COMPARATOR, PASSING, instrument, stage
from reference import chain

import synth

MARKS = np.linspace(0, 10, 41)
GAUGES = {
    "two adjusters": BOURDON,
    "trim": bourdon({"production": WORKSHOP | {"trim": True}}, adjusters=("crank1",)),
    "pointer only": bourdon({"production": WORKSHOP}, adjusters=()),
    "no production": bourdon(
        {"production": {}, "variables": {}, "input": BOURDON.tables["input"] | {"characteristic": "x - 0.002*x^2"}},
        adjusters=(),
    ),
    "free zero": bourdon({"scale": BOURDON.tables["scale"] | {"zero": "free"}}),
    "stepped class": bourdon(
        {"envelope": {"class": "ASME B40.100 A"}}, limit=lambda x: np.where((x < 2.5) | (x > 7.5), 0.2, 0.1)
    ),
    "pinched": bourdon({"envelope": {"m": "1 %"}}, limit=lambda x: 0.01 * x, pinned=True),
    "uneven": bourdon(
        {"envelope": {"lower": "0", "upper": "0.05 + 0.004*x", "unit": "bar"}},
        limit=lambda x: 0.025 + 0.002 * x,
        middle=lambda x: 0.025 + 0.002 * x,
    ),
    "curved scale": bourdon(
        {"scale": {"swing": "270 deg", "gear": 10, "function": "log(1 + x/100)"}},
        reading=lambda output: 100 * (1.1 ** (output / np.radians(27)) - 1),
    ),
    "table": bourdon(
        {
            "variables": {},
            "input": {
                "range": ["0 bar", "10 bar"],
                "table": [["x (bar)", "travel (mm)"], *np.c_[MARKS, BOURDON.travel(MARKS, 0)].tolist()],
            },
        },
        scatter={"length": 0.1, "start": 1.0, "travel": 0.1},
    ),
    "inches, two stages": Gauge(
        tables={
            "input": {"range": ["-0.07874 in", "0.07874 in"]},
            "envelope": {"E": "0.0001 in"},
            "production": {"tolerance": "0.05 mm", "start_tolerance": "0.5 deg", "adjust": ["k1", "start2"]},
        },
        stages=PASSING,
        span=(-0.07874, 0.07874),
        travel=lambda x, _: 25.4 * x,
        reading=lambda output: 0.07874 * output / np.radians(30),
        limit=lambda x: np.full_like(x, 1e-4),
        adjusters=("k1", "start2"),
        unit="in",
        scatter={"length": 0.05, "start": 0.5},
    ),
    "length output": Gauge(
        tables=COMPARATOR
        | {"scale": {"swing": "40 mm"}, "envelope": {"E": "0.5 %"}, "limits": {"arm": ["4 mm", "200 mm"]}}
        | {"production": {"tolerance": "0.1 mm", "trim": True}},
        stages=(stage("sine", k=10), stage("flatscale", k=98.5)),
        span=(-2, 2),
        travel=lambda x, _: x,
        reading=lambda output: output / 10,
        limit=lambda x: np.full_like(x, 0.02),
        adjusters=("k1",),
        unit="mm",
        scatter={"length": 0.1},
    ),
    "falling sense": Gauge(
        tables=BOURDON.tables | {"limits": {"arm": ["6 mm", "25 mm"]}},
        stages=(stage("slidercrank", 180 + 7.96, 1, crank=8.6, rod=25, offset=-8.5),),
        span=(0, 10),
        travel=BOURDON.travel,
        reading=lambda output: -10 * output / np.radians(27),
        limit=BOURDON.limit,
        adjusters=("crank1", "start1"),
    ),
}
WORKED = Unit(BOURDON, [stage("slidercrank", -7.96, 1, crank=8.6, rod=25.05, offset=8.5)], 4.14 / 4, 0.0016, 0.0014137)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sheet.csv"


def test_a_worked_unit(path):
    result = synth.calibrate(BOURDON.design(), WORKED.sheet(path, hysteresis=0.008))
    assert (result.passes, result.passes_after, result.warnings) == (False, True, ())
    assert (result.utilisation, result.x_m, result.hysteresis) == pytest.approx((0.415 / 0.025, 10, 0.008))
    for name, best, step in (("crank1", 0.345, 0.001), ("start1", 3.28, 0.1), ("pointer", -0.044, 0.001)):
        assert result.adjustments[name] == pytest.approx(best, abs=0.05 * abs(best) + step / 2)
    true = WORKED.adjusted(result.adjustments).utilisation()
    assert true < 1.1 * WORKED.least()
    assert result.utilisation_after == pytest.approx(true + 0.004 / 0.025, abs=0.05)


@pytest.mark.parametrize("name", GAUGES)
def test_the_advice_comes_near_the_least_error(name, path):
    gauge = GAUGES[name]
    design = gauge.design()
    for seed in range(6 if gauge is BOURDON else 2):
        unit = gauge.built(seed)
        decimals = 6 if gauge.unit == "in" else 4
        result = synth.calibrate(design, unit.sheet(path, hysteresis=8 * 10.0**-decimals, decimals=decimals))
        true = unit.adjusted(result.adjustments).utilisation()
        assert true <= 1.25 * unit.least(step=0.0001 * 25.4 if gauge.unit == "in" else None), seed
        assert true <= 1.02 * result.utilisation_after_at_most, seed


def test_a_second_round_mends_what_one_sheet_cannot_show(path):
    """This unit's start angle is off by nearly its whole tolerance, which its readings mistake for a bent tube."""
    design, unit = BOURDON.design(), BOURDON.built(14)
    for bound in (2, 1.25):
        unit = unit.adjusted(synth.calibrate(design, unit.sheet(path, hysteresis=0.008)).adjustments)
        assert unit.utilisation() < min(bound * unit.least(), 1)


def test_a_spare_adjuster_is_not_sent_far(path):
    gauge = bourdon({"production": WORKSHOP | {"adjust": ["crank1", "offset1", "start1"]}})
    unit = replace(WORKED, gauge=replace(gauge, adjusters=("crank1", "offset1", "start1")))
    result = synth.calibrate(gauge.design(), unit.sheet(path))
    assert abs(result.adjustments["start1"]) < 20
    assert unit.adjusted(result.adjustments).utilisation() < 1.25 * WORKED.least()


def test_a_trimmed_arm_of_two_lengths(path, cli):
    """No. 3 has the arms r and r − l, so both lengths change alike."""
    tables = {"input": {"range": "±5 deg"}, "scale": {"swing": "20 deg"}, "envelope": {"E": "1 %"}}
    tables["production"] = {"trim": True}
    gauge = Gauge(
        tables, (stage(3, r=20, l=10),), (-5, 5), lambda x, _: np.radians(x), lambda y: np.degrees(y) / 2, None
    )
    unit = Unit(replace(gauge, unit="deg"), [stage(3, r=21, l=11)])
    out = cli("calibrate", synth.save(gauge.design(), "lever.toml"), unit.sheet(path)).out
    size = re.search(r"Shorten the driving arm by ([\d.]+) mm, with r down and l down", out)[1]
    assert float(size) == pytest.approx(1, abs=0.08)


def test_the_steps_keep_their_promise_with_the_tube_where_it_is(path):
    """No start angle is an adjuster here, so a changed length turns the crank."""
    tables = {
        "input": {"range": ["0 bar", "10 bar"], "travel": "3.2 mm", "characteristic": "x - c*x^2"},
        "variables": {"c": {"nominal": 0.0015, "tolerance": 0.001}},
        "scale": {"swing": "270 deg", "gear": 11},
        "envelope": {"class": "EN 837-1 1"},
        "production": WORKSHOP | {"adjust": ["crank1", "rod1"]},
    }
    gauge = Gauge(
        tables,
        (stage("slidercrank", 138, -1, crank=6.9, rod=19.8, offset=-14.4),),
        (0, 10),
        travel=lambda x, _: 3.2 * (x - 0.0015 * x**2) / 9.85,
        reading=lambda output: -110 * output / np.radians(270),
        limit=lambda x: np.full_like(x, 0.1),
        adjusters=("crank1", "rod1"),
    )
    unit = Unit(gauge, list(gauge.stages), stretch=1.03)
    result = synth.calibrate(gauge.design(), unit.sheet(path))
    adjusted = unit.adjusted(result.adjustments)
    assert abs(adjusted.stages[0]["start"] - 138) > 0.5
    assert adjusted.utilisation() == pytest.approx(result.utilisation_after, abs=0.01)
    assert result.utilisation_after < 0.05 < 2 < result.utilisation
    assert all(change == round(change, 3) for change in result.adjustments.values())


def test_an_angle_is_set_from_a_mark_made_before_any_length_changes(path, cli):
    out = cli("calibrate", synth.save(BOURDON.design(), "gauge.toml"), WORKED.sheet(path)).out
    assert re.search(
        r"1\. .*mark on the frame where the crank stands.*\n.*2\. +Lengthen.*\n.*3\. .*° from its mark", out
    )


@pytest.mark.parametrize(("travel", "c"), [(3.1, 0.0055), (2.8, 0.002), (3.2, 0.0065)])
def test_the_printed_steps_for_two_stages_are_small_and_keep_their_promise(travel, c, path, cli):
    """Were the second stage left to turn with the first, these units would need a start angle moved by over 10°."""
    design = instrument(
        stage("sine", -10.5, k=5.79),
        stage(3, -15.84, r=24.89, l=8.42),
        input={"range": ["0 bar", "6 bar"], "travel": "3 mm", "characteristic": "x - c*x^2"},
        variables={"c": {"nominal": 0.004, "tolerance": 0.003}},
        scale={"swing": "270 deg", "gear": 6},
        envelope={"E": "0.25 %"},
        production=WORKSHOP | {"tolerance": "0.05 mm", "start_tolerance": "0.2 deg", "adjust": ["k1", "start1"]},
    )
    file, x = synth.save(design, "gauge.toml"), np.linspace(0, 6, 121)

    def adjusted(unit):
        rows = [f"{at},{unit.reads(at):.4f}" for at in np.arange(13) / 2]
        path.write_text("\n".join(["Reference (bar),Indication (bar)", *rows]))
        steps = re.split(r" \d\. (?=[A-Z])", " ".join(cli("calibrate", file, path).out.split()))[1:]
        return synth.calibrate(design, path), np.abs(unit.after(steps).reads(x) - x).max() / 0.015

    as_drawn = BellowsGauge(5.79, 24.89, 8.42, 5.79 * np.sin(np.radians(-10.5)), np.radians(-5.34), travel, c)
    result, true = adjusted(as_drawn.reading_at_zero(0.012))
    assert abs(result.adjustments["start1"]) < 4.8
    assert true == pytest.approx(result.utilisation_after, abs=0.03)
    # A sheet cannot show which length is off, so for such a unit the promise is the bound that allows for that doubt.
    result, true = adjusted(replace(as_drawn, k=5.8, r=24.91, l=8.41).reading_at_zero(0.012))
    assert true < result.utilisation_after_at_most < 0.25


def test_noise_is_not_chased(path):
    for seed in range(3):
        result = synth.calibrate(BOURDON.design(), WORKED.sheet(path, 21, 0.008, noise=0.002, seed=seed))
        assert WORKED.adjusted(result.adjustments).utilisation() < 1.25 * WORKED.least()


def test_an_adjusted_unit_is_left_alone(path, cli):
    design = BOURDON.design()
    unit = WORKED.adjusted(synth.calibrate(design, WORKED.sheet(path)).adjustments)
    run = cli("calibrate", synth.save(design, "gauge.toml"), unit.sheet(path))
    assert run.code == 0
    assert "Leave it alone" in run.out
    assert not any(synth.calibrate(design, path).adjustments.values())


def test_a_short_slot_keeps_the_unit_out(path, cli):
    design = BOURDON.design(production=WORKSHOP | {"adjust": {"crank1": "±0.2 mm", "start1": "±10 deg"}})
    result = synth.calibrate(design, WORKED.sheet(path))
    assert result.adjustments["crank1"] == pytest.approx(0.2, abs=0.01)
    assert result.utilisation_after == pytest.approx(WORKED.adjusted(result.adjustments).utilisation(), rel=0.05)
    out = cli("calibrate", synth.save(design, "gauge.toml"), path).out
    assert "No adjustment can bring the unit in: crank1 is at the end of its slot" in out


def test_a_limit_is_kept_unless_only_breaking_it_brings_the_unit_in(path):
    tight = {"arm": ["6 mm", "25 mm"], "pressure_angle": "21 deg"}
    wide, narrow = (
        synth.calibrate(BOURDON.design(limits=tight, envelope={"E": limit}), WORKED.sheet(path))
        for limit in ("2.5 %", "0.17 %")
    )
    assert not any("limits" in each for each in wide.warnings)
    assert any("limits.pressure_angle" in each for each in narrow.warnings)
    kept, broken = (
        np.degrees(chain(WORKED.adjusted(each.adjustments).stages, np.linspace(0, 4.14, 41))[1].max())
        for each in (wide, narrow)
    )
    assert kept < 21.5 < broken


def test_a_local_fault_is_not_promised_away(path):
    """A step of 0.08 bar between two neighbours cannot fit in a band of 0.05 bar."""
    lines = WORKED.sheet(path, 21).read_text().splitlines()
    x, up, down = map(float, lines[9].split(","))
    path.write_text("\n".join([*lines[:9], f"{x},{up + 0.08:.3f},{down + 0.08:.3f}", *lines[10:]]))
    result = synth.calibrate(BOURDON.design(), path)
    assert result.utilisation_after > 1.4
    assert any("near x = 4 bar" in each for each in result.warnings)


@pytest.mark.parametrize(("name", "way"), [("two adjusters", 1), ("falling sense", -1)])
def test_the_words_say_which_way_to_turn(name, way, path, cli):
    """The two are mirror images, so the fitter's move is the same, and the sign of the start angle is not."""
    gauge = GAUGES[name]
    sheet = replace(WORKED, gauge=gauge, stages=list(gauge.stages)).sheet(path)
    out = cli("calibrate", synth.save(gauge.design(), "gauge.toml"), sheet).out
    assert "Lengthen the crank by 0.3" in out
    assert f"the way that it moves when the reading rises (start1 {3 * way:+}." in " ".join(out.split())


def test_a_class_that_bounds_the_spread(path):
    tables = {"input": {"range": ["0 mm", "1 mm"]}, "scale": {"swing": "360 deg", "gear": 60}}
    tables |= {"envelope": {"class": "JIS B 7503 0.01 mm"}, "production": {"tolerance": "0.1 mm", "trim": True}}
    gauge = Gauge(tables, (stage("sine", -3, k=9.554),), (0, 1), lambda x, _: x, lambda y: y / np.radians(6), None)
    gauge = replace(gauge, adjusters=("k1",), unit="mm")
    unit = Unit(gauge, [stage("sine", -3, k=9.45)], pointer=0.002)
    result, x = synth.calibrate(gauge.design(), unit.sheet(path, decimals=5)), np.linspace(0, 1, 101)
    assert result.utilisation == pytest.approx(np.ptp(unit.reads(x) - x) / 0.008, abs=0.002)
    after = unit.adjusted(result.adjustments).reads(x) - x
    assert after[0] == pytest.approx(0, abs=1e-5)
    assert np.ptp(after) / 0.008 == pytest.approx(result.utilisation_after, abs=0.01)
    assert result.utilisation_after < 0.05
