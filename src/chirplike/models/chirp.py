"""The classic chirp model: p straight sweeps of constant amplitude."""

from dataclasses import replace

import numpy as np

from chirplike.core.components import Kind, about
from chirplike.errors import InputError
from chirplike.estimate.description import Problem
from chirplike.estimate.growth import Proposer, best_of
from chirplike.inputs import limits
from chirplike.inputs.settings import Settings
from chirplike.models.base import PaperModel
from chirplike.search.chirplets import chirplet_starts
from chirplike.search.step import best_component


class Chirp(PaperModel):
    name = "chirp"
    kinds = (Kind.CHIRP,)
    nouns = ("chirp",)
    shown = ("alpha", "beta", "amplitude", "phase")
    frequency_at = "at t = 0"
    searches_rates = True

    def settled(self, settings: Settings, n: int) -> Settings:
        rates = settings.rates
        if rates == "auto":
            rates = "all" if n <= limits.AUTO_ALL_RATES else "unaliased"
        settled = replace(super().settled(settings, n), rates=rates)
        if rates == "all" and n > limits.MAX_SAMPLES_ALL_RATES:
            raise InputError(
                f"Searching all chirp rates is limited to {limits.MAX_SAMPLES_ALL_RATES:,} samples "
                f"and there are {n:,}. Set rates to unaliased, or choose a shorter window."
            )
        return settled

    def proposer(self, problem: Problem) -> Proposer:
        def propose(residuals: np.ndarray) -> tuple[Kind, np.ndarray]:
            if problem.n <= limits.AUTO_ALL_RATES:
                return Kind.CHIRP, best_component(residuals[None], Kind.CHIRP).rates[0, 0]
            # A full scan costs n² or more. The best chirplet, held level and straight, costs n.
            _, rates = best_of(Kind.CHIRPLET, residuals, chirplet_starts(residuals))
            return Kind.CHIRP, about(rates * [1, 1, 0, 0, 0, 1], 0.0)[:2]

        return propose


MODEL = Chirp()
