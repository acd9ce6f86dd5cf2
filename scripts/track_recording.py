"""Follow one whole recording, and write its folder, row and section."""

from pathlib import Path

from chirplike.pipeline.job import Snakemake, isolated, without_folder
from chirplike.show.pages.track import track_section
from chirplike.show.track_folder import write_folder
from chirplike.show.track_summary import summary_row
from chirplike.support.files import write_json
from chirplike.support.threads import using_threads
from chirplike.tracking.entry import track_file
from chirplike.tracking.settings import TrackSettings

_NOT_FOR_READING = ("path", "fingerprint", "start", "length")


def main(job: Snakemake) -> None:
    path, folder = Path(job.params.source["path"]), Path(job.output.folder)
    reading = {k: v for k, v in job.params.source.items() if k not in _NOT_FOR_READING}
    folder.mkdir(parents=True, exist_ok=True)
    with isolated(job, [job.output.row, job.output.section]), using_threads(job.threads):
        with without_folder(path):
            track = track_file(path, TrackSettings(**job.params.settings), reading, job.threads)
        files = write_folder(track, folder)
        write_json(job.output.section, {"html": track_section(track, files)})
        row = summary_row(track) | {"warnings": " ".join(track.warnings)}
        write_json(job.output.row, {"row": row})


main(globals()["snakemake"])
