"""A command loads only the libraries that it needs, since each takes up to a second."""

import subprocess
import sys
from pathlib import Path

import pytest

HEAVY = {"sympy", "pymoo", "pandas", "matplotlib", "scipy", "pint", "openpyxl", "joblib", "shapely"}
DESIGN = str(Path(__file__).parents[1] / "data/design-passes.toml")
PROGRAM = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from synth.cli import main
main()
"""


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], HEAVY | {"numpy"}), (["catalog"], HEAVY), (["check", DESIGN], HEAVY | {"synth.report.pages"})],
    ids=["help", "catalog", "check"],
)
def test_libraries_that_stay_unloaded(arguments, unwanted):
    run = subprocess.run([sys.executable, "-c", PROGRAM, *arguments], capture_output=True, text=True, check=True)
    loaded = set(run.stderr.split())
    assert "typer" in loaded
    assert not loaded & unwanted
