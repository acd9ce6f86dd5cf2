"""The models, a file each. They load on first use, so that `chirplike --help` stays quick."""

from importlib import import_module
from typing import TYPE_CHECKING

from chirplike.errors import InputError

if TYPE_CHECKING:
    from chirplike.models.base import Model

# In the order in which the workflow writes their fits.
PAPER_MODELS = ("chirp-like", "chirp")
NAMES = (*PAPER_MODELS, "harmonic", "chirplet", "damped")
DEFAULT = NAMES[0]
AUTO = "auto"  # not a model, but the choice of one
CHOICES = (*NAMES, AUTO)


def model_named(name: str) -> "Model":
    if name not in NAMES:
        raise InputError(f"model is {name!r}. Set it to one of: {', '.join(CHOICES)}.")
    return import_module(f"{__name__}.{name.replace('-', '_')}").MODEL
