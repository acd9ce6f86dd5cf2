"""The cost of tracking calls: python -m benchmarks.call_speed [FILE ...] [--minutes N].

The FILEs are timed first. Then a long recording at 256 kHz, of noise with a call
every ten seconds, is tracked by the command on all cores.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import soundfile

import chirplike

RATE = 256_000


def write_night(path: Path, minutes: int) -> None:
    random, t = np.random.default_rng(0), np.arange(1500) / RATE
    call = 0.2 * np.hanning(len(t)) * np.cos(2 * np.pi * (70e3 * t - 2.5e6 * t**2))
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_16") as file:
        for _ in range(6 * minutes):
            block = 0.003 * random.standard_normal(10 * RATE, np.float32)
            block[random.integers(len(block) - len(t)) :][: len(t)] += call
            file.write(block)


def cost(path: Path) -> tuple[float, float, str]:
    """CPU seconds, the peak MB of all its processes together, and its counts of sounds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "chirplike", "track", str(path), "--model", "chirplet"]
    process, peak = psutil.Popen(command, stdout=subprocess.PIPE, text=True), 0
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_full_info().pss for each in family))
        except psutil.Error:  # one of them has just ended
            continue
        time.sleep(0.2)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return (
        seconds,
        peak / 1e6,
        "".join(line for line in process.stdout if line.startswith(("Calls", "Other"))),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="of bats")
    parser.add_argument("--minutes", type=int, default=60)
    options = parser.parse_args()
    if options.files:
        os.environ["OMP_NUM_THREADS"] = "1"  # so that all the work is in this process
        chirplike.track(options.files[0], "chirplet")  # so that nothing is left to import
        for name, band in (("no band", None), ("15–150 kHz", (15e3, 150e3))):
            started = time.process_time()
            seconds = sum(
                chirplike.track(x, "chirplet", f0_range=band).duration_s for x in options.files
            )
            cpu = time.process_time() - started
            print(f"{seconds:.0f} s of sound take {cpu:.2f} CPU s, with {name}")
        del os.environ["OMP_NUM_THREADS"]
    if options.minutes:
        with tempfile.TemporaryDirectory() as folder:
            write_night(path := Path(folder) / "night.wav", options.minutes)
            seconds, megabytes, calls = cost(path)
        print(
            f"{options.minutes} minutes: {seconds:.0f} CPU s, {megabytes:.0f} MB. {calls}", end=""
        )


if __name__ == "__main__":
    main()
