"""This package is the command line: each command reads its arguments, calls the library and prints the result.

The commands import the library inside their bodies, so that --help needs none of it.
"""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

import synth
from synth.cli import calibration, reference, scatter, serving, streams, synthesis
from synth.cli.status import exit_status

app = typer.Typer(
    help="Choose and dimension the lever mechanism of a measuring instrument. Try: synth rank --example comparator",
    epilog="Exit status: 0 if the spec is met, 1 if it is not, 2 for bad input, 3 if synth itself failed.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_COMMANDS = (
    *(synthesis.rank, synthesis.design, synthesis.check),
    *(scatter.tolerance, scatter.allocate, scatter.optimise, scatter.tradeoff, scatter.forces),
    calibration.calibrate,
    serving.serve,
    *(reference.series, reference.catalog, reference.init),
)
for command in _COMMANDS:
    app.command()(command)


def _version(asked: bool) -> None:
    if asked:
        print(f"synth {synth.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    streams.prepare()
    # The arrays are small, so a pool of BLAS threads only takes time to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Most objects are those of the imports, and live to the end. Searching them for cycles is time lost.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Once glibc has freed a block this large, it reuses freed arrays, where it would have the system clear new ones.
    bytes(16 << 20)
    # On Windows the shell leaves * alone, and a pattern such as *+3 is no file name.
    sys.exit(exit_status(lambda: app(prog_name="synth", windows_expand_args=False)))
