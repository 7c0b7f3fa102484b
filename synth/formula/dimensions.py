"""This module does the dimensional analysis of an expression graph, and converts its quantities.

Each node is given the scale in which its value counts. Where two scales meet, as in a sum or at the result, one is
converted to the other, unless the formula's own numbers already do that. Where two dimensions meet, a bare number
may be carrying the difference; if there is none, the formula is refused.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from synth.formula.expression import ONE, ZERO, Node, call, constant, walk
from synth.formula.factors import MOST_FACTORS, Factors, converts, familiar_conversion, is_circumference, odd_number

Dimension = tuple[tuple[str, float], ...]
"""A dimension lists each base quantity with its power, in order of name. An angle is a plain number."""

_PURE = (ONE, constant(math.pi))  # factors that carry no unit
_MOST_TERMS = 8
_ZERO_ROUNDING = 1e-3  # 273 is taken for 273.15, and 460 for 459.67
_WIDEST_SIZE = 1e100


@dataclass(frozen=True)
class Scale:
    """A scale says what a value counts: the quantity in base units is size·value + origin."""

    dimension: Dimension = ()
    size: float = 1.0
    origin: float = 0.0
    level: float = 0.0
    """The level is 1 for a temperature, and 0 for a difference of temperatures or any other quantity."""
    angle: float = 0.0
    """This is the power to which the unit holds an angle."""
    revolutions: bool = False
    """The unit's angle is in revolutions, which a formula may count in place of radians."""
    cycles: bool = False
    """The unit is a frequency, of which one cycle is one revolution."""


class Finding(Enum):
    CONVERTED = auto()
    BY_HAND = auto()
    """The formula's numbers were taken for the conversion."""
    SPARE_CONVERSION = auto()
    """A number looks like a conversion, but is not the one needed."""
    ODD_FACTOR = auto()
    """A term that was converted has a number that might already hold the conversion."""
    BARE_TERM = auto()
    """A bare number is added to a quantity."""
    BARE_FACTOR = auto()
    """A bare number carries a unit into a product."""
    RADIANS = auto()
    REVOLUTIONS = auto()
    FROM_ABSOLUTE_ZERO = auto()
    FROM_SCALE_ZERO = auto()


class DimensionError(Exception):
    """Two dimensions that must be equal are not. `op` is where they meet, and is empty at the result."""

    def __init__(self, op: str, found: Dimension, wanted: Dimension) -> None:
        super().__init__(op, found, wanted)
        self.op, self.found, self.wanted = op, found, wanted


@dataclass(frozen=True)
class Analysis:
    formula: Node
    scale: Scale
    findings: Mapping[Finding, float]
    """Each finding comes with the factor or the size that it concerns, if it has one."""


@dataclass(frozen=True)
class _Term:
    node: Node
    scale: Scale = field(default_factory=Scale)
    products: tuple[Factors, ...] = ((),)
    """These numbers multiply each of the term's summands."""
    loose: bool = False
    """A bare number multiplies the term, and might carry any unit."""
    bare: bool = False
    """The term is made of bare numbers alone."""


def analyse(
    formula: Node,
    scales: Mapping[str, Scale],
    wanted: Scale | None,
    numbers: Mapping[str, float],
    usual: Sequence[Scale] = (),
    absolute: bool = False,
) -> Analysis:
    """Return the formula with its result in the `wanted` scale or, if none is wanted, in the scale that it comes out
    in.

    A variable that has no scale is a bare number, and `numbers` has the values of those that are constant.
    A bare number that is added to a converted quantity is in the first `usual` scale of that dimension.
    With `absolute`, temperatures in products count from absolute zero whatever the formula's form.
    """
    analyser = _Analyser(scales, wanted, numbers, (), absolute)
    analysis = analyser.run(formula)
    if Finding.CONVERTED in analysis.findings or analyser.needs_absolute:
        usual = usual if Finding.CONVERTED in analysis.findings else ()
        analysis = _Analyser(scales, wanted, numbers, usual, absolute or analyser.needs_absolute).run(formula)
    return analysis


def _combined(first: Dimension, second: Dimension, power: float) -> Dimension:
    powers = dict(first)
    for base, exponent in second:
        powers[base] = powers.get(base, 0) + power * exponent
    # Thirds must add up to a whole.
    rounded = {
        base: round(exponent) if abs(exponent - round(exponent)) < 1e-3 else exponent
        for base, exponent in powers.items()
    }
    return tuple(sorted((base, exponent) for base, exponent in rounded.items() if exponent))


