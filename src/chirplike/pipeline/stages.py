"""What passes between one recording's jobs, as JSON."""

from typing import Any

import numpy as np

from chirplike.estimate.selection import Selection
from chirplike.inputs.recording import Recording
from chirplike.inputs.settings import Settings
from chirplike.pipeline.job import read_result
from chirplike.results.fit import Fit, load_fit


def read_recording(path: str) -> Recording:
    fields = read_result(path)["recording"]
    restored = {key: tuple(fields[key]) for key in ("notes", "warnings")}
    return Recording(**fields | restored | {"samples": np.array(fields["samples"])})


def read_fits(paths: list[str]) -> list[Fit]:
    for path in paths:
        read_result(path)  # passes a failure on in its own words
    return [load_fit(path) for path in paths]


def selection_from(fields: dict[str, Any]) -> Selection:
    fields = fields | {"settings": Settings(**fields["settings"])}
    return Selection(**fields)
