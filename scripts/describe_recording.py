"""Fit one recording's window with the model that suits it; write its figure, row and section."""

from pathlib import Path

import numpy as np

from chirplike.fitting.entry import fit_recording
from chirplike.inputs.settings import Settings
from chirplike.models import AUTO
from chirplike.paper.harmonic_rival import harmonic_measures
from chirplike.pipeline.job import Snakemake, isolated
from chirplike.pipeline.window_file import read_recording
from chirplike.show.finding import description_row
from chirplike.show.pages.description import description_section, draw_description
from chirplike.support import bundle
from chirplike.support.files import read_json, write_csv, write_json


def main(job: Snakemake) -> None:
    name, folder = job.params.recording["name"], Path(job.output.folder)
    folder.mkdir(parents=True, exist_ok=True)
    with isolated(job, [job.output.fit, job.output.row, job.output.section]):
        recording = read_recording(job.input.window)
        fit = fit_recording(recording, Settings(AUTO), threads=job.threads)
        fit.save(job.output.fit)
        write_csv(folder / "components.csv", fit.columns, fit.component_rows)
        window = read_json(job.input.window)
        draw_description(name, fit, np.array(window["envelope"], float), folder)
        write_json(job.output.section, {"html": description_section(fit, folder)})
        row = {"stand_in": bundle.is_stand_in(fit.notes)} | description_row(fit)
        document = {"row": row, "sha256": window["sha256"]}
        if name in bundle.PAPER_RECORDINGS:
            document["harmonic"] = harmonic_measures(recording, fit)
        write_json(job.output.row, document)


main(globals()["snakemake"])
