"""This module defines the commands rank, design and check."""

from pathlib import Path
from typing import Annotated

import typer

import synth
from synth.cli import options, terminal, waiting
from synth.errors import InputError

Algorithm = Annotated[
    str | None, typer.Option(metavar="de|ga|pso|cmaes", help="Search every chain with this algorithm of pymoo's.")
]
ProveOptimum = Annotated[bool, typer.Option("--prove", help="Prove how small each chain's error can be.")]
ProveSeconds = Annotated[float | None, typer.Option(metavar="S", help="The time for those proofs. Default: 60.")]


def rank(
    file: options.SpecFile = None,
    example: options.Example = None,
    settings: options.Settings = None,
    chains: options.Chains = None,
    method: options.Method = "search",
    out: options.Out = None,
    save: Annotated[
        list[str] | None, typer.Option(metavar="PATTERN|all", help="Write these rows as design files too.")
    ] = None,
    top: Annotated[int, typer.Option(min=0, metavar="N", help="Rows to show.")] = 10,
    effort: options.Effort = "normal",
    seed: options.Seed = None,
    algorithm: Algorithm = None,
    prove: ProveOptimum = False,
    prove_seconds: ProveSeconds = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", metavar="N", help="Cores to use; -1 for all. Default: all, where that pays."),
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this dask cluster.")] = None,
    dxf: options.Dxf = False,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Optimise every chain for a spec, and say which to build."""
    from synth.api.arguments import as_spec
    from synth.api.ranking import conclusions_of
    from synth.cli.views import show_ranking
    from synth.model.chains import chains_of
    from synth.model.kinematics.mechanism import chain_name
    from synth.report.saving.folders import check_ranking_folder

    spec = as_spec(options.opened(file, example, settings, searched=True))
    folder = options.folder_for(out, spec.source.file)
    ranked = chains_of(spec, chains)
    kept = ranked if save == ["all"] else set(chains_of(spec, save)) & set(ranked) if save else ()
    if save and not kept:
        raise InputError("names no chain of this ranking", "--save")
    names = [chain_name(chain) for chain in kept]
    check_ranking_folder(folder, spec, names, not no_report, dxf)

    doing = "Searching and proving" if prove or prove_seconds else "Searching"
    with waiting.progress(f"{doing} {len(ranked):,} chain{'s' * (len(ranked) > 1)}") as advance:
        ranking = synth.rank(
            spec,
            chains,
            method=method,
            effort=effort,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=advance,
            algorithm=algorithm,
            prove=prove,
            prove_seconds=prove_seconds,
        )
        # The files come first, so that a fault in the advice or the remedies costs no row.
        written = ranking.save(folder, names, report=not no_report, dxf=dxf)
        conclusions = conclusions_of(ranking)
        advice, remedies = conclusions.advice, conclusions.remedies
    terminal.finish(
        advice.build is not None and advice.build.passes,
        ranking.to_dict() if as_json else None,
        lambda: show_ranking(spec, ranking.rows, advice, remedies, top),
        written,
    )


def design(
    chain: Annotated[str, typer.Option(metavar="NAME", help="The chain, such as sine+3.", show_default=False)],
    file: options.SpecFile = None,
    example: options.Example = None,
    settings: options.Settings = None,
    method: options.Method = "search",
    points: Annotated[
        str | None, typer.Option(metavar="X,X,...", help="Precision points, in the range's unit. Default: Chebyshev's.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The output folder, or a name that ends in .toml.")
    ] = None,
    effort: options.Effort = "normal",
    seed: options.Seed = None,
    algorithm: Algorithm = None,
    prove: ProveOptimum = False,
    prove_seconds: ProveSeconds = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print a coefficient match's working as LaTeX.")] = False,
    dxf: options.Dxf = False,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Find one chain's dimensions, and write its design file."""
    from synth.api.arguments import as_spec, option, seeded
    from synth.api.ranking import Ranking, conclusions_of
    from synth.api.saving import save_bare_result, save_result, saving_on_fault
    from synth.cli.views import show_latex, show_result
    from synth.report.drafting.dxf import require_ezdxf
    from synth.search.effort import EFFORTS
    from synth.workshop.synthesis import METHODS

    spec = as_spec(options.opened(file, example, settings, searched=True))
    try:
        places = None if points is None else [float(point) for point in points.replace(",", " ").split()]
    except ValueError:
        raise InputError("must be plain numbers in the range's unit, such as 0.9,1.8", "--points") from None
    target = options.folder_for(out, spec.source.file, "-design")
    one_file = target.suffix == ".toml"
    if one_file and dxf:
        raise InputError("needs --out to name a folder, not a file", "--dxf")
    if dxf:
        require_ezdxf()
    if latex and option("method", method, METHODS) not in ("chebyshev", "legendre"):
        raise InputError("needs --method chebyshev or legendre, which have a working to show", "--latex")
    if latex and as_json:
        raise InputError("cannot go with --json, since each takes the whole of standard output", "--latex")
    result = synth.design(
        spec,
        chain,
        method,
        points=places,
        effort=effort,
        seed=seed,
        algorithm=algorithm,
        prove=prove,
        prove_seconds=prove_seconds,
    )
    level, chosen = option("effort", effort, EFFORTS), option("method", method, METHODS)
    alone = Ranking(seeded(spec, seed), (result,), level, result.chain, chosen)
    name = result.chain + ("" if result.method == "search" else f"-{result.method}") + ".toml"

    def save_design() -> list[Path]:
        if result.design is None:
            return []
        return [synth.save(result.design, target)] if one_file else save_bare_result(target, spec, result, name)

    with saving_on_fault(save_design):
        remedies = conclusions_of(alone).remedies
    written = save_design() if one_file else []
    # With no design nothing is written, but an earlier run's page and tables must not pass for this one's.
    if not one_file and (result.design or target.is_dir()):
        asked: dict[str, object] = {"chain": result.chain, "method": result.method, "points": points, "effort": effort}
        asked |= {"algorithm": algorithm, "prove": prove}
        command = options.reported(no_report, "design", **asked, seed=spec.search.seed if seed is None else seed)
        written = save_result(target, spec, result, name, dxf, command if result.design else None, remedies)
    if latex:
        terminal.finish(result.passes, None, lambda: show_latex(spec, result, written))
    entries = result.to_dict() | remedies.to_dict() if as_json else None
    terminal.finish(result.passes, entries, lambda: show_result(spec, result, remedies), written)


def check(
    file: options.DesignFile = None,
    example: options.Example = None,
    settings: options.Settings = None,
    prove: Annotated[bool, typer.Option("--prove", help="Prove the verdict in ball arithmetic.")] = False,
    out: options.OptionalOut = None,
    dxf: options.Dxf = False,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Check given dimensions against the envelope and the limits."""
    from synth.api.arguments import as_design
    from synth.cli.views import show_result

    subject = as_design(options.opened(file, example, settings))
    result = synth.check(subject, prove=prove)
    folder = options.folder_for(out, subject.source.file)
    command = options.reported(no_report, "check", prove=prove)
    written = []
    if out or dxf:
        from synth.api.saving import save_result  # it loads all the pages and drawings

        written = save_result(folder, subject.spec, result, None, dxf, command)
    terminal.finish(
        result.passes, result.to_dict() if as_json else None, lambda: show_result(subject.spec, result), written
    )
