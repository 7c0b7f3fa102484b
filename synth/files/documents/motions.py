"""This module reads the two motions that a spec prescribes: the travel in [input], and the output's in [scale]."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from synth.errors import InputError
from synth.files.attachments import Attachments
from synth.files.documents.envelope.envelopes import Range
from synth.files.section import Section
from synth.files.values.quantities import held_size, quantity_of, required_quantity
from synth.files.values.ranges import range_ends
from synth.files.values.units import ANGLE, LENGTH, PRESSURE, Measure, Unit, read_unit
from synth.formula.expression import constant, variable
from synth.formula.intervals import narrow_features
from synth.formula.parsing import parse
from synth.model.curves.characteristic import Characteristic
from synth.model.curves.curve import FormulaCurve, TableCurve
from synth.model.curves.envelope import Envelope
from synth.model.findings import warning
from synth.model.kinematics.quantities import MOTIONS
from synth.model.spec import Sense

if TYPE_CHECKING:
    from synth.files.tables.table import Table

_SAME_TOTAL = 1e-4
_NEAR_AN_END = 0.1


def _from_formula(
    section: Section, key: str, total: float, extent: Range, zero: float, nominal: Mapping[str, float]
) -> Characteristic:
    """Return the characteristic that a key's formula gives, with its variables at their `nominal` values."""
    with section.blame(key):
        names = {name: constant(value) for name, value in nominal.items()}
        formula = parse(section.text(key, "x"), {"x": variable("x")} | names)
        rough = Characteristic.through(FormulaCurve(formula), total, extent.low, extent.high, zero)
        if formula is variable("x"):
            return rough
        knots = narrow_features(formula, extent.low, extent.high, abs(total / rough.factor))
        return Characteristic.through(FormulaCurve(formula, knots), total, extent.low, extent.high, zero)


def read_total(section: Section, key: str) -> Measure:
    """Return the whole change of a motion or a signal, which may be written by its two ends."""
    if ends := _ends(section, key):
        return Measure(abs(ends[1].number - ends[0].number), ends[1].unit)
    total = section.measure(key)
    if quantity_of(total.unit) in (None, *MOTIONS):
        return section.positive(key, *((LENGTH, ANGLE) if key == "travel" else (ANGLE, LENGTH)))
    return section.positive(key)


def _ends(section: Section, key: str) -> tuple[Measure, Measure] | None:
    """Return the two ends of a signal in one unit, if it is written as a data sheet does, such as "0.5 to 4.5 V"."""
    written = section.get(key, "")
    if not (isinstance(written, list) or (isinstance(written, str) and len(range_ends(written) or ()) == 2)):
        return None
    first, last = section.pair(key)
    unit = last.unit if last.unit.name else first.unit
    if quantity_of(unit) in (None, *MOTIONS):
        return None
    with section.blame(key):
        ends = Measure(first.position_in(unit), unit), Measure(last.position_in(unit), unit)
    if ends[0].number == ends[1].number:
        raise section.error(key, f"does not change: both ends are {ends[0]}")
    return ends


def _signal(section: Section, scale: Characteristic, unit: Unit, table: Table | None) -> tuple[float, float] | None:
    """Return the signal at the range's ends: from `swing`, or else as the `table` or the function has it in `unit`."""
    if "swing" in section:
        ends = _ends(section, "swing")
        return (_held(ends[0]), _held(ends[1])) if ends else None
    curve = (
        TableCurve(table.x, table.y) if table else FormulaCurve(parse(section.text("function"), {"x": variable("x")}))
    )
    first, last = (held_size(unit) * curve(np.array([scale.low, scale.high]))).tolist()
    return (first, last) if scale.direction else None


def _held(measure: Measure) -> float:
    return measure.number * held_size(measure.unit)


