"""Search both models' orders with both estimators, and keep the fits at the chosen ones."""

import time
from dataclasses import asdict

from chirplike.components import Kind
from chirplike.files import write_json
from chirplike.models import PAPER_MODELS, model_named
from chirplike.pipeline.job import Snakemake, isolated
from chirplike.pipeline.stages import read_recording
from chirplike.search.step import best_component
from chirplike.settings import Settings
from chirplike.threads import threaded_map, using_threads


def main(job: Snakemake) -> None:
    def select(search) -> dict:
        with using_threads(job.threads - job.threads // len(PAPER_MODELS)):
            started = time.thread_time()
            # The paper's Table 1 always has a quadratic.
            sequential = search.sequential(least_q=int(Kind.QUADRATIC in search.kinds))
            timing = {
                "with_selection": time.thread_time() - started,
                "at_order": search.steps.seconds(*sequential.order),
            }
            return {"sequential": sequential, "joint": search.joint(), "timing": timing}

    with isolated(job, job.output), using_threads(job.threads):
        samples = read_recording(job.input.window).samples
        searches = [
            model_named(name).search(samples, Settings(name, **job.params.fit))
            for name in PAPER_MODELS
        ]
        # Keeps the FFT library's import out of the timings.
        best_component(samples[None, :16], Kind.QUADRATIC)
        # Side by side, because only a search's scans can use a second thread.
        found = dict(zip(PAPER_MODELS, threaded_map(select, searches), strict=True))
        selections = {
            method: [asdict(own[method]) for own in found.values()]
            for method in ("sequential", "joint")
        }
        write_json(job.output.selections, selections)
        write_json(job.output.timing, {model: own["timing"] for model, own in found.items()})


main(globals()["snakemake"])
