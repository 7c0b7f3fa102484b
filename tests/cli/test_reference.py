"""The commands catalog, series and init."""

import pytest

import synth


def test_catalog_lists_the_mechanisms_and_admits_the_reconstructions(cli):
    listed = cli("catalog", "--json").json
    giving = {
        kind: {each["name"] for each in listed["mechanisms"] if each["gives"] == kind} for kind in ("angle", "length")
    }
    assert giving["angle"] == {
        "sine",
        "tangent",
        *"12345678",
        "fourbar",
        "slidercrank",
        "rack",
        "hooke",
        "couplerangle",
        "coil",
    }
    assert giving["length"] == {"plunger", "flatscale", "mirror", "crankslider", "couplerpoint", "bellows"}
    assert {each["name"] for each in listed["mechanisms"] if each["reconstructed"]} == set("245678")
    assert all(each["source"] and each["not_covered"] for each in listed["standards"])
    assert "Six of the eight are reconstructions" in cli("catalog").out


def test_series_of_the_sine_input_is_that_of_the_arcsine(cli):
    assert "a5 = 3/(40*k1^5)" in cli("series", "sine", "--order", "5").out
    assert r"\frac{1}{6 k_{1}^{3}}" in cli("series", "sine", "--latex").out


@pytest.mark.parametrize("arguments", [("sine+9",), ("sine", "--order", "0"), ("sine", "--order", "1000")])
def test_series_refuses_what_it_cannot_expand(arguments, cli):
    run = cli("series", *arguments)
    assert (run.code, run.out) == (2, "")


def test_init_writes_a_spec_that_a_chain_meets(cli):
    assert "synth rank spec.toml" in cli("init").out
    assert cli("rank", "spec.toml", "--chains", "sine+3", "--effort", "quick").code == 0


def test_init_shows_the_kinds_and_takes_one_by_option_or_by_the_file_s_name(cli):
    listed, helped = cli("init").out, "".join(cli("init", "--help").out.split())
    assert all(kind in listed and kind in helped for kind in ("dial-indicator", "pressure-gauge", "torque-wrench"))
    assert cli("init", "mine.toml", "--kind", "psi-gauge").code == cli("init", "psi-gauge.toml").code == 0
    assert synth.load("mine.toml").unit == synth.load("psi-gauge.toml").unit == "psi"


@pytest.mark.parametrize("options", [("--kind", "barometer"), ("--kind", "psi-gauge", "--example", "bourdon")])
def test_init_refuses_a_kind_that_it_cannot_write(options, cli, tmp_path):
    run = cli("init", *options)
    assert (run.code, "kind" in run.err) == (2, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["calibrated", "own-mechanism"])
def test_init_copies_an_example_with_its_files(name, cli):
    assert cli("init", "job/mine.toml", "--example", name).code == 0
    assert synth.load("job/mine.toml").source.document == synth.example(name).source.document


@pytest.mark.parametrize("present", ["spec.toml", "calibrated-scale.csv"])
def test_init_overwrites_nothing(present, cli, tmp_path):
    (tmp_path / present).write_text("mine")
    assert cli("init", "--example", "calibrated").code == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {present: "mine"}


def test_init_does_not_give_a_spec_the_name_of_its_own_attachment(cli, tmp_path):
    assert cli("init", "offset-flat.toml", "--example", "own-mechanism").code == 2
    assert not list(tmp_path.iterdir())
