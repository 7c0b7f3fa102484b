"""Other linkages in the place of a good design's own."""

import numpy as np
import pytest
from instruments import instrument

import synth
from synth.candidates.family import Batch, Family
from synth.model.chains import chains_of
from synth.search.effort import plan_for
from synth.search.finalists import least_error, polished_minima
from synth.search.polish.objective import Objective
from synth.search.starts import appraised
from synth.search.substitutes import best_substitutes

# Random restarts end at this local minimum: the logarithms of the arms, the start and the branch, stage by stage.
USUAL = [3.4859, 3.5233, 3.4032, 3.4344, 0.3671, 1, 4.6051, 2.7047, 2.3026, 4.5955, -0.0648, -1]


@pytest.mark.slow
def test_substitutes_lead_from_the_usual_minimum_of_two_fourbars_to_a_better_one():
    spec = instrument(
        input={"range": [1, 50], "travel": "90 deg"},
        scale={"swing": "90 deg", "function": "log10(x)", "zero": "free"},
        envelope={"E": "1 deg"},
        limits={"arm": ["10 mm", "100 mm"], "pressure_angle": "70 deg"},
    )
    family, only = Family(spec, chains_of(spec, ["fourbar+fourbar"])), np.arange(1)
    plan = plan_for(family, "normal", 1)
    objective = Objective(family, plan.nodes)
    usual = polished_minima(objective, appraised(objective, Batch(family, only), np.array([USUAL]).T), only)
    others = polished_minima(objective, best_substitutes(objective, usual, 0, plan, sweeps=2), only)
    before, after = (synth.check(least_error(objective, pool)[0].assessment.design) for pool in (usual, others))
    assert before.passes
    assert after.passes
    assert after.utilisation < 0.96 * before.utilisation
