"""For ring-downs: p tones that decay exponentially from the start of the window."""

from chirplike.core.components import Kind
from chirplike.models.base import Model


class Damped(Model):
    name = "damped"
    kinds = (Kind.DAMPED,)
    nouns = ("damped tone",)
    shown = ("alpha", "decay", "q_factor", "amplitude", "phase")


MODEL = Damped()
