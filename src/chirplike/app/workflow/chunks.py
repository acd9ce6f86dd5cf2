"""Cut a study into jobs: a table's cells together, and their replicates in chunks."""

import hashlib
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from chirplike.study.simulation.study import Cell


def tables_of(labelled: list[tuple[Any, Cell]]) -> dict[str, list[Cell]]:
    """The cells of each signal and length, as in a table of the paper, by a key that names them."""
    tables = defaultdict[Any, set[Cell]](set)
    for _, cell in labelled:
        tables[cell.components, cell.n].add(cell)
    ordered = (sorted(cells, key=lambda cell: cell.key) for cells in tables.values())
    return {
        hashlib.sha256("".join(cell.key for cell in cells).encode()).hexdigest()[:12]: cells
        for cells in ordered
    }


def chunk_files(folder: Path, replicates: int, chunk_size: int, suffix: str = ".npy") -> list[Path]:
    """Files named {start}-{stop} that cover the replicates once each.

    A finished chunk is kept even if it is short, or was made with another chunk size.
    """
    finished: dict[int, int] = {}
    for path in folder.glob(f"*{suffix}"):
        if match := re.fullmatch(r"(\d+)-(\d+)", path.stem):
            start, stop = map(int, match.groups())
            if start < stop <= replicates:
                finished[start] = max(stop, finished.get(start, 0))
    files, start = [], 0
    while start < replicates:
        stop = finished.get(start) or min(replicates, (start // chunk_size + 1) * chunk_size)
        files.append(folder / f"{start}-{stop}{suffix}")
        start = stop
    return files
