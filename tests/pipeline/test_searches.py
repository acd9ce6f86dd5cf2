"""The workflow's searches for the paper's two models."""

from signals import ONE_COMPONENT, noise, wave

from chirplike.pipeline.searches import search_paper_models


def test_side_by_side_they_select_what_they_do_in_turn():
    y = wave(ONE_COMPONENT, 200) + noise(0, 200)
    alone, together = (search_paper_models(y, {"max_components": 4}, cores) for cores in (1, 2))
    assert list(together) == ["chirp-like", "chirp"]
    assert together["chirp-like"]["joint"]["kinds"] == [0, 1]
    for model, found in together.items():
        assert found | {"timing": None} == alone[model] | {"timing": None}
