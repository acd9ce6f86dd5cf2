"""What the network is shown of a sound: spectra on a logarithmic axis, combs and levels.

Any change here calls for training the network again.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, sparse

RATE, STEP = 10_000, 100  # a frame every 10 ms
STRIDE = 2  # pitches are weighed in every second frame, as their windows overlap so much
PER_OCTAVE = 24  # a quarter tone keeps the tenth harmonic within its own peak
PITCHES = 24.0 * 2 ** (np.arange(181) / PER_OCTAVE)
LOUDNESS_REACH = 60  # frames on each side: a few syllables

# For a fast glide, for most voices, and for four periods of the lowest pitch.
_WINDOWS = (320, 640, 1600)
_SIZES = (640, 1280, 2048)
# Each pitch is shown its harmonics, and the places between them that a lower pitch would fill.
_MULTIPLES = (
    (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6),
    (1 / 3, 0.5, 2 / 3, 1, 4 / 3, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 8, 9, 10),
    (0.5, 0.8, 1, 1.25, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7),
)
_PER_OCTAVE = 2 * PER_OCTAVE
_BELOW = round(_PER_OCTAVE * np.log2(3))
_AXIS = PITCHES[0] * 2 ** ((np.arange(446) - _BELOW) / _PER_OCTAVE)  # up to the Nyquist frequency
_COMB_REACH = 14  # harmonics; higher ones fall between the pitches of the grid
_BAND_EDGES = (20, 90, 180, 360, 720, 1200, 2000, 3200, 5000)
_BRIEF = 160  # samples; the window that times an onset
_DEPTH = 7.0  # bels; what lies further below the peak is of no account
_SPREAD = 1.5 * _SIZES[0] / _WINDOWS[0]  # bins over which the short window spreads a power
_TINY = 1e-20

SHORT_MULTIPLES = len(_MULTIPLES[0])


class Evidence(NamedTuple):
    """Frames are on the last axis, and values are of order 1."""

    # Of every STRIDE-th frame.
    spectra: np.ndarray  # (1 + windows × frequencies, frames); the first row stands for silence
    combs: np.ndarray  # (windows, PITCHES, frames)
    # Of every frame.
    short: np.ndarray  # the first rows of `spectra`, as far as the shortest window's
    levels: np.ndarray


def evidence_of(samples: np.ndarray, file_power: float) -> Evidence:
    """Frame i is centred on sample i·STEP. The samples are at RATE, and of order 1."""
    samples = samples.astype(np.float32)
    short = _powers(samples, _WINDOWS[0], _SIZES[0], STEP)
    longer = [_powers(samples, _WINDOWS[i], _SIZES[i], STRIDE * STEP) for i in (1, 2)]
    logs = [np.log10(_bank(len(power)) @ power + _TINY) for power in (short, *longer)]
    combs = []
    for size, power in zip(_SIZES, (short[:, ::STRIDE], *longer), strict=True):
        teeth, totals = _comb(size)
        # The root lets faint harmonics count beside a formant.
        root = np.sqrt(np.sqrt(power[: teeth.shape[1]]))
        combs.append(4 * (teeth @ root) / (totals @ root + _TINY))
    return Evidence(
        _under_peak([logs[0][:, ::STRIDE], *logs[1:]], logs[1]),
        np.array(combs),
        _under_peak(logs[:1], logs[0]),
        _levels(_powers(samples, _BRIEF, _BRIEF, STEP), short, file_power),
    )


def _under_peak(logs: list[np.ndarray], standard: np.ndarray) -> np.ndarray:
    rows = np.vstack([np.full_like(standard[:1], -np.inf), *logs])
    rows -= standard.max(axis=0) - 3
    rows *= 0.5
    return rows.clip((3 - _DEPTH) / 2, 2, out=rows)


@lru_cache(maxsize=1)
def harmonic_rows() -> np.ndarray:
    """For each multiple and pitch, its row of `Evidence.spectra`."""
    rows = []
    for window, multiples in enumerate(_MULTIPLES):
        shifts = np.rint(_PER_OCTAVE * np.log2(multiples)).astype(int)[:, None]
        places = _BELOW + shifts + 2 * np.arange(len(PITCHES))
        rows.append(np.where(places < len(_AXIS), 1 + window * len(_AXIS) + places, 0))
    return np.vstack(rows)


def _powers(samples: np.ndarray, length: int, size: int, step: int) -> np.ndarray:
    """(bins, frames). A sinusoid peaks at its own power under every window."""
    window = np.hanning(length + 1)[:-1].astype(np.float32)
    frames = sliding_window_view(np.pad(samples, length // 2), length)[::step]
    spectra = fft.rfft(frames * (window * np.float32(2**0.5 / window.sum())), size)
    return np.ascontiguousarray((spectra.real**2 + spectra.imag**2).T)


@lru_cache(maxsize=len(_SIZES))
def _bank(bins: int) -> sparse.csr_array:
    """Triangles as wide as a step of the pitch, or as a bin where that is wider."""
    size = 2 * (bins - 1)
    widths = np.maximum(_AXIS * np.log(2) / PER_OCTAVE, RATE / size)[:, None]
    weights = np.maximum(1 - np.abs(fft.rfftfreq(size, 1 / RATE) - _AXIS[:, None]) / widths, 0)
    return sparse.csr_array((weights / weights.sum(axis=1, keepdims=True)).astype(np.float32))


@lru_cache(maxsize=len(_SIZES))
def _comb(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Cosines that peak at each pitch's harmonics, and their envelopes."""
    hz = fft.rfftfreq(size, 1 / RATE)
    # The long window is for low pitches, whose harmonics that count lie low too.
    k = hz[: _SIZES[0] // 2 + 1] / PITCHES[:, None]
    envelopes = np.exp(-np.minimum((k / _COMB_REACH) ** 2, 30)) * np.clip(2 * k - 0.5, 1e-6, 1)
    teeth = envelopes * np.cos(2 * np.pi * k)
    return teeth.astype(np.float32), envelopes.astype(np.float32)


def _levels(brief: np.ndarray, short: np.ndarray, file_power: float) -> np.ndarray:
    """Each band against the loudest nearby, and the whole against what tells the background."""
    edges = np.rint(np.array(_BAND_EDGES) * _SIZES[0] / RATE).astype(int)
    bands = np.log10(np.add.reduceat(short, edges[:-1]) / _SPREAD + _TINY)
    low = np.log10(brief[1 : 1200 * _BRIEF // RATE].sum(axis=0) / 1.5 + _TINY)
    level = np.log10(short[edges[0] :].sum(axis=0) / _SPREAD + _TINY)
    loudest = ndimage.maximum_filter1d(level, 2 * LOUDNESS_REACH + 1)
    quietest = ndimage.minimum_filter1d(level, 2 * LOUDNESS_REACH + 1)
    recent = ndimage.maximum_filter1d(low, 15)
    own = [low - loudest, level - loudest, 2 * (low - recent), quietest - level]
    rows = np.vstack([bands - loudest, *own, level - np.log10(file_power + _TINY)])
    return (rows.clip(-_DEPTH, 2) / 2 + 1).astype(np.float32)
