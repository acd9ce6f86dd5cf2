"""Whether a harmonic series is evidently a voice or an instrument, and so needs no contest.

A contest would be lost: a chirplet for each harmonic follows a real voice's jitter better, but
says less. A slow cycle has no such excuse, and must beat free tones.
"""

import math

import numpy as np

from chirplike.core.family import DURATION_IN_DEVIATIONS
from chirplike.core.limits import PITCHES_HZ
from chirplike.core.solution import Solution
from chirplike.models.families.harmonic_series import pitch, prominent
from chirplike.models.scans.gridded import Gridded
from chirplike.models.select import shapes

# The share that a series must explain: few lines agree by chance more easily than many.
_MANY_LINES, _SHARE_OF_MANY, _SHARE_OF_FEW = 5, 0.5, 0.85
_JITTER = 0.03  # how far a voice spreads a harmonic, as a share of its frequency
_MINOR_SHARE = 0.1  # of the energy: with more, a tone is a subject of its own
_SKIRT = 10**-2.5  # a line this far below the strongest may be only the skirt of a broad one


def may_be_sound(alpha: float, sample_rate: float | None) -> bool:
    return not sample_rate or alpha * sample_rate / (2 * math.pi) >= PITCHES_HZ[0]


def evident_harmonics(series: Solution) -> np.ndarray:
    """The numbers of those that stand out. A sound that does not last two periods has none."""
    if not series.size:
        return np.zeros(0, int)
    duration = DURATION_IN_DEVIATIONS * series.components[0].moments(series.sampling)[1]
    periodic = pitch(series) * duration >= 2 * (2 * math.pi)
    return np.flatnonzero(periodic & prominent(series, series.noise)) + 1


def is_nearly_one_tone(series: Solution) -> bool:
    return bool(series.energies.max() > (1 - _MINOR_SHARE) * series.energies.sum())


def is_a_voice(series: Solution, sample_rate: float | None) -> bool:
    if len(numbers := evident_harmonics(series)) < 2:
        return False
    hz = pitch(series) * (sample_rate or 0) / (2 * math.pi)
    if sample_rate and not PITCHES_HZ[0] <= hz <= PITCHES_HZ[1]:
        return False
    energies = series.energies
    # No held voice fades by half twice over.
    if is_nearly_one_tone(series) and shapes.fades(series.components[0], series.sampling, 4):
        return False
    # A low enough pitch has a harmonic near any few tones, but not at low or adjacent numbers.
    strong = numbers[energies[numbers - 1] > _SKIRT * energies.max()]
    adjacent, dense = np.sum(np.diff(strong) == 1), np.sum(strong <= 6) > 2
    if sample_rate:  # without one, these could as well be the tides
        # Above a strong first or second harmonic, even faint low ones lie too far off for skirts.
        low = numbers[1] == 2 or np.sum(numbers <= 6) > 2
        dense |= adjacent > 2 or (low and energies.argmax() < 2)
    share = _SHARE_OF_MANY if adjacent > 1 or len(strong) >= _MANY_LINES else _SHARE_OF_FEW
    explained = series.sse < (1 - share) * series.trendless_energy()
    return bool(dense and explained and not _has_stray_tone(series))


def _has_stray_tone(series: Solution) -> bool:
    """Whether the residual holds a strong tone away from the harmonics. Rumble is below them."""
    sampling = series.sampling
    rest = Gridded.of(series.residuals, sampling, whole_band=True)
    energies = 2 * np.abs(np.fft.rfft(rest.values, 4 * len(rest.values))) ** 2 / rest.weights.sum()
    numbers = np.linspace(0, np.pi / rest.step, len(energies)) / pitch(series)
    reach = np.maximum(_JITTER * numbers, 3 * np.pi / (sampling.span * pitch(series)))
    stray = (np.abs(numbers - np.rint(numbers)) > np.minimum(reach, 0.4)) & (numbers > 0.5)
    return bool(energies[stray].max(initial=0) > _MINOR_SHARE * series.energies.sum())
