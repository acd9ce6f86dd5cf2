"""Redraw the paper's five figures from the sequential fits."""

from pathlib import Path

from chirplike.errors import InputError
from chirplike.pipeline.job import Snakemake, logged
from chirplike.pipeline.stages import read_fits
from chirplike.show.figures.recording import fits_figure
from chirplike.show.figures.style import new_figure, save, set_title


def main(job: Snakemake) -> None:
    with logged(job):
        for index, (png, pdf) in enumerate(zip(job.output.png, job.output.pdf, strict=True)):
            *_, number, name = Path(png).stem.split("_")
            try:
                fits = read_fits(job.input.fits[2 * index : 2 * index + 2])
                figure = fits_figure(name, fits, with_data=number != "1")
            except InputError as error:
                figure = new_figure(1.5)
                set_title(figure, name, f"failed. {error}")
            save(figure, [png, pdf])


main(globals()["snakemake"])
