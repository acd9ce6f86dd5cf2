"""Two small networks. One weighs the pitches of each frame, and one then judges the frames.

The same weights serve every pitch, each of which sees the spectra at its own multiples.
`training/` in the repository makes the weights, from synthetic sounds alone.
"""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import special

from chirplike.audio.pitch.evidence import (
    PITCHES,
    SHORT_MULTIPLES,
    STRIDE,
    Evidence,
    harmonic_rows,
)

WEIGHTS = Path(__file__).with_name("weights.npz")
# Each layer looks so many of its frames back and ahead.
PITCH_GAPS, FRAME_GAPS = (1, 1, 2), (1, 2, 4, 8, 16, 1)
REACH = STRIDE * (sum(PITCH_GAPS) + 2) + sum(FRAME_GAPS)
_FRAMES_AT_ONCE = 64  # so that the work stays in the cache


class Verdicts(NamedTuple):
    """Probabilities."""

    pitches: np.ndarray  # (PITCHES, frames), if the frame is voiced
    voiced: np.ndarray
    echoes: np.ndarray
    alternation: np.ndarray


@lru_cache(maxsize=1)
def trained() -> "Network":
    with np.load(WEIGHTS) as arrays:
        return Network(dict(arrays))


@lru_cache(maxsize=1)
def registers() -> np.ndarray:
    """(9, PITCHES): how near each pitch is to each of nine, about an octave apart."""
    place = np.linspace(0, 8, len(PITCHES))
    return np.maximum(1 - np.abs(place - np.arange(9)[:, None]), 0).astype(np.float32)


@dataclass(frozen=True)
class Network:
    """Channels are on the first axis, and frames on the last."""

    weights: dict[str, np.ndarray]

    def judge(self, evidence: Evidence) -> Verdicts:
        pitches, findings = self.findings(evidence)
        frames = self._layers("frames", self._dense("frames.first", findings)[:, None], FRAME_GAPS)
        return Verdicts(pitches, *special.expit(self._dense("frames.last", frames[:, 0])))

    def findings(self, evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
        """Each pitch's probability, and what the second network is told of each frame."""
        count, reach, parts = evidence.levels.shape[1], sum(PITCH_GAPS), []
        for first in range(0, evidence.spectra.shape[1], _FRAMES_AT_ONCE):
            start, stop = max(first - reach, 0), first + _FRAMES_AT_ONCE
            around = (each[..., start : stop + reach] for each in evidence[:2])
            parts.append([each[:, first - start : stop - start] for each in self._weighed(*around)])
        logits, at_best = map(np.hstack, zip(*parts, strict=True))
        totals = special.logsumexp(logits, axis=0)
        chances = np.exp(np.maximum(logits - totals, -30))
        best = chances.argmax(axis=0)
        near = np.clip(best + np.arange(-2, 3)[:, None], 0, len(PITCHES) - 1)
        masses = np.take_along_axis(chances, near, axis=0)
        moves = np.diff(np.average(near, axis=0, weights=masses), prepend=0)
        strided = [at_best, registers()[:, best], totals / 4, 2 * masses.sum(axis=0)]
        strided += [np.tanh(moves / 2), np.tanh(np.abs(moves) * 3), np.tanh(np.abs(moves) / 8)]

        # Between two frames, the pitch of the more periodic counts for more.
        pitches = _to_every_frame(chances * special.expit(totals.clip(-20)), count)
        pitches /= pitches.sum(axis=0)
        rows = harmonic_rows()[:SHORT_MULTIPLES, pitches.argmax(axis=0)]
        own = [np.take_along_axis(evidence.short, rows, axis=0), evidence.levels]
        return pitches, np.vstack([_to_every_frame(np.vstack(strided), count), *own], dtype="f4")

    def _weighed(self, spectra: np.ndarray, combs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each pitch's log-odds against none, and all that was seen at the best."""
        cells = np.concatenate([spectra[harmonic_rows()], combs])
        hidden = self._dense("pitches.wide", cells)
        hidden += (self.weights["pitches.register.weight"] @ registers())[:, :, None]
        hidden = self._dense("pitches.first", np.maximum(hidden, 0, out=hidden))
        hidden = self._layers("pitches", hidden, PITCH_GAPS)
        logits = self._dense("pitches.last", hidden)[0]
        best = np.s_[:, logits.argmax(axis=0), np.arange(logits.shape[1])]
        return logits, np.vstack([cells[best][SHORT_MULTIPLES:], np.tanh(hidden[best] / 8)])

    def _dense(self, layer: str, values: np.ndarray) -> np.ndarray:
        mixed = self.weights[f"{layer}.weight"] @ values.reshape(len(values), -1)
        mixed += self.weights[f"{layer}.bias"][:, None]
        return mixed.reshape(-1, *values.shape[1:])

    def _layers(self, name: str, values: np.ndarray, gaps: tuple[int, ...]) -> np.ndarray:
        for index, gap in enumerate(gaps):
            layer = f"{name}.layers.{index}"
            weight, bias = (self.weights[f"{layer}.{part}"] for part in ("weight", "bias"))
            values += convolved(values, weight, gap)
            values += bias[:, None, None]
        return np.maximum(values, 0, out=values)


def convolved(values: np.ndarray, weight: np.ndarray, gap: int) -> np.ndarray:
    """The positive part of (channels, rows, frames), under weights (to, from, rows, 3 frames)."""
    (channels, rows, count), taps = values.shape, weight.shape[2]
    # One copy for each shift in time; a shift of the rows is then a slice.
    shifted = np.zeros((3, channels, rows + taps - 1, count), np.float32)
    before, now, after = shifted[:, :, taps // 2 :][:, :, :rows]
    np.maximum(values, 0, out=now)
    before[..., gap:], after[..., :-gap] = now[..., :-gap], now[..., gap:]
    flat, mixing = shifted.reshape(3 * channels, -1), weight.transpose(2, 0, 3, 1)
    total = mixing[0].reshape(channels, -1) @ flat[:, : rows * count]
    for tap in range(1, taps):
        total += mixing[tap].reshape(channels, -1) @ flat[:, tap * count :][:, : rows * count]
    return total.reshape(values.shape)


def _to_every_frame(strided: np.ndarray, count: int) -> np.ndarray:
    """Halfway between two frames, their mean."""
    doubled = np.repeat(strided, STRIDE, axis=1)
    doubled[:, 1:-1:STRIDE] = (strided[:, :-1] + strided[:, 1:]) / 2
    return doubled[:, :count]
