"""Write report.html."""

from pathlib import Path

from chirplike.app.workflow.comparisons import comparisons, sheet_groups
from chirplike.app.workflow.groups import readers
from chirplike.app.workflow.job import Snakemake, run
from chirplike.report.pages.groups import groups_section
from chirplike.report.pages.report import Entry, report_page
from chirplike.study.question import question_section
from chirplike.study.report import Reproduction, reproduction_page
from chirplike.study.simulation.tables import read_rows
from chirplike.support.files import write_text
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    parts = {part: readers(job.input[part]) for part in ("paper", "description", "track")}
    pages = {path.stem: path for path in map(Path, job.input.pages)}
    entries = []
    for folder, recording in job.params.recordings.items():
        results = {part: read[folder]() for part, read in parts.items() if read}
        entries.append(Entry.of(folder, recording, results, pages.get(folder)))
    if job.input.simulation:
        reproduction = Reproduction(
            rows=read_rows(job.input.simulation),
            checks=read_rows(job.input.verification),
            simulation_figures=list(map(Path, job.input.simulation_figures)),
            paper_figures=list(map(Path, job.input.paper_figures)),
        )
        page = reproduction_page(entries, reproduction, job.params.settings)
    else:
        orders = [entry.orders for entry in entries]
        is_fitted = any("n" in row for row in orders)
        question = question_section(orders, sheet_groups(entries)) if is_fitted else ""
        segments = [entry.track.get("segments", "") for entry in entries]
        groups = list(map(groups_section, comparisons(entries, segments)))
        page = report_page(entries, job.params.settings, groups=groups, question=question)
    write_text(outputs.file(job.output[0]), page)


run(main, globals()["snakemake"])
