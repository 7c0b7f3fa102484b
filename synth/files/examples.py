"""This module finds the examples, and the specs to start from, that ship in the catalog."""

import re
from pathlib import Path

from synth.errors import InputError, blame
from synth.files.documents.mechanism.mechanisms import catalog_folder
from synth.files.kinds import USUAL_KIND, kind_paths
from synth.files.section import choose, read_document


def examples() -> dict[str, str]:
    """Return each example's title, by its name."""
    documents = {path.stem: read_document(path) for path in sorted(catalog_folder("examples").glob("*.toml"))}
    return {name: document["name"] for name, document in documents.items() if "takes" not in document}


def example_path(name: str) -> Path:
    with blame("example"):
        return catalog_folder("examples") / f"{choose(name.removesuffix('.toml'), examples())}.toml"


def example_sheet(name: str) -> Path | None:
    """Return the path of the example's test sheet, if it has one."""
    path = example_path(name)
    sheet = path.with_name(f"{path.stem}-sheet.csv")
    return sheet if sheet.is_file() else None


def kinds() -> dict[str, str]:
    """Return the title of each spec to start from, by its kind of instrument."""
    return {kind: read_document(path)["name"] for kind, path in kind_paths().items()}


def kind_for(target: Path, asked: str | None) -> str:
    """Return the kind that is asked for, or else the one that the file is named after, or else the default."""
    with blame("kind"):
        return choose(asked, kind_paths()) if asked else target.stem if target.stem in kind_paths() else USUAL_KIND


def kind_files(kind: str | None, target: Path) -> dict[Path, str]:
    return {target: kind_paths()[kind_for(target, kind)].read_text(encoding="utf-8")}


def example_files(name: str, target: Path) -> dict[Path, str]:
    """Return the text of each file, by its path, that makes a copy of an example at `target`."""
    source = example_path(name)
    text = source.read_text(encoding="utf-8")
    named = re.findall(r'^(?:mechanisms|table) = \[?"([^"]+)"', text, re.MULTILINE)
    named += [sheet.name] if (sheet := example_sheet(name)) else []
    if target.name in named:
        raise InputError("is the name of a file that this example needs; choose another name", file=str(target))
    return {target: text} | {
        target.with_name(file): source.with_name(file).read_text(encoding="utf-8") for file in named
    }
