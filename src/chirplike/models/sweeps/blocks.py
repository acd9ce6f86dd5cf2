"""What a stretch of samples says of a wave's phase and size, block by block."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, median_filter

from chirplike.core.limits import ONE_PARAMETER
from chirplike.core.noise.floor import running_floor, tapered_power
from chirplike.core.spectra import dft, parts_of
from chirplike.models.ridges.baseband import analytic, means, phasors, scatter
from chirplike.models.ridges.smoothing import Curve, Splines, loosened, smoothed, stationary
from chirplike.models.sweeps.shape import Spline

MOST_KNOTS = 340  # which take a tenth of a second to smooth
_PER_KNOT, _FEWEST_KNOTS = 3, 6
_BLOCKS = (320, _PER_KNOT * MOST_KNOTS + 4)
_MOST_STATIONARY = 80  # parameters, which are about all that its shortest length can give
_SMOOTHING = 1 / 12  # of the spectrogram's window, which passes two bins of error
_ALIGNED = 16  # harmonics, which place a sharp peak within a twentieth of a cycle
_TURNS = 256  # phases that are tried, and sixteen times as many into which a wave is folded
# No recorder is truer to a wave than 60 dB, so a cleaner record is taken to have that much noise.
_FAITHFUL = 1e-6


@dataclass(frozen=True)
class Blocks:
    values: np.ndarray  # of the whole record: weighted, and zero in a gap
    weights: np.ndarray
    span: range
    window: int  # of the spectrogram that showed the ridge
    harmonics: int = 1
    offset: complex = 0.0  # that `rest` has taken out before

    @property
    def parts(self) -> int:
        return parts_of(self.values)

    @cached_property
    def size(self) -> int:
        count = np.clip(8 * self.harmonics * len(self.span) / self.window, *_BLOCKS)
        return max(int(len(self.span) / count), 1)

    @cached_property
    def t(self) -> np.ndarray:
        """Of the samples. They count from 1, as a fit's do."""
        return np.arange(self.span.start, self.span.stop) + 1.0

    @cached_property
    def times(self) -> np.ndarray:
        return self.mean(self.t)

    @cached_property
    def y(self) -> np.ndarray:
        return self.values[self.span.start : self.span.stop]

    @cached_property
    def w(self) -> np.ndarray:
        return self.weights[self.span.start : self.span.stop]

    def mean(self, values: np.ndarray) -> np.ndarray:
        """The few samples that fill no block are left out."""
        return means(values[: len(values) // self.size * self.size], self.size)

    def shifted(self, phase: np.ndarray) -> np.ndarray:
        """The complex size of the first few harmonics in each block, smoothed: (blocks, H)."""
        lowest = max(np.abs(np.diff(phase)).min() / (4 * np.pi), 1 / len(phase))
        signal = analytic(self.values, self.span.start, self.span.stop, lowest, self.window)
        signal, turn = signal - self.offset * self.w, phasors(-phase)
        found = [self.mean(signal := signal * turn) for _ in range(min(self.harmonics, _ALIGNED))]
        return gaussian_filter1d(np.transpose(found), self.smoothing, axis=0)

    @property
    def slow(self) -> int:
        """How many cosines along it stay within four bins. A faster change is another ridge."""
        return 8 * max(len(self.span) // self.window, 2)

    @property
    def smoothing(self) -> float:
        return max(_SMOOTHING * self.window / self.size, 0.7)

    def aligned(self, phase: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far each block is ahead of `phase`, without wrapping, and its relative size."""
        shifted = self.shifted(phase)
        if self.harmonics == 1:
            return np.unwrap(np.angle(shifted[:, 0])), np.abs(shifted[:, 0])
        shifted = np.pad(shifted, [(0, 0), (1, 0)])
        typical = shifted[np.argsort(np.linalg.norm(shifted, axis=1))[len(shifted) // 2]]
        for _ in range(2):
            likeness = np.fft.fft(shifted * typical.conj(), _TURNS).real
            ahead, sizes = 2 * np.pi / _TURNS * likeness.argmax(axis=1), likeness.max(axis=1)
            typical = np.mean(shifted * np.exp(-1j * np.outer(ahead, range(len(typical)))), axis=0)
        # Before the first pulse, or where one is missing, anything may look most like one.
        is_seen = sizes >= median_filter(sizes, len(sizes) // 8 + 1) / 2
        return np.interp(self.times, self.times[is_seen], np.unwrap(ahead[is_seen])), sizes

    def folded(self, rest: np.ndarray, phase: np.ndarray, size: np.ndarray) -> np.ndarray:
        """The complex amplitude of each harmonic, from the first, in a weighted residual."""
        places = np.rint(phase * (16 * _TURNS / (2 * np.pi))).astype(int) % (16 * _TURNS)
        turn = np.zeros(16 * _TURNS, rest.dtype)
        np.add.at(turn, places, rest * size)
        return 2 / self.parts * dft(turn)[1 : 8 * _TURNS] / (self.w @ size**2 + 1e-300)

    def rest(self, wave: np.ndarray) -> np.ndarray:
        return self.y - self.w * (wave + self.offset_beside(wave))

    def offset_beside(self, wave: np.ndarray) -> complex:
        """A complex wave that crosses 0 Hz has a mean of its own, which the values have lost."""
        return (self.y.sum() - self.w @ wave) / (self.w.sum() + 1e-300) if self.parts > 1 else 0.0

    def floor(self, rest: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
        """The noise's variance at those frequencies, in radians per sample."""
        size = fft.prev_fast_len(len(rest), real=True)
        levels = running_floor(
            tapered_power(rest[(len(rest) - size) // 2 :][:size]), self.parts > 1
        )
        levels /= self.w.mean() + 1e-300
        if self.parts > 1:
            return levels.take(np.rint(frequencies * size / (2 * np.pi)).astype(int) % size)
        return np.interp(np.abs(frequencies), np.linspace(0, np.pi, len(levels)), levels)

    def along(
        self, rest: np.ndarray, change: np.ndarray, floor: np.ndarray, power: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """How much of `change` each block's residual holds, and the inverse variance of that.

        `power` is the wave's own.
        """
        lengths = self.size * self.mean(self.w * np.abs(change) ** 2)
        lengths += 1e-12 * lengths.max() + 1e-300
        scores = self.size * self.mean((rest * change.conj()).real) / lengths**0.5
        noise = np.maximum(np.maximum(floor, 2 * scatter(scores)), _FAITHFUL * power * self.size)
        return scores / lengths**0.5, lengths / noise

    def splines(self, cycles: float) -> Splines:
        """A real wave has a phase and a size of its own only once in a cycle."""
        cycles = np.inf if self.parts > 1 else cycles
        intervals = min(max(cycles, _FEWEST_KNOTS), len(self.times) / _PER_KNOT)
        return Splines(len(self.span) - 1, int(intervals))

    def smoothed(
        self, splines: Splines, values: np.ndarray, weights: np.ndarray, order: int
    ) -> tuple[Curve, np.ndarray, float]:
        """The curve of a size (`order` 0) or a phase (1), its basis, and its free parameters."""
        basis, degree = splines.basis(self.times - self.t[0]), 1 + 2 * order

        def free(curve: Curve) -> float:
            return float(weights @ np.square(basis @ curve.root).sum(axis=1))

        def cost(curve: Curve) -> float:
            # One that bends where it likes also chooses those places, and pays for that.
            return weights @ (values - basis @ curve.coefficients) ** 2 + 4 * free(curve)

        local = smoothed(basis, values, weights, degree)
        if free(local) < _MOST_STATIONARY:
            even = stationary(basis, values, weights, order)
            if cost(even) < cost(local) + ONE_PARAMETER:
                return even, basis, free(even)
        loose = loosened(basis, values, weights, degree, local)
        return replace(local, root=loose.root), basis, free(local)

    def spline(self, coefficients: np.ndarray, origin: float) -> Spline:
        return Spline(self.t[0] - origin, self.t[-1] - origin, tuple(coefficients.tolist()))
