"""These functions give what is known without a spec: the mechanisms, and the series of a chain."""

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
    """List the mechanisms that a chain may use.

    Parameters
    ----------
    spec : Spec or Design, optional
        A spec whose own mechanisms are listed with the catalog's.

    Returns
    -------
    pandas.DataFrame
        A row for each mechanism, with its name, its title and its dimensions.

    Examples
    --------
    >>> "sine" in list(synth.mechanisms()["name"])
    True
    """
    return frame(mechanism_columns(list(known_mechanisms(spec).values())))


def expand(chain: str, order: int = 7, *, free_starts: bool = False, spec: Subject | None = None) -> "Expansion":
    """Expand a chain's output as a power series in its input, with symbolic dimensions.

    Parameters
    ----------
    chain : str
        The chain's mechanisms from the input on, such as ``"sine+3"``.
    order : int
        The highest power, up to 15.
    free_starts : bool
        Whether the start angles stay symbols, and are not set to zero.
    spec : Spec or Design, optional
        A spec whose own mechanisms the chain may use.

    Returns
    -------
    Expansion
        It has the sympy `coefficients` from the constant term up, and the whole `expression`. Its methods
        `text` and `latex` write the series out. A dimension's symbol ends in the number of its stage.

    Examples
    --------
    >>> synth.expand("sine", 3).coefficients
    (0, 1/k1, 0, 1/(6*k1**3))
    """
    from synth.series.expansion import expand_chain

    with blame("chain"):
        mechanisms = one_chain(str(chain), known_mechanisms(spec), None)
    return expand_chain(mechanisms, whole("order", order), free_starts)
