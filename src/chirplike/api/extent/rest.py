"""Check the part of a record that was described against the rest of it."""

import numpy as np

from chirplike.api.extent.outline import Outline
from chirplike.io.record import Record
from chirplike.io.window import Window
from chirplike.models.fitting.result import FitResult
from chirplike.support.flags import Flag

_PROBES = 24  # they tell a share of a half within a fifth
_LONGEST_PROBE = 2**14
_NEARLY_ALL = 0.9
_DRIFT = 0.12  # two semitones: a held note stays within them, and speech does not
# A probe is unlike the window if what was found there stands so many dB less clear of all else,
# and no longer holds nine tenths of the energy.
_LESS_CLEAR_DB = 10


def against_the_rest(
    fit: FitResult, window: Window, record: Record, outline: Outline
) -> tuple[list[str], list[Flag]]:
    """Notes and warnings."""
    size = min(window.length, _LONGEST_PROBE)
    starts, loud = outline.loud(window, size)
    apart = (starts + size <= window.start) | (starts >= window.stop)
    inside = starts + size <= record.count
    if window.length > _NEARLY_ALL * record.count or not (
        fit.component_rows and any(apart & inside)
    ):
        return [], []
    if not len(starts := starts[loud & apart & inside]):
        return ["the rest of the file is at least 20 dB quieter"], []
    starts = starts[np.unique(np.linspace(0, len(starts) - 1, _PROBES).round().astype(int))]
    own = _clarity(fit, record, Window(window.start + (window.length - size) // 2, size))
    others = np.array([_clarity(fit, record, Window(int(start), size)) for start in starts])
    alike = int(np.sum(others >= min(own - _LESS_CLEAR_DB, _LESS_CLEAR_DB)))
    checked = f"of {len(others)} other loud stretches that were checked"
    if 2 * alike >= len(others):
        return [f"{checked}, {alike} {'is' if alike == 1 else 'are'} like this window"], []
    found = "this pitch" if fit.pitch else "these frequencies"
    command = "chirplike track" + ("" if fit.pitch else " --model chirplet")
    text = (
        f"This window is not typical: {checked}, {len(others) - alike} lack {found} or are much "
        f"noisier (a median of {np.median(others):.0f} dB against all else, and {own:.0f} dB "
        f"here). The estimates hold for this window alone; {command} follows the whole recording."
    )
    return [], [Flag("atypical", text)]


def _clarity(fit: FitResult, record: Record, probe: Window) -> float:
    """In dB: the energy that repeats at the fit's pitch, or lies in its bands, over the rest."""
    values = record.samples(probe)
    values = (
        np.nan_to_num(values - np.nanmean(values)) if np.isfinite(values).any() else np.zeros(2)
    )
    n, per_sample = len(values), (fit.rate or 1.0) / (record.rate or 1.0)
    cycles = fit.tracks(fit.sampling.window) * per_sample
    low, high = cycles.min(axis=1) / (1 + _DRIFT), cycles.max(axis=1) * (1 + _DRIFT)
    if fit.pitch:
        share = _periodicity(values, 1 / high[0], 1 / max(low[0], 1 / n))
    else:
        power, bins = np.abs(np.fft.rfft(values * np.hanning(n))) ** 2, np.arange(n // 2 + 1)
        near = (bins >= low[:, None] * n - 2) & (bins <= high[:, None] * n + 2)
        share = power[near.any(axis=0)].sum() / (power.sum() + 1e-300)
    share = np.clip(share, 1e-3, 1 - 1e-6)
    return float(10 * np.log10(share / (1 - share)))


def _periodicity(values: np.ndarray, shortest: float, longest: float) -> float:
    """The highest correlation of the values with themselves at those lags, in quarter samples."""
    n = len(values)
    sums = 4 * np.fft.irfft(np.abs(np.fft.rfft(values, 2 * n)) ** 2, 8 * n)
    quarters = np.arange(int(4 * shortest), int(4 * min(longest, n * 2 / 3)) + 1)
    energy, lags = np.append(0.0, np.cumsum(values**2)), quarters // 4
    norms = np.sqrt(energy[n - lags] * (energy[n] - energy[lags])) + 1e-300
    return float((sums[quarters] / norms).max(initial=0))
