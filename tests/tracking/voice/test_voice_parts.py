"""Each fast part of the voice tracker against a slow, direct twin."""

import itertools

import numpy as np
import pytest
from scipy.optimize import least_squares
from voices import RATE, gliding, voice

from chirplike.core.design import design_matrix
from chirplike.core.samples import even_sampling
from chirplike.tracking.voice.basis import HarmonicBasis
from chirplike.tracking.voice.candidates import correlate
from chirplike.tracking.voice.harmonics import phase_and_envelope
from chirplike.tracking.voice.path import cheapest_states
from chirplike.tracking.voice.shape import Prior, refine_shapes
from chirplike.tracking.voice.sound import Sound


def dense_fit(samples, weight, shape, rate, origin, count):
    """The weighted fit through the library's general design matrix; t = 1…n."""
    per_sample = shape * [2 * np.pi, np.pi, np.pi / 3, 1, 1] / float(rate) ** np.r_[1, 2, 3, 1, 2]
    design = design_matrix(
        np.r_[per_sample, origin][None, None], even_sampling(len(samples)), 0, count
    )[0].T
    root = np.sqrt(weight)
    return design @ np.linalg.lstsq(design * root[:, None], samples * root)[0]


@pytest.mark.parametrize("counts", [(1, 1), (2, 7), (24, 13), (36, 36)])
def test_the_basis_fits_as_the_general_design_matrix_does(counts):
    rng = np.random.default_rng(1)
    samples, weight = rng.normal(size=(2, 601)), rng.uniform(0.1, 1, (2, 601))
    shapes = np.array([[110, 300, -4000, 12, -200], [170, -500, 9000, -8, 100.0]])
    tau = np.tile(np.arange(-300, 301) / RATE, (2, 1))
    basis = HarmonicBasis(*phase_and_envelope(shapes, tau), weight, np.array(counts))
    fitted = basis.sound(basis.fit(samples))
    for i, count in enumerate(counts):
        expected = dense_fit(samples[i], weight[i], shapes[i], RATE, 301, count)
        np.testing.assert_allclose(fitted[i], expected, atol=1e-4)


@pytest.mark.parametrize("time", [0.1, 0.17, 0.31])
def test_refinement_reaches_the_least_squares_minimum(time):
    windows = Sound(voice(gliding, snr_db=20), RATE, RATE / 2, 0, 1).windows(np.array([time]), 0.05)
    start = np.array([[1.01 * gliding(time), 700 * np.cos(4 * np.pi * time), 0, 0, 0]])
    scale = np.array([1, 1e2, 1e4, 10, 1e3])
    found = refine_shapes(windows, start, Prior(start, 1e4 * scale[None]), np.array([10]), True)
    samples, weight = windows.samples[0].astype(float), windows.weight[0].astype(float)

    def residuals(shape):
        fitted = dense_fit(samples, weight, shape * scale, RATE, (len(samples) + 1) / 2, 10)
        return np.sqrt(weight) * (samples - fitted)

    best = least_squares(residuals, start[0] / scale).x * scale
    assert (np.abs(found.values[0] - best) < 0.25 * np.sqrt(np.diag(found.covariance[0]))).all()


def test_correlations_are_centred_weighted_sums():
    bands, lags, step, frame = np.random.default_rng(2).normal(size=(2, 400)), np.r_[7:40], 10, 20
    cross, energy, _ = correlate(bands, lags, step)
    weight = np.repeat([0.5, 1, 1, 1, 0.5], step) / (4 * step)
    around = frame * step + np.arange(-25, 25)
    for i, lag in enumerate(lags):
        early, late = bands[:, around - lag // 2], bands[:, around - lag // 2 + lag]
        np.testing.assert_allclose(
            cross[i, :, frame], (early * late)[:, 20:30].mean(axis=1), atol=1e-5
        )
        np.testing.assert_allclose(energy[i, :, frame], (early**2 + late**2) @ weight / 2, 1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_the_path_is_the_cheapest_of_all(seed):
    rng = np.random.default_rng(seed)
    costs, moves = rng.uniform(size=(6, 3)), rng.uniform(size=(6, 3, 3))

    def cost(states):
        return costs[range(6), states].sum() + moves[range(1, 6), states[1:], states[:-1]].sum()

    best = min(itertools.product(range(3), repeat=6), key=cost)
    assert tuple(cheapest_states(costs, moves)) == best
