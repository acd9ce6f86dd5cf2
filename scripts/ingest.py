"""Read one recording's window, with the whole file's outline and checksum."""

import hashlib
from pathlib import Path

from chirplike.inputs.settings import checked_samples
from chirplike.pipeline.job import Snakemake, isolated, without_folder
from chirplike.reading import envelope, read
from chirplike.support.files import write_json


def main(job: Snakemake) -> None:
    options = dict(job.params.source)
    path = Path(options.pop("path"))
    del options["fingerprint"]
    with isolated(job, job.output):
        with without_folder(path):
            recording = read(path, auto_window=True, **options)
            checked_samples(recording.samples)
        choice = {key: options.get(key) for key in ("channel", "column", "variable")}
        with path.open("rb") as file:
            checksum = hashlib.file_digest(file, "sha256").hexdigest()
        document = {
            "recording": vars(recording) | {"samples": recording.samples.tolist()},
            "envelope": envelope(path, **choice).tolist(),
            "sha256": checksum,
        }
        write_json(job.output[0], document)


main(globals()["snakemake"])
