"""Recordings with a reference for their pitch, in Hz and 0 where unvoiced.

Beside NAME.wav lies NAME.f0ref with a pitch on each line, or NAME_f0.csv with seconds and pitch.
Names that differ only in their last digits are one speaker's.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

F0REF_STEP = 0.015  # seconds per line, as in the FDA database


class Contour(NamedTuple):
    times: np.ndarray
    f0: np.ndarray  # 0 where unvoiced
    se: np.ndarray | None = None


class Sentence(NamedTuple):
    samples: np.ndarray
    rate: int
    reference: Contour
    speaker: str


def read_sentence(path: Path, step: float = F0REF_STEP) -> Sentence | None:
    """None if it has no reference."""
    if (lines := path.with_suffix(".f0ref")).exists():
        f0 = np.loadtxt(lines)
        reference = Contour(step * np.arange(len(f0)), f0)
    elif (table := path.with_name(f"{path.stem}_f0.csv")).exists():
        reference = Contour(*np.loadtxt(table, delimiter=",").T)
    else:
        return None
    return Sentence(*read_mono(path), reference, path.stem.rstrip("0123456789"))


def read_mono(path: Path) -> tuple[np.ndarray, int]:
    samples, rate = soundfile.read(path, always_2d=True)
    return samples.mean(axis=1), rate
