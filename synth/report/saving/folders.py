"""This module tells what each command leaves in its output folder.

`command` is the command line that report.html gives to reproduce the result. With None there is no page.
"""

import logging
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from synth.accuracy.result import Result
from synth.errors import InputError
from synth.model.spec import Spec
from synth.model.text import printable
from synth.report.exports import scatter_columns
from synth.report.exports.columns import csv_text, curve_columns, front_columns, graduation_columns, result_columns
from synth.report.exports.design_file import design_text
from synth.report.exports.study_file import study_text, subject_text
from synth.report.saving.origins import origin_of
from synth.report.saving.output import check_targets
from synth.report.saving.record import Origin
from synth.report.saving.reruns import DIAL, DRAWING, GRADUATION, PAGE, save_run
from synth.workshop.advice.general_tolerance import is_proposed
from synth.workshop.remedies.result import NOT_SOUGHT, Remedies
from synth.workshop.supplement import Supplement

if TYPE_CHECKING:
    from synth.allocation.allocate import Allocation
    from synth.allocation.best_means import Optimum
    from synth.pareto.front import Point
    from synth.scatter.analysis import Scatter
    from synth.statics.forces import Forces
    from synth.workshop.advice.procedure import Advice

RANKING, WINNER, ADVISED = "ranking.csv", "winner.toml", "advised.toml"


def write_run(
    folder: Path,
    texts: dict[str, str],
    origin: Origin,
    inputs: Sequence[str],
    page: Callable[[str], str] | None,
    command: str | None,
    usual: Sequence[str] = (),
) -> list[Path]:
    if page and command:
        with left_out_on_failure(PAGE):
            texts[PAGE] = page(command)
    return save_run(folder, texts, origin, inputs, usual)


