"""No search is lost to a drawing that cannot be made."""

import sys
from pathlib import Path

import pytest

import synth

SEARCHES = {
    "rank": (("--chains", "tangent+4"), {"ranking.csv", "winner.toml", "advised.toml"}),
    "design": (("--chain", "tangent+4"), {"tangent+4.toml", "error.csv", "graduation.csv"}),
}
QUICK = ("--effort", "quick", "--dxf", "--no-report", "--out", "out")
NO_POINTS = """
[[mechanisms]]
name = "cam"
takes = "length"
output = "5*z/k"
arms = ["k"]
pressure_angle = "0"
dimensions = { k = "length" }
"""


def written():
    return {path.name for path in Path("out").glob("[!.]*")}


@pytest.mark.parametrize("command", SEARCHES)
def test_without_ezdxf_the_search_is_not_begun(cli, spec_file, monkeypatch, command):
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    monkeypatch.setattr(synth, command, lambda *_, **__: pytest.fail("the search was begun"))
    run = cli(command, spec_file(stages=""), *SEARCHES[command][0], *QUICK)
    assert run.code == 2
    assert "[dxf] extra" in run.err
    assert not written()


@pytest.mark.parametrize("command", SEARCHES)
def test_a_fault_in_the_sheet_costs_no_other_file(cli, spec_file, monkeypatch, caplog, command):
    monkeypatch.setattr("synth.report.drafting.dxf.dxf_text", lambda *_: 1 / 0)
    chains, files = SEARCHES[command]
    assert cli(command, spec_file(stages=""), *chains, *QUICK).code == 0
    assert written() == {*files, "dial.svg"}
    assert "mechanism.dxf could not be made, and is left out: ZeroDivisionError" in caplog.text


def test_a_ranking_draws_a_mechanism_with_no_points_as_a_box(cli, spec_file):
    assert cli("rank", spec_file(stages=NO_POINTS), "--chains", "cam", *QUICK).code == 0
    assert written() == {*SEARCHES["rank"][1], "mechanism.dxf", "dial.svg"}
    assert "closed box" in Path("out/mechanism.dxf").read_text(encoding="utf-8")
