"""This module defines the commands tolerance, allocate, optimise, tradeoff and forces."""

from pathlib import Path
from typing import Annotated

import typer

import synth
from synth.cli import options, terminal, waiting
from synth.errors import InputError, blame
from synth.files.values.units import FORCE, NUMBER, read_measure

AnyFile = Annotated[Path | None, typer.Argument(metavar="[FILE]", help="A design or a study.", show_default=False)]
Samples = Annotated[str | None, typer.Option(metavar="N", help="Units to simulate, such as 1e6.")]


def _count(samples: str | None) -> int | None:
    try:
        number = None if samples is None else float(samples.replace(",", ""))
    except ValueError:
        number = 0.5
    if number is not None and not number.is_integer():
        raise InputError(f"must be a whole number such as 100000 or 1e5, not '{samples}'", "--samples")
    return None if number is None else int(number)


def tolerance(
    file: AnyFile = None,
    example: options.Example = None,
    settings: options.Settings = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="fosm, second-order, exact, gram-charlier, monte-carlo or importance."),
    ] = None,
    samples: Samples = None,
    seed: options.Seed = None,
    out: options.OptionalOut = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Predict how built units scatter, and how many pass."""
    from synth.cli.scatter_views import show_scatter
    from synth.report.saving.folders import save_scatter

    scatter = synth.tolerance(options.opened(file, example, settings), method, samples=_count(samples), seed=seed)
    command = options.reported(no_report, "tolerance", method=scatter.method, samples=samples, seed=scatter.seed)
    written = save_scatter(out, scatter, command) if out else []
    terminal.finish(scatter.passes, scatter.to_dict() if as_json else None, lambda: show_scatter(scatter), written)


def allocate(
    file: AnyFile = None,
    example: options.Example = None,
    settings: options.Settings = None,
    grades: Annotated[bool, typer.Option("--grades", help="Choose whole ISO 286 grades for the lengths.")] = False,
    seed: options.Seed = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Find the cheapest tolerances that meet the yield."""
    from synth.cli.scatter_views import show_allocation
    from synth.report.saving.folders import save_allocation

    allocation = synth.allocate(options.opened(file, example, settings), grades=grades, seed=seed)
    command = options.reported(
        no_report, "allocate", grades=grades, seed=allocation.scatter.seed if seed is None else seed
    )
    written = save_allocation(options.folder_for(out, allocation.subject.source.file), allocation, command)
    terminal.finish(
        allocation.passes, allocation.to_dict() if as_json else None, lambda: show_allocation(allocation), written
    )


def optimise(
    file: Annotated[Path | None, typer.Argument(metavar="[STUDY]", help="A study.", show_default=False)] = None,
    example: options.Example = None,
    settings: options.Settings = None,
    seed: options.Seed = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Find a study's best means that still meet the yield."""
    from synth.cli.scatter_views import show_optimum
    from synth.report.saving.folders import save_optimum

    optimum = synth.optimise(options.opened(file, example, settings), seed=seed)
    command = options.reported(no_report, "optimise", seed=optimum.scatter.seed if seed is None else seed)
    written = save_optimum(options.folder_for(out, optimum.subject.source.file), optimum, command)
    terminal.finish(optimum.passes, optimum.to_dict() if as_json else None, lambda: show_optimum(optimum), written)


def tradeoff(
    file: options.SpecFile = None,
    example: options.Example = None,
    settings: options.Settings = None,
    against: Annotated[
        str, typer.Option(metavar="size|pressure-angle|range|cost", help="What to trade the error for.")
    ] = "size",
    chains: options.Chains = None,
    seed: options.Seed = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Trade the error against size, pressure angle, range or cost."""
    from synth.cli.views import show_front

    subject = options.opened(file, example, settings, searched=True)
    with waiting.progress("Searching the front") as advance:
        front = synth.tradeoff(subject, against, chains, seed=seed, progress=advance)
    written = front.save(options.folder_for(out, front.spec.source.file, "-tradeoff"), report=not no_report)
    met = any(point.result.passes for point in front.points)
    terminal.finish(
        met, front.to_dict() if as_json else None, lambda: show_front(front.spec, front.against, front.points), written
    )


def forces(
    file: options.DesignFile = None,
    example: options.Example = None,
    settings: options.Settings = None,
    method: Annotated[str, typer.Option(metavar="taylor|monte-carlo|both", help="How to find the scatter.")] = "taylor",
    positions: Annotated[int, typer.Option(metavar="N", help="Positions along the range.")] = 101,
    samples: Samples = None,
    allowed: Annotated[str | None, typer.Option(metavar="FORCE", help='The allowed force, such as "40 N".')] = None,
    seed: options.Seed = None,
    out: options.OptionalOut = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Give each joint's force along the range, and its scatter."""
    from synth.cli.scatter_views import show_forces
    from synth.report.saving.folders import save_forces

    with blame("--allowed"):
        limit = None if allowed is None else read_measure(allowed).of_kind(FORCE, NUMBER).value
    count = _count(samples)
    subject = options.opened(file, example, settings)
    result = synth.forces(
        subject, method, positions=positions, samples=100_000 if count is None else count, allowed=limit, seed=seed
    )
    asked = {"method": result.method, "positions": positions, "samples": result.samples, "allowed": allowed}
    command = options.reported(
        no_report, "forces", **asked, seed=result.design.spec.search.seed if seed is None else seed
    )
    written = save_forces(out, result, command) if out else []
    terminal.finish(result.passes, result.to_dict() if as_json else None, lambda: show_forces(result), written)
