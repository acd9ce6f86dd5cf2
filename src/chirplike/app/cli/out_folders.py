"""A folder in --out for each file, whose results no other file's ever replace.

Each folder records whose it is before it gets any result, so that holds after a kill too.
"""

import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from chirplike.support.files import read_json, remove_partial_files, write_json
from chirplike.support.locks import last_one_tidies, taking_turns
from chirplike.support.naming import folder_name, printable, unused_name

_RECORD = ".source"


@dataclass(frozen=True)
class Place:
    name: str
    folder: Path
    source: str  # the way from --out to the file, which stays right when both are moved


@contextmanager
def places_for(paths: list[Path], out: Path | None) -> Iterator[list[Place]]:
    """One for each path, or none without `out`. A folder that gets no result is removed again."""
    places: list[Place] = []
    if not out:
        yield places
        return
    out.mkdir(parents=True, exist_ok=True)
    with last_one_tidies(out, lambda: _tidy(out, places)):
        with taking_turns(out):
            usual_names: set[str] = set()
            for path, place in zip(paths, list(_choose(paths, out)), strict=True):
                usual = out / folder_name(unused_name(path, usual_names))
                if usual != place.folder and usual.exists() and path.exists():
                    warn(f"{usual} is taken, so the results of {path} go to {place.folder}")
                places.append(place)
                if _is_free(place.folder):
                    record = {"recording": place.name, "path": place.source}
                    write_json(place.folder / _RECORD, record)
        yield places


def _choose(paths: list[Path], out: Path) -> Iterator[Place]:
    earlier: dict[str, list[Place]] = defaultdict(list)
    for place in filter(None, map(_recorded, sorted(out.iterdir()))):
        earlier[place.source].append(place)
    taken: set[str] = set()
    for path in paths:
        name = unused_name(path, taken)
        if earlier[source := _way_to(path, out)]:
            yield earlier[source].pop(0)
            continue
        while not _is_free(out / folder_name(name)):
            name = unused_name(path, taken)
        yield Place(name, out / folder_name(name), source)


def _is_free(folder: Path) -> bool:
    return not (folder.is_file() or (folder / _RECORD).exists())


def warn(message: str) -> None:
    print(f"chirplike: warning: {printable(message)}", file=sys.stderr)


def _way_to(path: Path, out: Path) -> str:
    # A link's own name counts: it may be all that tells two recordings apart.
    file = Path(os.path.realpath(path.parent), path.name)
    try:
        return Path(os.path.relpath(file, out.resolve())).as_posix()
    except ValueError:  # they are on two drives
        return file.as_posix()


def _recorded(folder: Path) -> Place | None:
    """None also for a folder that the user has copied or renamed, which is then theirs."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        record = read_json(folder / _RECORD)
        if folder_name(record["recording"]) == folder.name:
            return Place(record["recording"], folder, str(record["path"]))
    return None


def _tidy(out: Path, places: list[Place]) -> None:
    remove_partial_files(out)
    for folder in (place.folder for place in places):
        with suppress(OSError):
            remove_partial_files(folder)
            if [path.name for path in folder.iterdir()] == [_RECORD]:
                (folder / _RECORD).unlink()
                folder.rmdir()
