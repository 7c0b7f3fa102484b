"""`help` on a public name is enough to use it, and its example is true."""

import doctest
import inspect
import re

import pytest

import synth

PUBLIC = {name: getattr(synth, name) for name in synth.__all__}
METHODS = {
    method.__qualname__: method
    for owner in (synth.Ranking, synth.Front, synth.InputError, synth.Result, synth.Stage, synth.Calibration)
    for name, method in inspect.getmembers(owner, inspect.isfunction)
    if name in ("save", "plot", "to_dict", "at")
}
DOCUMENTED = PUBLIC | METHODS


@pytest.mark.parametrize("name", [name for name, thing in DOCUMENTED.items() if inspect.isfunction(thing)])
def test_a_function_explains_its_arguments_in_order_and_its_result(name):
    text = inspect.getdoc(DOCUMENTED[name])
    explained = [word for names in re.findall(r"^(\w[\w, ]*) : ", text, re.MULTILINE) for word in names.split(", ")]
    assert explained == [word for word in inspect.signature(DOCUMENTED[name]).parameters if word != "self"]
    assert "\nReturns\n-------\n" in text


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(DOCUMENTED[name]), {"synth": synth}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted
    assert not failed
