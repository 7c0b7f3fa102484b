"""This module builds an envelope with separate lower and upper limits, from two formulas or two columns."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from synth.errors import InputError
from synth.files.section import Section
from synth.formula.expression import Node
from synth.formula.intervals import narrow_features
from synth.model.curves.curve import FormulaCurve, Polyline
from synth.model.curves.envelope import Envelope, Piece

if TYPE_CHECKING:
    from synth.files.tables.table import Table

_SAMPLES = 2049


def between_formulas(section: Section, lower: Node, upper: Node, low: float, high: float) -> tuple[Piece, ...]:
    """Return the pieces between two formulas, which may meet only at an end of the range or at x = 0."""
    half_width, middle, pieces = (upper - lower) / 2, (upper + lower) / 2, []
    for first, last in pairwise([low, *[0.0] * (low < 0 < high), high]):
        x = np.linspace(first, last, _SAMPLES)
        size = float(np.nanmedian(np.abs(np.nan_to_num(FormulaCurve(half_width)(x))))) or None
        knots = np.union1d(narrow_features(half_width, first, last), narrow_features(middle, first, last, size))
        x = np.union1d(x, knots)
        for key, limit in (("lower", lower), ("upper", upper)):
            for at in x[~np.isfinite(FormulaCurve(limit)(x))][:1]:
                raise section.error(key, f"has no finite value at x = {at:.6g}, which is in the range")
        pieces.append(Piece(first, last, FormulaCurve(half_width, knots), FormulaCurve(middle)))
        h = pieces[-1](x)
        for at in x[(h < 0) | ((h == 0) & (x > first) & (x < last))][:1]:
            raise section.error("lower", f"must be below {section.name('upper')}, but is not at x = {at:.6g}")
    return tuple(pieces)


def between_columns(table: Table, size: float, low: float, high: float) -> tuple[Piece, ...]:
    """Return the pieces of the envelope between a table's lower and upper limits.

    The table is never mirrored about zero.
    """
    assert table.lower is not None
    if table.unit.basis == "reading":
        raise InputError("cannot give both limits as shares of the reading; use the formulas lower and upper")
    x, h, middle = table.x, (table.y - table.lower) * size / 2, (table.y + table.lower) * size / 2
    for i in np.flatnonzero((h < 0) | ((h == 0) & (x != 0)))[:1]:
        raise table.error(i, f"the lower limit, {table.lower[i]:g}, is not below the upper, {table.y[i]:g}")
    table.require_cover(low, high)
    ends, pieces = [0, *(np.flatnonzero(np.diff(x) == 0) + 1), len(x)], []
    for rows in (slice(*pair) for pair in pairwise(ends)):
        first, last = (
            max(x[rows][0], low) if rows.start else low,
            min(x[rows][-1], high) if rows.stop < len(x) else high,
        )
        curves = Polyline(x[rows], h[rows]), Polyline(x[rows], middle[rows])
        marks = [first, *[0.0] * int(first < 0 < last), last]
        pieces += [Piece(float(left), float(right), *curves) for left, right in pairwise(marks) if left < right]
    return tuple(pieces)


def no_margin(envelope: Envelope, zero: float) -> str | None:
    """Return a message if a pointer that is set true at the zero point is on or outside a limit there, or else None."""
    at = np.array([zero])
    h, middle = envelope(at)[0], abs(envelope.middle(at)[0])
    if not 0 < h <= middle:
        return None
    return (
        f"envelope: a pointer that is set true at the zero point {'sits on a limit' if h == middle else 'is outside'} "
        'there, which leaves no margin; let it be mounted for the most, with zero = "free" in [scale]'
    )
