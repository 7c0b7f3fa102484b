"""Reading a scale that is a length or is given outright, and the chains that go with it."""

import tomllib

import pytest
from instruments import instrument, stage

import synth
from synth.files.documents.mechanism.mechanisms import catalog_folder
from synth.model.chains import chains_of

SHAFT = {"input": {"range": "±20 deg"}, "envelope": {"E": "1 deg"}}
LIFT = SHAFT | {"scale": {"swing": "1 in"}, "envelope": {"E": "0.1 mm"}}
BOWL = SHAFT | {"scale": {"function": "x^2/10", "unit": "deg"}}
LATER = ("plunger", "flatscale", "mirror", "crankslider", "couplerpoint", "rack", "hooke")
DOUBLER = {"takes": "angle", "output": "2*alpha", "pressure_angle": "0"}


def catalog_file(name, /, **changes):
    return tomllib.loads((catalog_folder("mechanisms") / f"{name}.toml").read_text(encoding="utf-8")) | changes


def default_chains(**tables):
    return [[each.name for each in chain] for chain in chains_of(instrument(**tables), None)]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (BOWL | {"envelope": {"E": "1 %"}}, "envelope.E: bounds a reading's error, but scale.function turns back"),
        (BOWL | {"envelope": {"m": "1 %"}}, "envelope.m: bounds a reading's"),
        (BOWL | {"envelope": {"class": "EN 837-1 1.6"}}, "envelope.class: bounds a reading's"),
        ({"scale": {"function": "0", "unit": "mm"}}, 'envelope.E: .* is constant.*on = "output"'),
        ({"scale": {"function": "max(x, 0)", "unit": "deg"}}, "scale.function: stands still"),
        (BOWL | {"production": {"tolerance": "0.1 mm", "trim": True}}, "production.trim: sets the swing"),
        (BOWL | {"search": {"sense": "rising"}}, "search.sense: cannot be rising"),
        ({"scale": {"function": "-x", "unit": "deg"}, "search": {"sense": "rising"}}, "scale.function is falling"),
        ({"scale": {"function": "x", "unit": "deg", "swing": "5 deg"}}, "scale.unit: cannot be given together"),
        ({"scale": {"function": "x", "unit": "%"}}, "scale.unit: must be a unit of angle or of length"),
        ({"scale": {"unit": "deg"}}, "scale.unit: needs scale.function"),
        ({"scale": {"function": "x"}}, "scale.swing: is missing.*scale.unit"),
        ({"scale": {"function": "1/x", "unit": "deg"}}, "scale.function: has no finite value"),
        ({"scale": {"swing": "20 mm"}, "envelope": {"E": "1 deg"}}, "envelope.E: 'deg' is the wrong unit"),
        (LIFT | {"envelope": {"E": "1 deg", "on": "output"}}, "envelope.E: must be a length"),
        (LIFT | {"search": {"chains": "*+*"}}, "search.chains: .* the scale is a length"),
        (LIFT | {"search": {"chains": "3"}}, "search.chains: '3' gives an angle"),
        (LIFT | {"search": {"chains": "plunger+mirror"}}, "'mirror' takes an angle, but 'plunger', .* gives a length"),
        (SHAFT | {"search": {"chains": "plunger"}}, "'plunger' gives a length, but the scale is an angle"),
        ({"mechanisms": [catalog_file("plunger", name="own", gives="angle")]}, "output: must be an angle"),
        ({"mechanisms": [DOUBLER | {"name": "own", "gives": "length"}]}, "output: must be a length"),
        ({"mechanisms": [catalog_file("couplerpoint", tracer={"point": "C", "axis": [0, 1]})]}, "points: do not move"),
        ({"mechanisms": [catalog_file("hooke", couple=[0, 0, 1])]}, "points: do not move"),
        ({"mechanisms": [DOUBLER | {"name": "rack"}] * 2}, "'rack' is taken"),
    ],
)
def test_bad_input_names_its_key(tables, message):
    with pytest.raises(synth.InputError, match=message):
        instrument(**tables)


def test_a_design_must_end_in_what_its_scale_is():
    with pytest.raises(synth.InputError, match=r"stage\[1\].mechanism: '3' gives an angle"):
        instrument(stage(3, r=30, l=10), **LIFT)


def test_the_default_chains_give_what_the_scale_is():
    assert not {name for tables in ({}, SHAFT) for chain in default_chains(**tables) for name in chain} & set(LATER)
    assert {chain[-1] for chain in default_chains(**LIFT)} == set(LATER[:4])
    assert ["tangent", "4", "mirror"] in default_chains(scale={"swing": "20 mm"})
    assert default_chains(**BOWL) == [["fourbar"]]
    assert default_chains(**LIFT | {"scale": {"function": "0", "unit": "mm"}}) == [["couplerpoint"], ["crankslider"]]


def test_a_table_of_lengths_is_a_scale():
    spec = instrument(**LIFT | {"scale": {"table": [["x (deg)", "lift (in)"], [-20, 0], [0, 0.4], [20, 1]]}})
    assert (spec.gives, spec.scale.total) == ("length", pytest.approx(25.4))


@pytest.mark.parametrize("name", LATER)
def test_an_own_mechanism_keeps_a_name_that_the_catalog_has_too(name):
    tables = SHAFT | {"scale": {"swing": "80 deg"}, "mechanisms": [DOUBLER | {"name": name}]}
    assert synth.check(instrument(stage(name), **tables)).utilisation == pytest.approx(0, abs=1e-9)
    assert [name] in default_chains(**tables)


@pytest.mark.parametrize("name", LATER)
def test_a_users_file_can_be_any_of_the_catalogs(name):
    own = catalog_file(name, name="own")
    chains = default_chains(mechanisms=[own], scale={"swing": "20 mm"})
    assert any("own" in chain for chain in chains)
