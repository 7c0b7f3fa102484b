"""Builds chains from their names, and from patterns such as sine+*+4."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product

from synth.errors import InputError, blame, quoted, suggestion
from synth.formula.expression import Node
from synth.model.kinematics.mechanism import Chain, Mechanism, chain_name, numbered
from synth.model.kinematics.quantities import MOTIONS, Quantity, unit_of, with_article
from synth.model.layout_demands import obstacle, require_plane
from synth.model.spec import Spec

MAX_CHAINS = 100_000
MAX_STAGES = 8

_END_IN_LENGTH = "end the chain with a stage that gives one, such as plunger, or give scale.swing as an angle"


def find_mechanism(name: str, known: Mapping[str, Mechanism]) -> Mechanism:
    def plain(text: str) -> str:
        return "".join(character for character in text.lower() if character not in "-_ \t").removeprefix("no.")

    for mechanism in known.values():
        if plain(mechanism.name) == plain(name).removesuffix(".0"):
            return mechanism
    parts = re.split(r"[-–>\s]+", name.strip().lower()[:200])
    if len(parts) > 1 and all(part in known or part == "*" for part in parts):
        raise InputError(f"unknown mechanism {quoted(name)}; a chain is written {'+'.join(parts)}")
    raise InputError(f"unknown mechanism {quoted(name)}; {suggestion(name, known)}")


def check_place(mechanism: Mechanism, before: Sequence[Mechanism], takes: Quantity | None) -> None:
    """Refuse a mechanism that cannot take what the stages `before` it give. `takes` is the spec's input, if known."""
    if len(before) >= MAX_STAGES:
        raise InputError(f"a chain may have {MAX_STAGES} stages at most")
    given = before[-1].gives if before else takes or mechanism.takes
    if mechanism.takes != given:
        source = f"'{before[-1].name}', the stage before it, gives" if before else "the input is"
        hint = "; begin the chain with an input such as sine" if given == "length" and not before else ""
        wanted = with_article(mechanism.takes)
        raise InputError(f"'{mechanism.name}' takes {wanted}, but {source} {with_article(given)}{hint}")


def check_output(last: Mechanism, gives: Quantity | None, known: Mapping[str, Mechanism]) -> None:
    """Refuse a last stage that does not give what the scale is. `gives` is the scale's quantity, if there is one."""
    if gives and last.gives != gives:
        scale = f"the scale is {with_article(gives)}"
        raise InputError(
            f"'{last.name}' gives {with_article(last.gives)}, but {scale}; {_how_to_end(gives, last.gives, known)}"
        )


def _how_to_end(wanted: Quantity, given: Quantity, known: Mapping[str, Mechanism]) -> str:
    example = {"length": '"20 mm"', "angle": '"60 deg"'}.get(given, f'"1 {unit_of(given)}"')
    other_scale = f"give scale.swing as {with_article(given)}, such as {example}"
    if (wanted, given) == ("length", "angle"):
        return _END_IN_LENGTH
    ends = [name for name, mechanism in known.items() if (mechanism.takes, mechanism.gives) == (given, wanted)]
    return (
        f"end the chain with a stage that gives one, such as {ends[0]}, or {other_scale}"
        if ends and wanted != "angle"
        else other_scale
    )


def expand(
    patterns: Iterable[str], known: Mapping[str, Mechanism], takes: Quantity | None, gives: Quantity | None = None
) -> tuple[Chain, ...]:
    """Return the chains that the patterns match, each once, in the order named."""
    listed = dict.fromkeys(part.strip() for pattern in patterns for part in pattern.split(",") if part.strip())
    if not listed:
        raise InputError("names no chain")
    if len(listed) > MAX_CHAINS:
        raise InputError(f"names {len(listed):,} chains; the limit is {MAX_CHAINS:,} in a run")
    choices = [_choices(pattern, known, takes, gives) for pattern in listed]
    count = sum(math.prod(map(len, places)) for places in choices)
    if count > MAX_CHAINS:
        raise InputError(f"matches {count:,} chains; the limit is {MAX_CHAINS:,} in a run")
    return tuple(dict.fromkeys(chain for places in choices for chain in product(*places)))


def one_chain(
    name: str, known: Mapping[str, Mechanism], takes: Quantity | None, gives: Quantity | None = None
) -> Chain:
    """Return the chain with this name, and refuse a pattern or a list that could stand for several."""
    if "*" in name or "," in name:
        raise InputError(f"{quoted(name)} is a pattern or a list; name one chain, such as sine+3")
    return expand([name], known, takes, gives)[0]


