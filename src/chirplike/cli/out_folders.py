"""A folder in --out for each file, whose results no other file's ever replace.

Each folder records whose it is before it gets any result, so that holds after a kill too.
"""

import os
import shutil
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from chirplike.models import NAMES
from chirplike.support.files import read_json, remove_partial_files, write_json
from chirplike.support.locks import last_one_tidies, taking_turns
from chirplike.support.naming import folder_name, printable, unused_name

_RECORD = ".source"
_SIGNS_OF_RESULTS = ("*components.csv", "track.npz", *(f"{model}.json" for model in NAMES))


@dataclass(frozen=True)
class Place:
    name: str
    folder: Path
    source: str  # the way from --out to the file, which stays right when both are moved


def backup_of(folder: Path) -> Path:
    """For results of an unknown file. No recording's folder has a dot in its name."""
    return folder.with_name(f"{folder.name}.earlier")


@contextmanager
def places_for(paths: list[Path], out: Path | None) -> Iterator[list[Place]]:
    """One for each path, or none without `out`. A folder that gets no result is removed again."""
    places: list[Place] = []
    if not out:
        yield places
        return
    out.mkdir(parents=True, exist_ok=True)
    with last_one_tidies(out, lambda: _tidy(places)):
        with taking_turns(out):
            usual_names: set[str] = set()
            for path, place in zip(paths, list(_choose(paths, out)), strict=True):
                usual = out / folder_name(unused_name(path, usual_names))
                if usual != place.folder and usual.exists() and path.exists():
                    _warn(f"{usual} is taken, so the results of {path} go to {place.folder}")
                places.append(place)
                _take(place)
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
        while not _is_free_for(path, out / folder_name(name)):
            name = unused_name(path, taken)
        yield Place(name, out / folder_name(name), source)


def _is_free_for(path: Path, folder: Path) -> bool:
    """Version 0.2 kept no record, and scripts that run again expect their results in its folder."""
    if folder.is_file() or (folder / _RECORD).exists():
        return False
    return not _has_results(folder) or (path.exists() and not backup_of(folder).exists())


def _take(place: Place) -> None:
    folder = place.folder
    if not (folder / _RECORD).exists() and _has_results(folder):
        _back_up(folder)
        _warn(f"the results in {folder} may be another file's; {backup_of(folder)} keeps them")
    write_json(folder / _RECORD, {"recording": place.name, "path": place.source})


def _has_results(folder: Path) -> bool:
    return any(any(folder.glob(pattern)) for pattern in _SIGNS_OF_RESULTS)


def _back_up(folder: Path) -> None:
    backup = backup_of(folder)
    backup.mkdir()
    for file in filter(Path.is_file, folder.iterdir()):
        try:  # a link takes no room, and a result is replaced rather than written into
            os.link(file, backup / file.name)
        except OSError:
            shutil.copy2(file, backup)


def _warn(message: str) -> None:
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


def _tidy(places: list[Place]) -> None:
    for folder in (place.folder for place in places):
        with suppress(OSError):
            remove_partial_files(folder)
            if [path.name for path in folder.iterdir()] == [_RECORD]:
                (folder / _RECORD).unlink()
                folder.rmdir()
