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
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
