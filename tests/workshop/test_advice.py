"""The advice of a ranking, against units simulated with the tests' own kinematics."""

import csv
import math
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
import reference
from instruments import PASSING, instrument, instrument_text, stage
from pytest import approx

import synth
from synth.report.words.results.ranking_words import note
from synth.workshop.advice.estimate import utilisation_at, with_estimates

UNITS = 20_000
MAY_FAIL = 0.0027
NOISE = 3 * math.sqrt(MAY_FAIL / UNITS)
COMPARATOR = reference.Case(-2, 2, math.radians(60), lambda x: 1e-3 + 0 * x)


def failing_share(stages, tolerance, trimmed, case=COMPARATOR):
    """With ±t on every length and ±t over the driving arm on every start angle, each at 3σ."""
    random = np.random.default_rng(1)
    x = np.union1d(np.linspace(case.low, case.high, 21), [case.zero])[:, None]
    ends = case.drive(x[[0, -1]])

    def built(stage):
        arm = reference.arms(stage["mechanism"], stage["dimensions"])[0]
        sizes = {name: random.normal(size, tolerance / 3, UNITS) for name, size in stage["dimensions"].items()}
        return stage | {
            "dimensions": sizes,
            "start": random.normal(stage["start"], np.degrees(tolerance / arm) / 3, UNITS),
        }

    def swing(chain):
        return np.diff(reference.chain(chain, ends)[0], axis=0)[0]

    units = [built(stage) for stage in stages]
    for _ in range(6 * trimmed):
        # The swing is nearly in inverse proportion to the input lever.
        units[0]["dimensions"]["k"] *= swing(units) / swing(stages)
    pointer = case.gear * np.sign(swing(stages)) * reference.chain(units, case.drive(x))[0]
    return np.mean(~(np.abs(case.error(x, pointer)) <= case.half_width(x)).all(axis=0))


def stages_of(result):
    return result.to_dict()["stages"]


@pytest.fixture(scope="module")
def comparator():
    return synth.rank(synth.example("comparator"))


def test_the_advice_is_the_shortest_chain_that_a_workshop_can_make(comparator):
    assert (comparator.best.chain, comparator.advice.chain) == ("tangent+4+4", "tangent+4")
    assert comparator.advice.passes
    by_stages = comparator.to_dict()["by_stages"]
    assert [(row["chain"].count("+"), row["passes"]) for row in by_stages] == [(0, False), (1, True), (2, True)]


def test_the_advised_lengths_can_be_cut_and_are_those_that_were_checked(comparator):
    stages = stages_of(comparator.advice)
    assert all(size == round(size, 2) for stage in stages for size in stage["dimensions"].values())
    x = np.linspace(-2, 2, 2001)
    error = np.abs(np.abs(reference.chain(stages, x)[0]) * 4 / math.radians(60) - np.abs(x)).max()
    assert comparator.advice.utilisation == approx(error / 1e-3, rel=1e-3)


@pytest.mark.parametrize("trimmed", [False, True])
@pytest.mark.parametrize("chain", ["tangent+4+4", "tangent+4", "sine+3"])
def test_a_rows_tolerance_is_the_widest_within_a_tenth(comparator, chain, trimmed):
    row = comparator[chain]
    tolerance = row.tolerance_trimmed if trimmed else row.tolerance_untrimmed
    closer, wider = (failing_share(stages_of(row), factor * tolerance, trimmed) for factor in (0.9, 1.1))
    assert closer < MAY_FAIL < wider


@pytest.mark.parametrize("trimmed", [False, True])
def test_the_advised_tolerances_meet_the_yield(comparator, trimmed):
    advice = comparator.advice
    tolerance = advice.tolerance_trimmed if trimmed else advice.tolerance_untrimmed
    held, wider = (failing_share(stages_of(advice), factor * tolerance, trimmed) for factor in (1, 1.2))
    assert held < MAY_FAIL < wider


def test_only_passing_rows_have_tolerances(comparator, tmp_path):
    comparator.save(tmp_path, report=False)
    with (tmp_path / "ranking.csv").open(encoding="utf-8") as stream:
        cells = [value for row in csv.DictReader(stream) for key, value in row.items() if "tolerance_trimmed" in key]
    assert [bool(cell) for cell in cells] == [row.passes for row in comparator]
    assert all((row.tolerance_untrimmed is not None) == row.passes for row in comparator)


