"""Join one recording's sections into its page."""

from pathlib import Path

from chirplike.app.workflow.job import Snakemake, run
from chirplike.report.pages.recording import recording_page
from chirplike.support.files import read_json, write_text
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    source, sections = job.params.source, {}
    for name, path in job.params.sections.items():
        section = read_json(path) if Path(path).exists() else {}
        # One that an earlier run left counts if it is of this very file.
        if path in job.input or section.get("source") == source:
            sections[name] = section
    page = recording_page(source["name"], sections, job.params.always_reported)
    write_text(outputs.file(job.output[0]), page)


run(main, globals()["snakemake"])
