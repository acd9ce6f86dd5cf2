"""Fit a batch of frames with any model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from chirplike.components import Estimate, Kind
from chirplike.errors import InputError
from chirplike.estimate.criteria import rounding_floor
from chirplike.fitting import fit_recording
from chirplike.infer.covariance import layout, uncertainty
from chirplike.infer.table import component_rows
from chirplike.models import model_named
from chirplike.recording import Recording
from chirplike.results.doubts import AT_LIMIT
from chirplike.settings import Settings
from chirplike.tracking.pursuit import pursue_chirps

_LONGEST_PURSUED = 4096  # samples; the pursuit's grid takes n² bytes


@dataclass(frozen=True)
class FrameFit:
    fitted: np.ndarray
    rows: list[dict[str, Any]]  # as in `Fit.components`, with `centre_s` from the frame's start
    p: int
    q: int = 0
    at_limit: bool = False

    def rows_from(self, start_s: float) -> list[dict[str, Any]]:
        """With times from the start of the file, in which the frame begins at `start_s`."""
        return [{**row, "centre_s": start_s + row["centre_s"]} for row in self.rows]


def is_pursued(settings: Settings, n: int) -> bool:
    """Whether the quick search applies: to a fixed number of plain chirps."""
    plain_chirps = model_named(settings.model).kinds == (Kind.CHIRP,)
    return plain_chirps and settings.p is not None and n <= _LONGEST_PURSUED


def fit_frames(frames: np.ndarray, settings: Settings, rate: float) -> list[FrameFit | None]:
    """A fit for each of `frames` (B, n), which are finite and not constant. None where it fails."""
    try:
        with np.errstate(all="ignore"):
            if len(frames) and is_pursued(settings, frames.shape[1]):
                return [*_pursued(frames, settings.p or 0, rate)]
            if len(frames) == 1:
                return [_fitted(frames[0], settings, rate)]
    except (InputError, np.linalg.LinAlgError):
        if len(frames) == 1:
            return [None]
    return [fit_frames(frame[None], settings, rate)[0] for frame in frames]


def _pursued(frames: np.ndarray, p: int, rate: float) -> list[FrameFit]:
    units = np.ptp(frames, axis=1)
    scaled = frames / units[:, None]
    floor = max(map(rounding_floor, scaled))
    batch = pursue_chirps(scaled - scaled.mean(axis=1, keepdims=True), p, floor)
    fits = []
    for index, unit in enumerate(units):
        order = np.argsort(-(batch.amplitudes[index] ** 2).sum(axis=1), kind="stable")
        parts = batch.rates[index, order], batch.amplitudes[index, order], batch.residuals[index]
        rows = _steady_rows(Estimate.single(batch.kinds[index], *parts), unit, rate)
        fits.append(FrameFit(frames[index] - unit * batch.residuals[index], rows, p))
    return fits


def _fitted(frame: np.ndarray, settings: Settings, rate: float) -> FrameFit:
    fit = fit_recording(Recording(frame, rate), settings, threads=1)
    rows = fit.component_rows
    if rows and "centre_hz" not in rows[0]:
        unit, kinds = float(np.ptp(frame)), [Kind[row["kind"].upper()] for row in rows]
        parts = fit.stacked("alpha", "beta"), fit.stacked("a", "b") / unit, fit.residuals / unit
        rows = _steady_rows(Estimate.single(kinds, *parts), unit, rate)
    at_limit = any(warning.startswith(AT_LIMIT) for warning in fit.warnings)
    return FrameFit(fit.fitted, rows, fit.p, fit.q, at_limit)


def _steady_rows(estimate: Estimate, unit: float, rate: float) -> list[dict[str, Any]]:
    """Components of constant amplitude, with their frequency at the middle of the frame."""
    n, errors = estimate.residuals.shape[1], uncertainty(estimate, True)
    rows = component_rows(estimate, errors, True, unit, rate)
    to_cycles = np.array([1.0, n + 1.0]) / (2 * np.pi)  # per sample, at t = (n + 1)/2
    for index, places in enumerate(layout(estimate.kinds, True)[:, 2:]):
        slope = to_cycles[list(Kind(estimate.kinds[0, index]).free)]
        cycles = to_cycles @ estimate.rates[0, index]
        variance = slope @ errors.covariance[0][places][:, places] @ slope
        rows[index] |= {
            "centre_s": (n - 1) / 2 / rate,
            "centre_hz": abs(cycles - round(cycles)) * rate,
            "centre_hz_se": abs(variance) ** 0.5 * rate,
        }
    return rows
