"""A fault in the advice or the remedies is a fault, and costs no finished search."""

from pathlib import Path

import pytest
from matplotlib.figure import Figure

import synth

ADVICE, REMEDIES = "synth.workshop.advice.procedure.advise", "synth.workshop.conclusions.remedies"


def broken(*_):
    raise ZeroDivisionError("on purpose")


@pytest.mark.parametrize("step", [ADVICE, REMEDIES])
@pytest.mark.parametrize(
    ("command", "design_file"),
    [
        ("rank --chains sine --out out", "out/winner.toml"),
        ("rank --chains sine --out out --no-report --json", "out/winner.toml"),
        ("design --chain sine --out out", "out/sine.toml"),
        ("design --chain sine --out one.toml", "one.toml"),
    ],
)
def test_a_fault_after_the_search_exits_with_3_and_keeps_its_result(cli, monkeypatch, step, command, design_file):
    monkeypatch.setattr(step, broken)
    run = cli(*command.split(), "--example", "comparator", "--effort", "quick")
    assert (run.code, run.out) == (3, "")
    assert "ZeroDivisionError: on purpose" in run.err
    assert synth.load(design_file).chain == "sine"
    assert Path("out/ranking.csv").exists() == command.startswith("rank")


def test_a_ranking_gives_its_rows_and_its_plot_without_a_further_search(monkeypatch):
    monkeypatch.setattr(ADVICE, broken)
    ranking = synth.rank(synth.example("comparator"), "sine", effort="quick")
    assert list(ranking.table["chain"]) == ["sine"]
    assert ranking.plot(Figure().add_subplot()).lines
    with pytest.raises(ZeroDivisionError):
        _ = ranking.advice
