"""The error budget and the instrument in service, as the terminal, the page and the CSV files give them."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from in_service import Gauge
from pytest import approx
from reference import DATA

import synth
from synth.report.words.results import budget_words, service_words

GAUGE = (DATA / "gauge-in-service.toml").read_text(encoding="utf-8")
EXACT_GAUGE = re.sub(r"(?s)\[production\].*?\n\n|, tolerance = 0.003", "", GAUGE).replace(
    "{ nominal = 0.002 }", "0.002"
)
SERVICE = {
    "temperature": 'range = ["10 degC", "30 degC"]\nexpansion = "steel"',
    "spring": 'torque = "2 N*mm"',
    "friction": 'coefficient = 0.1\npin = "1 mm"',
}


def written(text, folder):
    (folder / "gauge.toml").write_text(text, encoding="utf-8")
    return folder / "gauge.toml"


def columns(path):
    with Path(path).open(encoding="utf-8-sig") as stream:
        return {heading.split()[0]: cells for heading, *cells in zip(*csv.reader(stream), strict=True)}


def test_the_terminal_and_the_page_give_one_budget(cli, tmp_path):
    run = cli("check", written(EXACT_GAUGE, tmp_path), "--out", "out")
    page = re.sub(r"<[^>]*>", " ", Path("out/report.html").read_text(encoding="utf-8"))
    for text in (run.out, page):
        assert re.search(r"temperature, -20 to 60 °C +1.58 +113 %", text)
        assert re.search(r"all together +136 %", text)
        assert text.index("temperature, -20") < text.index("friction in the joints") < text.index("all together")
        assert re.search(r"Hysteresis +0.37 %", text)
    assert "rising at -20 °C" in page and "falling at 60 °C" in page


def test_the_curves_in_service_are_true(cli, tmp_path):
    cli("check", written(EXACT_GAUGE, tmp_path), "--out", "out", "--no-report")
    table = {name: np.array(cells, float) for name, cells in columns("out/error.csv").items()}
    for where, kelvins in (("cold", -40), ("reference", 0), ("hot", 40)):
        for way, direction in (("rising", 1), ("falling", -1)):
            assert table[f"error_{where}_{way}"] == approx(Gauge().error(table["x"], kelvins, direction), abs=2e-3)
        assert table[f"upper_limit_{where}"] == approx(1 + 0.01 * abs(kelvins))


def test_a_design_in_theory_has_one_line(cli, spec_file):
    result = cli("check", spec_file(), "--json").json
    line = {"source": "theoretical", "error": result["max_error"], "utilisation": result["utilisation"]}
    assert result["budget"] == [line]
    assert "all together" not in cli("check", spec_file()).out


@pytest.mark.parametrize(
    ("words", "tables"),
    [
        ("temperature", {"temperature": SERVICE["temperature"]}),
        ("friction", SERVICE),
        ("play in the joints", {"production": 'tolerance = "1 um"\nclearance = "1 um"'}),
        ("setting at the bench", {"production": 'tolerance = "1 um"\nsetting = "0.001 %"'}),
        ("start1", {"production": 'tolerance = "1 um"\nstart_tolerance = "0.01 deg"'}),
    ],
)
def test_what_was_left_out_follows_the_spec(spec_file, words, tables):
    def left_out(**stated):
        return budget_words.left_out_facts(synth.load(spec_file(**stated)))[0][1]

    assert words in left_out(production='tolerance = "1 um"')
    assert words not in left_out(**tables)


@pytest.mark.parametrize("width", ["4 um", "0.3 um"])
def test_with_no_scatter_nothing_speaks_of_a_yield(cli, spec_file, width):
    fails = width == "0.3 um"
    # The page of a design that passes proposes tolerances, and so has a yield.
    run = cli("check", spec_file(envelope=f'E = "{width}"', **SERVICE), *["--out", "out"] * fails)
    assert run.code == fails
    assert "in service" in run.out
    assert not re.search(r"(?i)yield|units fail|% of units|as built", run.out)
    if fails:
        assert not re.search(r"(?i)yield|% of units|as built", Path("out/report.html").read_text(encoding="utf-8"))


def test_a_ranking_has_the_figure_in_service(cli, spec_file):
    spec = spec_file(stages="", envelope='E = "4 um"', **SERVICE)
    run = cli("rank", spec, "--chains", "sine+3", "--effort", "quick", "--out", "out", "--no-report")
    table = columns("out/ranking.csv")
    assert "pf" not in table
    assert re.search(rf"sine\+3 +passes +{float(table['service_utilisation'][0]):.3g} ", run.out)
    assert "all together" in run.out


def test_the_measuring_force_is_in_the_springs_units(spec_file):
    result = synth.check(synth.load(spec_file(**SERVICE | {"spring": 'torque = "1 ozf*in"'})))
    text = dict(service_words.service_facts(result))["Measuring force"]
    shown = [float(number) for number in re.findall(r"[\d.]+", text)]
    assert shown == approx(np.ravel(list(result.measuring_force.values())) / 4.44822, rel=5e-3)
    assert re.fullmatch(r".* lbf rising, .* lbf falling", text)


@pytest.mark.parametrize(
    ("ppm", "words"),
    [
        (374, "bimetal that lengthens it by 3.22 µm for each kelvin"),
        (-100, "bimetal that shortens it by 0.86 µm for each kelvin"),
        (1, "An ordinary material is close: invar"),
        (80, "Ordinary materials give that"),
    ],
)
def test_a_compensation_says_what_gives_it(tmp_path, ppm, words):
    text = EXACT_GAUGE.replace(" }\ntravel", f', crank1 = "{ppm} ppm/K" }}\ncompensate = ["crank1"]\ntravel')
    result = synth.check(synth.load(written(text, tmp_path)))
    assert words in dict(service_words.service_facts(result))["Compensation"]


def test_a_bimetals_drift_scatters_with_the_start_angle(tmp_path):
    text = EXACT_GAUGE.replace(" }\ntravel", ', crank1 = "374 ppm/K" }\ntravel')
    text = text.replace("[[stage]]", '[production]\nstart_tolerance = "3 deg"\nyield = "99 %"\n[[stage]]')
    budget = {line.source: line.error for line in synth.check(synth.load(written(text, tmp_path))).budget}

    def drift(degrees):
        gauge, x = Gauge(start=np.radians(-7.96 + degrees), bimetal=374e-6), np.linspace(0, 10, 21)
        return np.array([gauge.error(x, kelvins) - gauge.error(x) for kelvins in (-40, 40)])

    assert budget["drift"] == approx(
        np.mean([np.abs(drift(end) - drift(0)).max() for end in (-2.576, 2.576)]), rel=0.08
    )


def test_a_tolerance_analysis_names_its_temperature(cli):
    run = cli("tolerance", DATA / "gauge-in-service.toml", "--method", "fosm")
    assert re.search(r"Worst temperature +60 °C", run.out)
    assert "x = 10 bar, falling" in run.out
