"""Run one estimator on one chunk of the replicates of one table's cells."""

import numpy as np

from chirplike.app.workflow.job import Snakemake, run
from chirplike.study.comparison.design import estimators_of
from chirplike.study.comparison.own_files import loaded, version_of
from chirplike.study.comparison.trials import run_trials
from chirplike.study.simulation.study import Cell
from chirplike.support.errors import InputError
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    names = {version: name for name, version in job.config["versions"]}
    named = estimators_of(job.config["simulation"])[names[job.wildcards.estimator]]
    if version_of(named) != job.wildcards.estimator:
        raise InputError(f"{named} has been edited since the run began. Run it again.")
    estimator, cells = loaded(named), [Cell(**fields) for fields in job.params.cells]
    replicates = range(int(job.wildcards.start), int(job.wildcards.stop))
    trials = run_trials(
        estimator, cells, job.params.seed, replicates, job.threads, callable(estimator)
    )
    errors, seconds, causes = zip(*trials, strict=True)
    np.savez(outputs.file(job.output[0]), errors=errors, seconds=seconds, causes=causes)


run(main, globals()["snakemake"])