def _from_table(
    section: Section, total_key: str, kinds: tuple[str, ...], extent: Range, zero: float, attachments: Attachments
) -> tuple[Unit, Characteristic, Table]:
    """Return the unit, the characteristic and the table of a tabulated motion, stretched to any total given."""
    total = read_total(section, total_key) if total_key in section else None
    # Of a scale's columns, an angle's is taken before a length's, unless the swing is a length.
    sought = (
        kinds
        if total_key == "travel" and (not total or total.unit.kind in kinds)
        else (total.unit.kind if total else ANGLE,)
    )
    with attachments.table(section, "table", extent.unit, sought) as table:
        if not quantity_of(table.unit) and not total:
            examples = " or ".join("angle (deg)" if kind == ANGLE else "travel (mm)" for kind in kinds)
            raise InputError(f"the second column's header must give its unit, as in {examples}")
        table.require_distinct()
        table.require_monotone()
        table.require_cover(extent.low, extent.high)
        sense = math.copysign(1, table.y[-1] - table.y[0])
        curve = TableCurve(table.x, sense * table.y * (held_size(table.unit) if quantity_of(table.unit) else 1.0))
        made = Characteristic.through(curve, _held(total) if total else None, extent.low, extent.high, zero)
    own = float(np.ptp(curve(np.array([extent.low, extent.high]))))
    if total and total.unit.kind == table.unit.kind and not math.isclose(own, _held(total), rel_tol=_SAME_TOTAL):
        stretched = (
            f"{section.name('table')} spans {own / held_size(total.unit):.6g} {total.unit.name} over the range, and is "
            f"stretched to {total}; to take it as it is, leave {section.name(total_key)} out"
        )
        # A scale is prescribed, and may be drawn to any size. A travel is measured.
        if total_key == "travel":
            attachments.findings.append(warning("stretched-travel", stretched, key=section.name("table")))
        else:
            attachments.notes.append(stretched)
    return total.unit if total else table.unit, made, table


def _count_loop(section: Section, table: Table, extent: Range, attachments: Attachments) -> None:
    """Write the loop between a table's rising and falling runs into the section, where a saved design keeps it."""
    share = (table.x - extent.low) / extent.span
    inside = np.abs(share - 0.5) <= 0.5 + 1e-9
    if table.gaps is None or not table.gaps[inside].any():
        return
    travel = np.ptp(np.interp([extent.low, extent.high], table.x, table.y))
    share, gaps = share[inside], 100 * table.gaps[inside] / travel
    # The model's loop closes at the ends, so a last digit there would otherwise ask for a loop of any width.
    clipped = np.clip(share, _NEAR_AN_END, 1 - _NEAR_AN_END)
    at_an_end = np.abs(share - 0.5) > 0.5 - 1e-9
    width = float(np.max(np.where(at_an_end, gaps, gaps / (4 * clipped * (1 - clipped)))))
    key = section.name("hysteresis")
    if "hysteresis" in section:
        attachments.notes.append(f"{key} is taken as stated; the table's runs would give {width:.4g} %")
        return
    section.entries["hysteresis"] = f"{width:.4g} %"
    attachments.notes.append(f"{key} is taken as {width:.4g} %, from the table's rising and falling runs")
    beyond = gaps - 4 * share * (1 - share) * width
    if beyond.max() > 1e-6 * width:
        row = table.rows[inside][beyond.argmax()]
        cause = f"the loop closes at the range's ends, so it leaves out {beyond.max():.3g} % of the travel in row {row}"
        attachments.warn("open-loop", key, cause)


def read_travel(
    section: Section,
    extent: Range,
    zero: float,
    nominal: Mapping[str, float],
    attachments: Attachments,
    judged: bool,
    direct: bool,
) -> tuple[Unit, Characteristic]:
    """Return the unit in which the travel is written, and the travel in the unit in which it is held.

    If readings are `judged`, a table's rising and falling columns give the section its `hysteresis`. With `direct`, a
    stage takes the measured quantity itself, so that no travel need be stated.
    """
    section.at_most_one("characteristic", "table")
    if "table" in section:
        unit, travel, table = _from_table(section, "travel", (LENGTH, ANGLE), extent, zero, attachments)
        if judged:
            _count_loop(section, table, extent, attachments)
    elif "travel" in section:
        total = read_total(section, "travel")
        unit, travel = total.unit, _from_formula(section, "characteristic", _held(total), extent, zero, nominal)
    elif (unit := extent.unit).kind in (LENGTH, ANGLE) or direct:
        travel = _from_formula(section, "characteristic", extent.span * held_size(unit), extent, zero, nominal)
    else:
        cause = f"is in {extent.unit.name}" if extent.unit.name else "has no unit"
        advice = 'say how far the sensing element moves, such as "3 mm"'
        advice += ", or name chains that begin with a bellows" * (extent.unit.kind == PRESSURE)
        raise section.error("travel", f"is missing; input.range {cause}, so {advice}")
    return unit, travel


