"""Measure voices, animal calls, tones and sweeps, with error bars.

`describe` says what is in a recording, and `fit` fits a model to the samples that it is given.
`track` follows a voice's pitch or finds every call, and measures your own labels.
`compare` holds estimators against each other and the Cramér–Rao bound.

The names in ``__all__`` are the public interface. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from chirplike.support import bundle
from chirplike.support.errors import ChirplikeWarning, InputError

if TYPE_CHECKING:
    from chirplike.api.describe import describe
    from chirplike.api.fit import fit
    from chirplike.api.load import load
    from chirplike.api.periodogram import rate_periodogram
    from chirplike.api.read import read
    from chirplike.api.results import Fit, Track
    from chirplike.api.track import track
    from chirplike.core.recording import Recording
    from chirplike.study.compare import compare

__version__ = "0.4.0"
SNAKEFILE = str(bundle.ROOT / "Snakefile")  # for `include:` in a Snakefile of your own
__all__ = [
    "SNAKEFILE",
    "ChirplikeWarning",
    "Fit",
    "InputError",
    "Recording",
    "Track",
    "compare",
    "describe",
    "fit",
    "load",
    "rate_periodogram",
    "read",
    "track",
]

# Loaded on first use, so that `chirplike --help` and small workflow jobs start quickly.
_HOMES = {
    **{name: f"api.{name}" for name in ("describe", "fit", "load", "read", "track")},
    "Fit": "api.results",
    "Recording": "core.recording",
    "Track": "api.results",
    "compare": "study.compare",
    "rate_periodogram": "api.periodogram",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'chirplike' has no attribute {name!r}")
    return getattr(import_module(f"chirplike.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
