"""A recording's window as JSON. It imports no numerics, so a change to those rereads no file."""

from dataclasses import asdict
from typing import Any

import numpy as np

from chirplike.app.workflow.job import read_result
from chirplike.core.recording import Axes, Recording, with_nulls
from chirplike.support.flags import flags_from

_ARRAYS = ("samples", "times", "errors")


def recording_fields(recording: Recording) -> dict[str, Any]:
    fields: dict[str, Any] = asdict(recording) | {"flags": recording.flags}
    return fields | {key: with_nulls(fields[key]) for key in _ARRAYS if fields[key] is not None}


def read_recording(path: str) -> Recording:
    fields = read_result(path)["recording"]
    flags = flags_from(fields.pop("flags"), fields["warnings"])
    fields |= {"notes": tuple(fields["notes"]), "warnings": flags}
    fields |= {key: np.array(fields[key], float) for key in _ARRAYS if fields.get(key)}
    return Recording(**fields | {"axes": Axes(**fields["axes"]) if fields.get("axes") else None})
