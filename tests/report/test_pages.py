"""report.html, the exports beside it, and results in a notebook."""

import csv
import html
import math
import os
import pickle
import re
import shlex
import shutil
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import reference
from matplotlib.figure import Figure

import synth
from synth.report.pages import reports

NAME = "=1+1<script>alert(1)</script>$x$"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def comparator_page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("comparator")
    synth.rank(synth.example("comparator")).save(folder)
    return folder / "report.html"


def test_the_comparators_page_stands_alone(comparator_page):
    page = Page(comparator_page)
    assert comparator_page.stat().st_size < 2_000_000
    assert all(link.startswith(("#", "data:")) for link in page.links)
    order = ["Build tangent+4:", "Error budget", "What to build", "Test points", "Signature", "To make it", "Appendix"]
    order += ["Chebyshev", "Ranking", synth.__version__, 'swing = "60 deg"']
    assert sorted(order, key=page.text.index) == order


def test_the_page_works_in_a_browser(comparator_page):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        (pytest.fail if os.environ.get("SYNTH_REQUIRE_BROWSER") else pytest.skip)("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page = browser.new_page(java_script_enabled=False)
        page.goto(comparator_page.as_uri())
        assert page.locator(".solids").is_visible()
        assert not page.locator("input[type=range]").is_visible()

        page = browser.new_page()
        faults, requests = [], []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(comparator_page.as_uri())

        def column(number):
            return page.locator(f".sortable tbody td:nth-child({number})").all_inner_texts()

        page.get_by_role("button", name="x0").click()
        rising = list(map(float, column(6)))
        assert len(rising) == 144
        assert rising == sorted(rising)
        page.get_by_role("button", name="x0").click()
        assert list(map(float, column(6))) == rising[::-1]

        before = page.locator(".solids").inner_html()
        page.locator("input[type=range]").press("Home")
        assert page.locator("output").inner_text().startswith("x = -2 mm, turned -30.00°")
        assert page.locator(".solids").inner_html() != before

        # At the width of A4 and the height of Letter, less the margins, each part to sign fills one page at most.
        page.emulate_media(media="print")
        page.set_viewport_size({"width": round(180 * 96 / 25.4), "height": 700})
        drawing, signatures = (page.locator(part).bounding_box() for part in (".drawing", ".signatures"))
        first, second = drawing["y"] + page.evaluate("scrollY"), signatures["y"] + signatures["height"] - drawing["y"]
        assert max(first, second) < 249 * 96 / 25.4
        page.emulate_media(media="screen")

        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert faults == []
    assert requests == [comparator_page.as_uri()]


def test_a_users_text_stays_text(cli, spec_file, tmp_path):
    mechanism = (reference.DATA.parents[1] / "catalog/mechanisms/sine.toml").read_text(encoding="utf-8")
    mechanism = re.sub(r'(?m)^(title|name) = "(Sine.*|plunger)"', lambda found: f"{found[1]} = '{NAME}'", mechanism)
    (tmp_path / "own.toml").write_text(mechanism.replace('"sine"', '"own"'), encoding="utf-8")
    stages = '[[stage]]\nmechanism = "own"\nk = "5 mm"'
    spec = spec_file(top=f"name = '{NAME}'\nmechanisms = ['own.toml']", stages=stages, load='torque = "1 N*m"')
    for command in ("check", "forces"):
        assert NAME in cli(command, spec, "--out", command).out
        page = Page(f"{command}/report.html")
        assert page.text.count(NAME) >= 4
        assert page.tags.count("script") == 2
    with Path("forces/forces.csv").open(encoding="utf-8") as stream:
        assert not any(cell.startswith("=") for cell in next(csv.reader(stream)))


@pytest.mark.parametrize(
    ("command", "heading"),
    [
        ("check design-fails.toml", "Usable to"),
        ("design comparator.toml --chain sine+3 --method legendre", "What to build"),
        ("rank rank-as-built.toml --chains sine+3", "Built units"),
        ("tolerance built.toml --samples 20000", "along the range"),
        ("tolerance sine-scatter.toml", "distributed"),
        ("allocate slider-crank.toml", "What the workshop must hold"),
        ("optimise ../../catalog/examples/shortest-slider-crank.toml", "The least objective"),
        ("tradeoff comparator.toml --chains sine+3", "Pareto front"),
        ("forces fourbar-forces.toml", "Joint forces"),
    ],
)
def test_every_command_with_a_folder_writes_a_page(cli, command, heading):
    verb, file, *options = command.split()
    assert cli(verb, reference.DATA / file, *options, "--out", "out").code < 2
    page = Page("out/report.html")
    assert heading in page.text
    assert "svg" in page.tags


def test_no_report_leaves_no_page_of_an_earlier_run(cli, spec_file):
    cli("check", spec_file(), "--out", "out")
    assert Path("out/report.html").exists()
    cli("check", spec_file(), "--out", "out", "--no-report")
    assert not Path("out/report.html").exists()


def test_a_fault_in_the_page_costs_no_other_file(cli, spec_file, monkeypatch, caplog):
    command = ("rank", spec_file(stages=""), "--chains", "sine+3", "--out", "out", "--json")
    cli(*command)
    Path("out/ranking.csv").unlink()
    monkeypatch.setattr(reports, "render", lambda *_, **__: 1 / 0)
    run = cli(*command)
    assert (run.code, run.json["rows"][0]["chain"]) == (0, "sine+3")
    assert sorted(path.name for path in Path("out").glob("[!.]*")) == ["advised.toml", "ranking.csv", "winner.toml"]
    assert "report.html could not be made" in caplog.text


@pytest.mark.parametrize(
    ("command", "table"),
    [
        ("rank comparator.toml --chains sine+3 --chains tangent+* --effort quick --seed 7", "ranking.csv"),
        ("tolerance built.toml --method importance --samples 3000 --seed 7", "scatter.csv"),
        ("forces fourbar-forces.toml --method both --positions 5 --samples 500 --allowed 34.5N --seed 7", "forces.csv"),
    ],
)
def test_the_pages_command_and_listing_reproduce_it(cli, command, table):
    verb, file, *options = command.split()
    cli(verb, reference.DATA / file, *options, "--out", "first")
    text = Page("first/report.html").text
    listing = re.findall(r"(?s)<pre>(.*)</pre>", Path("first/report.html").read_text(encoding="utf-8"))[0]
    Path("FILE").write_text(html.unescape(listing), encoding="utf-8")
    cli(*shlex.split(re.findall(r"Commandsynth (.*)", text)[0]), "--out", "second", "--no-report")
    assert Path("second", table).read_bytes() == Path("first", table).read_bytes()


def test_a_rerun_leaves_no_drawing_or_tolerances_of_another_design(cli, spec_file):
    pytest.importorskip("ezdxf")
    quiet = ("--out", "out", "--no-report")
    cli("check", spec_file(), "--dxf", *quiet)
    assert Path("out/mechanism.dxf").exists()
    cli("check", spec_file(stages='[[stage]]\nmechanism = "sine"\nk = "4 mm"'), *quiet)
    assert not Path("out/mechanism.dxf").exists()

    study = '[model]\noutput = "a"\nlimits = [0, 2]\n[variables]\na = {{ mean = {}, sigma = 0.1 }}'
    for mean, feasible in ((1, True), (5, False)):
        Path("study.toml").write_text(study.format(mean), encoding="utf-8")
        cli("allocate", "study.toml", *quiet)
        assert Path("out/tolerances.csv").exists() == Path("out/allocated.toml").exists() == feasible


def test_a_dead_point_does_not_flatten_the_plot_of_the_forces(spec_file):
    # The coupler and the rocker come into line when the crank is at acos(1 - 1.2175² / 2), just over 75°.
    lengths = {"crank": 100, "coupler": 70, "rocker": 51.7523, "frame": 100}
    stage = '[[stage]]\nmechanism = "fourbar"\nstart = "15 deg"\nbranch = 1\n'
    stage += "".join(f'{name} = "{length} mm"\n' for name, length in lengths.items())
    tables = {"input": 'range = ["0 deg", "60 deg"]', "load": 'torque = "1 N*m"', "production": 'tolerance = "0.1 mm"'}
    forces = synth.forces(synth.load(spec_file(stages=stage, scale="", envelope="", limits="", **tables)))
    top = forces.plot(Figure().add_subplot()).get_ylim()[1]
    assert forces.joints[0].force[0] < top < forces.joints[0].force[-1] / 10


def test_a_design_that_cannot_assemble_still_has_a_page(cli, spec_file):
    run = cli("check", spec_file(stages='[[stage]]\nmechanism = "sine"\nk = "1.5 mm"'), "--out", "out")
    assert run.code == 1
    assert "cannot assemble" in Page("out/report.html").text


def test_the_curve_and_the_graduation_are_true(cli, spec_file):
    cli("check", spec_file(stages='[[stage]]\nmechanism = "sine"\nk = "4 mm"'), "--out", "out", "--no-report")
    x, error, low, high, _ = np.loadtxt("out/error.csv", delimiter=",", skiprows=1).T
    assert error == pytest.approx(1000 * (np.arcsin(x / 4) * 4 / math.radians(60) - x), abs=1e-9)
    assert (set(low), set(high)) == ({-1}, {1})
    reading, scale, pointer = np.loadtxt("out/graduation.csv", delimiter=",", skiprows=1).T
    assert np.diff(reading) == pytest.approx(0.05)
    assert scale == pytest.approx(15 * reading)
    assert pointer == pytest.approx(np.degrees(np.arcsin(reading / 4)))


RESULTS = {
    "check": lambda: synth.check(synth.load(reference.DATA / "design-passes.toml")),
    "rank": lambda: synth.rank(synth.example("comparator"), "sine+*", effort="quick"),
    "tolerance": lambda: synth.tolerance(synth.load(reference.DATA / "built.toml"), "fosm"),
    "allocate": lambda: synth.allocate(synth.load(reference.DATA / "slider-crank.toml")),
    "tradeoff": lambda: synth.tradeoff(synth.example("comparator"), chains="sine+3"),
    "forces": lambda: synth.forces(synth.load(reference.DATA / "fourbar-forces.toml")),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_plots_and_shows_itself(name):
    result, axes = RESULTS[name](), Figure().add_subplot()
    assert result.plot(axes) is axes
    assert axes.has_data()
    assert "<svg" in result._repr_html_()
    assert "<table" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
