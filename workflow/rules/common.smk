# The checked config, the recordings, and the helpers that rules share.

from functools import cache
from pathlib import Path

from chirplike.models import PAPER_MODELS
from chirplike.app.workflow import resources as cost
from chirplike.app.workflow import startup
from chirplike.app.workflow.labels import track_settings
from chirplike.app.workflow.recordings import as_inputs, fingerprint
from chirplike.app.workflow.workarounds.digest import code_digest
from chirplike.support.bundle import PAPER_RECORDINGS

SHIPPED = Path(str(workflow.current_basedir)).parents[1] / "config.yaml"
config, RECORDINGS = startup.checked_settings(
    # Then those of `configfile:` lines, and last those of the command line.
    [SHIPPED, *sorted(workflow.configfiles, key=workflow.config_settings.configfiles.count)],
    workflow.config_settings.config,
    in_job=not workflow.is_main_process,
)
RUN = startup.Run(config, RECORDINGS)
REPRODUCE = config["reproduce"]
VOWELS = [name for name in PAPER_RECORDINGS if REPRODUCE and name in RECORDINGS]
PAGE_TEMPLATES = "report/pages/templates/*"


wildcard_constraints:
    recording=r"[\w-]+",


def out(path):
    return str(Path(config["results"]) / path)


def targets():
    """Snakemake does not know them until it has read the rules."""
    return set(workflow.dag_settings.targets) or {"all"}


def wanted():
    """The parts that the pages and the report show. A target that is a file may be a default one."""
    parts = {"track"} & targets()
    if not targets() <= {"describe", "track", "simulation"}:
        parts.add("paper")
    if not (config["tables_only"] and targets() <= {"track", "speech", "simulation"}):
        parts.add("description")  # with which a page opens
    return parts


@cache
def source_of(folder):
    """The fingerprint also shows a file that was replaced by an older one, or is missing."""
    source = {key: RECORDINGS[folder][key] for key in ("name", "path", "options")}
    return source | {"fingerprint": fingerprint(source["path"])}


@cache
def track_of(folder):
    settings = track_settings(RECORDINGS[folder], config["track"])
    labels = None if settings.get("segments") == "auto" else settings.get("segments")
    return {"settings": settings, "labels": labels, "version": labels and fingerprint(labels)}


def recording_file(wildcards):
    return as_inputs(RECORDINGS[wildcards.recording]["path"])


def recording_source(wildcards):
    return source_of(wildcards.recording)


def needs(step):
    return lambda wildcards: step(RECORDINGS[wildcards.recording], config)
