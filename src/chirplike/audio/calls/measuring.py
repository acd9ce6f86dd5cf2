"""Give one call its row: by its contour if it has one, and otherwise by its energy."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from chirplike.audio.calls import quality as doubts
from chirplike.audio.calls.call import Box, Call, Units
from chirplike.audio.calls.harsh import measure_harsh
from chirplike.audio.calls.notes import measure_notes
from chirplike.audio.events.look import Look
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.sound import Sound
from chirplike.audio.events.spectrogram import Band

# Of a sound's length, on each side. A ridge may go on outside the band that showed it.
_AROUND_TONAL, _AROUND_HARSH = 1.5, 0.25


def needed(sounds: list[Sound], count: int) -> range:
    """Which of `count` samples it takes to measure them."""
    spares = [round(_AROUND_TONAL * s.length) + 12 * len(s.background) for s in sounds]
    first = min((s.first - spare for s, spare in zip(sounds, spares, strict=True)), default=0)
    stop = max((s.stop + spare for s, spare in zip(sounds, spares, strict=True)), default=1)
    return range(max(first, 0), min(stop, count))


@dataclass(frozen=True)
class Meter:
    scene: Scene
    units: Units
    band: Band  # that was searched

    def measured(self, sound: Sound, others: list[Sound], box: Box | None = None) -> Call | None:
        """`others` are the calls near it. With a `box`, it keeps to that time and band."""
        window, limits = 2 * len(sound.background), self.scene.unbroken(sound.span)
        with np.errstate(all="ignore"):
            call = self._fitted(sound, others, box, limits)
        if call is None or not call.is_possible(self.units.rate):
            return None
        reach = 1 if call.points else window  # energy is not measured right up to a gap
        snr_db = 10 * np.log10(sound.snr)
        raised = {
            "band": not box and doubts.leaves(call, self.band, self.units.rate, window),
            "echo": call.has_echo,
            "overlap": doubts.overlaps(sound, others),
            "clipped": doubts.is_clipped(self.scene.samples[sound.first : sound.stop]),
            "faint": snr_db < doubts.FAINT_DB,
            "cut": call.start < limits.start + reach or call.end > limits.stop - 1 - reach,
        }
        further = {"snr_db": snr_db, "cut_off": raised["cut"], "tonal": bool(call.points)}
        return replace(
            call, row=call.row | further | {"doubts": " ".join(filter(raised.get, raised))}
        )

    def _fitted(
        self, sound: Sound, others: list[Sound], box: Box | None, limits: range
    ) -> Call | None:
        scene = self.scene.without(
            sound.hum, sound.origin, needed([sound], len(self.scene.samples))
        )
        around = _around(sound, others, limits, _AROUND_TONAL)
        # Linear algebra may fail, or there are too few samples, or nothing is above the noise.
        with suppress(ValueError, IndexError):
            if not sound.is_seen:  # it was joined from parts, or had been taken for an echo
                look = Look.at(scene, sound).traced(scene, others)
                sound = replace(sound, trace=look.trace) if sound.harmonic else look
            if sound.trace and (
                call := measure_notes(scene, sound, others, around, box, self.units)
            ):
                return call
        around = _around(sound, others, limits, _AROUND_HARSH)
        with suppress(ValueError, IndexError):
            return measure_harsh(scene, sound, around, box or (around, (0, 0.5)), self.units)
        return None


def _around(sound: Sound, others: list[Sound], limits: range, share: float) -> range:
    """The sound and some quiet on each side, short of the neighbours in its band."""
    spare = round(share * sound.length) + 4 * len(sound.background)
    first, stop = max(sound.first - spare, limits.start), min(sound.stop + spare, limits.stop)
    for other in others:
        if sound.apart(other) >= doubts.NEAR:
            continue
        if other.stop > sound.stop:
            stop = min(stop, max((sound.stop + other.first) // 2, sound.stop))
        elif other.first < sound.first:
            first = max(first, min((other.stop + sound.first) // 2, sound.first))
    return range(first, stop)
