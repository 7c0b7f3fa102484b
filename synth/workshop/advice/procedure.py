"""Derives the advice from a ranking."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from synth.accuracy.result import Result
from synth.model.spec import Spec
from synth.search.effort import Effort
from synth.workshop.advice.adjustable import made_adjustable
from synth.workshop.advice.bare_inputs import bare_inputs
from synth.workshop.advice.choice import advised
from synth.workshop.advice.estimate import with_estimates
from synth.workshop.advice.near_limits import off_the_limits
from synth.workshop.advice.rule import by_stages


@dataclass(frozen=True)
class Advice:
    build: Result | None
    """The advised design is in round figures, and has the tolerances that it was simulated with."""
    by_stages: tuple[Result, ...]
    """These are the best designs, one for each number of stages."""

    def to_dict(self) -> dict[str, Any]:
        return {"advice": self.build and self.build.to_dict(), "by_stages": [row.to_dict() for row in self.by_stages]}


def advise(spec: Spec, rows: Sequence[Result], effort: Effort, chains: str | None) -> Advice:
    """Return the advice for a ranking's rows. `chains` are those that were asked for in place of the spec's."""
    candidates = list(rows)
    if rows[0].method == "search":
        if chains is None and "chains" not in spec.source.document.get("search", {}):
            candidates += map(with_estimates, bare_inputs(spec, {row.chain for row in rows}, effort))
        candidates = off_the_limits(spec, made_adjustable(spec, candidates, effort), effort)
    build = advised(spec, candidates)
    return Advice(build, by_stages(spec, candidates, build))
