"""This module defines the commands series, catalog and init."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import synth
from synth.cli import options
from synth.cli.terminal import say, table
from synth.errors import InputError
from synth.files.kinds import USUAL_KIND, kind_paths
from synth.model.text import shell_word

OwnMechanisms = Annotated[Path | None, typer.Option(metavar="FILE", help="A spec that names mechanisms of your own.")]


def _own(spec: Path | None, settings: list[str] | None) -> Any:
    if settings and spec is None:
        raise InputError("needs --spec, which names the file to change", "--set")
    return options.opened(spec, None, settings) if spec else None


def series(
    chain: Annotated[str, typer.Argument(help="The chain, such as sine+3.", show_default=False)],
    order: Annotated[int, typer.Option(metavar="N", help="The highest power.")] = 7,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    free_starts: Annotated[bool, typer.Option("--free-starts", help="Keep the start angles as symbols.")] = False,
    spec: OwnMechanisms = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
) -> None:
    """Expand a chain's output as a symbolic power series."""
    expansion = synth.expand(chain, order, free_starts=free_starts, spec=_own(spec, settings))
    print(json.dumps(expansion.to_dict(), indent=2) if as_json else expansion.latex() if latex else expansion.text())


def catalog(spec: OwnMechanisms = None, settings: options.Settings = None, as_json: options.Json = False) -> None:
    """List the mechanisms, accuracy classes, materials and examples."""
    from synth.api.reference import known_mechanisms
    from synth.files.documents.envelope.classes import catalog_standards, class_names
    from synth.files.documents.service import catalog_materials, materials
    from synth.files.examples import examples
    from synth.model.chains import expand
    from synth.report.exports.columns import mechanism_columns

    known = known_mechanisms(_own(spec, settings))
    columns = mechanism_columns(list(known.values()))
    mechanisms = [{column.name: column.values[i] for column in columns} for i in range(len(known))]
    standards: list[dict[str, Any]] = [
        {key: entry[key] for key in ("standard", "title", "source", "not_covered")} | {"classes": class_names(entry)}
        for entry in catalog_standards()
    ]
    if as_json:
        per_kelvin = materials()
        named = [{"name": name, **entry, "expansion": per_kelvin[name]} for name, entry in catalog_materials().items()]
        listed = {"mechanisms": mechanisms, "standards": standards, "materials": named, "examples": examples()}
        print(json.dumps(listed, indent=2))
        return
    say("Mechanisms", "bold")
    table([], [(m["name"] + "*" * m["reconstructed"], m["title"], m["dimensions"]) for m in mechanisms])
    short, long = (len(expand([pattern], known_mechanisms(None), "length")) for pattern in ("*+*", "*+*+*"))
    say()
    say(f"An input and one of the eight basic mechanisms make {short} chains; an input and two make {long}.")
    say("* Six of the eight are reconstructions from the words of Kaposvári's paper of 1973, whose figure was not")
    say("  to be had. Its equations fix Nos. 1 and 3; the others' numbers may differ from the figure's.")
    say()
    say('Accuracy classes, written as class = "EN 837-1 1.6"', "bold")
    table([], [(entry["standard"], entry["title"], ", ".join(entry["classes"])) for entry in standards])
    say()
    say('Materials, written as expansion = "brass"', "bold")
    table(
        [], [(name, f"{entry['expansion']:5.1f} ppm/K", entry["title"]) for name, entry in catalog_materials().items()]
    )
    say()
    say("Examples, for --example NAME", "bold")
    table([], examples().items())


def init(
    file: Annotated[Path, typer.Argument(help="The file to write.")] = Path("spec.toml"),
    kind: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"The kind of instrument: {', '.join(kind_paths())}. "
            f"Default: the one that FILE is named after, or else {USUAL_KIND}.",
        ),
    ] = None,
    example: Annotated[str | None, typer.Option(metavar="NAME", help="Copy this example instead.")] = None,
) -> None:
    """Write a commented spec to start from, for your kind of instrument."""
    from synth.files.examples import kind_for, kinds

    written = synth.init(file, example, kind=kind)
    if example:
        say(f"Wrote {', '.join(map(str, written))}")
        return
    titles, chosen = kinds(), kind_for(written[0], kind)
    say(f"Wrote {written[0]}: {titles[chosen]}")
    say(f"Edit it, then run: synth rank {shell_word(written[0])}")
    if not kind and chosen != written[0].stem:
        say()
        say("For another kind of instrument, name the file after it, as in: synth init pressure-gauge.toml")
        table([], titles.items())
