"""The section of a recording's page about its track."""

from pathlib import Path

import numpy as np

from chirplike.audio.result import TrackResult
from chirplike.report.pages.html import render
from chirplike.report.pages.players import players
from chirplike.report.track_summary import summary

# Three players of this many samples add 2 MB to a page.
_MOST_PLAYED = 250_000


def track_section(
    track: TrackResult, folder: str, files: list[Path], fault: str | None = None
) -> str:
    """`files` are those of the track's `folder`, and `fault` is that of its labels."""
    start = _excerpt_start(track)
    stop = min(start + _MOST_PLAYED, track.n)
    samples, fitted = (
        np.nan_to_num(track.waves[name].read(start, stop).astype(float))
        for name in ("samples", "fitted")
    )
    sounds = {"Recording": samples, "Resynthesis": fitted, "What is left": samples - fitted}
    return render(
        "track.html",
        text=summary(track),
        picture=next(path for path in files if path.suffix == ".png"),
        folder=folder,
        files=files,
        fault=fault,
        sounds=players({title: s - s.mean() for title, s in sounds.items()}, track.sample_rate),
        excerpt=[track.start_s + at / track.sample_rate for at in (start, stop)]
        if stop - start < track.n
        else None,
    )


def _excerpt_start(track: TrackResult) -> int:
    """Of the stretch around the resynthesis's highest sample, where there is something to hear."""
    highest, place, offset = 0.0, 0, 0
    for block in track.blocks("fitted"):
        sizes = np.abs(np.nan_to_num(block))
        if sizes.max() > highest:
            highest, place = sizes.max(), offset + int(sizes.argmax())
        offset += len(block)
    return max(min(place - _MOST_PLAYED // 2, track.n - _MOST_PLAYED), 0)
