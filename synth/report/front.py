"""This module defines the Pareto front that the Python API returns, with its table and its files."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synth.model.spec import Spec
from synth.report.exports.columns import Column, frame, front_columns
from synth.report.saving import folders
from synth.report.words.formats import command_line
from synth.viewable import Viewable

if TYPE_CHECKING:
    import pandas as pd

    from synth.pareto.front import Point


@dataclass(frozen=True, repr=False)
class Front(Viewable):
    """A front holds the designs that no other beats in both the error and one other criterion.

    `tradeoff` returns one.

    Parameters
    ----------
    spec : Spec
        The spec that was searched.
    against : str
        The other criterion.
    points : tuple of Point
        The designs, from the least error to the greatest. Each has its `error` as a utilisation, its `value`
        of the criterion, and its `result`.
    chains : str, optional
        The names or patterns that were asked for in place of the spec's.

    Examples
    --------
    >>> front = synth.tradeoff(synth.example("dial-indicator"), "size", "sine")
    >>> len(front.table) == len(front.points)
    True
    """

    spec: Spec
    against: str
    points: "tuple[Point, ...]"
    chains: str | None = None
    """These names or patterns were asked for in place of the spec's."""

    def __repr__(self) -> str:
        return f"Front({self.spec.name!r}, error against {self.against}, {len(self.points)} points)"

    @property
    def columns(self) -> list[Column]:
        """Return the columns of front.csv, each with its name, its unit and its values."""
        return front_columns(self.spec, self.against, self.points)

    @property
    def table(self) -> "pd.DataFrame":
        """Return the columns of front.csv as a pandas DataFrame."""
        return frame(self.columns)

    def to_dict(self) -> dict[str, Any]:
        """Return the front as ``synth tradeoff --json`` prints it.

        Returns
        -------
        dict
            Plain values that JSON can hold, with lengths in mm and angles in degrees.

        Examples
        --------
        >>> front = synth.tradeoff(synth.example("dial-indicator"), "size", "sine")
        >>> front.to_dict()["points"][0]["chain"]
        'sine'
        """
        points = [
            {"point": i, "error": point.error, "value": point.value} | point.result.to_dict()
            for i, point in enumerate(self.points, 1)
        ]
        return {
            "name": self.spec.name,
            "against": self.against,
            "notes": list(self.spec.source.notes),
            "points": points,
        }

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> list[Path]:
        """Write front.csv, report.html, and a design file for each point.

        Parameters
        ----------
        folder : str or path-like
            The folder to write in. It is made if need be.
        report : bool
            Whether to write report.html.

        Returns
        -------
        list of Path
            The files that were written.

        Examples
        --------
        >>> front = synth.tradeoff(synth.example("dial-indicator"), "size", "sine")
        >>> "front.csv" in [path.name for path in front.save("out", report=False)]
        True
        """
        command = command_line("tradeoff", against=self.against, chains=self.chains, seed=self.spec.search.seed)
        return folders.save_front(Path(folder), self.spec, self.against, self.points, command if report else None)
