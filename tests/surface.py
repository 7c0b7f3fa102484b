"""Describe all that a program can rely on, for whichever version of synth is imported.

`python surface.py`, run with a release on the path, prints that release's `surface.json`.
"""

import contextlib
import csv
import dataclasses
import inspect
import io
import json
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

import typer

import synth
from synth import cli

RELEASES = sorted((Path(__file__).parent / "data").glob("release-*"))
# The commands read the first release's files, so that one run serves every release.
RUNS = [
    "rank --example comparator --chains sine+3,sine --effort quick",
    "design --example comparator --chain sine+3 --method chebyshev",
    "check step.toml --prove",
    "tolerance allocated-design.toml --method monte-carlo --samples 500",
    "tolerance --example sine-scatter",
    "allocate --example slider-crank",
    "optimise optimised-pin.toml",
    "tradeoff --example dial-indicator --chains sine",
    "forces --example wiper --method both --samples 500 --allowed 60N",
    "rank --example comparator --chains sine --effort quick",
    "tolerance --example test-gauge --method monte-carlo --samples 500",
    "calibrate --example test-gauge",
]
RUNS_WITHOUT_FILES = ["series sine+3 --order 3", "catalog"]


def arguments(function):
    """Return each argument's name, kind and default."""
    return [
        [name, slot.kind.name, "required" if slot.default is slot.empty else described(slot.default)]
        for name, slot in inspect.signature(function).parameters.items()
    ]


def described(default):
    """Return a plain default as it is written, and for any other only that there is one."""
    return repr(default) if isinstance(default, str | int | float | tuple | None) else "optional"


@cache
def python_api():
    """Return the arguments of each function, constructor and method, and each class's attributes."""
    calls, attributes = {}, {}
    for name in synth.__all__:
        thing = getattr(synth, name)
        is_record = dataclasses.is_dataclass(thing)
        if is_record or inspect.isfunction(thing):
            calls[name] = arguments(thing)
        if is_record:
            members = {member for member in dir(thing) if not member.startswith("_")}
            attributes[name] = sorted(members | {field.name for field in dataclasses.fields(thing)})
            for member in sorted(members):
                if inspect.isfunction(method := getattr(thing, member)) or inspect.ismethod(method):
                    calls[f"{name}.{member}"] = arguments(method)
    return {"names": synth.__all__, "calls": calls, "attributes": attributes}


@cache
def result_attributes():
    """Return the attributes of results whose classes have no public name."""
    study = synth.example("slider-crank")
    results = {
        "tolerance": synth.tolerance(study),
        "allocate": synth.allocate(study),
        "optimise": synth.optimise(synth.load(RELEASES[0] / "optimised-pin.toml")),
        "forces": synth.forces(synth.example("wiper")),
        "expand": synth.expand("sine", 3),
    }
    return {name: [key for key in dir(result) if not key.startswith("_")] for name, result in results.items()}


@cache
def flags():
    """Return each command's arguments and flags, with their defaults and choices."""
    group = typer.main.get_command(cli.app)
    return {
        name: [fact for parameter in command.params for fact in flag_facts(parameter)]
        for name, command in {"synth": group, **group.commands}.items()
    }


def flag_facts(parameter):
    """Return each spelling with its default, and with each of the choices that the help lists as a|b|c."""
    default = "required" if parameter.required else f"default {parameter.default}"
    choices = parameter.metavar.split("|") if "|" in (parameter.metavar or "") else []
    return [f"{flag}: {fact}" for flag in parameter.opts + parameter.secondary_opts for fact in (default, *choices)]


def keys(value, path=""):
    """Return the path of every key in a JSON value, such as `.rows[].chain`."""
    if isinstance(value, dict):
        return {nested for key, inner in value.items() for nested in {f"{path}.{key}"} | keys(inner, f"{path}.{key}")}
    if isinstance(value, list):
        return {nested for inner in value for nested in keys(inner, f"{path}[]")}
    return set()


@cache
def outputs(command):
    """Return the JSON keys of a command, and the files that it writes, with each CSV file's columns."""
    folder_options = ["--out", "out", "--no-report"] if command in RUNS else []
    own_words, printed = sys.argv, io.StringIO()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(RELEASES[0], ".", dirs_exist_ok=True)
        sys.argv = ["synth", *command.split(), "--json", *folder_options]
        try:
            with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
                cli.main()
        finally:
            sys.argv = own_words
        files = {path.name: columns(path) for path in sorted(Path("out").glob("[!.]*"))}
    return {"keys": sorted(keys(json.loads(printed.getvalue()))), "files": files}


def columns(path):
    return next(csv.reader(path.read_text("utf-8-sig").splitlines())) if path.suffix == ".csv" else []


if __name__ == "__main__":
    runs = {command: outputs(command) for command in RUNS + RUNS_WITHOUT_FILES}
    surface = python_api() | {"results": result_attributes(), "flags": flags(), "runs": runs}
    print(json.dumps(surface, indent=1, ensure_ascii=False))
