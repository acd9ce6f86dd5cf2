"""A wave in a stretch of samples, and how each block would change its phase and its size."""

from dataclasses import dataclass

import numpy as np

from chirplike.models.ridges.baseband import phasors
from chirplike.models.sweeps.blocks import Blocks


@dataclass(frozen=True)
class Wave:
    """With the amplitudes that fit best, for a phase and a size at each sample."""

    blocks: Blocks
    phase: np.ndarray
    size: np.ndarray
    amplitudes: np.ndarray
    cycle: np.ndarray
    rest: np.ndarray
    floor: np.ndarray  # in each block
    number: float  # of the harmonic that says most of the phase

    @classmethod
    def of(cls, blocks: Blocks, phase: np.ndarray, size: np.ndarray) -> "Wave":
        harmonics = blocks.harmonics
        amplitudes, rest = np.zeros(harmonics, complex), blocks.y
        # Over a few cycles, cos, sin and the constant are not quite orthogonal.
        for _ in range(2 * blocks.parts):
            amplitudes += blocks.folded(rest, phase, size)[:harmonics]
            rest = blocks.rest(size * (cycle := cycle_of(amplitudes, phase, blocks.parts)))
        numbers = np.arange(1, harmonics + 1)
        number = np.average(numbers, weights=np.abs(numbers * amplitudes) ** 2 + 1e-300)
        floor = blocks.floor(rest, number * np.gradient(blocks.mean(phase), blocks.times))
        return cls(blocks, phase, size, amplitudes, cycle, rest, floor, float(number))

    @property
    def power(self) -> float:
        return float(np.sum(np.abs(self.amplitudes) ** 2) / 2 * self.size.max() ** 2)

    @property
    def cycles(self) -> float:
        return float(np.ptp(self.phase)) / (2 * np.pi)

    def centres(self) -> np.ndarray:
        """The phase in the middle of each block."""
        return np.interp(self.blocks.times, self.blocks.t, self.phase)

    def angles(self) -> tuple[np.ndarray, np.ndarray]:
        """That which each block shows, and its inverse variance."""
        turned = 1j * np.arange(1, len(self.amplitudes) + 1) * self.amplitudes
        change = self.size * cycle_of(turned, self.phase, self.blocks.parts)
        ahead, weights = self.blocks.along(self.rest, change, self.floor, self.power)
        return self.centres() + np.clip(ahead, -np.pi, np.pi), weights

    def sizes(self) -> tuple[np.ndarray, np.ndarray]:
        more, weights = self.blocks.along(self.rest, self.cycle, self.floor, self.power)
        return self.blocks.mean(self.size) + more, weights

    def noise(self) -> tuple[float, float, float]:
        weights = self.sizes()[1]
        lengths = (
            self.blocks.size * self.blocks.mean(self.blocks.w * np.abs(self.cycle) ** 2) + 1e-300
        )
        first, *_, last = (np.median(x) + 1e-300 for x in np.array_split(lengths / weights, 8))
        usual = np.average(lengths / weights, weights=self.blocks.mean(self.size**2) + 1e-300)
        return float(first), float(usual), float(last)


def cycle_of(amplitudes: np.ndarray, phase: np.ndarray, parts: int) -> np.ndarray:
    turn = phasors(phase)
    cycle = turn * np.polyval(amplitudes[::-1], turn)
    return cycle if parts > 1 else cycle.real
