"""Memory (MB) and run time (minutes) for each rule, from the size of its input.

Each is a few times the use measured in docs/cluster.md, and doubles with every retry.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from chirplike import limits
from chirplike.errors import InputError
from chirplike.paper.simulation.study import Cell
from chirplike.reading.common.quantities import parse_span

Resource = Callable[..., int]

# A script with its libraries, and the two Snakemake processes above it in a Slurm job.
BASE_MB = 700


def growing(amount: Callable[[Any], float]) -> Resource:
    """A Snakemake resource from a function of a job's wildcards."""
    return lambda wildcards, attempt: math.ceil(amount(wildcards) * 2 ** (attempt - 1))


def file_mb(path: str) -> float:
    try:
        return Path(path).stat().st_size / 1e6
    except OSError:
        return 0.0


def expected_samples(entry: dict[str, Any]) -> int:
    """An upper estimate of the window's length, without opening the file."""
    options = entry["options"]
    try:
        span = parse_span("length", options.get("length"))
    except InputError:
        return limits.MAX_SAMPLES  # ingest will name the mistake
    rate = options.get("resample") or options.get("sample_rate") or 48_000
    if span is None:
        samples = max(0.05 * rate, 2_048)
    elif span.in_seconds or "resample" not in options:
        samples = span.samples(rate)
    else:
        samples = span.amount * max(1, rate / 8_000)
    return round(min(max(samples, limits.MIN_SAMPLES), limits.MAX_SAMPLES))


def search_minutes(n: int, components: int, rates: str) -> float:
    """A scan costs about n², or n³ for chirps at all rates. The (p, q) table may need many."""
    cubic = n if rates == "all" else min(n, limits.AUTO_ALL_RATES) * (rates == "auto")
    chirp_step = 0.05 + (n / 12_000) ** 2 + (min(cubic, limits.MAX_SAMPLES_ALL_RATES) / 1_800) ** 3
    table = components**2 / 2 * (n / 15_000) ** 2
    return 1 + 3 * (2 * components * chirp_step + table) / 60


def arrays_mb(n: int, components: int) -> float:
    """Jacobians and their spectra take about 400 bytes per sample and component."""
    return BASE_MB + 4e-4 * n * components + 4e-3 * n


def simulation_minutes(cell: Cell, replicates: int) -> float:
    """In weak noise replicates share their scans; in strong noise each needs its own."""
    n, all_chirps = cell.n, cell.scans_all_chirps
    seconds = 0.002 + (0.1 * (n / 500) ** 3 if all_chirps else (n / 8_000) ** 2)
    noise = math.sqrt(cell.sigma2) * math.hypot(*cell.impulse_response)
    if min(math.hypot(a, b) for a, b, *_ in cell.components) > 10 * noise:
        seconds /= 10
    return 1 + 3 * max(replicates, 100) * len(cell.components) * seconds / 60
