"""Gather every recording's segments into one table, and its calls into another."""

from functools import partial

from chirplike.app.workflow.groups import readers
from chirplike.app.workflow.job import Snakemake, run
from chirplike.app.workflow.row_tables import Part, write_row_table
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    read, labels = readers(job.input), job.params.labels

    def table(name: str, folder: str) -> str:
        return read[folder]().get(name, "")

    clocks = [read[folder]().get("clock", {}).get("clock_time") for folder in labels]
    for name, path in job.output.items():
        tables = [partial(table, name, folder) for folder in labels]
        write_row_table(outputs.file(path), list(map(Part, labels.values(), clocks, tables)))


run(main, globals()["snakemake"])
