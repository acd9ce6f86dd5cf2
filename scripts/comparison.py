"""Gather each estimator's chunks into the comparison's tables and figures."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from chirplike.app.workflow.chunks import tables_of
from chirplike.app.workflow.job import Snakemake, run
from chirplike.app.workflow.summary import write_summary
from chirplike.study.comparison.design import compared_cells
from chirplike.study.comparison.files import write_comparison
from chirplike.study.comparison.table import CASE, Row, caption, comparison_rows, failures
from chirplike.study.comparison.trials import Trials
from chirplike.study.simulation.study import Cell
from chirplike.study.simulation.tables import grouped
from chirplike.support.naming import printable
from chirplike.support.outputs import Outputs
from chirplike.support.threads import using_threads


def results(job: Snakemake) -> Iterator[tuple[Row, Cell, Trials]]:
    labelled = compared_cells(job.params.study)
    tables = tables_of(labelled).items()
    places = {cell: (key, index) for key, cells in tables for index, cell in enumerate(cells)}
    for name, version in job.params.estimators:
        for labels, cell in labelled:
            (key, index), parts = places[cell], []
            for path in dict.fromkeys(job.input):
                if Path(path).parts[-3:-1] == (key, version):
                    with np.load(path) as chunk:
                        errors, seconds, cause = (
                            chunk[x][index] for x in ("errors", "seconds", "causes")
                        )
                    parts.append(Trials(errors, seconds, str(cause)))
            yield {"estimator": name} | labels, cell, Trials.joined(parts)


def main(job: Snakemake, outputs: Outputs) -> None:
    with using_threads(1):
        rows = comparison_rows(results(job))
    figures = outputs.folder(Path(job.output.png).parent, replacing=["comparison*"])
    write_comparison(rows, outputs.folder(Path(job.output.table).parent).joinpath, figures.joinpath)
    findings = []
    for (signal, n, noise), own in grouped(rows, *CASE).items():
        findings += [f"{signal}, n = {n}, {noise} noise:"]
        findings += [f"  {name}: {caption(x)}" for (name,), x in grouped(own, "estimator").items()]
    findings.append("See tables/comparison.csv and figures/comparison.png.")
    write_summary(
        outputs.file(job.output.summary),
        map(printable, findings),
        notices=map(printable, failures(rows)),
    )


run(main, globals()["snakemake"])
