"""Gather the chunks, one at a time, and compare the result with the paper."""

from pathlib import Path

import numpy as np

from chirplike.app.workflow.chunks import tables_of
from chirplike.app.workflow.job import Snakemake, run
from chirplike.app.workflow.summary import write_summary
from chirplike.study.claims import simulation_findings
from chirplike.study.simulation import statistics, verification
from chirplike.study.simulation.study import labelled_cells
from chirplike.study.simulation.tables import simulation_latex, verification_latex
from chirplike.support.files import write_csv, write_text
from chirplike.support.outputs import Outputs
from chirplike.support.threads import using_threads


def main(job: Snakemake, outputs: Outputs) -> None:
    study, summaries = job.params.study, {}
    with using_threads(job.threads):
        for key, cells in tables_of(labelled_cells(study)).items():
            files = [path for path in job.input.chunks if Path(path).parent.name == key]
            for index, cell in enumerate(cells):
                chunks = (np.load(path, mmap_mode="r")[index] for path in files)
                summaries[cell] = statistics.summarise(cell, chunks)
    published, results = verification.published_rows(), []
    for labels, cell in labelled_cells(study):
        for row in summaries[cell]:
            table = published.get((cell, row["parameter"]), {}).get("table")
            results.append((cell, labels | row | {"table": table}))
    rows, checks = [row for _, row in results], verification.verify(results)

    paths = {name: outputs.file(path) for name, path in job.output.items()}
    write_csv(paths["simulation"], statistics.COLUMNS, rows)
    write_csv(paths["verification"], verification.COLUMNS, checks)
    write_text(paths["simulation_tex"], simulation_latex(rows))
    write_text(paths["verification_tex"], verification_latex(checks))
    write_summary(paths["summary"], simulation_findings(rows, checks, study))


run(main, globals()["snakemake"])
