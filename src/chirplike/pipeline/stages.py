"""The selections and fits that pass between one recording's jobs, as JSON."""

from typing import Any

from chirplike.estimate.selection import Selection
from chirplike.inputs.settings import Settings
from chirplike.pipeline.job import read_result
from chirplike.results.fit import Fit, load_fit


def read_fits(paths: list[str]) -> list[Fit]:
    for path in paths:
        read_result(path)  # passes a failure on in its own words
    return [load_fit(path) for path in paths]


def selection_from(fields: dict[str, Any]) -> Selection:
    fields = fields | {"settings": Settings(**fields["settings"])}
    return Selection(**fields)
