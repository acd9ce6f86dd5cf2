"""The classic chirp model: p straight sweeps of constant amplitude."""

from dataclasses import replace

from chirplike import limits
from chirplike.components import Kind
from chirplike.errors import InputError
from chirplike.models.base import Model
from chirplike.settings import Settings


class Chirp(Model):
    name = "chirp"
    kinds = (Kind.CHIRP,)
    frequency_unit = "Hz at t = 0"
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


MODEL = Chirp()
