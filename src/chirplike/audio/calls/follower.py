"""Survey a recording for its sounds, and then measure those that are calls."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chirplike.audio.calls.call import POINT_MEASURES, Call, Units, and_errors, table_of
from chirplike.audio.calls.measuring import Meter, needed
from chirplike.audio.calls.remarks import of_doubts, of_sounds
from chirplike.audio.calls.trills import trills
from chirplike.audio.chunks import Chunk, Follower, Piece, Sweep
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.search import LONGEST_WINDOW, Search
from chirplike.audio.events.sound import CALL, Sound
from chirplike.audio.frames.fits import fit_frames
from chirplike.audio.settings import TrackSettings, band_below_nyquist
from chirplike.audio.signals import Signal
from chirplike.audio.spool import Columns, Table, columns_of
from chirplike.core.settings import Settings
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, Remarks

UNMEASURED = "unmeasured"  # the verdict on a call that could not be measured
_BATCH_CALLS, _BATCH_SAMPLES = 16, 2**18  # few, so that a short file also uses every core
_NEIGHBOURS = 4  # calls on each side that may bound or overlap one
_OF_COMPONENT = and_errors("centre_s", "centre_hz", "amplitude")
_OF_SOUND = ("start_s", "end_s", "low_hz", "high_hz", "snr_db")


@dataclass(frozen=True)
class _Batch(Chunk):
    """Its `own` are places among the sounds, and `near` among the calls."""

    near: range


class CallFollower(Follower):
    def __init__(self, signal: Signal, settings: TrackSettings) -> None:
        rate, count, self.start_s = signal.rate, signal.count, signal.start_s
        self.settings = Settings(settings.model, p=settings.p)
        self._given = settings.f0_range and band_below_nyquist(settings.f0_range, rate)
        band = (self._given[0] / rate, self._given[1] / rate) if self._given else None
        self.search = Search(count, rate, band, settings.samples("hold", rate))
        if self._given and self.search.window > min(LONGEST_WINDOW, count):
            raise InputError(
                f"Calls as low as {self._given[0]:g} Hz are too slow for {count:,} samples "
                f"at {rate:g} Hz. Raise f0_range or, if the signal is long, resample."
            )
        self.sounds: list[Sound] = []
        self.calls: list[Sound] = []
        self._trills: dict[int, dict[str, float]] = {}
        self._count, self._last_start_s = 0, np.nan

    def used(self) -> dict[str, Any]:
        rate, hold = self.search.rate, self.search.hold
        band = self._given or (float(f"{rate * self.search.band[0]:.2g}"), rate / 2)
        return {"f0_range": band, "hold_s": hold and hold / rate}

    def survey(self, sweep: Sweep) -> Remarks:
        chunks = [Chunk(need.start, need.stop, own) for need, own in self.search.chunks()]
        self.sounds = self.search.judged(sweep(self._heard, chunks))
        self.calls = [sound for sound in self.sounds if sound.verdict == CALL]
        self._trills = trills(self.calls, self.search.rate)
        return of_sounds(self.sounds, self.search)

    def chunks(self) -> Iterator[Chunk]:
        batches, first, calls, done = [], 0, list[Sound](), 0
        for index, sound in enumerate([*self.sounds, None]):
            is_full = (
                calls
                and sound
                and sound.verdict == CALL
                and (len(calls) == _BATCH_CALLS or sound.stop - calls[0].first > _BATCH_SAMPLES)
            )
            if is_full or sound is None:
                near = range(max(done - _NEIGHBOURS, 0), done + len(calls) + _NEIGHBOURS)
                batches.append((needed(calls, self.search.count), range(first, index), near))
                first, calls, done = index, [], done + len(calls)
            if sound and sound.verdict == CALL:
                calls.append(sound)
        # The fitted sound is put together in order, so no batch may start before an earlier one.
        starts = np.minimum.accumulate([need.start for need, _, _ in batches][::-1])[::-1]
        for start, (need, own, near) in zip(starts.tolist(), batches, strict=True):
            yield _Batch(start, need.stop, own, near)

    def follow(self, chunk: Chunk, samples: np.ndarray) -> Piece:
        assert isinstance(chunk, _Batch)
        scene, piece = Scene(samples), Piece.silent(len(samples))
        units = Units(self.search.rate, self.start_s + chunk.start / self.search.rate, scene.unit)
        meter = Meter(scene, units, self.search.band)
        near = [call.moved(-chunk.start) for call in self.calls[chunk.near.start : chunk.near.stop]]
        places = dict(zip(near, chunk.near, strict=False))
        calls, rows = list[Call](), []
        for sound in self.sounds[chunk.own.start : chunk.own.stop]:
            rows.append(_sound_row(sound, Units(units.rate, self.start_s, 1.0)))
            if sound.verdict != CALL:
                continue
            sound = sound.moved(-chunk.start)
            if call := meter.measured(sound, [other for other in near if other != sound]):
                rows[-1] |= {name: call.row[name] for name in _OF_SOUND}
                calls.append(replace(call, row=call.row | self._trills.get(places[sound], {})))
            else:
                rows[-1]["verdict"] = UNMEASURED
                piece.troubles.append(
                    Flag("unmeasured", "a call could not be measured, and is only among the sounds")
                )
        calls.sort(key=lambda call: call.start)
        components = [
            {"call": number, **row}
            for number, call in enumerate(calls)
            for row in self._components(call, samples, units, piece)
        ]
        rows.sort(key=lambda row: row["start_s"])
        sounds = {name: np.array([row[name] for row in rows], float) for name in _OF_SOUND}
        piece.tables.update(
            _tables(calls),
            components=columns_of(components) or {"call": np.zeros(0, int)},
            sounds=sounds | {"verdict": np.array([row["verdict"] for row in rows], str)},
        )
        return piece

    def in_turn(self, tables: dict[str, Columns]) -> dict[str, Columns]:
        """A piece numbers its calls from 0, and knows nothing of the last call before them."""
        starts = np.append(self._last_start_s, tables["calls"]["start_s"])
        tables = tables | {"calls": {**tables["calls"], "interval_s": np.diff(starts)}}
        earlier, self._count = self._count, self._count + len(starts) - 1
        self._last_start_s = starts[-1]
        return {
            name: {**rows, "call": rows["call"] + earlier} if "call" in rows else rows
            for name, rows in tables.items()
        }

    def review(self, tables: dict[str, Table]) -> Remarks:
        return of_doubts(tables["calls"])

    def _heard(self, chunk: Chunk, samples: np.ndarray) -> list[Sound]:
        return self.search.heard(samples, chunk.start, chunk.own)

    def _components(
        self, call: Call, samples: np.ndarray, units: Units, piece: Piece
    ) -> list[dict]:
        """Its rows. Its fit is added to the piece's sound."""
        first, waveform = call.waveform
        if not self.settings.p:
            piece.sound[first:][: len(waveform)] += units.amplitude * waveform
            return [{name: call.row[name] for name in _OF_COMPONENT}]
        # The model's own fit, which can take in harmonics too.
        first, count = (
            (first, len(waveform)) if call.points else (int(call.start), int(call.end - call.start))
        )
        (fit,) = fit_frames(samples[None, first : first + count], self.settings, units.rate)
        if fit is None:
            piece.troubles.append(
                Flag("unmeasured", "a call is too long or too short to fit p chirplets to")
            )
            return []
        piece.sound[first:][:count] += fit.fitted - fit.fitted.mean()
        return fit.rows_from(units.seconds(first))


def _sound_row(sound: Sound, units: Units) -> dict[str, Any]:
    return {
        "start_s": units.seconds(sound.first),
        "end_s": units.seconds(sound.stop),
        "low_hz": units.rate * sound.low,
        "high_hz": units.rate * sound.high,
        "snr_db": 10 * np.log10(sound.snr),
        "verdict": sound.verdict,
    }


def _tables(calls: list[Call]) -> dict[str, Columns]:
    numbers = np.arange(len(calls))
    points = {
        name: np.concatenate([np.zeros(0), *(call.points.get(name, []) for call in calls)])
        for name in ["time_s", *and_errors(*POINT_MEASURES)]
    }
    owners = np.repeat(numbers, [len(call.points.get("time_s", [])) for call in calls])
    rows = table_of([call.row for call in calls])
    return {"calls": {"call": numbers, **rows}, "frames": {"call": owners, **points}}
