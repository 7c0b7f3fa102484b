"""A ranking as the Python API gives it: its rows, their table, and their files."""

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
        return self._conclusions.advice.build

    @cached_property
    def _conclusions(self) -> Conclusions:
        return Conclusions(self.spec, self.rows, self.effort, self.chains, self.method)

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """Where nothing passes: the least change to the spec, of each kind, with which a design does.

        They are worked out when they are first asked for, which may take as long as the ranking did.
        """
        return self._conclusions.remedies.found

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
        conclusions = self._conclusions.advice.to_dict() | self._conclusions.remedies.to_dict()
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
        return Viewable._views().plot_ranking(self.rows, ax)

    def _repr_html_(self) -> str:
        return Viewable._views().ranking_html(self.spec, self.rows, self.advice, self._conclusions.remedies)


def conclusions_of(ranking: Ranking) -> Conclusions:
    """Return the advice and the remedies with the details that the terminal shows, which are not public."""
    return ranking._conclusions
