"""From a ridge to a sweep: its law, its gain and its edges, each in turn until they settle."""

from dataclasses import dataclass, replace

import numpy as np

from chirplike.core.spectra import dot
from chirplike.models.sweeps.blocks import Blocks
from chirplike.models.sweeps.curves import with_gain, with_wander
from chirplike.models.sweeps.edges import extended, with_edges
from chirplike.models.sweeps.found import Found
from chirplike.models.sweeps.naming import Track, named
from chirplike.models.sweeps.seeds import Seed
from chirplike.models.sweeps.shape import Shape
from chirplike.models.sweeps.wave import Wave

_SLIGHT = 0.1  # of its size, by which a steady wave's first estimate varies over a few cycles
_MOST_ROUNDS = 7  # each may double a sweep's length


@dataclass(frozen=True)
class Meter:
    values: np.ndarray  # weighted, and zero in a gap
    weights: np.ndarray
    law: str  # that was asked for, or "auto"
    price: float  # of a parameter
    keeps_steady: bool  # whether a tone counts as a sweep, since no other family would take it
    carrier: float = 0.0  # in radians per sample

    def blocks(self, span: range, window: int, harmonics: int = 1) -> Blocks:
        return Blocks(self.values, self.weights, span, window, harmonics)

    def gain(self, found: Found) -> float:
        """By how much it lowers the sum of squares."""
        own, wave = self.blocks(found.span, 1), found.wave()
        return dot(wave, 2 * own.y - own.w * wave)

    def from_seed(self, seed: Seed) -> Found:
        ridge, spare = seed.ridge, seed.window // 4
        span = range(max(ridge.times[0] - spare, 0), min(ridge.times[-1] + spare, len(self.values)))
        frequencies = np.interp(np.arange(span.start, span.stop), ridge.times, ridge.frequencies)
        phase = 2 * np.pi * frequencies.cumsum()
        return self.settled(self.round(self.blocks(span, seed.window, seed.harmonics), phase, True))

    def settled(self, found: Found) -> Found:
        spans = [found.span]
        while len(spans) <= _MOST_ROUNDS and not self.passes_over(found):
            own = self.blocks(found.span, found.window, len(found.amplitudes))
            offset = own.offset_beside(found.wave()) if own.parts > 1 else 0.0
            before, blocks = found, replace(own, span=extended(found, own), offset=offset)
            found = self.round(blocks, found.guide(blocks.t))
            moved = min(max(abs(found.span[end] - x[end]) for end in (0, -1)) for x in spans)
            # A fade's end is never quite the same twice.
            is_loose = found.shape.wander or found.shape.gain
            reach = max(len(found.span) / 50, found.window) if is_loose else blocks.size
            is_lost = found.shape.wander and not before.shape.wander  # perhaps by a rough start
            if found.shape.law == before.shape.law and moved <= reach and not is_lost:
                break
            spans.append(found.span)
        return self._levelled(found)

    def _levelled(self, found: Found) -> Found:
        """In blocks shorter than a cycle, an error in the size passes for one in the phase."""
        blocks = self.blocks(found.span, found.window, len(found.amplitudes))
        is_slow = np.abs(np.diff(found.phase(blocks.times))).min() * len(found.amplitudes) < np.pi
        is_slow &= blocks.parts == 1
        is_level = found.size(blocks.times).std() < _SLIGHT
        if not (found.shape.wander and is_slow and is_level) or self.passes_over(found):
            return found
        level = found
        for _ in range(2):
            level = self._measured(blocks, level.guide(blocks.t), np.ones(len(blocks.times)), False)
        return found if level.shape.wander else replace(level, is_steady=found.is_steady)

    def passes_over(self, found: Found) -> bool:
        return found.is_steady and not self.keeps_steady

    def round(self, blocks: Blocks, rough: np.ndarray, is_first: bool = False) -> Found:
        """From a phase whose frequency is within a bin or two of the sweep's."""
        ahead, sizes = blocks.aligned(rough)
        phase = rough + np.interp(blocks.t, blocks.times, ahead)
        return self._measured(blocks, phase, sizes / (sizes.max() + 1e-300), is_first)

    def _measured(
        self, blocks: Blocks, phase: np.ndarray, sizes: np.ndarray, is_first: bool
    ) -> Found:
        t, times = blocks.t, blocks.times
        wave = Wave.of(blocks, phase, np.interp(t, times, sizes))
        origin = float(round(np.average(times, weights=sizes**2 + 1e-300)))
        track = Track(
            times - origin,
            *wave.angles(),
            sizes,
            wave.centres(),
            blocks.slow,
            self.carrier,
            blocks.parts > 1,
        )
        is_hopeless = not self.keeps_steady and track.is_steady(wave.number, True)
        choice = named(track, "linear" if is_hopeless else self.law, self.price, is_first)
        is_steady = track.is_steady(wave.number, choice.is_exact)
        shape, where = (
            Shape(choice.law, carrier=self.carrier),
            (blocks.span, blocks.window, blocks.parts),
        )
        found = Found(shape, choice.theta, origin, wave.amplitudes, *where, is_steady, choice.holds)
        if self.passes_over(found):  # it is only to be taken out, so a rough copy will do
            wave = Wave.of(blocks, found.phase(t), np.ones(len(t)))
            return replace(found, amplitudes=wave.amplitudes, noise=wave.noise())
        for again in range(1 + (not choice.is_exact)):
            if not choice.is_exact:
                angles = wave.angles() if again else (track.angles, track.weights)
                found = with_wander(found, choice, wave, *angles)
            found, wave = with_gain(found, Wave.of(blocks, found.phase(t), wave.size))
        found = replace(found, is_steady=is_steady or not found.moves(wave.number))
        return with_edges(replace(found, noise=wave.noise()), blocks)
