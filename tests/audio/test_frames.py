"""Any model frame by frame, and the quick search behind it."""

import numpy as np
import pytest

import chirplike
from chirplike.models.families import chirp
from chirplike.models.scans.pursuit import strongest_chirp

RATE = 8000
T = np.arange(1000) / RATE


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")


def sweeps(seed=0):
    """500 Hz rising by 4 kHz a second, and 3 kHz falling by 6."""
    clean = np.cos(2 * np.pi * (500 * T + 2000 * T**2))
    clean += 0.3 * np.sin(2 * np.pi * (3000 * T - 3000 * T**2))
    return clean, clean + np.random.default_rng(seed).normal(0, 0.03, len(T))


@pytest.mark.parametrize("seed", range(6))
def test_the_grid_finds_nearly_the_peak_that_a_fine_direct_sum_finds(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(30, 70))
    y, t = rng.normal(size=n), np.arange(1, n + 1)
    alphas, betas = np.linspace(-np.pi, np.pi, 16 * n), np.linspace(0, np.pi / 2 / n, 2 * n)
    sums = (y * np.exp(-1j * np.outer(betas, t * t))) @ np.exp(-1j * np.outer(t, alphas))
    alpha, beta = strongest_chirp(y)
    assert abs(y @ np.exp(-1j * (alpha * t + beta * t * t))) > 0.85 * np.abs(sums).max()


@pytest.mark.parametrize("p", [2, 8])
def test_the_quick_search_agrees_with_a_full_fit(p):
    rng, t = np.random.default_rng(p), np.arange(1, 301)
    starts = np.linspace(0.3, 2.8, p) + rng.uniform(-0.05, 0.05, p)
    y = sum(0.7**i * np.cos(a * t + rng.normal(0, 1e-4) * t * t + i) for i, a in enumerate(starts))
    y += 5 + rng.normal(0, 0.02, len(t))
    quick = chirplike.track(y, "chirp", RATE, length=300, p=p).components
    full = chirplike.fit(y, "chirp", p=p, sample_rate=RATE, rates="unaliased").components
    for name in ("frequency_hz", "sweep_hz_per_s", "amplitude"):
        assert (abs(quick[name] - full[name]) < 0.5 * full[f"{name}_se"]).all()
        assert list(quick[f"{name}_se"]) == pytest.approx(list(full[f"{name}_se"]), rel=0.1)


def test_frequencies_at_the_middles_of_the_frames_match_the_truth():
    scores = []
    for seed in range(5):
        rows = chirplike.track(sweeps(seed)[1], "chirp", RATE, p=2).components
        truth = np.where(rows.amplitude > 0.6, 500 + 4000 * rows.time_s, 3000 - 6000 * rows.time_s)
        scores += list((rows.centre_hz - truth) / rows.centre_hz_se)
    assert 0.75 < np.std(scores) < 1.3


@pytest.mark.parametrize(("length", "hop"), [(None, None), (161, 37), ("20ms", "20ms")])
def test_the_rebuilt_sound_is_aligned_from_the_first_sample_to_the_last(length, hop):
    clean, y = sweeps()
    track = chirplike.track(y, "chirp", RATE, length=length, hop=hop, p=2)
    assert np.abs(track.fitted - clean).max() < 0.05
    assert track.fitted + track.residuals == pytest.approx(y, abs=1e-12)


@pytest.mark.parametrize("model", ["chirp-like", "chirp", "damped", "chirplet"])
def test_each_frame_is_what_fit_gives_when_the_order_is_chosen(model):
    y = np.sin(2 * np.pi * 700 * T[:256]) + np.random.default_rng(0).normal(0, 0.05, 256)
    track = chirplike.track(y, model, RATE, length=128, hop=128)
    second = chirplike.fit(y[128:], model, sample_rate=RATE, rates="unaliased")
    assert track.fitted[128:] == pytest.approx(second.fitted) and track.frames.p[1] == second.p
    assert list(track.frames.strongest_hz) == pytest.approx([700, 700], abs=2)
    assert list(track.components.centre_s) == pytest.approx([0.008, 0.024], abs=0.001)


def test_silence_a_gap_and_a_failure_each_cost_only_their_frame(monkeypatch):
    clean, y = sweeps()
    y[100:200], y[350], y[600] = 0.25, np.nan, 9.0
    pursue = chirp.pursue_chirps

    def fails_on_the_spike(family, frames, p):
        if frames.signal.max() > 0.8:
            raise np.linalg.LinAlgError
        return pursue(family, frames, p)

    monkeypatch.setattr(chirp, "pursue_chirps", fails_on_the_spike)
    with pytest.warns(chirplike.ChirplikeWarning) as caught:
        track = chirplike.track(y, "chirp", RATE, length=100, hop=100, p=2)
    assert list(track.frames.p) == [2, 0, 2, 0, 2, 2, 0, 2, 2, 2]
    assert "could not be fitted" in str(caught[-1].message)
    assert track.fitted[100:200] == pytest.approx(0.25)
    assert np.abs(track.fitted - clean)[700:].max() < 0.05
