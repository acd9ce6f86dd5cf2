"""Gather a row from each recording into one table, of descriptions or of tracks."""

from operator import itemgetter

from chirplike.app.workflow.groups import readers
from chirplike.app.workflow.job import Snakemake, run
from chirplike.app.workflow.recording_table import recording_table
from chirplike.app.workflow.summary import first_findings, notice, write_summary
from chirplike.report.pages.report import track_finding
from chirplike.support.files import write_csv
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    read, labels = readers(job.input), job.params.labels
    columns, rows = recording_table(labels, (read[folder]() for folder in labels))
    write_csv(outputs.file(job.output.table), columns, rows)
    finding = itemgetter("finding") if "finding" in columns else track_finding
    unlabelled = [row["recording"] for row in rows if "no_labels" in row.get("flags", "").split()]
    write_summary(
        outputs.file(job.output.summary),
        first_findings(rows, finding, job.output.table),
        rows,
        notice("No labels were found", unlabelled),
    )


run(main, globals()["snakemake"])
