"""What is kept of a tonal sound's spectrogram, so that measuring it needs no other."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from chirplike.audio.events.event_stft import EventStft
from chirplike.models.ridges.follower import HOPS_PER_WINDOW, TO_GO_ON, Ridge

_LOBE = 2  # bins on each side of a tone's own
_ECHO_FRAMES = 12, 24
_BODY = 0.25  # of the peak power. What is softer may itself be an echo
_RIVAL = 0.15  # of it, beside the ridge: too loud for a sideband or a rasp
_HEARD = 20.0  # over the background; noise alone does not reach it


@dataclass(frozen=True, eq=False)
class Trace:
    window: int
    notes: list[Ridge]  # of its loudest harmonic
    ratios: np.ndarray  # of each harmonic that is heard, to that one
    partials: np.ndarray  # their squared amplitudes: (the frames of all notes, ratios)
    noise: np.ndarray  # in each bin: the background, or the echoes that outlast the sound
    times: np.ndarray  # of every frame, also around the notes
    energy: np.ndarray  # each frame's share of the sound's
    returned: np.ndarray  # in each frame, what has come back, over the peak power

    @classmethod
    def of(cls, stft: EventStft, notes: list[Ridge], ratios: np.ndarray, stop: float) -> "Trace":
        """From `stop` on, another call sounds in its band."""
        frames = np.concatenate([stft.cells(note)[0] for note in notes])
        bins = stft.window * np.concatenate([note.frequencies for note in notes])[:, None]
        reach = np.minimum(bins * np.diff(ratios, prepend=0).min() / 2, _LOBE + 0.5)
        sides = (bins * ratios + [[[-1]], [[1]]] * reach).astype(int)
        sums = stft.power[frames].cumsum(axis=1, dtype=float)
        below, above = sums[np.arange(len(frames))[:, None], sides.clip(0, sums.shape[1] - 1)]
        energy = stft.energy()
        return cls(
            stft.window,
            notes,
            ratios,
            4 / stft.window * (above - below),
            np.maximum(stft.background, _echoes(stft, notes[-1], stop)).astype(float),
            stft.times,
            energy / energy.sum(),
            _returned(stft, notes, ratios),
        )

    def moved(self, by: int, gain: float) -> "Trace":
        """Later by some samples, and with its amplitudes times `gain`."""
        notes = [Ridge(x.times + by, x.frequencies, x.powers * gain**2) for x in self.notes]
        partials, noise = self.partials * gain**2, self.noise * gain**2
        return replace(self, notes=notes, partials=partials, noise=noise, times=self.times + by)

    def noise_at(self, frequencies: np.ndarray) -> np.ndarray:
        return self.noise.take(np.rint(frequencies * self.window).astype(int), mode="clip")

    def whole(self, ratio: float, t: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """The envelope of all harmonics, from the fitted `heights` (t, variants) of one.

        The spectrogram blurs all harmonics alike, so their ratio keeps a sudden edge sharp. Where
        the fitted one is lost in noise, the others stand as the spectrogram shows them.
        """
        times, frequencies = np.hstack([(note.times, note.frequencies) for note in self.notes])
        own = self.partials[:, np.abs(self.ratios - ratio).argmin()]
        least = 8 * TO_GO_ON / self.window * self.noise_at(ratio * frequencies)
        others = (self.partials.sum(axis=1) - own) / (own + least)
        gain, floor = (np.interp(t, times, x)[:, None] for x in (others, others * least))
        return np.sqrt(heights**2 * (1 + gain) + floor)

    def repeats(self) -> bool:
        """Whether a note repeats the last one's sweep, as its echo or the next harmonic would."""
        sweeps = [self.window * note.frequencies[[0, -1]] for note in self.notes]
        return any(
            np.diff(earlier) * np.diff(later) > 0
            and min(earlier.max(), later.max()) - max(earlier.min(), later.min())
            > max(np.ptp(later) / 2, 1)
            for earlier, later in pairwise(sweeps)
        )


def _echoes(stft: EventStft, last: Ridge, stop: float) -> np.ndarray:
    """The power in each bin just after a call. Those echoes were already there as it ended."""
    frames = stft.cells(last)[0]
    first = frames[-1] + HOPS_PER_WINDOW + len(frames) // 6  # past the call's own foot
    after = np.sort(
        stft.heights[first : np.searchsorted(stft.times, stop - stft.window / 2)][
            : _ECHO_FRAMES[1]
        ],
        axis=0,
    )
    if len(after) < _ECHO_FRAMES[0]:
        return stft.background
    # So few frames of plain noise can show thrice its mean power by chance.
    return (after[len(after) // 2] / np.log(2) - 2) * stft.background


def _returned(stft: EventStft, notes: list[Ridge], ratios: np.ndarray) -> np.ndarray:
    """An echo is power that comes back to a frequency after the ridge has left it.

    A call's own decay and the window's blur only fall. Its roughness lies ahead of the ridge as
    much as behind, so what comes ahead is taken off.
    """
    frames, path = np.hstack([stft.cells(note) for note in notes])
    along = np.concatenate([note.powers for note in notes])
    low, high = (round(edge * stft.window) for edge in stft.band)
    bins = np.arange(
        max(min(path.min() - _LOBE, low), 0),
        min(max(path.max() + _LOBE, high) + 1, stft.window // 2),
    )
    power, ridge = (
        stft.power[:, bins] / stft.power[frames, path].max(),
        np.maximum(path, 1.0)[:, None],
    )
    widths = _LOBE + 2 * np.abs(np.diff(ridge, axis=0, prepend=ridge[:1]))
    is_own, is_free = np.zeros(power.shape, bool), stft.heights[:, bins] > _HEARD
    is_own[frames] = (np.abs(bins - ridge) <= widths) & (along > _BODY * along.max())[:, None]
    step = np.diff(ratios, prepend=0).min()
    orders = np.maximum(np.rint(bins / ridge / step), 1) * step
    is_free[frames] &= np.abs(bins - ridge * orders) > widths * np.maximum(orders, 1)
    # Another call may lie so close in frequency that they were found as one sound.
    rivals = np.zeros(len(power))
    rivals[frames] = (power * is_free)[frames].max(axis=1)

    # In the last column, the ridge itself, which goes on along a room's tail.
    level = np.zeros(len(power))
    level[frames] = along / along.max() * (stft.heights[frames, path] > _HEARD)
    power, is_free = np.column_stack([power, level]), np.column_stack([is_free, level > 0])
    is_own, sides = np.column_stack([is_own, is_own.any(axis=1)]), []
    for way in (1, -1):
        has_left = ~np.logical_or.accumulate(is_own[::-way])[::-1] & is_own.any(axis=0)
        rises = power[::way] - np.minimum.accumulate(np.where(has_left, power[::way], np.inf))
        sides.append(np.where(has_left & is_free[::way], rises, 0).max(axis=1)[::way])
    return sides[0] - sides[1] + rivals * (rivals > _RIVAL)
