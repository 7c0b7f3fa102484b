"""This module gathers every series of edits that suits a spec, and makes those that change only the mechanism."""

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from synth.errors import InputError
from synth.files.edits.concessions import concession_ladders
from synth.files.edits.figures import COARSE, FINE, round_figures, spelled, spelled_figures
from synth.files.edits.making import making_ladders
from synth.files.edits.service import service_ladders
from synth.files.section import Section
from synth.files.values.units import LENGTH, read_unit
from synth.model.chains import chains_of, usual_patterns, with_named_parts
from synth.model.edits import Kind, Ladder, Line
from synth.model.spec import Spec

_MOST_GEAR, _LEAST_GEAR = 100, 1 / 20
"""These factors on the spec's gear ratio bound the edits."""
_MOST_ARM, _LEAST_ARM = 5, 1 / 5
_MOST_CASE = 3
_PRESSURE_ANGLES = range(5, 85, 5)
"""These angles, in degrees, are offered as limits. Past 80°, friction locks any lever."""


def ladders_of(spec: Spec, patterns: Sequence[str], leader: str) -> list[Ladder]:
    """Return each series of edits to try. `patterns` name the ranked chains, and `leader` is the nearest to passing.

    Of several ladders of one kind, the later ones are for when the earlier ones fail.
    """
    top = Section(dict(spec.source.document))
    ladders = [
        *(() if spec.is_signal else _gears(spec)),
        *_arms(spec, top.section("limits")),
        _pressure_angles(spec),
        _cases(spec, top.section("layout")),
        _more_chains(spec, patterns, leader),
        *making_ladders(spec, top, leader),
        *service_ladders(spec, top, leader),
        *concession_ladders(spec, top),
    ]
    return [ladder for ladder in ladders if ladder.rungs]


def _gears(spec: Spec) -> Iterator[Ladder]:
    for factor, probes in ((_MOST_GEAR, 4), (_LEAST_GEAR, 3)):
        ratios = (int(ratio) if ratio.is_integer() else ratio for ratio in round_figures(spec.gear, factor, COARSE))
        yield Ladder("gear", tuple((Line("scale.gear", ratio),) for ratio in ratios), probes)


def _arms(spec: Spec, limits: Section) -> Iterator[Ladder]:
    least, greatest = spec.limits.arm
    if "arm" in limits:
        ends = limits.pair("arm", LENGTH)
        units, kept = [end.unit for end in ends], list(map(str, ends))
    else:
        units, kept = [read_unit(spec.length_unit)] * 2, [spelled(least, "mm"), spelled(greatest, "mm")]
    shorter = spelled_figures(least, units[0], _LEAST_ARM, FINE)
    longer = spelled_figures(greatest, units[1], _MOST_ARM, FINE)
    pairs: dict[Kind, list[list[str]]] = {
        "longer arms": [[kept[0], longest] for longest in longer],
        "shorter arms": [[shortest, kept[1]] for shortest in shorter],
        "both arms": [[low or shorter[-1], high or longer[-1]] for low, high in zip_longest(shorter, longer)],
    }
    for kind, values in pairs.items():
        yield Ladder(kind, tuple((Line("limits.arm", value),) for value in values))


def _pressure_angles(spec: Spec) -> Ladder:
    wider = (angle for angle in _PRESSURE_ANGLES if math.radians(angle) > spec.limits.greatest_pressure_angle)
    return Ladder("pressure angle", tuple((Line("limits.pressure_angle", f"{angle} deg"),) for angle in wider))


def _cases(spec: Spec, layout: Section) -> Ladder:
    case = spec.layout and spec.layout.case
    larger = spelled_figures(case, layout.measure("case", LENGTH).unit, _MOST_CASE, FINE) if case else []
    return Ladder("case", tuple((Line("layout.case", diameter),) for diameter in larger))


def _more_chains(spec: Spec, patterns: Sequence[str], leader: str) -> Ladder:
    """Return edits that add to the chains that the user named: the leader with one more lever, or a default pattern."""
    monotone = bool(spec.scale.direction)
    usual = usual_patterns(spec.takes, spec.gives, spec.mechanisms.values(), [], monotone)
    ranked, rungs = set(chains_of(spec, patterns)), []
    if not ranked.issuperset(chains_of(spec, usual)):
        for pattern in sorted([f"{leader}+*", *usual], key=lambda candidate: candidate.count("+")):
            try:
                new = set(chains_of(spec, pattern)) - ranked
            except InputError:
                # The leader ends in a length, or has all the stages that a chain may have.
                continue
            # A chain with another bought part than the one that the spec describes is no remedy.
            if new and new.issubset(with_named_parts(spec, [*ranked, *new])):
                rungs.append((Line("search.chains", [*patterns, pattern]),))
    return Ladder("chains", tuple(rungs), ordered=False)
