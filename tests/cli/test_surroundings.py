"""Faults, closed pipes, consoles and the libraries' settings change no verdict and spoil no output."""

import os
import shlex
import subprocess
import sys

import matplotlib
import pytest
import reference
import rich.color

import synth
from synth.model.text import shell_word
from synth.report.exports.columns import Column, csv_text
from synth.report.pages.blocks import picture
from synth.report.words.formats import command_line
from synth.search import procedure

DESIGN = reference.DATA / "design-passes.toml"


def run_apart(*arguments, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "synth", *arguments]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, check=False)


@pytest.mark.parametrize("fault", [KeyError("k"), MemoryError(), EOFError(), SystemExit(1), OSError(5, "I/O error")])
def test_a_fault_is_no_verdict(fault, cli, monkeypatch):
    def broken(*_, **__):
        raise fault

    monkeypatch.setattr("synth.api.checking.check", broken)
    run = cli("check", DESIGN, "--json")
    assert (run.code, run.out) == (3, "")
    assert "error: synth could not finish" in run.err and "Traceback" not in run.err


@pytest.mark.parametrize(
    "command", ["rank --chains sine+4,tangent+4", "design --chain sine+4", "tradeoff --chains sine+4"]
)
def test_a_failed_search_is_no_verdict(command, cli, spec_file, monkeypatch):
    sound = procedure.restarted

    def broken(objective, *args):
        if any(chain[0].name == "sine" for chain in objective.family.chains):
            raise ArithmeticError("no luck")
        return sound(objective, *args)

    monkeypatch.setattr(procedure, "restarted", broken)
    run = cli(*command.split(), spec_file(stages=""), "--no-report", "--json")
    assert run.code == 3 and run.json
    assert "the search failed (ArithmeticError: no luck)" in run.err


@pytest.mark.skipif(os.name != "posix", reason="needs a pipe that breaks")
@pytest.mark.parametrize("arguments", [("check", DESIGN), ("check", DESIGN, "--json"), ("--help",)])
def test_a_closed_pipe_is_no_verdict(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        run = run_apart(*arguments, stdout=pipe)
    assert (run.returncode, run.stderr) == (141, b"")


def test_a_japanese_console_and_an_unknown_backend_spoil_nothing(tmp_path):
    run = run_apart("check", DESIGN, "--out", tmp_path, PYTHONIOENCODING="cp932", MPLBACKEND="no such backend")
    text = run.stdout.decode("cp932")
    assert (run.returncode, run.stderr) == (0, b"")
    assert " um" in text and "?" not in text
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_users_style_does_not_reach_a_picture():
    result = synth.check(synth.load(DESIGN))
    plain = picture(result.plot, "")
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black", "text.color": "white"}):
        assert picture(result.plot, "") == plain
        assert matplotlib.rcParams["text.usetex"]


def test_pymoo_prints_no_banner(cli, spec_file, monkeypatch):
    from pymoo import functions
    from pymoo.config import Config

    monkeypatch.setitem(Config.warnings, "not_compiled", True)
    monkeypatch.setattr(functions, "is_compiled", lambda: False)
    monkeypatch.setattr(functions.FunctionLoader, "_FunctionLoader__instance", None)
    assert cli("tradeoff", spec_file(stages=""), "--chains", "sine+3", "--no-report", "--json").json["points"]
    assert not functions.FunctionLoader.get_instance().is_compiled


@pytest.mark.parametrize(("unit", "start"), [("mm", b"x (mm)"), ("°", b"x ( deg)"), ("Ω", b"\xef\xbb\xbfx (\xce\xa9)")])
def test_only_a_table_beyond_ascii_has_a_byte_order_mark(unit, start):
    assert csv_text([Column("x", unit, [1.0])]).encode().startswith(start)


@pytest.mark.parametrize("legacy", [False, True])
def test_only_a_console_that_knows_escape_codes_gets_them(legacy, cli, spec_file, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: legacy)
    monkeypatch.setattr("rich.console.Console._detect_color_system", lambda _: rich.color.ColorSystem.STANDARD)
    run = cli("rank", spec_file(stages=""), "--chains", "sine", "--effort", "quick", "--no-report")
    assert "sine" in run.out
    assert ("\x1b" in run.out + run.err) != legacy


def test_a_suggested_command_has_the_quotes_that_every_shell_knows():
    line = command_line("rank", chains="sine+*,3", seed=1, out=r"my files\a", dxf=True)
    assert line == r'synth rank FILE --chains "sine+*,3" --seed 1 --out "my files\a" --dxf'


@pytest.mark.parametrize("text", ["", "it's", "Error (%)", "a&b", "$x", 'say "a"', "a\\", r"\\host\a", "Maß"])
def test_a_quoted_argument_reads_back(text):
    assert shlex.split(shell_word(text)) == [text]
