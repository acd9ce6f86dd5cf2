"""Find and measure the calls of each chunk."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from chirplike.errors import InputError
from chirplike.inputs.settings import Settings
from chirplike.tracking.calls.contour import fit_contour
from chirplike.tracking.calls.measures import MEASURES, POINT_MEASURES, Call, measure
from chirplike.tracking.calls.ridges import Ridge, Spectrogram
from chirplike.tracking.calls.selection import own_calls
from chirplike.tracking.chunks import Chunk, Follower, Piece, shares
from chirplike.tracking.framewise.fits import fit_frames
from chirplike.tracking.settings import TrackSettings, band_below_nyquist
from chirplike.tracking.signals import Signal
from chirplike.tracking.spool import columns_of

# In samples, since those who record higher sounds record faster, and such sounds are shorter.
_WINDOW = 256
_LOWEST_BIN = 4
_MARGIN = 2**17  # the longest call, and the longest wait for an echo
_CHUNK = 2**19
_LONGEST_WINDOW = 2**13
# Heights above the background, in dB, and the share of a ridge's length that is then fitted on each
# side of it. A faint call goes on well past the point where its ridge is lost.
_SURROUND = (15.0, 35.0), (0.7, 0.15)
_OF_COMPONENT = ("centre_s", "centre_hz", "amplitude")


class CallFollower(Follower):
    def __init__(self, signal: Signal, settings: TrackSettings) -> None:
        self.rate, self.count, self.start_s = signal.rate, signal.count, signal.start_s
        self.settings = Settings(settings.model, p=settings.p)
        # A clip of one call may be little longer than the usual window.
        self.window = min(_WINDOW, max(2 ** int(math.log2(self.count / 8)), 32))
        default = _LOWEST_BIN * self.rate / self.window, self.rate / 2
        self.band = band_below_nyquist(settings.f0_range or default, self.rate)
        while self.window * self.band[0] < _LOWEST_BIN * self.rate * (1 - 1e-9):
            self.window *= 2
            if self.window > min(_LONGEST_WINDOW, self.count):
                raise InputError(
                    f"Calls as low as {self.band[0]:g} Hz are too slow for {self.count:,} samples "
                    f"at {self.rate:g} Hz. Raise f0_range or, if the signal is long, resample."
                )

    def used(self) -> dict[str, Any]:
        return {"f0_range": self.band}

    def chunks(self) -> Iterator[Chunk]:
        for own in shares(self.count, _CHUNK):
            yield Chunk(max(own.start - _MARGIN, 0), min(own.stop + _MARGIN, self.count), own)

    def follow(self, chunk: Chunk, samples: np.ndarray) -> Piece:
        known = np.isfinite(samples)
        centred = np.where(known, samples - (np.median(samples[known]) if known.any() else 0), 0)
        unit = np.abs(centred).max() or 1.0
        centred /= unit
        walls = np.r_[-1, np.flatnonzero(~known), len(samples)]
        band = self.band[0] / self.rate, self.band[1] / self.rate
        ridges = Spectrogram(centred, self.window, band).ridges()
        ridges = own_calls(ridges, self.rate, self.window, walls)

        piece, zero_s = Piece.silent(len(samples)), self.start_s + chunk.start / self.rate
        calls: list[Call] = []
        components: list[dict[str, Any]] = []
        for index, ridge in enumerate(ridges):
            top = ridge.times[ridge.top]
            if chunk.start + top not in chunk.own or not known[top]:
                continue
            after = np.searchsorted(walls, top)
            limits = walls[after - 1] + 1, walls[after]
            first, stop = np.clip(self._stretch(ridges, index), *limits).tolist()
            try:
                with np.errstate(all="ignore"):
                    contour = fit_contour(centred, ridge, first, stop, self.window)
                    call = measure(contour, ridge, self.rate, zero_s, unit)
            except ValueError:  # which includes the failures of linear algebra
                call = None
            if call and not call.is_tonal:
                continue
            if call is None or not 0 < call.row["low_hz"] <= call.row["high_hz"] <= self.rate / 2:
                piece.troubles.append("a call could not be fitted, and is left out")
                continue
            at_walls = np.equal((first, stop), limits)
            call.row["cut_off"] = bool((at_walls & call.reaches_ends).any())
            sound = unit * contour.waveform(np.arange(contour.count))
            rows = [{name: call.row[name] for name in _with_errors(_OF_COMPONENT)}]
            if self.settings.p:
                sound, rows = self._chirplets(samples[first:stop], zero_s + first / self.rate)
                if not rows:
                    piece.troubles.append("a call is too long or too short to fit p chirplets to")
            piece.sound[first:stop] += sound
            components += [{"call": len(calls), **row} for row in rows]
            calls.append(call)
        no_rows = {"call": np.zeros(0, int)}
        piece.tables.update(_tables(calls), components=columns_of(components) or no_rows)
        return piece

    def _chirplets(self, samples: np.ndarray, start_s: float) -> tuple[np.ndarray, list[dict]]:
        """The sound and the rows of the model's own fit, which can take in harmonics too."""
        (fit,) = fit_frames(samples[None], self.settings, self.rate)
        if fit is None:
            return np.zeros(len(samples)), []
        return fit.fitted - fit.fitted.mean(), fit.rows_from(start_s)

    def _stretch(self, ridges: list[Ridge], index: int) -> tuple[int, int]:
        """The samples to fit: the ridge and some quiet around it, short of the neighbours."""
        start, end = ridges[index].times[[0, -1]]
        share = np.interp(ridges[index].snr_db, *_SURROUND)
        spare = round(share * (end - start)) + self.window // 2
        first, stop = start - spare, end + spare
        if index:
            first = max(first, (ridges[index - 1].times[-1] + start) // 2)
        if index + 1 < len(ridges):
            stop = min(stop, (end + ridges[index + 1].times[0]) // 2)
        return first, stop


def _with_errors(names: tuple[str, ...]) -> list[str]:
    return [name + suffix for name in names for suffix in ("", "_se")]


def _tables(calls: list[Call]) -> dict[str, dict[str, np.ndarray]]:
    numbers = np.arange(len(calls))
    rows = {
        name: np.array([call.row[name] for call in calls], bool if name == "cut_off" else float)
        for name in [*_with_errors(MEASURES), "snr_db", "cut_off"]
    }
    points = {
        name: np.concatenate([np.zeros(0), *(call.points[name] for call in calls)])
        for name in ["time_s", *_with_errors(POINT_MEASURES)]
    }
    owners = np.repeat(numbers, [len(call.points["time_s"]) for call in calls])
    return {"calls": {"call": numbers, **rows}, "frames": {"call": owners, **points}}
