"""Fit a batch of frames with any model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chirplike.core.design import layout
from chirplike.core.problem import Problem
from chirplike.core.quantities import component_rows
from chirplike.core.recording import Recording
from chirplike.core.rounding import rounding_floor
from chirplike.core.samples import even_sampling
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models import model_of
from chirplike.models.fitting.preparation import prepared
from chirplike.models.select.finishing import canonical
from chirplike.support.errors import InputError
from chirplike.support.threads import using_threads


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
    """Whether the model's quick search applies."""
    return settings.p is not None and n <= model_of(settings.model).longest_pursued


def fit_frames(frames: np.ndarray, settings: Settings, rate: float) -> list[FrameFit | None]:
    """A fit for each of `frames` (B, n), which are finite and not constant. None where it fails."""
    try:
        with np.errstate(all="ignore"):
            if len(frames) and is_pursued(settings, frames.shape[1]):
                return [*_pursued(frames, settings, rate)]
            if len(frames) == 1:
                return [_fitted(frames[0], settings, rate)]
    except (InputError, np.linalg.LinAlgError):
        if len(frames) == 1:
            return [None]
    return [fit_frames(frame[None], settings, rate)[0] for frame in frames]


def _pursued(frames: np.ndarray, settings: Settings, rate: float) -> Iterator[FrameFit]:
    units = np.ptp(frames, axis=1)
    scaled = frames / units[:, None]
    floor, centred = max(map(rounding_floor, scaled)), scaled - scaled.mean(axis=1, keepdims=True)
    problem = Problem(even_sampling(frames.shape[1]), centred, floor, settings)
    batch = canonical(model_of(settings.model).pursue(problem, settings.p or 0))
    for index, (frame, unit) in enumerate(zip(frames, units, strict=True)):
        own = batch[index]
        own = own.having(
            problem=replace(own.problem, scale=unit), uncertainty=batch.uncertainty[index]
        )
        rows = sorted(_rows(own, rate), key=lambda row: -row["amplitude"])
        yield FrameFit(frame - unit * own.residuals, rows, own.size)


def _fitted(frame: np.ndarray, settings: Settings, rate: float) -> FrameFit:
    samples = prepared(Recording(frame, rate), settings).samples
    with using_threads(1):
        solution = model_of(settings.model).select(samples, settings, rate)
        rows = _rows(solution, rate)
    return FrameFit(frame - solution.errors, rows, *solution.order, solution.at_limit)


def _rows(solution: Solution, rate: float) -> list[dict[str, Any]]:
    """A component of constant amplitude is centred in the middle of its frame."""
    rows, middle = component_rows(solution, rate), np.array([solution.sampling.middle])
    places = layout(solution.components, solution.terms)
    for row, (own, _), its in zip(rows, solution.rows, places, strict=True):
        if not own.family.has_envelope:
            # Its phase is a polynomial, so the frequency is linear in its parameters.
            to_hz = own.at(np.eye(len(own.theta))).frequency(middle)[:, 0] * rate / (2 * np.pi)
            variance = to_hz @ solution.uncertainty.covariance[its[2:]][:, its[2:]] @ to_hz
            row["centre_s"] = (middle[0] - 1) / rate
            row["centre_hz"] = abs((own.theta @ to_hz + rate / 2) % rate - rate / 2)
            row["centre_hz_se"] = np.sqrt(abs(variance))
    return rows
