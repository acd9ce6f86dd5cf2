"""The classic chirp model: p straight sweeps of constant amplitude."""

from dataclasses import replace

import numpy as np

from chirplike.core.components import Kind
from chirplike.core.samples import Sampling
from chirplike.errors import InputError
from chirplike.estimate.description import Problem, Proposer
from chirplike.estimate.proposals import best_steady, straightened_chirplet
from chirplike.inputs import limits
from chirplike.inputs.settings import Settings
from chirplike.models.base import PaperModel


class Chirp(PaperModel):
    name = "chirp"
    kinds = (Kind.CHIRP,)
    nouns = ("chirp",)
    shown = ("alpha", "beta", "amplitude", "phase")
    frequency_at = "at t = 0"
    searches_rates = sweeps = True

    def settled(self, settings: Settings, sampling: Sampling) -> Settings:
        rates, n = settings.rates, sampling.n
        if sampling.band or not sampling.even:  # neither has sweeps that alias
            rates = "unaliased"
        elif rates == "auto":
            rates = "all" if n <= limits.AUTO_ALL_RATES else "unaliased"
        settled = replace(super().settled(settings, sampling), rates=rates)
        if rates == "all" and n > limits.MAX_SAMPLES_ALL_RATES:
            raise InputError(
                f"Searching all chirp rates is limited to {limits.MAX_SAMPLES_ALL_RATES:,} samples "
                f"and there are {n:,}. Set rates to unaliased, or choose a shorter window."
            )
        return settled

    def proposer(self, problem: Problem) -> Proposer:
        sampling = problem.sampling

        def propose(residuals: np.ndarray) -> tuple[Kind, np.ndarray]:
            if sampling.n > limits.AUTO_ALL_RATES:
                return Kind.CHIRP, straightened_chirplet(residuals, sampling)
            return Kind.CHIRP, best_steady(residuals[None], sampling, Kind.CHIRP).rates[0, 0]

        return propose


MODEL = Chirp()