def _power(number: float, power: float) -> float:
    """Raise a number to a power, and keep the result finite and above zero."""
    if abs(power * math.log(number)) < math.log(_WIDEST_SIZE):
        return float(number**power)
    return _WIDEST_SIZE if (number > 1) == (power > 0) else 1 / _WIDEST_SIZE


def _times(first: tuple[Factors, ...], second: tuple[Factors, ...], power: float) -> tuple[Factors, ...]:
    products = (
        (*one, *(_power(factor, power) for factor in other))[:MOST_FACTORS] for one in first for other in second
    )
    return tuple(dict.fromkeys(products))[:_MOST_TERMS]


def _all_convert(products: tuple[Factors, ...], needed: float) -> bool:
    return all(converts(factors, needed) for factors in products)


def _is_one(factor: float) -> bool:
    return math.isclose(factor, 1, rel_tol=1e-12)


@dataclass
class _Analyser:
    scales: Mapping[str, Scale]
    wanted: Scale | None
    numbers: Mapping[str, float]
    usual: Sequence[Scale]
    absolute: bool
    needs_absolute: bool = False
    findings: dict[Finding, float] = field(default_factory=dict)
    _squared_temperatures: set[Node] = field(default_factory=set)

    def run(self, formula: Node) -> Analysis:
        terms: dict[Node, _Term] = {}
        for node in walk([formula]):
            terms[node] = self._operation(node.op, [terms[arg] for arg in node.args]) if node.args else self._leaf(node)
        result = terms[formula]
        wanted = self.wanted or (result.scale if result.scale.dimension or result.scale.angle else Scale())
        if result.scale.dimension != wanted.dimension:
            if not result.loose:
                raise DimensionError("", result.scale.dimension, wanted.dimension)
            # Nothing is known of what the numbers carry, so nothing can be converted.
            return Analysis(formula, wanted, {} if result.bare else {Finding.BARE_FACTOR: 0})
        if result.bare:
            return Analysis(formula, wanted, {})
        result = self._in_size(result, wanted)
        self._look_for_spare_conversion(result, Finding.SPARE_CONVERSION if self.wanted else Finding.BY_HAND)
        node = self._from_origin(result, wanted.origin).node if _is_one(result.scale.level) else result.node
        return Analysis(node, replace(wanted, level=result.scale.level), self.findings)

    def _leaf(self, node: Node) -> _Term:
        if node.op == "variable" and node.value in self.scales:
            return _Term(node, self.scales[node.value])
        size = abs(node.value if node.op == "constant" else self.numbers.get(node.value, 1))
        # A small number with a name is a coefficient, such as one of friction, and no conversion.
        counts = size > 1 or (node.op == "constant" and 0 < size < 1)
        return _Term(node, products=((size,) if counts else (),), loose=True, bare=True)

    def _operation(self, op: str, args: list[_Term]) -> _Term:
        first, last = args[0], args[-1]
        match op:
            case "add" | "sub" | "min" | "max":
                return self._sum(op, first, last)
            case "mul" | "div":
                return self._product(op, first, last)
            case "neg":
                scale = replace(first.scale, origin=-first.scale.origin, level=-first.scale.level)
                return replace(first, node=-first.node, scale=scale)
            case "abs":
                return replace(first, node=call(op, first.node))
            case "sign":
                return _Term(call(op, first.node), bare=first.bare, loose=first.bare)
            case "where":
                then, otherwise, both = self._alike(op, args[1], last)
                return replace(both, node=call(op, first.node, then.node, otherwise.node))
            case "atan2":
                rise, run, both = self._alike(op, first, last)
                return _Term(call(op, rise.node, run.node), Scale(angle=1), loose=both.bare, bare=both.bare)
            case "sqrt":
                return self._raised(first, 0.5)
            case "pow" if last.node.op == "constant":
                return self._raised(first, last.node.value)
            case "pow" if last.node.value in self.numbers:
                return self._raised(first, self.numbers[last.node.value])
        bare = all(arg.bare for arg in args)
        node = call(op, *(self._plain(op, arg).node for arg in args))
        loose = bare or (op in ("pow", "log") and bool(first.scale.dimension))
        return _Term(node, Scale(angle=float(op in ("asin", "acos", "atan"))), loose=loose, bare=bare)

    def _plain(self, op: str, term: _Term) -> _Term:
        """Return a term as a function's argument.

        A logarithm or a power may be of a quantity, as empirical laws have it.
        """
        if not term.scale.dimension:
            term = self._in_size(term, Scale(angle=term.scale.angle))
            self._look_for_spare_conversion(term)
        elif term.loose or op in ("log", "pow"):
            self.findings[Finding.BARE_FACTOR] = 0
        else:
            raise DimensionError(op, term.scale.dimension, ())
        return term

    def _raised(self, base: _Term, power: float) -> _Term:
        self.needs_absolute |= bool(base.scale.origin)
        base = self._as_factor(base)
        dimension = _combined((), base.scale.dimension, power)
        scale = replace(base.scale, dimension=dimension, size=_power(base.scale.size, power))
        scale = replace(scale, angle=scale.angle * power)
        return replace(base, node=base.node**power, scale=scale, products=_times(((),), base.products, power))

    def _product(self, op: str, left: _Term, right: _Term) -> _Term:
        power = 1 if op == "mul" else -1
        origin = level = 0.0
        if right.node.op == "constant" and right.node is not ZERO:
            origin, level = (part * right.node.value**power for part in (left.scale.origin, left.scale.level))
        elif left.node.op == "constant" and op == "mul":
            origin, level = (part * left.node.value for part in (right.scale.origin, right.scale.level))
        else:
            # A ratio of temperatures, or a fourth power, means nothing on a scale whose zero is a convention.
            square = op == "mul" and left.node is right.node
            self.needs_absolute |= bool(op == "div" and right.scale.origin)
            self.needs_absolute |= square and left.node in self._squared_temperatures
            squares_temperature = square and left.scale.origin
            left, right = self._as_factor(left), self._as_factor(right)
            if squares_temperature:
                self._squared_temperatures.add(left.node * right.node)
        a, b = left.scale, right.scale
        scale = Scale(
            _combined(a.dimension, b.dimension, power),
            _power(a.size * b.size**power, 1),
            origin,
            level,
            a.angle + power * b.angle,
            a.revolutions or b.revolutions,
            a.cycles or b.cycles,
        )
        loose = (left.bare and right.bare) or any(part.loose and part.node not in _PURE for part in (left, right))
        products = _times(left.products, right.products, power)
        return _Term(call(op, left.node, right.node), scale, products, loose, left.bare and right.bare)

    def _as_factor(self, term: _Term) -> _Term:
        if term.scale.origin:
            self.findings[Finding.FROM_ABSOLUTE_ZERO if self.absolute else Finding.FROM_SCALE_ZERO] = 0
            term = self._from_origin(term, 0) if self.absolute else term
        return replace(term, scale=replace(term.scale, origin=0, level=0))

    def _from_origin(self, term: _Term, origin: float) -> _Term:
        shift = (term.scale.origin - origin) / term.scale.size
        if abs(shift) < 1e-9:
            return replace(term, scale=replace(term.scale, origin=origin))
        self.findings[Finding.CONVERTED] = 0
        return replace(term, node=term.node + shift, scale=replace(term.scale, origin=origin))

    def _sum(self, op: str, first: _Term, second: _Term) -> _Term:
        left, right, both = self._alike(op, first, second)
        both = replace(both, node=call(op, left.node, right.node))
        if op in ("min", "max"):
            return both
        sign = 1 if op == "add" else -1
        origin, level = left.scale.origin + sign * right.scale.origin, left.scale.level + sign * right.scale.level
        if level and first.bare != second.bare:
            number = (first if first.bare else second).node
            value = number.value if number.op == "constant" else self.numbers.get(number.value, 0)
            if value and self._moves_zero(sign * value * both.scale.size, origin):
                origin = self.wanted.origin if self.wanted and not origin else 0
            elif op == "sub":
                # As in T − 20, the number is a temperature on the same scale.
                origin = level = 0
        both = replace(both, scale=replace(both.scale, origin=origin, level=level))
        return both if level else self._from_origin(both, 0)

    def _moves_zero(self, shift: float, origin: float) -> bool:
        """Return whether the number leads to absolute zero from a scale's zero, or from
        absolute zero to the result's.
        """
        gap = origin or -(self.wanted.origin if self.wanted else 0)
        return math.isclose(shift, gap, rel_tol=_ZERO_ROUNDING)

    def _alike(self, op: str, left: _Term, right: _Term) -> tuple[_Term, _Term, _Term]:
        """Return both terms in one scale, and what they have in common."""
        if left.node is ZERO or right.node is ZERO:
            return left, right, right if left.node is ZERO else left
        if self._carries(right, left):
            return self._carried(left, right)
        if self._carries(left, right):
            right, left, both = self._carried(right, left)
            return left, right, both
        if left.scale.dimension != right.scale.dimension:
            raise DimensionError(op, left.scale.dimension, right.scale.dimension)
        left, right, products = self._in_one_size(left, right)
        if op not in ("add", "sub") and left.scale.level and right.scale.level:
            right = self._from_origin(right, left.scale.origin)
        scale = right.scale if left.bare else left.scale
        return left, right, _Term(left.node, scale, products, left.loose and right.loose, left.bare and right.bare)

    def _carries(self, term: _Term, other: _Term) -> bool:
        """Return whether the bare numbers in `term` must give it the unit of `other`."""
        wanted = self.wanted
        if term.scale.dimension == other.scale.dimension:
            in_ratio_unit = wanted and not _is_one(wanted.size) and _is_one(other.scale.size / wanted.size)
            is_half_turns = term.node.op == "constant" and round(math.degrees(term.node.value), 9) % 0.5 == 0
            is_angle = other.scale.angle == 1 and not is_half_turns and other.products == ((),)
            return term.bare and not other.bare and term.node is not ONE and bool(in_ratio_unit or is_angle)
        if not term.loose or other.bare:
            return False
        return not (other.loose and wanted and term.scale.dimension == wanted.dimension and not term.bare)

    def _carried(self, firm: _Term, loose: _Term) -> tuple[_Term, _Term, _Term]:
        usual = (option for option in self.usual if option.dimension == firm.scale.dimension and not firm.scale.level)
        firm = self._in_size(firm, next(usual, firm.scale))
        self.findings[Finding.BARE_TERM if loose.bare else Finding.BARE_FACTOR] = 0
        return firm, replace(loose, scale=replace(firm.scale, origin=0, level=0)), firm

    def _in_one_size(self, left: _Term, right: _Term) -> tuple[_Term, _Term, tuple[Factors, ...]]:
        """Count both terms in units of one size, and return the numbers that remain to be accounted for too."""
        needed = right.scale.size / left.scale.size
        if not _is_one(needed):
            if _all_convert(left.products, 1 / needed):
                return self._in_size(left, right.scale), right, right.products
            if _all_convert(_times(right.products, left.products, -1), needed):
                self.findings[Finding.BY_HAND] = needed
                return left, replace(right, scale=replace(right.scale, size=left.scale.size)), left.products
        if right.bare or (self.wanted and _is_one(right.scale.size / self.wanted.size) and not left.bare):
            left = self._in_size(left, right.scale)
        else:
            right = self._in_size(right, left.scale)
        return left, right, tuple(dict.fromkeys(left.products + right.products))[:_MOST_TERMS]

    def _in_size(self, term: _Term, scale: Scale) -> _Term:
        """Return the term counted in the size of another scale of its dimension."""
        needed = term.scale.size / scale.size
        if (term.scale.revolutions or scale.revolutions) and term.scale.angle != scale.angle:
            needed = self._per_revolution(term, scale, needed)
        resized = replace(term.scale, size=scale.size, angle=scale.angle, revolutions=scale.revolutions)
        if _is_one(needed):
            return replace(term, scale=resized)
        if _all_convert(term.products, needed):
            self.findings[Finding.BY_HAND] = needed
            return replace(term, scale=resized, products=((),))
        self.findings[Finding.CONVERTED] = 0
        self._look_for_spare_conversion(term)
        if odd := next(filter(None, map(odd_number, term.products)), None):
            self.findings[Finding.ODD_FACTOR] = odd
        return replace(term, node=term.node * needed, scale=resized)

    def _per_revolution(self, term: _Term, scale: Scale, in_radians: float) -> float:
        """Return the conversion where an angle drops out: ω·r counts radians, but π·d·n and
        lead·n count revolutions.
        """
        if _all_convert(term.products, in_radians):
            return in_radians
        counted = in_radians / _power(math.tau, term.scale.angle - scale.angle)
        inverse = _times(((),), term.products, -1)
        circumference = all(map(is_circumference, term.products if term.scale.revolutions else inverse))
        as_written = _is_one(counted) or _all_convert(term.products, counted)
        counts = as_written or circumference or term.scale.cycles or scale.cycles
        self.findings[Finding.REVOLUTIONS if counts else Finding.RADIANS] = 0
        return counted if counts else in_radians

    def _look_for_spare_conversion(self, term: _Term, finding: Finding = Finding.SPARE_CONVERSION) -> None:
        for factors in () if term.bare else term.products:
            if known := familiar_conversion(factors):
                self.findings[finding] = known
