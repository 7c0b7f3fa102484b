"""A ranking as the Python API gives it: its rows, their table, and their files."""

import logging
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synth.accuracy.result import Result
from synth.errors import InputError
from synth.files.edits.ladders import ladders_of
from synth.files.edits.reread import edited
from synth.model.chains import chain_of, chains_of, listed_patterns
from synth.model.kinematics.mechanism import chain_name
from synth.model.spec import Spec
from synth.model.text import printable
from synth.report.exports.columns import frame, result_columns
from synth.report.saving import folders
from synth.report.words.formats import command_line
from synth.search.effort import Effort
from synth.viewable import Viewable
from synth.workshop.remedies.procedure import remedies
from synth.workshop.remedies.result import NOT_SOUGHT, Remedies, Remedy

if TYPE_CHECKING:
    import pandas as pd

    from synth.workshop.advice.procedure import Advice


@dataclass(frozen=True, repr=False)
class Ranking(Viewable):
    """A result for each chain, the best first."""

    spec: Spec
    rows: tuple[Result, ...]
    effort: Effort = "normal"
    chains: str | None = None
    """The names or patterns that were asked for in place of the spec's."""
    method: str = "search"

    def __repr__(self) -> str:
        return f"Ranking({self.spec.name!r}, {len(self)} chains, best {self.best.chain})"

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.rows)

    def __getitem__(self, chain: str | int) -> Result:
        """The row of a chain, by its name or by its position from 0."""
        if not isinstance(chain, str):
            return self.rows[chain]
        name = chain_name(chain_of(self.spec, chain))
        for row in self.rows:
            if row.chain == name:
                return row
        raise InputError(f"{name} is not in this ranking", "chain")

    @property
    def best(self) -> Result:
        return self.rows[0]

    @property
    def advice(self) -> Result | None:
        """The design to build, in round figures and with its tolerances; None where nothing passes.

        It is worked out when it is first asked for.
        """
        return self._conclusion.build

    @cached_property
    def _conclusion(self) -> "Advice":
        from synth.workshop.advice.procedure import advise

        return advise(self.spec, self.rows, self.effort, self.chains)

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """Where nothing passes: the least change to the spec, of each kind, with which a design does.

        They are worked out when they are first asked for, which may take as long as the ranking did.
        """
        return self._remedies.found

    @cached_property
    def _remedies(self) -> Remedies:
        # What an analytical method cannot do, the search may: that is the remedy to try first.
        if self.method != "search" or self.best.passes or self.advice:
            return NOT_SOUGHT
        patterns = listed_patterns(self.chains or self.spec.search.chains)
        try:
            ladders = ladders_of(self.spec, patterns, self.best.chain)
            found = remedies(self.spec, chains_of(self.spec, patterns), self.rows, self.effort, ladders, edited)
        except Exception as error:  # noqa: BLE001 (no fault in a remedy may cost the figures of a long search)
            cause = printable(f"{type(error).__name__}: {error}")
            logging.getLogger("synth").warning("warning: the search for remedies failed: %s", cause)
            return NOT_SOUGHT
        return replace(found, chains_overridden=self.chains is not None)

    @property
    def table(self) -> "pd.DataFrame":
        """The columns of ranking.csv, with their units in `attrs["units"]`."""
        return frame(result_columns(self.rows))

    def to_dict(self) -> dict[str, Any]:
        head = {
            "name": self.spec.name,
            "seed": self.spec.search.seed,
            "effort": self.effort,
            "method": self.method,
            "notes": list(self.spec.source.notes),
        }
        conclusions = self._conclusion.to_dict() | self._remedies.to_dict()
        return head | conclusions | {"rows": [row.to_dict() for row in self.rows]}

    def save(
        self, folder: str | os.PathLike[str], designs: Sequence[str] = (), *, report: bool = True, dxf: bool = False
    ) -> list[Path]:
        """Write ranking.csv, winner.toml, advised.toml and report.html, and each design that `designs` matches.

        With `dxf` there is a drawing of the advised design too.
        """
        names = {chain_name(chain) for chain in chains_of(self.spec, designs)} if designs else set()
        method = None if self.method == "search" else self.method
        command = command_line(
            "rank", chains=self.chains, method=method, effort=self.effort, seed=self.spec.search.seed
        )
        shown = self._remedies if report else NOT_SOUGHT
        return folders.save_ranking(
            Path(folder), self.spec, self.rows, self._conclusion, shown, names, dxf, command if report else None
        )


def advice_of(ranking: Ranking) -> "Advice":
    """With all that goes with it, which is for the reports and no part of the public API."""
    return ranking._conclusion


def remedies_of(ranking: Ranking) -> Remedies:
    """With what was tried in vain, which is for the reports too."""
    return ranking._remedies
