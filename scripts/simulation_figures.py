"""Draw the simulation study."""

from chirplike.app.workflow.job import Snakemake, run
from chirplike.report.figures.style import save
from chirplike.study.simulation.figures import coverage_figure, errors_figure
from chirplike.study.simulation.tables import read_rows
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    rows = read_rows(job.input.simulation)
    figures = errors_figure(rows, "variance"), errors_figure(rows, "mse"), coverage_figure(rows)
    for figure, *paths in zip(figures, job.output.png, job.output.pdf, strict=True):
        save(figure, map(outputs.file, paths))


run(main, globals()["snakemake"])
