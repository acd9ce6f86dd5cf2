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
from chirplike.threads import using_threads


def main(job: Snakemake) -> None:
    with isolated(job, job.output), using_threads(job.threads):
        samples = read_recording(job.input.window).samples
        searches = {
            name: model_named(name).search(samples, Settings(name, **job.params.fit))
            for name in PAPER_MODELS
        }
        # Keeps the FFT library's import out of the timings.
        best_component(samples[None, :16], Kind.QUADRATIC)
        selections, timings = {"sequential": [], "joint": []}, {}
        for model, search in searches.items():
            started = time.process_time()
            # The paper's Table 1 always has a quadratic.
            sequential = search.sequential(least_q=int(Kind.QUADRATIC in search.kinds))
            timings[model] = {
                "with_selection": time.process_time() - started,
                "at_order": search.steps.seconds(*sequential.order),
            }
            selections["sequential"].append(asdict(sequential))
            selections["joint"].append(asdict(search.joint()))
        write_json(job.output.selections, selections)
        write_json(job.output.timing, timings)


main(globals()["snakemake"])
