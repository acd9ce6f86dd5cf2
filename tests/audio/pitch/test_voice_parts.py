"""Each fast part of the voice tracker against a slow, direct twin."""

import itertools
from pathlib import Path

import numba
import numpy as np
import pytest
from scipy import signal
from scipy.optimize import least_squares
from voices import RATE, gliding, voice

from chirplike.audio.pitch import evidence, network
from chirplike.audio.pitch.kernels.arithmetic import power_spectrum, twiddles
from chirplike.audio.pitch.kernels.basis import amplitudes_of, basis_of, sound_of
from chirplike.audio.pitch.path import cheapest_states
from chirplike.audio.pitch.shape import refine_shapes
from chirplike.audio.pitch.sound import Conditioned
from chirplike.core.component import Component
from chirplike.core.design import design_matrix
from chirplike.core.samples import even_sampling
from chirplike.models.families.harmonic import HARMONIC


@numba.njit
def fitted_by_the_basis(samples, weight, shape, tau, count):
    basis = basis_of(shape, tau)
    real, imag = amplitudes_of(basis, samples, weight, count)
    return sound_of(basis, real, imag)


@numba.njit
def spectrum_of(values):
    return power_spectrum(values, twiddles(len(values)))


def dense_fit(samples, weight, shape, rate, origin, count):
    """The weighted fit through the library's general design matrix; t = 1…n."""
    per_sample = shape * [2 * np.pi, np.pi, np.pi / 3, 1, 1] / float(rate) ** np.r_[1, 2, 3, 1, 2]
    series = Component(HARMONIC, per_sample, origin, count)
    design = design_matrix([series[None]], even_sampling(len(samples)), 0).T
    root = np.sqrt(weight)
    return design @ np.linalg.lstsq(design * root[:, None], samples * root)[0]


@pytest.mark.parametrize("counts", [(1, 1), (2, 7), (24, 13), (36, 36)])
def test_the_basis_fits_as_the_general_design_matrix_does(counts):
    rng = np.random.default_rng(1)
    samples, weight = rng.normal(size=(2, 601)), rng.uniform(0.1, 1, (2, 601))
    shapes = np.array([[110, 300, -4000, 12, -200], [170, -500, 9000, -8, 100.0]])
    tau = np.tile(np.arange(-300, 301) / RATE, (2, 1))
    for i, count in enumerate(counts):
        single = [each[i].astype(np.float32) for each in (samples, weight, tau)]
        fitted = fitted_by_the_basis(*single[:2], shapes[i], single[2], count)
        expected = dense_fit(samples[i], weight[i], shapes[i], RATE, 301, count)
        np.testing.assert_allclose(fitted, expected, atol=1e-4)


@pytest.mark.parametrize(("count", "size"), [(1, 4), (8, 8), (241, 256), (1500, 2048)])
def test_the_compiled_spectrum_is_numpys(count, size):
    values = np.random.default_rng(count).normal(size=count).astype(np.float32)
    expected = np.abs(np.fft.rfft(values, size)) ** 2
    np.testing.assert_allclose(spectrum_of(values), expected, atol=1e-5 * expected.max())


@pytest.mark.parametrize("time", [0.1, 0.17, 0.31])
def test_refinement_reaches_the_least_squares_minimum(time):
    sound = Conditioned(voice(gliding, snr_db=20), RATE, RATE / 2, 1)
    start = np.array([[1.01 * gliding(time), 700 * np.cos(4 * np.pi * time), 0, 0, 0]])
    scale = np.array([1, 1e2, 1e4, 10, 1e3])
    prior = start, 1e4 * scale[None]
    found = refine_shapes(sound, np.array([time]), 0.05, start, prior, np.array([10]), True)
    around = np.arange(-400, 401)
    samples, weight = sound.samples[round(time * RATE) + around], 1 - (around / 400) ** 2

    def residuals(shape):
        fitted = dense_fit(samples, weight, shape * scale, RATE, (len(samples) + 1) / 2, 10)
        return np.sqrt(weight) * (samples - fitted)

    best = least_squares(residuals, start[0] / scale).x * scale
    assert (np.abs(found.values[0] - best) < 0.25 * np.sqrt(np.diag(found.covariance[0]))).all()


@pytest.mark.parametrize(("taps", "gap"), [(3, 1), (3, 2), (1, 16), (1, 64)])
def test_a_layer_is_a_sum_of_correlations(taps, gap):
    rng = np.random.default_rng(gap)
    values, weight = rng.normal(size=(4, 9, 30)), rng.normal(size=(4, 4, taps, 3))
    spread = np.zeros((4, 4, taps, 2 * gap + 1))
    spread[..., ::gap] = weight
    expected = [
        sum(signal.correlate(x.clip(0), w, "same") for x, w in zip(values, own, strict=True))
        for own in spread
    ]
    np.testing.assert_allclose(network.convolved(values, weight, gap), expected, atol=1e-4)


def test_the_network_weighs_pitches_alike_in_blocks_of_any_size(monkeypatch):
    seen = evidence.evidence_of(voice(gliding, 1, evidence.RATE, snr_db=0), 1.0)
    whole = network.trained().judge(seen)
    monkeypatch.setattr(network, "_FRAMES_AT_ONCE", 7)
    for cut, expected in zip(network.trained().judge(seen), whole, strict=True):
        np.testing.assert_allclose(cut, expected, atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_the_path_is_the_cheapest_of_all(seed):
    rng = np.random.default_rng(seed)
    costs, moves = rng.uniform(size=(6, 3)), rng.uniform(size=(6, 3, 3))

    def cost(states):
        return costs[range(6), states].sum() + moves[range(1, 6), states[1:], states[:-1]].sum()

    best = min(itertools.product(range(3), repeat=6), key=cost)
    assert tuple(cheapest_states(costs, moves[1:])) == best


def test_the_networks_give_what_they_gave_in_training():
    with np.load(Path(__file__).with_name("trained.npz")) as probe:
        verdicts = network.trained().judge(
            evidence.Evidence(*map(probe.get, evidence.Evidence._fields))
        )
        assert 0.05 < probe["verdicts"][0].mean() < 1
        np.testing.assert_allclose(
            verdicts.pitches[:, :: evidence.STRIDE], probe["pitches"], atol=1e-3
        )
        np.testing.assert_allclose(verdicts[1:], probe["verdicts"], atol=1e-3)
