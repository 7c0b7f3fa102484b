"""This module differentiates a formula exactly, by the chain rule. It has the one table of derivative rules."""

from collections.abc import Callable

from synth.formula.expression import ONE, ZERO, Node, call, walk

# The slope of y = f(a), by the name of f.
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "neg": lambda a, y: -ONE,
    "sqrt": lambda a, y: 0.5 / y,
    "exp": lambda a, y: y,
    "log": lambda a, y: 1 / a,
    "sin": lambda a, y: call("cos", a),
    "cos": lambda a, y: -call("sin", a),
    "tan": lambda a, y: 1 + y * y,
    "asin": lambda a, y: 1 / call("sqrt", 1 - a * a),
    "acos": lambda a, y: -1 / call("sqrt", 1 - a * a),
    "atan": lambda a, y: 1 / (1 + a * a),
    "sinh": lambda a, y: call("cosh", a),
    "cosh": lambda a, y: call("sinh", a),
    "tanh": lambda a, y: 1 - y * y,
    "abs": lambda a, y: call("sign", a),
    "sign": lambda a, y: ZERO,
    "wrap": lambda a, y: ONE,
}


def derivative(root: Node, name: str) -> Node:
    slopes: dict[Node, Node] = {}
    for node in walk([root]):
        inner = [slopes[arg] for arg in node.args]
        if node.op == "variable" and node.value == name:
            slopes[node] = ONE
        elif all(slope is ZERO for slope in inner):
            slopes[node] = ZERO
        elif len(inner) == 1:
            slopes[node] = _SLOPES[node.op](node.args[0], node) * inner[0]
        else:
            slopes[node] = _combined(node, inner)
    return slopes[root]


def _combined(node: Node, inner: list[Node]) -> Node:
    a, b = node.args[:2]
    da, db = inner[:2]
    match node.op:
        case "add":
            return da + db
        case "sub":
            return da - db
        case "mul":
            return 2 * da * a if a is b else da * b + a * db
        case "div":
            return (da - node * db) / b
        case "pow":
            return b * a ** (b - 1) * da + node * call("log", a) * db
        case "atan2":
            return (b * da - a * db) / (a * a + b * b)
        case "min":
            return call("where", b - a, da, db)
        case "max":
            return call("where", a - b, da, db)
        case "where":
            return call("where", a, db, inner[2])
    raise NotImplementedError(node.op)
