"""Built units of mixed chains, their pages and their test sheets, against separate code."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
import reference
from instruments import AIR_GAUGE, AIR_GAUGE_STAGES, SENDER, SENDER_STAGES, instrument, instrument_text, stage
from pytest import approx

import synth

UNITS = 40_000
X = np.linspace(0, 40, 21)[:, None]
LEVER, WIPER = SENDER_STAGES
LOOSE = SENDER | {"envelope": {"E": "5 %"}}
QUIET = "--json", "--no-report"


def normal(seed, middle, tolerance):
    return middle + tolerance / 3 * np.random.default_rng(seed).standard_normal(UNITS)


def changed(entry, **dimensions):
    return entry | {"dimensions": entry["dimensions"] | dimensions}


def level(errors, limit):
    """The utilisation that 99.73 % of units stay under."""
    return np.quantile(np.abs(errors).max(axis=0), 0.9973) / limit


@pytest.mark.parametrize(
    ("own", "production"),
    [
        ({"tolerance": {"supply": "100 mV", "loading": "10 %"}}, {}),
        ({}, {"bought": {"supply2": "1 %", "loading": 0.05}}),
    ],
)
def test_tolerances_in_a_parts_own_unit_or_in_percent(own, production, tmp_path):
    design = instrument(LEVER, WIPER | own, **LOOSE, production=production)
    built = changed(WIPER, supply=normal(1, 10, 0.1), loading=normal(2, 0.5, 0.05))
    result = synth.check(design)
    assert result.built_utilisation == approx(level(reference.chain([LEVER, built], X)[0] - X / 10, 0.2), rel=0.04)
    assert synth.check(synth.load(synth.save(design, tmp_path / "saved.toml"))).pf == result.pf


def test_a_general_tolerance_leaves_a_nozzle_alone():
    design = instrument(*AIR_GAUGE_STAGES, **AIR_GAUGE, production={"tolerance": "0.02 mm"})
    assert set(synth.tolerance(design, method="fosm").shares) == {"k3"}


def test_a_sensors_linearity(tmp_path):
    design = instrument(LEVER, WIPER | {"linearity": "0.5 %"}, **LOOSE)
    place = (WIPER["start"] + np.degrees(reference.chain([LEVER], X)[0])) / 60
    bends = sum(normal(n, 0, 0.05 / math.sqrt(2)) * np.cos(n * np.arccos(place)) for n in (2, 3))
    errors = reference.chain(SENDER_STAGES, X)[0] + bends - bends[0] - X / 10
    result = synth.check(synth.load(synth.save(design, tmp_path / "saved.toml")))
    assert result.built_utilisation == approx(level(errors, 0.2), rel=0.04)
    assert "linearity" in [line.source for line in result.budget]


def test_units_whose_wiper_leaves_the_track_fail():
    result = synth.check(instrument(*SENDER_STAGES, **LOOSE, production={"bought": {"track2": "1 deg"}}))
    outside = np.isnan(reference.chain([LEVER, changed(WIPER, track=normal(1, 120, 1))], X[-1])[0])
    assert not result.passes
    assert result.pf == approx(outside.mean(), rel=0.15)


def test_the_search_as_built_leaves_room_on_the_track():
    production = {"tolerance": "0.05 mm", "start_tolerance": "0.3 deg", "bought": {"track": "0.5 deg"}}
    spec = instrument(**SENDER | {"envelope": {"E": "1.5 %"}}, production=production)
    result = synth.design(spec, "tangent+potentiometer", effort="quick")
    lever, wiper = (entry.to_dict() for entry in result.stages)
    lever = changed(lever, k=normal(1, lever["dimensions"]["k"], 0.05)) | {"start": normal(2, lever["start"], 0.3)}
    wiper = changed(wiper, track=normal(3, 120, 0.5)) | {"start": normal(4, wiper["start"], 0.3)}
    assert result.passes
    assert np.mean(~(np.abs(reference.chain([lever, wiper], X)[0] - X / 10) <= 0.06).all(axis=0)) < 0.0027


def test_a_unit_may_be_off_its_track_until_it_is_trimmed():
    production = {"bought": {"track": "1 deg"}}
    untrimmed, trimmed = (
        synth.check(instrument(*SENDER_STAGES, **LOOSE, production=production | {"trim": trim}))
        for trim in (False, True)
    )
    assert trimmed.pf < 0.001 < 0.01 < untrimmed.pf


def test_the_search_leaves_room_for_the_heat():
    heat = {"range": "-20 to 60 °C", "expansion": {"default": "steel", "track2": "100 ppm/K"}}
    spec = instrument(**SENDER | {"envelope": {"E": "2 %"}}, temperature=heat)
    assert synth.design(spec, "tangent+potentiometer", effort="quick").passes


def test_a_coefficient_of_temperature_moves_the_whole_output():
    heat = {"range": "20 to 70 °C", "expansion": {"default": "0 ppm/K", "supply2": "200 ppm/K"}}
    result = synth.check(instrument(*SENDER_STAGES, **LOOSE, temperature=heat))
    x = np.linspace(0, 40, 2001)
    own = reference.bought(
        "potentiometer", reference.chain([LEVER], x)[0], math.radians(WIPER["start"]), **WIPER["dimensions"]
    )
    assert result.service_utilisation == approx(np.abs(1.01 * own - own[0] - x / 10).max() / 0.2, rel=1e-5)


def test_a_gap_that_is_adjusted_takes_up_the_supply():
    production = {"bought": {"supply": "10 mbar"}, "adjust": {"gap1": "±20 um"}}
    result = synth.check(instrument(*AIR_GAUGE_STAGES, **AIR_GAUGE, production=production))
    x, (nozzle, *rest) = np.linspace(-0.02, 0.02, 41)[:, None], AIR_GAUGE_STAGES

    def pointer(supply, gap):
        return -6 * reference.chain([changed(nozzle, supply=supply, gap=gap), *rest], x)[0]

    # The error is monotonic in the supply, so the unit three standard deviations out on either side decides.
    supply, gap, wanted = np.array([1.99, 2.01]), np.full(2, 0.05855), np.ptp(pointer(2, 0.05855))
    for _ in range(8):
        here, beside = (np.ptp(pointer(supply, gap + step), axis=0) for step in (0, 1e-8))
        gap += 1e-8 * (wanted - here) / (beside - here)
    worst = np.abs(pointer(supply, gap) / math.radians(270) * 0.04 - x).max() / 1e-4
    assert result.built_utilisation == approx(worst, rel=0.08)


def test_a_gains_slot_must_cover_the_parts_own_tolerance():
    production = {"bought": {"supply": "3 %"}, "adjust": {"supply2": "±0.1 V"}}
    result = synth.check(instrument(*SENDER_STAGES, **LOOSE, production=production))
    assert result.pf == approx(math.erfc(1 / math.sqrt(2)), rel=0.1), "the slot is one standard deviation"


def test_a_chain_with_nothing_to_make_is_advised():
    spec = instrument(input={"range": "4 to 20 mA"}, envelope={"E": "1 %"}, search={"chains": ["coil"]})
    assert synth.rank(spec).advice.stages[0].dimensions["sensitivity"] == approx(60 / 16)


def test_a_sheet_in_volts_gives_the_gain_to_set(cli):
    tables = SENDER | {
        "scale": {"swing": "4.5 to 0.5 V"},
        "production": {"adjust": ["supply2"], "bought": {"supply2": "4 %"}},
    }
    Path("design.toml").write_text(instrument_text(*SENDER_STAGES, **tables), encoding="utf-8")
    x = np.linspace(0, 40, 11)
    volts = 4.45 - reference.chain([LEVER, changed(WIPER, supply=10.3)], x)[0]
    rows = "".join(f"{at:g},{1000 * signal:.1f}\n" for at, signal in zip(x, volts, strict=True))
    Path("sheet.csv").write_text(f"Reference (mm),Output (mV)\n{rows}", encoding="utf-8")
    unit = cli("calibrate", "design.toml", "sheet.csv", *QUIET).json
    assert unit["utilisation"] == approx(np.abs((4.5 - volts) * 10 - x).max() / 0.24, rel=1e-3)
    assert unit["adjustments"]["supply2"] == approx(-0.3, abs=0.05)
    assert not unit["passes"] and unit["passes_after"]


def test_a_sheet_whose_signal_is_in_the_ranges_unit(cli):
    stages = stage("bellows", compliance=0.004), stage("nozzle", supply=2, bore=2, orifice=0.8, gap=0.04)
    tables = {"input": {"range": "0 to 10 bar"}, "scale": {"swing": "1 to 0.4 bar"}, "envelope": {"E": "5 %"}}
    Path("design.toml").write_text(instrument_text(*stages, **tables), encoding="utf-8")
    rows = "".join(f"{x},{1 - 0.06 * x - 0.003 * (x == 4):.3f}\n" for x in range(11))
    Path("sheet.csv").write_text(f"Reference (bar),Reading (bar)\n{rows}", encoding="utf-8")
    assert cli("calibrate", "design.toml", "sheet.csv", *QUIET).json["max_error"] == approx(0.5)


def test_the_wiring_gives_the_stated_ends(cli):
    stages = stage("rack", k=40), stage("rheostat", -25, resistance=310.5, track=math.degrees(1.5))
    tables = SENDER | {"scale": {"swing": "240 to 33 Ω"}, "given": None}
    Path("design.toml").write_text(instrument_text(*stages, **tables), encoding="utf-8")
    printed = " ".join(cli("check", "design.toml", "--out", "out", "--dxf").out.split())
    at_rest = 310.5 * (0.5 - math.radians(25) / 1.5)
    assert f"take {240 + at_rest:.5g} Ω less that output" in printed
    assert f"the other way round, and take that output less {310.5 - at_rest - 240:.5g} Ω" in printed
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "The signal" in page and "The dial" not in page and 'class="symbol"' in page
    rows = list(csv.reader(Path("out/graduation.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [float(cell) for cell in rows[1] + rows[-1]] == approx([0, 240, 240, 40, 33, 33])


CAPACITOR = """
name = "capacitor"
takes = "angle"
gives = "capacitance"
output = "full * (w + curve*w^2)"
symbol = [[[-0.2, -0.8], [-0.2, 0.8]], [[0.2, -0.8], [0.2, 0.8]]]

