"""Print each ratio as a Markdown table. Words on the command line pick the rows. Linux only."""

import os

# Before any library starts its threads.
os.environ.update(OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1")

import math
import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.contests import PAPER_SIGNAL, Work, contests, fit_once, noise
from chirplike.app.workflow.usage import peak_mb
from chirplike.models.families.chirp import CHIRP
from chirplike.models.families.quadratic import QUADRATIC
from chirplike.models.scans import chirps, quadratics
from chirplike.models.scans.family import ScannedFamily
from chirplike.models.scans.plan import plan_for
from chirplike.models.scans.scan import fft_in_place, scan
from chirplike.study.simulation.study import Cell


def median_seconds(works: Sequence[Work]) -> list[float]:
    """Taken in turns, so that a noisy machine slows all alike: five rounds, or three seconds."""
    times: list[list[float]] = [[] for _ in works]
    while len(times[0]) < 5 or sum(map(sum, times)) < 3:
        for work, own in zip(works, times, strict=True):
            started = time.perf_counter()
            work()
            own.append(time.perf_counter() - started)
    return [statistics.median(own) for own in times]


def alone(function: Callable[..., float], *arguments: Any) -> float:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def contest_mb(index: int, side: str) -> float:
    getattr(contests()[index], side)()()
    return peak_mb()


def print_contests(words: list[str]) -> None:
    print("| Work | Ours (ms) | Baseline (ms) | Ratio | Peak MB, ours / baseline | Answers |")
    print("|---" * 6 + "|")
    for index, contest in enumerate(contests()):
        if words and not any(word in contest.title for word in words):
            continue
        works = contest.ours(), contest.baseline()
        finding = contest.compare(*(work() for work in works))  # also the warm-up
        ours, baseline = 1000 * np.array(median_seconds(works)) / contest.units
        memory = " / ".join(f"{alone(contest_mb, index, s):,.0f}" for s in ("ours", "baseline"))
        cells = contest.title, f"{ours:.3g}", f"{baseline:.4g}", f"{baseline / ours:.3g}×"
        print("|", " | ".join([*cells, memory, finding]), "|", flush=True)


def fft_share(kind: ScannedFamily, n: int) -> float:
    spent = []

    def timed_fft(values: np.ndarray) -> np.ndarray:
        started = time.perf_counter()
        result = fft_in_place(values)
        spent.append(time.perf_counter() - started)
        return result

    plan = plan_for(kind, n, True)
    work = partial(scan, plan.lattice, noise(n), plan.fraction)
    work()
    with mock.patch.object(chirps if kind is CHIRP else quadratics, "fft_in_place", timed_fft):
        started = time.perf_counter()
        for _ in range(5):
            work()
        return sum(spent) / (time.perf_counter() - started)


def fit_of_length(n: int) -> Work:
    """Three of each kind in a signal that has two, so that the last steps search pure noise."""
    return partial(fit_once, Cell(PAPER_SIGNAL, n, (), (), 1.0).draw(1, range(1))[0], 3, 3)


def fit_mb(n: int) -> float:
    fit_of_length(n)()
    return peak_mb()


def print_growth() -> None:
    short, long = median_seconds([fit_of_length(512), fit_of_length(5120)])
    predicted = 100 * math.log(5120) / math.log(512)
    print(f"\nA (3, 3) fit takes {short:.3g} s at n = 512 and {long:.3g} s at n = 5,120:")
    print(f"{long / short:.0f} times as long, where n² log n predicts {predicted:.0f}.")
    for n in (5120, 20_000):
        print(f"Peak memory at n = {n:,}: {alone(fit_mb, n):.0f} MB.")


if __name__ == "__main__":
    print_contests(sys.argv[1:])
    if not sys.argv[1:]:
        print()
        for kind, n in ((QUADRATIC, 512), (QUADRATIC, 5120), (CHIRP, 512)):
            print(f"Bare FFTs are {fft_share(kind, n):.0%} of the {kind.name} scan at n = {n:,}.")
        print_growth()
