# The checked config, and what follows from it.

import os
import sys
from functools import cache
from pathlib import Path

from chirplike.support.bundle import PAPER_RECORDINGS
from chirplike.models import PAPER_MODELS
from chirplike.paper.simulation.study import labelled_cells
from chirplike.pipeline.chunks import chunk_files
from chirplike.pipeline.config import load_config
from chirplike.pipeline.failures import failure_summary
from chirplike.pipeline.recordings import fingerprint, list_recordings, reproduces_paper
from chirplike.pipeline.workarounds import handover, lock, process, supervision
from chirplike.pipeline.workarounds.digest import code_digest

process.shorten_interpreter()
if workflow.remote_exec:
    with process.plain_refusal():
        lock.join_run()


def checked_settings():
    # Not the configfile directive: YAML's own typing would misread values such as 0100 and 1e3.
    files = [Path(workflow.basedir) / "config.yaml", *workflow.config_settings.configfiles]
    with process.plain_refusal():
        settings = load_config(files, workflow.config_settings.config)
        recordings = list_recordings(settings)
    settings["reproduce"] = reproduces_paper(settings, recordings)
    # Each script gets a copy of the config, and none needs what can be a very long list.
    del settings["recordings"]
    return settings, recordings


config, RECORDINGS = (workflow.remote_exec and handover.handed_over()) or checked_settings()
REPRODUCE = config["reproduce"]
NAMES = {folder: entry["name"] for folder, entry in RECORDINGS.items()}
STUDY = {key: value for key, value in config["simulation"].items() if key != "chunk_size"}
CELLS = {cell.key: cell for _, cell in labelled_cells(STUDY)}
ENVIRONMENT = str(Path(workflow.basedir) / "envs/environment.yaml")


wildcard_constraints:
    recording=r"[\w-]+",
    cell="[0-9a-f]+",
    start=r"\d+",
    stop=r"\d+",


onstart:
    with process.plain_refusal():
        lock.claim(Path(config["results"]))
    supervision.jobs_begin(on_cluster=workflow.non_local_exec)
    handover.hand_over(out("work/handover.json"), config, RECORDINGS)


onsuccess:
    # `chirplike run` says this itself, also when there was nothing to do.
    if "CHIRPLIKE_REPORTS_FAILURES" not in os.environ:
        failures = failure_summary(config["results"], workflow.dag_settings.targets)
        print(failures, end="", file=sys.stderr)


def out(path):
    return str(Path(config["results"]) / path)


PAGE = out("recordings/{recording}.html")


def each_model(pattern):
    return [str(pattern).replace("{model}", model) for model in PAPER_MODELS]


def each_recording(pattern):
    """A function, so that only a job that needs the list pays for it."""
    return lambda _: [str(pattern).replace("{recording}", folder) for folder in RECORDINGS]


def recording_source(wildcards):
    """A param rather than an input, so that a missing file fails alone and any name will do."""
    entry = RECORDINGS[wildcards.recording]
    return {"path": entry["path"], **entry["options"], "fingerprint": fingerprint(entry["path"])}


def recording_name(wildcards):
    # In a dict, because Snakemake would read braces in a bare string as wildcards.
    return {"name": NAMES[wildcards.recording]}


def sections_asked_for(wildcards):
    """A page waits only for these. It keeps the others if an earlier run left them."""
    targets = set(workflow.dag_settings.targets) or {"all"}
    asked = {"description": True, "track": "track" in targets}
    asked["paper"] = not targets <= {"describe", "track", "simulation"}
    return {name: SECTIONS[name].format(**wildcards) for name in SECTIONS if asked[name]}


def row_labels(_):
    return {
        folder: {"name": entry["name"], "extra": entry.get("extra", {})}
        for folder, entry in RECORDINGS.items()
    }


def cell_folder(cell):
    return Path(out(f"work/simulation/seed-{STUDY['seed']}/{cell}"))


@cache
def chunks_of(cell):
    size = config["simulation"]["chunk_size"]
    return [str(path) for path in chunk_files(cell_folder(cell), STUDY["replicates"], size)]
