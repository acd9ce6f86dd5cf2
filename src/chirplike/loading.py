"""Open whatever the package saved."""

from typing import Any

from chirplike.results.fit import load_fit
from chirplike.support.files import StrPath
from chirplike.tracking.result import load_track
from chirplike.tracking.storage import is_track


def load(path: StrPath) -> Any:
    """Open a `Fit` or a `Track` written by its `save`, the command line or the workflow."""
    return load_track(path) if is_track(path) else load_fit(path)
