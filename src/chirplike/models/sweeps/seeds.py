"""The strongest ridge of a signal, in the spectrogram that suits it."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter, uniform_filter1d

from chirplike.core.component import Component
from chirplike.core.samples import Sampling, turns_into_view
from chirplike.core.spectra import dft_frequencies, parts_of
from chirplike.models.ridges.follower import (
    HOPS_PER_WINDOW,
    TO_GO_ON,
    Ridge,
    followed,
    powers,
    width_of,
)

DEPTH = 1e-4  # of its top, to which a ridge is followed
_WINDOWS = 2 ** np.arange(4, 15)
_MOST_FRAMES = 1024  # on each side of a seed. A longer ridge has a longer window, or its law
_SURELY = 3.0  # over ln(cells): the highest cell of noise exceeds that in one spectrogram of 20
# Of the most energy on a ridge in any window. Of two that a short one merges, either has half.
NEARLY_ALL, ONE_OF_TWO, SHARPEST = 0.9, 0.35, 0.0
PERIODS = 6  # in a window that parts the harmonics, and still sees each cycle's own delay
_FEWEST_CYCLES = 2  # in a window. Fewer show no frequency
_BACKGROUND_FRAMES = 64
_BESIDE = 8  # bins from a ridge to the middle of those that it must stand above, on one side
_LAG = 2 * HOPS_PER_WINDOW  # frames, within which a ridge that moves has left its bin


@dataclass(frozen=True)
class Seed:
    ridge: Ridge
    window: int
    energy: float = 0.0
    harmonics: int = 1
    top: float = 0.0  # the power of its highest cell


def strongest_ridge(
    y: np.ndarray,
    band: tuple[float, float],
    moving: bool = False,
    share: float = NEARLY_ALL,
    useless: Container[int] = (),
) -> Seed | None:
    """In the longest window that holds that `share` of it, since that parts the most neighbours.

    `SHARPEST` asks for the window in which it peaks highest instead.

    `band` is in cycles per sample. `moving` passes over steady lines, and `useless` has windows
    that show only noise.
    """
    seeds = list(_seeds(y, band, moving, useless))
    if share == SHARPEST:
        return max(seeds, key=lambda seed: seed.top, default=None)
    most = max((seed.energy for seed in seeds), default=0.0)
    return next((x for x in reversed(seeds) if x.energy > share * most), None)


def along(component: Component, sampling: Sampling) -> Seed:
    """From another family's fit: of a cycle that has no leading harmonic, or of a few cycles."""
    if component.harmonics > 1:
        pitch = sampling.cycles(component.frequency(component.origin[None])).repeat(2)
        ridge = Ridge(np.array([0, sampling.steps - 1]), pitch, np.ones(2))
        return Seed(ridge, 2 * round(PERIODS / abs(pitch[0]) / 2), harmonics=component.harmonics)
    centre, deviation = component.moments(sampling)
    t = np.unique(np.clip(np.rint(centre + deviation * np.linspace(-4, 4, 33)), 1, sampling.steps))
    middle = float(sampling.cycles(component.frequency(centre[None]))[0])
    # A fit says little of what lies far from its own energy.
    cycles = sampling.cycles(
        component.frequency(np.clip(t, centre - 1.5 * deviation, centre + 1.5 * deviation))
    )
    least = deviation / 2 if sampling.is_complex else _FEWEST_CYCLES / (middle + 1e-9)
    window = int(np.clip(least, _WINDOWS[0], sampling.steps))
    return Seed(Ridge(t.astype(int) - 1, np.unwrap(cycles, period=1), np.ones(len(t))), window)


def _seeds(
    y: np.ndarray, band: tuple[float, float], moving: bool, useless: Container[int]
) -> Iterator[Seed]:
    for window in _WINDOWS[(len(y) >= 4 * _WINDOWS) & (len(y) < 2 * _WINDOWS**2 * 16)].tolist():
        if window in useless:
            continue
        centres = range(0, len(y), window // HOPS_PER_WINDOW)
        power = powers(y, centres, window)
        heights, bins = (
            _heights(power),
            np.rint(dft_frequencies(window, parts_of(y)) * window / (2 * np.pi)),
        )
        power *= heights > TO_GO_ON
        power[:, (bins < band[0] * window - 1) | (bins > band[1] * window + 1)] = 0
        seeds = power * (heights > np.log(power.size) + _SURELY)
        if not (is_round := np.iscomplexobj(y)):
            seeds[:, : _FEWEST_CYCLES + 1] = seeds[:, -1] = 0
        if moving:
            seeds[_LAG:] *= power[:-_LAG] < power[_LAG:] / 10
            seeds[:-_LAG] *= power[_LAG:] < power[:-_LAG] / 10
        frame, peak = divmod(int(seeds.argmax()), power.shape[1])
        if not seeds[frame, peak]:
            continue
        near = slice(first := max(frame - _MOST_FRAMES, 0), frame + _MOST_FRAMES)
        turned = is_round * (window // 2 - peak)  # so that no end of the spectrum cuts the peak
        least, width = (
            DEPTH * power[frame, peak],
            width_of(np.roll(power[frame], turned), peak + turned),
        )
        frames, path = followed(power[near], frame - first, peak, least, width, is_round)
        if len(frames) > 2 * HOPS_PER_WINDOW:  # a click lasts for one window
            ridge = Ridge.along(
                (frames + first) * centres.step, power[near][frames], path, is_round
            )
            counts = is_round | (ridge.frequencies * window > _FEWEST_CYCLES)
            if is_round:
                ridge = replace(
                    ridge, frequencies=ridge.frequencies + turns_into_view(ridge.frequencies)
                )
            if moving:
                counts &= np.abs(np.gradient(gaussian_filter1d(1.0 * path, _LAG / 2))) > 2 / _LAG
            energy = ridge.powers @ counts
            yield Seed(ridge, window, energy * 3 / 4, top=power[frame, peak])


def _heights(power: np.ndarray) -> np.ndarray:
    """Over the background of each bin or, where a click or a roar raises it, the nearby bins."""
    some = power[:: -(-len(power) // _BACKGROUND_FRAMES)]
    quiet = np.quantile(some, 1 / 4, axis=0) / np.log(4 / 3)
    # Neighbouring bins steady that, and pass over a line that never leaves its own.
    background = median_filter(quiet, 15, mode="nearest") + 1e-12 * power.max() + 1e-30
    sides = np.pad(
        uniform_filter1d(power, _BESIDE - 1, mode="nearest"), [(0, 0), (_BESIDE,) * 2], "edge"
    )
    nearby = np.minimum(sides[:, : -2 * _BESIDE], sides[:, 2 * _BESIDE :])
    return power / np.maximum(nearby, background.astype(np.float32))
