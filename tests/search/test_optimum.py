"""`--prove` and `--algorithm`, as rank and design offer them."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest
from instruments import instrument

import synth
from synth.accuracy.result import placed
from synth.workshop.optimality import with_lower_bounds

BEST = 0.144703
"""This is the least utilisation of sine+3 for the comparator, from data/best-known.csv."""


def test_a_ranking_says_what_is_proved_in_its_rows_its_table_and_its_page(cli):
    run = cli(
        "rank",
        "--example",
        "comparator",
        "--chains",
        "*,sine+3,sine+1",
        "--prove",
        "--out",
        "out",
        "--effort",
        "quick",
        "-j",
        "1",
    )
    sentence = "Proved: none of the 2 simpler chains that were ranked can pass"
    assert sentence in " ".join(run.out.split()) and sentence in Path("out/report.html").read_text("utf-8")
    with Path("out/ranking.csv").open(encoding="utf-8-sig") as file:
        rows = {row["chain"]: row for row in csv.DictReader(file)}
    assert (rows["sine+3"]["proved"], rows["sine+1"]["proved"]) == ("proved best within 1 %", "proved: cannot pass")
    assert BEST / 1.01 < float(rows["sine+3"]["lower_bound"]) < BEST


def test_a_bound_is_null_unless_it_is_asked_for_and_reached(cli):
    asked = "design", "--example", "comparator", "--chain", "sine+3", "--effort", "quick", "--json", "--no-report"
    for flags in ((), ("--prove-seconds", "1e-9")):
        assert [cli(*asked, *flags).json[key] for key in ("lower_bound", "optimum_proved")] == [None, False]
    assert cli(*asked, "--prove").json["optimum_proved"]


def test_a_row_takes_the_better_design_that_the_prover_meets():
    spec = instrument()
    best = synth.design(spec, "sine+3", effort="quick").design
    nudged = replace(best.stages[0], dimensions={"k": best.stages[0].dimensions["k"] * (1 + 2e-5)})
    worse = synth.check(replace(best, stages=(nudged, best.stages[1])))
    assert worse.utilisation > 1.05 * BEST
    worse = placed(worse, best_utilisation=worse.utilisation, method="search")
    (row,) = with_lower_bounds(spec, [worse], "quick", 30, 1, None, lambda _: None)
    assert row.optimum_proved and synth.check(row.design).utilisation == pytest.approx(BEST, rel=1e-3)


def test_a_design_on_a_step_is_not_called_the_optimum():
    result = synth.design(
        instrument(limits={"arm": "4 to 60 mm", "step": "1 mm"}), "sine+3", effort="quick", prove=True
    )
    assert result.lower_bound <= BEST and not result.optimum_proved


@pytest.mark.parametrize("algorithm", ["de", "ga", "pso", "cmaes"])
def test_each_of_pymoos_algorithms_finds_the_optimum(algorithm, capsys):
    ranking = synth.rank(instrument(), "sine+3,sine", effort="quick", algorithm=algorithm)
    assert ranking.best.utilisation == pytest.approx(BEST, rel=1e-3) and not ranking["sine"].passes
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--algorithm", "simplex"], "unknown name"),
        (["--prove", "--method", "chebyshev"], "cannot go with the method chebyshev"),
        (["--prove-seconds", "0"], "above zero"),
    ],
)
def test_a_wrong_option_is_refused(cli, flags, cause):
    run = cli("rank", "--example", "comparator", "--chains", "sine+3", *flags)
    assert run.code == 2 and cause in run.err


@pytest.mark.parametrize("chain", ["sine+3", "tangent+4"])
def test_the_search_reaches_the_proved_optimum_under_a_limit_that_costs_much_error(chain):
    spec = instrument(envelope={"E": "3 um"}, limits={"arm": "5 to 60 mm", "pressure_angle": "19.7 deg"})
    searched, proved = (synth.design(spec, chain, effort="quick", prove=prove) for prove in (False, True))
    assert proved.lower_bound < searched.utilisation < 1.01 * proved.lower_bound
