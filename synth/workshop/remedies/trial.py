"""Tries whether a design passes under an edited spec. A brief search proposes; the check and the simulation decide."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from synth.accuracy.check import assess, check
from synth.accuracy.result import Result, placed
from synth.accuracy.result_parts import BuiltCheck
from synth.errors import InputError
from synth.model.chains import chains_of
from synth.model.design import Design
from synth.model.edits import Edit
from synth.model.kinematics.mechanism import Chain, chain_name
from synth.model.spec import Spec
from synth.search.effort import Effort
from synth.workshop.advice.rule import by_stages, nearest_utilisation
from synth.workshop.remedies.brief_search import Candidate, best_in_theory, screened
from synth.workshop.resize import resized
from synth.workshop.rounding import DRAWS, on_step
from synth.workshop.synthesis import ranked_rows

Editor = Callable[[Spec, Edit], Spec]
"""An editor returns the spec that the reader makes of the edited file."""

_MOST_SCREENED, _FEW_CHAINS = 160, 32
"""The default ranking is screened whole. A ranking of few chains is cheap enough to be run again."""
_NEAREST, _WIDEST = 3, 2
"""This many rows serve as warm starts: those of least error, and those of widest usable range."""
_CHECKED, _CHECKED_ON_STEP = 2, 8
"""This many candidates that pass on the grid are checked. On a step it is more, since a good rounding is luck."""
_WARM = 4
"""An edit hands this many designs on to the next as warm starts."""
_ROOM, _ROOM_AS_BUILT = 0.995, 0.98
"""A remedy may have at most this utilisation. A fresh ranking goes its own way, and may end a little higher."""
_PLAINLY_OVER = 1.02
"""A design whose rough utilisation as built is over this would not keep that room, and is spared a full simulation."""
_EXACT = 1e-12
_NOT_OF_THEORY = ("production.", "limits.step", "temperature.", "spring.", "friction.")
_NEARLY = 0.1
"""The fast model of a built unit may be wrong by this much in merit."""


@dataclass(frozen=True)
class Outcome:
    merit: float = math.inf
    """The merit is the logarithm of the least utilisation that was seen."""
    designs: tuple[Design, ...] = ()
    """These designs are warm starts for an edit like this one."""
    passing: Result | None = None


class Trials:
    """This tries edits to one spec, starting from the rows of its ranking."""

    def __init__(
        self, spec: Spec, chains: Sequence[Chain], rows: Sequence[Result], effort: Effort, editor: Editor
    ) -> None:
        self.spec, self.editor = spec, editor
        self.effort: Effort = "normal" if effort == "thorough" else effort  # a thorough ranking includes a normal one
        self.listed = chains
        nearest = sorted(rows, key=lambda row: nearest_utilisation(row) or math.inf)
        place = {row.chain: i for i, row in enumerate(nearest)}
        self.chains = sorted(chains, key=lambda chain: place[chain_name(chain)])
        leaders = _distinct([*nearest[:_NEAREST], *rows[:_WIDEST], *by_stages(spec, rows, None)])
        self.leaders = tuple(row.design for row in leaders if row.design)
        least = nearest_utilisation(nearest[0]) or math.inf
        self.nearest = next((row for row in rows if row.design and row.built_utilisation), None)
        """This is the leading row that was judged as built or in service."""
        self.merit = math.log(least) if least > 1 else math.inf
        """This is the logarithm of the least utilisation under the unedited spec."""
        self._fails_as_built = spec.beyond_theory and any(0 < (row.best_utilisation or 0) < 1 for row in rows)

    def attempt(self, edit: Edit, known: Sequence[Design] = (), afresh: bool = True) -> Outcome:
        """Search under an edit from the `known` designs and, if `afresh`, from the rows' and from new starts too."""
        try:
            spec = self.editor(self.spec, edit)
            if _names_chains(edit):
                new = [chain for chain in chains_of(spec, None) if chain not in self.chains]
                known = [design for design in known if design.mechanisms in new]
                candidates = _searched(spec, new * afresh, known)
            else:
                known = [*known, *self.leaders * afresh]
                candidates = self._in_theory(spec, edit, known, afresh)
            if spec.beyond_theory and candidates and candidates[0].merit < 0:
                from synth.workshop.remedies.as_built import best_as_built

                candidates = best_as_built(spec, candidates, known)
            return _judged(candidates)
        except InputError:
            # The edit is at odds with another line, as a trim is with a first stage that has no arms.
            return Outcome()

    def borne_out(self, edit: Edit, trial_result: Result | None) -> Result | None:
        """Return the trial's result or, where it may owe its pass to a lucky rounding, that of a full ranking.

        A ranking rounds other designs to the step than a trial does. One of many chains has chances enough of its own.
        """
        if self.spec.limits.step is None:
            return trial_result
        try:
            spec = self.editor(self.spec, edit)
            chains = chains_of(spec, None) if _names_chains(edit) else self.listed
            if len(chains) > _FEW_CHAINS:
                return trial_result
            best = ranked_rows(spec, chains, self.effort, 1, None, lambda _: None)[0]
        except InputError:
            return None
        return best if best.passes else None

    def _in_theory(self, spec: Spec, edit: Edit, known: Sequence[Design], afresh: bool) -> list[Candidate]:
        if all(line.key.startswith(_NOT_OF_THEORY) for line in edit):
            return [Candidate(merit, Design(spec, design.stages)) for merit, design in self._unedited]
        # New starts find the chains that are best in theory, which is no guide where it is the tolerances that fail.
        return _searched(spec, self.chains * (afresh and not self._fails_as_built), known)

    @cached_property
    def _unedited(self) -> list[Candidate]:
        return _searched(self.spec, [], self.leaders)


def _names_chains(edit: Edit) -> bool:
    return any(line.key == "search.chains" for line in edit)


def _distinct(rows: Sequence[Result]) -> list[Result]:
    return list({row.chain: row for row in rows}.values())


def _searched(spec: Spec, chains: Sequence[Chain], known: Sequence[Design]) -> list[Candidate]:
    starts = [*known, *(screened(spec, chains[:_MOST_SCREENED]) if chains else ())]
    return best_in_theory(spec, starts) if starts else []


def _judged(candidates: Sequence[Candidate]) -> Outcome:
    if not candidates:
        return Outcome()
    spec, designs = candidates[0].design.spec, tuple(candidate.design for candidate in candidates[:_WARM])
    scatters, merits = spec.beyond_theory, []
    hopeful = [design for merit, design in candidates if merit < _NEARLY * scatters]
    for design in hopeful[: _CHECKED_ON_STEP if spec.limits.step else _CHECKED]:
        result = _finished(design)
        used = max(result.built_utilisation or result.utilisation or (0 if result.passes else math.inf), _EXACT)
        if result.passes and used <= (_ROOM_AS_BUILT if scatters else _ROOM):
            return Outcome(math.log(used), designs if design in designs else (design, *designs), result)
        merits.append(math.log(used))
    return Outcome(min(merits, default=candidates[0].merit), designs)


def _finished(design: Design) -> Result:
    """Return the design's result as a ranking would finish it: rounded to the step, and simulated as built."""
    scatters = design.spec.beyond_theory
    result = placed(check(design if scatters else resized(design, math.inf)), method="search")
    if result.passes:
        result = on_step(result, DRAWS, keep_shape=scatters)
    if not (result.passes and scatters):
        return result
    from synth.workshop.yields import expected_level, with_yield

    if result.design and (level := expected_level(assess(result.design), rough=True)) > _PLAINLY_OVER:
        return replace(result, built=BuiltCheck(built_utilisation=level))
    return with_yield(result, close_calls=False)
