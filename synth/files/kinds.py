"""This module lists the kinds of instrument that have a spec to start from.

It loads nothing heavy, since --help uses it.
"""

from importlib.resources import files
from pathlib import Path

USUAL_KIND = "comparator"


def kind_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(str(files("synth.catalog")), "kinds").glob("*.toml"))}
