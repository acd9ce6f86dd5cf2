"""One window in the paper's two models, by both estimators."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from chirplike.core.components import Kind
from chirplike.core.samples import Samples
from chirplike.estimate.selection import Selection
from chirplike.fitting.assembly import assemble
from chirplike.fitting.preparation import as_in_the_paper, prepared
from chirplike.inputs.recording import Recording
from chirplike.inputs.settings import Settings
from chirplike.models import PAPER_MODELS, model_named
from chirplike.models.base import PaperModel
from chirplike.pipeline.steps.outcome import outcome
from chirplike.search.step import best_component
from chirplike.support.processes import ordered_map
from chirplike.support.threads import using_threads

METHODS = ("sequential", "joint")

Searched = tuple[dict[str, Selection], dict[str, float]]  # by method, and the seconds they took


def fitted(
    window: Recording, options: dict[str, Any], threads: int, paths: Mapping[str, Sequence[Path]]
) -> dict[str, Any]:
    """The rows for the tables. Each method's fits are saved to its `paths`, a model to each."""
    recording = as_in_the_paper(window)
    found = search_paper_models(recording.samples, options, threads)
    selections = {method: [own[method] for own, _ in found.values()] for method in METHODS}
    with using_threads(threads):
        fits = {
            method: [assemble(prepared(recording, each.settings), each) for each in own]
            for method, own in selections.items()
        }
        for method in METHODS:
            for fit, path in zip(fits[method], paths[method], strict=True):
                fit.save(path)
        timing = {model: seconds for model, (_, seconds) in found.items()}
        return outcome(fits, selections) | {"timing": timing}


def search_paper_models(
    samples: np.ndarray, options: dict[str, Any], threads: int
) -> dict[str, Searched]:
    # Keeps the FFT library's import out of the timings.
    best_component(samples[None, :16], Kind.QUADRATIC)
    tasks = [(samples, options, threads, name) for name in PAPER_MODELS]
    # Side by side in processes: outside its scans, a search holds Python's lock.
    with ordered_map(_search, tasks, min(threads, len(tasks))) as found:
        return dict(zip(PAPER_MODELS, found, strict=True))


def _search(samples: np.ndarray, options: dict[str, Any], threads: int, name: str) -> Searched:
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
        return {"sequential": sequential, "joint": search.joint()}, timing
