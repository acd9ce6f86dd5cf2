"""Signals of every model with known parameters, built without the library."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

RATE, N = 10_000, 500
SECONDS = np.arange(N) / RATE
MIDDLE = SECONDS.mean()
NOISES = ("white", "AR(1)", "fading")


def harmonic(f0, glide, curvature, swell, bulge, *pairs, t=SECONDS):
    tau = t - MIDDLE
    phase = 2 * np.pi * (f0 * tau + glide * tau**2 / 2 + curvature * tau**3 / 6)
    waves = (a * np.cos(h * phase - p) for h, (a, p) in enumerate(np.reshape(pairs, (-1, 2)), 1))
    return np.exp(swell * tau + bulge * tau**2) * sum(waves)


def chirplets(*values, t=SECONDS):
    """The duration is √12 standard deviations of the energy."""
    total = np.zeros(len(t))
    for centre, duration, hz, sweep, curvature, amplitude, phase in np.reshape(values, (-1, 7)):
        tau = t - centre
        turns = hz * tau + sweep * tau**2 / 2 + curvature * tau**3 / 6
        total += amplitude * np.exp(-3 * (tau / duration) ** 2) * np.cos(2 * np.pi * turns - phase)
    return total


def damped(*values, t=SECONDS):
    return sum(
        amplitude * np.exp(-decay * t) * np.cos(2 * np.pi * hz * t - phase)
        for hz, decay, amplitude, phase in np.reshape(values, (-1, 4))
    )


def chirps(*values, t=SECONDS + 1 / RATE):
    """Even samples begin one step after their origin, and uneven ones at it."""
    return sum(
        amplitude * np.cos(2 * np.pi * (hz * t + sweep * t**2 / 2) - phase)
        for hz, sweep, amplitude, phase in np.reshape(values, (-1, 4))
    )


# Periods in hours and amplitudes in mm, of the size of a Pacific island's.
TIDES = {12.4206012: 176, 23.9344696: 156, 25.8193417: 86, 12.0: 52, 24.0658877: 42}
TIDES |= {12.6583475: 35, 11.9672348: 18, 26.868357: 15}


def tides(hours):
    waves = (size * np.cos(2 * np.pi * hours / period + size) for period, size in TIDES.items())
    return 1400 + sum(waves)


@dataclass(frozen=True)
class Case:
    wave: Callable[..., np.ndarray]
    values: tuple[float, ...]
    judged: dict[tuple[int, str], int]  # (row, column of `components`) → its place in `values`
    pinned: tuple[int, ...] = ()  # places in `values` that the model does not estimate

    @property
    def truth(self) -> np.ndarray:
        return np.array([self.values[place] for place in self.judged.values()])

    def slopes(self, **times: np.ndarray) -> np.ndarray:
        """By the judged parameters, then by the other free ones and a constant."""
        judged = list(self.judged.values())
        others = [i for i in range(len(self.values)) if i not in (*self.pinned, *judged)]
        rows = []
        for place in judged + others:
            step = np.eye(len(self.values))[place] * 1e-7 * abs(self.values[place])
            ahead, behind = (self.wave(*self.values + s, **times) for s in (step, -step))
            rows.append((ahead - behind) / (2 * step[place]))
        return np.vstack([*rows, np.ones_like(rows[0])])

    def bound(self, sigma: float, whitened_slopes: np.ndarray | None = None) -> np.ndarray:
        """The Cramér–Rao bound on the judged standard errors, by default in white noise."""
        slopes = self.slopes() if whitened_slopes is None else whitened_slopes
        norms = np.linalg.norm(slopes, axis=1)
        unit = slopes / norms[:, None]
        return (sigma * np.sqrt(np.linalg.inv(unit @ unit.T).diagonal()) / norms)[
            : len(self.judged)
        ]


def _each(rows: int, width: int, *columns: str) -> dict[tuple[int, str], int]:
    return {(row, name): width * row + i for row in range(rows) for i, name in enumerate(columns)}


_PARTIALS = [value for h in range(1, 7) for value in (1 / h, 0.7 * h)]
CASES = {
    "chirp-like": Case(
        chirps,
        (800, 0, 1, 1, 2300, 0, 0.7, 2, 0, 60_000, 0.8, 0.5),
        {(0, "frequency_hz"): 0, (1, "frequency_hz"): 4, (2, "sweep_hz_per_s"): 9},
        pinned=(1, 5, 8),
    ),
    "chirp": Case(
        chirps,
        (800, 9000, 1, 1, 3500, -20_000, 0.7, 2),
        _each(2, 4, "frequency_hz", "sweep_hz_per_s", "amplitude"),
    ),
    "harmonic": Case(
        harmonic,
        (180, 300, -8000, 8, -200, *_PARTIALS),
        _each(1, 0, "frequency_hz", "sweep_hz_per_s", "curvature_hz_per_s2"),
    ),
    "chirplet": Case(
        chirplets,
        (0.02, 0.014, 1500, -60_000, 2e6, 1, 1, 0.031, 0.012, 3200, -40_000, 1e6, 0.7, 2),
        _each(2, 7, "centre_s", "duration_s", "centre_hz", "sweep_hz_per_s"),
    ),
    "damped": Case(
        damped,
        (700, 50, 1, 1, 1130, 90, 0.8, 2),
        _each(2, 4, "frequency_hz", "decay_per_s", "amplitude"),
    ),
}


def noise(rng: np.random.Generator, kind: str, n: int = N) -> np.ndarray:
    """Of unit variance on average. Fading noise loses 26 dB over the window."""
    white = rng.standard_normal(n + 500)
    if kind == "fading":
        level = np.exp(-3 * np.arange(n) / n)
        return white[:n] * level / np.sqrt(np.mean(level**2))
    if kind == "random walk":
        return np.cumsum(white[:n]) / np.sqrt(n / 6)
    phi = {"white": 0.0, "AR(1)": 0.7, "red": 0.95}[kind]
    return lfilter([np.sqrt(1 - phi**2)], [1, -phi], white)[500:]


def sigma_for(clean: np.ndarray, snr_db: float) -> float:
    return float(np.sqrt(np.mean(clean**2))) * 10 ** (-snr_db / 20)


def random_signal(rng: np.random.Generator, model: str) -> np.ndarray:
    """One to three components, or two to twelve harmonics, that no simpler model contains."""
    count = int(rng.integers(1, 4))

    def draw(low: float, high: float, signed: bool = False) -> np.ndarray:
        return rng.uniform(low, high, count) * (rng.choice([-1, 1], count) if signed else 1)

    def joined(*columns: np.ndarray) -> np.ndarray:
        return np.column_stack([*columns, draw(0.4, 1), draw(0, 2 * np.pi)]).ravel()

    hz = draw(900, 4100)
    if model == "harmonic":
        f0, h = rng.uniform(90, 380), np.arange(1, rng.integers(3, 14))
        pairs = np.column_stack([rng.uniform(0.4, 1, len(h)) / h, rng.uniform(0, 7, len(h))])
        return harmonic(f0, f0 * rng.uniform(-2, 2), 0, 0, 0, *pairs.ravel())
    if model == "chirplet":
        shape = draw(0.012, 0.038), draw(0.006, 0.02), hz, draw(0, 50_000, True), draw(0, 1e6, True)
        return chirplets(*joined(*shape))
    if model == "damped":
        return damped(*joined(hz, draw(20, 150)))
    if model == "chirp":
        return chirps(*joined(hz, draw(2000, 16_000, True)))
    quadratic = chirps(0, rng.uniform(20_000, 3e6), rng.uniform(0.4, 1), 1)
    return chirps(*joined(hz, np.zeros(count))) + quadratic * rng.integers(2)
