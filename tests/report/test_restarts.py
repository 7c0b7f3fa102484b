"""What a result says of the search's restarts."""

from dataclasses import replace

import pytest
from instruments import PASSING, instrument

import synth
from synth.report.words.results import ranking_words, result_words


@pytest.mark.parametrize(("agreed", "finding", "doubtful"), [(3, "3 of 4 agree", False), (1, "1 of 4 agrees", True)])
def test_a_design_that_one_restart_alone_found_gets_a_caution(agreed, finding, doubtful):
    result = replace(synth.check(instrument(*PASSING)), restarts=4, restarts_agreed=agreed)
    text = dict(result_words.findings(result))["Restarts"]
    assert text.startswith(finding)
    assert ("a better design may exist" in text) == ("of 4 restarts" in ranking_words.note(result)) == doubtful
