"""The form and the TOML are one document, whose answers are the command line's and are never stale."""

import re
import tomllib
from pathlib import Path

import pytest

import synth
from synth.files.documents.keys import KEYS
from synth.files.examples import example_path, examples
from synth.files.kinds import kind_paths
from synth.files.section import Section

DOCS = Path(__file__).parents[2] / "docs"
# The reader names these in its own way: one goes with a class only, and the other with an output that slides.
CONDITIONAL = {"envelope.e", "spring.force"}
# These hold tables whose keys the user names, or lists of tables. They are written as TOML.
NO_FIELD = {"format", "stage", "given", "variables", "load.force"}


def test_the_form_has_every_key_that_the_readers_allow(monkeypatch, spec_file):
    allowed, allow = set(), Section.allow

    def record(section, keys, *cause):
        keys = list(keys)
        allowed.update(map(section.name, keys))
        allow(section, keys, *cause)

    synth.load(spec_file())
    monkeypatch.setattr(Section, "allow", record)
    service = {"spring": 'torque = "1 uN*m"', "friction": 'coefficient = 0.1\npin = "1 mm"'}
    synth.load(spec_file(stages="", layout='input = { at = ["9 mm", "9 mm"], direction = "0 deg" }', **service))
    leaves = {key for key in allowed if not any(other.startswith(f"{key}.") for other in allowed)}
    assert leaves - NO_FIELD == set(KEYS) - CONDITIONAL


def test_the_manual_and_the_form_name_the_same_keys():
    manual = "\n".join(page.read_text(encoding="utf-8") for page in DOCS.glob("**/*.md"))
    assert [key for key in KEYS if not re.search(rf"`([\w.]+\.)?{key.split('.')[-1]}[` ]", manual)] == []
    reference = (DOCS / "reference/files.md").read_text(encoding="utf-8")
    tabled = {
        f"{table}.{key}"
        for table, rows in re.findall(r"^### `\[(\w+)\]`\n\n\| Key .*\n((?:\|.*\n)+)", reference, re.MULTILINE)
        for cell in re.findall(r"^\| (.*?) \|", rows, re.MULTILINE)
        for key in re.findall(r"`(\w+)`", cell)
    }
    assert len(tabled) > 20
    assert tabled <= set(KEYS)


@pytest.mark.parametrize("kind", kind_paths())
def test_typing_again_what_the_form_shows_changes_no_figure_and_no_comment(visitor, kind):
    text = visitor.ask("new", name=kind, is_example=False)["text"]
    before = visitor.edit(text)
    after = visitor.edit(text, *before["values"].items())
    assert "error" not in after
    for part in ("values", "scale", "envelope"):
        assert after[part] == before[part]
    assert re.findall("#.*", after["text"]) == re.findall("#.*", text)


def test_an_example_opens_with_the_files_that_it_names(visitor):
    offered = visitor.ask("start")["examples"]
    assert set(offered) == {name for name in examples() if "[envelope]" in example_path(name).read_text("utf-8")}
    (visitor.folder / "calibrated-scale.csv").write_text("another table")
    for name in ("calibrated", "own-mechanism", "test-gauge"):
        opened = visitor.ask("new", name=name, is_example=True)
        view = visitor.ask("edit", file=opened["file"], text=opened["text"])
        assert (name, view.get("error"), view.get("design_error")) == (name, None, None)


def test_a_key_comes_and_goes_with_its_table(visitor, design):
    added = visitor.edit(design, ["layout.input.at", "9 mm, 5 mm"], ["name", "Mine"])["text"]
    assert tomllib.loads(added) == tomllib.loads(design) | {
        "name": "Mine",
        "layout": {"input": {"at": ["9 mm", "5 mm"]}},
    }
    assert tomllib.loads(visitor.edit(added, ["layout.input.at", ""], ["name", ""])["text"]) == tomllib.loads(design)


def test_a_comment_outlives_its_key_and_its_table(visitor, design):
    text = f'{design}\n[drawing]\nnumber = "A#1"  # from the register\n# to be confirmed\n'
    changed = visitor.edit(text, ["drawing.number", ""])["text"]
    assert tomllib.loads(changed) == tomllib.loads(design)
    assert '# number = "A#1"  # from the register\n# to be confirmed' in changed


def test_a_fault_names_its_field_and_gives_no_figure(visitor, design):
    view = visitor.edit(design, ["limits.arm", "9 to 3 mm"])
    assert (view["error"]["key"], view["values"]["limits.arm"]) == ("limits.arm", "9 to 3 mm")
    view = visitor.edit(design, ["r2", "long"])
    assert view["design_error"]["key"] in view["stages"][1]["dimensions"][0]["places"]
    assert "on_paper" not in view
    assert visitor.edit("[input")["error"]["key"] == "line 1"


def test_the_identity_follows_all_that_decides_a_figure(visitor, design):
    def identities(text, *typed):
        view = visitor.edit(text, *typed)
        return view["spec_identity"], view["identity"]

    table = visitor.folder / "scale.csv"
    table.write_text("x (mm),angle (deg)\n-2,-30\n0,0\n2,30\n")
    text = visitor.edit(design, ["scale.table", "scale.csv"])["text"]
    stated, whole = identities(text)
    assert identities(f"# A comment.\n{text}") == (stated, whole)
    assert visitor.ask("verdict", file="spec.toml", text=text)["identity"] == whole
    assert [new == old for new, old in zip(identities(text, ["k1", "6 mm"]), (stated, whole), strict=True)] == [
        True,
        False,
    ]
    table.write_text("x (mm),angle (deg)\n-2,-30\n0,0.25\n2,30\n")
    assert not {stated, whole} & set(identities(text))


def test_a_pass_on_paper_is_not_the_verdict_where_units_scatter(visitor, design, cli):
    assert visitor.edit(design)["on_paper"]["is_whole"]
    view = visitor.edit(design, ["k1.tolerance", "0.05 mm"])
    assert (view["on_paper"]["verdict"]["met"], view["on_paper"]["is_whole"]) == (True, False)
    verdict = visitor.ask("verdict", file="spec.toml", text=view["text"])["verdict"]
    run = cli("check", "design.toml", "--set", "k1.tolerance=0.05mm")
    assert (run.code, verdict["met"]) == (1, False)
    assert verdict["text"] in " ".join(run.out.split())


def test_saving_loses_no_version_that_was_not_seen(visitor):
    path = visitor.folder / "spec.toml"
    path.write_text("# first")
    seen = visitor.ask("open", file="spec.toml")["version"]
    seen = visitor.ask("save", file="spec.toml", text="# second", version=seen)["version"]
    path.write_text("# from an editor")
    assert visitor.ask("disk", file="spec.toml", named=[])["version"] != seen
    assert visitor.send("save", file="spec.toml", text="# third", version=seen).status_code == 409
    visitor.ask("save", file="spec.toml", text="# third", version=seen, anyway=True)
    assert sorted(file.read_text() for file in visitor.folder.iterdir()) == ["# from an editor", "# third"]


def test_a_search_can_be_stopped_and_a_change_is_answered_meanwhile(visitor, design):
    search = visitor.ask("rank", file="spec.toml", text=design, effort="thorough")
    assert not visitor.edit(design, ["k1", "7 mm"])["on_paper"]["verdict"]["met"]
    assert visitor.ask("search", id=search["id"])["state"] == "running"
    assert visitor.ask("stop", id=search["id"])["state"] == "stopped"
