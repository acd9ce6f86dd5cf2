"""Families, the models that they make up, and how one is chosen and fitted.

The models load on first use, so that `chirplike --help` stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from chirplike.support.errors import InputError

if TYPE_CHECKING:
    from chirplike.models.model import Model

# In the order in which the workflow writes their fits.
PAPER_MODELS = ("chirp-like", "chirp")
TRACKED = (*PAPER_MODELS, "harmonic", "chirplet", "damped")
NAMES = (*TRACKED, "sweep")
DEFAULT = NAMES[0]
AUTO = "auto"  # the choice among them
CHOICES = (*NAMES, AUTO)


def model_of(given: Any) -> "Model":
    """By its name, or the sum of one or more families."""
    if isinstance(given, str) and given in CHOICES:
        module = {AUTO: "auto", DEFAULT: "paper.chirp_like"}.get(given, f"families.{given}")
        return import_module(f"{__name__}.{module}").MODEL
    from chirplike.core.family import Family

    families = given if isinstance(given, list | tuple) else [given]
    if not families or not all(isinstance(family, Family) for family in families):
        raise InputError(f"model is {given!r}. Set it to one of: {', '.join(CHOICES)}.")
    return import_module(f"{__name__}.model").Model(*families)