def test_the_advised_file_passes_as_built_and_fails_with_wider_tolerances(comparator, cli):
    comparator.save("out", report=False)
    run, advice = cli("check", "out/advised.toml", "--json"), comparator.advice
    assert run.code == 0
    assert run.json["stages"] == stages_of(advice)
    assert (run.json["pf"], run.json["built_utilisation"]) == approx((advice.pf, advice.built_utilisation))
    text = Path("out/advised.toml").read_text(encoding="utf-8")
    bands = r'\b((?:tolerance|start|arm_angle|squareness|setting|centring|set_back) = ")([\d.]+)'
    wider = re.sub(bands, lambda band: f"{band[1]}{1.5 * float(band[2])}", text)
    Path("wider.toml").write_text(wider, encoding="utf-8")
    assert cli("check", "wider.toml").code == 1


def test_a_longer_chain_is_advised_where_the_shorter_is_too_fine_to_make():
    ranking = synth.rank(instrument(), "sine+3, tangent+4+4")
    assert ranking["sine+3"].passes and ranking["sine+3"].tolerance_trimmed < 0.02
    assert ranking.advice.chain == "tangent+4+4"


def test_where_every_chain_is_too_fine_the_widest_is_advised_and_said_to_be(cli, spec_file):
    run = cli("rank", spec_file(stages="", envelope='E = "0.3 um"'), "--chains", "sine+3, tangent+4", "--no-report")
    assert "Build tangent+4" in run.out and "closer work than an ordinary shop holds" in " ".join(run.out.split())


def test_a_bare_input_is_advised_unless_the_chains_are_named():
    # A sine lever is off by about a²/24 of its travel: 2.5 µm at ±10°.
    spec = instrument(scale={"swing": "20 deg"}, envelope={"E": "20 um"})
    ranking = synth.rank(spec, effort="quick")
    assert (len(ranking), ranking.advice.chain, ranking.advice.rank) == (144, "sine", None)
    assert synth.rank(spec, "sine+3, tangent+4").advice.chain.count("+") == 1


def test_with_production_the_advice_meets_the_yield_at_the_stated_tolerance():
    def advice(angle):
        spec = instrument(production={"tolerance": "0.05 mm", "start_tolerance": angle, "trim": True})
        return synth.rank(spec, "sine+3, sine+4+4", effort="quick").advice

    fine, coarse = advice("0.005 deg"), advice("0.16 deg")
    assert (fine.chain, coarse.chain) == ("sine+3", "sine+4+4")
    assert fine.tolerance_trimmed < 0.02, "the workshop's own figures count, and not the usual limit"
    assert fine.design.spec.production.tolerance.half == 0.05
    assert fine.pf < MAY_FAIL and synth.check(fine.design).passes


def test_where_nothing_passes_there_is_no_advice_and_an_earlier_one_is_removed(cli, spec_file):
    arguments = "--chains", "sine+3", "--out", "out", "--no-report", "--json"
    assert cli("rank", spec_file(stages=""), *arguments).json["advice"]["chain"] == "sine+3"
    assert cli("rank", spec_file(stages="", envelope='E = "0.01 um"'), *arguments).json["advice"] is None
    assert not Path("out/advised.toml").exists()


def test_a_geared_gauge_in_inches_is_advised_in_round_inches(cli):
    tables = {
        "input": {"range": ["-0.05 in", "0.05 in"]},
        "scale": {"swing": "180 deg", "gear": 6},
        "envelope": {"E": "0.0001 in"},
        "limits": {"arm": ["0.15 in", "2.5 in"]},
    }
    Path("spec.toml").write_text(instrument_text(**tables), encoding="utf-8")
    advice = cli("rank", "spec.toml", "--chains", "tangent+4", "--out", "out", "--no-report", "--json").json["advice"]
    saved = tomllib.loads(Path("out/advised.toml").read_text(encoding="utf-8"))
    lengths = [stage[name].split() for stage in saved["stage"] for name in ("k", "r", "l") if name in stage]
    assert all(unit == "in" and float(size) == round(float(size), 4) for size, unit in lengths)
    tolerance, unit = saved["production"]["tolerance"].split()
    case = reference.Case(-1.27, 1.27, math.pi, lambda x: 0.00254 + 0 * x, gear=6)
    assert unit == "in" and cli("check", "out/advised.toml").code == 0
    assert (
        failing_share(advice["stages"], 25.4 * float(tolerance), "trim" in saved["production"], case) < MAY_FAIL + NOISE
    )


