"""The keys of the instrument in service, as people type them and as they mistype them."""

import math
import tomllib
from pathlib import Path

import pytest

import synth
from synth.files.documents.service import catalog_materials
from synth.files.documents.specs import read_subject

GAUGE = """
input = { range = "0 to 10 bar", travel = "4 mm", stiffness = "0.6 N/mm" }
scale = { swing = "270 deg", gear = 10 }
envelope = { E = "1 %" }
spring = { torque = "80 uN*m" }
friction = { coefficient = 0.15, pin = "1 mm" }
temperature = { range = "-20 to 60 °C", expansion = "brass" }
stage = [{ mechanism = "slidercrank", crank = "8.6 mm", rod = "25 mm", offset = "8.5 mm", start = 0, branch = 1 }]
"""
POUND, SWING = 4.4482216152605, math.radians(270)


def gauge(changes):
    """Read the gauge with these dotted keys set, or left out where the value is None."""
    document = tomllib.loads(GAUGE)
    for name, value in changes.items():
        table, _, key = name.rpartition(".")
        entries = document.setdefault(table, {}) if table else document
        entries[key] = value
        if value is None:
            del entries[key]
    return read_subject(document, Path("gauge.toml"), []).spec


@pytest.mark.parametrize(
    "written",
    ["-4 to 140 °F", "-4 to 140 F", "−20 °C … +60 °C", "20 ± 40 °C", "68 °F ± 40 K", ["253.15 K", "60 C"]],
)
def test_a_range_of_temperature(written):
    heat = gauge({"temperature.range": written, "temperature.reference": "68 °F"}).service.temperature
    assert (heat.low, heat.high, heat.reference) == (-20, 60, 20)


@pytest.mark.parametrize(
    ("key", "written", "expected"),
    [
        *(("travel", text, 4e-4) for text in ("0.4 %/10 K", "0,4 % per 10 °C", "4e-4 1/K", "4×10⁻⁴ K⁻¹", "0.4%/18°F")),
        ("travel", "-0.02 % per °F", -3.6e-4),
        *(("allowed", text, 4e-4) for text in ("±0.4 %/10 K", "0.04 % FS/°C", "0.04 % of span/K", "4 mbar/K")),
        *(("zero", text, 0.004) for text in ("4 µm/K", "0.01 bar/K", "1 kPa/C", "1 %/10 K", "0.001 K^-1")),
        ("zero", "-0.0001 in/°F", -0.00254 * 1.8),
        *(("expansion", text, 11.52e-6) for text in ("6.4 µin/in/°F", "11.52 µm/(m·K)", "11.52 x 10^-6 /K")),
        ("expansion", "Aluminum", 23.6e-6),
        *(("expansion", text, 17.2e-6) for text in ("Stainless steel", "304 stainless", "stainless-304")),
    ],
)
def test_a_change_for_each_kelvin(key, written, expected):
    heat = gauge({f"temperature.{key}": written}).service.temperature
    assert getattr(heat, "frame" if key == "expansion" else key) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("extent", "zero", "setting"),
    [
        ("0 to 50 °C", "0.05 K/K", "0.09 °F"),
        ("0 to 50 °C", "0.05 °F/°F", "0.1 %"),
        ("0 to 50 %", "0.1 % of span/K", "0.1 % of span"),
        ("0 to 50 %RH", "0.05 %RH/K", "0.05 %RH"),
        ("0 to 100 %", "0.1 %/K", "±0.1 %"),
        ("950 to 1050 hPa", "0.1 mbar/K", "0.27°"),
    ],
)
def test_a_thousandth_of_any_range(extent, zero, setting):
    spec = gauge({"input.range": extent, "temperature.zero": zero, "production.setting": setting})
    assert spec.service.temperature.zero == pytest.approx(0.004)
    assert spec.production.bands["setting"] == pytest.approx(SWING / 1000)


@pytest.mark.parametrize("written", ["0.1 %", "±0.1 %", "0.1 % FS", "10 mbar", "4 µm"])
def test_the_width_of_a_loop(written):
    assert gauge({"input.hysteresis": written}).service.loop == pytest.approx(0.001)


def test_a_spring_and_an_element_in_inches():
    typed = {"spring.torque": "0.01 ozf·in", "spring.rate": "0.02 oz-in/turn", "input.stiffness": "3 lb/in"}
    service, ounce_inch = gauge(typed | {"friction.pin": "R0.02 in"}).service, POUND / 16 * 25.4
    assert (service.spring.preload, service.spring.rate) == pytest.approx(
        (ounce_inch / 100, ounce_inch / 50 / math.tau)
    )
    assert (service.stiffness, service.friction.pin) == pytest.approx((3 * POUND / 25.4, 1.016))


def test_a_class_brings_its_allowance_unless_the_spec_has_one():
    def allowed(name, **more):
        return gauge({"envelope": {"class": name}, **more}).service.temperature.allowed

    assert allowed("EN 837-1 1") == pytest.approx(0.0004)
    assert allowed("EN 837-1 1", **{"temperature.allowed": 0}) == allowed("ASME B40.100 A") == 0


