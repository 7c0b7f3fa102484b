"""This module reads the [envelope] table into limits of error over the range."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

import numpy as np

from synth.errors import InputError
from synth.files.attachments import TABLE_CHOICES, Attachments
from synth.files.documents.envelope.error_limits import alternatives, as_two_limits, with_terms_sorted
from synth.files.documents.envelope.uneven import between_columns, between_formulas
from synth.files.section import Section
from synth.files.values.quantities import held_size, held_unit
from synth.files.values.units import ANGLE, LENGTH, NUMBER, PERCENT, TEMPERATURE, Measure, Unit, read_unit
from synth.formula.expression import Array, Node, call, constant, variable
from synth.formula.intervals import narrow_features
from synth.formula.parsing import parse
from synth.model.curves.curve import FormulaCurve, Polyline
from synth.model.curves.envelope import Envelope, Piece
from synth.model.kinematics.quantities import Quantity, unit_of, with_article

if TYPE_CHECKING:
    from synth.files.tables.table import Table

KINDS = {
    "constant": ("E",),
    "proportional": ("m",),
    "zero_error": ("E", "m"),
    "piecewise": ("E", "m", "c"),
    "formula": ("h", "unit"),
    "uneven": ("lower", "upper", "unit"),
    "table": ("table",),
}

_MOST_STEPS = 100

Side = Literal["input", "output"]
Zone = tuple[float, float, Callable[[Node], Node]]
"""A zone holds the least and the greatest |x| at which a half-width applies, and that half-width as a function of |x|.
"""


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    unit: Unit
    gives: Quantity = "angle"
    """The kind of output decides what a limit in degrees or in millimetres bounds."""

    @property
    def span(self) -> float:
        return self.high - self.low

    @property
    def largest(self) -> float:
        return max(abs(self.low), abs(self.high))

    def mirrored(self, inner: float, outer: float) -> list[tuple[float, float, int]]:
        """Return the parts of the range where |x| lies between `inner` and `outer`, each with the sign of x."""
        parts = [(max(-outer, self.low), min(-inner, self.high), -1), (max(inner, self.low), min(outer, self.high), 1)]
        return [(low + 0.0, high + 0.0, sign) for low, high, sign in parts if low < high]

    def pieces(self, *zones: Zone) -> tuple[Piece, ...]:
        pieces = [
            Piece(low, high, FormulaCurve(width(variable("x") if sign > 0 else -variable("x"))))
            for inner, outer, width in zones
            for low, high, sign in self.mirrored(inner, outer)
        ]
        return tuple(sorted(pieces, key=lambda piece: piece.low))


def read_envelope(section: Section, extent: Range, attachments: Attachments) -> Envelope:
    section.allow(
        ["kind", "class", "on", *TABLE_CHOICES, *dict.fromkeys(key for keys in KINDS.values() for key in keys)]
    )
    if choice := alternatives(section):
        return _Reader(section, extent, attachments).either(*choice)
    section = with_terms_sorted(as_two_limits(section), extent.unit, attachments)
    implied = [kind for kind, keys in KINDS.items() if set(keys) == set(section.entries) - {"on", *TABLE_CHOICES}]
    implied += ["formula"] * ("h" in section) + ["uneven"] * ("lower" in section or "upper" in section)
    if "kind" not in section and not implied:
        raise section.error("kind", f"is missing; choose from {', '.join(KINDS)}, or name a class")
    kind = section.word("kind", KINDS, implied[0] if implied else None)
    section.allow(["kind", "on", *TABLE_CHOICES, *KINDS[kind]], f"is no key of a {kind} envelope")
    reader = _Reader(section, extent, attachments)
    if kind == "table":
        return reader.table()
    if kind == "uneven":
        return reader.uneven()
    return reader.formula() if kind == "formula" else reader.straight(kind)


def _is_share_of_span(unit: Unit, own: Unit) -> bool:
    """Return whether a limit in %, ‰ or ppm is a share of the span, and not an amount in the range's own unit."""
    if unit.basis:
        return unit.basis != "range"
    if own.kind != PERCENT or unit.name == "%":
        return True
    return unit.name != own.name and (unit.name == "‰" or own.name == "%RH")


def _steps(table: Table) -> Array:
    """Return the index of the first row of each step.

    Two rows at one x make a step, if each has a neighbour to join.
    """
    x = table.x
    twins = np.flatnonzero(np.diff(x) == 0)
    for i in twins[(twins == 0) | (twins == len(x) - 2) | np.isin(twins - 1, twins)][:1]:
        raise table.error(i + 1, f"x = {x[i]:g} is a duplicate that makes no step")
    if len(twins) > _MOST_STEPS:
        raise table.error(twins[_MOST_STEPS], f"the limit is {_MOST_STEPS} steps in an envelope")
    return twins


