"""What each job asks for, from the size of its input.

Each request is a few times the use measured in docs/cluster.md, and doubles with every retry.
"""

import json
import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from chirplike.audio.settings import TrackSettings
from chirplike.core import limits
from chirplike.io.common.quantities import parse_span, rate_option
from chirplike.io.record import signal_choice
from chirplike.io.stream import open_stream, peek
from chirplike.study.simulation.study import Cell
from chirplike.study.window import MOST_SAMPLES
from chirplike.support.errors import InputError

Entry = dict[str, Any]
Config = dict[str, Any]

# A script with its libraries, and the two Snakemake processes above it in a Slurm job.
BASE_MB = 700
_START_MINUTES = 1
_USUAL_RATE = 48_000.0
_USUAL_HOP_SECONDS = 0.01
_LAST_ATTEMPT = 3  # with the rules' two retries


class Needs(NamedTuple):
    minutes: float = 0  # once it has started
    mem_mb: float = BASE_MB
    disk_mb: float = 1
    threads: int = 1


def resources(needs: Needs | Callable[[Any], Needs]) -> dict[str, Callable[..., int | str]]:
    """A rule's `resources`, from its needs or a function of its wildcards."""

    def growing(field: str, more: float = 0) -> Callable[..., int]:
        def amount(wildcards: Any, attempt: int) -> int:
            own = needs(wildcards) if callable(needs) else needs
            return math.ceil((getattr(own, field) + more) * 2 ** (attempt - 1))

        return amount

    return {
        "mem_mb": growing("mem_mb"),
        "disk_mb": growing("disk_mb"),
        "runtime": growing("minutes", _START_MINUTES),
        # A script is told nothing else about its attempt. It is text, which is not summed.
        "last_try": lambda wildcards, attempt: "yes" if attempt >= _LAST_ATTEMPT else "no",
    }


def reading(entry: Entry, _: Config) -> Needs:
    megabytes = file_mb(entry["path"])
    return Needs(megabytes / 50, BASE_MB + min(30 * megabytes, 3000))


def describing(entry: Entry, config: Config) -> Needs:
    """A few components on all the samples of a long record, a sweep, or its narrowing."""
    read, samples = reading(entry, config), _extent(entry)[1]
    narrowing = BASE_MB + 4e-5 * min(samples, limits.MAX_NARROWED)
    sweeping = BASE_MB + 6e-4 * min(samples, limits.MAX_SWEPT)
    memory = max(
        read.mem_mb, narrowing, sweeping, _arrays_mb(min(samples, limits.MAX_UNNARROWED), 15)
    )
    return Needs(read.minutes + 0.5 + min(samples / 50_000, 2.5), memory)


