"""Turn the selected estimates into saved fits with standard errors. Nothing is searched again."""

from chirplike.fitting.entry import assemble
from chirplike.pipeline.job import Snakemake, isolated, read_result
from chirplike.pipeline.stages import read_recording, selection_from
from chirplike.support.threads import using_threads


def main(job: Snakemake) -> None:
    with isolated(job, job.output), using_threads(job.threads):
        recording = read_recording(job.input.window)
        for method, selections in read_result(job.input.selections).items():
            for fields, path in zip(selections, job.output[method], strict=True):
                assemble(recording, selection_from(fields)).save(path)


main(globals()["snakemake"])
