"""Hold the workflow against the bare commands on a corpus, and time its planning. Linux only."""

import argparse
import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile

from benchmarks.jobs import RATE, measure, show

_SPEAKERS = 10


def write_vowel(path: Path, seed: int, seconds: float) -> None:
    """A held vowel with its own pitch, vibrato and formants, in noise, and a label on it."""
    rng, t = np.random.default_rng(seed), np.arange(round(seconds * RATE)) / RATE
    pitch = rng.uniform(90, 260)
    phase = 2 * np.pi * pitch * t + rng.uniform(0.1, 0.5) * np.sin(2 * np.pi * 5 * t)
    formants = rng.uniform((300, 900, 2300), (800, 2200, 3000))
    voice = sum(
        np.sum(1 / np.hypot(1, (k * pitch - formants) / 80)) / k * np.cos(k * phase + k * k)
        for k in range(1, int(5000 / pitch))
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, 0.3 * voice / np.abs(voice).max() + rng.normal(0, 0.003, len(t)), RATE)
    path.with_suffix(".txt").write_text(f"{0.1 * seconds}\t{0.9 * seconds}\ta\n")


def megabytes(paths: list[Path]) -> float:
    """On the disk, where a small file takes a whole block."""
    return sum(512 * path.stat().st_blocks for path in paths) / 1e6


def against_bare_commands(folder: Path) -> list[str]:
    files = sorted(folder.rglob("*.wav"))
    measure("track", str(files[0]))  # compiles the kernels, if need be
    bare = [measure(command, *map(str, files)) for command in ("describe", "track")]
    show(f"`describe` on {len(files)} vowels", bare[0])
    show("`track` on them", bare[1])
    ours = measure("run", str(folder), "describe", "track", "--tables-only", "--out", "tables")
    show("`run FOLDER describe track --tables-only`", ours)
    ratio = ours.seconds / sum(use.seconds for use in bare)
    cpu = ours.cpu_seconds / sum(use.cpu_seconds for use in bare)
    read, written = megabytes(files), megabytes(list(Path("tables").rglob("*")))
    return [
        f"The workflow takes {ratio:.2f} times as long as the bare commands, and {cpu:.2f} times "
        "their CPU time.",
        f"It reads {read:.1f} MB and writes {written:.1f} MB.",
    ]


def planning(count: int) -> None:
    write_vowel(first := Path("vowel.wav"), 0, 0.25)
    for index in range(count):
        path = Path(f"many/s{index % _SPEAKERS}/{index}.wav")
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(first, path)
        shutil.copy(first.with_suffix(".txt"), path.with_suffix(".txt"))
    for words in ("describe track --segments auto --tables-only", "all --tables-only", "all"):
        use = measure("run", "many", *words.split(), "--dry-run", "--out", "planned")
        show(f"Planning `{words}` for {count:,} recordings", use)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of WAV files; default: made-up ones")
    parser.add_argument("--vowels", type=int, default=200, help="to make up; 0 skips the runs")
    parser.add_argument("--seconds", type=float, default=2.0, help="of each")
    parser.add_argument("--planned", type=int, default=5000, help="recordings; 0 skips planning")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.cores])
    folder = options.folder and options.folder.absolute()
    with TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for seed in range(0 if folder else options.vowels):
            write_vowel(Path(f"vowels/s{seed % _SPEAKERS}/{seed}.wav"), seed, options.seconds)
        print("\n| Command | Seconds | CPU seconds | Largest process (MB) |\n|---|---|---|---|")
        lines = against_bare_commands(folder or Path("vowels")) if options.vowels else []
        if options.planned:
            planning(options.planned)
        print("", *lines, sep="\n")


if __name__ == "__main__":
    main()
