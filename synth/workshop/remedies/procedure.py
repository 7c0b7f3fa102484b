"""Derives the remedies from a ranking in which nothing passes."""

from collections.abc import Sequence

from synth.accuracy.result import Result
from synth.model.edits import Kind, Ladder
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import Spec
from synth.search.effort import Effort
from synth.workshop.remedies.least import Reached, least
from synth.workshop.remedies.result import Remedies, Remedy
from synth.workshop.remedies.trial import Editor, Outcome, Trials

_CONCESSIONS: tuple[Kind, ...] = ("swing", "range", "accuracy", "temperature range")
"""These give up some of what was asked for."""
_ANOTHER_INSTRUMENT: tuple[Kind, ...] = ("swing", "range")
"""These do little against drift or friction, and are dear to search in service, so there they are a last resort."""
_ENOUGH_IN_SERVICE = 2
"""Trials in service are dear. Once the largest sources have given this many cures, the lesser ones are left alone."""
_LIMITS: tuple[Kind, ...] = ("longer arms", "shorter arms", "both arms", "pressure angle")
_COVERED_BY: dict[Kind, set[Kind]] = {"both arms": {"longer arms", "shorter arms"}}
_PAIRS: tuple[tuple[Kind, Kind], ...] = (
    ("compensation", "adjuster"),
    ("compensation", "tolerance"),
    ("compensation", "spring"),
    ("materials", "tolerance"),
    ("adjuster", "tolerance"),
    ("both arms", "pressure angle"),
    ("gear", "adjuster"),
    ("gear", "tolerance"),
    ("gear", "step"),
    ("gear", "pressure angle"),
    ("gear", "chains"),
    ("adjuster", "accuracy"),
    ("gear", "accuracy"),
)


def remedies(
    spec: Spec,
    chains: Sequence[Chain],
    rows: Sequence[Result],
    effort: Effort,
    ladders: Sequence[Ladder],
    editor: Editor,
) -> Remedies:
    """Return the least edit of each kind that works, and a pair of edits unless one alone concedes nothing."""
    trials = Trials(spec, chains, rows, effort, editor)
    by_kind: dict[Kind, Remedy] = {}
    nearest: dict[Kind, tuple[Ladder, Reached]] = {}
    loosest = _with_loosest_limits(trials, ladders)
    if spec.beyond_theory:
        from synth.workshop.remedies.by_source import by_source  # it loads scipy

        ladders = by_source(trials, ladders)
    for ladder in ladders:
        kind = ladder.kind
        if kind in by_kind or by_kind.keys() & _COVERED_BY.get(kind, ()):
            continue
        cures = len(by_kind.keys() - set(_CONCESSIONS))
        if (
            spec.service.stated
            and cures >= (1 if kind in _ANOTHER_INSTRUMENT else _ENOUGH_IN_SERVICE)
            and kind != "temperature range"
        ):
            continue
        hopeless = kind in _LIMITS and not loosest.passing
        reached = Reached(ladder.rungs[-1], loosest) if hopeless else least(trials, ladder)
        if reached.outcome.passing:
            by_kind[kind] = Remedy((kind,), reached.edit, reached.outcome.passing)
        elif kind not in nearest or reached.outcome.merit < nearest[kind][1].outcome.merit:
            nearest[kind] = ladder, reached
    in_vain, singles = tuple(kind for kind in nearest if kind not in by_kind), tuple(by_kind.values())
    if by_kind.keys() - set(_CONCESSIONS):
        return Remedies(singles, in_vain)
    for first, second in _PAIRS:
        if {first, second} <= set(in_vain) and (pair := _pair(trials, *nearest[first], nearest[second][0])):
            return Remedies((pair, *singles), in_vain)
    return Remedies(singles, in_vain)


def _with_loosest_limits(trials: Trials, ladders: Sequence[Ladder]) -> Outcome:
    """Try all the limits at their widest. If nothing passes then, one trial has ruled out each of them."""
    widest = (ladder.rungs[-1] for ladder in ladders if ladder.kind in ("both arms", "pressure angle"))
    return trials.attempt(sum(widest, ()))


def _pair(trials: Trials, first: Ladder, nearest: Reached, second: Ladder) -> Remedy | None:
    """Return a remedy of two edits, or None if the pair does not pass.

    The second is minimised beside the first edit that came nearest alone, and then the first beside that.
    """
    later = least(trials, second, beside=nearest.edit)
    if not later.outcome.passing:
        return None
    earlier = least(trials, first, beside=later.edit)
    edit, result = (earlier.edit, earlier.outcome.passing) if earlier.outcome.passing else (nearest.edit, None)
    return Remedy((first.kind, second.kind), (*edit, *later.edit), result or later.outcome.passing)
