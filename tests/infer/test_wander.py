"""The interval for the pitch, where harmonics wander on their own."""

from dataclasses import replace

import numpy as np
import pytest

import chirplike
from chirplike.core.components import Kind
from chirplike.core.design import jacobian
from chirplike.core.samples import even_sampling
from chirplike.core.refine import FINE, refine
from chirplike.core.uncertainty.covariance import layout, uncertainty
from chirplike.core.uncertainty.sandwich import t_quantile
from chirplike.core.uncertainty.wander import wander

N, PITCH, TRIALS = 300, 0.25, 200
AMPLITUDES = np.array([1, 0.2, 0.1])  # the first has most of the say
KINDS = np.array([[Kind.HARMONIC]])


def voices(drift, count):
    """Each harmonic's size and phase walk at random, by `drift` times its number in all."""
    rng, h = np.random.default_rng(0), np.arange(1, len(AMPLITUDES) + 1)[:, None]
    steps = rng.standard_normal((count, len(h), N, 2)) @ [1, 1j]
    waves = np.exp(h * (1j * PITCH * np.arange(N) + drift * steps.cumsum(axis=2) / np.sqrt(N)))
    return AMPLITUDES @ waves.real + 0.01 * rng.standard_normal((count, N))


def fitted(drift):
    rates = np.tile([PITCH, 0, 0, 0, 0, (N + 1) / 2], (TRIALS, 1, 1))
    kinds = KINDS.repeat(TRIALS, axis=0)
    y = voices(drift, TRIALS)
    return refine(y, even_sampling(N), kinds, rates, 1, 0.0, FINE, len(AMPLITUDES))[0]


def coverage(estimate, skirts):
    errors, place = uncertainty(estimate, 1, skirts=skirts), layout(KINDS, 1, len(AMPLITUDES))[0, 2]
    half = np.sqrt(errors.covariance[:, place, place]) * t_quantile(0.95, errors.dof[:, 0])
    return np.mean(np.abs(estimate.rates[:, 0, 0] - PITCH) < half)


def test_the_interval_holds_the_pitch_of_wandering_harmonics():
    estimate = fitted(0.1)
    assert coverage(estimate, skirts=False) < 0.92 <= coverage(estimate, skirts=True)


def test_steady_harmonics_are_seldom_widened():
    estimate = fitted(0.0)
    widened = [wander(estimate, *each)[0] > 0 for each in enumerate(jacobian(estimate, 1))]
    assert np.mean(widened) < 0.15
    assert 0.92 <= coverage(estimate, skirts=True) <= 0.98


def test_all_rows_share_the_freedom_and_older_fits_keep_theirs():
    fit = chirplike.fit(voices(0.1, 1)[0], "harmonic", p=3)
    dofs = fit.components["dof"].to_numpy()
    assert dofs == pytest.approx(fit.uncertainty.dof[0, :3]) and np.ptp(dofs) == 0
    assert replace(fit, skirts=False).uncertainty.dof[0, 0] > dofs[0]