def test_rounding_keeps_what_is_given_and_the_specs_own_step():
    given = synth.rank(instrument(given={"r2": "20.123 mm"}), "tangent+4").advice
    assert given.stages[1].dimensions["r"] == 20.123
    stepped = synth.rank(instrument(limits={"arm": ["4 mm", "60 mm"], "step": "0.025 mm"}), "tangent+4").advice
    steps = [size / 0.025 for stage in stepped.stages for size in stage.dimensions.values()]
    assert steps == approx(np.round(steps))


GAUGE = {
    "input": {"range": "0 to 10 bar", "travel": "4 mm"},
    "scale": {"swing": "270 deg", "gear": 10},
    "envelope": {"class": "EN 837-1 0.6"},
    "limits": None,
}


def test_adjusters_with_no_tolerances_get_a_design_that_they_can_set():
    ranking = synth.rank(
        instrument(**GAUGE, production={"adjust": ["crank1", "start1"]}), "slidercrank", effort="quick"
    )
    advice = ranking.advice
    # It is searched for ±0.05 mm, and keeps no more room from the pressure angle's limit than that needs.
    assert advice.tolerance_trimmed > 0.05 and set(advice.adjusters) == {"crank1", "start1"}
    assert synth.tolerance(advice.design, "monte-carlo", samples=UNITS).pf < MAY_FAIL


def test_a_tolerance_that_the_adjusters_take_out_is_not_narrowed():
    production = {"tolerance": "0.05 mm", "travel_tolerance": "5 %", "adjust": ["k1", "start1"]}
    ranking = synth.rank(
        instrument(**GAUGE | {"envelope": {"E": "0.17 %"}}, production=production), "sine", effort="quick"
    )
    assert ranking.advice.tolerance_trimmed > 0.8 * ranking.best.tolerance_trimmed > 1


def test_a_clearance_alone_does_not_make_any_tolerance_one_that_a_workshop_holds():
    tables = {"scale": {"swing": "20 deg"}, "envelope": {"E": "2.6 um"}, "production": {"clearance": "0.1 um"}}
    ranking = synth.rank(instrument(**tables), "sine, tangent+4", effort="quick")
    assert ranking["sine"].passes and ranking["sine"].tolerance_trimmed < 0.02
    assert ranking.advice.chain == "tangent+4"


def test_a_spec_that_forbids_trimming_gets_none():
    advice = synth.rank(instrument(production={"trim": False}), "tangent+4").advice
    production = advice.design.spec.production
    assert not production.trim
    assert advice.tolerance_untrimmed / 2 < production.tolerance.half <= advice.tolerance_untrimmed


def test_what_the_spec_gives_no_tolerance_is_named(cli, spec_file):
    path = spec_file(stages="", production='start_tolerance = "0.01 deg"\ntrim = true')
    run = cli("rank", path, "--chains", "tangent+4", "--effort", "quick", "--no-report")
    assert "gives no tolerance for r2 and l2" in run.out


BAROMETER = {
    "input": {"range": ["950 hPa", "1060 hPa"], "travel": "0.35 mm", "characteristic": "x + 0.00012*(x-1005)^2"},
    "scale": {"swing": "300 deg", "gear": 12},
    "envelope": {"E": "0.7 hPa"},
    "limits": {"arm": ["1.5 mm", "30 mm"]},
    "production": {
        "tolerance": "0.05 mm",
        "start_tolerance": "0.5 deg",
        "travel_tolerance": "8 %",
        "trim": True,
        "adjust": ["start1"],
    },
}


def test_at_the_specs_tolerances_the_least_utilisation_is_advised_and_not_the_widest_tolerance(cli):
    Path("spec.toml").write_text(instrument_text(**BAROMETER), encoding="utf-8")
    run = cli("rank", "spec.toml", "--chains", "sine+3,sine+1", "--out", "out", "--no-report")
    assert "Build sine+3" in run.out and "widest" not in run.out
    assert cli("check", "out/advised.toml", "--json").json["built_utilisation"] < 0.015


def test_with_no_tolerances_the_least_utilisation_at_the_workshops_is_advised():
    """Units at ±0.02 mm are simulated apart from the product: fewer of the advised chain's leave a narrow band."""
    ranking = synth.rank(instrument(envelope={"E": "40 um"}), "tangent+3, sine+4, tangent+4, sine+3")
    narrow = reference.Case(-2, 2, math.radians(60), lambda x: 3e-3 + 0 * x)
    failing = {row.chain: failing_share(stages_of(row), 0.02, False, narrow) for row in ranking if row.passes}
    assert len(failing) > 2 and ranking.advice.chain == min(failing, key=failing.get)