def read_scale(
    section: Section, extent: Range, zero: float, attachments: Attachments
) -> tuple[Unit, Characteristic | None, bool, tuple[float, float] | None]:
    """Return the output's unit, how it is to move, whether the function gives that outright, and a signal's ends."""
    if not section:
        return read_unit("deg"), None, False, None
    table = None
    section.at_most_one("function", "table")
    if "unit" in section:
        unit, scale = _outright(section, extent, zero)
    elif "table" in section:
        unit, scale, table = _from_table(section, "swing", (ANGLE, LENGTH), extent, zero, attachments)
    else:
        if "function" in section and "swing" not in section:
            raise section.error("swing", "is missing; give it, or scale.unit if the function is the output itself")
        swing = read_total(section, "swing")
        unit, scale = swing.unit, _from_formula(section, "function", _held(swing), extent, zero, {})
        _require_readings(section, scale)
    if signal := None if required_quantity(unit) in MOTIONS else _signal(section, scale, unit, table):
        # The wiring gives a signal its sense, so the chain is free to run either way.
        return unit, scale if scale.direction > 0 else -scale, False, signal
    return unit, scale, "unit" in section, None


def _outright(section: Section, extent: Range, zero: float) -> tuple[Unit, Characteristic]:
    if "swing" in section:
        raise section.error("unit", "cannot be given together with scale.swing, which stretches the function; keep one")
    if "function" not in section:
        raise section.error("unit", "needs scale.function beside it; a table's unit is in its header")
    with section.blame("unit"):
        unit = read_unit(section.text("unit"))
        if not quantity_of(unit):
            raise InputError('must be a unit of angle or of length, such as "deg" or "mm", or of a signal, such as "V"')
    with section.blame("function"):
        formula = parse(section.text("function"), {"x": variable("x")})
        rough = Characteristic.outright(FormulaCurve(formula), held_size(unit), extent.low, extent.high, zero)
        knots = narrow_features(formula, extent.low, extent.high, rough.swing / held_size(unit) or 1.0)
        curve = FormulaCurve(formula, knots)
        return unit, Characteristic.outright(curve, held_size(unit), extent.low, extent.high, zero)


def _require_readings(section: Section, scale: Characteristic) -> None:
    x = np.linspace(scale.low, scale.high, 513)
    flat = (np.diff(scale(x)) == 0) & (scale.slope(x[1:]) == 0)
    if flat.any():
        raise section.error("function", f"stands still near x = {x[1:][flat][0]:.6g}, where the pointer has no reading")


def oriented(
    top: Section, scale: Characteristic, envelope: Envelope | None, asked: Sense
) -> tuple[Characteristic, Sense]:
    """Return a scale that was given outright, negated if it falls, and the sense in which the output must follow it.

    The function's sign counts, unless search.sense is "either". A reading is taken from a scale that rises, so where
    the envelope bounds the reading, a falling function is turned round.
    """
    own = {1: "rising", -1: "falling", 0: ""}[scale.direction]
    shape = f"is {own}" if own else "is constant" if scale.constant else "turns back"
    if asked not in ("either", own):
        cause = f'cannot be {asked}, since scale.function {shape}; leave it out, or write "either" for any sign'
        raise top.section("search").error("sense", cause)
    either = asked == "either" and "sense" in top.section("search")
    if envelope is None or envelope.on == "output":
        return scale, "either" if either else "rising"
    if not scale.direction:
        limits = top.section("envelope")
        key = next((key for key in ("class", "on", "E", "m", "unit") if key in limits), "table")
        cause = f"bounds a reading's error, but scale.function {shape}, and so gives no reading"
        raise limits.error(key, f'{cause}; give a limit in the unit of the output, with on = "output"')
    _require_readings(top.section("scale"), scale)
    if scale.direction < 0:
        return -scale, "either" if either else "falling"
    return scale, "either" if either else "rising"
