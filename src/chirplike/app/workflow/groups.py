"""Groups of recordings for `tables_only`, and the results of recordings, alone or in groups."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from chirplike.support.files import read_json

Result = dict[str, Any]

# Starting a job costs about as much as measuring two short recordings. With so many that hardly
# counts, and a change to one of them repeats under a minute's work.
_MOST_RECORDINGS = 32
_MOST_MB = 200  # half an hour of sound


def grouped(megabytes: Mapping[str, float]) -> dict[str, list[str]]:
    """Halve the recordings by a hash of their names, until the groups are small enough.

    A group's name is the way to it. A new or missing recording thus changes no other group.
    """
    hashes = {name: int(hashlib.sha256(name.encode()).hexdigest(), 16) for name in megabytes}
    groups, pending = {}, [("g", list(megabytes))]
    while pending:
        group, members = pending.pop()
        size = sum(megabytes[name] for name in members)
        if len(members) == 1 or (len(members) <= _MOST_RECORDINGS and size <= _MOST_MB):
            groups[group] = members
        else:
            for bit in (1, 0):
                half = [name for name in members if hashes[name] >> len(group) & 1 == bit]
                pending.append((f"{group}{bit}", half))
    return {group: members for group, members in groups.items() if members}


def write_results(path: Path, results: Iterable[tuple[str, Result]]) -> None:
    """A group's, with a line for each recording: its folder, a tab and its result."""
    with path.open("w", encoding="ascii") as file:
        for folder, result in results:
            file.write(f"{folder}\t{json.dumps(result, allow_nan=False)}\n")


def readers(paths: Iterable[str]) -> dict[str, Callable[[], Result]]:
    """For each recording's folder, a function that reads its result: together they can be large."""
    found: dict[str, Callable[[], Result]] = {}
    for path in map(Path, paths):
        if path.suffix == ".json":
            found[path.parent.name] = partial(read_json, path)
            continue
        with path.open("rb") as file:
            while line := file.readline():
                folder, _, result = line.partition(b"\t")
                found[folder.decode()] = partial(_line_at, path, file.tell() - len(result))
    return found


def _line_at(path: Path, offset: int) -> Result:
    with path.open("rb") as file:
        file.seek(offset)
        return json.loads(file.readline())
