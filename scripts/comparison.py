"""Gather each estimator's chunks into the comparison's tables and figures."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from chirplike.app.workflow.chunks import tables_of
from chirplike.app.workflow.job import Snakemake, run
from chirplike.app.workflow.summary import write_summary
from chirplike.study.comparison.design import compared_cells
from chirplike.study.comparison.files import write_comparison
from chirplike.study.comparison.table import CASE, caption, comparison_rows, failures
from chirplike.study.comparison.trials import Trials
from chirplike.study.simulation.study import Cell
from chirplike.study.simulation.tables import Row, grouped
from chirplike.support.naming import printable
from chirplike.support.outputs import Outputs
from chirplike.support.threads import using_threads


def results(job: Snakemake) -> Iterator[tuple[Row, Cell, Trials]]:
    labelled = compared_cells(job.params.study)
    tables = tables_of(labelled)
    for name, version in job.params.estimators:
        trials: dict[Cell, Trials] = {}
        for key, cells in tables.items():
            chunks = [
                _read(path) for path in job.input if Path(path).parts[-3:-1] == (key, version)
            ]
            for cell, *parts in zip(cells, *chunks, strict=True):
                trials[cell] = Trials.joined(parts)
        for labels, cell in labelled:
            yield {"estimator": name} | labels, cell, trials[cell]


def _read(path: str) -> list[Trials]:
    """One for each cell of the chunk's table."""
    with np.load(path) as chunk:
        return list(map(Trials, chunk["errors"], chunk["seconds"], chunk["causes"].tolist()))


def main(job: Snakemake, outputs: Outputs) -> None:
    with using_threads(1):
        rows = comparison_rows(results(job))
    figures = outputs.folder(Path(job.output.png).parent, replacing=["comparison*"])
    write_comparison(rows, outputs.folder(Path(job.output.table).parent), figures)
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
