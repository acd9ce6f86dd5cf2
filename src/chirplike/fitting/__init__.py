"""From samples to a fit."""

from chirplike.fitting.entry import fit
from chirplike.fitting.periodogram import rate_periodogram

__all__ = ["fit", "rate_periodogram"]
