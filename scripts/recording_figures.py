"""Draw one recording's figures, and write the section of its page that shows them."""

import numpy as np

from chirplike.api.saved import fits as saved
from chirplike.app.workflow.job import Snakemake, filled_folder, read_result, run_for_recording
from chirplike.report.figures import recording as draw
from chirplike.report.figures.style import save
from chirplike.report.pages.paper_fits import paper_fits_section
from chirplike.support.files import write_json
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    outcome, window = read_result(job.input.outcome), read_result(job.input.window)
    joint, sequential = ([*map(saved.read, job.input[name])] for name in ("joint", "sequential"))
    name, folder = job.params.source["name"], filled_folder(outputs, job.output.done)
    figures = {
        "waveform": draw.waveform_figure(name, joint[0], np.array(window["envelope"], float)),
        "fits": draw.fits_figure(name, joint),
        "residuals": draw.residuals_figure(name, joint),
        "components": draw.components_figure(name, joint),
        "bic": draw.criterion_figure(name, sequential, joint),
    }
    for stem, figure in figures.items():
        save(figure, [folder / f"{stem}.png", folder / f"{stem}.pdf"])
    html = paper_fits_section(outcome, joint, folder, window["recording"]["warnings"])
    write_json(outputs.file(job.output.section), {"html": html, "source": job.params.source})


run_for_recording(main, globals()["snakemake"])
