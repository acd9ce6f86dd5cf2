"""Cut a signal into overlapping frames, and fit each."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from chirplike.audio.chunks import Chunk, Follower, Piece, shares
from chirplike.audio.frames.fits import FrameFit, fit_frames, is_pursued
from chirplike.audio.settings import TrackSettings
from chirplike.audio.signals import Signal
from chirplike.audio.spool import columns_of
from chirplike.core import limits
from chirplike.core.rounding import is_constant
from chirplike.core.samples import even_sampling
from chirplike.core.settings import Settings
from chirplike.models import model_of
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag

_LENGTH_S = 0.02
_DEFAULT_SAMPLES = (64, 2048)  # at rates far from those of speech, 20 ms is too few or too many
_SAMPLES_PER_BATCH = 2**13
_FULL_FITS_PER_CHUNK = 4
_AT_LIMIT = Flag("order_limit", "a frame's order is at its limit; set p")


class FrameFollower(Follower):
    def __init__(self, signal: Signal, settings: TrackSettings) -> None:
        self.rate, self.count, self.start_s = signal.rate, signal.count, signal.start_s
        default = min(np.clip(_LENGTH_S * self.rate, *_DEFAULT_SAMPLES), self.count)
        self.length = round(settings.samples("length", self.rate) or default)
        self.hop = settings.samples("hop", self.rate) or self.length / 2
        longest = min(limits.MAX_SAMPLES, self.count)
        if not limits.MIN_SAMPLES <= self.length <= longest:
            raise InputError(
                f"length is {self.length:,} samples, but a frame of this signal can have "
                f"{limits.MIN_SAMPLES} to {longest:,}. Change length, or resample."
            )
        # A sweep that aliases within a frame is not a part of any sound.
        self.settings = Settings(
            settings.model, p=settings.p, q=settings.q, criterion="bic", rates="unaliased"
        )
        model_of(settings.model).settled(self.settings, even_sampling(self.length))

    def used(self) -> dict[str, Any]:
        return {"length_s": self.length / self.rate, "hop_s": self.hop / self.rate}

    def start_of(self, frame: int) -> int:
        """The last frame is moved back, so that it ends with the signal."""
        return min(round(frame * self.hop), self.count - self.length)

    def chunks(self) -> Iterator[Chunk]:
        frames = math.ceil((self.count - self.length - 0.5) / self.hop) + 1
        size = _SAMPLES_PER_BATCH // math.ceil(max(self.length, self.hop))
        if not is_pursued(self.settings, self.length):
            size = min(size, _FULL_FITS_PER_CHUNK)
        for own in shares(max(frames, 1), max(size, 1)):
            yield Chunk(self.start_of(own[0]), self.start_of(own[-1]) + self.length, own)

    def follow(self, chunk: Chunk, samples: np.ndarray) -> Piece:
        starts = np.array([self.start_of(frame) for frame in chunk.own])
        frames = samples[starts[:, None] - chunk.start + np.arange(self.length)]
        whole = np.flatnonzero(np.isfinite(frames).all(axis=1)).tolist()
        usable = [index for index in whole if not is_constant(frames[index])]
        fits = dict(zip(usable, fit_frames(frames[usable], self.settings, self.rate), strict=True))
        # Hann's window, sampled so that even the first and last samples have some weight.
        window = np.sin(np.pi * (np.arange(self.length) + 0.5) / self.length) ** 2

        piece, frame_rows, component_rows = Piece.silent(len(samples)), [], []
        for index, (number, start) in enumerate(zip(chunk.own, starts, strict=True)):
            start_s, fit = self.start_s + start / self.rate, fits.get(index)
            time_s = start_s + (self.length - 1) / 2 / self.rate
            frame_rows.append({"time_s": time_s, **_measures(frames[index], fit)})
            if fit:
                piece.blend(start - chunk.start, fit.fitted, window)
                place = {"frame": number, "time_s": time_s}
                component_rows += [place | row for row in fit.rows_from(start_s)]
                piece.troubles.extend([_AT_LIMIT] * fit.at_limit)
            elif index in fits:
                piece.troubles.append(
                    Flag("unmeasured", "a frame could not be fitted, and is left empty")
                )
            elif index in whole:
                piece.blend(start - chunk.start, frames[index], window)
        piece.tables["frames"] = columns_of(frame_rows)
        no_rows = {"frame": np.zeros(0, int), "time_s": np.zeros(0)}
        piece.tables["components"] = columns_of(component_rows) or no_rows
        return piece


def _measures(frame: np.ndarray, fit: FrameFit | None) -> dict[str, Any]:
    strongest = max(fit.rows if fit else [], key=lambda row: row["amplitude"], default={})
    return {
        "p": fit.p if fit else 0,
        "q": fit.q if fit else 0,
        "explained_variance": 1 - np.mean((frame - fit.fitted) ** 2) / frame.var()
        if fit
        else np.nan,
        "strongest_hz": strongest.get("centre_hz", np.nan),
        "strongest_hz_se": strongest.get("centre_hz_se", np.nan),
    }
