"""Records that are filtered and thinned before they are fitted."""

import numpy as np
import pytest
from signals import noise

import chirplike
from chirplike.api.extent.narrowing import narrowed

pytestmark = pytest.mark.filterwarnings("error::chirplike.ChirplikeWarning")
RATE, N = 48_000, 200_000
SECONDS = np.arange(N) / RATE
TONES = {440.0: 1.0, 23_000.5: 0.3, 9876.543: 0.1}
CLEAN = 5 + sum(size * np.cos(2 * np.pi * hz * SECONDS - 1) for hz, size in TONES.items())


@pytest.mark.parametrize("seed", range(5))
def test_narrowing_keeps_each_tone_as_it_is(seed):
    rng = np.random.default_rng(seed)
    n, count = rng.integers(40_000, 300_000), rng.integers(1, 7)
    alphas, phases = rng.uniform(0, np.pi, count), rng.uniform(0, 7, count)

    def wave(t):
        return 3 + np.exp(-t / n) * np.cos(np.outer(t, alphas) + phases).sum(axis=1)

    thin = narrowed(wave(np.arange(n)), None, ())
    places = thin.first + thin.stride * np.arange(len(thin.values))
    assert np.ptp(places) > 0.96 * n and np.abs(thin.values - wave(places)).max() < 1e-5
    for alpha in alphas:
        sign, turns = thin.unaliased(aliased := thin.aliased(alpha))
        assert (sign * aliased + 2 * np.pi * turns) / thin.stride == pytest.approx(alpha)


def test_the_estimates_reach_the_bound_for_all_the_samples(tmp_path):
    chirplike.describe(CLEAN + 0.1 * noise(0, N), sample_rate=RATE).save(tmp_path / "fit.json")
    fit = chirplike.load(tmp_path / "fit.json")
    table, sizes = fit.components, np.array(list(TONES.values()))
    assert fit.n < N / 5 and (np.abs(table["amplitude"] - sizes) < 4 * table["amplitude_se"]).all()
    assert (np.abs(table["frequency_hz"] - list(TONES)) < 4 * table["frequency_hz_se"]).all()
    bound = np.sqrt(24) * 0.1 / sizes * N**-1.5 * RATE / (2 * np.pi)
    assert table["frequency_hz_se"].values == pytest.approx(bound, rel=0.3)
    assert fit.explained_variance == pytest.approx(1 - 0.01 / (CLEAN.var() + 0.01), abs=1e-3)
    assert fit.constant == pytest.approx(5, abs=2e-3) and (table["false_alarm"] < 1e-6).all()
    assert "filtered and thinned" in fit.summary() and fit.plot().axes


@pytest.mark.slow
def test_known_and_band_apply():
    y = CLEAN + 0.1 * noise(0, N)
    fit = chirplike.describe(y, sample_rate=RATE, known=9876.543, band=(20_000, 24_000))
    assert fit.components["frequency_hz"].values == pytest.approx([23_000.5, 9876.543], abs=0.01)
    assert fit.components["frequency_hz_se"][1] == 0


def test_a_long_window_of_noise_holds_nothing():
    with pytest.warns(chirplike.ChirplikeWarning, match="No component stands out"):
        fit = chirplike.describe(noise(0, N), sample_rate=RATE, length=N - 1)
    assert fit.p == 0 and fit.summary() and fit.plot().axes


def test_the_robust_estimator_refuses_a_window_that_would_be_narrowed():
    with pytest.raises(chirplike.InputError, match="robust estimator takes up to 131,072"):
        chirplike.describe(CLEAN, "damped", sample_rate=RATE, length=N, method="robust")


def test_more_known_frequencies_than_there_is_room_for_are_refused():
    known = np.random.default_rng(0).uniform(100, 23_000, 60)
    with pytest.raises(chirplike.InputError, match="room for only"):
        chirplike.describe(CLEAN, "chirp-like", sample_rate=RATE, length=N, known=known)


@pytest.mark.slow
def test_the_intervals_cover():
    hits = []
    for seed in range(60):
        fit = chirplike.describe(CLEAN + noise(seed, N), "chirp-like", sample_rate=RATE, length=N)
        bounds = fit.conf_int().query("parameter == 'frequency_hz'")[:3]
        hits += list((bounds["lower"] < list(TONES)) & (bounds["upper"] > list(TONES)))
    assert 0.9 <= np.mean(hits) < 1
