"""Candidate pitches of each frame: the peaks of a correlation summed over octave bands."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from chirplike.tracking.voice.scales import Scales

# A period's multiples correlate as well as it does, so each octave down has a cost. Noise
# makes them differ by chance, so the cost rises with the share of the sound that is not periodic.
_OCTAVE_COST, _OCTAVE_COST_OF_NOISE = 0.015, 0.2
_KEPT = 8
# Over the path's steps: 20 ms for speech, about one period of the lowest voice.
_TAPER = np.array([0.5, 1.0, 1.0, 1.0, 0.5], np.float32) / 4
# Changes of the period per step that are tried: up to 9 octaves a second for speech.
_GLIDES = (-0.03, -0.015, 0.0, 0.015, 0.03)
_TINY = 1e-30


class Candidates(NamedTuple):
    f0: np.ndarray  # (frames, candidates), Hz
    periodicity: np.ndarray  # the same shape, best first; at most 1, and −inf for an empty place
    power: np.ndarray  # (frames,), in the bands where voicing shows
    chance: np.ndarray  # (frames,), the standard deviation of a like noise's correlation


def find_candidates(samples: np.ndarray, scales: Scales) -> Candidates:
    """Frame i is centred on sample i·step. The samples are at the working rate, and of order 1."""
    shortest, longest = int(scales.rate / scales.high), int(scales.rate / scales.low) + 1
    spare = max(_GLIDES) * (len(_TAPER) // 2)  # for a glide at the edge of the range
    lags = np.arange(int(shortest * (1 - spare)) - 1, int(longest * (1 + spare)) + 3)
    bands, centres = split_bands(samples, scales)
    cross, energy, level = correlate(bands, lags, scales.step)
    # Voicing shows below about 1 kHz, and hiss above. Bands count by amplitude, not by power,
    # so that one formant or one rumble does not decide alone.
    tilt = 1 / (1 + (centres[:, None] / max(6 * scales.first_band, scales.high)) ** 2)
    weight = (tilt / np.sqrt(energy.mean(axis=0) + _TINY)).astype(np.float32)
    correlation = along_best_glide(cross, weight, lags) / ((energy * weight).sum(axis=1) + _TINY)
    shift, height = _peaks(correlation[(lags >= shortest - 1) & (lags <= longest + 1)].T)
    f0 = scales.rate / (np.arange(shortest, longest + 1) + shift)
    noisiness = 1 - height.max(axis=1, keepdims=True).clip(0, 1)
    bonus = (_OCTAVE_COST + _OCTAVE_COST_OF_NOISE * noisiness) * np.log2(f0)
    best = np.argsort(-height - bonus, axis=1, kind="stable")[:, :_KEPT]
    f0, height, bonus = (np.take_along_axis(each, best, axis=1) for each in (f0, height, bonus))
    # The best candidate pays nothing for its octave, or low voices would count as less voiced.
    periodicity = height + bonus - bonus[:, :1]
    chance = _chance(energy.mean(axis=0) * weight, centres, scales.step_s / _TAPER.max())
    return Candidates(f0, periodicity, (level * tilt).sum(axis=0), chance)


def _chance(powers: np.ndarray, widths: np.ndarray, seconds: float) -> np.ndarray:
    """A band of noise has 2·width·seconds independent values."""
    shares = powers / (powers.sum(axis=0) + _TINY)
    return np.sqrt((shares**2 / (2 * widths[:, None] * seconds)).sum(axis=0))


def split_bands(samples: np.ndarray, scales: Scales) -> tuple[np.ndarray, np.ndarray]:
    """Overlapping bands whose powers add up, (bands, samples), and their centres."""
    size = fft.next_fast_len(len(samples) + 20 * scales.step, real=True)
    hz = np.maximum(fft.rfftfreq(size, 1 / scales.rate), scales.low / 100)
    count = max(2, 1 + round(np.log2(scales.last_band / scales.first_band)))
    centres = np.geomspace(scales.first_band, scales.last_band, count)
    place = np.interp(np.log(hz), np.log(centres), np.arange(count))
    gains = np.cos(np.pi / 2 * np.clip(place - np.arange(count)[:, None], -1, 1))
    gains /= np.sqrt((1 + (scales.low / hz) ** 8) * (1 + (hz / scales.last_band) ** 8))
    return fft.irfft(fft.rfft(samples, size) * gains, size)[:, : len(samples)], centres


def correlate(
    bands: np.ndarray, lags: np.ndarray, step: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Compare the stretches half a lag before and after each frame, so that every lag is centred.

    Returns their mean product over one step and their mean power over the taper, both (lags,
    bands, frames), and the power at the frame itself, (bands, frames).
    """
    frames, reach = bands.shape[1] // step + 1, lags[-1] // 2 + 1
    padded = np.pad(bands.astype(np.float32), ((0, 0), (reach + step // 2, reach + step)))

    def blocks(shift: int) -> np.ndarray:
        return padded[:, reach + shift :][:, : frames * step].reshape(len(bands), frames, step)

    def products(firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        sums = [np.vecdot(blocks(a), blocks(b)) for a, b in zip(firsts, seconds, strict=True)]
        return np.array(sums) / step

    shifts = np.arange(-reach, reach + 1)
    power = ndimage.convolve1d(products(shifts, shifts), _TAPER, mode="constant")
    before, after = -(lags // 2), lags - lags // 2
    return products(before, after), (power[reach + before] + power[reach + after]) / 2, power[reach]


def along_best_glide(cross: np.ndarray, weight: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Sum over the bands and the taper, (lags, frames), letting the lag change as a pitch glides.

    A low voice that rises or falls fast has few periods alike, and would else count as noise.
    """
    frames, steps = cross.shape[2], np.arange(len(_TAPER)) - len(_TAPER) // 2
    padded = np.pad(cross, ((0, 0), (0, 0), (steps[-1], steps[-1])))
    parts = [
        np.einsum("lbf,bf->lf", padded[:, :, i : i + frames], weight * share)
        for i, share in enumerate(_TAPER)
    ]
    best = np.full(parts[0].shape, -np.inf, np.float32)
    for glide in _GLIDES:
        rows = np.rint(lags * (1 + glide * steps[:, None])).astype(int) - lags[0]
        moved = (part.take(row, axis=0, mode="clip") for part, row in zip(parts, rows, strict=True))
        np.maximum(best, sum(moved), out=best)
    return best


def _peaks(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Offset and height of the parabola's top at each inner column; −inf where it is no peak."""
    left, middle, right = values[:, :-2], values[:, 1:-1], values[:, 2:]
    peak = (middle > left) & (middle >= right)
    bend = np.where(peak, (middle - left) + (middle - right), np.inf)
    shift = (right - left) / (2 * bend)
    return shift, np.where(peak, middle + shift * (right - left) / 4, -np.inf)
