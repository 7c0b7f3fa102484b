"""This module reads what data sheets say of bought parts: each figure's tolerance, and a sensor's linearity."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

from synth.errors import InputError
from synth.files.documents.variation.shares import holds_share
from synth.files.documents.variation.tolerances import read_tolerance
from synth.files.section import Section, choose
from synth.files.values.units import PERCENT, read_unit
from synth.model.design import FrozenDict
from synth.model.kinematics.mechanism import LINEARITY, Mechanism, numbered
from synth.model.variation.tolerances import SHARE, Terms, Tolerance

_Read = TypeVar("_Read")
_WORST_LINEARITY = 0.2
_STAGE_NUMBER = re.compile(r"[1-9]$")


def read_bought(
    section: Section, mechanisms: Iterable[Mechanism], distribution: str
) -> Mapping[str, Mapping[str, Tolerance]]:
    """Return the table `production.bought` as `Production.bought` holds it. `distribution` is the usual law."""
    mechanisms, usual, stated = list(mechanisms), Tolerance(0.0, 0.0, distribution, Terms(fixed=True)), {}
    for key in section.entries:
        units = _units_by_name(mechanisms, key)
        with section.blame(key):
            name = key if key in units else choose(key, units)
        if name in stated:
            raise section.error(key, f"names {name} a second time")
        written = section.get(key)
        if isinstance(written, dict):
            written = section.section(key, ("tolerance", "distribution")).get("tolerance")
        if units[name] == [LINEARITY]:
            stated[name] = FrozenDict({SHARE: replace(usual, half=read_linearity(section, key))})
        elif holds_share(written, read_unit("")):
            stated[name] = FrozenDict({SHARE: read_tolerance(section, key, read_unit(""), usual, nominal=1.0)})
        else:
            stated[name] = FrozenDict(in_each_unit(partial(_in_unit, section, key, usual), units[name]))
    return FrozenDict(stated)


def _in_unit(section: Section, key: str, usual: Tolerance, unit: str) -> Tolerance:
    return read_tolerance(section, key, read_unit(unit), usual)


def _units_by_name(mechanisms: Iterable[Mechanism], key: str) -> dict[str, list[str]]:
    """Return the units of every bought part's figures, by their names alone and with the number in this key."""
    number, units = _STAGE_NUMBER.search(key), defaultdict[str, list[str]](list)
    for mechanism in mechanisms:
        own = {name: mechanism.units[name] for name in mechanism.figures}
        for name, unit in (own | ({LINEARITY: LINEARITY} if mechanism.sensor else {})).items():
            for label in (name, *([numbered(name, int(number[0]))] if number else [])):
                units[label] += [unit] * (unit not in units[label])
    return units


def in_each_unit(read: Callable[[str], _Read], units: Iterable[str]) -> dict[str, _Read]:
    """Read a value in each unit that suits it, since a supply may be a voltage or a pressure."""
    values, errors = {}, []
    for unit in units:
        try:
            values[unit] = read(unit)
        except InputError as error:
            errors.append(error)
    if not values:
        raise errors[0]
    return values


def read_linearity(section: Section, key: str) -> float:
    """Return a sensor's linearity as a share of its full scale, which a bare percentage is taken to be."""
    stated = section.positive(key, or_zero=True)
    if stated.number and (stated.unit.kind != PERCENT or stated.unit.basis == "reading"):
        raise section.error(key, f"must be a share of the sensor's full scale, such as \"0.5 %\", not '{stated}'")
    if stated.value > _WORST_LINEARITY:
        raise section.error(key, f"cannot be over {100 * _WORST_LINEARITY:g} %, but is {stated}")
    return stated.value
