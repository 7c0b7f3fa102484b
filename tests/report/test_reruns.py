"""Nothing of the user's is lost when a command writes into a folder that holds files already."""

import errno
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import reference

import synth
from synth.report.pages import reports
from synth.report.saving.record import RECORD, Origin, digest, own_files
from synth.report.saving.reruns import save_run

QUICK = ("--chains", "sine", "--effort", "quick")
OUT = ("--out", "out")
TABLES = {"error.csv", "graduation.csv"}
DRAWN = reference.DATA / "design-passes.toml"
OTHER_STAGES = '[[stage]]\nmechanism = "sine"\nk = "4 mm"'
posix = pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")


@pytest.fixture(autouse=True)
def short_pages(monkeypatch):
    """Pictures are slow, so a page holds only its command line."""
    for name in ("result", "ranking", "scatter", "allocation"):
        monkeypatch.setattr(reports, f"{name}_page", lambda *args: f"<!-- Written by synth -->{args[-1]}")


def names(folder="out"):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if not path.is_dir()} - {RECORD}


def edit(path):
    text = Path(path).read_text() + "# mine\n"
    Path(path).write_text(text)
    return text


def test_a_file_written_by_hand_is_kept_once_and_overwrites_nothing(cli, spec_file):
    Path("mine.toml").write_text("by hand")
    Path("mine.kept-1.toml").write_text("older")
    command = ("design", spec_file(), "--method", "chebyshev", "--out", "mine.toml", "--json", "--chain")
    first, second = cli(*command, "sine+3"), cli(*command, "sine")
    assert first.json["chain"] == "sine+3" and "mine.kept-2.toml" in first.err
    assert "kept" not in second.err and synth.load("mine.toml").chain == "sine"
    assert [path.read_text() for path in sorted(Path().glob("*.kept-*"))] == ["older", "by hand"]


def test_edited_designs_outlive_the_next_ranking(cli, spec_file):
    path = spec_file(stages="")
    cli("rank", path, *QUICK, *OUT, "--save", "all")
    shutil.copy("out/designs/sine.toml", "out/designs/copy.toml")
    copy, winner = edit("out/designs/copy.toml"), edit("out/winner.toml")
    for _ in range(2):
        cli("rank", path, *QUICK, *OUT)
    assert names() == {"ranking.csv", "report.html", "winner.toml", "winner.kept-1.toml", "designs/copy.toml"}
    assert (Path("out/designs/copy.toml").read_text(), Path("out/winner.kept-1.toml").read_text()) == (copy, winner)


def test_the_python_functions_keep_files_too(cli, spec_file, caplog):
    ranking = synth.rank(synth.load(spec_file(stages="")), "sine", effort="quick")
    synth.save(ranking.best.design, "out/designs/chosen.toml")
    ranking.save("out")
    table, chosen = edit("out/ranking.csv"), edit("out/designs/chosen.toml")
    assert ranking.save("out")[0] == Path("out/ranking.csv")
    synth.save(ranking.best.design, "out/designs/chosen.toml")
    assert Path("out/ranking.kept-1.csv").read_text() == table
    assert Path("out/designs/chosen.kept-1.toml").read_text() == chosen
    assert "ranking.kept-1.csv" in caplog.text


def test_a_drawing_stays_only_while_it_is_true(cli, spec_file):
    pytest.importorskip("ezdxf")
    cli("check", DRAWN, "--dxf", *OUT)
    drawing = Path("out/mechanism.dxf").read_bytes()
    cli("check", synth.save(synth.load(DRAWN), "renamed.toml"), *OUT)
    assert Path("out/mechanism.dxf").read_bytes() == drawing
    cli("check", spec_file(stages=OTHER_STAGES), *OUT)
    assert names() == {*TABLES, "report.html"}


def test_a_drawing_goes_when_its_tolerances_change(cli, spec_file):
    pytest.importorskip("ezdxf")
    cli("check", spec_file(production='tolerance = "0.001 mm"'), "--dxf", "--no-report", *OUT)
    cli("check", spec_file(production='tolerance = "0.002 mm"'), "--no-report", *OUT)
    assert names() == TABLES


