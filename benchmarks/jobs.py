"""Time whole commands, and hold each rule's use against what it asks for. Linux only."""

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

from chirplike import bundle

RATE = 44_100
# Through a shell that stays, because a process inherits the peak memory of the one it replaces.
CHIRPLIKE = ["sh", "-c", '"$@"; exit $?', "sh", sys.executable, "-m", "chirplike"]


@dataclass(frozen=True)
class Use:
    seconds: float
    cpu_seconds: float
    peak_mb: float  # of the largest process
    output: str


def measure(*arguments: str, status: int = 0, memory_cap: int = resource.RLIM_INFINITY) -> Use:
    started = time.perf_counter()
    with Path("output").open("w+") as output:
        process = subprocess.Popen(
            [*CHIRPLIKE, *arguments],
            stdout=output,
            stderr=output,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap)),
        )
        _, code, usage = os.wait4(process.pid, 0)
    text = Path("output").read_text()
    if os.waitstatus_to_exitcode(code) != status:
        raise SystemExit(f"chirplike {' '.join(arguments)} failed:\n{text[-2000:]}")
    seconds = time.perf_counter() - started
    return Use(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, text)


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
    write_voice("voice.wav")
    write_voice("hour.wav", repeats=1200)
    for title, arguments in (
        ("`--help`", ["--help"]),
        ("`fit` on AAA", ["fit", vowel]),
        ("`fit --json` on AAA", ["fit", vowel, "--json"]),
        ("`fit` on a 3 s WAV at 44.1 kHz", ["fit", "voice.wav"]),
        ("`fit` on a one-hour WAV", ["fit", "hour.wav"]),
    ):
        show(title, *(measure(*arguments) for _ in range(5)))
    refusal = measure("fit", "hour.wav", "--length", "3000s", status=2, memory_cap=2 * 10**9)
    show("Refusing 50 minutes of it, under a 2 GB cap", refusal)


def workflows() -> dict[str, Use]:
    runs = {"paper": measure("run", "--out", "paper")}
    show("The whole reproduction", runs["paper"])
    for count in (4, 40):
        Path(f"in{count}").mkdir()
        for index in range(count):
            name = bundle.PAPER_RECORDINGS[index % 4]
            shutil.copy(bundle.ROOT / f"data/vowels/{name}.txt", f"in{count}/{index}.txt")
        show(f"`run` on {count} vowels", measure("run", f"in{count}/*", "--out", f"out{count}"))
    for name, options in (("wav", []), ("long", ["--length", "4000"])):
        runs[name] = measure("run", "voice.wav", "--out", name, "--cores", "1", *options)
        show(" ".join(["`run` on the 3 s WAV, one core", *options]), runs[name])
    for count in (500, 5000):
        Path(f"in{count}").mkdir()
        for index in range(count):
            shutil.copy("in4/0.txt", f"in{count}/{index}.txt")
        show(
            f"Dry run for {count:,} recordings", measure("run", f"in{count}/*", "-n", "--out", "x")
        )
    return runs


def print_rules(runs: dict[str, Use]) -> None:
    """Each rule's costliest job, from Snakemake's account of the run and the jobs' logs."""
    print("\n| Run | Rule | CPU s used | s asked | MB used | MB asked |\n|---|---|---|---|---|---|")
    job = re.compile(r"rule (\w+):\n(?:.+\n)*? +log: (.+)\n(?:.+\n)*? +resources: (.+)")
    for name, run in runs.items():
        rules = defaultdict(list)
        for rule, log, granted in job.findall(run.output):
            asked = dict(re.findall(r"(\w+)=(\d+)", granted))
            cpu, mb = re.findall(r"Used (\S+) s of CPU and (\S+) MB", Path(name, log).read_text())[
                0
            ]
            rules[rule].append(
                (float(cpu), 60 * int(asked["runtime"]), float(mb), int(asked["mem_mb"]))
            )
        if chunks := rules.get("simulate"):
            total = sum(job[0] for job in chunks)
            print(f"| {name} | all {len(chunks)} chunks | {total:.0f} | | | |")
        for rule, jobs in rules.items():
            print(f"| {name} | {rule} |", " | ".join(f"{x:g}" for x in np.max(jobs, axis=0)), "|")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print("\n| Command | Seconds | CPU seconds | Largest process (MB) |\n|---|---|---|---|")
        quick_looks()
        print_rules(workflows())
