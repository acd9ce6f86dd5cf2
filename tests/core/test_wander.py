"""The interval for the pitch, where harmonics wander on their own."""

from dataclasses import replace

import numpy as np

import chirplike
from chirplike.core.component import Component
from chirplike.core.design import layout
from chirplike.core.problem import Problem
from chirplike.core.refine import FINE, refine
from chirplike.core.samples import even_sampling
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.core.uncertainty.sandwich import t_quantile
from chirplike.models.families.harmonic import HARMONIC

N, PITCH, TRIALS = 300, 0.25, 200
AMPLITUDES = np.array([1, 0.2, 0.1])  # the first has most of the say


def voices(drift, count):
    """Each harmonic's size and phase walk at random, by `drift` times its number in all."""
    rng, h = np.random.default_rng(0), np.arange(1, len(AMPLITUDES) + 1)[:, None]
    steps = rng.standard_normal((count, len(h), N, 2)) @ [1, 1j]
    waves = np.exp(h * (1j * PITCH * np.arange(N) + drift * steps.cumsum(axis=2) / np.sqrt(N)))
    return AMPLITUDES @ waves.real + 0.01 * rng.standard_normal((count, N))


def fitted(drift, criterion="test"):
    """The paper's criteria allow for no wandering."""
    start = Component.of(HARMONIC, (N + 1) / 2, alpha=np.full(TRIALS, PITCH))
    settings = Settings("harmonic", criterion=criterion)
    problem = Problem(even_sampling(N), voices(drift, TRIALS), 0.0, settings)
    return refine(Solution(problem, (replace(start, harmonics=len(AMPLITUDES)),), 1), FINE)


def half_widths(fits):
    errors, place = fits.uncertainty, layout(fits.components, 1)[0][2]
    return np.sqrt(errors.covariance[:, place, place]) * t_quantile(0.95, errors.dof[:, 0])


def coverage(fits):
    return np.mean(np.abs(fits.components[0].parameter("alpha") - PITCH) < half_widths(fits))


def test_the_interval_holds_the_pitch_of_wandering_harmonics():
    assert coverage(fitted(0.1, "bic")) < 0.92 <= coverage(fitted(0.1))


def test_steady_harmonics_are_seldom_widened():
    fits = fitted(0.0)
    assert np.mean(half_widths(fits) > 1.0001 * half_widths(fitted(0.0, "bic"))) < 0.15
    assert 0.92 <= coverage(fits) <= 0.98


def test_all_rows_share_the_freedom():
    assert np.ptp(chirplike.fit(voices(0.1, 1)[0], "harmonic", p=3).components["dof"]) == 0
