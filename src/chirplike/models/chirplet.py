"""For bats and birds: p sweeps that may curve, each under a Gaussian envelope."""

from chirplike.core.components import Kind
from chirplike.estimate.description import Problem
from chirplike.estimate.growth import Proposer, best_of
from chirplike.models.base import Model
from chirplike.search.chirplets import chirplet_starts


class Chirplet(Model):
    name = "chirplet"
    kinds = (Kind.CHIRPLET,)
    nouns = ("chirplet",)
    shown = ("centre", "duration", "centre_frequency", "beta", "amplitude")
    follows = "calls"

    def proposer(self, problem: Problem) -> Proposer:
        return lambda residuals: best_of(Kind.CHIRPLET, residuals, chirplet_starts(residuals))


MODEL = Chirplet()
