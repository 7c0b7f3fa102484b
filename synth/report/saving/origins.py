"""This module tells whether two runs are about one design, although it was saved or renamed in between."""

import json

from synth.model.design import Design
from synth.model.spec import Spec
from synth.report.exports.design_file import stage_tables
from synth.report.saving.record import Origin, digest

_BESIDE_THE_DESIGN = ("format", "name", "search", "stage")


def origin_of(command: str, subject: Spec | Design) -> Origin:
    """Return the origin of a run about this design, or about a spec for which no design was found."""
    tables = {key: value for key, value in subject.source.document.items() if key not in _BESIDE_THE_DESIGN}
    stages = stage_tables(subject) if isinstance(subject, Design) else []
    return Origin(command, digest(json.dumps([tables, stages], sort_keys=True, default=str)))
