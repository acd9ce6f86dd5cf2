"""Errors, false alarms, time and memory for I and Q: python -m benchmarks.complex_samples.

The trials a cell and a seed may follow, and then any of: accuracy, noise, time, memory.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")  # before any library starts

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import chirplike

# Each model's phase and log envelope have these powers of t, in the order of the names.
CASES = {
    "tone": ("chirp-like", {"alpha": (1j, 1)}),
    "chirp": ("chirp", {"alpha": (1j, 1), "beta": (1j, 2)}),
    "damped": ("damped", {"alpha": (1j, 1), "decay": (-1, 1)}),
}


def white(rng, n):
    """Of unit variance in each part."""
    return rng.normal(size=2 * n).view(complex)


def signal(kind, rng, n):
    """A wave of amplitude 1, its parameters, and their bounds in noise of unit variance."""
    t, terms = np.arange(1.0, n + 1), CASES[kind][1]
    alpha, last = rng.uniform(-3, 3, 2)
    alpha += np.sign(alpha) * 2 * np.pi / n  # a slower tone cannot be told from the constant
    drawn = {"alpha": alpha, "beta": (last - alpha) / (2 * n), "decay": rng.uniform(2, 5) / n}
    slopes = np.array([factor * t**power for factor, power in terms.values()])
    wave = np.exp([drawn[name] for name in terms] @ slopes + 1j * rng.uniform(0, 7))
    # The size, the phase and the constant are unknown too.
    rows = np.vstack([slopes * wave, wave, 1j * wave, 1 + 0j * t, 1j + 0 * t]).view(float)
    bounds = np.sum(np.linalg.inv(np.linalg.qr(rows.T).R) ** 2, axis=1)
    return wave, {name: drawn[name] for name in terms}, bounds[: len(terms)]


def judged(kind, snr_db, trials, seed, n=256):
    """For each parameter, the r.m.s. error over the bound, and the coverage."""
    rng, sigma = (
        np.random.default_rng([seed, snr_db, *kind.encode()]),
        10 ** (-snr_db / 20) / 2**0.5,
    )
    squares, hits = [], []
    for _ in range(trials):
        wave, truth, bounds = signal(kind, rng, n)
        fit = chirplike.fit(wave + sigma * white(rng, n), CASES[kind][0], p=1, q=0)
        found = fit.conf_int().set_index("parameter").loc[[*truth]]
        errors = found["estimate"].to_numpy() - [*truth.values()]
        squares.append(errors**2 / bounds / sigma**2)
        hits.append(np.abs(errors) < found["upper"] - found["estimate"])
    return np.sqrt(np.mean(squares, axis=0)), np.mean(hits, axis=0)


def found_in_noise(n, trials, seed):
    rng = np.random.default_rng([seed, n])
    fits = (chirplike.describe(white(rng, n)) for _ in range(trials))
    return np.mean([bool(fit.p + fit.q + fit.trend) for fit in fits])


def time_ratio(work, kind, n, seed, rounds=7):
    """Of n complex samples to n real ones at the same ratio of signal to noise, in turns."""
    rng, seconds = np.random.default_rng([seed, n]), []
    for _ in range(rounds + 1):
        wave = signal(kind, rng, n)[0]
        half = np.abs(wave) * np.exp(0.5j * np.unwrap(np.angle(wave)) + 1.57j * np.arange(n))
        for y in (wave + 0.1 * white(rng, n), (half + 0.1 * white(rng, n)).real):
            began = time.process_time()
            work(y, CASES[kind][0])
            seconds.append(time.process_time() - began)
    ours, real = np.reshape(seconds[2:], (-1, 2)).T
    return np.median(ours / real), np.median(ours)


def window_of_a_long_file(folder):
    """Seconds and peak MB of the command, and its finding."""
    t, rng = np.arange(2**20), np.random.default_rng(0)
    block = (np.exp(-2j * np.pi * 100_000 * t / len(t)) + 0.1 * white(rng, len(t))).astype("<c8")
    with (path := folder / "long.cf32").open("wb") as file:
        for _ in range(256):
            block.tofile(file)
    options = ["--sample-rate", str(len(t)), "--start", "200s", "--length", "16384"]
    began = time.perf_counter()
    command = [sys.executable, "-m", "chirplike", "describe", path, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        finding = child.stdout.read().splitlines()[0]
        megabytes = os.wait4(child.pid, 0)[2].ru_maxrss / 1000
    return time.perf_counter() - began, megabytes, finding


def main(trials, seed, parts):
    warnings.simplefilter("ignore", chirplike.ChirplikeWarning)
    for kind in CASES if "accuracy" in parts else ():
        for snr_db in (10, 30):
            ratios, covered = judged(kind, snr_db, trials, seed)
            print(
                f"{kind}, {snr_db} dB: error / bound {ratios.round(2)}, coverage {covered}",
                flush=True,
            )
    for n, share in ((12, 1), (48, 1), (256, 1 / 2), (4096, 1 / 8)) if "noise" in parts else ():
        count = int(trials * share)
        print(
            f"Something in {count} noises of n = {n}: {found_in_noise(n, count, seed):.1%}",
            flush=True,
        )
    works = {
        "describe": lambda y, _: chirplike.describe(y),
        "fit, p = 1": lambda y, model: chirplike.fit(y, model, p=1, q=0),
    }
    for name, work in works.items() if "time" in parts else ():
        for n in (256, 4096):
            cells = ["{} {:.2f} ({:.2f} s)".format(x, *time_ratio(work, x, n, seed)) for x in CASES]
            print(f"Complex over real time, {name}, n = {n}: {', '.join(cells)}", flush=True)
    if "memory" in parts:
        with tempfile.TemporaryDirectory() as folder:
            print(
                "A window of 2 GB: {:.1f} s, {:.0f} MB. {}".format(
                    *window_of_a_long_file(Path(folder))
                )
            )


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word.isdecimal()]
    words = [word for word in sys.argv[1:] if not word.isdecimal()]
    main(*numbers, *(400, 0)[len(numbers) :], words or ("accuracy", "noise", "time", "memory"))
