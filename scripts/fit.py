"""Fit the paper's two models with both estimators, test their residuals and collect the rows."""

from chirplike.app.workflow.job import Snakemake, read_result, run_for_recording
from chirplike.app.workflow.steps.paper_fits import METHODS, fitted
from chirplike.app.workflow.window_file import read_recording
from chirplike.support.files import write_json
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    paths = {method: list(map(outputs.file, job.output[method])) for method in METHODS}
    result = fitted(read_recording(job.input.window), job.params.fit, job.threads, paths)
    result["sha256"] = read_result(job.input.window)["sha256"]
    write_json(outputs.file(job.output.result), result)


run_for_recording(main, globals()["snakemake"])
