"""One writer at a time in a results folder, be it `chirplike run` or plain `snakemake`.

Snakemake's own lock outlives a killed run, which then needs `--unlock`, and it is kept in the
working directory, which two runs into one folder need not share. This one dies with its process.
"""

from pathlib import Path
from typing import IO

from chirplike.errors import InputError
from chirplike.support.files import remove_partial_files

_OUTPUT_FOLDERS = ("fits", "tables", "figures", "descriptions", "recordings", "tracks", "work")

_held: dict[Path, IO[str]] = {}


def claim(results: Path) -> bool:
    """Lock the folder for this process. False where the file system has no locks."""
    results = results.resolve()
    if results in _held:
        return True
    (results / "work").mkdir(parents=True, exist_ok=True)
    file = (results / "work/lock").open("w")
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (ImportError, OSError) as error:
        file.close()
        if isinstance(error, BlockingIOError):
            raise InputError(
                f"Another run is writing to {results}. Wait for it, or choose another folder."
            ) from None
        return False
    _held[results] = file
    return True


def release(results: Path) -> None:
    if file := _held.pop(results.resolve(), None):
        file.close()


def clear_leftovers(results: Path) -> None:
    """Remove a killed run's partial files, if the lock shows that nobody is writing them."""
    if claim(results):
        remove_partial_files(results / folder for folder in _OUTPUT_FOLDERS)
