"""Gather the chunks, one at a time, and compare the result with the paper."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from chirplike.paper.simulation import statistics, verification
from chirplike.paper.simulation.study import labelled_cells
from chirplike.paper.simulation.tables import simulation_latex, verification_latex
from chirplike.pipeline.job import Snakemake, logged
from chirplike.support.files import write_csv, write_text
from chirplike.support.threads import using_threads


def main(job: Snakemake) -> None:
    with logged(job), using_threads(job.threads):
        files = defaultdict(list)
        for path in map(Path, job.input.chunks):
            files[path.parent.name].append(path)
        published = verification.published_rows()
        results = []
        for labels, cell in labelled_cells(job.params.study):
            for row in statistics.summarise(cell, map(np.load, files[cell.key])):
                table = published.get((cell, row["parameter"]), {}).get("table")
                results.append((cell, labels | row | {"table": table}))
        rows, checks = [row for _, row in results], verification.verify(results)
        write_csv(job.output.simulation, statistics.COLUMNS, rows)
        write_csv(job.output.verification, verification.COLUMNS, checks)
        write_text(job.output.simulation_tex, simulation_latex(rows))
        write_text(job.output.verification_tex, verification_latex(checks))


main(globals()["snakemake"])
