"""Fit a batch of frames with any model."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chirplike.core.components import Estimate, Kind
from chirplike.errors import InputError
from chirplike.estimate.criteria import rounding_floor
from chirplike.fitting.entry import fit_recording
from chirplike.infer.covariance import layout, uncertainty
from chirplike.infer.sandwich import Uncertainty
from chirplike.infer.table import component_rows
from chirplike.inputs.recording import Recording
from chirplike.inputs.settings import Settings
from chirplike.models import model_named
from chirplike.results.doubts import AT_LIMIT
from chirplike.tracking.framewise.pursuit import pursue_chirps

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
    order = np.argsort(-(batch.amplitudes**2).sum(axis=2), axis=1, kind="stable")[..., None]
    rates, amplitudes = (np.take_along_axis(x, order, 1) for x in (batch.rates, batch.amplitudes))
    rows = _steady_rows(replace(batch, rates=rates, amplitudes=amplitudes), units, rate)
    fitted = frames - units[:, None] * batch.residuals
    return [FrameFit(*parts, p) for parts in zip(fitted, rows, strict=True)]


def _fitted(frame: np.ndarray, settings: Settings, rate: float) -> FrameFit:
    fit = fit_recording(Recording(frame, rate), settings, threads=1)
    rows = fit.component_rows
    if rows and "centre_hz" not in rows[0]:
        (rows,) = _steady_rows(fit.estimate, np.ptp(frame, keepdims=True), rate)
    at_limit = any(warning.startswith(AT_LIMIT) for warning in fit.warnings)
    return FrameFit(fit.fitted, rows, fit.p, fit.q, at_limit)


def _steady_rows(batch: Estimate, units: np.ndarray, rate: float) -> list[list[dict[str, Any]]]:
    """Each frame's components of constant amplitude, with their frequency at its middle."""
    n, errors = batch.residuals.shape[1], uncertainty(batch, 1)
    to_hz = np.array([1.0, n + 1.0]) * rate / (2 * np.pi)  # from (α, β), at t = (n + 1)/2
    aliased = np.abs((batch.rates @ to_hz + rate / 2) % rate - rate / 2)
    places, found = layout(batch.kinds, 1)[:, 2:], []
    for index, (kinds, covariance) in enumerate(zip(batch.kinds, errors.covariance, strict=True)):
        slopes = to_hz[[Kind(kind).free for kind in kinds]]
        blocks = covariance[places[:, :, None], places[:, None, :]]
        se = np.sqrt(np.abs(np.einsum("ki,kij,kj->k", slopes, blocks, slopes)))
        own = Estimate.single(
            kinds,
            batch.rates[index],
            batch.amplitudes[index],
            batch.residuals[index],
            batch.sampling,
        )
        own_errors = Uncertainty(covariance[None], errors.dof[index, None])
        rows = component_rows(own, own_errors, 1, units[index], rate)
        for row, hz, error in zip(rows, aliased[index], se, strict=True):
            row.update(centre_s=(n - 1) / 2 / rate, centre_hz=hz, centre_hz_se=error)
        found.append(rows)
    return found