def usual_patterns(
    takes: Quantity, gives: Quantity, known: Iterable[Mechanism], own: Iterable[Mechanism], monotone: bool
) -> list[str]:
    """Return the patterns that are searched where a spec names none. `own` are the user's among the `known` stages."""
    known, own = list(known), list(own)
    if takes not in MOTIONS:
        patterns = []
        for first in (mechanism for mechanism in known if mechanism.takes == takes):
            later = usual_patterns(first.gives, gives, known, own, monotone) if first.gives in MOTIONS else []
            later += ["*"] * ((first.gives, gives) == ("length", "angle"))
            # The first stage counts as one of the three that a default chain has at most.
            patterns += [first.name] * (first.gives == gives)
            patterns += [f"{first.name}+{rest}" for rest in later if rest.count("+") < 2]
        return patterns
    if gives == "angle":
        return _angle_patterns(takes, [mechanism for mechanism in own if mechanism.is_mechanical], monotone)
    if gives == "length":
        mechanical = [mechanism for mechanism in known if mechanism.is_mechanical]
        return _length_patterns(
            takes, mechanical, [mechanism for mechanism in own if mechanism in mechanical], monotone
        )
    return _signal_patterns(takes, [mechanism for mechanism in known if mechanism.gives == gives])


def _signal_patterns(takes: Quantity, sensors: Iterable[Mechanism]) -> list[str]:
    """Return patterns that end in each sensor: driven by the input, or through one or two levers."""
    to_angle = ["*+", "*+*+"] if takes == "length" else ["", "*+", "fourbar+"]
    to_length = ["", "*+plunger+", "*+flatscale+"] if takes == "length" else ["plunger+", "flatscale+", "crankslider+"]
    leads = {"angle": to_angle, "length": to_length}
    return [lead + sensor.name for sensor in sensors for lead in leads.get(sensor.takes, ())]


def _angle_patterns(takes: Quantity, own: Iterable[Mechanism], monotone: bool = True) -> list[str]:
    """Return patterns for one or two basic mechanisms after the input, and with each of the user's own in one place.

    A scale that is not `monotone` needs a linkage, since no basic mechanism turns back.
    """
    patterns = ["*+*", "*+*+*"] if takes == "length" else ["*", "*+*", "fourbar"]
    lead = "*+" if takes == "length" else ""
    if not monotone:
        patterns = [f"{lead}fourbar"]
    for mechanism in (candidate for candidate in own if candidate.gives == "angle"):
        name = mechanism.name
        if mechanism.takes == "angle":
            patterns += [f"{lead}{name}", f"{lead}{name}+*", f"{lead}*+{name}"]
        elif takes == "length":
            patterns += [name, f"{name}+*", f"{name}+*+*"]
    return patterns


def _length_patterns(
    takes: Quantity, known: Iterable[Mechanism], own: Iterable[Mechanism], monotone: bool
) -> list[str]:
    """Return patterns that end in a length: each such stage after the input, a simple one also a mechanism later."""
    lead, own = "*+" if takes == "length" else "", list(own)
    ends = [
        mechanism
        for mechanism in known
        if mechanism.gives == "length" and (mechanism in own or _suits(mechanism, monotone))
    ]
    before = [f"{lead}*"] + [lead + mechanism.name for mechanism in own if mechanism.between_angles]
    for mechanism in own:
        if mechanism.takes == takes == "length" and mechanism.gives == "angle":
            before += [mechanism.name, f"{mechanism.name}+*"]
    patterns = []
    for end in ends:
        if end.takes == "angle":
            patterns += [lead + end.name, *(f"{head}+{end.name}" for head in before if not end.linkage)]
        elif takes == "length":
            patterns.append(end.name)
    return patterns


def _suits(end: Mechanism, monotone: bool) -> bool:
    """Return whether a last stage suits a scale that is `monotone`, or one that is not.

    No lever stands still or turns back. A traced point does, but it also wanders sideways, as no plunger can.
    """
    return not (end.geometry and end.geometry.tracer) if monotone else end.linkage


def _choices(
    pattern: str, known: Mapping[str, Mechanism], takes: Quantity | None, gives: Quantity | None
) -> list[list[Mechanism]]:
    names = [name.strip() for name in pattern.split("+")]
    if len(names) > MAX_STAGES:
        raise InputError(
            f"{quoted(pattern)} has {len(names):,} stages; the limits are {MAX_STAGES} stages in a chain "
            f"and {MAX_CHAINS:,} chains in a run"
        )
    places: list[list[Mechanism]] = []
    for place, name in enumerate(names):
        if not name:
            raise InputError(f"{quoted(pattern)} has an empty stage; write a chain as sine+3 or sine+*+4")
        last = place == len(names) - 1
        if name == "*":
            ends = places[-1][0].gives if place else takes or "length", gives if last and gives else "angle"
            places.append(
                [
                    mechanism
                    for mechanism in known.values()
                    if mechanism.basic and (mechanism.takes, mechanism.gives) == ends
                ]
            )
            if not places[-1]:
                raise InputError(_no_basic_stage(pattern, *ends, names[place - 1] if place else "", known))
        else:
            places.append([find_mechanism(name, known)])
            check_place(places[-1][0], [choice[0] for choice in places[:-1]], takes)
    check_output(places[-1][0], gives, known)
    return places


