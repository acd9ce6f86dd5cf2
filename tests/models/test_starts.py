"""The searches for chirplets, decays and pitches, against dense grids of plain least squares."""

import itertools

import numpy as np
import pytest
from signals import noise

import chirplike

N = 96
T = np.arange(N) - (N - 1) / 2
pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")


def least_sse(y, waves):
    """Over complex `waves` (points, harmonics, n), each point with a constant."""
    design = np.concatenate([waves.real, waves.imag, np.ones((len(waves), 1, N))], axis=1)
    sums = design @ y
    return (
        y @ y - np.vecdot(sums, np.linalg.solve(design @ design.mT, sums[..., None])[..., 0])
    ).min()


@pytest.mark.parametrize("seed", range(6))
def test_no_damped_tone_on_a_grid_fits_better(seed):
    rng = np.random.default_rng(seed)
    tones = (
        np.exp(-rng.uniform(0, 0.08) * (T - T[0])) * np.cos(rng.uniform(0.4, 2.7) * T) for _ in "ab"
    )
    y = sum(tones) + 0.2 * noise(seed, N)
    rates = 1j * np.linspace(0.2, 2.9, 400) - np.linspace(0, 0.1, 21)[:, None]
    assert chirplike.fit(y, "damped", p=1).sse <= least_sse(y, np.exp(rates.reshape(-1, 1, 1) * T))


@pytest.mark.parametrize("seed", range(4))
def test_no_chirplet_on_a_grid_fits_better(seed):
    def wave(centre, width, alpha, beta):
        tau = T - centre
        return np.exp(1j * (alpha * tau + beta * tau**2) - (tau / width) ** 2 / 2)

    rng = np.random.default_rng(seed)
    drawn = (rng.uniform([-30, 6, 0.8, -0.015], [30, 20, 2.3, 0.015]) for _ in "ab")
    y = sum(wave(*values).real for values in drawn) + 0.2 * noise(seed, N)
    alphas = np.linspace(0.5, 2.6, 70)[:, None, None]
    grid = itertools.product(range(-36, 37, 6), (6, 10, 15, 22), np.linspace(-0.018, 0.018, 19))
    best = min(least_sse(y, wave(centre, width, alphas, beta)) for centre, width, beta in grid)
    assert chirplike.fit(y, "chirplet", p=1).sse <= best


@pytest.mark.parametrize("seed", range(6))
def test_no_pitch_on_a_grid_fits_better(seed):
    rng, h = np.random.default_rng(seed), np.arange(1, 5)[:, None]
    phase = rng.uniform(0.3, 0.6) * (T + rng.uniform(-0.3, 0.3) * T**2 / (2 * N))
    y = (rng.uniform(0.3, 1, (4, 1)) * np.cos(h * phase + h * h)).sum(axis=0) + 0.3 * noise(seed, N)
    alphas = np.linspace(0.2, 0.65, 200)[:, None, None]
    times = (T + glide * T**2 / (2 * N) for glide in np.linspace(-0.35, 0.35, 29))
    best = min(least_sse(y, np.exp(1j * alphas * h * warped)) for warped in times)
    assert chirplike.fit(y, "harmonic", p=4).sse <= best
