"""Cut a cell's replicates into chunks, around those that are already finished."""

import re
from pathlib import Path


def chunk_files(folder: Path, replicates: int, chunk_size: int) -> list[Path]:
    """Files named {start}-{stop}.npy that cover the replicates once each.

    A finished chunk is kept even if it is short, or was made with another chunk size.
    """
    finished: dict[int, int] = {}
    for path in folder.glob("*.npy"):
        if match := re.fullmatch(r"(\d+)-(\d+)", path.stem):
            start, stop = map(int, match.groups())
            if start < stop <= replicates:
                finished[start] = max(stop, finished.get(start, 0))
    files, start = [], 0
    while start < replicates:
        stop = finished.get(start) or min(replicates, (start // chunk_size + 1) * chunk_size)
        files.append(folder / f"{start}-{stop}.npy")
        start = stop
    return files
