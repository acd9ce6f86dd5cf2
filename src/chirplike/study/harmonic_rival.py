"""The harmonic model on the paper's vowels, measured as the paper's two models are."""

from typing import Any

from chirplike.core.recording import Recording
from chirplike.core.settings import Settings
from chirplike.models import model_of
from chirplike.models.fitting.procedure import fit_recording
from chirplike.models.fitting.result import FitResult

_MODEL = "harmonic"


def harmonic_measures(recording: Recording, described: FitResult) -> dict[str, Any]:
    """Cells like those of orders.csv. The description serves if it is that fit, with no trend."""
    fit = described
    if (fit.model, fit.method, fit.n) != (_MODEL, "joint", len(recording.samples)) or fit.trend:
        fit = fit_recording(recording, Settings(_MODEL), threads=1)
    measures = {name: getattr(fit, name) for name in ("p", "q", "sse", "explained_variance", "bic")}
    measures["parameters"] = model_of(_MODEL).parameters(fit.p, fit.q)
    return {f"{_MODEL}_{name}": value for name, value in measures.items()}
