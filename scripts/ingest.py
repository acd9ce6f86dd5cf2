"""Read the window for the paper's models, with the whole file's outline and checksum."""

from pathlib import Path

from chirplike.app.workflow.job import Snakemake, run_for_recording
from chirplike.app.workflow.window_file import recording_fields
from chirplike.core.recording import with_nulls
from chirplike.io.record import envelope, signal_choice
from chirplike.study.window import paper_window
from chirplike.support.files import checksum, write_json
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    path, options = Path(job.params.source["path"]), job.params.source["options"]
    document = {
        "recording": recording_fields(paper_window(path, **options)),
        "envelope": with_nulls(envelope(path, **signal_choice(options))),
        "sha256": checksum(path),
    }
    write_json(outputs.file(job.output[0]), document)


run_for_recording(main, globals()["snakemake"])
