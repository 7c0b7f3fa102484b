"""This module takes the detours out of formulas that go to an angle and back, as those of a geometry do.

A sine or an arcsine takes as long as ten products, and a simulation evaluates each one millions of times.
"""

from synth.formula.expression import ONE, Node, call, walk

_INVERSES = ("asin", "acos", "atan")


def without_detours(root: Node) -> Node:
    """Return the formula with roots in place of the sines and cosines of inverse functions, and sin² + cos² as 1.

    It has the same value wherever the formula has one, except that an arctangent's argument must be finite.
    """
    done: dict[Node, Node] = {}
    for node in walk([root]):
        args = [done[arg] for arg in node.args]
        if node.op in ("sin", "cos") and _holds_inverse(args[0]):
            done[node] = _sine_and_cosine(args[0])[node.op == "cos"]
        elif node.op == "add" and _is_unit_circle(*node.args):
            done[node] = ONE
        else:
            done[node] = call(node.op, *args) if args else node
    return done[root]


def _holds_inverse(angle: Node) -> bool:
    """Say whether an angle is an inverse function, or a sum that has one among its terms."""
    return angle.op in _INVERSES or (angle.op in ("add", "sub", "neg") and any(map(_holds_inverse, angle.args)))


def _sine_and_cosine(angle: Node) -> tuple[Node, Node]:
    if not _holds_inverse(angle):
        return call("sin", angle), call("cos", angle)
    x = angle.args[0]
    if angle.op == "atan":
        cosine = 1 / call("sqrt", 1 + x * x)
        return x * cosine, cosine
    if angle.op in _INVERSES:
        root = call("sqrt", 1 - x * x)
        return (x, root) if angle.op == "asin" else (root, x)
    sine, cosine = _sine_and_cosine(angle.args[-1])
    if angle.op == "neg":
        return -sine, cosine
    (first_sine, first_cosine), sine = _sine_and_cosine(x), sine if angle.op == "add" else -sine
    return first_sine * cosine + first_cosine * sine, first_cosine * cosine - first_sine * sine


def _is_unit_circle(*terms: Node) -> bool:
    """Say whether two terms are the squares of one angle's sine and cosine."""
    bases = [term.args[0] for term in terms if term.op == "mul" and term.args[0] is term.args[1]]
    bases = [base.args[0] if base.op == "neg" else base for base in bases]
    return {base.op for base in bases} == {"sin", "cos"} and bases[0].args == bases[1].args
