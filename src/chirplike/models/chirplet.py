"""For bats and birds: p sweeps that may curve, each under a Gaussian envelope."""

from chirplike.core.components import Kind
from chirplike.models.base import Model


class Chirplet(Model):
    name = "chirplet"
    kinds = (Kind.CHIRPLET,)
    nouns = ("chirplet",)
    shown = ("centre", "duration", "centre_frequency", "beta", "amplitude")
    follows = "calls"
    sweeps = True


MODEL = Chirplet()