def test_a_rankings_drawing_stays_when_its_advice_is_checked(cli, spec_file):
    pytest.importorskip("ezdxf")
    cli("rank", spec_file(stages=""), "--chains", "tangent+4", "--dxf", "--no-report", *OUT)
    cli("check", "out/advised.toml", "--no-report", *OUT)
    assert "mechanism.dxf" in names()
    cli("check", "out/winner.toml", "--no-report", *OUT)
    assert "mechanism.dxf" not in names()


def test_a_drawing_goes_when_the_limit_that_it_met_changes(cli, spec_file):
    pytest.importorskip("ezdxf")
    cli("check", spec_file(envelope='E = "1 mm"'), "--dxf", "--no-report", *OUT)
    assert "mechanism.dxf" in names()
    cli("check", spec_file(envelope='E = "0.001 um"'), "--no-report", *OUT)
    assert names() == TABLES


def test_a_record_with_the_keys_of_a_release_is_read(tmp_path):
    (tmp_path / "error.csv").write_text("old")
    origin = {"command": "check", "name": "gauge", "spec": "1", "stages": "2", "verdict": "3"}
    (tmp_path / RECORD).write_text(json.dumps({"error.csv": {"digest": digest("old"), "origin": origin}}))
    save_run(tmp_path, {"error.csv": "new"}, Origin("check"), ())
    assert names(tmp_path) == {"error.csv"}


@pytest.mark.parametrize("file", ["built.toml", "crank-assembly.toml"])
def test_each_command_keeps_one_page_of_a_design(file, cli):
    cli("allocate", reference.DATA / file, *OUT)
    for subject in ("out/allocated.toml", reference.DATA / file):
        cli("tolerance", subject, "--method", "fosm", *OUT)
    assert {name for name in names() if "report" in name or "kept" in name} == {"report.html", "report-allocate.html"}
    assert "synth allocate" in Path("out/report-allocate.html").read_text()
    assert "synth tolerance" in Path("out/report.html").read_text()


def test_commands_that_alternate_pile_nothing_up(cli, spec_file):
    Path("limit.csv").write_text("x (mm),h (um)\n-2,900\n2,900\n")
    path = spec_file(stages="", envelope='table = "limit.csv"')
    for _ in range(2):
        cli("rank", path, *QUICK, *OUT)
        cli("check", "out/winner.toml", *OUT)
    assert names() == {*TABLES, "ranking.csv", "winner.toml", "advised.toml", "report.html", "report-rank.html"}


def test_another_commands_output_stays_but_for_the_drawings_of_another_design(cli, spec_file):
    cli("check", spec_file(), *OUT)
    cli("tolerance", reference.DATA / "built.toml", "--method", "fosm", *OUT)
    before = names()
    assert before >= {*TABLES, "report-check.html", "scatter.csv"}
    cli("rank", spec_file(stages=""), *QUICK, *OUT)
    assert before - names() == {"graduation.csv"}


def test_a_search_that_finds_nothing_leaves_no_earlier_answer(cli, spec_file):
    command = ("--chain", "sine", "--effort", "quick", *OUT)
    cli("design", spec_file(stages=""), *command)
    run = cli(
        "design", spec_file(stages="", limits='arm = ["50 mm", "60 mm"]', envelope='m = "1 %"'), *command, "--json"
    )
    assert run.json["stages"] == []
    assert names() == {"sine.toml"}


@posix
@pytest.mark.parametrize("kind", ["file", "link", "broken link", "hard link", "read-only"])
def test_whatever_is_in_the_way_is_set_aside(kind, cli, spec_file):
    cli("check", spec_file(), "--no-report", *OUT)
    target, elsewhere = Path("out/error.csv"), Path("elsewhere.csv").absolute()
    elsewhere.write_text("mine")
    if kind == "read-only":
        target.chmod(0o444)
    else:
        target.unlink()
        if kind == "file":
            target.write_text("mine")
        elif kind == "hard link":
            target.hardlink_to(elsewhere)
        else:
            target.symlink_to(elsewhere if kind == "link" else "nowhere")
    before = target.lstat().st_ino
    run = cli("check", spec_file(), "--no-report", *OUT, "--json")
    assert run.json["passes"] and "error.kept-1.csv" in run.err
    assert Path("out/error.kept-1.csv").lstat().st_ino == before
    assert (target.read_text()[:6], elsewhere.read_text()) == ("x (mm)", "mine")


