"""Errors and coverage in difficult noise, with gaps and at uneven times.

python -m benchmarks.weighting [TRIALS [SEED [WORD...]]], where words pick models or conditions.
Every fit searches from the data alone.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import solve_triangular, toeplitz

import chirplike
from benchmarks.accuracy import intervals, judged, span
from benchmarks.known_signals import CASES, RATE, SECONDS, N, sigma_for

SNR_DB = 20
NOISES = ("white", "clicks", "fading", "MA(1)", "AR(1)")
SAMPLINGS = ("gaps", "uneven")
CLICK_SHARE, CLICK_SIGMAS = 0.02, 33
GAP_SHARE, GAP_LENGTH = 0.3, 5


@cache
def noise_root(condition: str) -> np.ndarray:
    """The Cholesky factor of the noise's covariance, whose mean variance is 1."""
    lags = np.arange(N)
    covariance = {
        "fading": np.diag((0.04 + 0.9 * np.exp(-lags / 60)) ** 2),
        "MA(1)": toeplitz(np.pad([1 + 0.5**2, 0.5], (0, N - 2))),
        "AR(1)": toeplitz(0.9**lags),
    }.get(condition, np.eye(N))
    return np.linalg.cholesky(covariance / covariance.diagonal().mean())


@dataclass(frozen=True)
class Draw:
    y: np.ndarray
    options: dict  # of the fit: the rate or the times
    bound: np.ndarray  # on each judged error, for one who knows the noise and where the clicks are


def draw(rng: np.random.Generator, model: str, condition: str) -> Draw:
    case, good, times = CASES[model], np.ones(N, bool), {}
    sigma = sigma_for(case.wave(*case.values), SNR_DB)
    if condition == "uneven":
        times["t"] = np.sort(np.append(SECONDS[[0, -1]], rng.uniform(0, SECONDS[-1], N - 2)))
    y = case.wave(*case.values, **times) + sigma * noise_root(condition) @ rng.standard_normal(N)
    if condition == "clicks":
        good = rng.random(N) > CLICK_SHARE
        y[~good] += sigma * CLICK_SIGMAS * rng.choice([-1, 1], np.sum(~good))
    if condition == "gaps":
        runs = N // GAP_LENGTH
        good = np.repeat(rng.permutation(runs) >= GAP_SHARE * runs, GAP_LENGTH)
        y[~good] = np.nan
    slopes = solve_triangular(noise_root(condition), case.slopes(**times).T, lower=True)[good].T
    options = {"times": times["t"]} if times else {"sample_rate": RATE}
    return Draw(y, options, case.bound(sigma, slopes))


def ratios_and_hits(
    model: str, condition: str, method: str, trials: int, seed: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Per trial and judged quantity: error over bound, and whether the interval holds the truth."""
    rng = np.random.default_rng([seed, *condition.encode()])
    draws = [draw(rng, model, condition) for _ in range(trials)]
    with warnings.catch_warnings(action="ignore", category=chirplike.ChirplikeWarning):
        found = [intervals(model, one.y, method=method, **one.options) for one in draws]
    errors, hits = judged(model, found)
    return errors / [one.bound for one in draws], hits


def row(model: str, condition: str, trials: int, seed: int) -> str:
    def measured(method: str) -> tuple[np.ndarray, str]:
        ratios, hits = ratios_and_hits(model, condition, method, trials, seed)
        return np.sqrt(np.mean(ratios**2, axis=0)), span(100 * hits.mean(axis=0), ".1f") + "%"

    joint, coverage = measured("joint")
    cells = [span(joint, ".2f"), coverage, "", ""]
    if condition in NOISES:
        robust, cells[3] = measured("robust")
        cells[2] = span(robust, ".2f")
        if condition == "white":
            cells[2] += f" (at most {(robust / joint).max():.3f} of joint's)"
    return f"| {model} | {condition} | {' | '.join(cells)} |"


def main(trials: int, seed: int, words: list[str]) -> None:
    def picked(names: tuple[str, ...]) -> list[str]:
        return [name for name in names if name in words] or list(names)

    print(f"n = {N}, {SNR_DB} dB, {trials} trials a row. Ranges are over the quantities judged.")
    print(
        "| Model | Condition | joint: error / bound | Coverage | robust: error / bound | Coverage |"
    )
    with ProcessPoolExecutor() as pool:
        rows = [
            pool.submit(row, model, condition, trials, seed)
            for model in picked(tuple(CASES))
            for condition in picked(NOISES + SAMPLINGS)
        ]
        for done in rows:
            print(done.result(), flush=True)


if __name__ == "__main__":
    main(int((sys.argv[1:] or [1000])[0]), int((sys.argv[2:] or [0])[0]), sys.argv[3:])
