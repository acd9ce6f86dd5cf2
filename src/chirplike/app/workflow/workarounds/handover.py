"""Hand the checked config and the recordings to cluster jobs.

Every job reads the Snakefile again. If each also checked thousands of recordings, a run's cost
would grow with the square of its size, and an edit to the config would reach a run under way.
"""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from chirplike.app.workflow.kept import note_to
from chirplike.support.files import read_json, write_json
from chirplike.support.outputs import writing

_FILE, _VARIABLE = "work/handover.json", "CHIRPLIKE_HANDOVER"


def hand_over(config: dict[str, Any], recordings: dict[str, Any]) -> None:
    path = Path(config["results"], _FILE)
    with writing(note_to(config["results"])) as outputs:
        write_json(outputs.file(path), [config, recordings])
    os.environ[_VARIABLE] = str(path.absolute())


def earlier_recordings(results: str) -> dict[str, Any]:
    """Those of the last run into this folder."""
    with suppress(OSError, ValueError):
        return read_json(Path(results, _FILE))[1]
    return {}


def handed_over() -> list[dict[str, Any]] | None:
    """None where the scheduler does not pass the environment on."""
    return read_json(os.environ[_VARIABLE]) if _VARIABLE in os.environ else None
