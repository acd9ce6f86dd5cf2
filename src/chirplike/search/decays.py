"""Starts for a damped tone: one zero-padded FFT for each of a ladder of decays."""

import numpy as np

from chirplike.search.gridded import Gridded

_OVERSAMPLING = 4
_FASTEST = 0.25  # per sample


def damped_starts(gridded: Gridded, count: int = 2) -> np.ndarray:
    """The best point at each of the `count` best decays: rates (count, 6), best first.

    Neighbouring decays differ twofold, and half such a step keeps 97% of a tone's gain.
    """
    y, n = gridded.values, len(gridded.values)
    decays = np.append(0.0, 2.0 ** np.arange(np.log2(_FASTEST * n)) / n)
    envelopes = np.exp(-np.minimum(decays[:, None] * np.arange(n), 100.0))
    length = _OVERSAMPLING << (n - 1).bit_length()
    gains = np.abs(np.fft.rfft(envelopes * y, length)) ** 2
    gains /= np.vecdot(envelopes, envelopes * gridded.weights)[:, None]
    alphas = np.linspace(0, np.pi, gains.shape[1])
    # A tone must turn before it dies away, or it is a trend.
    edge = np.maximum(np.pi / n, 2 * decays)[:, None]
    gains[(alphas < edge) | (alphas > np.pi - edge)] = 0.0
    best = np.argsort(-gains.max(axis=1), kind="stable")[:count]
    return np.array([[alphas[gains[i].argmax()], 0, 0, -decays[i], 0, 1] for i in best], float)
