"""The verdict on one unit: the limits of its class, the decision rule, and how much of the range was tested."""

from dataclasses import fields

import numpy as np
import pytest
from instruments import instrument, stage

import synth

BOTH_WAYS = "Reference (bar),Rising (bar),Falling (bar)"
ONE_WAY = "Reference (bar),Reading (bar)"
MARKS = range(11)


def true_instrument(low, high, **envelope):
    tables = {"input": {"range": [low, high], "travel": "10 mm"}, "scale": {"swing": "1 rad"}}
    return instrument(stage("rack", k=10), envelope=envelope, **tables)


@pytest.fixture(scope="module")
def gauge():
    """Its limit is 0.06 bar, on the error and on the hysteresis."""
    return true_instrument("0 bar", "10 bar", **{"class": "EN 837-1 0.6"})


@pytest.fixture
def sheet(tmp_path):
    def write(header, rows):
        lines = [header, *(",".join(f"{cell:.6g}" for cell in row) for row in rows)]
        (tmp_path / "sheet.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "sheet.csv"

    return write


def codes(result):
    return {finding.code: finding.severity for finding in result.findings}


@pytest.mark.parametrize(("loop", "passes"), [(0.06, True), (0.07, False)])
def test_the_class_limits_the_hysteresis(loop, passes, gauge, sheet):
    result = synth.calibrate(gauge, sheet(BOTH_WAYS, [(x, x - loop / 2, x + loop / 2) for x in MARKS]))
    assert result.utilisation < 1
    assert (result.passes, result.passes_after, result.hysteresis) == (passes, passes, pytest.approx(loop))
    assert codes(result) == ({} if passes else {"hysteresis": "fails"})


def test_a_loop_of_unknown_direction_is_no_pass(gauge, sheet):
    path = sheet("Reference (bar),Reading 1,Reading 2", [(x, x - 0.04, x + 0.04) for x in [4, 0, 10, 2, 8, 6]])
    assert codes(synth.calibrate(gauge, path))["direction-unknown"] == "not-shown"
    assert codes(synth.calibrate(gauge, path, reference="A", rising="B", falling="C"))["hysteresis"] == "fails"
    assert synth.calibrate(gauge, path, reference="A", rising=["B", "C"]).passes


def test_runs_that_only_rise_show_no_hysteresis(gauge, sheet):
    rows = [(x, x + zero * (x == 0)) for zero in (0.04, -0.04) for x in MARKS]
    result = synth.calibrate(gauge, sheet(ONE_WAY, rows))
    assert (result.passes, result.hysteresis) == (True, None)


@pytest.mark.parametrize(("retrace", "passes"), [(2, True), (4, False)])
def test_a_lever_indicator_is_judged_on_its_forward_readings(retrace, passes, sheet):
    design = true_instrument("-0.4 mm", "0.4 mm", **{"class": "JIS B 7533 0.01 mm"})
    rows = [(x / 10 - 0.4, error, error + retrace) for x, error in enumerate([0, 1, 2, 4, 5, 7, 6, 4, 2])]
    result = synth.calibrate(design, sheet("Reference (mm),Error forward (um),Error return (um)", rows))
    assert (result.passes, result.utilisation) == (passes, pytest.approx(7 / 8))


@pytest.mark.parametrize(
    ("rows", "code", "severity"),
    [
        ([(x, x) for x in (0, 2, 4, 6, 7.5)], "range-untested", "not-shown"),
        ([(x, x) for x in (0, 0.1, 0.2, 10)], "gap", "not-shown"),
        ([(0, 0), (3, 3), (6, 6), (9, 9), (10.3, 10.4)], "error", "fails"),
        ([(0, 0), (3, 3), (6, 6), (9.2, 9.2), (12, 12.3)], "outside-range", "not-shown"),
    ],
)
def test_a_sheet_that_stops_short_leaves_a_gap_or_overshoots(rows, code, severity, gauge, sheet):
    result = synth.calibrate(gauge, sheet(ONE_WAY, rows))
    assert not result.passes
    assert codes(result)[code] == severity


def test_an_outlier_is_named_and_the_nearest_setting_counts_it(gauge, sheet):
    rows = [(x, 3.5 if (run, x) == (0, 4) else x + 0.01 * (x == 2)) for run in range(3) for x in range(0, 11, 2)]
    result = synth.calibrate(gauge, sheet(ONE_WAY, rows))
    assert any(warning.startswith("row 4 is an outlier") for warning in result.warnings)
    assert result.utilisation_after == pytest.approx((0.5 + 0.01) / 2 / 0.06, abs=0.01)


@pytest.mark.parametrize("stated", [0.02, "0.02", "±20 mbar", "0.2 %", "0.2 % of span", "0.2 % of reading"])
def test_the_guarded_rule_adds_the_uncertainty(stated, gauge, sheet):
    path = sheet(ONE_WAY, [(x, 1.005 * x) for x in MARKS])
    simple, guarded = (synth.calibrate(gauge, path, uncertainty=stated, rule=rule) for rule in ("simple", "guarded"))
    assert (simple.passes, codes(simple)) == (True, {"uncertainty": "warning"})
    assert (guarded.passes, codes(guarded)) == (False, {"guard-band": "fails"})
    assert (guarded.utilisation, guarded.guarded_utilisation) == pytest.approx((0.05 / 0.06, 0.07 / 0.06))
    assert guarded.passes_after


def test_a_column_gives_the_uncertainty(gauge, sheet):
    path = sheet(f"{ONE_WAY},Uncertainty U (mbar)", [(x, x + 0.01, 120 if x == 5 else 10) for x in MARKS])
    assert codes(synth.calibrate(gauge, path)) == {"uncertainty": "warning"}
    guarded = synth.calibrate(gauge, path, uncertainty="C", rule="guarded")
    assert (guarded.passes, guarded.passes_after) == (False, False)
    assert (guarded.uncertainty, guarded.guarded_utilisation) == pytest.approx((0.12, 0.13 / 0.06))


def test_an_error_and_uncertainty_on_the_limit_pass(gauge, sheet):
    path = sheet(ONE_WAY, [(x, 1.005 * x) for x in MARKS])
    assert synth.calibrate(gauge, path, uncertainty="0.01 bar", rule="guarded").passes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rule": "guarded"}, "needs the expanded uncertainty"),
        ({"rule": "garded"}, "no decision rule"),
        ({"uncertainty": "2 mm"}, "--uncertainty"),
        ({"uncertainty": -0.1}, "negative"),
        ({"uncertainty": np.nan}, "--uncertainty"),
        ({"rising": 2}, "heading or letter"),
    ],
)
def test_a_bad_option(options, message, gauge, sheet):
    with pytest.raises(synth.InputError, match=message):
        synth.calibrate(gauge, sheet(ONE_WAY, [(x, x) for x in MARKS]), **options)


def test_the_released_constructor_keeps_its_verdict(gauge, sheet):
    result = synth.calibrate(gauge, sheet(ONE_WAY, [(x, x) for x in MARKS]))
    names = [field.name for field in fields(result)]
    released = {name: getattr(result, name) for name in names[: names.index("evidence") + 1]}
    assert synth.Calibration(*released.values()).passes
    stated = synth.Calibration(**released | {"passes": False, "warnings": ("bent pointer",)})
    assert (stated.passes, stated.warnings, len(stated.reasons)) == (False, ("bent pointer",), 1)


@pytest.mark.parametrize(("applied", "passes"), [(19.3, True), (19.22, False)])
def test_a_reading_at_the_start_of_a_class_is_judged_though_its_reference_lies_below(sheet, applied, passes):
    wrench = true_instrument("0 N*m", "100 N*m", **{"class": "ISO 6789 4 %"})
    result = synth.calibrate(wrench, sheet("Reference (N*m),Reading (N*m)", [(applied, 20), (60, 60), (100, 100)]))
    assert (result.passes, result.utilisation) == (passes, pytest.approx((20 - applied) / (0.04 * applied)))