@posix
def test_a_pipe_is_not_replaced(cli, spec_file):
    os.mkfifo("pipe.toml")
    with pytest.raises(synth.InputError, match="pipe"):
        synth.save(synth.load(spec_file()), "pipe.toml")
    assert Path("pipe.toml").is_fifo()


def test_a_copied_folder_is_still_known(cli, spec_file):
    cli("check", spec_file(), "--out", "first")
    shutil.copytree("first", "out")
    cli("check", spec_file(stages=OTHER_STAGES), *OUT)
    assert names() == names("first") == {*TABLES, "report.html"}


@pytest.mark.parametrize("record", [None, b"", b"\xff\xfe{", b"[1]", b'{"error.csv": {"digest": 1, "origin": 2}}'])
def test_with_no_sound_record_only_files_that_differ_are_kept(record, cli, spec_file):
    cli("check", spec_file(), *OUT)
    Path("out", RECORD).unlink()
    if record is not None:
        Path("out", RECORD).write_bytes(record)
    edit("out/error.csv")
    assert cli("check", spec_file(), *OUT, "--no-report").code == 0
    assert names() == {*TABLES, "error.kept-1.csv", "report.kept-1.html"}


def test_a_record_has_no_say_outside_its_folder(tmp_path):
    (tmp_path / "mine.csv").write_text("mine")
    (tmp_path / "out").mkdir()
    entry = {"digest": digest("mine"), "origin": {"command": "check"}}
    (tmp_path / "out" / RECORD).write_text(json.dumps({"../mine.csv": entry, str(tmp_path / "mine.csv"): entry}))
    save_run(tmp_path / "out", {"error.csv": ""}, Origin("check"), ())
    assert (tmp_path / "mine.csv").read_text() == "mine"


@posix
def test_runs_at_once_leave_one_whole_set(tmp_path):
    (tmp_path / "a").write_text("mine")
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda i: save_run(tmp_path, dict.fromkeys("abc", str(i)), Origin("check"), ()), range(40)))
    assert names(tmp_path) == {"a.kept-1", *"abc"} and set(own_files(tmp_path)) == set("abc")
    assert len({(tmp_path / name).read_text() for name in "abc"}) == 1


def test_an_allocation_for_a_spec_with_no_production_table_is_saved(cli, spec_file):
    design = synth.design(synth.load(spec_file(stages="", envelope='E = "20 um"')), "sine+3", "chebyshev").design
    allocation = synth.allocate(design)
    saved = synth.load(synth.save(allocation.subject, "allocated.toml"))
    assert synth.tolerance(saved).pf == pytest.approx(allocation.scatter.pf, rel=1e-3)


@pytest.mark.parametrize("held", ["a", "b", "edited", "gone", "report.html", RECORD])
def test_a_file_that_is_held_open_leaves_every_file_as_it_was(held, tmp_path, monkeypatch):
    save_run(tmp_path, {"report.html": "another command's"}, Origin("rank"), ())
    save_run(tmp_path, {"report.html": "page"}, Origin("forces"), ())
    save_run(tmp_path, dict.fromkeys(["a", "b", "edited", "gone"], "old"), Origin("check"), ())
    save_run(tmp_path, {"report.html": "page"}, Origin("rank"), ())
    (tmp_path / "edited").write_text("mine")
    before, replace = {path: path.read_text() for path in tmp_path.iterdir()}, Path.replace

    def as_on_windows(path, target):
        if held in (path.name, target.name):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(synth.InputError, match="has it open") as refusal:
        save_run(tmp_path, dict.fromkeys(["a", "added", "b", "edited"], "new"), Origin("check"), ())
    assert Path(refusal.value.file).name == held
    assert {path: path.read_text() for path in tmp_path.iterdir()} == before
