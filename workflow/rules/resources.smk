# What each job asks for, from its wildcards.

from functools import cache

from chirplike.pipeline import resources as cost


@cache
def window_length(folder):
    return cost.expected_samples(RECORDINGS[folder])


@cache
def file_samples(folder):
    return cost.file_samples(RECORDINGS[folder])


@cache
def file_seconds(folder):
    return cost.file_seconds(RECORDINGS[folder])


def reading_mb(wildcards):
    return cost.BASE_MB + min(30 * cost.file_mb(RECORDINGS[wildcards.recording]["path"]), 3000)


def reading_minutes(wildcards):
    return 0.9 + cost.file_mb(RECORDINGS[wildcards.recording]["path"]) / 50


def arrays_mb(wildcards):
    return cost.arrays_mb(window_length(wildcards.recording), config["fit"]["max_components"])


def arrays_minutes(wildcards):
    return 0.7 + window_length(wildcards.recording) / 10_000


def search_threads(wildcards):
    """Short windows gain less from threads than from running side by side."""
    return min(8, 1 + window_length(wildcards.recording) // 4_000)


def search_minutes(wildcards):
    n = window_length(wildcards.recording)
    return cost.search_minutes(n, config["fit"]["max_components"], config["fit"]["rates"])


def chunk_mb(wildcards):
    return (
        cost.BASE_MB
        + 100
        + 0.01 * CELLS[wildcards.cell].n
        + 1e-3 * (int(wildcards.stop) - int(wildcards.start))
    )


def chunk_minutes(wildcards):
    count = int(wildcards.stop) - int(wildcards.start)
    return cost.simulation_minutes(CELLS[wildcards.cell], count)


def describing_mb(wildcards):
    described = cost.describing_mb(file_samples(wildcards.recording))
    return max(arrays_mb(wildcards), reading_mb(wildcards), described)


def describing_minutes(wildcards):
    longer = min(file_samples(wildcards.recording) / 30_000, 4)
    return max(1 + window_length(wildcards.recording) / 4_000, reading_minutes(wildcards) + longer)


def tracking_threads(wildcards):
    """Another process pays for its start after about a minute of sound."""
    return min(8, 1 + int(file_seconds(wildcards.recording) // 60))


def tracking_mb(wildcards):
    return reading_mb(wildcards) + 200 * tracking_threads(wildcards)


def tracking_disk_mb(wildcards):
    return cost.tracking_disk_mb(RECORDINGS[wildcards.recording], config["track"])


def tracking_minutes(wildcards):
    return cost.tracking_minutes(RECORDINGS[wildcards.recording], config["track"])
