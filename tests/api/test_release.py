"""Programs and files that were made with an earlier release keep working.

Each release wrote everything in its folder of data/: the TOML and CSV files by its commands, `figures.json` from its
`--json` output on those files, and `surface.json` by tests/surface.py. Release 0.1 is commit 4522a41, and release 0.2
is commit e203a49. Later versions may offer more. The folders are never remade.
"""

import json
import tomllib

import pytest
import surface

import synth


def recorded(file):
    return {folder: json.loads((folder / file).read_text(encoding="utf-8")) for folder in surface.RELEASES}


SURFACES, FIGURES = recorded("surface.json"), recorded("figures.json")
FILES = [path for folder in surface.RELEASES for path in sorted(folder.glob("*.toml"))]
# Release 0.2 named the finest class that the exact dimensions meet, which built units of these designs do not.
CORRECTED = {
    "check psi-gauge.toml": {"best_class": "ASME B40.100 3A"},
    "check test-gauge.toml": {"best_class": "EN 837-1 0.25"},
}
every_release = pytest.mark.parametrize("promised", SURFACES.values(), ids=[folder.name for folder in SURFACES])


def promises(part):
    """Return a case for each entry of that part of each release's surface."""
    return [
        pytest.param(name, promised, id=f"{folder.name}: {name}")
        for folder, parts in SURFACES.items()
        for name, promised in parts[part].items()
    ]


def missing(promised, present):
    return [entry for entry in promised if entry not in present]


@every_release
def test_every_public_name_and_attribute_is_still_there(promised):
    now = surface.python_api()
    assert missing(promised["names"], now["names"]) == []
    for name, attributes in promised["attributes"].items():
        assert missing(attributes, now["attributes"][name]) == [], name


@every_release
def test_every_result_keeps_its_attributes(promised):
    for function, attributes in promised["results"].items():
        assert missing(attributes, surface.result_attributes()[function]) == [], function


@pytest.mark.parametrize(("name", "promised"), promises("calls"))
def test_a_call_keeps_its_arguments_their_order_and_their_defaults(name, promised):
    now = surface.python_api()["calls"][name]
    positional = [argument for argument in promised if argument[1].startswith("POSITIONAL")]
    assert now[: len(positional)] == positional
    assert missing(promised, now) == []
    added = missing(now, promised)
    assert [new for new, kind, default in added if default == "required" and not kind.startswith("VAR")] == []


@every_release
def test_every_command_keeps_its_flags_their_defaults_and_their_choices(promised):
    now = surface.flags()
    for command, flags in promised["flags"].items():
        # The cores change no result, and are now all used where that pays.
        assert [
            fact for fact in missing(flags, now[command]) if not fact.endswith(("--jobs: default 1", "-j: default 1"))
        ] == [], command


@pytest.mark.parametrize(("command", "promised"), promises("runs"))
def test_a_command_keeps_its_json_keys_files_and_columns(command, promised):
    now = surface.outputs(command)
    assert missing(promised["keys"], now["keys"]) == []
    for file, columns in promised["files"].items():
        assert [column for column in now["files"][file] if column in columns] == columns, file


@pytest.mark.parametrize(
    ("folder", "command"),
    [pytest.param(folder, command, id=command) for folder in FIGURES for command in FIGURES[folder]],
)
def test_a_file_that_the_release_wrote_gives_its_figures(folder, command, cli):
    words = [folder / word if word.endswith((".toml", ".csv")) else word for word in command.split()]
    result = cli(*words, "--json").json
    for key, figure in (FIGURES[folder][command] | CORRECTED.get(command, {})).items():
        assert result[key] == (pytest.approx(figure, rel=1e-6) if isinstance(figure, float) else figure), key


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_file_that_the_release_wrote_loses_nothing_when_saved_again(path, tmp_path):
    saved = synth.save(synth.load(path), tmp_path / path.name)
    # Where the release itself saved a file in other units, as it did lengths in inches, its copy is the standard.
    copy = path.parent / "saved-again" / path.name
    expected = copy if copy.exists() else path
    assert tomllib.loads(saved.read_text("utf-8")) == tomllib.loads(expected.read_text("utf-8"))
