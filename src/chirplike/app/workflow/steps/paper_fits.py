"""One window in the paper's two models, by both estimators."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from chirplike.api.saved.fit_document import save
from chirplike.app.workflow.steps.outcome import outcome
from chirplike.core.recording import Recording
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models import PAPER_MODELS, model_of
from chirplike.models.families.quadratic import QUADRATIC
from chirplike.models.fitting.assembly import assemble
from chirplike.models.fitting.preparation import as_in_the_paper, prepared
from chirplike.models.paper.model import PaperModel
from chirplike.models.scans.step import best_by_scan
from chirplike.support.processes import ordered_map
from chirplike.support.threads import using_threads

METHODS = ("sequential", "joint")

Searched = tuple[dict[str, Solution], dict[str, float]]  # by method, and the seconds they took


def fitted(
    window: Recording, options: dict[str, Any], threads: int, paths: Mapping[str, Sequence[Path]]
) -> dict[str, Any]:
    """The rows for the tables. Each method's fits are saved to its `paths`, a model to each."""
    recording = as_in_the_paper(window)
    found = search_paper_models(recording.samples, options, threads)
    solutions = {method: [own[method] for own, _ in found.values()] for method in METHODS}
    with using_threads(threads):
        fits = {
            method: [assemble(prepared(recording, each.settings), each) for each in own]
            for method, own in solutions.items()
        }
        for method in METHODS:
            for fit, path in zip(fits[method], paths[method], strict=True):
                save(fit, path)
        timing = {model: seconds for model, (_, seconds) in found.items()}
        return outcome(fits) | {"timing": timing}


def search_paper_models(
    samples: np.ndarray, options: dict[str, Any], threads: int
) -> dict[str, Searched]:
    # Keeps the FFT library's import out of the timings.
    best_by_scan(samples[None, :16], QUADRATIC)
    tasks = [(samples, options, threads, name) for name in PAPER_MODELS]
    # Side by side in processes: outside its scans, a search holds Python's lock.
    with ordered_map(_search, tasks, min(threads, len(tasks))) as found:
        return dict(zip(PAPER_MODELS, found, strict=True))


def _search(samples: np.ndarray, options: dict[str, Any], threads: int, name: str) -> Searched:
    model = model_of(name)
    assert isinstance(model, PaperModel)
    search = model.search(Samples.even(samples), Settings(name, **options))
    with using_threads(threads):
        started = time.thread_time()
        # The paper's Table 1 always has a quadratic.
        sequential = search.sequential(least_q=int(model.has_q))
        timing = {
            "with_selection": time.thread_time() - started,
            "at_order": search.steps.seconds(*sequential.order),
        }
        return {"sequential": sequential, "joint": search.joint()}, timing
