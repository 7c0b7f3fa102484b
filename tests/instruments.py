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

SENDER = {
    "input": {"range": "0 to 40 mm"},
    "scale": {"swing": "0.5 to 4.5 V"},
    "envelope": {"E": "0.6 %"},
    "limits": {"arm": "20 to 120 mm", "pressure_angle": "50 deg"},
    "given": {"supply2": "10 V", "track2": "120 deg", "loading2": 0.5},
}
SENDER_STAGES = stage("tangent", -3.372, k=50.07), stage("potentiometer", 19.884, supply=10, track=120, loading=0.5)
"""A position sender that meets its spec, with its wiper a third of a degree short of the track's end."""
AIR_GAUGE = {
    "input": {"range": "±20 um"},
    "scale": {"swing": "270 deg", "gear": 6},
    "envelope": {"E": "0.1 um"},
    "limits": {"arm": "4 to 40 mm", "pressure_angle": "50 deg"},
    "given": {
        "supply1": "2 bar",
        "bore1": "2 mm",
        "orifice1": "0.8 mm",
        "gap1": "30 to 150 um",
        "compliance2": "10 mm/bar",
    },
}
AIR_GAUGE_STAGES = (
    stage("nozzle", supply=2, bore=2, orifice=0.8, gap=0.05855),
    stage("bellows", compliance=10),
    stage("sine", -17.28, k=8.277),
)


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
    if not each.bought
    for later, other in ((False, ""), (True, "~" * each.branched))
] + ["sine+6+8+7", "5+5"]
"""Each mechanism of the catalog that is made, alone, and between others on its other branch."""


def _table(entry):
    known = catalog_mechanisms().get(entry["mechanism"])
    units = known.units if known and known.bought else {"bend": "deg", "direction": "deg"}
    sizes = {name: f"{float(value)!r} {units.get(name, 'mm')}".strip() for name, value in entry["dimensions"].items()}
    return {key: entry[key] for key in entry.keys() - {"dimensions"}} | sizes | {"start": f"{entry['start']} deg"}
