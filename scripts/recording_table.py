"""Gather a row from each recording into one table."""

from chirplike.pipeline.job import Snakemake, logged
from chirplike.pipeline.recording_table import recording_table
from chirplike.support.files import read_json, write_csv, write_json


def main(job: Snakemake) -> None:
    with logged(job):
        columns, rows = recording_table(job.params.labels, map(read_json, job.input.rows))
        write_csv(job.output.table, columns, rows)
        write_json(job.output.failures, {r["recording"]: r["error"] for r in rows if r["error"]})


main(globals()["snakemake"])
