"""A train of like pulses, found by the matched filter of one of them."""

from dataclasses import dataclass

import numpy as np

from chirplike.core.spectra import dft, dot, parts_of
from chirplike.core.uncertainty.sandwich import t_quantile

_FEWEST = 3  # two are a pulse and its echo
_ALIKE = 0.5  # of the pulse's own response: a weaker copy is an echo
_JITTER = 0.1  # of the period, by which the typical gap may differ from it


@dataclass(frozen=True)
class Train:
    count: int
    period: float  # in samples
    width: float  # half that of its 95% interval


def train_of(values: np.ndarray, pulse: np.ndarray) -> Train | None:
    """`pulse` is the wave of one that `values` hold."""
    from scipy import fft
    from scipy.ndimage import maximum_filter1d

    if len(values) < _FEWEST * len(pulse) / 2:
        return None
    size = fft.next_fast_len(len(values) + len(pulse))
    single = np.complex64 if np.iscomplexobj(values) else np.float32
    spectra = [dft(x.astype(single), size, fft) for x in (values, pulse / dot(pulse, pulse))]
    # Of real values only the positive frequencies, so that each copy counts whatever its phase.
    response = 2 // parts_of(values) * np.abs(fft.ifft(spectra[0] * spectra[1].conj(), size))
    response = np.roll(response, len(pulse))
    times = np.flatnonzero(
        (response > _ALIKE) & (response == maximum_filter1d(response, len(pulse)))
    )
    if len(times) < _FEWEST:
        return None
    gaps = np.diff(times) / np.median(np.diff(times))
    if np.quantile(np.abs(gaps - 1), 3 / 4) > _JITTER:
        return None
    # A late pulse may delay all that follow, so the gaps count as the independent draws.
    own = np.diff(times)[np.abs(gaps - 1) < 1 / 2]
    error = np.sqrt((own.var(ddof=1) + 1 / 6) / len(own))
    return Train(len(times), float(own.mean()), float(error * t_quantile(0.95, len(own) - 1)))
