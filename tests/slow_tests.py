"""This pytest plugin marks the tests that `slow-tests.json` lists as slow, and runs the slowest files first.

The list gives the seconds that each slow test takes, with all its parameters. `./run test --record-slow` updates it for
the tests that are run. A test that is not listed counts as quick, so an old list leaves nothing out of a whole run.
"""

import json
from collections import Counter
from pathlib import Path

import pytest

LIST = Path(__file__).with_name("slow-tests.json")
SLOW_SECONDS = 0.5
"""A test is slow if it takes this long for each set of parameters, on average."""


def pytest_addoption(parser):
    parser.addoption("--record-slow", action="store_true", help=f"update {LIST.name} from this run's times")


# The marks must be in place before pytest applies -m.
@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    slow = _listed()
    for item in items:
        if _function(item.nodeid) in slow:
            item.add_marker(pytest.mark.slow)
    file_seconds = Counter()
    for function, seconds in slow.items():
        file_seconds[_file(function)] += seconds
    # A file's tests stay together and in their order, because they share cached results.
    items.sort(key=lambda item: (-file_seconds[_file(item.nodeid)], _file(item.nodeid)))


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("--record-slow"):
        return
    seconds, cases = Counter(), Counter()
    # Pytest files the reports of setup and teardown under the empty name.
    for report in [*terminalreporter.getreports("passed"), *terminalreporter.getreports("")]:
        seconds[_function(report.nodeid)] += report.duration
        cases[_function(report.nodeid)] += report.when == "call"
    not_run = {name: time for name, time in _listed().items() if not cases[name] and _exists(name, config.rootpath)}
    slow = {name: round(seconds[name], 1) for name in +cases if seconds[name] >= SLOW_SECONDS * cases[name]}
    LIST.write_text(json.dumps(not_run | slow, indent=0, sort_keys=True) + "\n", encoding="utf-8")


def _listed():
    return json.loads(LIST.read_text(encoding="utf-8"))


def _function(node_id):
    return node_id.partition("[")[0]


def _file(node_id):
    return node_id.partition("::")[0]


def _exists(function, root):
    path = root / _file(function)
    return path.is_file() and f"def {function.rpartition('::')[2]}(" in path.read_text(encoding="utf-8")
