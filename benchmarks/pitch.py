"""Measure the pitch tracker and its peers in one run: python -m benchmarks.pitch [PATH ...].

A PATH is a WAV file or a folder of them, with the references that `references.py` describes.
Without any, only the synthetic voices are measured.
"""

import os

# Before any library starts its threads.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import argparse
import time
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np

import chirplike
from benchmarks.conditions import Talkers, conditions, with_noise
from benchmarks.pitch_trackers import TRACKERS
from benchmarks.references import F0REF_STEP, Contour, Sentence, read_mono, read_sentence

GROSS = 0.2
IN_EVERY_CONDITION = ("chirplike", "Praat", "SwiftF0")
LEVELS_DB = (30, 10, 0)
RATE, SECONDS, EDGE = 16_000, 2.0, 0.1
VOICES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "180 + 60 sin 4πt Hz": lambda t: 180 + 60 * np.sin(4 * np.pi * t),
    "90 Hz rising an octave in 2 s": lambda t: 90 * 2 ** (t / 2),
    "330 + 10 sin 11πt Hz (vibrato)": lambda t: 330 + 10 * np.sin(11 * np.pi * t),
}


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


def found_and_true(name: str, sentences: list[Sentence]) -> np.ndarray:
    """Two rows, with a column for each frame of the references."""
    return np.hstack(
        [
            (pitch_at(TRACKERS[name](samples, rate), reference.times), reference.f0)
            for samples, rate, reference, _ in sentences
        ]
    )


def is_wrong(f0: np.ndarray, truth: np.ndarray) -> np.ndarray:
    return np.abs(f0 - truth) > GROSS * truth  # also true of either mistake in voicing


def print_conditions(title: str, clean: list[Sentence], talkers: Talkers) -> None:
    """Frame errors of each speaker and of all, and ours over the best peer's."""
    speakers = np.concatenate([[each.speaker] * len(each.reference.f0) for each in clean])
    groups = {name: speakers == name for name in dict.fromkeys(speakers)}
    if len(groups) > 1:
        groups["all"] = np.ones(len(speakers), bool)
    print(f"| {title}: {' / '.join(IN_EVERY_CONDITION)}, % | {' | '.join(groups)} |")
    print("|---" * (1 + len(groups)) + "|")
    for condition, damaged in conditions(talkers).items():
        rng = np.random.default_rng(0)
        heard = [each._replace(samples=damaged(each.samples, each.rate, rng)) for each in clean]
        wrong = np.array([is_wrong(*found_and_true(name, heard)) for name in IN_EVERY_CONDITION])
        cells = []
        for own in groups.values():
            errors = 100 * wrong[:, own].mean(axis=1)
            listed = " / ".join(f"{error:.1f}" for error in errors)
            cells.append(f"{listed} ({errors[0] / errors[1:].min():.2f}×)")
        print(f"| {condition} | {' | '.join(cells)} |", flush=True)
    print()


def print_peers(title: str, clean: list[Sentence]) -> None:
    print(f"| {title} | Frame error | Median error, cents | CPU s per s |\n|---|---|---|---|")
    for name in TRACKERS:
        started = time.process_time()
        f0, truth = found_and_true(name, clean)
        cpu = (time.process_time() - started) / sum(len(x.samples) / x.rate for x in clean)
        both = (f0 > 0) & (truth > 0)
        median = np.median(np.abs(cents(f0[both], truth[both])))
        print(f"| {name} | {is_wrong(f0, truth).mean():.1%} | {median:.1f} | {cpu:.3f} |")
    print()


def print_flags(files: list[Path]) -> None:
    with warnings.catch_warnings(action="ignore", category=chirplike.ChirplikeWarning):
        flags = [chirplike.track(file).flags for file in files]
    codes = Counter(code for own in flags for code in own)
    print(f"{sum(map(bool, flags))} of {len(flags)} healthy voices get a flag: {dict(codes)}\n")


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
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH")
    parser.add_argument("--talkers", nargs="*", type=Path, default=[], help="speech for babble")
    parser.add_argument(
        "--step", type=float, default=F0REF_STEP, help="seconds per line of a .f0ref"
    )
    parser.add_argument("--repeats", type=int, default=5, help="of each synthetic voice; 0 skips")
    parser.add_argument(
        "--healthy", nargs="*", type=Path, default=[], help="voices to count flags on"
    )
    arguments = parser.parse_args()
    if arguments.healthy:
        print_flags(arguments.healthy)
    talkers = [read_mono(path) for path in arguments.talkers]
    for path in arguments.paths:
        files = sorted(path.glob("*.wav")) if path.is_dir() else [path]
        sentences = [each for file in files if (each := read_sentence(file, arguments.step))]
        if not sentences:
            parser.error(f"{path} has no WAV file with a reference beside it")
        print_conditions(path.name, sentences, talkers)
        print_peers(path.name, sentences)
    if arguments.repeats:
        print_voices(arguments.repeats, np.random.default_rng(1))


if __name__ == "__main__":
    main()
