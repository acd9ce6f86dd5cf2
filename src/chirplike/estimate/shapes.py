"""Plain questions about the shape of what was fitted."""

from dataclasses import replace

import numpy as np

from chirplike.core.components import (
    ALPHA,
    Kind,
    about,
    at_rest,
    energy_moments,
    envelopes,
    frequencies,
    in_full,
)
from chirplike.core.samples import Sampling
from chirplike.estimate.description import Description
from chirplike.estimate.objective import CROWDED
from chirplike.estimate.significance import NEARLY, false_alarms

_HIGHEST_DIVISOR = 6  # the strongest harmonic of a slow cycle is one of its first few


def strongest(description: Description) -> np.ndarray:
    """All six rates of the strongest row that oscillates."""
    loudness = description.loudness.reshape(len(description.rates), -1).sum(axis=1)
    return in_full(description.rates)[np.argmax(loudness * ~at_rest(description.rates))]


def sweeps(rates: np.ndarray, sampling: Sampling) -> bool:
    """Whether it crosses more than its own bandwidth while it is above half its peak."""
    loud = sampling.window[envelopes(rates, sampling, sampling.window) > 1 / 2]
    return bool(loud.size and np.ptp(frequencies(rates, loud)) * np.ptp(loud) > 2 * np.pi)


def is_level(rates: np.ndarray, sampling: Sampling) -> bool:
    """Whether it stays above half its peak."""
    return bool(envelopes(rates, sampling).min() > 1 / 2)


def fades(rates: np.ndarray, sampling: Sampling) -> bool:
    """Whether it starts near its peak and ends below half of that."""
    first, last = envelopes(rates, sampling)[[0, -1]]
    return bool(last < first / 2 and first > 1 / 2)


def dies_away(rates: np.ndarray, sampling: Sampling) -> bool:
    """Whether it fades by that much twice over, as no held voice does."""
    first, last = envelopes(rates, sampling)[[0, -1]]
    return bool(last < first / 4 and first > 1 / 2)


def steadied(description: Description) -> Description | None:
    """As sinusoids, each at the frequency where its energy is. None unless they stand out."""
    rates, sampling = in_full(description.rates), description.problem.sampling
    alphas = about(rates, energy_moments(rates, sampling)[0])[:, ALPHA]
    kinds = np.full(len(rates), Kind.SINUSOID)
    tones = replace(description, kinds=kinds, rates=np.outer(alphas, [1, 0])).refined()
    apart = tones.linear.inflation.max() <= CROWDED
    return tones if apart and false_alarms(tones).max() < NEARLY else None


def lie_on_a_comb(tones: Description) -> bool:
    """Whether most of the energy beside the strongest tone is on the multiples of one frequency."""
    alphas, energies = np.abs(tones.rates[:, ALPHA]), tones.energies.copy()
    pitches = alphas[energies.argmax()] / np.arange(1, _HIGHEST_DIVISOR + 1)[:, None] + 1e-300
    energies[energies.argmax()] = 0.0
    offsets = np.abs(alphas - pitches * np.rint(alphas / pitches))
    on_teeth = offsets < 2 * np.pi / tones.problem.sampling.span
    return bool((on_teeth @ energies).max() > energies.sum() / 2)
