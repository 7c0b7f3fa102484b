"""What is known without a spec: the mechanisms, and the series of a chain."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from synth.api.arguments import Subject, as_spec, whole
from synth.errors import blame
from synth.files.documents.mechanism.mechanisms import catalog_mechanisms
from synth.model.chains import one_chain
from synth.model.kinematics.mechanism import Mechanism
from synth.report.exports.columns import frame, mechanism_columns

if TYPE_CHECKING:
    import pandas as pd

    from synth.series.expansion import Expansion


def known_mechanisms(spec: Subject | None) -> Mapping[str, Mechanism]:
    return catalog_mechanisms() if spec is None else as_spec(spec).mechanisms


def mechanisms(spec: Subject | None = None) -> "pd.DataFrame":
    """The catalog's mechanisms, and those of a spec's own."""
    return frame(mechanism_columns(list(known_mechanisms(spec).values())))


def expand(chain: str, order: int = 7, *, free_starts: bool = False, spec: Subject | None = None) -> "Expansion":
    """A chain's output as a power series with symbolic dimensions. `spec` brings its own mechanisms."""
    from synth.series.expansion import expand_chain

    with blame("chain"):
        found = one_chain(str(chain), known_mechanisms(spec), None)
    return expand_chain(found, whole("order", order), free_starts)
