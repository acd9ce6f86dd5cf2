"""Expand globs, which config files and Windows shells leave to the program."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path


def matching_files(path: Path) -> list[Path]:
    """A path that exists is meant literally, and so are folders that do, whatever their names."""
    # os.path's tests, unlike Path's, answer no where a path is too long or may not be seen.
    if os.path.exists(path):  # noqa: PTH110
        return [path]
    base = next(filter(os.path.isdir, path.parents), Path(path.anchor))
    pattern = str(path.relative_to(base))
    matches = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207  (skips dot files)
    return sorted(base / match for match in matches if (base / match).is_file())


def expanded(paths: Iterable[Path]) -> list[Path]:
    """As a POSIX shell does it: a pattern without a match stays, for its reader to refuse."""
    homes = (Path(os.path.expanduser(path)) for path in paths)  # noqa: PTH111  (as in `opening`)
    return [match for path in homes for match in matching_files(path) or [path]]
