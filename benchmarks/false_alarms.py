"""What is found in noise: python -m benchmarks.false_alarms [TRIALS [SEED [WORD...]]].

The words "auto" and "column" pick a table, and numbers pick the lengths.
"""

import sys
import warnings

import numpy as np

import chirplike
from benchmarks.known_signals import noise

LENGTHS = (12, 24, 48, 100, 500, 5000)
LEVELS = (0.1, 0.01)
CLEAR_AMPLITUDE = 10  # times the noise's standard deviation, which is 17 dB
# One component of each kind, which is fitted whether it is there or not.
KINDS = {
    "sinusoid": {"model": "chirp-like", "p": 1, "q": 0},
    "quadratic": {"model": "chirp-like", "p": 0, "q": 1},
    "chirp": {"model": "chirp", "p": 1, "rates": "unaliased"},
    "damped": {"model": "damped", "p": 1},
    "chirplet": {"model": "chirplet", "p": 1},
    "harmonic": {"model": "harmonic", "p": 3},
}


def quiet_fit(y: np.ndarray, **options: object) -> chirplike.Fit:
    with warnings.catch_warnings(action="ignore", category=chirplike.ChirplikeWarning):
        return chirplike.fit(y, **options)


def column_in_noise(kind: str, n: int, trials: int, seed: int = 0) -> np.ndarray:
    """The `false_alarm` of the best component of white noise, which should be uniform."""
    rng = np.random.default_rng([seed, n, *kind.encode()])
    fits = (quiet_fit(rng.standard_normal(n), **KINDS[kind]) for _ in range(trials))
    return np.array([min(row["false_alarm"] for row in fit.component_rows) for fit in fits])


def found_in_noise(colour: str, n: int, trials: int, seed: int = 0) -> float:
    """The share in which auto finds a component or a trend."""
    rng = np.random.default_rng([seed, n, *colour.encode()])
    fits = (quiet_fit(noise(rng, colour, n), model="auto") for _ in range(trials))
    return float(np.mean([fit.p + fit.q + fit.trend > 0 for fit in fits]))


def found_as_one_tone(n: int, trials: int, seed: int = 0) -> float:
    """The share in which auto finds one sinusoid, at the right frequency, and nothing else."""
    rng, right = np.random.default_rng([seed, n]), 0
    for _ in range(trials):
        alpha = rng.uniform(3 * np.pi / n, np.pi - 3 * np.pi / n)  # 1.5 cycles from either end
        tone = CLEAR_AMPLITUDE * np.cos(alpha * np.arange(n) + rng.uniform(0, 2 * np.pi))
        fit = quiet_fit(tone + rng.standard_normal(n), model="auto")
        rows = [(row["kind"], abs(row["alpha"] - alpha) < np.pi / n) for row in fit.component_rows]
        right += rows == [("sinusoid", True)] and not fit.trend
    return right / trials


def main(trials: int, seed: int, words: list[str]) -> None:
    lengths = [int(word) for word in words if word.isdecimal()] or LENGTHS
    if "auto" not in words:
        print(f"Share with a false_alarm below {' and below '.join(map(str, LEVELS))}")
        print(f"| n | {' | '.join(KINDS)} |")
        for n in lengths:
            kinds = [kind for kind in KINDS if n >= 24 or kind != "harmonic"]
            columns = [column_in_noise(kind, n, trials, seed) for kind in kinds]
            cells = [", ".join(f"{np.mean(c < level):.1%}" for level in LEVELS) for c in columns]
            print(f"| {n} | {' | '.join(cells)} |", flush=True)
    if "column" not in words:
        print("| n | Something in white noise | In red noise | One clear tone as exactly one |")
        for n in lengths:
            shares = [found_in_noise(colour, n, trials, seed) for colour in ("white", "red")]
            shares.append(found_as_one_tone(n, trials, seed))
            print(f"| {n} | {' | '.join(f'{share:.1%}' for share in shares)} |", flush=True)


if __name__ == "__main__":
    main(int((sys.argv[1:] or [500])[0]), int((sys.argv[2:] or [0])[0]), sys.argv[3:])
