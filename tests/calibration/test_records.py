"""What calibrate writes: records that are never lost, a batch's summary, and a blank sheet."""

import csv
from pathlib import Path

import pytest
from bench_units import BOURDON
from instruments import instrument, stage

import synth


@pytest.fixture
def gauge(cli):
    return synth.save(BOURDON.design(envelope={"class": "EN 837-1 0.6"}), "gauge.toml")


def sheet(name, gain):
    rows = (f"{x},{x * gain:.3f}" for x in range(11))
    Path(name).write_text("\n".join(["Reference (bar),Reading (bar)", *rows]), encoding="utf-8")
    return name


def batch(name, gains):
    rows = (f"{label},{x},{x * gain:.3f}" for label, gain in gains.items() for x in range(11))
    Path(name).write_text("\n".join(["Serial,Reference (bar),Reading (bar)", *rows]), encoding="utf-8")
    return name


def files():
    return {path.relative_to("out").as_posix(): path.read_bytes() for path in Path("out").rglob("[!.]*.*")}


def test_a_second_sheet_keeps_the_first_record(gauge, cli):
    cli("calibrate", gauge, sheet("first.csv", 1.002), "--out", "out")
    first = files()
    for _ in range(2):
        cli("calibrate", gauge, sheet("second.csv", 1.02), "--out", "out", "--no-report")
        assert set(files()) == {"record.csv", "record-first.csv", "report-first.html"}
    assert (files()["record-first.csv"], files()["report-first.html"]) == (first["record.csv"], first["report.html"])


def test_a_sheet_that_is_filled_in_again_keeps_each_record(gauge, cli):
    for gain in (1.001, 1.002, 1.003):
        cli("calibrate", gauge, sheet("sheet.csv", gain), "--out", "out", "--no-report")
    assert len(set(files().values())) == 3


def test_another_command_keeps_a_record(gauge, cli):
    cli("calibrate", gauge, sheet("first.csv", 1.002), "--out", "out")
    records = set(files().values())
    other = synth.save(BOURDON.design(envelope={"E": "2 %"}, production={}), "other.toml")
    cli("check", other, "--out", "out", "--no-report")
    assert records <= set(files().values())


def test_the_record_states_the_rule_and_the_uncertainty(gauge, cli):
    run = cli(
        "calibrate", gauge, sheet("a.csv", 1.005), "--uncertainty", "20 mbar", "--rule", "guarded", "--out", "out"
    )
    page = files()["report.html"].decode()
    assert run.code == 1
    for text in (run.out, page):
        assert "guarded acceptance" in text
        assert "U = 0.02 bar" in text
    assert page.count('class="fails"') == 2  # 0.045 and 0.05 bar, each with 0.02, are over 0.06


def test_the_record_repeats_the_flags_that_chose_its_readings(gauge, cli):
    rows = [f"{x},{x + 1.013:.3f},{x + 0.01},{x + (0.5 if x == 3 else 0.03)}" for x in range(11)]
    Path("odd.csv").write_text("\n".join(["No.,P (bara),Q (barg),R (barg)", *rows]), encoding="utf-8")
    flags = "--reference B --rising C --rising D --skip-rows 5 --atmosphere 1013hPa"
    run = cli("calibrate", gauge, "odd.csv", *flags.split(), "--out", "out", "--json")
    assert (run.code, run.json["utilisation"]) == (0, pytest.approx(0.5))
    assert f"synth calibrate FILE odd.csv {flags}" in files()["report.html"].decode()


@pytest.mark.parametrize(
    ("ends", "envelope", "heading", "points"),
    [
        (("0 bar", "16 bar"), {"class": "EN 837-1 1.6"}, "bar", [0, 4, 8, 12, 16]),
        (("0 bar", "10 bar"), {"class": "EN 837-1 0.6"}, "bar", list(range(11))),
        (("0 Nm", "50 Nm"), {"class": "ISO 6789"}, "N*m", [10, 30, 50]),
        (("-20 °C", "80 °C"), {"E": "1 %"}, None, list(range(-20, 81, 10))),
        (("0 in", "1 in"), {"E": "1 %"}, "in", [n / 10 for n in range(11)]),
    ],
)
def test_a_blank_sheet_reads_back(ends, envelope, heading, points, cli):
    tables = {"input": {"range": list(ends), "travel": "10 mm"}, "scale": {"swing": "1 rad"}, "envelope": envelope}
    design = synth.save(instrument(stage("rack", k=10), **tables), "design.toml")
    assert cli("calibrate", design, "--blank", "blank.csv").code == 0
    assert cli("calibrate", design, "blank.csv").code == 2
    header, *rows = Path("blank.csv").read_text(encoding="utf-8").splitlines()
    assert heading is None or header == f"Reference ({heading}),Rising ({heading}),Falling ({heading})"
    assert [float(row.removesuffix(",,")) for row in rows] == points
    filled = [f"{x},{x},{x + 0.001:.3f}" for x in points]
    Path("blank.csv").write_text("\n".join([header, *filled]), encoding="utf-8")
    result = synth.calibrate(synth.load(design), "blank.csv")
    assert (result.passes, result.hysteresis, result.warnings) == (True, pytest.approx(0.001), ())


def test_a_blank_sheet_costs_no_readings(gauge, cli):
    filled = Path(sheet("sheet.csv", 1.002)).read_bytes()
    assert cli("calibrate", gauge, "sheet.csv", "--blank", "other.csv").code == 2
    cli("calibrate", gauge, "--blank", "sheet.csv")
    assert Path("sheet.kept-1.csv").read_bytes() == filled


def test_a_batch_has_a_summary_and_a_record_for_each_unit(gauge, cli):
    gains = {"A/1": 1.003, "=A 1": 1.012}
    run = cli("calibrate", gauge, batch("lot.csv", gains), "--by", "Serial", "--out", "out", "--json")
    units = run.json["units"]
    assert (run.code, run.json["passes"]) == (1, False)
    assert [(unit["unit"], unit["passes"], unit["utilisation"]) for unit in units] == [
        ("A/1", True, 0.5),
        ("=A 1", False, 2),
    ]
    assert set(units[0]) == set(synth.calibrate(synth.load(gauge), sheet("one.csv", 1.003)).to_dict())
    records = {f"records/unit-{stem}.{suffix}" for stem in ("A-1", "A-1-2") for suffix in ("csv", "html")}
    assert set(files()) == {"summary.csv", "report.html", *records}
    summary = csv.DictReader(files()["summary.csv"].decode().splitlines())
    assert [(row["unit"], row["passes"]) for row in summary] == [("A/1", "True"), ("'=A 1", "False")]


def test_a_second_batch_keeps_the_records_of_the_first(gauge, cli):
    options = ("--by", "Serial", "--out", "out", "--no-report")
    run = cli("calibrate", gauge, batch("monday.csv", {"A1": 1.001, "A2": 1.002}), *options)
    assert (run.code, "2 of 2 units pass" in run.out) == (0, True)
    monday = set(files().values())
    cli("calibrate", gauge, batch("tuesday.csv", {"A2": 1.003, "A3": 1.004}), *options)
    assert monday < set(files().values())
