"""Estimate one chunk of the replicates of one table's cells."""

import numpy as np

from chirplike.app.workflow.job import Snakemake, run
from chirplike.study.simulation.replicates import run_replicates
from chirplike.study.simulation.study import Cell
from chirplike.support.outputs import Outputs
from chirplike.support.threads import using_threads


def main(job: Snakemake, outputs: Outputs) -> None:
    chunk = job.params.seed, int(job.wildcards.start), int(job.wildcards.stop)
    with using_threads(job.threads):
        results = [run_replicates(Cell(**fields), *chunk) for fields in job.params.cells]
    np.save(outputs.file(job.output[0]), results)


run(main, globals()["snakemake"])
