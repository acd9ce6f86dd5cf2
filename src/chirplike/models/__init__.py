"""The models, a file each. They load on first use, so that `chirplike --help` stays quick."""

from importlib import import_module
from typing import TYPE_CHECKING

from chirplike.errors import InputError

if TYPE_CHECKING:
    from chirplike.models.base import Model

# In the order in which the workflow writes their fits.
PAPER_MODELS = ("chirp-like", "chirp")
NAMES = PAPER_MODELS
DEFAULT = NAMES[0]


def model_named(name: str) -> "Model":
    if name not in NAMES:
        raise InputError(f"model is {name!r}. Set it to one of: {', '.join(NAMES)}.")
    return import_module(f"{__name__}.{name.replace('-', '_')}").MODEL
