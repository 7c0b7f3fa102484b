"""An import sits inside a function only to put off a heavy library."""

import ast
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent.parent
HEAVY = {
    *("numpy", "scipy", "sympy", "pymoo", "pandas", "matplotlib", "pint", "openpyxl"),
    *("joblib", "distributed", "flint", "ezdxf", "rich", "jinja2", "shapely"),
    # Most specs have no table, and the readers' many patterns take long to compile.
    "synth.files.tables.vocabulary",
}
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text(encoding="utf-8"))
    for path in ROOT.glob("synth/**/*.py")
}


def named(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in TREES else node.module for name in inner)


@cache
def loads(module):
    if module not in TREES:
        return HEAVY & {module.partition(".")[0]}
    return (HEAVY & {module}).union(*map(loads, named(TREES[module].body)))


def test_every_late_import_puts_off_a_heavy_library():
    late = {
        (module, name)
        for module, tree in TREES.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef)
        for name in named(ast.walk(function))
    }
    assert late
    assert sorted(pair for pair in late if loads(pair[1]) <= loads(pair[0])) == []
