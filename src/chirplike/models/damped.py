"""For ring-downs: p tones that decay exponentially from the start of the window."""

from chirplike.core.components import Kind
from chirplike.estimate.description import Problem
from chirplike.estimate.growth import Proposer, best_of
from chirplike.models.base import Model
from chirplike.search.decays import damped_starts


class Damped(Model):
    name = "damped"
    kinds = (Kind.DAMPED,)
    nouns = ("damped tone",)
    shown = ("alpha", "decay", "q_factor", "amplitude", "phase")

    def proposer(self, problem: Problem) -> Proposer:
        return lambda residuals: best_of(Kind.DAMPED, residuals, damped_starts(residuals))


MODEL = Damped()
