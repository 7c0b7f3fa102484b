"""This module finds where a formula jumps, and where it has a value, which for a mechanism is where it assembles."""

from collections.abc import Set

from synth.formula.expression import Node, variables, walk


def margins(formula: Node, names: Set[str]) -> list[Node]:
    """Return the expressions in these variables that must not go negative, such as the arguments of roots."""
    arguments = []
    for node in walk([formula]):
        if node.op in ("asin", "acos"):
            arguments += [1 - node.args[0], 1 + node.args[0]]
        elif node.op in ("sqrt", "log", "pow"):
            arguments.append(node.args[0])
    return [node for node in dict.fromkeys(arguments) if names & set(variables(node)) and not _never_negative(node)]


def switches(formula: Node) -> list[Node]:
    """Return the expressions at whose zeros the formula may jump."""
    return [node.args[0] for node in walk([formula]) if node.op in ("sign", "where")]


def _never_negative(root: Node) -> bool:
    sure: set[Node] = set()
    for node in walk([root]):
        square = node.op == "mul" and node.args[0] is node.args[1]
        of_sure_parts = node.op in ("add", "mul", "div") and sure.issuperset(node.args)
        plainly = node.op in ("abs", "sqrt", "exp", "cosh") or (node.op == "constant" and node.value >= 0)
        if square or of_sure_parts or plainly:
            sure.add(node)
    return root in sure
