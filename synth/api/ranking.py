"""This module defines the ranking that the Python API returns, with its conclusions, its table and its files."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synth.accuracy.result import Result
from synth.api.saving import saving_on_fault
from synth.errors import InputError
from synth.model.chains import chain_of, chains_of
from synth.model.kinematics.mechanism import chain_name
from synth.model.spec import Spec
from synth.report.exports.columns import frame, result_columns
from synth.report.saving import folders
from synth.report.words.formats import command_line
from synth.search.effort import Effort
from synth.viewable import Viewable
from synth.workshop.conclusions import Conclusions
from synth.workshop.remedies.result import NOT_SOUGHT, Remedy
from synth.workshop.supplement import Supplement, supplement_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Ranking(Viewable):
    """A ranking holds a result for each chain, the best first.

    `rank` returns one. It can be iterated, and indexed by a chain's name or by a position from 0.

    Parameters
    ----------
    spec : Spec
        The spec that was searched.
    rows : tuple of Result
        The results, in order.
    effort : str
        How hard the search was, which the searches for `advice` and `remedies` follow.
    chains : str, optional
        The names or patterns that were asked for in place of the spec's.
    method : str
        How the dimensions were found.
    algorithm : str or None
        The algorithm of pymoo's that took the place of the default search, if any.

    Examples
    --------
    >>> ranking = synth.rank(synth.example("comparator"), "sine+3", effort="quick")
    >>> len(ranking), ranking["sine+3"] is ranking.best
    (1, True)
    """

    spec: Spec
    rows: tuple[Result, ...]
    effort: Effort = "normal"
    chains: str | None = None
    """These names or patterns were asked for in place of the spec's."""
    method: str = "search"
    algorithm: str | None = None

    def __repr__(self) -> str:
        return f"Ranking({self.spec.name!r}, {len(self)} chains, best {self.best.chain})"

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.rows)

    def __getitem__(self, chain: str | int) -> Result:
        """Return a chain's row, by its name or by its position from 0."""
        if not isinstance(chain, str):
            return self.rows[chain]
        name = chain_name(chain_of(self.spec, chain))
        for row in self.rows:
            if row.chain == name:
                return row
        raise InputError(f"{name} is not in this ranking", "chain")

    @property
    def best(self) -> Result:
        """Return the first row, whether or not it passes."""
        return self.rows[0]

    @property
    def advice(self) -> Result | None:
        """Return the design to build, in round figures and with its tolerances, or None if nothing passes.

        It is worked out when it is first asked for.
        """
        return self._conclusions.advice.build

    @cached_property
    def _conclusions(self) -> Conclusions:
        return Conclusions(self.spec, self.rows, self.effort, self.chains, self.method)

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """Return the least change to the spec, of each kind, with which a design passes, if none passes now.

        Each remedy has the `lines` to write into the spec, and the `result` that passed with them. They are worked
        out when they are first asked for, which may take as long as the ranking did.
        """
        return self._conclusions.remedies.found

    @property
    def table(self) -> "pd.DataFrame":
        """Return the columns of ranking.csv as a pandas DataFrame, with their units in ``attrs["units"]``."""
        return frame(result_columns(self.rows))

    def to_dict(self) -> dict[str, Any]:
        """Return the ranking as ``synth rank --json`` prints it, which works out the advice and the remedies.

        Returns
        -------
        dict
            Plain values that JSON can hold, with lengths in mm and angles in degrees.

        Examples
        --------
        >>> ranking = synth.rank(synth.example("comparator"), "sine+3", effort="quick")
        >>> ranking.to_dict()["rows"][0]["chain"]
        'sine+3'
        """
        head = {
            "name": self.spec.name,
            "seed": self.spec.search.seed,
            "effort": self.effort,
            "method": self.method,
            "notes": list(self.spec.source.notes),
        }
        conclusions = self._conclusions.advice.to_dict() | self._conclusions.remedies.to_dict()
        return head | conclusions | {"rows": [row.to_dict() for row in self.rows]}

    def save(
        self, folder: str | os.PathLike[str], designs: Sequence[str] = (), *, report: bool = True, dxf: bool = False
    ) -> list[Path]:
        """Write ranking.csv, winner.toml, advised.toml and report.html.

        If the search for the advice or the remedies raises an error, the rows are written before it is passed on.

        Parameters
        ----------
        folder : str or path-like
            The folder to write in. It is made if need be.
        designs : sequence of str
            Names or patterns of chains whose design files are to be written too, under designs/.
        report : bool
            Whether to write report.html.
        dxf : bool
            Whether to write a workshop drawing of the advised design, and its dial.

        Returns
        -------
        list of Path
            The files that were written.

        Examples
        --------
        >>> ranking = synth.rank(synth.example("comparator"), "sine+3", effort="quick")
        >>> sorted(path.name for path in ranking.save("out", report=False))
        ['advised.toml', 'ranking.csv', 'winner.toml']
        """
        names = {chain_name(chain) for chain in chains_of(self.spec, designs)} if designs else set()
        method = None if self.method == "search" else self.method
        search = {"algorithm": self.algorithm, "prove": any(row.lower_bound for row in self.rows)}
        command = command_line(
            "rank", chains=self.chains, method=method, effort=self.effort, seed=self.spec.search.seed, **search
        )
        write = partial(folders.save_ranking, Path(folder), self.spec, self.rows)
        remedies, supplement = NOT_SOUGHT, Supplement()
        with saving_on_fault(lambda: write(None, NOT_SOUGHT, Supplement(), names, False, None)):
            advice = self._conclusions.advice
        if report:
            with saving_on_fault(lambda: write(advice, NOT_SOUGHT, Supplement(), names, dxf, None)):
                remedies, shown = self._conclusions.remedies, advice.build or self.best
                supplement = supplement_of(shown, next((row for row in self if row.chain == shown.chain), None))
        return write(advice, remedies, supplement, names, dxf, command if report else None)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the error curves of the leading chains.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> ranking = synth.rank(synth.example("comparator"), "sine+3", effort="quick")
        >>> from matplotlib.figure import Figure
        >>> axes = Figure().add_subplot()
        >>> ranking.plot(axes) is axes
        True
        """
        return Viewable._views().plot_ranking(self.rows, ax)

    def _repr_html_(self) -> str:
        return Viewable._views().ranking_html(self.spec, self.rows, self.advice, self._conclusions.remedies)


def conclusions_of(ranking: Ranking) -> Conclusions:
    """Return the advice and the remedies with the details that the terminal shows, which are not public."""
    return ranking._conclusions
