"""Gather a row from each recording into one table, of descriptions or of tracks."""

from operator import itemgetter

from chirplike.pipeline.groups import readers
from chirplike.pipeline.job import Snakemake, run
from chirplike.pipeline.labels import NO_LABELS
from chirplike.pipeline.recording_table import recording_table
from chirplike.pipeline.summary import first_findings, notice, write_summary
from chirplike.show.pages.report import track_finding
from chirplike.support.files import write_csv
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    read, labels = readers(job.input), job.params.labels
    columns, rows = recording_table(labels, (read[folder]() for folder in labels))
    write_csv(outputs.file(job.output.table), columns, rows)
    finding = itemgetter("finding") if "finding" in columns else track_finding
    unlabelled = [row["recording"] for row in rows if NO_LABELS in (row.get("warnings") or "")]
    write_summary(
        outputs.file(job.output.summary),
        first_findings(rows, finding, job.output.table),
        rows,
        notice("No labels were found", unlabelled),
    )


run(main, globals()["snakemake"])
