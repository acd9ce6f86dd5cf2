"""Sweeps beside other tools, and long ones, on one core: python -m benchmarks.sweep_peers."""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", SSQ_PARALLEL="0")

import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import soundfile
from scipy.optimize import least_squares
from scipy.signal import hilbert

from benchmarks.long_records import measured
from benchmarks.sweep_signals import random_sweep
from benchmarks.sweeps import described

RATE, LAWS = 8000, ("linear", "exponential", "hyperbolic")


def by_describe(y, curve):
    found = described(y).instantaneous(np.arange(len(y)))
    return found["frequency_hz"][found["component"] == 0].to_numpy()


def by_hilbert(y, curve):
    """It alone is told the law."""
    x, cycles = np.linspace(0, 1, len(y)), np.unwrap(np.angle(hilbert(y))) / (2 * np.pi)

    def left(ends):
        errors = cycles - np.cumsum(frequency := curve(x, *ends)) + frequency / 2
        return errors - errors.mean()

    start = [np.diff(part).mean() for part in np.array_split(cycles, 10)[::9]]
    return curve(x, *least_squares(left, np.clip(start, 0.001, 0.499), bounds=(0, 0.5)).x)


def by_ridge(y, curve):
    from ssqueezepy import extract_ridges, ssq_stft

    squeezed, _, frequencies, _ = ssq_stft(y)
    bins = np.arange(float(len(frequencies)))  # its penalty on jumps does best in this unit
    return frequencies[extract_ridges(squeezed, bins, transform="stft")[:, 0]]


def side_by_side(trials, first):
    rows, inner = [], slice(RATE // 20, -RATE // 20)  # a transform is blurred at its ends
    for snr_db in (17, 0):
        for kind in LAWS:
            for seed in range(first, first + trials):
                y, (part,), _ = random_sweep(kind, seed, snr_db, RATE)
                for tool in (by_describe, by_hilbert, by_ridge):
                    began = time.process_time()
                    found = tool(y, part.curve)
                    seconds = time.process_time() - began
                    error = RATE * np.sqrt(np.mean((found - part.frequency())[inner] ** 2))
                    rows.append((snr_db, tool.__name__, np.nan_to_num(error, nan=RATE), seconds))
    table = pd.DataFrame(rows, columns=["snr_db", "tool", "r.m.s. error (Hz)", "seconds"])
    print(table.groupby(["snr_db", "tool"], sort=False).median().round(4).to_string())


def long_ones(folder, seed):
    print("| 10 s at 48 kHz | Seconds | Peak MB | Finding |")
    for kind in (*LAWS, "whistler", "vibrato", "doppler", "no law"):
        y = random_sweep(kind, seed, 17, 480_000)[0]
        soundfile.write(path := folder / "sweep.wav", y / 2, 48_000)
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            seconds, megabytes, finding = pool.submit(measured, path).result()
        print(f"| {kind} | {seconds:.1f} | {megabytes:.0f} | {finding} |", flush=True)


def main(trials=5, first=0):
    with tempfile.TemporaryDirectory() as folder:
        long_ones(Path(folder), first)
    side_by_side(trials, first)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
