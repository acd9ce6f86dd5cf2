"""The paper's model: p sinusoids plus q quadratics, which sweep from 0 Hz."""

from chirplike.components import Kind
from chirplike.models.base import Model


class ChirpLike(Model):
    name = "chirp-like"
    kinds = (Kind.SINUSOID, Kind.QUADRATIC)
    advice_if_empty = " For a sweep, such as a bat's call, set model to chirp."


MODEL = ChirpLike()
