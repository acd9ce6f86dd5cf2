"""The workflow's searches for the paper's two models."""

import numpy as np
from signals import ONE_COMPONENT, noise, wave

from chirplike.app.workflow.steps.paper_fits import search_paper_models


def test_side_by_side_they_select_what_they_do_in_turn():
    y = wave(ONE_COMPONENT, 200) + noise(0, 200)
    alone, together = (search_paper_models(y, {"max_components": 4}, cores) for cores in (1, 2))
    assert list(together) == ["chirp-like", "chirp"]
    assert together["chirp-like"][0]["joint"].order == (1, 1)
    for model, (selections, _) in together.items():
        for method, selection in selections.items():
            np.testing.assert_equal(selection.tried, alone[model][0][method].tried)