class _Reader:
    def __init__(self, section: Section, extent: Range, attachments: Attachments) -> None:
        self.section, self.extent, self.attachments = section, extent, attachments
        sides: tuple[Side, ...] = ("input", "output")
        self.asked = section.word("on", sides) if "on" in section else None
        self.output_kind, self.an_output = held_unit(extent.gives).kind, with_article(extent.gives)

    def meaning(self, unit: Unit, key: str, number: float = 1) -> tuple[Side, float]:
        """Return which side a limit in this unit bounds, and the unit's size there.

        Messages quote `number` as an example.
        """
        own = self.extent.unit
        if unit.kind == self.output_kind != ANGLE and self.asked != "input" and (self.asked or own.kind != unit.kind):
            return "output", held_size(unit)
        if unit.kind == self.output_kind == ANGLE and self.asked != "input":
            self.doubt_degrees(unit, key, number)
            return "output", held_size(unit)
        if self.asked == "output":
            raise InputError(
                f'must be {self.an_output}, such as "0.1 {unit_of(self.extent.gives)}", to bound the output'
            )
        if unit.basis == "reading":
            raise InputError(f"cannot be in {unit.name}; give a share of the reading as m, or state the limit itself")
        if unit.kind == PERCENT and _is_share_of_span(unit, own):
            self.doubt_share(unit, key, number)
            return "input", unit.size * self.extent.span
        if unit.kind == own.kind:
            if unit.kind == PERCENT and unit.name != own.name and not unit.basis:
                doubt = f'{unit.name} is converted to {own.name}; for a share, write "{unit.name} of span"'
                self.warn("share-or-amount", key, doubt)
            return "input", unit.size / own.size
        wanted = f"a unit that converts to {own.name}" if own.name else "a plain number, as the range is"
        cause = f"'{unit.name}' is the wrong unit" if unit.name else "has no unit"
        raise InputError(f"{cause}; give {wanted}, % of the span" + ("" if self.asked else f", or {self.an_output}"))

    def warn(self, code: str, key: str, doubt: str) -> None:
        self.attachments.warn(code, self.section.name(key), doubt)

    def doubt_degrees(self, unit: Unit, key: str, number: float) -> None:
        """Flag 1° on a thermometer, which may be a temperature unless "deg" or the key `on` says otherwise."""
        own = self.extent.unit
        spelled = key != "table" and re.search(r"deg\b", self.section.text(key))
        if unit.name == "deg" and (own.kind == TEMPERATURE or own.name in ("C", "F")) and not (spelled or self.asked):
            degree = {"degF": "°F", "F": "F", "C": "C"}.get(own.name, "K")
            angle = 'on = "output"' if key == "table" else f'"{number:g} deg"'
            self.warn(
                "angle-or-temperature",
                key,
                f"{number:g}° is taken for the pointer's angle, not for a temperature; "
                f'write "{number:g} {degree}" for a temperature, or {angle} for the angle',
            )

    def doubt_share(self, unit: Unit, key: str, number: float) -> None:
        extent, own = self.extent, self.extent.unit
        taken = f"is taken as a share of the span, {number * unit.size * extent.span:.6g} {own.name}".strip()
        if unit.basis == "full scale" and extent.span != extent.largest:
            other = f"{number * unit.size * extent.largest:.6g} {own.name}".strip()
            doubt = f'{number:g} {unit.name} {taken}; if full scale is the largest reading, write "{other}"'
            self.warn("full-scale", key, doubt)
        elif own.kind == PERCENT and not unit.basis:
            said, amount = f"{number:g} {unit.name}", number * unit.size / own.size
            if amount >= extent.span or extent.span * own.size == 1:
                # The other reading is absurd, or comes to the same.
                self.attachments.notes.append(f"{self.section.name(key)}: {said} {taken}")
            else:
                other = f"{amount:.6g} {'%abs' if own.name == '%' else own.name}"
                doubt = f'{said} {taken}; write "{said} of span" to say so, or "{other}" for that amount'
                self.warn("share-or-amount", key, doubt)

    def slope(self) -> tuple[Side, float]:
        """Return the side that m bounds, and its value: a share of the reading, or a limit for each unit of x."""
        m = self.section.positive("m", or_zero="E" in self.section and "c" not in self.section)
        above, per, below = m.unit.name.partition("/")
        with self.section.blame("m"):
            if per and read_unit(below).kind == self.extent.unit.kind:
                side, size = self.meaning(read_unit(above), "m", m.number)
                return side, m.number * size * self.extent.unit.size / read_unit(below).size
            if self.asked == "output":
                rate = "0.1 mm/deg" if self.output_kind == LENGTH else "0.1 deg/mm"
                raise InputError(f'must be {self.an_output} for each unit of x, such as "{rate}", to bound the output')
            return "input", m.value if m.unit.basis == "reading" else m.of_kind(PERCENT).value

    def straight(self, kind: str) -> Envelope:
        extent, section = self.extent, self.section
        side, slope = self.slope() if kind != "constant" else ("input", 0.0)
        if kind == "proportional":
            unit = extent.unit if side == "input" else read_unit(unit_of(extent.gives))
            size = 1.0 if side == "input" else held_size(unit)
            return Envelope(extent.pieces((0, np.inf, lambda x: slope * x)), side, unit.name, size)
        limit = section.positive("E", or_zero=kind == "zero_error" and slope > 0)
        with section.blame("E"):
            own_side, size = self.meaning(limit.unit, "E", limit.number)
        if kind != "constant" and own_side != side:
            raise section.error("m", f"bounds the {side} while E bounds the {own_side}; give both for the same one")
        floor = limit.number * size
        if kind == "constant":
            pieces: tuple[Piece, ...] = (Piece(extent.low, extent.high, FormulaCurve(constant(floor))),)
        elif kind == "zero_error":
            pieces = extent.pieces((0, np.inf, lambda x: floor + slope * x))
        else:
            step = section.share("c") * extent.largest
            pieces = extent.pieces((0, step, lambda x: constant(floor)), (step, np.inf, lambda x: slope * x))
        return Envelope(pieces, own_side, limit.unit.name, size)

    def terms(self, limits: list[Measure], key: str) -> tuple[list[Node], Side, Unit, float]:
        """Return limits as formulas in x, with the side that they bound, the unit for errors and that unit's size."""
        magnitude = variable("x") if self.extent.low >= 0 else call("abs", variable("x"))
        formulas, sides, shown = [], set[Side](), (self.extent.unit, 1.0)
        with self.section.blame(key):
            for limit in limits:
                if limit.unit.basis == "reading" and self.asked != "output":
                    formulas.append(limit.value * magnitude)
                    sides.add("input")
                elif limit.number or limit.unit.name:
                    side, size = self.meaning(limit.unit, key, abs(limit.number))
                    formulas.append(constant(limit.number * size))
                    sides.add(side)
                    shown = limit.unit, size
                else:
                    formulas.append(constant(0))
            if len(sides) > 1:
                raise InputError("bounds both the reading and the output; give all its limits for the same one")
        return formulas, next(iter(sides), "input"), *shown

    def either(self, choice: str, limits: list[Measure]) -> Envelope:
        """Return the envelope that is the greatest or the least of several limits, as `choice` is max or min."""
        formulas, side, unit, size = self.terms(limits, "E")
        width = reduce(partial(call, choice), formulas)
        pieces = (
            Piece(low, high, FormulaCurve(width, narrow_features(width, low, high)))
            for low, high, _ in self.extent.mirrored(0, np.inf)
        )
        return Envelope(tuple(pieces), side, unit.name, size)

    def formula(self) -> Envelope:
        section = self.section
        with section.blame("unit"):
            unit = read_unit(section.text("unit", "" if self.extent.unit.kind == NUMBER else None))
            side, size = self.meaning(unit, "unit")
        pieces = []
        with section.blame("h"):
            for piece in self.extent.pieces((0, np.inf, lambda x: size * parse(section.text("h"), {"x": x}))):
                assert isinstance(piece.half_width, FormulaCurve)
                formula = piece.half_width.formula
                curve = FormulaCurve(formula, narrow_features(formula, piece.low, piece.high))
                x = np.union1d(np.linspace(piece.low, piece.high, 2049), curve.knots)
                pieces.append(Piece(piece.low, piece.high, curve))
                h = pieces[-1](x)
                wrong = ~np.isfinite(h) | (h < 0) | ((h == 0) & (x > piece.low) & (x < piece.high))
                if wrong.any():
                    worst = f"{h[wrong][0] / size:.3g} at x = {x[wrong][0]:.6g}"
                    raise InputError(f"must be a finite number above zero over the range, but is {worst}")
        return Envelope(tuple(pieces), side, unit.name, size)

    def uneven(self) -> Envelope:
        section, extent = self.section, self.extent
        has_own_units = any("%" in section.text(key) for key in ("lower", "upper"))
        if "unit" in section or (extent.unit.kind == NUMBER and not has_own_units):
            with section.blame("unit"):
                unit = read_unit(section.text("unit", ""))
                side, size = self.meaning(unit, "unit")
            lower, upper = (size * self.limit(key) for key in ("lower", "upper"))
        else:
            section.refuse_plus_minus("lower", "upper")
            limits = [self.fixed_limit(key) for key in ("lower", "upper")]
            (lower, upper), side, unit, size = self.terms(limits, "upper")
        return Envelope(between_formulas(section, lower, upper, extent.low, extent.high), side, unit.name, size)

    def limit(self, key: str) -> Node:
        with self.section.blame(key):
            return parse(self.section.text(key), {"x": variable("x")})

    def fixed_limit(self, key: str) -> Measure:
        """Return the limit under a key as a number with its own unit, for a table that has no key `unit`."""
        if re.search(r"\bx\b", self.section.text(key)):
            raise self.section.error(
                "unit", f'is missing; give that of the formulas, such as "{self.extent.unit.name}"'
            )
        return self.section.measure(key)

    def require_cover(self, table: Table) -> None:
        extent = self.extent
        nearest = 0 if extent.low <= 0 <= extent.high else min(abs(extent.low), abs(extent.high))
        table.require_cover(*((extent.low, extent.high) if table.x[0] < 0 else (nearest, extent.largest)))

    def shares_of_reading(self, table: Table) -> Envelope:
        """Return the envelope whose half-width is a share of |x|, interpolated linearly between the rows."""
        extent, x, share = self.extent, table.x, table.y * table.unit.size
        for i in np.flatnonzero(share <= 0)[:1]:
            raise table.error(i, f"the limit must be greater than zero, but is {table.y[i]:g}")
        self.require_cover(table)
        lines = np.flatnonzero(np.diff(x) > 0)
        if len(lines) > _MOST_STEPS:
            raise table.error(lines[_MOST_STEPS], f"the limit is {_MOST_STEPS} rows for shares of the reading")
        pieces, signed = [], x[0] < 0
        for i in lines:
            inner, outer = x[i] if i > lines[0] else -np.inf, x[i + 1] if i < lines[-1] else np.inf
            slope = float((share[i + 1] - share[i]) / (x[i + 1] - x[i]))
            parts = extent.mirrored(0, np.inf) if signed else extent.mirrored(max(inner, 0), outer)
            for low, high, sign in parts:
                size = sign * variable("x")
                width = (float(share[i]) + slope * ((variable("x") if signed else size) - float(x[i]))) * size
                ends = (max(low, inner), min(high, outer)) if signed else (low, high)
                if ends[0] < ends[1]:
                    pieces.append(Piece(float(ends[0]), float(ends[1]), FormulaCurve(width)))
        return Envelope(tuple(sorted(pieces, key=lambda piece: piece.low)), "input", extent.unit.name, 1.0)

    def table(self) -> Envelope:
        extent = self.extent
        kinds = extent.unit.kind, self.output_kind, PERCENT
        with self.attachments.table(self.section, "table", extent.unit, kinds) as table:
            if table.lower is None and table.unit.basis == "reading" and self.asked != "output":
                return self.shares_of_reading(table)
            side, size = self.meaning(table.unit, "table")
            x, h = table.x, table.y * size
            twins = _steps(table)
            if table.lower is not None:
                return Envelope(between_columns(table, size, extent.low, extent.high), side, table.unit.name, size)
            for i in np.flatnonzero((h < 0) | ((h == 0) & (x != 0)))[:1]:
                raise table.error(i, f"the limit must be greater than zero, but is {table.y[i]:g}")
            signed = x[0] < 0
            self.require_cover(table)
        # Where the envelope closes inside the table, each side is a piece of its own.
        closed = np.flatnonzero(h[1:-1] == 0) + 1
        if closed.size and not np.isin(0, x[twins]):
            x, h = np.insert(x, closed, 0), np.insert(h, closed, 0)
            twins = np.flatnonzero(np.diff(x) == 0)
        pieces = []
        for first, last in pairwise([0, *(twins + 1), len(x)]):
            knots, widths = x[first:last], h[first:last]
            inner, outer = knots[0] if first else -np.inf, knots[-1] if last < len(x) else np.inf
            parts = extent.mirrored(max(inner, 0), outer)
            if signed:
                parts = [(max(inner, extent.low), min(outer, extent.high), 1)]
            pieces += [
                Piece(float(low), float(high), Polyline(sign * knots[::sign], widths[::sign]))
                for low, high, sign in parts
                if low < high
            ]
        return Envelope(tuple(sorted(pieces, key=lambda piece: piece.low)), side, table.unit.name, size)
