"""--set gives what the edited file would give."""

import pytest
import typer.main

from synth.cli import app
from synth.files.edits.settings import load_with, typed_value

SINE = '[[stage]]\nmechanism = "sine"\n'


def test_a_dimension_and_a_key_give_the_edited_files_result(cli, spec_file):
    original = spec_file()
    before = original.read_text()
    edited = spec_file("edited.toml", limits='arm = ["5 mm", "20 mm"]')
    edited.write_text(edited.read_text().replace("5.8183 mm", "5.9 mm"))
    tried = cli("check", original, "--set", "k1=5.9mm", "--set", "limits.arm=5..20mm", "--json")
    written = cli("check", edited, "--json").json
    assert tried.code == 1
    assert tried.json | {"notes": []} == written
    assert "k1 is 5.9mm" in tried.json["notes"][0]
    assert original.read_text() == before


def test_a_search_holds_the_dimension(cli, spec_file):
    run = cli("design", spec_file(), "--chain", "sine", "--set", "k1=4.5mm", "--effort=quick", "--no-report", "--json")
    assert run.json["stages"][0]["dimensions"]["k"] == pytest.approx(4.5)


@pytest.mark.parametrize(
    ("stage", "setting", "size", "half"),
    [
        ('k = "4 ±0.03 mm"', "k1=5mm", 5, 0.03),
        ('k = "4 ±0.03 mm"', "k1=5 ±0.01 mm", 5, 0.01),
        ('k = "4 ±0.03 mm"', "k1.tolerance=0.01mm", 4, 0.01),
        ('k = "4 mm"\ntolerance = "0.03 mm"', "k1.tolerance=0.01mm", 4, 0.01),
        ('k = "4 mm"\ntolerance = { k = { tolerance = "0.03 mm", cost = 2 } }', "k1.tolerance=10um", 4, 0.01),
        ('k = "4 mm"\ntolerance = "0.03 mm"', "start1.tolerance=1deg", 4, 0.03),
        ('k = "4 mm"', "stage[1].tolerance.k=0.02mm", 4, 0.02),
    ],
)
def test_a_size_and_its_tolerance_change_apart(spec_file, stage, setting, size, half):
    (changed,) = load_with(spec_file(stages=SINE + stage), [setting]).stages
    assert (changed.dimensions["k"], changed.tolerances["k"].half) == pytest.approx((size, half))


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("search.chains", "sine+3, *+4", ["sine+3", "*+4"]),
        ("scale.gear", "10,5", "10,5"),
        ("scale.gear", "12", 12),
        ("production.trim", "true", True),
        ("drawing.revision", "1.10", "1.10"),
        ("limits.arm", '["1 mm", "2 mm"]', ["1 mm", "2 mm"]),
        ("limits.step", "1\nformat = 2", "1\nformat = 2"),
    ],
)
def test_values_are_read_as_typed(key, text, value):
    assert typed_value(key, text) == value


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("k1", "needs KEY=VALUE"),
        ("k3=5mm", "--set k3: is no dimension of this design"),
        ("limits.arms=5..20mm", "did you mean 'arm'?"),
        ("limits.step=", "cannot be left out"),
        ("stage.k=5mm", "as in stage[1].k"),
        ("stage[3].k=5mm", "has no stage[3]"),
        ("limits..arm=1", "is not the name of a key"),
    ],
)
def test_a_bad_setting_is_named(cli, spec_file, setting, said):
    run = cli("check", spec_file(), "--set", setting)
    assert run.code == 2
    assert said in " ".join(run.err.split())


def test_every_command_that_reads_a_file_takes_it():
    commands = typer.main.get_command(app).commands
    lacking = {name for name, command in commands.items() if not any("--set" in p.opts for p in command.params)}
    assert lacking <= {"init", "serve"}
