"""A driving arm that is fixed to the lever before it carries that lever's errors into its own stage."""

import math

import numpy as np
import pytest
import reference
from instruments import instrument, stage
from pytest import approx

import synth
from synth.formula.expression import Program
from synth.model.built.built_unit import as_built
from synth.report.exports.design_file import design_text

FIXED = {"arm_angle": "0.05 deg", "squareness": "0.02 deg"}
SIZES = {"sine": {"k": 12.5}, "1": {"r": 30, "l": 52}, "4": {"r": 20, "l": 15}}


def chain(second=FIXED, third=FIXED, first=None, **production):
    stages = stage("sine", 8, **SIZES["sine"]), stage(1, -6, **SIZES["1"]), stage(4, 3, **SIZES["4"])
    for entry, tolerance in zip(stages, (first, second, third), strict=True):
        entry |= {"tolerance": tolerance} if tolerance else {}
    return instrument(*stages, production={"tolerance": "0.02 mm", "start_tolerance": "1 deg"} | production)


def test_each_start_follows_from_the_lever_before_it():
    built, x = as_built(chain()), np.linspace(-2, 2, 5)
    errors = {"start1": 0.02, "r2": 0.3, "arm_angle2": 0.004, "squareness2": 0.001, "arm_angle3": -0.002}
    assert {"start2", "start3"}.isdisjoint(built.exact)
    output = Program([built.output])({n: v + errors.get(n, 0) for n, v in built.exact.items()} | built.at(x))[0]

    first = reference.angle("sine", SIZES["sine"], x, math.radians(8) + 0.02, 1)[0]
    second = reference.angle("1", {"r": 30.3, "l": 52}, first - math.radians(8), math.radians(-6) + 0.003, 1)[0]
    as_drawn = reference.angle("1", SIZES["1"], np.zeros(1), math.radians(-6), 1)[0]
    third = reference.angle("4", SIZES["4"], second - as_drawn, math.radians(3) - 0.002, 1)[0]
    assert output == approx(third - third[2], abs=1e-12)


def test_the_specs_own_start_tolerance_stays_from_the_frame_and_a_saved_file_keeps_both(tmp_path):
    path = tmp_path / "design.toml"
    path.write_text(design_text(chain(third=None)), encoding="utf-8")
    bands = {variable.name: math.degrees(variable.law.tolerance) for variable in as_built(synth.load(path)).made}
    assert [bands[name] for name in ("start1", "arm_angle2", "squareness2", "start3")] == approx([1, 0.05, 0.02, 1])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"first": FIXED}, "no lever before it"),
        ({"second": FIXED | {"start": "1 deg"}}, "keep one"),
        ({"adjust": ["k1", "start1"]}, "adjusting start1 turns that shaft"),
    ],
)
def test_an_arm_that_cannot_be_fixed_is_refused(arguments, cause):
    with pytest.raises(synth.InputError, match=cause):
        chain(**arguments)
