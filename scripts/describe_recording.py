"""Describe one recording, and write its row, its files and the section that opens its page."""

from chirplike.app.workflow.job import Snakemake, filled_folder, run_for_recording
from chirplike.app.workflow.steps.description import described
from chirplike.audio.windows.steady import ALWAYS_WHOLE
from chirplike.io.record import envelope, signal_choice
from chirplike.report.pages.description import description_section, draw_description
from chirplike.study.harmonic_rival import harmonic_measures
from chirplike.study.window import paper_window
from chirplike.support.files import write_csv, write_json
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    source = job.params.source
    fit, result = described(source, job.threads)
    if job.params.is_papers:
        result["harmonic"] = harmonic_measures(
            paper_window(source["path"], **source["options"]), fit
        )
    write_json(outputs.file(job.output.result), result)
    fit.save(outputs.file(job.output.fit))

    folder, outline = filled_folder(outputs, job.output.done), fit.outline
    if outline is None and fit.n > ALWAYS_WHOLE:
        outline = envelope(source["path"], **signal_choice(source["options"]))
    write_csv(folder / "components.csv", fit.columns, fit.component_rows)
    draw_description(source["name"], fit, outline, folder)
    section = {"html": description_section(fit, folder), "source": source}
    write_json(outputs.file(job.output.section), section)


run_for_recording(main, globals()["snakemake"])
