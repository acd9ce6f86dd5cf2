"""The searches of one window for the paper's models, with both estimators."""

import time
from dataclasses import asdict
from typing import Any

import numpy as np

from chirplike.core.components import Kind
from chirplike.core.samples import Samples
from chirplike.inputs.settings import Settings
from chirplike.models import PAPER_MODELS, model_named
from chirplike.models.base import PaperModel
from chirplike.search.step import best_component
from chirplike.support.processes import ordered_map
from chirplike.support.threads import using_threads


def search_paper_models(
    samples: np.ndarray, options: dict[str, Any], threads: int
) -> dict[str, dict[str, Any]]:
    """For each model, its sequential and joint selections and their timing."""
    # Keeps the FFT library's import out of the timings.
    best_component(samples[None, :16], Kind.QUADRATIC)
    tasks = [(samples, options, threads, name) for name in PAPER_MODELS]
    # Side by side in processes: outside its scans, a search holds Python's lock.
    with ordered_map(_search, tasks, min(threads, len(tasks))) as found:
        return dict(zip(PAPER_MODELS, found, strict=True))


def _search(
    samples: np.ndarray, options: dict[str, Any], threads: int, name: str
) -> dict[str, Any]:
    model = model_named(name)
    assert isinstance(model, PaperModel)
    search = model.search(Samples.even(samples), Settings(name, **options))
    with using_threads(threads):
        started = time.thread_time()
        # The paper's Table 1 always has a quadratic.
        sequential = search.sequential(least_q=int(Kind.QUADRATIC in search.kinds))
        timing = {
            "with_selection": time.thread_time() - started,
            "at_order": search.steps.seconds(*sequential.order),
        }
        return {"sequential": asdict(sequential), "joint": asdict(search.joint()), "timing": timing}
