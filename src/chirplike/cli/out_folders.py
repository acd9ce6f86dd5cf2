"""A folder in --out for each file, which no other file ever takes over.

Each folder records whose it is before it gets any result, so that holds after a kill too.
"""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from chirplike.support.files import PARTIAL_FILES, read_json, remove_partial_files, write_json
from chirplike.support.locks import taking_turns
from chirplike.support.naming import folder_name, unused_name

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
    try:
        if out:
            out.mkdir(parents=True, exist_ok=True)
            with taking_turns(out):
                for place in _choose(paths, out):
                    places.append(place)
                    remove_partial_files(place.folder)
                    write_json(
                        place.folder / _RECORD, {"recording": place.name, "path": place.source}
                    )
        yield places
    finally:
        for place in places:
            with suppress(OSError):
                _tidy(place.folder)


def _choose(paths: list[Path], out: Path) -> Iterator[Place]:
    earlier: dict[str, list[Place]] = defaultdict(list)
    occupied = set()
    for entry in sorted(out.iterdir()):
        if place := _recorded(entry):
            earlier[place.source].append(place)
        if place or not _is_vacant(entry):
            occupied.add(entry.name.casefold())
    taken = {place.name.casefold() for places in earlier.values() for place in places}
    for path in paths:
        if earlier[source := _way_to(path, out)]:
            yield earlier[source].pop(0)
            continue
        while folder_name(name := unused_name(path, taken)).casefold() in occupied:
            pass
        yield Place(name, out / folder_name(name), source)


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


def _is_vacant(entry: Path) -> bool:
    try:
        return all(path.match(PARTIAL_FILES) for path in entry.iterdir())
    except OSError:
        return False


def _tidy(folder: Path) -> None:
    remove_partial_files(folder)
    if [path.name for path in folder.iterdir()] == [_RECORD]:
        (folder / _RECORD).unlink()
        folder.rmdir()
