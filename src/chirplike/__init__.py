"""Measure voices, animal calls, tones and sweeps, with error bars.

`describe` says what is in a recording, and `fit` fits a model to the samples that it is given.
`track` follows a voice's pitch or finds every call, and measures your own labels.

The names in ``__all__`` are the public interface. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from chirplike.errors import ChirplikeWarning, InputError
from chirplike.support import bundle

if TYPE_CHECKING:
    from chirplike.describing import describe
    from chirplike.fitting import fit, rate_periodogram
    from chirplike.inputs.recording import Recording
    from chirplike.loading import load
    from chirplike.reading import read
    from chirplike.results.fit import Fit
    from chirplike.tracking.entry import track
    from chirplike.tracking.result import Track

__version__ = "0.3.0"
SNAKEFILE = str(bundle.ROOT / "Snakefile")  # for `include:` in a Snakefile of your own
__all__ = [
    "SNAKEFILE",
    "ChirplikeWarning",
    "Fit",
    "InputError",
    "Recording",
    "Track",
    "describe",
    "fit",
    "load",
    "rate_periodogram",
    "read",
    "track",
]

# Loaded on first use, so that `chirplike --help` and small workflow jobs start quickly.
_HOMES = {
    "Fit": "results.fit",
    "Recording": "inputs.recording",
    "describe": "describing",
    "fit": "fitting",
    "load": "loading",
    "track": "tracking.entry",
    "Track": "tracking.result",
    "rate_periodogram": "fitting",
    "read": "reading",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'chirplike' has no attribute {name!r}")
    return getattr(import_module(f"chirplike.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
