"""`chirplike track`: follow whole recordings, without Snakemake."""

import argparse
import sys
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

from chirplike.api.track import track_file
from chirplike.app.cli import tracks_table
from chirplike.app.cli.options import SIGNAL_OPTIONS, given
from chirplike.app.cli.out_folders import places_for, warn
from chirplike.app.cli.track_options import TRACK_OPTIONS
from chirplike.audio.progress_bar import progress_bar
from chirplike.audio.settings import TrackSettings
from chirplike.io.labels import labels_of
from chirplike.io.stream import peek
from chirplike.report.track_summary import summary_row
from chirplike.support.errors import InputError
from chirplike.support.interrupts import Stop
from chirplike.support.outputs import Identity, identities, writing
from chirplike.support.processes import ordered_map
from chirplike.support.threads import available_cpus

# A file of up to this many samples has few chunks, so a core of its own suits it better.
_SHORT = 2**21

Outcome = tuple[str, dict[str, Any] | None]  # the summary and its row, or why there is none


def track_files(options: argparse.Namespace, stop: Stop) -> int:
    settings = TrackSettings(**given(options, TRACK_OPTIONS))
    settings.refuse_lone_tier()
    paths: list[Path] = options.files
    labels = [labels_of(path, settings.segments) for path in paths]
    inputs = identities([*paths, *filter(None, labels)])
    at_once, reading = _files_at_once(paths), given(options, SIGNAL_OPTIONS)
    task = partial(_track_file, settings, reading, 1 if at_once > 1 else None, inputs)

    rows, failures = [], 0
    with places_for(paths, options.out) as places:
        jobs = [(path, place and place.folder) for path, place in zip_longest(paths, places)]
        try:
            with (
                progress_bar(len(jobs), "Tracking", "files", shown=len(jobs) > 1) as bar,
                ordered_map(task, jobs, at_once, if_killed=_died) as outcomes,
            ):
                for (text, row), path, place in zip_longest(outcomes, paths, places):
                    stop.check()
                    failures += row is None
                    if place:
                        rows.append(tracks_table.row_for(path, place, row, text, settings.segments))
                    if row:
                        bar.write(f"{text}\n", sys.stdout)
                    else:
                        bar.write(f"chirplike: {text}", sys.stderr)
                    bar.update()
        finally:
            if rows:  # also of the files that were done before an interrupt
                tracks_table.add_rows(options.out, rows, inputs)
    if not options.out and failures < len(paths):
        print("Add --out DIR to write the tables, the sounds and the picture.")
    return 2 if failures else 0


def _files_at_once(paths: list[Path]) -> int:
    cores = available_cpus()
    many_short = 1 < cores <= len(paths) and all(
        (h := peek(p)) and h.count <= _SHORT for p in paths
    )
    return cores if many_short else 1


def _died(path: Path, _: Path | None) -> Outcome:
    return (
        f"{path}: the process working on it died. Resample if memory is short; otherwise save the "
        "file again in another format."
    ), None


def _track_file(
    settings: TrackSettings,
    reading: dict[str, Any],
    cores: int | None,
    inputs: set[Identity],
    path: Path,
    folder: Path | None,
) -> Outcome:
    try:
        track = track_file(path, settings, reading, cores, progress=cores is None)
        text = track.summary()
        if folder:
            from chirplike.app.track_folder import ONLY_SOME_TRACKS, write_folder

            with writing(warn, inputs) as outputs:
                written = write_folder(track, outputs.folder(folder, ONLY_SOME_TRACKS))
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
