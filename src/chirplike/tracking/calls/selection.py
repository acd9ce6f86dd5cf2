"""Tell calls from their echoes and from scraps of calls."""

import numpy as np

from chirplike.tracking.calls.ridges import Ridge

# An echo has travelled further. Air takes about 0.5 dB per metre at 25 kHz, and a wood or a room
# dies away at a like rate for audible calls.
_LOSS_DB = 6.0
_LOSS_DB_PER_S = 150.0
_DOPPLER = 1.1  # the most by which flight and the spectrogram's blur shift an echo
_SCRAP = 0.25  # of the usual length


def own_calls(ridges: list[Ridge], rate: float, window: int, walls: np.ndarray) -> list[Ridge]:
    """`walls` are the places next to which there are no samples: the ends and any gaps."""
    starts, ends = (np.array([ridge.times[side] for ridge in ridges]) for side in (0, -1))
    levels = np.array([10 * np.log10(ridge.powers.max()) for ridge in ridges])
    lows, highs = (np.array([f(ridge.frequencies) for ridge in ridges]) for f in (np.min, np.max))
    kept = np.ones(len(ridges), bool)
    for index in range(len(ridges)):
        alike = (lows < _DOPPLER * highs[index]) & (lows[index] < _DOPPLER * highs)
        louder_by = levels - levels[index]
        wait = (starts[index] - ends) / rate
        echoes = alike & (wait > 0) & (louder_by > _LOSS_DB + _LOSS_DB_PER_S * wait)
        # Where a ridge was given up, its faint foot or a harmonic may go on.
        apart = np.maximum(starts - ends[index], starts[index] - ends)
        feet = (apart <= window + 0.05 * (ends - starts)) & (louder_by > _LOSS_DB)
        kept[index] = not (echoes | feet).any()

    lengths = ends - starts
    cut = np.searchsorted(walls, starts - window) < np.searchsorted(walls, ends + window)
    if (kept & ~cut).any():
        kept &= ~cut | (lengths > _SCRAP * np.median(lengths[kept & ~cut]))
    return [ridge for ridge, keep in zip(ridges, kept, strict=True) if keep]