def _no_basic_stage(pattern: str, takes: Quantity, gives: Quantity, before: str, known: Mapping[str, Mechanism]) -> str:
    if takes not in MOTIONS:
        source = f"'{before}' gives" if before else "the input is"
        return f"in {quoted(pattern)}, * is a lever and takes a length or an angle, but {source} {with_article(takes)}"
    hint = _how_to_end(gives, "angle", known)
    return f"{quoted(pattern)} gives an angle, but the scale is {with_article(gives)}; {hint}"


def listed_patterns(chains: str | Sequence[str]) -> tuple[str, ...]:
    listed = chains if isinstance(chains, Iterable) and not isinstance(chains, str) else [chains]
    return tuple(part.strip() for entry in listed for part in str(entry).split(",") if part.strip())


def chains_of(spec: Spec, chains: str | Sequence[str] | None) -> tuple[Chain, ...]:
    """Return the chains that these names or patterns match or, with None, the spec's own.

    Where the spec asks for a stroke, its default chains are only those that trace a point. Where it has a layout,
    the default chains and a pattern with * match only plane chains, and any other that is named is refused.
    """
    with blame("chains"):
        patterns = listed_patterns(spec.search.chains if chains is None else chains)
        matched = expand(patterns, spec.mechanisms, spec.takes, spec.gives if spec.stated_scale else None)
    by_default = patterns == spec.search.chains and "chains" not in spec.source.document.get("search", {})
    if spec.layout:
        if named := [pattern for pattern in patterns if "*" not in pattern and not by_default]:
            require_plane(expand(named, spec.mechanisms, spec.takes, None), spec.source.file)
        matched = tuple(chain for chain in matched if not obstacle(chain)) or matched
        require_plane(matched, spec.source.file)
    if by_default and any(mechanism.bought for chain in matched for mechanism in chain):
        matched = with_named_parts(spec, matched)
    if spec.limits.stroke is not None and by_default:
        return tuple(chain for chain in matched if traces_a_point(chain[-1])) or matched
    return matched


def with_named_parts(spec: Spec, chains: Sequence[Chain]) -> tuple[Chain, ...]:
    """Return the chains that have the bought parts whose figures the spec names, in the places that it names."""
    named = {rule.slot.label for rule in spec.given.rules} | {*spec.service.temperature.expansion}
    named |= {*spec.production.bought, *spec.production.adjust}

    def described(chain: Chain) -> int:
        return sum(
            any(name in named or numbered(name, number) in named for name in mechanism.figures)
            for number, mechanism in enumerate(chain, 1)
        )

    most = max(map(described, chains))
    return tuple(chain for chain in chains if described(chain) == most)


def traces_a_point(mechanism: Mechanism) -> bool:
    """Return whether the mechanism's output is that of a point which moves in a plane, and so has a stroke."""
    return bool(mechanism.geometry and mechanism.geometry.tracer and mechanism.geometry.plane)


def place_along_line(mechanism: Mechanism) -> Node:
    """Return the place of a mechanism's traced point, measured square to the direction in which it is seen."""
    geometry = mechanism.geometry
    assert geometry and geometry.tracer
    (x, y, _), (u, v, _) = geometry.points[geometry.tracer.point], geometry.tracer.axis
    return (x * v - y * u) / (u * u + v * v) ** 0.5


def require_traced_point(spec: Spec, chains: Iterable[Chain]) -> None:
    """Refuse `limits.stroke` if one of these chains has no traced point to which it could apply."""
    for chain in chains if spec.limits.stroke is not None else ():
        if not traces_a_point(chain[-1]):
            cause = f"is the stroke of a traced point, and {chain_name(chain)} traces none"
            remedy = "end each chain with a stage that does, such as couplerpoint, or leave the key out"
            raise InputError(f"{cause}; {remedy}", "limits.stroke", spec.source.file)


def chain_of(spec: Spec, name: str) -> Chain:
    with blame("chain"):
        chain = one_chain(str(name), spec.mechanisms, spec.takes, spec.gives if spec.stated_scale else None)
    require_plane([chain] if spec.layout else [], spec.source.file)
    return chain
