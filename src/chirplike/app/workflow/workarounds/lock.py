"""One writer at a time in a results folder, be it `chirplike run` or plain `snakemake`.

Snakemake's own lock outlives a killed run, which then needs `--unlock`, and it is kept in the
working directory, which two runs into one folder need not share. This one dies with its process.

Jobs can outlive their run, above all on a cluster. So they share a second lock, on a file that
names the latest run. A new run waits for those that hold it, and the others find its name there.
"""

import os
import time
import uuid
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from chirplike.support.bundle import OUTPUT_FOLDERS
from chirplike.support.errors import InputError
from chirplike.support.files import remove_partial_files
from chirplike.support.locks import lock

_VARIABLE = "CHIRPLIKE_RUN"
# The local jobs of a killed run are gone within this time. A cluster's may take hours.
_PATIENCE_SECONDS = 3.0
_PAUSE_SECONDS = 0.05

_held: dict[Path, IO[str]] = {}
_joined: list[IO[str]] = []


def claim(results: Path) -> bool:
    """Lock the folder, and clear away what a killed run left. False where there are no locks."""
    results = results.resolve()
    if results in _held:
        return True
    (results / "work").mkdir(parents=True, exist_ok=True)
    with ExitStack() as unless_held:
        file = unless_held.enter_context((results / "work/lock").open("a"))
        try:
            if not lock(file):
                return False
        except BlockingIOError:
            raise InputError(
                f"Another run is writing to {results}. Wait for it, or choose another folder."
            ) from None
        _shut_out_earlier_jobs(results)
        unless_held.pop_all()
    _held[results] = file
    remove_partial_files(results)
    for folder in OUTPUT_FOLDERS:
        remove_partial_files(results / folder, below=True)
    return True


def release(results: Path) -> None:
    if file := _held.pop(results.resolve(), None):
        file.close()
        os.environ.pop(_VARIABLE, None)


def join_run() -> None:
    """For a job, before it writes: keep new runs out until this process ends."""
    run, _, path = os.environ.get(_VARIABLE, "").partition(" ")
    # Without a run there are no locks, or the scheduler does not pass the environment on.
    if _joined or not run:
        return
    file = Path(path).open(encoding="ascii")  # noqa: SIM115
    lock(file, shared=True, wait=True)
    if file.read() != run:
        file.close()
        raise InputError(
            f"A later run has taken over {Path(path).parents[1]}, so this job leaves it alone."
        )
    _joined.append(file)


def _shut_out_earlier_jobs(results: Path) -> None:
    path, run = results / "work/jobs.lock", uuid.uuid4().hex
    deadline = time.monotonic() + _PATIENCE_SECONDS
    with path.open("a", encoding="ascii") as file:
        while True:
            try:
                lock(file)
                break
            except BlockingIOError:
                if time.monotonic() > deadline:
                    raise InputError(
                        f"Jobs of an earlier run are still writing to {results}. Cancel them (on "
                        "Slurm, see squeue --me) or let them end, or choose another folder."
                    ) from None
                time.sleep(_PAUSE_SECONDS)
        file.truncate(0)
        file.write(run)
    os.environ[_VARIABLE] = f"{run} {path}"
