"""Read one recording's window, with the whole file's outline and checksum."""

import hashlib
from pathlib import Path

from chirplike.errors import InputError
from chirplike.files import write_json
from chirplike.pipeline.job import Snakemake, isolated
from chirplike.reading import envelope, read
from chirplike.settings import checked_samples


def main(job: Snakemake) -> None:
    options = dict(job.params.source)
    path = Path(options.pop("path"))
    del options["fingerprint"]
    with isolated(job, job.output):
        try:
            recording = read(path, auto_window=True, **options)
            checked_samples(recording.samples)
        except InputError as error:
            # Without its folder: the report gets passed on, and folders can be private.
            raise InputError(f"{path.name}: {str(error).removeprefix(f'{path}: ')}") from None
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
