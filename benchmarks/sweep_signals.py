"""Random sweeps of ten kinds, with their true frequencies."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

KINDS = (
    *("linear", "exponential", "hyperbolic", "whistler", "tone and chirp"),
    *("pulse", "pulse and echo", "vibrato", "doppler", "no law"),
)


@dataclass(frozen=True)
class Part:
    law: str | None  # None for a steady tone
    curve: Callable  # its frequency in cycles per sample, from x in 0 … 1 and the parameters
    parameters: tuple
    amplitude: np.ndarray

    def frequency(self, change=0.0):
        return self.curve(np.linspace(0, 1, len(self.amplitude)), *np.add(self.parameters, change))

    def phase(self, change=0.0):
        """Between samples the frequency is a cubic, which is far finer than any noise shows."""
        t = np.arange(len(self.amplitude))
        return 2 * np.pi * CubicSpline(t, self.frequency(change)).antiderivative()(t)

    def bound(self, variance):
        """Cramér and Rao's, for the variance of the frequency at each sample."""
        steps = 1e-6 * np.eye(len(self.parameters))
        turns = np.array([self.phase(x) - self.phase(-x) for x in steps])
        moves = np.array([self.frequency(x) - self.frequency(-x) for x in steps])
        rows = np.vstack([turns, np.ones(len(self.amplitude))]) * self.amplitude
        inverse = np.linalg.inv(np.linalg.qr(rows.T).R)[:-1]
        return 2 * variance * np.sum((moves.T @ inverse) ** 2, axis=1)


def _line(x, first, last):
    return first + (last - first) * x


def _power(x, first, last, exponent):
    return _line(x, first ** (1 / exponent), last ** (1 / exponent)) ** exponent


def _vibrato(x, centre, depth, cycles, offset):
    return centre * (1 + depth * np.sin(2 * np.pi * (cycles * x + offset)))


def _doppler(x, rest, mach, closest, width):
    heard = sent = x - closest
    for _ in range(30):
        sent = heard - mach * np.hypot(sent, width)
    return rest / (1 + mach * sent / np.hypot(sent, width))


def _no_law(x, *knots):
    return CubicSpline(np.linspace(0, 1, len(knots)), knots, bc_type="natural")(x)


def parts_of(kind, rng, n):
    x, on, draw = np.linspace(0, 1, n), np.ones(n), rng.uniform
    low = draw(0.01, 0.1)
    first, last = ends = rng.permutation([low, min(low * draw(2.5, 12), draw(0.3, 0.45))])
    centre = draw(0.08, 0.35)
    if kind == "tone and chirp":
        tone = Part(None, lambda x, level: level + 0 * x, (draw(0.02, 0.4),), draw(0.5, 1.5) * on)
        return [Part("linear", _line, ends, on), tone]
    if kind in ("pulse", "pulse and echo"):
        start, length = draw(0.05, 0.25), draw(0.15, 0.35)
        pulses = [(start, 1.0), (start + draw(0.05, 0.38), draw(0.4, 0.8))]
        return [
            Part("linear", _line, _line(y[[0, -1]], *ends), size * ((y >= 0) & (y <= 1)))
            for at, size in pulses[: 1 + (kind != "pulse")]
            for y in [(x - at) / length]
        ]
    law, curve, parameters = {
        "linear": ("linear", _line, ends),
        "exponential": (kind, lambda x, a, b: a * (b / a) ** x, ends),
        "hyperbolic": (kind, lambda x, a, b: _power(x, a, b, -1), ends),
        "whistler": ("power", _power, (max(first, last), low, -2)),
        "vibrato": ("sinusoidal", _vibrato, (centre, draw(0.01, 0.08), draw(3, 9), draw())),
        "doppler": (kind, _doppler, (centre, draw(0.03, 0.15), draw(0.35, 0.65), draw(0.03, 0.15))),
        "no law": ("smooth", _no_law, centre * draw(0.75, 1.25, rng.integers(6, 10))),
    }[kind]
    return [Part(law, curve, parameters, on)]


def random_sweep(kind, seed, snr_db, n=8000):
    """The samples, the true parts and the noise. `snr_db` is the first part's while it sounds."""
    rng = np.random.default_rng([KINDS.index(kind), *np.atleast_1d(seed)])
    parts = parts_of(kind, rng, n)
    noise = rng.normal(0, np.sqrt(0.5) * 10 ** (-snr_db / 20), n)
    waves = [part.amplitude * np.cos(part.phase() + rng.uniform(0, 2 * np.pi)) for part in parts]
    return sum(waves) + noise, parts, noise


def of_zhao(seed, decay):
    """Zhao, Särkkä, Sjölund and Schön (2023): samples at 1 kHz, and the frequency in Hz."""
    t = np.arange(1, 3142) / 1000
    swell = 500 * np.exp(-5 / np.sin(t))
    noise = np.random.default_rng(seed).normal(0, np.sqrt(0.1), len(t))
    y = np.exp(-decay * t) * np.sin(2 * np.pi * (swell + 8 * t)) + noise
    return y, 8 + 5 * swell * np.cos(t) / np.sin(t) ** 2
