"""Search one model's orders with both estimators, and keep the fits at the chosen ones."""

import time
from dataclasses import asdict

from chirplike.components import Kind
from chirplike.estimate.orders import OrderSearch
from chirplike.files import write_json
from chirplike.pipeline.job import Snakemake, isolated
from chirplike.pipeline.stages import read_recording
from chirplike.search.step import best_component
from chirplike.settings import Settings
from chirplike.threads import using_threads


def main(job: Snakemake) -> None:
    with isolated(job, job.output), using_threads(job.threads):
        search = OrderSearch(
            read_recording(job.input.window).samples, Settings(**job.params.settings)
        )
        # Keeps the FFT library's import out of the timings.
        best_component(search.signal[:, :16], Kind.QUADRATIC)
        started = time.process_time()
        # The paper's Table 1 always has a quadratic.
        sequential = search.sequential(least_q=int(search.settings.model == "chirp-like"))
        with_selection = time.process_time() - started
        write_json(
            job.output.selections,
            {"sequential": asdict(sequential), "joint": asdict(search.joint())},
        )
        at_order = search.steps.seconds(*sequential.order)
        write_json(job.output.timing, {"at_order": at_order, "with_selection": with_selection})


main(globals()["snakemake"])
