"""Estimate one chunk of one cell's replicates."""

import io

import numpy as np

from chirplike.paper.simulation.replicates import run_replicates
from chirplike.paper.simulation.study import Cell
from chirplike.pipeline.job import Snakemake, logged
from chirplike.support.files import write_bytes
from chirplike.support.threads import using_threads


def main(job: Snakemake) -> None:
    with logged(job), using_threads(job.threads):
        start, stop = int(job.wildcards.start), int(job.wildcards.stop)
        content = io.BytesIO()
        np.save(content, run_replicates(Cell(**job.params.cell), job.params.seed, start, stop))
        write_bytes(job.output[0], content.getvalue())


main(globals()["snakemake"])
