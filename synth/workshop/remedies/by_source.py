"""Orders the edits by the error budget, so that those for the largest source come first, and drops hopeless ones."""

import math
from collections.abc import Sequence
from dataclasses import replace

from synth.accuracy.check import assess
from synth.errors import InputError
from synth.model.design import Design
from synth.model.edits import Edit, Kind, Ladder
from synth.scatter.budget import error_budget
from synth.scatter.pointer import DesignResponse
from synth.workshop.remedies.trial import Trials
from synth.workshop.yields import expected_level

_OF_SERVICE: dict[Kind, str] = {
    "materials": "temperature",
    "compensation": "temperature",
    "temperature range": "temperature",
    "spring": "friction",
    "pins": "friction",
    "setting": "setting",
}
"""Each of these kinds of edit lessens one source, and no other."""
_OF_TOLERANCE = {
    "production.tolerance": "lengths",
    "production.start_tolerance": "angles",
    "production.travel_tolerance": "travel",
    "production.clearance": "clearance",
    "production.eccentricity": "run-out",
    "production.centring": "centring",
    "production.set_back": "set-back",
}
_OF_MAKING: tuple[Kind, ...] = ("adjuster", "tolerance")
_NOT_OF_MAKING = {"theoretical", "hysteresis", *_OF_SERVICE.values()}
_LAST: tuple[Kind, ...] = ("swing", "range", "accuracy")
_ENOUGH = 0.5
"""A source is worth an edit if it takes this share of the excess over the envelope. A new design may find the rest."""
_CHOICES = 2
"""This many of the choices of material, or of a length to compensate with, are searched."""


def by_source(trials: Trials, ladders: Sequence[Ladder]) -> list[Ladder]:
    """Return the ladders in the order of the sources that they lessen, in the budget of the leading design."""
    row = trials.nearest
    if row is None or row.design is None:
        return list(ladders)
    budget = row.budget or error_budget(DesignResponse(row.design, detail="sketch"))
    shares = {line.source: line.utilisation for line in budget}
    making = max((share for source, share in shares.items() if source not in _NOT_OF_MAKING), default=0)

    def share_of(ladder: Ladder) -> float:
        if source := _sole_source(ladder):
            return shares.get(source, 0)
        return making if ladder.kind in _OF_MAKING else -1 if ladder.kind in _LAST else shares["theoretical"]

    # A design that breaks a limit in service, as one that locks does, needs more than a smaller error.
    excess = (row.built_utilisation or 0) - 1
    if not math.isfinite(excess) or any(finding.code != "service" for finding in row.service.findings):
        excess = 0
    # The last of them closes all the tolerances at once, which a pair of edits may need.
    every_tolerance = next((ladder for ladder in reversed(ladders) if ladder.kind == "tolerance"), None)
    kept = [
        _best_choices(trials, row.design, ladder) if ladder.kind in _OF_SERVICE and not ladder.ordered else ladder
        for ladder in ladders
        if ladder is every_tolerance or not _sole_source(ladder) or share_of(ladder) >= _ENOUGH * excess
    ]
    return sorted(kept, key=lambda ladder: -share_of(ladder))


def _sole_source(ladder: Ladder) -> str | None:
    """Return the source of error that the ladder's edits lessen, if there is only one."""
    if ladder.kind == "tolerance" and len(ladder.rungs[0]) == 1:
        return _OF_TOLERANCE.get(ladder.rungs[0][0].key)
    return _OF_SERVICE.get(ladder.kind)


def _best_choices(trials: Trials, design: Design, ladder: Ladder) -> Ladder:
    """Return the ladder with the alternatives that do most for the design as it stands."""
    stages = tuple(replace(stage, expansions={}) for stage in design.stages)

    def level(edit: Edit) -> float:
        try:
            return expected_level(assess(Design(trials.editor(trials.spec, edit), stages)), rough=True)
        except InputError:
            return math.inf

    levels = [level(edit) for edit in ladder.rungs]
    # Of those that pass already, the simplest will do.
    order = sorted(range(len(levels)), key=lambda index: max(levels[index], 1))
    return replace(ladder, rungs=tuple(ladder.rungs[index] for index in order[:_CHOICES]))
