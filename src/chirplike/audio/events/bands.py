"""Where to part the spectrum, so that what lies far below a recording's whistles leaves them alone.

Rustling and squeaks would else tie a mouse's whistles together, or hide them.
"""

import numpy as np

_HEARD = 30.0  # over the background, and for a whistle also over the bins beside it
_BESIDE = np.r_[-8:-3, 4:9]  # bins; nearer ones hold its own width
_FEWEST = 50  # frames: a few calls' worth
_HEADROOM = 2**0.5  # half an octave below most whistles takes in the ends of the others
_ROOM = 4  # for the lower band: two octaves, or it is part of the same animal's song


def parted(power: np.ndarray, background: np.ndarray, bins: range) -> list[range]:
    """One band or two, the higher first."""
    heights = power[::2, bins.start : bins.stop] / background[bins.start : bins.stop]
    heights = heights[heights.max(axis=1) > _HEARD]
    frames, peaks = np.arange(len(heights)), heights.argmax(axis=1)
    beside = heights[frames[:, None], (peaks[:, None] + _BESIDE).clip(0, len(bins) - 1)]
    is_narrow = heights[frames, peaks] > _HEARD * beside.mean(axis=1)
    if 2 * is_narrow.sum() < _FEWEST:
        return [bins]
    foot = round((bins.start + np.quantile(peaks[is_narrow], 0.25)) / _HEADROOM)
    is_low = ~is_narrow & (2 * (bins.start + peaks) < foot)
    if foot < _ROOM * bins.start or 2 * is_low.sum() < _FEWEST:
        return [bins]
    return [range(foot, bins.stop), range(bins.start, foot)]
