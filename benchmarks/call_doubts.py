"""How often calls get a doubt, with echoes and without: python -m benchmarks.call_doubts [SEED].

Each call is of a random kind, length, pitch and level, alone in white noise at 44.1 kHz.
"""

import sys
import warnings
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import signal

import chirplike
from benchmarks.conditions import in_room

RATE, EACH = 44_100, 30
KINDS = "sweep", "vibrato", "steps", "stack", "formant", "ring", "tremolo", "rasp", "raspy whistle"


def call(kind: str, rng: Generator) -> np.ndarray:
    count = int(RATE * np.exp(rng.uniform(np.log(0.03), np.log(0.4))))
    x, hz = np.linspace(0, 1, count), rng.uniform(2000, 7000)
    hz = hz * 2 ** (rng.uniform(-0.7, 0.7) * x)
    envelope, orders = signal.windows.tukey(count, rng.uniform(0.05, 1)), np.ones((1, 1))
    sizes: np.ndarray = orders
    if kind == "vibrato":
        hz *= 1 + rng.uniform(0.02, 0.12) * np.sin(2 * np.pi * rng.uniform(2, 6) * x)
    elif kind == "steps":
        hz *= np.where(x > rng.uniform(0.3, 0.7), rng.choice([0.75, 1.3]), 1)
    elif kind in ("stack", "formant"):
        hz, orders = hz / 5, np.arange(1, 9)[:, None]
        sizes = rng.uniform(0.1, 1, (8, 1))
        if kind == "formant":
            sizes = 0.02 + np.exp(-(((orders * hz / hz.mean() - rng.uniform(2, 5)) / 0.9) ** 2))
    elif kind == "ring":
        hz, envelope = np.full(count, hz[0]), np.minimum(x / 0.02, 1) * np.exp(-6 * x)
    elif kind == "tremolo":
        envelope *= 1 + rng.uniform(0.1, 0.4) * np.sin(2 * np.pi * rng.uniform(2, 8) * x)
    phases = orders * 2 * np.pi * np.cumsum(hz) / RATE + rng.uniform(0, 7, orders.shape)
    tone = (sizes * np.cos(phases)).sum(axis=0)
    if "rasp" in kind:
        band = [hz[0] / 2, hz[0] * 1.5] if kind == "rasp" else [500, 21_000]
        hiss = signal.sosfilt(
            signal.butter(4, band, "band", fs=RATE, output="sos"), rng.normal(size=count)
        )
        tone = hiss if kind == "rasp" else tone + hiss * 10 ** (rng.uniform(-20, 0) / 20)
    return envelope * tone / tone.std()


def echoed(sound: np.ndarray, rng: Generator, length: int) -> np.ndarray:
    return sound + rng.uniform(0.25, 0.6) * np.roll(sound, int(rng.uniform(0.2, 0.7) * length))


PLACES: dict[str, Callable[[np.ndarray, Generator, int], np.ndarray]] = {
    "No echo": lambda sound, rng, length: sound,
    "One echo, 4–12 dB down": echoed,
    "A room, 0–6 dB down": lambda y, rng, n: in_room(y, RATE, rng, 3 * n / RATE, rng.uniform(0, 6)),
}


def is_doubted(kind: str, place: str, rng: Generator) -> bool:
    """Or not found once."""
    sound = call(kind, rng)
    heard = PLACES[place](np.pad(sound, (RATE, 2 * RATE)), rng, len(sound))
    heard += rng.normal(0, 10 ** (-rng.uniform(20, 50) / 20), len(heard))
    with warnings.catch_warnings(action="ignore", category=chirplike.ChirplikeWarning):
        return list(chirplike.track(heard, "chirplet", RATE).calls.doubts) != [""]


def main() -> None:
    rng = np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 1)
    print(f"| Doubted, of {EACH} | {' | '.join(KINDS)} | All |\n" + "|---" * (len(KINDS) + 2) + "|")
    for place in PLACES:
        counts = [sum(is_doubted(kind, place, rng) for _ in range(EACH)) for kind in KINDS]
        print(f"| {place} | {' | '.join(map(str, counts))} | {np.mean(counts) / EACH:.0%} |")


if __name__ == "__main__":
    main()
