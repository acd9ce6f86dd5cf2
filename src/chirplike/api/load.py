"""Open whatever the package saved."""

from typing import Any

from chirplike.api.results import Fit, Track
from chirplike.api.saved import fits, tracks
from chirplike.support.files import StrPath


def load(path: StrPath) -> Any:
    """Open a `Fit` or a `Track` written by its `save`, the command line or the workflow."""
    return Track(**tracks.read_fields(path)) if tracks.is_track(path) else Fit.of(fits.read(path))
