"""This module draws a ranking's conclusions: the design to build or, where nothing passes, the remedies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from synth.accuracy.result import Result
from synth.errors import InputError
from synth.files.edits.ladders import ladders_of
from synth.files.edits.reread import edited
from synth.model.chains import chains_of, listed_patterns
from synth.model.spec import Spec
from synth.search.effort import Effort
from synth.workshop.remedies.procedure import remedies
from synth.workshop.remedies.result import NOT_SOUGHT, Remedies

if TYPE_CHECKING:
    from synth.workshop.advice.procedure import Advice


@dataclass(frozen=True)
class Conclusions:
    """Each conclusion takes a search of its own, which runs when it is first asked for."""

    spec: Spec
    rows: Sequence[Result]
    effort: Effort
    chains: str | None
    """These names or patterns were asked for in place of the spec's."""
    method: str

    @cached_property
    def advice(self) -> "Advice":
        """Return the design to build, and the best design of each number of stages."""
        from synth.workshop.advice.procedure import advise

        return advise(self.spec, self.rows, self.effort, self.chains)

    @cached_property
    def remedies(self) -> Remedies:
        """Return the least changes to the spec with which a design passes, if none passes as it is."""
        # What an analytical method cannot do, the search may: that is the remedy to try first.
        if self.method != "search" or self.rows[0].passes or self.advice.build:
            return NOT_SOUGHT
        patterns = listed_patterns(self.chains or self.spec.search.chains)
        try:
            edits = ladders_of(self.spec, patterns, self.rows[0].chain)
            outcome = remedies(self.spec, chains_of(self.spec, patterns), self.rows, self.effort, edits, edited)
        except InputError as error:
            # The user's spec has been ranked already, so the bad input is an edit of ours.
            raise RuntimeError(f"the search for remedies failed: {error}") from error
        return replace(outcome, chains_overridden=self.chains is not None)
