"""Calls against people's labels: python -m benchmarks.calls FOLDER [--band KIND LOW HIGH]...

FOLDER holds KIND_NAME.wav with its labels beside it, in any form that `segments` reads. Of each
kind, every second file is set aside, or the second half of the only one. A call matches one label
that it overlaps in time. vocalpy's segmenter is scored too, if it is installed.
"""

import argparse
import warnings
from collections import defaultdict
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.signal import butter, sosfiltfilt

import chirplike
from chirplike.io.labels import labels_beside, read_labels
from chirplike.support.flags import Remarks

Band = tuple[float, float] | None
# The bands that each field usually searches.
BANDS = {"bat": (15e3, 150e3), "mouse": (30e3, 120e3), "finch": (500, 10e3), "canary": (700, 10e3)}
SHIFTED = ("start_s", "end_s", "duration_s", "start_hz", "end_hz", "peak_hz", "slope_hz_per_s")
# vocalpy's settings are chosen on the files that are not set aside, as ours were.
PEER_SETTINGS = [(db, ms) for db in (3, 6, 10, 15, 20) for ms in (2, 6, 20)]


def recordings(folder: Path) -> dict[str, list[Path]]:
    kinds = defaultdict(list)
    for path in sorted(folder.glob("*.wav")):
        if labels_beside(path):
            kinds[path.stem.split("_")[0]].append(path)
    return kinds


def ours(recording: chirplike.Recording, band: Band) -> np.ndarray:
    calls = chirplike.track(recording, "chirplet", f0_range=band).calls
    return calls[["start_s", "end_s"]].to_numpy()


def peer(recording: chirplike.Recording, band: Band) -> Callable[[float, float], np.ndarray]:
    """By its threshold in dB over the lower quartile of the level, and its shortest pause in ms."""
    import vocalpy

    rate, samples = round(recording.sample_rate), recording.samples
    sound = vocalpy.Sound(samples[None], rate)
    band = band or (rate / 64, 0.49 * rate)
    filtered = sosfiltfilt(butter(4, band, "bandpass", fs=rate, output="sos"), samples)
    blocks = filtered[: len(filtered) // 256 * 256].reshape(-1, 256)
    floor = np.quantile((blocks**2).mean(axis=1), 0.25)

    def segments(threshold_db: float, pause_ms: float) -> np.ndarray:
        found = vocalpy.segment.meansquared(
            sound,
            threshold=floor * 10 ** (threshold_db / 10),
            min_dur=0.0005,
            min_silent_dur=pause_ms / 1000,
            freq_cutoffs=band,
            scale=False,
        )
        return np.column_stack([found.start_times, found.stop_times] if found else [[], []])

    return segments


def counts(found: np.ndarray, labels: np.ndarray, is_aside: Callable) -> np.ndarray:
    """Matches, labels and calls: a row for the part that was used, and one for the rest."""
    overlap = np.minimum(found[:, 1:], labels[:, 1]) - np.maximum(found[:, :1], labels[:, 0])
    rows, columns = linear_sum_assignment((overlap > 0) + overlap.clip(0) / 1e3, maximize=True)
    is_match = overlap[rows, columns] > 0
    matched, spare = labels[columns[is_match]], np.delete(found, rows[is_match], axis=0)
    hits, labelled, false = (
        np.bincount(is_aside(each[:, 0]).astype(int), minlength=2)
        for each in (matched, labels, spare)
    )
    return np.column_stack([hits, labelled, hits + false])


def f1(hits: int, labels: int, calls: int) -> float:
    return 2 * hits / max(labels + calls, 1)


def cell(hits: int, labels: int, calls: int) -> str:
    return (
        f"{hits / max(labels, 1):.2f} / {hits / max(calls, 1):.2f} / {f1(hits, labels, calls):.2f}"
    )


def score(kind: str, paths: list[Path], band: Band) -> None:
    own, peers = np.zeros((2, 3), int), np.zeros((len(PEER_SETTINGS), 2, 3), int)
    for index, path in enumerate(paths):
        recording = chirplike.read(path)
        rows = read_labels(labels_beside(path), Remarks(), None, path, None).rows
        labels = np.array([(row.start_s, row.end_s) for row in rows])
        middle = len(recording.samples) / recording.sample_rate / 2

        def is_aside(times: np.ndarray, index: int = index, middle: float = middle) -> np.ndarray:
            return times > middle if len(paths) == 1 else np.full(len(times), index % 2)

        own += counts(ours(recording, band), labels, is_aside)
        if find_spec("vocalpy"):
            segments = peer(recording, band)
            peers += [counts(segments(*each), labels, is_aside) for each in PEER_SETTINGS]
    best = max(peers, key=lambda each: f1(*each[0]))
    cells = [cell(*each) for each in (own[0], own[1], own.sum(axis=0))]
    cells += [cell(*each) if best.any() else "–" for each in (best[1], best.sum(axis=0))]
    print(f"| {kind} | {own[0, 1]} + {own[1, 1]} | {' | '.join(cells)} |", flush=True)


def changed_by_cuts(kind: str, paths: list[Path], band: Band, cuts: list[int]) -> None:
    changed = total = 0
    for path in paths:
        whole = chirplike.track(path, "chirplet", f0_range=band).calls
        for cut in cuts:
            calls = chirplike.track(path, "chirplet", f0_range=band, start=cut).calls
            errors = 1.96 * whole[[f"{name}_se" for name in SHIFTED]].to_numpy()[:, None]
            old, new = whole[list(SHIFTED)].to_numpy()[:, None], calls[list(SHIFTED)].to_numpy()
            is_same = ((np.abs(old - new) <= errors) | (np.isnan(old) & np.isnan(new))).all(axis=2)
            changed += max(len(whole), len(calls)) - is_same.any(axis=1).sum()
            total += len(whole)
    print(f"{kind}: {changed} of {total} rows changed ({changed / max(total, 1):.1%})", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--band", nargs=3, action="append", default=[], metavar=("KIND", "LOW", "HIGH")
    )
    parser.add_argument("--cuts", type=int, default=0, help="also cut each start so many times")
    options = parser.parse_args()
    bands = BANDS | {kind: (float(low), float(high)) for kind, low, high in options.band}
    kinds = recordings(options.folder)
    warnings.simplefilter("ignore", chirplike.ChirplikeWarning)
    for title, given in (("no band", {}), ("each field's band", bands)):
        print(f"\nRecall / precision / F1, with {title}")
        print("| Kind | Labels | Used | Set aside | All | vocalpy, set aside | vocalpy, all |")
        print("|---" * 7 + "|")
        for kind, paths in kinds.items():
            score(kind, paths, given.get(kind))
    cuts = np.random.default_rng(0).integers(1, 256, options.cuts).tolist()
    for kind, paths in kinds.items() if cuts else ():
        changed_by_cuts(kind, paths, bands.get(kind), cuts)


if __name__ == "__main__":
    main()
