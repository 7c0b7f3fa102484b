"""Describes what the designer has already settled: dimensions that are held, bounded, or tied to others."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from synth.errors import InputError
from synth.formula.expression import Node, Program, variables
from synth.model.kinematics.mechanism import Chain, Mechanism, numbered

_TRIAL_GROWTH = 1.7
"""Any factor but 1 shows whether a stage can be scaled without breaking a tie."""


class Slot(NamedTuple):
    """A slot names a dimension, start angle or branch of the stage at one place in a chain. Places count from 0."""

    place: int
    name: str
    kind: str

    @property
    def label(self) -> str:
        return numbered(self.name, self.place + 1)

    def is_in(self, chain: Chain) -> bool:
        return self.place < len(chain) and kinds_of(chain[self.place]).get(self.name) == self.kind


def kinds_of(mechanism: Mechanism) -> dict[str, str]:
    """Map the name of everything of a mechanism that can be given to its kind."""
    kinds: dict[str, str] = {dimension.name: dimension.kind for dimension in mechanism.dimensions}
    kinds |= {"start": "angle"} if mechanism.has_start else {}
    return kinds | ({"branch": "branch"} if mechanism.branched else {})


@dataclass(frozen=True)
class Rule:
    """A rule is one key of [given], in mm and radians. It has bounds, which are equal if it is held, or else a tie."""

    slot: Slot
    low: float = -math.inf
    high: float = math.inf
    tie: Node | None = None
    """A tie is a formula in the labels of the operands."""
    operands: tuple[Slot, ...] = ()

    @property
    def key(self) -> str:
        return f"given.{self.slot.label}"

    @property
    def held(self) -> bool:
        return self.low == self.high

    @property
    def bounded(self) -> bool:
        return self.tie is None and not self.held

    @property
    def slots(self) -> tuple[Slot, ...]:
        return self.slot, *self.operands

    def applies_to(self, chain: Chain) -> bool:
        return all(slot.is_in(chain) for slot in self.slots)

    @cached_property
    def _program(self) -> Program:
        assert self.tie is not None
        return Program([self.tie])

    def allowed(self, values: Sequence[Mapping[str, Any]]) -> Any:
        """Return the allowed value nearest to the slot's own, given each stage's values. They may be arrays."""
        if self.tie is None:
            return np.clip(values[self.slot.place][self.slot.name], self.low, self.high)
        return self._program({slot.label: values[slot.place][slot.name] for slot in self.operands})[0]


@dataclass(frozen=True)
class Given:
    rules: tuple[Rule, ...] = ()
    """Each tie comes after the rules of its operands."""

    def __bool__(self) -> bool:
        return bool(self.rules)

    def on(self, chain: Chain) -> "Given":
        """Return the rules that bind this chain. The other methods are for such a selection."""
        return _on(self, chain) if self.rules else self

    def require_in(self, chains: Sequence[Chain]) -> None:
        """Refuse a rule that would bind none of the chains."""
        for rule in self.rules:
            if not any(map(rule.applies_to, chains)):
                lacking = [slot for slot in rule.slots if not any(map(slot.is_in, chains))]
                names = " together with ".join(slot.label for slot in lacking[:1] or rule.slots)
                raise InputError(f"no chain that is searched has {names}; see search.chains", rule.key)

    def at(self, place: int) -> dict[str, Rule]:
        """Return one stage's rules, by the name without its number."""
        return {rule.slot.name: rule for rule in self.rules if rule.slot.place == place}

    def behind(self, place: int, names: Iterable[str]) -> list[str]:
        """Return the keys that decide these dimensions of a stage, directly or through ties."""
        wanted, keys = {numbered(name, place + 1) for name in names}, []
        for rule in reversed(self.rules):
            if rule.slot.label in wanted:
                wanted |= {slot.label for slot in rule.operands}
                keys.append(rule.key)
        return keys[::-1]

    def free_arms(self, place: int, mechanism: Mechanism) -> set[str]:
        """Return the arms that limits.arm does not bind, because each of their dimensions is held or bounded."""
        stated = {name for name, rule in self.at(place).items() if rule.tie is None}
        return {name for name, arm in mechanism.arms.items() if stated and stated.issuperset(variables(arm))}

    def lets_scale(self, place: int, mechanism: Mechanism) -> bool:
        """Return whether the stage moves the same at any size, and keeps every rule at any size too."""
        return mechanism.scalable and (not self.rules or _keeps_rules_when_scaled(self, place))

    def imposed(self, values: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
        """Return each stage's values, brought inside their bounds and with every tie worked out."""
        stages = [dict(stage_values) for stage_values in values]
        for rule in self.rules:
            stages[rule.slot.place][rule.slot.name] = rule.allowed(stages)
        return stages


@lru_cache(maxsize=4096)
def _on(given: Given, chain: Chain) -> Given:
    return Given(tuple(rule for rule in given.rules if rule.applies_to(chain)))


@lru_cache(maxsize=256)
def _keeps_rules_when_scaled(given: Given, place: int) -> bool:
    random = np.random.default_rng(0)

    def growth(slot: Slot) -> float:
        return _TRIAL_GROWTH if slot.place == place and slot.kind == "length" else 1.0

    def keeps(rule: Rule) -> bool:
        if rule.tie is None:
            return growth(rule.slot) == 1 or rule.low == rule.high == 0
        # Sizes of every order, so that a tie with a corner is met on both of its sides.
        small = {slot.label: 10 ** random.uniform(-2, 4, 200) for slot in rule.operands}
        large = {slot.label: growth(slot) * small[slot.label] for slot in rule.operands}
        (before,), (after,) = map(Program([rule.tie]), (small, large))
        alike = np.allclose(after, growth(rule.slot) * before, rtol=1e-9, atol=0, equal_nan=True)
        return bool(alike and np.isfinite(before).any())

    return all(map(keeps, given.rules))


def in_words(keys: Sequence[str], last: str = "and") -> str:
    """Join keys as in "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(keys[:-1]), *keys[-1:]]))