def fitting(entry: Entry, config: Config) -> Needs:
    """Enough for the whole (p, q) table. A scan costs about n², or n³ for chirps at all rates."""
    n, most, rates = window_samples(entry), config["fit"]["max_components"], config["fit"]["rates"]
    cubic = n if rates == "all" else min(n, limits.AUTO_ALL_RATES) * (rates == "auto")
    chirp_scan = 0.05 + (n / 12_000) ** 2 + (min(cubic, limits.MAX_SAMPLES_ALL_RATES) / 1_800) ** 3
    seconds = 2 * most * chirp_scan + most**2 / 2 * (n / 15_000) ** 2
    # Short windows gain less from threads than from running side by side.
    return Needs(3 * seconds / 60, _arrays_mb(n, most), threads=min(8, 1 + n // 4_000))


def drawing(entry: Entry, config: Config) -> Needs:
    n = window_samples(entry)
    return Needs(n / 10_000, _arrays_mb(n, config["fit"]["max_components"]))


def tracking(entry: Entry, config: Config) -> Needs:
    """A voice or calls take under 0.2 s per second of sound, and other models many times that.

    `tmpdir` holds the sound and its fit in double precision, after a first copy in single, and a
    row of 64 bytes for each of up to 64 harmonics in every frame.
    """
    (rate, count), settings = _extent(entry), TrackSettings(**config["track"])
    seconds, frames = count / rate, count / rate / _USUAL_HOP_SECONDS
    with suppress(InputError):  # the job will name the mistake
        rate = rate_option("resample", entry["options"].get("resample")) or rate
        if hop := settings.samples("hop", rate):
            frames = seconds * rate / hop
    threads = min(8, 1 + int(seconds // 60))  # another process pays for its start after a minute
    return Needs(
        max(seconds, count / _USUAL_RATE) * (30 if settings.follows == "frames" else 0.6) / 60,
        reading(entry, config).mem_mb + 200 * threads,
        10 + ((8 + 8 + 4) * seconds * rate + 64 * 64 * frames) / 1e6,
        threads,
    )


def of_group(part: str, entries: Sequence[Entry], groups: int, config: Config) -> Needs:
    """As if all were as large as the largest, so that planning need open no other."""
    largest = max(entries, key=lambda entry: file_mb(entry["path"]))
    steps: dict[str, list[Callable[[Entry, Config], Needs]]]
    steps = {"description": [describing], "track": [tracking], "paper": [reading, fitting]}
    minutes, memory, disk, own = zip(*(step(largest, config) for step in steps[part]), strict=True)
    # Few groups share out their recordings, so as to fill a workstation.
    workers = max(1, min(8 // groups, len(entries)))
    threads = max(workers, *own)
    return Needs(len(entries) * sum(minutes), workers * max(memory), workers * max(disk), threads)


def simulating(cells: Sequence[Cell], replicates: int) -> Needs:
    """In weak noise replicates share their scans; in strong noise each needs its own."""
    minutes, n = 0.0, cells[0].n
    for cell in cells:
        seconds = 0.002 + (0.1 * (n / 500) ** 3 if cell.scans_all_chirps else (n / 8_000) ** 2)
        noise = math.sqrt(cell.sigma2) * math.hypot(*cell.impulse_response)
        if min(math.hypot(a, b) for a, b, *_ in cell.components) > 10 * noise:
            seconds /= 10
        minutes += 3 * max(replicates, 100) * len(cell.components) * seconds / 60
    return Needs(minutes, BASE_MB + 100 + 0.01 * n + 1e-3 * replicates * len(cells))


def estimating(cells: Sequence[Cell], replicates: int, estimator: str) -> Needs:
    """A user's own is allowed half a second for a replicate, as the robust one is."""
    papers, count = simulating(cells, replicates), replicates * len(cells)
    quick = {"dpt": count / 2e4, "cpf": count / 2e4}
    minutes = (quick | dict.fromkeys(("joint", "sequential"), papers.minutes)).get(
        estimator, papers.minutes + count / 120
    )
    threads = min(8, 1 + int(minutes))
    return Needs(minutes, papers.mem_mb + 150 * threads, threads=threads)


def file_mb(path: str) -> float:
    try:
        return Path(path).stat().st_size / 1e6
    except (OSError, ValueError):
        return 0.0


def window_samples(entry: Entry) -> int:
    """An upper estimate for the paper's window, after any resampling."""
    with suppress(InputError):  # ingest will name the mistake
        if span := parse_span("length", entry["options"].get("length")):
            rate, count = _extent(entry)
            ratio = (rate_option("resample", entry["options"].get("resample")) or rate) / rate
            return math.ceil(min(ratio * min(span.samples(rate), count), limits.MAX_SAMPLES))
    return MOST_SAMPLES


def _arrays_mb(n: int, components: int) -> float:
    """Jacobians and their spectra take about 400 bytes per sample and component."""
    return BASE_MB + 4e-4 * n * components + 4e-3 * n


def _extent(entry: Entry) -> tuple[float, int]:
    """The file's rate and its number of samples: from its header, or else by opening it."""
    return _extent_of(entry["path"], json.dumps(entry["options"]))


@cache
def _extent_of(path: str, options_text: str) -> tuple[float, int]:
    options, rate = json.loads(options_text), None
    try:
        if header := peek(path):
            rate, count = header.rate, header.count
        else:
            choice = signal_choice(options)
            with warnings.catch_warnings(action="ignore"), open_stream(path, **choice) as stream:
                rate, count = stream.file_rate, stream.file_samples
        return rate_option("sample_rate", options.get("sample_rate")) or rate or _USUAL_RATE, count
    except Exception:  # its job names a file's fault, and a passing one must not shrink the job
        return _USUAL_RATE, round(file_mb(path) * 1e6 / 2)
