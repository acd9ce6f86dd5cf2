"""The time and memory of `describe`, on one core after imports: python -m benchmarks.long_records.

A file of a year of hourly tides may follow; without one they are simulated.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")  # before any library starts

import math
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import soundfile

import chirplike
from benchmarks.known_signals import noise, tides

RATE, TONES = 48_000, {440.0: 0.3, 1234.5: 0.1, 9876.543: 0.03}
VOWEL = Path(__file__).parents[1] / "data/vowels/AAA.txt"


def write_tones(path: Path, seconds: int) -> Path:
    rng = np.random.default_rng(0)
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_16") as file:
        for second in range(seconds):
            t = second + np.arange(RATE) / RATE
            tones = sum(size * np.cos(2 * np.pi * hz * t) for hz, size in TONES.items())
            file.write(tones + 0.01 * rng.standard_normal(RATE))
    return path


def write_tides(path: Path) -> Path:
    hours = np.arange(8760.0)
    level = tides(hours) + 40 * noise(np.random.default_rng(0), "red", len(hours))
    np.savetxt(path, np.c_[hours, level], delimiter=",", header="hours,level", comments="")
    return path


def measured(path: Path) -> tuple[float, float, str]:
    """In a fresh process: seconds, peak MB and the finding."""
    warnings.simplefilter("ignore", chirplike.ChirplikeWarning)
    chirplike.describe(np.cos(np.arange(100.0)) + noise(np.random.default_rng(0), "white", 100))
    started = time.perf_counter()
    fit = chirplike.describe(path)
    finding = fit.summary().splitlines()[0]
    seconds = time.perf_counter() - started
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000, finding


def main(files: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, times = Path(name), []
        paths = [VOWEL, Path(files[0]) if files else write_tides(folder / "tides.csv")]
        paths += [write_tones(folder / f"tones_{s}s.wav", s) for s in (2, 6, 60, 600)]
        print("| Seconds | Peak MB | Finding |")
        for path in paths:
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                seconds, megabytes, finding = pool.submit(measured, path).result()
            print(f"| {seconds:.2f} | {megabytes:.0f} | {finding} |", flush=True)
            times.append(seconds)
    predicted = 10 * math.log(600 * RATE) / math.log(60 * RATE)
    print(f"Ten times the samples take {times[-1] / times[-2]:.1f} times as long;", end=" ")
    print(f"n log n predicts {predicted:.1f}.")


if __name__ == "__main__":
    main(sys.argv[1:])
