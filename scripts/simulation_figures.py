"""Draw the simulation study."""

from chirplike.figures.simulation import coverage_figure, errors_figure
from chirplike.figures.style import save
from chirplike.pipeline.job import Snakemake, logged
from chirplike.present.simulation_tables import read_rows


def main(job: Snakemake) -> None:
    with logged(job):
        rows = read_rows(job.input.simulation)
        figures = errors_figure(rows, "variance"), errors_figure(rows, "mse"), coverage_figure(rows)
        for figure, *paths in zip(figures, job.output.png, job.output.pdf, strict=True):
            save(figure, paths)


main(globals()["snakemake"])
