"""This module runs the analyses that a saved result needs, and then hands everything to the report."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from synth.accuracy.result import Result
from synth.model.spec import Spec
from synth.model.text import printable
from synth.report.saving import folders
from synth.workshop.remedies.result import NOT_SOUGHT, Remedies
from synth.workshop.supplement import Supplement, supplement_of


@contextmanager
def saving_on_fault(save: Callable[[], list[Path]]) -> Iterator[None]:
    """Call `save` if the block raises, so that a fault costs no finished search, and then let the fault go on."""
    try:
        yield
    except Exception:
        if written := save():
            paths = printable(", ".join(map(str, written)))
            logging.getLogger("synth").warning("warning: what was found before the fault is saved in %s", paths)
        raise


def save_bare_result(folder: Path, spec: Spec, result: Result, design_name: str | None) -> list[Path]:
    """Write only those files of a result that need no further analysis."""
    return folders.save_result(folder, spec, result, result, Supplement(), design_name, False, None)


def save_result(
    folder: Path,
    spec: Spec,
    result: Result,
    design_name: str | None,
    dxf: bool,
    command: str | None,
    remedies: Remedies = NOT_SOUGHT,
) -> list[Path]:
    """Write a result's tables, its design file if that has a name, and its page if there is a `command` to show."""
    drawn, supplement = result, Supplement()
    if dxf or command:
        from synth.workshop.advice.as_drawn import as_drawn

        with saving_on_fault(lambda: save_bare_result(folder, spec, result, design_name)):
            drawn = as_drawn(result)
            supplement = supplement_of(drawn, result) if command else supplement
    return folders.save_result(folder, spec, result, drawn, supplement, design_name, dxf, command, remedies)
