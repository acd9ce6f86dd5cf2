"""The searches of one window for the paper's models, with both estimators."""

import multiprocessing
import sys
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from chirplike.components import Kind
from chirplike.models import PAPER_MODELS, model_named
from chirplike.search.step import best_component
from chirplike.settings import Settings
from chirplike.threads import using_threads


def search_paper_models(
    samples: np.ndarray, options: dict[str, Any], threads: int
) -> dict[str, dict[str, Any]]:
    """For each model, its sequential and joint selections and their timing."""
    # Keeps the FFT library's import out of the timings.
    best_component(samples[None, :16], Kind.QUADRATIC)
    search = partial(_search, samples, options, threads)
    if threads == 1 or sys.platform != "linux":
        return {name: search(name) for name in PAPER_MODELS}
    # Side by side in processes: outside its scans, a search holds Python's lock.
    *others, last = PAPER_MODELS
    with ProcessPoolExecutor(len(others), multiprocessing.get_context("fork")) as pool:
        futures = {name: pool.submit(search, name) for name in others}
        own = search(last)
        try:
            return {name: future.result() for name, future in futures.items()} | {last: own}
        except BrokenExecutor:
            raise ChildProcessError("a search was killed, perhaps for lack of memory") from None


def _search(
    samples: np.ndarray, options: dict[str, Any], threads: int, name: str
) -> dict[str, Any]:
    search = model_named(name).search(samples, Settings(name, **options))
    with using_threads(threads):
        started = time.thread_time()
        # The paper's Table 1 always has a quadratic.
        sequential = search.sequential(least_q=int(Kind.QUADRATIC in search.kinds))
        timing = {
            "with_selection": time.thread_time() - started,
            "at_order": search.steps.seconds(*sequential.order),
        }
        return {"sequential": asdict(sequential), "joint": asdict(search.joint()), "timing": timing}