[dimensions]
full = ["10 pF", "500 pF"]
curve = [0, 1]

[define]
w = "0.5 + alpha/pi"

[limits]
"its vanes in mesh" = "min(w, 1 - w)"

[sensor]
full_scale = "full"
position = "w"
"""


def test_a_sensor_that_is_only_a_file_works_in_every_command(cli, monkeypatch):
    monkeypatch.setattr("synth.pareto.nsga._GENERATIONS", 2)
    monkeypatch.setattr("synth.pareto.criteria._LEVELS", 2)
    monkeypatch.setattr("synth.pareto.front._MOST_EVOLVED", 4)
    Path("capacitor.toml").write_text(CAPACITOR, encoding="utf-8")
    tables = SENDER | {
        "mechanisms": ["capacitor.toml"],
        "scale": {"swing": "20 to 60 pF"},
        "load": {"torque": "1 N*mm"},
    }
    tables |= {"given": {"full2": "0.1 nF", "curve2": 0.5}, "envelope": {"E": "0.4 pF"}}
    Path("spec.toml").write_text(instrument_text(**tables), encoding="utf-8")
    quick = "--chains", "tangent+capacitor", "--effort", "quick"
    lever, sensor = cli("rank", "spec.toml", *quick, "--out", "out", "--dxf", "--json").json["advice"]["stages"]
    x = np.linspace(0, 40, 11)
    mesh = 0.5 + (sensor["start"] + np.degrees(reference.chain([lever], x)[0])) / 180
    signal = 100 * (mesh + mesh**2 / 2)
    signal += 20 - signal[0]
    assert np.abs(signal - 20 - x).max() < 0.4
    rows = "".join(f"{at:g},{value:.3f}\n" for at, value in zip(x, signal, strict=True))
    Path("sheet.csv").write_text(f"Reference (mm),Reading (pF)\n{rows}", encoding="utf-8")
    for command in (
        ("check", "out/winner.toml", "--prove"),
        ("tolerance", "out/advised.toml", "--method", "fosm"),
        ("forces", "out/winner.toml"),
        ("calibrate", "out/advised.toml", "sheet.csv"),
        ("tradeoff", "spec.toml", *quick[:2]),
    ):
        assert cli(*command, *QUIET).code == 0, command
    assert "full2" in cli("series", "tangent+capacitor", "--spec", "spec.toml", "--order", "2").out
