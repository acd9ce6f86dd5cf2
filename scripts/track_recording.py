"""Follow one whole recording, and write its rows, its files and the section for its page."""

from chirplike.app.track_folder import write_folder
from chirplike.app.workflow.job import Snakemake, filled_folder, run_for_recording
from chirplike.app.workflow.steps.track import tracked
from chirplike.report.pages.track import track_section
from chirplike.support.files import write_json
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    track, result = tracked(job.params.source | job.params.track, job.threads)
    write_json(outputs.file(job.output.result), result)
    files = write_folder(track, filled_folder(outputs, job.output.done))
    html = track_section(track, job.wildcards.recording, files, result.get("error"))
    write_json(outputs.file(job.output.section), {"html": html, "source": job.params.source})


run_for_recording(main, globals()["snakemake"])
