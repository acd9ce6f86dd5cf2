"""The robust estimator, and what the others say of samples that dominate them."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from signals import VOWELS, noise, vowel

import chirplike
from benchmarks.known_signals import CASES
from benchmarks.weighting import ratios_and_hits
from chirplike.core.noise.colour import Colour, whitening_matrix

T = np.arange(400)
TONE = np.cos(0.21 * T + 1)


def estimates(fit):
    return fit.components.loc[0, ["alpha", "amplitude"]].to_numpy(float)


@pytest.mark.parametrize("model", ["chirp-like", "auto"])
def test_one_wild_sample_is_set_aside_or_else_named(model):
    y = TONE + 0.1 * noise(0, 400)
    y[200] = -999
    fit = chirplike.fit(y, model, "robust")
    assert (fit.p, fit.q, fit.outliers.tolist(), fit.warnings) == (1, 0, [200], ())
    assert estimates(fit) == pytest.approx([0.21, 1], rel=0.02)
    with pytest.warns(chirplike.ChirplikeWarning) as caught:
        assert 200 in chirplike.fit(y, model, "joint").outliers
    assert any("sample 200 (-999)" in str(warning.message) for warning in caught)


@pytest.mark.filterwarnings("ignore:Unresolved")
def test_the_papers_estimator_names_a_wild_sample_too():
    y = np.where(T == 7, 500, TONE + 0.1 * noise(0, 400))
    with pytest.warns(chirplike.ChirplikeWarning, match=r"sample 7 \(500\)"):
        chirplike.fit(y, method="sequential", p=1, q=0)


def test_clipped_samples_do_not_shrink_the_amplitude(tmp_path):
    y = np.clip(TONE + 0.05 * noise(0, 400), -0.6, 0.6)
    np.save(tmp_path / "clipped.npy", y)
    with pytest.warns(chirplike.ChirplikeWarning, match="look clipped.*aside"):
        recording = chirplike.read(tmp_path / "clipped.npy")
    assert chirplike.fit(recording, method="joint", p=1, q=0).warnings == recording.warnings
    assert estimates(chirplike.fit(recording)) == pytest.approx([0.21, 1], rel=0.04)
    fit = chirplike.fit(recording, "auto", "robust")
    assert (fit.p, fit.q, fit.warnings) == (1, 0, ())
    assert estimates(fit) == pytest.approx([0.21, 1], rel=0.04)
    assert set(np.flatnonzero(np.abs(y) == 0.6)) <= set(fit.outliers)


@pytest.mark.parametrize("seed", range(3))
def test_in_white_noise_it_is_least_squares(seed):
    y = TONE + 0.3 * noise(seed, 400)
    robust, joint = (chirplike.fit(y, method=method) for method in ("robust", "joint"))
    assert estimates(robust) == pytest.approx(estimates(joint), rel=1e-6)


@pytest.mark.parametrize("name", VOWELS)
def test_glottal_pulses_are_not_outliers(name):
    assert not chirplike.fit(vowel(name), "harmonic", "robust").outliers.size


def test_the_first_cycle_of_a_ring_down_is_no_outlier():
    y = 50 * np.exp(-0.15 * T) * np.cos(0.9 * T) + 0.1 * noise(0, 400)
    fit = chirplike.fit(y, "damped", "robust")
    assert not fit.outliers.size
    assert fit.components.decay.tolist() == pytest.approx([0.15], rel=0.01)


def test_harmonics_are_found_under_a_far_louder_rumble():
    rng, t = np.random.default_rng(0), np.arange(1000)
    rumble = lfilter([1], [1, -1.94, 0.945], rng.standard_normal(1500))[500:]
    orders = sum(0.012 * np.cos(0.08 * h * t + rng.uniform(0, 7)) for h in range(4, 20))
    y = orders + 0.3 * rumble / rumble.std()
    fit = chirplike.fit(y, "harmonic", "robust", f0_range=(0.03, 0.3))
    assert fit.pitch["f0"] == pytest.approx(0.08, rel=1e-3)


@pytest.mark.filterwarnings("ignore:Unresolved")
def test_a_series_with_no_sample_to_spare_is_still_fitted():
    y = np.where(T[:7] == 3, 30, np.cos(T[:7]))
    assert chirplike.fit(y, method="robust", p=1, q=0).n == 7


def test_whitening_is_exact_for_an_autoregression_even_across_gaps():
    times, weights = np.arange(30.0), np.ones(30)
    weights[[4, 10, 11, 12]] = 0
    matrix = whitening_matrix(times, weights, Colour((0.8,))).toarray()[weights > 0]
    whitened = matrix @ toeplitz(0.8**times) @ matrix.T
    assert whitened / whitened[0, 0] == pytest.approx(np.eye(26), abs=1e-6)


@pytest.mark.parametrize("condition", ["clicks", "fading", "AR(1)"])
def test_it_is_near_the_bound_that_knows_the_noise(condition):
    ratios, _ = ratios_and_hits("chirp-like", condition, "robust", trials=15)
    # Least squares is at 3 to 5, and 45 errors give their root mean square to about 11%.
    assert np.sqrt(np.mean(ratios**2)) < 1.25 * 1.33


@pytest.mark.slow
@pytest.mark.parametrize("model", CASES)
def test_every_model_is_efficient_and_its_intervals_cover(model):
    runs = [ratios_and_hits(model, noise, "robust", 15) for noise in ("clicks", "fading", "AR(1)")]
    ratios, hits = (np.vstack(part) for part in zip(*runs, strict=True))
    assert np.sqrt(np.mean(ratios**2)) < 1.25
    assert hits.mean() > 0.95 - 3 * np.sqrt(0.95 * 0.05 / len(hits))
