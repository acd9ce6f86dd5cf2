"""Order selection."""

import numpy as np
import pytest
from signals import ONE_COMPONENT, TWO_COMPONENT, noise, vowel, wave

import chirplike

THREE_TONES = [(2, 1, 0.5, 0), (1, -1.5, 1.3, 0), (1, 1, 2.2, 0)]


@pytest.mark.parametrize(("model", "per_component"), [("chirp-like", 3), ("chirp", 4)])
def test_bic_is_the_papers(model, per_component):
    fit = chirplike.fit(wave(ONE_COMPONENT, 100) + noise(0, 100), model, criterion="bic")
    penalty = 2 * per_component * (fit.p + fit.q) * np.log(100)
    assert fit.bic == pytest.approx(100 * np.log(np.sum(fit.residuals**2)) + penalty)
    assert fit.orders["score"].min() == pytest.approx(fit.bic)


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
@pytest.mark.parametrize("y", [wave(TWO_COMPONENT, 120) + 3 * noise(1, 120), vowel("EEE")[:120]])
def test_the_sequential_order_is_the_minimum_of_the_whole_table(y):
    table = {
        (p, q): chirplike.fit(y, method="sequential", p=p, q=q).bic
        for p in range(16)
        for q in range(5)
    }
    fit = chirplike.fit(y, method="sequential")
    assert (fit.p, fit.q) == min(table, key=table.get)


@pytest.mark.parametrize("method", ["sequential", "joint"])
def test_one_order_can_be_fixed_and_the_other_chosen(method):
    y = wave(TWO_COMPONENT, 300) + 4 * noise(0, 300)
    fits = chirplike.fit(y, method=method, p=2), chirplike.fit(y, method=method, q=2)
    assert [(fit.p, fit.q) for fit in fits] == [(2, 2), (2, 2)]


def share_of_right_orders(phi, criterion, trials):
    signals = (wave(THREE_TONES, 500) + noise(seed, 500, phi) for seed in range(trials))
    fits = (chirplike.fit(y, criterion=criterion) for y in signals)
    return np.mean([(fit.p, fit.q) == (3, 0) for fit in fits])


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
@pytest.mark.parametrize(
    ("phi", "trials"),
    [(0.8, 20), *(pytest.param(phi, 200, marks=pytest.mark.slow) for phi in (0, 0.5, 0.8, 0.9))],
)
def test_ar_bic_finds_the_order_in_coloured_noise(phi, trials):
    assert share_of_right_orders(phi, "ar-bic", trials) >= 0.95


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
def test_the_papers_bic_does_not():
    assert share_of_right_orders(0.9, "bic", 6) < 0.5


def test_an_order_at_its_limit_is_warned_of():
    with pytest.warns(chirplike.ChirplikeWarning, match="at its limit of 2"):
        chirplike.fit(wave(TWO_COMPONENT, 200) + noise(0, 200), max_components=2)


def test_white_noise_gets_no_component_and_a_warning():
    with pytest.warns(chirplike.ChirplikeWarning, match="No component"):
        fit = chirplike.fit(noise(0, 300))
    assert (fit.p, fit.q, len(fit.components)) == (0, 0, 0)
    assert list(fit.conf_int()["parameter"]) == ["constant"]


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("model", ["chirp-like", "chirp"])
@pytest.mark.parametrize("method", ["sequential", "joint"])
@pytest.mark.parametrize(
    "y",
    [
        np.cos(np.pi / 4 * np.arange(1, 65)),
        wave(ONE_COMPONENT, 64),
        wave(ONE_COMPONENT, 16),
        (-1.0) ** np.arange(64),
        np.arange(64.0),
        np.arange(64.0) ** 2,
        np.eye(64)[20],
        np.arange(64) > 30,
    ],
    ids=["tone", "paper", "short", "nyquist", "line", "parabola", "click", "step"],
)
def test_signals_without_noise_end_with_a_finite_fit(y, model, method, tmp_path):
    fit = chirplike.fit(y, model, method)
    assert np.isfinite(fit.bic) and np.isfinite(fit.conf_int()[["lower", "upper"]].values).all()
    assert fit.sse <= np.var(y) * len(y) * (1 + 1e-9)
    assert fit.sse == pytest.approx(np.sum((y - fit.predict(np.arange(1, len(y) + 1))) ** 2))
    assert len(fit.residual_tests()) in (0, 4) and "Order" in fit.summary()
    fit.save(tmp_path / "fit.json")
