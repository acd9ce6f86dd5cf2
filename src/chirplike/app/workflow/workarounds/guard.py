"""Keep a copy of any file of the user's that stands where a rule writes.

Snakemake removes a job's outputs and its log before it starts, whoever wrote them. Its `update()`
does not, but after a failure it puts the old output back and takes that for up to date.
"""

import os
import re
import threading
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from chirplike.app.workflow.kept import note_to
from chirplike.support.errors import InputError
from chirplike.support.outputs import Say, copy_if_foreign, identities

_WILDCARD = re.compile(r"\{[^}]*\}")
_PAUSE_SECONDS = 0.2


def guard(
    results: str, patterns: Collection[str], recordings: Collection[str], inputs: Iterable[str]
) -> None:
    """`patterns` are the rules' outputs and logs. The tables and the report, which are written last
    and which people edit, stay under guard until this process ends."""
    folders, wanted = defaultdict(list), identities(inputs)
    for path in _existing(results, patterns, recordings):
        if wanted and wanted & identities([path]):
            raise InputError(
                f"{path} is an input, but a run writes its own results there. Move the file, or "
                "choose another folder for the results."
            )
        folders[path.parent].append(path)
    for paths in folders.values():
        copy_if_foreign(paths, note_to(results))
    shared = [Path(path).absolute() for path in patterns if not _WILDCARD.search(path)]
    say = note_to(Path(results).absolute())
    threading.Thread(target=_watch, args=(shared, say), daemon=True).start()


def _existing(results: str, patterns: Iterable[str], recordings: Collection[str]) -> Iterator[Path]:
    for pattern in patterns:
        if "{recording}" in pattern:
            paths = (pattern.replace("{recording}", folder) for folder in recordings)
            yield from map(Path, filter(os.path.isfile, paths))
        else:
            found = Path(results).glob(_WILDCARD.sub("*", os.path.relpath(pattern, results)))
            yield from (path for path in found if ".kept" not in path.name)


def _watch(paths: list[Path], say: Say) -> None:
    seen: dict[Path, int] = {}
    while True:
        for path in paths:
            with suppress(OSError):
                if seen.get(path) != (changed := path.stat().st_mtime_ns):
                    copy_if_foreign([path], say)
                    seen[path] = changed
        time.sleep(_PAUSE_SECONDS)
