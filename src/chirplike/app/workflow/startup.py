"""What the Snakefile does before its rules, and when a run starts and ends."""

import os
import sys
import warnings
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from chirplike.app.workflow import kept
from chirplike.app.workflow.config import estimator_versions, load_config
from chirplike.app.workflow.labels import track_settings
from chirplike.app.workflow.recordings import Entry, list_recordings, reproduces_paper
from chirplike.app.workflow.summary import closing_word
from chirplike.app.workflow.workarounds import handover, lock, process, supervision
from chirplike.app.workflow.workarounds.guard import guard
from chirplike.support import bundle
from chirplike.support.files import StrPath

Config = dict[str, Any]

# Set by `chirplike run`, which may have Snakemake work in another folder, and speaks for itself.
STARTED_IN = "CHIRPLIKE_STARTED_IN"


def checked_settings(
    files: Iterable[StrPath], overrides: Mapping[str, Any], in_job: bool
) -> tuple[Config, dict[str, Entry]]:
    """The config and the recordings. Snakemake's own reading would take 0100 for 64."""
    process.shorten_interpreter()
    by_command = STARTED_IN in os.environ
    with process.plain_refusal(), warnings.catch_warnings(action="ignore" if by_command else None):
        if in_job:
            lock.join_run()
            if handed := handover.handed_over():
                return handed[0], handed[1]
        config = load_config(list(files), overrides)
        config["versions"] = estimator_versions(config)
        earlier = handover.earlier_recordings(config["results"])
        recordings = list_recordings(config, earlier, os.environ.get(STARTED_IN, "."))
    config["reproduce"] = reproduces_paper(config, recordings)
    config["inputs_in_results"] = _inputs_in_results(config, recordings)
    # Each script gets a copy of the config, and none needs what can be a very long list.
    del config["recordings"]
    return config, recordings


class Run:
    """For the Snakefile's `onstart`, `onsuccess` and `onerror`."""

    def __init__(self, config: Config, recordings: dict[str, Entry]) -> None:
        self.config, self.recordings, self.results = config, recordings, config["results"]
        self.kept = kept.notes_from_now(self.results)

    def start(self, outputs: Collection[str], on_cluster: bool) -> None:
        with process.plain_refusal():
            lock.claim(Path(self.results))
            guard(self.results, outputs, self.recordings, self.config["inputs_in_results"])
        handover.hand_over(self.config, self.recordings)
        supervision.jobs_begin(on_cluster)

    def end(self, finished: Collection[str] = ()) -> None:
        if STARTED_IN not in os.environ:
            _, notices, _ = closing_word(self.results, finished, self.config)
            sys.stderr.writelines(f"{line}\n" for line in self.kept() + notices)


def _inputs_in_results(config: Config, recordings: dict[str, Entry]) -> list[str]:
    """The recordings, labels and sheet that lie where jobs write, which must leave them alone."""
    paths = [config["sample_sheet"]]
    for entry in recordings.values():
        paths += [entry["path"], track_settings(entry, config["track"]).get("segments")]
    results = Path(config["results"])
    ours = tuple(
        str((results / name).resolve()) for name in (*bundle.OUTPUT_FOLDERS, "report.html")
    )
    real = (os.path.realpath(path) for path in paths if path and "\0" not in path)
    return [path for path in real if path.startswith(ours)]
