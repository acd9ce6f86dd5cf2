"""What a sound must stand above: steady noise and hum, a buzz, and noise that lasts or spills over.

Powers have a row for each frame and a column for each bin.
"""

import numpy as np
from scipy import ndimage

BLOCK = 4  # frames and bins that are averaged for the broad level
_MEAN = np.full(BLOCK, 1 / BLOCK, np.float32)
LINE_BINS = 25  # a median over so many passes over a tone and its leakage
_QUIET_SHARE = 0.2  # of the time; horseshoe bats call for more than half of it
_SAMPLED_FRAMES = 2000  # give the background to 5%
_FEW_FRAMES = 400  # so few that one call could fill them
_DYNAMIC_RANGE = 1e-8
_REAL_BIN = 3.48  # the quantile lies so much lower at 0 Hz, which has one degree of freedom
_MAINS_HZ = 50, 60, 100, 120
_BUZZ_S = 0.2  # in which each of them has whole cycles
_THROB = 0.25  # of the level's variance, at one of them. Noise has a tenth of that
_LASTING_BLOCKS = 400  # 0.4 s at 250 kHz and 2.3 s at 44.1 kHz: longer than a harsh call
_LEAST_TO_MEAN = 2.0  # the least of many broad levels of one noise is about half their mean


def steady_level(power: np.ndarray, is_whole: np.ndarray, anchor: int) -> np.ndarray:
    """The mean power of the noise in each bin, from quiet frames in step with the `anchor`."""
    step = max(2 ** int(np.log2(max(len(power) // _SAMPLED_FRAMES, 1))), 2)
    sampled = power[anchor % step :: step][is_whole[anchor % step :: step]]
    least = _DYNAMIC_RANGE * power.max()
    # Digital silence, as between triggered recordings, says nothing about the noise.
    live = sampled[sampled.any(axis=1)]
    if not len(live):
        return np.ones(power.shape[1], power.dtype)
    level = _quiet_level(live)
    if np.median(level) < least:  # unless there is no noise
        level = _quiet_level(sampled)
    if step * len(sampled) < _FEW_FRAMES:
        level = without_lines(level)
    level[0] *= _REAL_BIN
    return np.maximum(level, least).astype(power.dtype)


def without_lines(level: np.ndarray) -> np.ndarray:
    return ndimage.median_filter(level, LINE_BINS, mode="mirror")


def buzz_level(power: np.ndarray, frame_rate: float) -> np.ndarray | float:
    """That of its pulses, if the lowest bins throb with the mains, as a short window shows them."""
    count = round(_BUZZ_S * frame_rate)
    if frame_rate < 2 * min(_MAINS_HZ) or len(power) < count:
        return 0.0
    levels = np.log(power[: len(power) // count * count, 2:8].sum(axis=1) + 1e-30).reshape(
        -1, count
    )
    levels -= levels.mean(axis=1, keepdims=True)
    for hertz in _MAINS_HZ:
        lines = levels @ np.exp(-2j * np.pi * hertz / frame_rate * np.arange(count))
        shares = 2 * np.abs(lines) ** 2 / (count * (levels**2).sum(axis=1) + 1e-30)
        if np.median(shares) > _THROB:
            period = int(frame_rate / hertz) + 1
            periods = power[: len(power) // period * period].reshape(-1, period, power.shape[1])
            return np.quantile(periods.max(axis=1), _QUIET_SHARE, axis=0)
    return 0.0


def raised(power: np.ndarray, steady: np.ndarray, bands: list[range]) -> np.ndarray:
    """For each cell: the steady level, or that of a broad noise that lasts or spills over."""
    blocks = _MEAN @ power.reshape(-1, BLOCK, power.shape[1])
    heights = ((blocks / steady).reshape(-1, BLOCK) @ _MEAN).reshape(len(blocks), -1)
    is_loud = np.count_nonzero(heights > _LEAST_TO_MEAN, axis=1) > LINE_BINS // BLOCK // 2 + 1
    broad = np.ones_like(heights)
    broad[is_loud] = ndimage.median_filter(
        heights[is_loud], (1, LINE_BINS // BLOCK + 1), mode="mirror"
    )
    lifted = np.zeros_like(broad)
    if len(broad) > _LASTING_BLOCKS and is_loud.sum() >= _LASTING_BLOCKS / 2:
        lifted = ndimage.grey_opening(broad, (_LASTING_BLOCKS, 1))

    for band in bands:
        inside = slice(band.start // BLOCK, -(-band.stop // BLOCK))
        within = np.maximum(broad[:, inside] - 1, 0) @ steady.reshape(-1, BLOCK).sum(axis=1)[inside]
        below, above = slice(max(band.start // 8, 2), band.start), slice(band.stop, 2 * band.stop)
        for beyond, way in ((below, 1), (above, -1)):
            if (excess := blocks[:, beyond] - steady[beyond]).size:
                # A noise that is stronger beyond an edge leaks in, ever less from there inwards.
                spills = ndimage.uniform_filter1d(excess.sum(axis=1) - within, 5) > 0
                edge = blocks[:, beyond][:, ::-way][:, :BLOCK].mean(axis=1, keepdims=True)
                edge /= steady[beyond][::-way][:BLOCK].mean()
                leakage = np.minimum.accumulate(broad[:, inside][:, ::way], axis=1)[:, ::way]
                leakage = np.minimum(leakage, _LEAST_TO_MEAN * edge) * spills[:, None]
                np.maximum(lifted[:, inside], leakage, out=lifted[:, inside])
    if lifted.max() < _LEAST_TO_MEAN:
        return np.broadcast_to(steady, power.shape)
    factors = np.where(lifted < _LEAST_TO_MEAN, 1, _LEAST_TO_MEAN * lifted)
    return (factors.repeat(BLOCK, axis=1) * steady).repeat(BLOCK, axis=0)


def _quiet_level(power: np.ndarray) -> np.ndarray:
    place = round(_QUIET_SHARE * (len(power) - 1))
    return np.partition(power.T.copy(), place)[:, place] / -np.log1p(-_QUIET_SHARE)
