"""The commands and the code that the docs show are run, page by page, each in an empty folder."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
# A block under a line that ends in `name.toml`: or `name.csv`: is that file.
BLOCKS = re.compile(r"(?:`([\w-]+\.(?:toml|csv))`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_what_a_page_shows_is_true(page, cli):
    printed, names = "", {}
    for file, language, body in BLOCKS.findall(page.read_text(encoding="utf-8")):
        if language in ("toml", "csv") and file:
            Path(file).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, names)
        elif language == "sh":
            commands = [shlex.split(line, comments=True) for line in body.splitlines()]
            runs = [cli(*words[1:]) for words in commands if words[0] in ("synth", "./run") and words[1] != "test"]
            assert all(run.code in (0, 1) for run in runs), [run.err for run in runs]
            printed = "".join(run.out for run in runs)
        elif language == "output":
            assert_same_but_for_last_digits(body, printed)


def assert_same_but_for_last_digits(shown, printed):
    """Another processor or library version may move a search's result a little."""
    number = re.compile(r"-?\d[\d,]*\.?\d*(?:e-?\d+)?")

    def parts(line):
        return number.sub("#", line).split(), [float(found.replace(",", "")) for found in number.findall(line)]

    lines = [parts(line) for line in printed.splitlines()]
    for line in shown.splitlines():
        if line.strip() not in ("", "..."):
            words, figures = parts(line)
            assert (words, pytest.approx(figures, rel=0.05)) in lines, f"not printed: {line}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(page):
    broken = []
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    listed = {index.parent / path for path in re.findall(r"\]\(([^)#]+)", index.read_text(encoding="utf-8"))}
    assert set(PAGES) - listed == {index, ROOT / "README.md"}


def test_the_page_on_the_code_names_only_files_that_exist():
    folders = ("synth", "tests", "docs", "benchmarks", "catalog")
    paths = [f"/{path.relative_to(ROOT).as_posix()}/" for folder in folders for path in (ROOT / folder).rglob("*")]
    named = re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"))
    assert named
    assert [name for name in named if not any(f"/{name.rstrip('/')}/" in path for path in paths)] == []
