"""A designer's main paths, in Chromium against `synth serve`, give the command line's figures."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

PATIENCE_MS = 45_000
MARKUP = '<img src=x onerror="document.title=1"> & <b>gauge'
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """Yields a browser, the workbench's address and its folder."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        (pytest.fail if os.environ.get("SYNTH_REQUIRE_BROWSER") else pytest.skip)("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    folder = tmp_path_factory.mktemp("served")
    command = [sys.executable, "-m", "synth", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
                yield browser, server.stdout.readline().strip(), folder
        finally:
            server.terminate()


@pytest.fixture
def folder(served):
    return served[2]


@pytest.fixture
def tab(served):
    """Opens a tab on the start screen. No tab may meet a fault in a script, or ask for anything elsewhere."""
    browser, address, _ = served
    context, faults, requests = browser.new_context(viewport={"width": 900, "height": 500}), [], []
    context.set_default_timeout(PATIENCE_MS)
    context.on("weberror", lambda fault: faults.append(fault.error))
    context.on("request", lambda request: requests.append(request.url))

    def opened():
        page = context.new_page()
        page.goto(address)
        return page

    yield opened
    context.close()
    assert faults == []
    assert [url for url in requests if not url.startswith(address)] == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def words(page, selector):
    return " ".join(page.locator(selector).first.inner_text().split())


def printed(run):
    return " ".join(run.out.split())


def test_from_a_kind_to_the_files(tab, folder, cli):
    page = tab()
    page.locator(".choice", has_text="Lever comparator").first.click()
    page.get_by_label("Name", exact=True).fill(MARKUP)
    page.get_by_label("Lever arms").fill("60 to 4 mm")
    assert "above the greatest" in words(page, ".field:has([aria-invalid=true]) .fault span")
    press(page, "TOML")
    page.locator("textarea").fill(
        f"name = '{MARKUP}'\n[input]\nrange = '±2 mm' # mine\n[scale]\nswing = '60 deg'\n[envelope]\nE = '1 um'\n"
    )
    press(page, "Form")
    page.get_by_label("Lever arms").fill("4 to 60 mm")
    page.get_by_label("Chains").fill("sine, sine+3")
    page.keyboard.press("Control+s")
    page.get_by_text("Saved comparator.toml").wait_for()
    assert words(page, "h1") == MARKUP
    assert page.locator("main img").count() == 0

    press(page, "Rank")
    page.get_by_label("Effort").select_option("quick")
    page.keyboard.press("Control+Enter")
    run = cli("rank", folder / "comparator.toml", "--effort", "quick", "--no-report", "--out", "ranked")
    assert words(page, ".advice .met") in printed(run)
    assert [" ".join(row.split()) in printed(run) for row in page.locator(".ranking tbody tr").all_inner_texts()] == [
        True,
        True,
    ]
    with page.expect_download() as download:
        page.get_by_role("link", name="ranking.csv").click()
    assert Path(download.value.path()).read_bytes() == Path("ranked/ranking.csv").read_bytes()
    assert page.locator(".rows .chart > svg .line").count() == 2
    press(page, "chain")
    assert page.locator(".ranking .link").all_inner_texts() == ["sine", "sine+3"]
    page.get_by_label("Passing only").check()
    assert page.locator(".ranking .link").all_inner_texts() == ["sine+3"]

    press(page, "Try this design")
    press(page, "Keep as a variant")
    size = page.get_by_label("k1", exact=True).input_value()
    page.get_by_label("k1", exact=True).fill("6")
    tried = cli("check", "ranked/advised.toml", "--set", "k1=6mm")
    assert words(page, ".verdicts:not(.stale) .unmet").removeprefix("On paper ") in printed(tried)
    press(page, "Compare")
    assert words(page, ".comparison tr:has-text('k1') mark") == "6 mm"
    page.keyboard.press("Control+z")
    page.keyboard.press("Alt+3")
    page.locator(".verdicts:not(.stale) .met").wait_for()
    assert page.get_by_label("k1", exact=True).input_value() == size
    page.locator(".drawing:not(.stale) input").press("Home")
    assert words(page, "output").startswith("x = -2 mm")

    press(page, "Finish")
    press(page, "Write the files")
    assert page.frame_locator("iframe").locator("h1").inner_text() == MARKUP
    cli("check", "ranked/advised.toml", "--out", "checked", "--no-report")
    written = folder / "reports/comparator-workbench"
    for name in ("error.csv", "graduation.csv"):
        assert (written / name).read_bytes() == Path("checked", name).read_bytes()
    assert (written / "design.toml").read_bytes() == Path("ranked/advised.toml").read_bytes()
    assert (written / "mechanism.dxf").stat().st_size

    # The tolerances that the advice brought go again with another row.
    press(page, "Rank")
    press(page, "sine+3")
    page.locator(".verdicts:not(.stale) .met").wait_for()
    press(page, "State")
    assert page.get_by_label("Lengths ±").input_value() == ""
    page.get_by_label("Allowed error ±").fill("2 um")
    page.keyboard.press("Control+s")
    press(page, "Finish")
    page.get_by_text("are of an earlier design").wait_for()
    page.keyboard.press("Alt+2")
    page.get_by_text("This ranking is for an earlier statement").wait_for()
    assert "# mine" in (folder / "comparator.toml").read_text(encoding="utf-8")


def test_a_remedy_is_applied_a_search_is_stopped_and_a_dimension_is_held(tab, folder, spec_file):
    limits = 'arm = ["6 mm", "60 mm"]'
    stage = '[[stage]]\nmechanism = "sine"\nk = "7 mm"'
    shutil.copy(spec_file(stages=stage, envelope='E = "60 um"', limits=limits, search='chains = "sine"'), folder)
    page = tab()
    press(page, "spec.toml")
    press(page, "Rank")
    page.get_by_label("Effort").select_option("quick")
    page.keyboard.press("Control+Enter")
    page.locator(".remedy", has_text="A gear").get_by_role("button").click()
    press(page, "Stop")
    page.get_by_text("This is the ranking before it").wait_for()
    press(page, "State")
    assert float(page.get_by_label("Gear ratio").input_value()) > 1
    press(page, "Try")
    page.get_by_label("Hold k1").check()
    page.get_by_label("k1", exact=True).fill("8.1")
    press(page, "Search the rest")
    page.get_by_text("Undo brings back the earlier ones").wait_for()
    page.get_by_label("Hold k1").focus()
    assert page.get_by_label("k1", exact=True).input_value() == "8.1 mm"


def test_no_work_is_lost_and_a_sheet_is_read_by_pointing(tab, folder, spec_file, cli):
    path = Path(shutil.copy(spec_file("mine.toml"), folder))
    page = tab()
    press(page, "mine.toml")
    with page.expect_response("**/keep_draft"):
        page.get_by_label("k1", exact=True).press("ArrowUp")
    page.reload()
    page.locator(".verdicts:not(.stale) .verdict").wait_for()
    assert page.get_by_label("k1", exact=True).input_value() == "5.819 mm"

    path.write_text(path.read_text(encoding="utf-8").replace("5.8183", "5.8184"), encoding="utf-8")
    press(page, "Load the disk's")
    page.get_by_text("was read again").wait_for()
    assert page.get_by_label("k1", exact=True).input_value() == "5.8184 mm"
    with page.expect_response(
        lambda response: "5.819 mm" in (response.request.post_data or "") and "draft" in response.url
    ):
        press(page, "Undo")
    second = tab()
    second.locator(".row .choice", has_text="mine.toml").first.click()
    assert second.get_by_label("k1", exact=True).input_value() == "5.819 mm"

    sheet = Path("sheet.csv")
    sheet.write_text(f"a;b;{MARKUP[:6]}\n-2;-2,0004;1\n-1;-1,0001;2\n0;0;3\n1;1,0003;4\n2;2,0016;5\n", encoding="utf-8")
    press(second, "Test")
    second.locator("input[type=file]").set_input_files(sheet)
    second.get_by_text("leaves a question").wait_for()
    assert MARKUP[:6] in words(second, ".sheet")
    second.get_by_label("Column A", exact=True).select_option("reference")
    second.get_by_label("Column B", exact=True).select_option("reading")
    run = cli("calibrate", path, sheet, "--set", "k1=5.819mm", "--reference", "A", "--reading", "B")
    assert words(second, ".test .unmet") in printed(run)

    press(second, "State")
    second.get_by_label("Scale as a table").evaluate(
        """(input, cells) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", cells);
            input.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
        }""",
        "x (mm)\tangle (deg)\n-2\t-30\n0\t0\n1\t16\n2\t30\n",
    )
    second.get_by_text("scale.table: scale-table.csv").first.wait_for()
