"""The one rule for what a command writes: it replaces only what it wrote itself, unchanged.

Each folder has a hidden record of the files that were written there, with their checksums. Any
other file in an output's place is moved aside, and an input stays where it is.
"""

import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path

from chirplike.support import interrupts
from chirplike.support.files import PARTIAL, StrPath, checksum, read_json, whole_file, write_json
from chirplike.support.locks import taking_turns

RECORD = ".written"

Say = Callable[[str], object]
Identity = tuple[int, int]


class Outputs:
    """Files are written into hidden folders, and take their places when all of them are whole."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self.staged: dict[Path, Path] = {}
        self.outdated: dict[Path, list[str]] = {}

    def folder(self, folder: StrPath, replacing: Iterable[str] = ()) -> Path:
        """Where to write for `folder`. Our earlier files that match `replacing` will go."""
        if (folder := Path(folder)) not in self.staged:
            folder.mkdir(parents=True, exist_ok=True)
            hidden = tempfile.TemporaryDirectory(*PARTIAL[::-1], dir=folder)
            self.staged[folder] = Path(self._stack.enter_context(hidden))
        self.outdated.setdefault(folder, []).extend(replacing)
        return self.staged[folder]

    def file(self, path: StrPath) -> Path:
        return self.folder(Path(path).parent) / Path(path).name


@contextmanager
def writing(say: Say, inputs: Collection[Identity] = ()) -> Iterator[Outputs]:
    """If the block fails, every folder keeps what it had. `say` hears of each file that moves."""
    with ExitStack() as stack:
        yield (outputs := Outputs(stack))
        sums = {
            folder: {file.name: checksum(file) for file in sorted(staged.iterdir())}
            for folder, staged in outputs.staged.items()
        }
        for folder, staged in outputs.staged.items():
            with taking_turns(folder), interrupts.held():
                _publish(staged, folder, sums[folder], outputs.outdated[folder], say, inputs)


def identities(paths: Iterable[StrPath]) -> set[Identity]:
    """Of those that exist. Unlike a path, it is the same through any link and in any case."""
    found = set()
    for path in paths:
        with suppress(OSError, ValueError):
            status = Path(path).stat()
            found.add((status.st_dev, status.st_ino))
    return found


def written_in(folder: Path) -> dict[str, str]:
    """The checksum of each file as it was written."""
    with suppress(OSError, ValueError, TypeError):
        return dict(read_json(folder / RECORD))
    return {}


def has_checksum(path: Path, *sums: str | None) -> bool:
    with suppress(OSError):
        return any(sums) and path.is_file() and not path.is_symlink() and checksum(path) in sums
    return False


def copy_if_foreign(paths: Iterable[Path], say: Say) -> None:
    """For files of one folder that another program may remove. One copy of each content will do."""
    written = None
    for path in paths:
        with taking_turns(path.parent):
            written = written_in(path.parent) if written is None else written
            if not path.is_file() or has_checksum(path, written.get(path.name)):
                continue
            own = checksum(path)
            copy = next(p for p in _beside(path, "kept") if _is_free(p) or has_checksum(p, own))
            if _is_free(copy):
                with whole_file(copy) as partial:
                    shutil.copy2(path, partial)
                say(f"{path} is not as chirplike wrote it, so {copy.name} keeps a copy")


def _publish(
    staged: Path,
    folder: Path,
    sums: dict[str, str],
    outdated: list[str],
    say: Say,
    inputs: Collection[Identity],
) -> None:
    def is_input(path: Path) -> bool:
        return any(identity in inputs for identity in identities([path]))

    before = written_in(folder)
    places = {
        name: next(p for p in _beside(folder / name, "new", itself=True) if not is_input(p))
        for name in sums
    }
    after = {places[name].name: sums[name] for name in sums}
    stale = {name for name in before if any(fnmatchcase(name, each) for each in outdated)}
    stale = {name for name in stale - set(after) if not is_input(folder / name)}
    # Before anything moves, since it is the only step that needs room on the disk.
    record = {name: before[name] for name in before.keys() - stale} | after
    write_json(staged / RECORD, dict(sorted(record.items())))

    for name, place in places.items():
        if place.name != name:
            say(f"{folder / name} is an input, so the new one is {place.name}")
        if not (_is_free(place) or has_checksum(place, before.get(place.name), sums[name])):
            place.rename(kept := next(filter(_is_free, _beside(place, "kept"))))
            say(f"{place} was not as chirplike wrote it, and is now {kept.name}")
        (staged / name).replace(place)
    for name in stale:
        if has_checksum(folder / Path(name).name, before[name]):
            (folder / Path(name).name).unlink()
    if record or before:
        (staged / RECORD).replace(folder / RECORD)


def _beside(path: Path, word: str, itself: bool = False) -> Iterator[Path]:
    """Such as calls.kept.csv, calls.kept2.csv, …"""
    yield from [path] * itself
    for number in count(1):
        yield path.with_name(f"{path.stem}.{word}{number if number > 1 else ''}{path.suffix}")


def _is_free(path: Path) -> bool:
    return not os.path.lexists(path)
