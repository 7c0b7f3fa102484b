"""A page gives the verdict on built units beside the nominal one."""

import re
from pathlib import Path

import pytest
import reference


@pytest.fixture
def headlines(cli):
    """Runs a command, and gives the colour's class and the text of each verdict on its page."""

    def run(*arguments):
        cli(*arguments, "--out", "out")
        page = Path("out/report.html").read_text(encoding="utf-8")
        return [(kind, re.sub("<.*?>", "", text)) for kind, text in re.findall(r'"verdict ([\w-]+)">(.*)</p>', page)]

    return run


@pytest.mark.parametrize(
    ("command", "figure", "percent"),
    [
        (["check"], r"expected yield ([\d.]+) %", 100 - 2.15),
        (["tolerance", "--samples", "20000"], r"([\d.]+) % of units fail", 2.15),
    ],
    ids=["check", "tolerance"],
)
def test_a_design_whose_units_fail_is_not_green(headlines, command, figure, percent):
    (first, nominal), (second, built) = headlines(*command, reference.DATA / "built-trimmed.toml")
    assert (first, second) == ("on-paper", "unmet")
    assert "sine+3 passes" in nominal
    assert float(re.search(figure, built)[1]) == pytest.approx(percent, abs=0.2)


def test_a_design_that_fails_on_paper_has_no_tolerances_proposed(headlines):
    assert [kind for kind, _ in headlines("check", reference.DATA / "design-fails.toml")] == ["unmet"]


def test_proposed_tolerances_are_marked_and_stay_out_of_the_listed_file(headlines):
    assert [kind for kind, _ in headlines("check", reference.DATA / "design-passes.toml")] == ["met", "met"]
    page, _, listing = Path("out/report.html").read_text(encoding="utf-8").rpartition("<pre>")
    assert "are proposed" in page and "±" in page
    assert "tolerance" not in listing
