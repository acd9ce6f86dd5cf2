"""Write report.html."""

from pathlib import Path

from chirplike.paper.report import Reproduction, reproduction_page
from chirplike.paper.simulation.tables import read_rows
from chirplike.pipeline.job import Snakemake, logged
from chirplike.show.pages.report import Entry, report_page
from chirplike.support.files import read_json, write_text


def main(job: Snakemake) -> None:
    with logged(job):
        files = zip(job.input.outcomes, job.input.descriptions, job.input.pages, strict=True)
        entries = [
            Entry.read(folder, recording, *map(Path, paths))
            for (folder, recording), paths in zip(job.params.recordings.items(), files, strict=True)
        ]
        if job.input.simulation:
            reproduction = Reproduction(
                rows=read_rows(job.input.simulation),
                checks=read_rows(job.input.verification),
                timings={Path(path).parent.name: read_json(path) for path in job.input.timings},
                simulation_figures=list(map(Path, job.input.simulation_figures)),
                paper_figures=list(map(Path, job.input.paper_figures)),
            )
            page = reproduction_page(entries, reproduction, job.params.settings)
        else:
            page = report_page(entries, job.params.settings)
        write_text(job.output[0], page)


main(globals()["snakemake"])
