"""Redraw the paper's five figures from the sequential fits."""

from pathlib import Path

from chirplike.api.saved import fits as saved
from chirplike.app.workflow.job import Snakemake, read_result, run
from chirplike.report.figures.recording import fits_figure
from chirplike.report.figures.style import new_figure, save, set_title
from chirplike.support.errors import InputError
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    for index, paths in enumerate(zip(job.output.png, job.output.pdf, strict=True)):
        *_, number, name = Path(paths[0]).stem.split("_")
        fits = job.input.fits[2 * index : 2 * index + 2]
        try:
            read_result(fits[0])  # passes a failure on in its own words
            figure = fits_figure(name, list(map(saved.read, fits)), with_data=number != "1")
        except InputError as error:
            figure = new_figure(1.5)
            set_title(figure, name, f"failed. {error}")
        save(figure, map(outputs.file, paths))


run(main, globals()["snakemake"])