@pytest.mark.parametrize("trimmed", [False, True])
def test_the_utilisation_at_a_tolerance_is_that_of_separate_kinematics(comparator, trimmed):
    row = comparator["tangent+4"]
    level = utilisation_at(row, 0.02, trimmed)
    bands = (reference.Case(-2, 2, math.radians(60), lambda x, k=k: k * level * 1e-3 + 0 * x) for k in (1.1, 0.9))
    wider, narrower = (failing_share(stages_of(row), 0.02, trimmed, band) for band in bands)
    assert wider < MAY_FAIL < narrower


def test_a_design_that_bears_no_tolerance_is_not_advised(cli):
    tables = {"input": {"range": "0-10 bar", "travel": "4 mm"}, "scale": {"swing": "30 deg"}, "limits": None}
    text = instrument_text(**tables, envelope={"lower": "0 bar", "upper": "0.2 bar"})
    Path("spec.toml").write_text(text, encoding="utf-8")
    ranking = synth.rank(synth.load("spec.toml"), "sine+3")
    assert ranking.best.passes and ranking.advice is None
    run = cli("rank", "spec.toml", "--chains", "sine+3", "--out", "out", "--no-report")
    assert run.code == 1 and "no room for any tolerance" in run.out and not Path("out/advised.toml").exists()


def test_a_row_says_that_its_chain_ignores_a_given_key():
    tables = {"input": {"range": ["0 deg", "20 deg"]}, "scale": {"swing": "30 deg"}, "envelope": {"E": "0.2 deg"}}
    spec = instrument(**tables, given={"r1": "10 mm"})
    ranking = synth.rank(spec, "fourbar, 4", effort="quick")
    assert "ignores a given key" in note(ranking["fourbar"]) and "ignores" not in note(ranking["4"])


def test_the_advice_names_each_key_that_its_chain_ignores():
    tables = {"scale": {"swing": "20 deg"}, "envelope": {"E": "20 um"}, "production": {"adjust": ["k1", "l2"]}}
    advice = synth.rank(instrument(**tables, given={"r2": "20 mm"}), "sine, sine+3", effort="quick").advice
    (finding,) = (finding for finding in advice.findings if finding.code == "key-ignored")
    assert advice.passes and finding.key == "given.r2"
    assert finding.text().startswith("sine ignores given.r2 and l2 of production.adjust")


@pytest.mark.parametrize(
    "limits", [{"arm": ["11.6 mm", "60 mm"]}, {"arm": ["5 mm", "60 mm"], "pressure_angle": "19.7 deg"}]
)
def test_a_design_at_a_limit_is_moved_off_it_so_that_it_can_be_trimmed(limits):
    ranking = synth.rank(instrument(envelope={"E": "3 um"}, limits=limits), "tangent+4, sine+3", effort="quick")
    assert ranking.best.active_limits and ranking.best.tolerance_trimmed < 0.002
    advice, band = ranking.advice, reference.Case(-2, 2, math.radians(60), lambda x: 3e-3 + 0 * x)
    assert advice.tolerance_trimmed >= 0.02 and synth.check(advice.design).passes
    assert failing_share(stages_of(advice), advice.tolerance_trimmed, True, band) < MAY_FAIL + NOISE


def test_a_trimmed_arm_at_its_least_allows_no_tolerance_at_all():
    at_limit, clear = (
        with_estimates(synth.check(instrument(*PASSING, envelope={"E": "3 um"}, limits={"arm": [least, "60 mm"]})))
        for least in ("5.8183 mm", "5.7 mm")
    )
    assert at_limit.tolerance_trimmed == 0 < at_limit.tolerance_untrimmed
    assert clear.tolerance_trimmed > clear.tolerance_untrimmed


def test_half_of_the_units_fail_where_the_trimmed_arm_stands_at_its_limit():
    """The trim is as likely to shorten the arm as to lengthen it."""
    stages = stage("sine", k=5.8183), stage(3, r=45.714, l=15.714)
    tables = {"envelope": {"E": "10 um"}, "production": {"trim": True, "tolerance": "0.02 mm"}}
    at_limit, clear = (
        synth.check(instrument(*stages, **tables, limits={"arm": [least, "60 mm"]})) for least in ("5.8183 mm", "5 mm")
    )
    assert clear.passes and not at_limit.passes and at_limit.pf == approx(0.5, abs=0.05)
