"""This module defines expression graphs, the single form from which values, derivatives, series and bounds are
computed.

Equal subexpressions are one object, so each is evaluated once. Every traversal is a loop, not a recursion, because
a long sum is a deep graph.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Operations: TypeAlias = Mapping[str, Callable[..., Any]]

NUMPY: Operations = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "neg": np.negative,
    "pow": np.power,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "abs": np.abs,
    "sign": np.sign,
    "min": np.minimum,
    "max": np.maximum,
    "where": lambda test, then, otherwise: np.where(test >= 0, then, otherwise),
    "wrap": lambda angle: angle - 2 * np.pi * np.rint(angle / (2 * np.pi)),
}


_OPERATORS: Operations = {
    **NUMPY,
    **{"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv, "neg": operator.neg},
}
"""On NumPy's single numbers, Python's operators give the same as its functions in a tenth of the time."""


class Node:
    """A node is a constant, a variable, or an operation on other nodes.

    Build one with `constant`, `variable` or `call`.
    """

    __slots__ = ("__weakref__", "args", "op", "value")
    __array_ufunc__ = None  # makes NumPy scalars defer to the operators below

    def __init__(self, op: str, args: tuple[Node, ...], value: Any) -> None:
        self.op, self.args, self.value = op, args, value

    def __reduce__(self) -> tuple[Any, ...]:
        order = walk([self])
        index = {node: i for i, node in enumerate(order)}
        return _rebuild, ([(node.op, [index[arg] for arg in node.args], node.value) for node in order],)

    def __add__(self, other: Node | float) -> Node:
        return call("add", self, other)

    def __radd__(self, other: float) -> Node:
        return call("add", other, self)

    def __sub__(self, other: Node | float) -> Node:
        return call("sub", self, other)

    def __rsub__(self, other: float) -> Node:
        return call("sub", other, self)

    def __mul__(self, other: Node | float) -> Node:
        return call("mul", self, other)

    def __rmul__(self, other: float) -> Node:
        return call("mul", other, self)

    def __truediv__(self, other: Node | float) -> Node:
        return call("div", self, other)

    def __rtruediv__(self, other: float) -> Node:
        return call("div", other, self)

    def __pow__(self, other: Node | float) -> Node:
        return call("pow", self, other)

    def __neg__(self) -> Node:
        return call("neg", self)


_NODES: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def _shared(op: str, args: tuple[Node, ...] = (), value: Any = None) -> Node:
    key = (op, args, value)
    node = _NODES.get(key)
    if node is None:
        node = _NODES[key] = Node(op, args, value)
    return node


def _rebuild(steps: list[tuple[str, list[int], Any]]) -> Node:
    nodes: list[Node] = []
    for op, args, value in steps:
        nodes.append(_shared(op, tuple(nodes[i] for i in args), value))
    return nodes[-1]


def constant(value: float) -> Node:
    return _shared("constant", value=float(value) + 0.0)


def variable(name: str) -> Node:
    return _shared("variable", value=name)


def as_node(value: Node | float) -> Node:
    return value if isinstance(value, Node) else constant(value)


ZERO, ONE, _MINUS_ONE = constant(0), constant(1), constant(-1)


def call(op: str, *operands: Node | float) -> Node:
    """Apply an operation, with constants folded and identities dropped."""
    return _applied(op, tuple([operand if type(operand) is Node else as_node(operand) for operand in operands]))


def _applied(op: str, args: tuple[Node, ...]) -> Node:
    for arg in args:
        if arg.op != "constant":
            return _simplified(op, args) or _shared(op, args)
    with np.errstate(all="ignore"):
        return constant(NUMPY[op](*[arg.value for arg in args]))


def _simplified(op: str, args: tuple[Node, ...]) -> Node | None:
    a, b = args[0], args[-1]
    match op:
        case "add" if a is ZERO:
            return b
        case "add" | "sub" if b is ZERO:
            return a
        case "sub" if a is b:
            return ZERO
        case "sub" if a is ZERO:
            return -b
        case "mul" if a is ZERO or b is ZERO:
            return ZERO
        case "mul" if a is ONE:
            return b
        case "mul" if a is _MINUS_ONE or b is _MINUS_ONE:
            return -(b if a is _MINUS_ONE else a)
        case "mul" | "div" | "pow" if b is ONE:
            return a
        case "div" if a is ZERO:
            return ZERO
        case "neg" if a.op == "neg":
            return a.args[0]
        case "where" if a.op == "constant" or args[1] is b:
            return args[1] if a.op == "constant" and a.value >= 0 else b
        case "pow" if b.op == "constant":
            return _power(a, b.value)
    return None


def _power(base: Node, exponent: float) -> Node | None:
    """Write a whole power as a product, which is faster, and is defined for a ball or a series about zero."""
    if exponent == 0.5:
        return call("sqrt", base)
    if not exponent.is_integer() or abs(exponent) > 64:
        return None
    if exponent <= 0:
        return 1 / base**-exponent if exponent else ONE
    half = base ** (exponent // 2)
    return half * half * base if exponent % 2 else half * half


def walk(roots: Iterable[Node]) -> list[Node]:
    """Visit every node under the roots once, each after its arguments."""
    order: dict[Node, None] = {}
    stack = list(roots)[::-1]
    while stack:
        node = stack[-1]
        for arg in node.args:
            if arg not in order:
                stack.append(arg)
                break
        else:
            order[stack.pop()] = None
    return list(order)


def variables(*roots: Node) -> list[str]:
    return [node.value for node in walk(roots) if node.op == "variable"]


def substitute(root: Node, values: Mapping[str, Node | float]) -> Node:
    done: dict[Node, Node] = {}
    for node in walk([root]):
        if node.args:
            args = tuple([done[arg] for arg in node.args])
            done[node] = node if args == node.args else _applied(node.op, args)
        else:
            done[node] = as_node(values.get(node.value, node))
    return done[root]


_Step: TypeAlias = tuple[str, int, int, int | None, int | None]
"""A step holds an operation, the slot for its result, and the slots of its arguments."""


class Program:
    """A program lays expressions out as one list of steps, to be run on arrays or on any other kind of number."""

    def __init__(self, outputs: Sequence[Node]) -> None:
        self._roots = tuple(outputs)
        order = walk(outputs)
        roots = set(outputs)
        last_use = {arg: node for node in order for arg in node.args if arg not in roots}
        slots = {node: i for i, node in enumerate(node for node in order if not node.args)}
        self._leaves = [node.value for node in slots]
        self._names = [(i, node.value) for node, i in slots.items() if node.op == "variable"]
        self._steps: list[_Step] = []
        spare: list[int] = []
        for node in order:
            if node.args:
                # A slot is reused once its value is spent, which keeps the arrays in the cache.
                spare += [slots[arg] for arg in dict.fromkeys(node.args) if last_use.get(arg) is node]
                if not spare:
                    spare.append(len(self._leaves))
                    self._leaves.append(None)
                slots[node] = spare.pop()
                first, second, third, *_ = *[slots[arg] for arg in node.args], None, None
                assert first is not None
                self._steps.append((node.op, slots[node], first, second, third))
        self._outputs = [slots[node] for node in outputs]
        # NumPy takes a number faster as an array, and most calls are on so few values that this counts.
        kept = set(self._outputs)
        self._numpy_leaves = [
            np.array(leaf) if isinstance(leaf, float) and i not in kept else leaf for i, leaf in enumerate(self._leaves)
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return Program, (self._roots,)

    def __call__(self, values: Mapping[str, Any], operations: Operations = NUMPY) -> list[Any]:
        """Return the outputs. Outside a function's domain they are NaN, which callers read as 'does not assemble'."""
        plain = operations is NUMPY
        slots, operations = (self._numpy_leaves.copy(), _OPERATORS) if plain else (self._leaves.copy(), operations)
        for i, name in self._names:
            value = values[name]
            # Python's own numbers would raise an error where NumPy's give infinity or NaN.
            slots[i] = np.float64(value) if plain and type(value) in (float, int) else value
        with np.errstate(all="ignore"):
            for op, target, first, second, third in self._steps:
                if second is None:
                    slots[target] = operations[op](slots[first])
                elif third is None:
                    slots[target] = operations[op](slots[first], slots[second])
                else:
                    slots[target] = operations[op](slots[first], slots[second], slots[third])
        return [slots[i] for i in self._outputs]
