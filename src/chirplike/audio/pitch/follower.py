"""Follow a voice: survey the whole recording for its course, then measure each frame."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from chirplike.audio.chunks import Chunk, Follower, Piece, Sweep, shares
from chirplike.audio.pitch import columns
from chirplike.audio.pitch.bandwidth import FEWEST_PERIODS, BandwidthSelector
from chirplike.audio.pitch.candidates import REACH, Candidates, find_candidates
from chirplike.audio.pitch.course import Course
from chirplike.audio.pitch.evidence import STRIDE
from chirplike.audio.pitch.hum import find_hum, may_be_left
from chirplike.audio.pitch.hum_note import hum_note
from chirplike.audio.pitch.refinement import load_kernels, refine_frames
from chirplike.audio.pitch.resynthesis import resynthesis
from chirplike.audio.pitch.scales import WIDEST_RANGE, Scales, widest_range
from chirplike.audio.pitch.sound import Conditioned
from chirplike.audio.settings import TrackSettings, band_below_nyquist
from chirplike.audio.signals import Signal
from chirplike.audio.tones import Hum
from chirplike.core.rounding import centred
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, Remarks

_HOP_S = 0.01
_MOST_STEPS = 1500  # of the path in a chunk, so that its margins add an eighth to the survey
_MOST_FRAMES = 1500
_MOST_SAMPLES = 2**20  # in a chunk
# A few harmonics at the best pitch gain up to so much from noise, in units of its variance. In a
# scrap of a few milliseconds, the network has seen too little to know better.
_BY_CHANCE = 40.0
_TOP_OF_SPEECH = 500.0  # Hz


class PitchFollower(Follower):
    def __init__(self, signal: Signal, settings: TrackSettings) -> None:
        self.rate, self.count, self.start_s = signal.rate, signal.count, signal.start_s
        self.variance, self.p, self.asked = signal.variance, settings.p, settings.f0_range
        low, high = band_below_nyquist(self.asked or widest_range(self.rate), self.rate)
        self.scales = Scales.of(self.rate, (low, high))
        slower = 1 if self.asked else min(self.scales.speed, 1)
        self.hop = settings.samples("hop", self.rate) or max(_HOP_S / slower * self.rate, 1.0)
        length = settings.samples("length", self.rate)
        self.length = None if length is None else round(length)
        self._check_lengths(high if self.asked else min(high, _TOP_OF_SPEECH))
        reach = [float(f"{edge * self.scales.speed:.2g}") for edge in WIDEST_RANGE]
        too_wide = high / low > WIDEST_RANGE[1] / WIDEST_RANGE[0]
        self.limits = (max(low, reach[0]), min(high, reach[1])) if too_wide else (low, high)
        if min(int(REACH * self.scales.step), self.count) > 4 * _MOST_SAMPLES:
            raise InputError(
                f"A pitch of {low:g} Hz takes too many samples at {self.rate:g} Hz. "
                "Raise f0_range, or resample."
            )

    def _check_lengths(self, high: float) -> None:
        needed = math.ceil(FEWEST_PERIODS * self.rate / high)
        if self.count < needed:
            raise InputError(
                f"The signal lasts {self.count / self.rate:.3g} s, under two periods of any pitch "
                f"up to {high:g} Hz. Raise f0_range, or give a longer signal."
            )
        if (self.length or 0) > self.count:
            raise InputError(
                f"length is {self.length:,} samples, but the signal has {self.count:,}. Lower it."
            )
        if self.length and self.length < needed:
            raise InputError(
                f"A window of {self.length} samples holds under two periods of any pitch up to "
                f"{high:g} Hz. Give a length of at least {needed} samples, or none."
            )

    def survey(self, sweep: Sweep) -> Remarks:
        self.surveyed = list(self._survey_chunks())
        self.hums, heard = zip(*sweep(self._listen, self.surveyed), strict=True)
        candidates = Candidates(*map(np.concatenate, zip(*heard, strict=True)))
        self.course = Course.through(candidates, self.scales.step_s, self.limits, not self.asked)
        low, high = self.course.f0_range
        self.selector = BandwidthSelector(
            self.scales, low, self.length and self.length / self.rate, self.p
        )
        load_kernels()

        notes, searched = (
            self.course.notes(self.start_s),
            "{:,.6g} to {:,.6g} Hz".format(*self.limits),
        )
        if not self.asked and self.limits != (low, high):
            notes.append(f"the range was found by a first search from {searched}")
        if note := hum_note(list(self.hums), self.variance):
            notes.append(note)
        warnings = self.course.warnings(self.start_s)
        if self.asked and self.limits != self.asked:
            warnings.append(
                Flag(
                    "out_of_range",
                    f"f0_range is too wide for one search; only {searched} was searched",
                )
            )
        return Remarks(notes, warnings)

    def used(self) -> dict[str, Any]:
        length_s = self.length and self.length / self.rate
        hop_s = self.hop / self.rate
        return {"f0_range": self.course.f0_range, "length_s": length_s, "hop_s": hop_s}

    def _survey_chunks(self) -> Iterator[Chunk]:
        """Of like sizes, as hum is hard to tell in a scrap. They own frames of the path."""
        step = self.scales.step
        frames = int((self.count - 1) / step) + 1
        most = min(_MOST_STEPS, max(int(_MOST_SAMPLES / step), 2 * REACH))
        for own in shares(frames, math.ceil(frames / math.ceil(frames / most))):
            # Resampling from such a start puts the frames at the same places, however it is cut.
            first = max(own.start - REACH, 0)
            first -= first % (STRIDE * step.denominator)
            yield Chunk(int(first * step), min(int((own.stop + REACH) * step), self.count), own)

    def _listen(self, chunk: Chunk, samples: np.ndarray) -> tuple[Hum, Candidates]:
        samples = centred(samples)
        hum = find_hum(samples, self.rate, self.scales, self.variance)
        samples -= hum.sound(0, len(samples))
        sound = Conditioned.of(samples, self.rate).resampled(self.scales.ratio)
        power = max(self.variance - hum.powers.sum(), self.variance / 10)
        found = find_candidates(sound, power, self.scales)
        found = found.without(may_be_left(hum, found.f0, power * found.power))
        first = chunk.own.start - int(chunk.start / self.scales.step)
        return hum, Candidates(*(each[first : first + len(chunk.own)] for each in found))

    def chunks(self) -> Iterator[Chunk]:
        # The filter against rumble rings for some periods of the lowest pitch.
        margin = math.ceil(
            (self.selector.lengths[-1] / 2 + 8 / self.course.f0_range[0]) * self.rate
        )
        size = min(math.ceil(_MOST_SAMPLES / self.hop), _MOST_FRAMES)
        for own in shares(int((self.count - 1) / self.hop) + 1, size):
            start = max(math.floor(own[0] * self.hop) - margin, 0)
            start -= start % self.scales.ratio.denominator
            yield Chunk(start, min(math.ceil(own[-1] * self.hop) + margin, self.count), own)

    def follow(self, chunk: Chunk, samples: np.ndarray) -> Piece:
        numbers = np.array(chunk.own)
        times, centres = numbers * self.hop / self.rate, numbers * self.hop - chunk.start
        sound = Conditioned.of(centred(samples) - self._hum(chunk), self.rate)
        sound = sound.without_rumble(self.course.f0_range[0])
        guesses, own_times = self.course.guesses(times), centres / self.rate
        voice = refine_frames(sound, own_times, guesses, self.selector, self.course.f0_range)
        is_sure = self.count * 10 ** (voice.hnr_db / 10) > _BY_CHANCE
        is_whole = ~_touches_gap(samples, centres, voice.length_s * self.rate / 2)
        voice = voice.only(is_sure & is_whole)

        piece = resynthesis(voice, centres, self.hop, self.rate, len(samples))
        intensity = columns.intensities(sound, own_times, self.scales.step_s)
        intensity[_touches_gap(samples, centres, float(self.scales.step))] = np.nan
        voicing = self.course.candidates.voicing[self.course.frames_at(times)]
        times = np.round(self.start_s + times, 12)
        piece.tables["frames"] = columns.frame_rows(voice, times, intensity, voicing)
        piece.tables["components"] = columns.harmonic_rows(voice, numbers, times)
        return piece

    def _hum(self, chunk: Chunk) -> np.ndarray:
        """Each stretch of it comes from the survey's chunk that owns that stretch."""
        total = np.zeros(chunk.stop - chunk.start)
        for surveyed, hum in zip(self.surveyed, self.hums, strict=True):
            first = max(int(surveyed.own.start * self.scales.step), chunk.start)
            stop = min(int(surveyed.own.stop * self.scales.step), chunk.stop)
            if first < stop:
                own = hum.sound(first - surveyed.start, stop - surveyed.start)
                total[first - chunk.start : stop - chunk.start] = own
        return total


def _touches_gap(samples: np.ndarray, centres: np.ndarray, reach: np.ndarray | float) -> np.ndarray:
    gaps = np.flatnonzero(np.isnan(samples))
    return np.searchsorted(gaps, centres - reach) < np.searchsorted(gaps, centres + reach)
