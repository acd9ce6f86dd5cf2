"""Errors, coverage and auto's choices: python -m benchmarks.accuracy [TRIALS [SEED]].

Every fit searches from the data alone and chooses its own order. The seed is for auto's choices.
"""

import shutil
import subprocess
import sys
import warnings
from collections import Counter
from itertools import combinations
from typing import Any

import numpy as np

import chirplike
from benchmarks.known_signals import (
    CASES,
    MIDDLE,
    NOISES,
    RATE,
    SECONDS,
    N,
    noise,
    random_signal,
    sigma_for,
)

LEVELS_DB = (10, 30)
EMPTY = ("white", "red", "random walk")
# Jitter and shimmer, as r.m.s. shares of a cycle, and the formants' r.m.s. move over the window.
VOICES = {
    "steady": (0.0, 0.0, 0.0),
    "moving formants": (0.0, 0.0, 0.05),
    "shimmer": (0.0, 0.03, 0.0),
    "jitter": (0.005, 0.0, 0.0),
    "all three": (0.005, 0.03, 0.05),
}


def errors_and_hits(
    model: str, kind: str, snr_db: float, trials: int, seed: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Per trial and judged quantity: the error, and whether the 95% interval holds the truth."""
    case, rng = CASES[model], np.random.default_rng([seed, NOISES.index(kind), snr_db])
    clean = case.wave(*case.values)
    draws = (clean + sigma_for(clean, snr_db) * noise(rng, kind) for _ in range(trials))
    return judged(model, [intervals(model, y, sample_rate=RATE) for y in draws])


def intervals(model: str, y: np.ndarray, **options: Any) -> np.ndarray:
    """The estimate and its 95% interval for each judged quantity; NaN if it was not found."""
    # The paper's BIC assumes white noise, so its models are given their orders.
    given = {"chirp-like": {"p": 2, "q": 1}, "chirp": {"p": 2, "rates": "unaliased"}}.get(model, {})
    table = chirplike.fit(y, model, **given, **options).conf_int()
    table = table.set_index(["component", "parameter"])[["estimate", "lower", "upper"]]
    return table.reindex(list(CASES[model].judged)).to_numpy()


def judged(model: str, found: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    (estimates, lower, upper), truth = np.moveaxis(found, 2, 0), CASES[model].truth
    return estimates - truth, (lower <= truth) & (truth <= upper)


def error_ratios(model: str, errors: np.ndarray, snr_db: float) -> np.ndarray:
    case = CASES[model]
    return np.sqrt(np.mean(errors**2, axis=0)) / case.bound(
        sigma_for(case.wave(*case.values), snr_db)
    )


def choices(source: str, trials: int, seed: int = 0) -> Counter:
    """What auto makes of random signals of a model at 10 to 40 dB, or of a noise."""
    rng, found = np.random.default_rng([seed, *source.encode()]), Counter()
    for _ in range(trials):
        if source in EMPTY:
            y = noise(rng, source)
        else:
            clean = random_signal(rng, source)
            y = clean + sigma_for(clean, rng.uniform(10, 40)) * noise(rng, "white")
        fit = chirplike.fit(y, "auto", sample_rate=RATE)
        found[fit.model if fit.p + fit.q else "trend" if fit.trend else "nothing"] += 1
    return found


def mixtures(pair: tuple[str, str], trials: int, seed: int = 0) -> float:
    """The share of sums of two random signals in which auto finds both families, and no other."""
    rng, right = np.random.default_rng([seed, *"".join(pair).encode()]), 0
    for _ in range(trials):
        clean = random_signal(rng, pair[0]) + random_signal(rng, pair[1])
        y = clean + sigma_for(clean, rng.uniform(10, 40)) * noise(rng, "white")
        kinds = chirplike.fit(y, "auto", sample_rate=RATE).components["kind"]
        right += {*kinds.replace(["sinusoid", "quadratic"], "chirp-like")} == {*pair}
    return right / trials


def vowel(
    rng: np.random.Generator, jitter: float, shimmer: float, move: float
) -> tuple[np.ndarray, float, float]:
    """A source through two formants, at 30 dB; its mean pitch, and that of this window's cycles."""
    t = np.arange(-N // 2, N) / RATE  # the formants settle before the window
    f0 = rng.uniform(100, 250)
    edges = t[0] + np.cumsum([0, *(1 + jitter * rng.standard_normal(40))]) / f0
    turns = np.interp(t, edges, np.arange(len(edges)))
    h = np.arange(1, int(0.4 * RATE / f0))[:, None]
    y = (np.sin(2 * np.pi * h * turns) / h).sum(axis=0)
    y *= np.interp(t, edges, 1 + shimmer * rng.standard_normal(len(edges)))
    for low, high, bandwidth in ((300, 800, 80), (1000, 2300, 120)):
        hz = rng.uniform(low, high) * (1 + move * rng.standard_normal() * t * RATE / N)
        ringing = np.exp(np.cumsum(2j * np.pi * hz - np.pi * bandwidth) / RATE)
        y = (ringing * np.cumsum(y / ringing)).imag
    own = np.polyfit(SECONDS - MIDDLE, turns[-N:], 3)[-2]
    return y[-N:] + sigma_for(y[-N:], 30) * noise(rng, "white"), f0, own


def vowel_coverage(name: str, trials: int, seed: int = 0) -> np.ndarray:
    """How often the interval holds the mean pitch, and the pitch of the window's own cycles."""
    rng, hits = np.random.default_rng([seed, *name.encode()]), []
    for _ in range(trials):
        y, *truths = vowel(rng, *VOICES[name])
        _, lower, upper = intervals("harmonic", y, sample_rate=RATE)[0]
        hits.append([lower <= truth <= upper for truth in truths])
    return np.mean(hits, axis=0)


def harminv_errors(snr_db: float, trials: int) -> np.ndarray:
    """On the same draws, in frequency and decay. Its mode nearest to each true one counts."""
    case, rng = CASES["damped"], np.random.default_rng([0, 0, snr_db])
    clean, truth = case.wave(*case.values), case.truth.reshape(2, 3)[:, :2]
    errors = []
    for _ in range(trials):
        y = clean + sigma_for(clean, snr_db) * noise(rng, "white")
        # It does best over the whole band, and with no mode filtered out.
        command = ["harminv", "-t", str(1 / RATE), "-Q", "0", "-E", "1e9", "-e", "1e9"]
        command += ["--", f"{-RATE / 2}-{RATE / 2}"]
        text = subprocess.check_output(command, input="\n".join(map(str, y)), text=True)
        modes = np.array([line.split(",")[:2] for line in text.splitlines()[1:]], float)
        errors.append(
            [
                modes[np.abs((modes - true) @ np.diag([2 * np.pi, 1])).sum(axis=1).argmin()] - true
                for true in truth
            ]
        )
    return np.reshape(errors, (trials, 4))


def main(trials: int = 1000, seed: int = 0) -> None:
    warnings.simplefilter("ignore", chirplike.ChirplikeWarning)
    print(f"n = {N}, {trials} trials a cell. Ranges are over the quantities judged.")
    print(
        "| Model | dB | Error / bound | "
        + " | ".join(f"Coverage, {kind}" for kind in NOISES)
        + " |"
    )
    for model in CASES:
        for snr_db in LEVELS_DB:
            runs = [errors_and_hits(model, kind, snr_db, trials) for kind in NOISES]
            cells = [span(error_ratios(model, runs[0][0], snr_db), ".2f")]
            cells += [span(100 * hits.mean(axis=0), ".1f") + "%" for _, hits in runs]
            print(f"| {model} | {snr_db} | {' | '.join(cells)} |", flush=True)
    for snr_db in LEVELS_DB if shutil.which("harminv") else ():
        case = CASES["damped"]
        bound = case.bound(sigma_for(case.wave(*case.values), snr_db))[[0, 1, 3, 4]]
        ratios = np.sqrt(np.mean(harminv_errors(snr_db, trials) ** 2, axis=0)) / bound
        print(f"| harminv | {snr_db} | {span(ratios, '.2f')} |")
    for name in VOICES:
        mean, own = vowel_coverage(name, trials // 5)
        print(f"Vowel, {name}: covers the mean pitch {mean:.1%}, the window's own {own:.1%}")
    for source in (*CASES, *EMPTY):
        print(f"auto on {source}: {choices(source, trials // 5, seed).most_common()}", flush=True)
    for pair in combinations(CASES, 2):
        print(f"auto on {' + '.join(pair)}: {mixtures(pair, trials // 10, seed):.0%}", flush=True)


def span(values: np.ndarray, form: str) -> str:
    return f"{values.min():{form}}–{values.max():{form}}"


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
