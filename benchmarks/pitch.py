"""Measure the pitch tracker and its peers in one run: python -m benchmarks.pitch [FOLDER].

FOLDER holds WAV files, each with a .f0ref beside it: one reference pitch a line, in Hz, 0 where
unvoiced. Without it only the synthetic voices are measured.
"""

import os

# Before any library starts its threads.
os.environ.update(OPENBLAS_NUM_THREADS="1")

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks.pitch_trackers import TRACKERS, Contour

GROSS = 0.2
LEVELS_DB = (30, 10, 0)
RATE, SECONDS, EDGE = 16_000, 2.0, 0.1
VOICES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "180 + 60 sin 4πt Hz": lambda t: 180 + 60 * np.sin(4 * np.pi * t),
    "90 Hz rising an octave in 2 s": lambda t: 90 * 2 ** (t / 2),
    "330 + 10 sin 11πt Hz (vibrato)": lambda t: 330 + 10 * np.sin(11 * np.pi * t),
}


class Sentence(NamedTuple):
    samples: np.ndarray
    rate: int
    reference: Contour


def with_noise(samples: np.ndarray, snr_db: float, rng: np.random.Generator) -> np.ndarray:
    return samples + rng.normal(0, samples.std() * 10 ** (-snr_db / 20), len(samples))


def read_sentence(reference: Path, step: float) -> Sentence:
    samples, rate = soundfile.read(reference.with_suffix(".wav"), always_2d=True)
    f0 = np.loadtxt(reference)
    return Sentence(samples.mean(axis=1), rate, Contour(step * np.arange(len(f0)), f0))


def pitch_at(contour: Contour, times: np.ndarray) -> np.ndarray:
    """Interpolated between two voiced frames, and otherwise the nearest (of two, the earlier)."""
    position = np.interp(times, contour.times, np.arange(len(contour.times))).round(6)
    before, after = (
        contour.f0[np.floor(position).astype(int)],
        contour.f0[np.ceil(position).astype(int)],
    )
    share = position % 1
    nearest = np.where(share <= 0.5, before, after)
    return np.where((before > 0) & (after > 0), before + share * (after - before), nearest)


def cents(f0: np.ndarray, truth: np.ndarray) -> np.ndarray:
    return 1200 * np.log2(f0 / truth)


def score(name: str, sentences: list[Sentence]) -> tuple[float, float, float]:
    """Frame error, median error in cents, and CPU seconds per second of sound."""
    started = time.process_time()
    contours = [TRACKERS[name](each.samples, each.rate) for each in sentences]
    cpu = time.process_time() - started
    pairs = zip(contours, sentences, strict=True)
    f0 = np.concatenate([pitch_at(contour, each.reference.times) for contour, each in pairs])
    truth = np.concatenate([each.reference.f0 for each in sentences])
    wrong = np.abs(f0 - truth) > GROSS * truth  # also true of either mistake in voicing
    both = (f0 > 0) & (truth > 0)
    median = np.median(np.abs(cents(f0[both], truth[both])))
    return wrong.mean(), median, cpu / sum(len(each.samples) / each.rate for each in sentences)


def print_sentences(clean: list[Sentence], rng: np.random.Generator) -> None:
    noisy = [each._replace(samples=with_noise(each.samples, 0, rng)) for each in clean]
    print(
        f"| {len(clean)} recordings | Frame error | At 0 dB | Median error, cents | CPU s per s |"
    )
    print("|---|---|---|---|---|")
    for name in TRACKERS:
        error, median, cpu = score(name, clean)
        print(f"| {name} | {error:.1%} | {score(name, noisy)[0]:.1%} | {median:.1f} | {cpu:.3f} |")
    print()


def synthetic_voice(
    pitch: Callable[[np.ndarray], np.ndarray], rng: np.random.Generator
) -> np.ndarray:
    """Ten harmonics of amplitude 1/k and random phase."""
    steps = pitch((np.arange(round(RATE * SECONDS)) - 0.5) / RATE)
    phase = 2 * np.pi * np.cumsum(steps) / RATE
    return 0.2 * sum(np.cos(k * phase + rng.uniform(0, 2 * np.pi)) / k for k in range(1, 11))


def accuracy(contours: list[Contour], pitch: Callable[[np.ndarray], np.ndarray]) -> str:
    """R.m.s. error of the voiced frames away from the ends; coverage; the share left unvoiced."""
    times = np.concatenate([contour.times for contour in contours])
    f0 = np.concatenate([contour.f0 for contour in contours])
    inner = (times >= EDGE) & (times <= SECONDS - EDGE)
    used = inner & (f0 > 0)
    if not used.any():
        return "all unvoiced"
    truth = pitch(times[used])
    text = f"{np.sqrt(np.mean(cents(f0[used], truth) ** 2)):.2f}"
    if contours[0].se is not None:
        se = np.concatenate([contour.se for contour in contours])[used]
        text += f", covers {np.mean(np.abs(f0[used] - truth) <= 1.96 * se):.0%}"
    missed = 1 - used.sum() / inner.sum()
    return text + (f" ({missed:.0%} unvoiced)" if missed else "")


def print_voices(repeats: int, rng: np.random.Generator) -> None:
    levels = " | ".join(f"{level} dB" for level in LEVELS_DB)
    for title, pitch in VOICES.items():
        print(f"| {title}: r.m.s. cents | {levels} | CPU s per s |\n|---|---|---|---|---|")
        sounds = [
            [with_noise(synthetic_voice(pitch, rng), level, rng) for _ in range(repeats)]
            for level in LEVELS_DB
        ]
        for name, tracker in TRACKERS.items():
            started = time.process_time()
            contours = [[tracker(sound, RATE) for sound in level] for level in sounds]
            cpu = (time.process_time() - started) / (len(LEVELS_DB) * repeats * SECONDS)
            cells = " | ".join(accuracy(level, pitch) for level in contours)
            print(f"| {name} | {cells} | {cpu:.3f} |")
        print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--step", type=float, default=0.015, help="seconds per line of a .f0ref")
    parser.add_argument("--repeats", type=int, default=5, help="of each synthetic voice; 0 skips")
    arguments = parser.parse_args()
    if arguments.folder:
        references = sorted(arguments.folder.glob("*.f0ref"))
        if not references:
            parser.error(f"{arguments.folder} has no .f0ref file")
        sentences = [read_sentence(path, arguments.step) for path in references]
        print_sentences(sentences, np.random.default_rng(0))
    if arguments.repeats:
        print_voices(arguments.repeats, np.random.default_rng(1))


if __name__ == "__main__":
    main()
