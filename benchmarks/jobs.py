"""Time whole commands, and hold each rule's use against what it asks for. Linux only."""

import argparse
import os
import re
import resource
import shutil
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile

from chirplike.support import bundle

RATE = 44_100
# Through a shell that stays, because a process inherits the peak memory of the one it replaces.
SHELL = ["sh", "-c", '"$@"; exit $?', "sh"]


@dataclass(frozen=True)
class Use:
    seconds: float
    cpu_seconds: float
    peak_mb: float  # of the largest process


def measure(
    *arguments: str,
    status: int = 0,
    memory_cap: int = resource.RLIM_INFINITY,
    python: str = sys.executable,
) -> Use:
    started = time.perf_counter()
    with Path("output").open("w+") as output:
        process = subprocess.Popen(
            [*SHELL, python, "-m", "chirplike", *arguments],
            stdout=output,
            stderr=output,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap)),
        )
        _, code, usage = os.wait4(process.pid, 0)
    text = Path("output").read_text()
    if os.waitstatus_to_exitcode(code) != status:
        raise SystemExit(f"chirplike {' '.join(arguments)} failed:\n{text[-2000:]}")
    seconds = time.perf_counter() - started
    return Use(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def show(title: str, *uses: Use) -> None:
    wall, cpu = (statistics.median(getattr(u, k) for u in uses) for k in ("seconds", "cpu_seconds"))
    print(f"| {title} | {wall:.3g} | {cpu:.3g} | {max(u.peak_mb for u in uses):.0f} |", flush=True)


def write_voice(path: str, repeats: int = 1) -> None:
    """Three seconds of 30 harmonics with vibrato, in noise: enough to need many components."""
    seconds = np.arange(3 * RATE) / RATE
    phase = 2 * np.pi * 130 * seconds + 0.4 * np.sin(2 * np.pi * 5 * seconds)
    noise = np.random.default_rng(0).standard_normal(len(seconds))
    voice = 0.2 * sum(np.cos(k * phase + k * k) / k for k in range(1, 31)) + 0.002 * noise
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_16") as file:
        for _ in range(repeats):
            file.write(voice)


def quick_looks() -> None:
    vowel = str(bundle.ROOT / "data/vowels/AAA.txt")
    write_voice("hour.wav", repeats=1200)
    for title, arguments in (
        ("`--help`", ["--help"]),
        ("`fit` on AAA", ["fit", vowel]),
        ("`fit` on a 3 s WAV at 44.1 kHz", ["fit", "voice.wav"]),
        ("`fit` on a one-hour WAV", ["fit", "hour.wav"]),
    ):
        show(title, *(measure(*arguments) for _ in range(5)))
    refusal = measure("fit", "hour.wav", "--length", "3000s", status=2, memory_cap=2 * 10**9)
    show("Refusing 50 minutes of it, under a 2 GB cap", refusal)


def long_runs(recording: str) -> None:
    show("The whole reproduction", measure("run", "--out", "paper"))
    use = measure("run", recording, "--length", "6000", "--out", "long")
    show(f"`run` on 6,000 samples of {Path(recording).name}", use)


def workflows() -> None:
    for count in (4, 40):
        Path(f"in{count}").mkdir()
        for index in range(count):
            name = bundle.PAPER_RECORDINGS[index % 4]
            shutil.copy(bundle.ROOT / f"data/vowels/{name}.txt", f"in{count}/{index}.txt")
        show(f"`run` on {count} vowels", measure("run", f"in{count}/*", "--out", f"out{count}"))
    show("`run` on the 3 s WAV, one core", measure("run", "voice.wav", "--cores", "1"))


def print_rules(*runs: str) -> None:
    """Each rule's costliest job, from Snakemake's account of the run and the jobs' logs."""
    print("\n| Run | Rule | CPU s used | s asked | MB used | MB asked |\n|---|---|---|---|---|---|")
    job = re.compile(r"rule (\w+):\n(?:.+\n)*? +log: (.+)\n(?:.+\n)*? +resources: (.+)")
    used = re.compile(r"Used (\S+) s of CPU and (\S+) MB")
    for name in runs:
        rules = defaultdict(list)
        for rule, log, granted in job.findall(Path(name, "logs/run.log").read_text()):
            asked = {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", granted)}
            cpu, mb = map(float, used.findall(Path(name, log).read_text())[0])
            if "runtime" in asked:  # local rules ask for nothing
                rules[rule].append((cpu, 60 * asked["runtime"], mb, asked["mem_mb"]))
        if chunks := rules.get("simulate"):
            total = sum(job[0] for job in chunks)
            print(f"| {name} | all {len(chunks)} chunks | {total:.0f} | | | |")
        for rule, jobs in rules.items():
            print(f"| {name} | {rule} |", " | ".join(f"{x:g}" for x in np.max(jobs, axis=0)), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "file", nargs="?", help="for the 6,000-sample run; default: a made-up voice"
    )
    parser.add_argument("--long-only", action="store_true", help="just that run, and the paper's")
    options = parser.parse_args()
    recording = str(Path(options.file).absolute()) if options.file else "voice.wav"
    with TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_voice("voice.wav")
        print("\n| Command | Seconds | CPU seconds | Largest process (MB) |\n|---|---|---|---|")
        long_runs(recording)
        if not options.long_only:
            quick_looks()
            workflows()
        print_rules("paper", "long")


if __name__ == "__main__":
    main()
