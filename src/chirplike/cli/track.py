"""`chirplike track`: follow whole recordings, without Snakemake."""

import argparse
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from chirplike.cli.options import given
from chirplike.cli.track_options import STREAM_OPTIONS, TRACK_OPTIONS
from chirplike.errors import InputError
from chirplike.reading import peek
from chirplike.show.track_summary import ROW_COLUMNS, summary_row
from chirplike.support.files import write_csv
from chirplike.support.naming import folder_name, unused_name
from chirplike.support.threads import available_cpus
from chirplike.tracking.following import track_file
from chirplike.tracking.parallel import ordered_map, progress_bar
from chirplike.tracking.settings import TrackSettings

# A file of up to this many samples has few chunks, so a core of its own suits it better.
_SHORT = 2**21

Job = tuple[Path, Path | None]  # a file, and the folder for its results
Outcome = tuple[str, dict[str, Any] | None]  # the summary and its row, or why there is none


def track_files(options: argparse.Namespace) -> int:
    settings = TrackSettings(**given(options, TRACK_OPTIONS))
    taken: set[str] = set()
    names = [unused_name(path, taken) for path in options.files]
    folders = [options.out and options.out / folder_name(name) for name in names]
    if options.out:
        options.out.mkdir(parents=True, exist_ok=True)
    jobs = list(zip(options.files, folders, strict=True))
    task = partial(_track_file, settings, given(options, STREAM_OPTIONS))

    rows, failures = [], 0
    with progress_bar(len(jobs), "Tracking", "files", shown=len(jobs) > 1) as bar:
        for name, (text, row) in zip(names, _outcomes(task, jobs), strict=True):
            failures += row is None
            bar.write(
                f"{text}\n" if row else f"chirplike: {text}", sys.stdout if row else sys.stderr
            )
            rows.append({"recording": name, **(row or {"error": text})})
            bar.update()
    if options.out:
        write_csv(options.out / "tracks.csv", ["recording", *ROW_COLUMNS, "error"], rows)
    elif failures < len(jobs):
        print("Add --out DIR to write the tables, the sounds and the picture.")
    return 2 if failures else 0


def _outcomes(task: Callable[..., Outcome], jobs: list[Job]) -> Iterator[Outcome]:
    cores, done = available_cpus(), 0
    if 1 < cores <= len(jobs) and all((h := peek(p)) and h.count <= _SHORT for p, _ in jobs):
        # A worker's death does not say whose file caused it, so the rest then go one by one.
        with suppress(BrokenExecutor):
            for outcome in ordered_map(partial(task, 1), jobs, cores):
                done += 1
                yield outcome
    yield from (task(None, *job) for job in jobs[done:])


def _track_file(
    settings: TrackSettings,
    reading: dict[str, Any],
    cores: int | None,
    path: Path,
    folder: Path | None,
) -> Outcome:
    try:
        track = track_file(path, settings, reading, cores, progress=cores is None)
        text = track.summary()
        if folder:
            from chirplike.show.track_folder import write_folder

            written = write_folder(track, folder)
            text += f"\nSaved in {folder}: {', '.join(file.name for file in written)}"
        return text, summary_row(track)
    except InputError as error:
        return str(error), None
    except OSError as error:
        return f"{path}: {error}. Check the free space of the output folder and of TMPDIR.", None
    except MemoryError:
        return f"{path}: out of memory. Resample, or set OMP_NUM_THREADS to fewer cores.", None
    except Exception as error:
        return f"{path}: unexpected {error!r}. Please report this, with the file if you can.", None
