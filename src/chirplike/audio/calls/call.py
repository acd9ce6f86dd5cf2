"""What is reported of a call. Errors come from measuring plausible variants of it.

The last axis of every array of measures holds the estimate and then its variants.
"""

from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from chirplike.audio.events.spectrogram import Band

EDGE = 0.1  # of the peak amplitude: the customary −20 dB
VARIANTS = 40  # no fewer than a curve has coefficients, as `draws` needs
MEASURES = (
    "start_s",
    "end_s",
    "duration_s",
    "start_hz",
    "end_hz",
    "peak_hz",
    "slope_hz_per_s",
    "low_hz",
    "high_hz",
    "centre_s",
    "centre_hz",
    "amplitude",
)
POINT_MEASURES = ("frequency_hz", "amplitude")

Box = tuple[range, Band]  # the samples and the band that a measure keeps to


def and_errors(*names: str) -> list[str]:
    return [name + suffix for name in names for suffix in ("", "_se")]


# Each column of `calls` after the first, with what it holds where nothing was measured.
COLUMNS: dict[str, Any] = {
    **dict.fromkeys([*and_errors(*MEASURES), "snr_db"], np.nan),
    **dict.fromkeys(["cut_off", "tonal"], False),
    **dict.fromkeys(["harmonic", *and_errors("fundamental_hz"), "interval_s"], np.nan),
    "doubts": "",
    **dict.fromkeys(["trill", "pulses", *and_errors("pulse_rate_hz")], np.nan),
}


@dataclass(frozen=True)
class Units:
    rate: float
    zero_s: float  # the time of sample 0
    amplitude: float  # that a sample of 1 stands for

    def seconds(self, samples: Any) -> Any:
        return self.zero_s + samples / self.rate


@dataclass(frozen=True)
class Call:
    row: dict[str, Any]
    start: float  # its edges, in samples
    end: float
    points: dict[str, np.ndarray] = field(default_factory=dict)  # along its contour
    waveform: tuple[int, np.ndarray] = (0, np.zeros(0))  # its first sample, and its fit from there
    has_echo: bool = False

    def is_possible(self, rate: float) -> bool:
        return bool(
            0 < self.row["low_hz"] <= self.row["high_hz"] <= rate / 2 and self.end > self.start
        )


@cache
def draws(size: int, key: int) -> np.ndarray:
    """Normal values (VARIANTS, size), made orthogonal so that a linear measure's error is exact."""
    values = np.random.default_rng([size, key]).standard_normal((VARIANTS, size))
    return np.sqrt(VARIANTS) * np.linalg.qr(values).Q


def with_errors(values: dict[str, np.ndarray]) -> dict[str, Any]:
    every = np.array(list(values.values()))
    errors = np.sqrt(np.mean((every[..., 1:] - every[..., :1]) ** 2, axis=-1))
    pairs = zip(every[..., 0], errors, strict=True)
    return dict(zip(and_errors(*values), (x for pair in pairs for x in pair), strict=True))


def edges(heights: np.ndarray, body: np.ndarray) -> np.ndarray:
    """Where each envelope, of peak 1, rises to the edge before the body and falls after it."""
    last = len(heights) - 1
    return np.array(
        [_onset(heights, body.argmax()), last - _onset(heights[::-1], body[::-1].argmax())]
    )


def at(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Each column, interpolated at its own place."""
    row, columns = np.minimum(places.astype(int), len(values) - 2), np.arange(values.shape[1])
    left, right = values[row, columns], values[row + 1, columns]
    return left + (places - row) * (right - left)


def table_of(rows: list[dict[str, Any]]) -> dict[str, np.ndarray]:
    return {
        name: np.array([row.get(name, empty) for row in rows], type(empty))
        for name, empty in COLUMNS.items()
    }


def _onset(heights: np.ndarray, body: np.intp) -> np.ndarray:
    index, columns = np.arange(body)[:, None], np.arange(heights.shape[1])
    last = np.where(heights[:body] < EDGE, index, -1).max(axis=0, initial=-1)
    below, above = heights[last, columns], heights[last + 1, columns]
    crossing = last + np.minimum((EDGE - below) / np.maximum(above - below, 1e-12), 1)
    return np.where(last < 0, 0.0, crossing)
