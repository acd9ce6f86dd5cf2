"""Time and memory of `chirplike track`, and the quality and speed of resynthesis.

    python -m benchmarks.tracking long [FILE ...] [--minutes 1 10 60]
    python -m benchmarks.tracking resynthesis [FILE ...]

The files should hold speech at one sample rate. Without any, a synthetic voice is used.
"""

import argparse
import itertools
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import psutil
import soundfile

import chirplike

CHIRPS, LENGTH_S, HOP_S = 20, 0.02, 0.01
LOOPED_FRAMES = 40  # of each file; the loop's time hardly depends on what a frame holds


def synthetic_speech(path: Path, rate: int = 20_000) -> Path:
    """Three seconds of gliding syllables and pauses."""
    t = np.arange(3 * rate) / rate
    phase = 2 * np.pi * np.cumsum(150 + 40 * np.sin(7 * t)) / rate
    voice = sum(np.cos(k * phase) / k for k in range(1, 30)) * np.maximum(np.sin(12 * t), 0)
    soundfile.write(path, 0.2 * voice + np.random.default_rng(0).normal(0, 0.003, len(t)), rate)
    return path


def write_repeated(path: Path, files: list[Path], minutes: float) -> None:
    rate = soundfile.info(files[0]).samplerate
    left = round(60 * minutes * rate)
    with soundfile.SoundFile(path, "w", rate, 1, "PCM_16") as output:
        for file in itertools.cycle(files):
            samples = soundfile.read(file, left, always_2d=True)[0][:, 0]
            output.write(samples)
            if not (left := left - len(samples)):
                return


def run_watched(command: list[str]) -> tuple[float, float, float]:
    """CPU seconds, seconds on the clock, and peak bytes, all with the command's workers."""
    before, started, peak = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            # Proportional size counts once the pages that forked workers share.
            sizes = [member.memory_full_info() for member in family]
            peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))
        time.sleep(0.1)
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return cpu, time.perf_counter() - started, peak


def long_recordings(files: list[Path], lengths: list[float], model: str) -> None:
    print("| Minutes | CPU s | CPU s per second | Clock s | Peak MB |\n|---|---|---|---|---|")
    for minutes in lengths:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "long.wav"
            write_repeated(path, files, minutes)
            arguments = ["track", str(path), "--model", model, "--out", folder]
            cpu, clock, peak = run_watched([sys.executable, "-m", "chirplike", *arguments])
        cells = f"{cpu:.1f} | {cpu / 60 / minutes:.3f} | {clock:.1f} | {peak / 1e6:.0f}"
        print(f"| {minutes:g} | {cells} |", flush=True)


def loop_seconds_per_frame(y: np.ndarray, length: int) -> float:
    """Of the sequential `fit`, on evenly spaced frames."""
    starts = np.linspace(0, len(y) - length, LOOPED_FRAMES).astype(int)
    frames = [frame for start in starts if np.ptp(frame := y[start : start + length])]
    started = time.process_time()
    for frame in frames:
        chirplike.fit(frame, "chirp", "sequential", p=CHIRPS, rates="unaliased")
    return (time.process_time() - started) / len(frames)


def resynthesis(files: list[Path]) -> None:
    os.environ["OMP_NUM_THREADS"] = "1"  # so that all of the CPU time is this process's
    warnings.simplefilter("ignore", chirplike.ChirplikeWarning)
    chirplike.track(np.sin(np.arange(100)), "chirp", 1, p=1)  # imports are not timed
    print("| File | dB | CPU s per second | `fit` in a loop | Ratio |\n|---|---|---|---|---|")
    rows = []
    for file in files:
        recording, started = chirplike.read(file), time.process_time()
        track = chirplike.track(
            recording, "chirp", length=f"{LENGTH_S}s", hop=f"{HOP_S}s", p=CHIRPS
        )
        own = (time.process_time() - started) / track.duration_s
        loop = loop_seconds_per_frame(recording.samples, round(LENGTH_S * track.sample_rate))
        rows.append([track.resynthesis_db, own, loop * len(track.frames) / track.duration_s])
        print_row(file.name, *rows[-1])
    print_row("mean", *np.mean(rows, axis=0))


def print_row(name: str, decibels: float, own: float, loop: float) -> None:
    print(f"| {name} | {decibels:.1f} | {own:.2f} | {loop:.1f} | {loop / own:.1f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["long", "resynthesis"])
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--minutes", nargs="+", type=float, default=[1, 10, 60])
    parser.add_argument("--model", default="harmonic")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        speech = options.files or [synthetic_speech(Path(scratch) / "synthetic.wav")]
        if options.what == "long":
            long_recordings(speech, options.minutes, options.model)
        else:
            resynthesis(speech)