@contextmanager
def left_out_on_failure(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # noqa: BLE001 (no fault in a picture may cost the figures of a long search)
        cause = printable(str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")
        logging.getLogger("synth").warning("warning: %s could not be made, and is left out: %s", name, cause)


def check_ranking_folder(folder: Path, spec: Spec, chains: Collection[str], page: bool, dxf: bool) -> None:
    """Refuse before the search what could not be written after it."""
    if dxf:
        from synth.report.drafting.dxf import require_ezdxf  # it loads shapely

        require_ezdxf()
    names = [
        RANKING,
        WINNER,
        ADVISED,
        *[PAGE] * page,
        *[DRAWING, DIAL] * dxf,
        *(f"designs/{chain}.toml" for chain in chains),
    ]
    check_targets([folder / name for name in names], spec.source.inputs)


def save_ranking(
    folder: Path,
    spec: Spec,
    rows: Sequence[Result],
    advice: "Advice | None",
    remedies: Remedies,
    supplement: Supplement,
    chains: Collection[str],
    dxf: bool,
    command: str | None,
) -> list[Path]:
    build = advice.build if advice else None
    texts = {RANKING: csv_text(result_columns(rows))}
    if rows[0].design:
        texts[WINNER] = design_text(rows[0].design)
    if build and build.design:
        texts[ADVISED] = design_text(build.design, spec.inches)
        texts |= _drawings(build) if dxf else {}
    elif dxf:
        logging.getLogger("synth").warning("warning: no design passes, so --dxf has none to draw")
    texts |= {
        f"designs/{row.chain}.toml": design_text(row.design) for row in rows if row.design and row.chain in chains
    }

    def page(line: str) -> str:
        from synth.report.pages import reports  # it loads shapely

        assert advice
        return reports.ranking_page(spec, rows, advice, remedies, supplement, line)

    usual = [WINNER, ADVISED, *(f"designs/{row.chain}.toml" for row in rows)]
    origin = origin_of("rank", (build or rows[0]).design or spec)
    return write_run(folder, texts, origin, spec.source.inputs, page if advice else None, command, usual)


def save_result(
    folder: Path,
    spec: Spec,
    result: Result,
    drawn: Result,
    supplement: Supplement,
    design_name: str | None,
    dxf: bool,
    command: str | None,
    remedies: Remedies = NOT_SOUGHT,
) -> list[Path]:
    """The error curve and the dial's graduation, with the design file if it has a name."""
    texts = {}
    if result.design:
        texts = {design_name: design_text(result.design)} if design_name else {}
        texts |= {"error.csv": csv_text(curve_columns(result)), GRADUATION: csv_text(graduation_columns(result))}
        if dxf:
            texts |= _drawings(drawn, is_proposed(drawn, result), after_a_search=bool(design_name))
    origin = origin_of("design" if design_name else "check", result.design or spec)

    def page(line: str) -> str:
        from synth.report.pages import reports  # it loads shapely

        return reports.result_page(spec, result, drawn, remedies, supplement, line)

    return write_run(folder, texts, origin, spec.source.inputs, page, command)


def _drawings(result: Result, proposed: bool = False, after_a_search: bool = True) -> dict[str, str]:
    """Return the drawings' texts by file name.

    A design that cannot be drawn is refused only where no search would be lost by that.
    """
    from synth.report.drafting.dxf import dxf_text, require_ezdxf  # it loads shapely
    from synth.report.illustration.dial_drawing import dial_svg

    require_ezdxf()
    texts = {}
    for name, draw in ((DRAWING, partial(dxf_text, result, proposed)), (DIAL, partial(dial_svg, result))):
        with left_out_on_failure(name) if after_a_search else nullcontext():
            if text := draw():
                texts[name] = text
    return texts


def save_scatter(folder: Path, scatter: "Scatter", command: str | None) -> list[Path]:
    from synth.report.pages import reports  # it loads shapely

    tables = {
        "scatter.csv": scatter_columns.summary_columns(scatter),
        "shares.csv": scatter_columns.share_columns(scatter),
        "density.csv": scatter_columns.density_columns(scatter),
        "band.csv": scatter_columns.band_columns(scatter),
    }
    texts = {name: csv_text(columns) for name, columns in tables.items() if columns}
    page = partial(reports.scatter_page, scatter)
    origin = Origin("tolerance")
    return write_run(folder, texts, origin, scatter.subject.source.inputs, page, command, ["band.csv"])


def save_allocation(folder: Path, allocation: "Allocation", command: str | None) -> list[Path]:
    from synth.report.pages import reports  # it loads shapely

    texts = {}
    if allocation.passes:
        texts["allocated.toml"] = subject_text(allocation.subject)
        texts["tolerances.csv"] = csv_text(scatter_columns.allocation_columns(allocation))
    page = partial(reports.allocation_page, allocation)
    origin, usual = Origin("allocate"), ["allocated.toml", "tolerances.csv"]
    return write_run(folder, texts, origin, allocation.subject.source.inputs, page, command, usual)


def save_optimum(folder: Path, optimum: "Optimum", command: str | None) -> list[Path]:
    from synth.report.pages import reports  # it loads shapely

    texts = {"optimised.toml": study_text(optimum.subject)} if optimum.passes else {}
    page = partial(reports.optimum_page, optimum)
    origin = Origin("optimise")
    return write_run(folder, texts, origin, optimum.subject.source.inputs, page, command, ["optimised.toml"])


def save_front(folder: Path, spec: Spec, criterion: str, points: "Sequence[Point]", command: str | None) -> list[Path]:
    from synth.report.pages import reports  # it loads shapely

    texts = {"front.csv": csv_text(front_columns(spec, criterion, points))}
    designs = (point.result.design for point in points)
    texts |= {f"front/point-{i}.toml": design_text(design) for i, design in enumerate(designs, 1) if design}
    page = partial(reports.front_page, spec, criterion, points)
    usual = [f"front/{path.name}" for path in folder.glob("front/point-*.toml") if path.stem[len("point-") :].isdigit()]
    return write_run(folder, texts, Origin("tradeoff"), spec.source.inputs, page, command, usual)


def save_forces(folder: Path, forces: "Forces", command: str | None) -> list[Path]:
    from synth.report.pages import reports  # it loads shapely

    texts = {"forces.csv": csv_text(scatter_columns.force_columns(forces))}
    page = partial(reports.forces_page, forces)
    return write_run(folder, texts, Origin("forces"), forces.design.source.inputs, page, command)
