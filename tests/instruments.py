"""Specs and designs for the numerical tests, made from the comparator by changing a few tables."""

import tempfile
from pathlib import Path

import tomli_w

import synth
from synth.files.documents.mechanism.mechanisms import catalog_mechanisms

COMPARATOR = {
    "input": {"range": ["-2 mm", "2 mm"]},
    "scale": {"swing": "60 deg"},
    "envelope": {"E": "1 um"},
    "limits": {"arm": ["4 mm", "60 mm"]},
}
WORKSHOP = {"tolerance": "0.05 mm", "start_tolerance": "0.02 deg", "trim": True}


def instrument_text(*stages, **tables):
    """The comparator with these tables in place of its own. Stages, shaped as in JSON, make it a design."""
    document = COMPARATOR | tables | ({"stage": [_table(each) for each in stages]} if stages else {})
    return tomli_w.dumps({key: table for key, table in document.items() if table is not None})


def instrument(*stages, **tables):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instrument.toml")
        path.write_text(instrument_text(*stages, **tables), encoding="utf-8")
        return synth.load(path)


def stage(mechanism, start=0.0, branch=None, **dimensions):
    """A stage as JSON has it, in mm and degrees."""
    entry = {"mechanism": str(mechanism), "dimensions": dimensions, "start": start}
    return entry | ({"branch": branch} if branch else {})


PASSING = stage("sine", k=5.8183), stage(3, r=45.714, l=15.714)
"""A design that meets the comparator."""

HOEKEN = stage("couplerpoint", 90, -1, crank=10, coupler=25, rocker=25, frame=20, along=50, across=0, direction=90)
STRAIGHT_LINE = {
    "input": {"range": ["0 deg", "180 deg"]},
    "scale": {"function": "0", "unit": "mm", "zero": "free"},
    "envelope": {"E": "0.1 mm"},
    "limits": {"arm": ["10 mm", "40 mm"], "pressure_angle": "70 deg"},
}
"""A spec that Hoeken's linkage meets."""


_LINKS = {"crank": 30, "coupler": 90, "rocker": 60, "frame": 80, "rod": 50, "offset": 34, "along": 50, "across": 20}
_SIZES = {"k": 30, "r": 22, "l": 30, "direction": 70, "bend": 30} | _LINKS


def chain_of(names):
    """A design of catalog mechanisms, none in its symmetric position. A name that ends in ~ takes the other branch."""
    stages, mechanisms = [], [catalog_mechanisms()[name.rstrip("~")] for name in names.split("+")]
    for name, mechanism in zip(names.split("+"), mechanisms, strict=True):
        sizes = {each.name: _SIZES[each.name] for each in mechanism.dimensions} | ({"l": 9} if name in "34" else {})
        branch = (-1 if name.endswith("~") else 1) * mechanism.branched
        stages.append(stage(mechanism.name, 57 if "rocker" in sizes else 6 * mechanism.has_start, branch, **sizes))
    tables = {"envelope": {"E": "1 %"}, "scale": {"swing": "10 mm" if mechanisms[-1].gives == "length" else "20 deg"}}
    return instrument(
        *stages, **tables | ({"input": {"range": ["-4 deg", "4 deg"]}} if mechanisms[0].takes == "angle" else {})
    )


CATALOG_CHAINS = [
    "+".join(
        ["tangent"] * (later and each.takes == "angle") + [name + other] + ["3"] * (later and each.gives == "angle")
    )
    for name, each in catalog_mechanisms().items()
    for later, other in ((False, ""), (True, "~" * each.branched))
] + ["sine+6+8+7", "5+5"]
"""Each mechanism of the catalog alone, and between others on its other branch."""


def _table(entry):
    units = {"bend": "deg", "direction": "deg"}
    lengths = {name: f"{float(value)!r} {units.get(name, 'mm')}" for name, value in entry["dimensions"].items()}
    return {key: entry[key] for key in entry.keys() - {"dimensions"}} | lengths | {"start": f"{entry['start']} deg"}