@pytest.mark.parametrize(
    ("key", "written", "cause", "more"),
    [
        ("temperature.range", "60 to -20 °C", "from the lower", {}),
        ("temperature.range", "±5 K", "two ends", {}),
        ("temperature.range", [-20, 60], "no unit", {}),
        ("temperature.range", None, "missing", {}),
        ("temperature.reference", "20 K", "-253.15 °C", {}),
        ("temperature.expansion", "bras", "unknown material .* 'brass'", {}),
        ("temperature.expansion", "11.5 ppm", "wrong unit", {}),
        ("temperature.expansion", "11.5 mm/m/K", "is its unit right", {}),
        ("temperature.expansion", {"default": "steel", "k1": "brass"}, "k1 is no length", {}),
        ("temperature.compensate", ["crank2"], "crank2 is no length", {}),
        ("temperature.compensate", "start1", "not a length", {}),
        ("temperature.compensate", "crank1", "needs a temperature.range", {"temperature.range": "20 to 20 °C"}),
        ("temperature.travel", "0.035 /K", "is its unit right", {}),
        ("temperature.travel", "1 mm/K", "wrong unit", {}),
        ("temperature.travel", "±0.4 %/10 K", "one sign", {}),
        ("temperature.zero", "0.01 bar", "for each kelvin", {}),
        ("temperature.zero", "1 mm/K", "is its unit right", {}),
        ("temperature.zero", None, "leaves out 0", {"input.range": "950 to 1050 hPa"}),
        ("temperature.zero", "0.1 %/K", "may be a share", {"input.range": "0 to 50 %"}),
        ("temperature.allowed", "0.1 % FS/K", "not the span", {"input.range": "-1 to 9 bar"}),
        ("friction", {"coefficient": 0.1, "pin": "1 mm"}, "needs the spring", {"spring": None}),
        ("friction.coefficient", 15, "from 0 to 2", {}),
        ("spring.rate", "15 uN*m", "torque per angle", {}),
        ("input.hysteresis", 0.1, "no unit", {}),
        ("production.setting", "0.1 % of reading", "not the span", {}),
        ("production.setting", "5 bar", "is its unit right", {}),
        ("production.centring", "60 mm", "is its unit right", {}),
    ],
)
def test_bad_input_is_refused_by_its_key(key, written, cause, more):
    with pytest.raises(synth.InputError, match=cause) as refusal:
        gauge({key: written} | more)
    assert (refusal.value.key, refusal.value.file) == (key, "gauge.toml")


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({}, []),
        ({"friction": None}, ["input.stiffness"]),
        ({"input.stiffness": None}, ["friction"]),
        ({"temperature.expansion": None}, ["temperature.range"]),
        ({"temperature.range": "68 to 68 °F"}, ["temperature.range"]),
        ({"production.set_back": "0.01 mm"}, ["production.set_back"]),
    ],
)
def test_a_key_with_no_effect_is_told(changes, keys):
    assert [finding.key for finding in gauge(changes).source.findings if finding.code == "no-effect"] == keys


RUNS = [["p (bar)", "Rising (mm)", "Falling (mm)"], [0, 0, 0], [2.5, 0.97, 1.03], [5, 1.97, 2.03], [10, 4, 4]]
BY_PRESSURE = [["Rising (bar)", "Falling (bar)", "Travel (mm)"], [0, 0, 0], [5.1, 4.9, 2], [10, 10, 4]]


@pytest.mark.parametrize("table", [RUNS, BY_PRESSURE])
def test_a_table_s_runs_give_the_least_loop_that_holds_them(table):
    # At a quarter of the range the loop has 3/4 of its width, so 0.06 mm there needs 0.08 mm of the 4 mm.
    spec = gauge({"input.table": table})
    assert spec.service.loop == pytest.approx(0.02)
    assert any("input.hysteresis is taken as 2 %" in note for note in spec.source.notes)
    assert read_subject(spec.source.document, Path("saved.toml"), []).spec.service.loop == spec.service.loop
    assert gauge({"input.table": table, "input.hysteresis": "1 %"}).service.loop == 0.01


def test_runs_that_differ_at_an_end_are_told():
    spec = gauge({"input.table": [RUNS[0], [0, 0, 0.004], *RUNS[2:]], "input.travel": None})
    assert [finding.code for finding in spec.source.findings] == ["open-loop"]


def test_the_catalog_lists_each_material_with_its_source(cli):
    listed = cli("catalog", "--json").json["materials"]
    printed = cli("catalog").out
    assert [entry["name"] for entry in listed if entry["source"] and entry["name"] in printed] == [*catalog_materials()]
    for name, entry in catalog_materials().items():
        for spelling in (name, *entry["also"]):
            frame = gauge({"temperature.expansion": spelling}).service.temperature.frame
            assert frame == pytest.approx(entry["expansion"] * 1e-6)
