"""This module reads formulas as people type them. The text is parsed and never run."""

import ast
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping
from functools import partial, reduce
from itertools import pairwise

from synth.errors import InputError, quoted, suggestion
from synth.formula.expression import Node, call, constant, walk

MAX_LENGTH = 2000
MAX_LEVELS = 50
_TOO_DEEP = f"the formula is nested too deeply; the limit is {MAX_LEVELS} levels"

CONSTANTS = {"pi": math.pi, "e": math.e}
_TYPOGRAPHY = str.maketrans({"^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "π": " pi "})
_NUMBER = r"\d++(?:\.\d*+)?+"
_OPERATORS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div", ast.Pow: "pow"}
_FLAT = ({ast.Add, ast.Sub}, {ast.Mult, ast.Div})
_MANY = range(2, MAX_LENGTH)


def _log(x: Node, base: Node | float | None = None) -> Node:
    return call("log", x) if base is None else call("log", x) / call("log", base)


def _asinh(x: Node) -> Node:
    size = call("where", x, x, -x)
    turned = _log(size + (x * x + 1) ** 0.5)
    return call("where", x, turned, -turned)


# name: (the numbers of arguments that it takes, its expression)
FUNCTIONS: dict[str, tuple[range | tuple[int, ...], Callable[..., Node]]] = {
    **{
        name: ((1,), partial(call, name))
        for name in ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "sqrt", "abs", "sign")
    },
    "cot": ((1,), lambda x: call("cos", x) / call("sin", x)),
    "sec": ((1,), lambda x: 1 / call("cos", x)),
    "csc": ((1,), lambda x: 1 / call("sin", x)),
    "atan2": ((2,), partial(call, "atan2")),
    "asinh": ((1,), _asinh),
    "acosh": ((1,), lambda x: _log(x + (x * x - 1) ** 0.5)),
    "atanh": ((1,), lambda x: _log((1 + x) / (1 - x)) / 2),
    "log": ((1, 2), _log),
    "log10": ((1,), lambda x: _log(x, 10)),
    "log2": ((1,), lambda x: _log(x, 2)),
    "cbrt": ((1,), lambda x: call("where", x, x ** (1 / 3), -((-x) ** (1 / 3)))),
    "pow": ((2,), partial(call, "pow")),
    "hypot": ((2,), lambda x, y: (x * x + y * y) ** 0.5),
    "min": (_MANY, lambda *terms: reduce(partial(call, "min"), terms)),
    "max": (_MANY, lambda *terms: reduce(partial(call, "max"), terms)),
    "radians": ((1,), lambda x: x * (math.pi / 180)),
    "degrees": ((1,), lambda x: x * (180 / math.pi)),
    "where": ((3,), partial(call, "where")),
}
_ALIASES = {"ln": "log", "lg": "log10", "tg": "tan", "arctg": "atan", "fabs": "abs", "sgn": "sign", "power": "pow"}
_ALIASES |= {"arc" + name[1:]: name for name in FUNCTIONS if name.startswith(("asin", "acos", "atan"))}


def parse(text: str, names: Mapping[str, Node]) -> Node:
    """Return the expression that `text` spells, in which each of `names` stands for its node."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    source = _spelled_out(text)
    if not source:
        raise InputError("the formula is empty")
    if "#" in source:
        raise InputError("'#' is not allowed in a formula")
    depth = 0
    for character in source:
        depth += (character == "(") - (character == ")")
        _check_level(depth)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval")
    except (SyntaxError, ValueError) as error:
        cause = getattr(error, "msg", str(error)).split(". Perhaps")[0]
        cause = _misspelt_number(source, names) or cause + _hint(source)
        raise InputError(f"cannot read the formula {quoted(text)}: {cause}") from None
    except (RecursionError, MemoryError):
        raise InputError(_TOO_DEEP) from None
    root = _Reader(source, names).read(tree.body, 0)
    if any(node.op == "constant" and not math.isfinite(node.value) for node in walk([root])):
        raise InputError(f"a part of the formula {quoted(text)} is too large or is undefined")
    return root


def _spelled_out(text: str) -> str:
    """Return the formula in Python's signs, without the "y =" or the spreadsheet's "=" before it."""
    text = re.sub("⁻?[⁰¹²³⁴-⁹]+", lambda power: f"^({unicodedata.normalize('NFKC', power[0])})", text)
    text = re.sub(r"^\s*(\w+(\(x\))?\s*)?=(?!=)", "", text)
    text = re.sub(rf"√\s*({_NUMBER}|[A-Za-z]\w*+)(?!\s*\()", r" sqrt(\1)", text).replace("√", " sqrt ")
    text = re.sub(rf"(?<![\w.])({_NUMBER})\s*°", r"radians(\1)", text)
    return " ".join(text.translate(_TYPOGRAPHY).split())


def _misspelt_number(source: str, names: Mapping[str, Node]) -> str:
    """Explain a syntax error that comes from a decimal comma or a unit after a number, which
    Python's message does not.
    """
    if ";" not in source and (match := re.search(r"(?<![\w.])(\d+),(0\d+)", source)):
        return f"{match[0]} has a decimal comma; write decimals with a point, as in {match[1]}.{match[2]}"
    for match in re.finditer(rf"(?<![\w.])({_NUMBER}(?:[eE][-+]?\d+)?+) ?([^\W\d]\w*+|%)(?! ?\()", source):
        number, word = match.groups()
        if word.lower() in ("deg", "degs", "degree", "degrees"):
            return f"a number in a formula takes no unit; write {match[0]} as {number}° or radians({number})"
        if word not in names and word.lower() not in (*names, *CONSTANTS, *FUNCTIONS, *_ALIASES):
            return (
                f"a number in a formula takes no unit, and {quoted(word)} is no variable; "
                f"write {match[0]} as a plain number or, in a study, as a variable"
            )
    return ""


def _hint(source: str) -> str:
    if "|" in source:
        return "; write |x| as abs(x)"
    if ";" in source:
        return "; part a function's arguments with commas, and write decimals with a point"
    if re.search(r"[\d)] ?[A-Za-z(]|\w \w|\)\d", source):
        return "; write a product as 2*x, and a function as sin(x)"
    return ""


def _check_level(level: int) -> None:
    if level > MAX_LEVELS:
        raise InputError(_TOO_DEEP)


class _Reader:
    def __init__(self, source: str, names: Mapping[str, Node]) -> None:
        self.source, self.names = source, names

    def read(self, tree: ast.expr, level: int) -> Node:
        _check_level(level)
        match tree:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                return constant(value if abs(value) < 1e308 else math.inf)
            case ast.Name(id=name):
                return self._name(name)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                inner = self.read(operand, level + 1)
                return -inner if isinstance(sign, ast.USub) else inner
            case ast.BinOp(op=operator) if type(operator) in _OPERATORS:
                return self._operation(tree, level + 1)
            case ast.Call(func=ast.Name(id="pi" | "PI"), args=[], keywords=[]):
                return constant(math.pi)
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
                return self._function(name, args, level + 1)
            case ast.Tuple():
                raise InputError("a comma only parts a function's arguments; write decimals with a point, as in 0.5")
        part = quoted(ast.get_source_segment(self.source, tree))
        raise InputError(f"{part} is not allowed in a formula, which takes numbers, names, + - * / ^ and functions")

    def _name(self, name: str) -> Node:
        if name in self.names:
            return self.names[name]
        if name == "X" and "x" in self.names and len(self.names) == 1:
            return self.names["x"]
        if name in CONSTANTS or name.lower() == "pi":
            return constant(CONSTANTS[name.lower()])
        raise InputError(f"unknown name {quoted(name)} in the formula; {suggestion(name, [*self.names, *CONSTANTS])}")

    def _operation(self, tree: ast.BinOp, level: int) -> Node:
        # Python nests a + b + c to the left, but to its writer that is one level.
        peers = next((kinds for kinds in _FLAT if type(tree.op) in kinds), set())
        terms = [tree]
        while isinstance(left := terms[-1].left, ast.BinOp) and type(left.op) in peers:
            terms.append(left)
        result = self.read(terms[-1].left, level)
        for term in reversed(terms):
            result = call(_OPERATORS[type(term.op)], result, self.read(term.right, level))
        return result

    def _function(self, name: str, args: list[ast.expr], level: int) -> Node:
        known = _ALIASES.get(name.lower(), name.lower())
        if known not in FUNCTIONS:
            raise InputError(f"unknown function {quoted(name)} in the formula; {suggestion(name, FUNCTIONS)}")
        counts, build = FUNCTIONS[known]
        if len(args) not in counts:
            wanted = "2 or more" if counts is _MANY else " or ".join(map(str, counts))
            raise InputError(f"{name}() takes {wanted} argument(s), not {len(args)}")
        # Where the number of arguments is open, a decimal comma would pass for one more.
        if len(args) > counts[0]:
            source = self.source.encode()
            for before, after in pairwise(args):
                if re.fullmatch(rb"\d,\d", source[(before.end_col_offset or 1) - 1 : after.col_offset + 1]):
                    raise InputError(
                        f"a comma between digits in {name}() is ambiguous; "
                        "write decimals with a point, or put a space after the comma"
                    )
        return build(*(self.read(arg, level) for arg in args))
